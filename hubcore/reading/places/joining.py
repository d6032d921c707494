"""Make a complete nodes table from whatever the files give, and point the other tables at it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hubcore.errors import InputError, Problem
from hubcore.network import limits
from hubcore.network.checks.columns import as_text
from hubcore.network.checks.findings import FILE, LISTED, ROW, Findings, counted, quoted
from hubcore.network.checks.rules import NoPosition, UnknownId
from hubcore.reading.choices import Choices
from hubcore.reading.gazetteer.regions import country_code
from hubcore.reading.gazetteer.store import Place
from hubcore.reading.gazetteer.towns import Hint
from hubcore.reading.log import Log
from hubcore.reading.places.codes import NUMBERED, coded_places, listed_by_code
from hubcore.reading.places.coordinates import settle_coordinates
from hubcore.reading.places.lane_ends import place_lane_ends
from hubcore.reading.places.merging import merge_spellings
from hubcore.reading.places.naming import Mention, Stranger, drop_rows, join_names, mentions, rename_nodes
from hubcore.reading.places.rates import apply_rates
from hubcore.reading.places.regions import join_regions
from hubcore.reading.places.towns import Placement, note_placements, place_by_name


@dataclass
class Review:
    """The matches that a planner may want to look over.

    `unknown` has the share of the volume that starts or ends at each place that stops the reading, the largest first.
    """

    strangers: list[Stranger] = field(default_factory=list)
    placements: list[Placement] = field(default_factory=list)
    unknown: dict[str, float] = field(default_factory=dict)

    def covers(self, fault: Problem) -> bool:
        """Whether reviewing these matches will settle the fault."""
        if isinstance(fault, UnknownId):
            return bool(self.strangers)
        return isinstance(fault, NoPosition) and any(not placement.position for placement in self.placements)


def join_places(
    tables: dict[str, pd.DataFrame], choices: Choices, partial: bool, exact: bool, review: Review, log: Log
) -> None:
    """Changes `tables`, and fills in `review` even if it then raises.

    A `partial` list of nodes leaves the other places to be looked up. An `exact` one is in our own format.
    """
    listed = "nodes" in tables
    if listed and not 0 < len(tables["nodes"]) <= limits.NODES:
        return
    if not (home := country_code(choices.country or "")) and choices.country:
        raise InputError(Problem(f"There is no country '{choices.country}'.", "Give its English name or ISO code."))
    given_ids = set(as_text(tables["nodes"]["id"]).tolist()) if listed and "id" in tables["nodes"] else set()
    if listed:
        tables["nodes"] = settle_coordinates(_with_ids(tables["nodes"], log), choices.coordinates, exact, log)
    hints = join_regions(tables, given_ids)
    if len(tables.get("flows", ())):
        place_lane_ends(tables, choices.lane_ends, log)
    adding = "nodes" not in tables or partial or choices.unknown_nodes == "add"
    coded = _settle_codes(tables, hints, choices, home, adding, log)
    # A code that was not recognised stays unknown, whatever its header says.
    hints = {text: hint._replace(kind="town") if hint.kind in NUMBERED else hint for text, hint in hints.items()}
    unknown = list(named := mentions(tables))
    if "nodes" in tables:
        strangers = join_names(tables, {text: named[text] for text in named if text not in coded}, choices, log)
        review.strangers = [stranger for stranger in strangers if stranger.node or not partial]
        unknown = [*coded, *(stranger.text for stranger in strangers if not stranger.node)]
    added = {text: named[text] for text in unknown if adding or text in coded}
    if added:
        _add_nodes(tables, added)
    if "nodes" not in tables or len(tables["nodes"]) > limits.NODES:
        return
    tables["nodes"], each = place_by_name(tables["nodes"], hints, coded, home, choices)
    placed = dict(zip(tables["nodes"]["id"].tolist(), each, strict=True))
    lost = [id_ for id_, placement in placed.items() if placement and not placement.position]
    if not listed and len(lost) > 0.7 * len(placed):
        message = f"There is no nodes table, and places such as {quoted(lost[:3])} are not towns that can be looked up."
        raise InputError(Problem(message, "Add a file of nodes, with id, lat and lon."))
    review.placements = list(dict.fromkeys(filter(None, each)))
    merge_spellings(tables, added, review.placements, log)
    if "flows" in tables:
        tables["flows"] = apply_rates(tables["flows"], log)
    _settle_the_rest(tables, placed, [text for text in unknown if text not in added], added, choices, review, log)


def _settle_codes(
    tables: dict[str, pd.DataFrame],
    hints: Mapping[str, Hint],
    choices: Choices,
    home: str | None,
    adding: bool,
    log: Log,
) -> dict[str, Place]:
    """Point codes at the listed nodes, and return those that are to become nodes. FAF's zones need no list."""
    ids = set(tables["nodes"]["id"].tolist()) if "nodes" in tables else set()
    texts = [text for text in mentions(tables) if text not in ids and text not in choices.same_as]
    places = coded_places(texts, hints, choices.place_codes, home, adding, log) if texts else {}
    listed = listed_by_code(places, ids)
    zones_unlisted = not listed and not any(hints.get(id_, Hint()).kind == "faf" for id_ in ids)
    new = {text: place for text, place in places.items() if adding or (place.kind == "faf" and zones_unlisted)}
    new = {text: place for text, place in new.items() if text not in listed}
    if listed or new:
        rename_nodes(tables, listed | {text: place.code for text, place in new.items()})
    return {place.code: place for place in new.values()}


def _settle_the_rest(
    tables: dict[str, pd.DataFrame],
    placed: Mapping[str, Placement | None],
    strangers: list[str],
    added: Collection[str],
    choices: Choices,
    review: Review,
    log: Log,
) -> None:
    """Set aside the sites that have no position and no use, and deal with the places that are used but unknown."""
    used, nodes = mentions(tables), tables["nodes"]
    unsure = nodes["id"].isin([id_ for id_, placement in placed.items() if placement and not placement.confirmed])
    pairs = (nodes.reindex(columns=pair).notna().all(axis=1) for pair in (["lat", "lon"], ["x", "y"]))
    nowhere, idle = unsure | ~np.logical_or(*pairs), ~nodes["id"].isin(list(used)) & (nodes["id"] != "")
    if used and not nowhere.all() and (aside := nowhere & idle & ~nodes["id"].isin(added)).any():
        message = f"Set aside {counted(int(aside.sum()), 'site')} with no coordinates and no freight"
        where = (nodes[FILE][aside].iat[0], int(nodes[ROW][aside].iat[0]))
        log.set_aside(f"{message}: {quoted(nodes['id'][aside].tolist(), 5)}.", "To use one, give its position.", *where)
        nodes = nodes[~aside]
    # Places that only a rate sheet named are none of the network's.
    tables["nodes"] = nodes = nodes[~(nodes["id"].isin(added) & ~nodes["id"].isin(list(used)))]
    each = [placed.get(id_) for id_ in nodes["id"].tolist()]
    lost = [id_ for id_, placement in zip(nodes["id"], each, strict=True) if placement and not placement.position]
    unknown = [text for text in (*strangers, *lost) if text in used]
    note_placements([placement for placement in each if placement], log)
    if choices.unknown_nodes == "drop" and unknown:
        drop_rows(tables, sorted(unknown, key=lambda text: -used[text].share), log)
        tables["nodes"] = nodes[~nodes["id"].isin(unknown)]
    elif unknown:
        review.unknown = {text: used[text].share for text in sorted(unknown, key=lambda text: -used[text].share)}
        _report_lost([text for text in review.unknown if text not in strangers], used, log)
    findings = Findings(nodes[FILE].iat[0] if len(nodes) else "", nodes)
    doubtful = {row: one for row, one in enumerate(each) if one and one.position and not one.confirmed}
    findings.fault(
        np.isin(np.arange(len(each)), list(doubtful)),
        None,
        lambda row: f"Is '{doubtful[row].text}' {doubtful[row].towns[0]}? {doubtful[row].doubt}",
        "Add its state or country, give its coordinates, or set accept_towns = true under [read].",
    )
    log.doubts += findings.faults


def _report_lost(lost: list[str], used: Mapping[str, Mention], log: Log) -> None:
    remedy = 'Correct it, give its coordinates, or set unknown_nodes = "drop" under [read] to go ahead without it.'
    for text in lost[:LISTED]:
        share = f" It has {used[text].share:.1%} of the volume." * (used[text].share > 0)
        log.doubts.append(Problem(f"'{text[:80]}' is no place that we know.{share}", remedy, *used[text].where))
    if len(lost) > LISTED:
        log.doubts.append(Problem(f"{counted(len(lost) - LISTED, 'more place')} with less volume are unknown too."))


def _with_ids(nodes: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Names serve as ids where there are none, and row numbers where there are no names either."""
    if "id" in nodes:
        return nodes.assign(id=as_text(nodes["id"]))
    if not (label := next((name for name in ("name", "@city", "@zip") if name in nodes), None)):
        log.note(f"The {counted(len(nodes), 'node')} had no ids, and were numbered from 1.", file=nodes[FILE].iat[0])
        return nodes.assign(id=as_text(pd.Series(range(1, len(nodes) + 1))))
    ids = pd.Series(as_text(nodes[label]))
    for region in (as_text(nodes[column]) for column in ("@state", "@country") if column in nodes):
        ids = ids.mask(ids.str.casefold().duplicated(keep=False) & (region != ""), ids + ", " + region)
    return nodes.assign(id=ids.array)


def _add_nodes(tables: dict[str, pd.DataFrame], named: Mapping[str, Mention]) -> None:
    rows = [{"id": text, FILE: mention.file, ROW: mention.row} for text, mention in named.items()]
    tables["nodes"] = pd.concat([tables.get("nodes"), pd.DataFrame(rows)], ignore_index=True)
