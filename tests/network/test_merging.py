import random

import pandas as pd
import pytest

from hubcore.network.merging import Conflict, merge_networks, merge_tables
from tests.studies.support import line


def table(rows):
    return pd.DataFrame(rows, columns=["id", "name", "volume"]).astype({"id": "str", "name": "str", "volume": float})


A, B, C = ("A", "a", 1), ("B", "b", None), ("C", "c", 3)
BASE = table([A, B, C])


@pytest.mark.parametrize(
    ("mine", "theirs", "merged"),
    [
        ([A, ("B", "mine", None), C], [("A", "theirs", 1), B, C], [("A", "theirs", 1), ("B", "mine", None), C]),
        ([A, ("B", "mine", None), C], [A, ("B", "b", 2), C], [A, ("B", "mine", 2), C]),
        ([A, B, ("C", "c", 9)], [B, C, ("D", "d", 4)], [B, ("C", "c", 9), ("D", "d", 4)]),
        ([A, C], [A, B, ("C", "c", None)], [A, ("C", "c", None)]),
        ([A, B, C, ("D", "d", 4)], [A, B, C, ("E", "e", 5)], [A, B, C, ("E", "e", 5), ("D", "d", 4)]),
        ([("A", "x", 1), B, C, ("D", "d", 4)], [A, B, C, ("D", "d", 4)], [("A", "x", 1), B, C, ("D", "d", 4)]),
        ([], [A, B, C, ("D", "d", 4)], [("D", "d", 4)]),
    ],
)
def test_changes_to_different_cells_and_rows_are_all_kept(mine, theirs, merged):
    found = merge_tables(BASE, table(mine), table(theirs))
    pd.testing.assert_frame_equal(found.reset_index(drop=True), table(merged), check_dtype=False)


@pytest.mark.parametrize(
    ("mine", "theirs", "reason"),
    [
        ([A, ("B", "mine", None), C], [A, ("B", "theirs", None), C], "Both changed name in row 2"),
        ([A, B, ("C", "c", 9)], [A, B], "One changed row 3, and the other deleted it"),
        ([A, B], [A, B, ("C", "c", 9)], "One changed row 3, and the other deleted it"),
    ],
)
def test_changes_to_the_same_thing_are_refused(mine, theirs, reason):
    with pytest.raises(Conflict, match=reason):
        merge_tables(BASE, table(mine), table(theirs))


def test_an_edit_never_lands_on_another_row():
    draw, joined = random.Random(3), 0
    for _ in range(60):
        rows = [(f"N{at}", "n", 0) for at in range(8)]
        edited, deleted, renamed = (draw.randrange(8) for _ in range(3))
        mine = [(id_, name, 7 * (at == edited)) for at, (id_, name, _) in enumerate(rows)]
        theirs = [(row[0], "t" if at == renamed else "n", 0) for at, row in enumerate(rows) if at != deleted]
        try:
            merged = merge_tables(table(rows), table(mine), table(theirs))
        except Conflict:
            continue
        joined += 1
        assert merged.to_numpy().tolist() == [[id_, name, 7 * (id_ == f"N{edited}")] for id_, name, _ in theirs]
    assert joined > 40


def test_networks_are_merged_in_their_options_too_and_checked():
    base = line()
    merged = merge_networks(base, line(heavy=99).with_costs(lift_cost=50), base.with_costs(truck_rate=3))
    assert (merged.costs.lift_cost, merged.costs.truck_rate, merged.lanes.volume.sum()) == (50, 3, 109)
    with pytest.raises(Conflict, match="lift_cost"):
        merge_networks(base, base.with_costs(lift_cost=50), base.with_costs(lift_cost=60))
    to_c = base.replace(links=pd.DataFrame([{"origin": "A", "destination": "C", "mode": "road", "distance": 5}]))
    with pytest.raises(Conflict, match="do not fit together"):
        merge_networks(base, to_c, base.replace(nodes=base.table("nodes")[:2], flows=base.table("flows")[:1]))
