"""Make one node of the spellings of one town."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import pandas as pd

from hubcore.network.checks.findings import quoted
from hubcore.reading.gazetteer.addresses import qualifiers
from hubcore.reading.gazetteer.store import Place
from hubcore.reading.log import Log
from hubcore.reading.places.naming import Mention, rename_nodes
from hubcore.reading.places.towns import Placement

_LISTED = 5


def merge_spellings(
    tables: dict[str, pd.DataFrame], added: Mapping[str, Mention], placements: Sequence[Placement], log: Log
) -> None:
    """Only nodes `added` for a name are merged. "Memphis DC 1" and "Memphis DC 2" are two places in one town."""
    groups: dict[tuple[Place, tuple[str, ...]], list[Placement]] = defaultdict(list)
    for placement in placements:
        if (town := placement.place) and placement.confirmed and placement.text in added:
            groups[town, () if town.code else qualifiers(placement.text, town)].append(placement)
    renamed: dict[str, str] = {}
    shared = [group for group in groups.values() if len(group) > 1]
    for count, group in enumerate(shared):
        kept = min(group, key=lambda each: (bool(each.doubt), each.text.islower(), -added[each.text].uses)).text
        others = [placement.text for placement in group if placement.text != kept]
        renamed |= dict.fromkeys(others, kept)
        if count < _LISTED:
            first = added[others[0]]
            remedy = "To keep them apart, list them in a file of nodes."
            log.assume(f"Merged into '{kept}' as the same town: {quoted(others, 5)}.", remedy, first.file, first.row)
    if len(shared) > _LISTED:
        log.assume(f"The spellings of {len(shared):,} towns were merged in all.")
    if renamed:
        rename_nodes(tables, renamed)
        tables["nodes"] = tables["nodes"][~tables["nodes"]["id"].isin(renamed)].reset_index(drop=True)
