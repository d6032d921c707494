"""Make a complete nodes table from whatever the files give, and point the other tables at it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from hubcore.errors import InputError, Problem
from hubcore.network import limits
from hubcore.network.checks.columns import as_text
from hubcore.network.checks.findings import FILE, ROW, counted, quoted
from hubcore.network.checks.rules import NO_POSITION, UNKNOWN_ID
from hubcore.reading.choices import Choices
from hubcore.reading.log import Log
from hubcore.reading.places.coordinates import settle_coordinates
from hubcore.reading.places.lane_ends import place_lane_ends
from hubcore.reading.places.merging import merge_spellings
from hubcore.reading.places.naming import Mention, Stranger, drop_rows, join_names, mentions
from hubcore.reading.places.regions import join_regions
from hubcore.reading.places.towns import Placement, place_by_name


@dataclass
class Review:
    """The matches that a planner may want to look over."""

    strangers: list[Stranger] = field(default_factory=list)
    placements: list[Placement] = field(default_factory=list)

    def covers(self, fault: Problem) -> bool:
        """Whether reviewing these matches will settle the fault."""
        if self.strangers and UNKNOWN_ID in fault.message:
            return True
        return NO_POSITION in fault.message and any(not placement.position for placement in self.placements)


def join_places(tables: dict[str, pd.DataFrame], choices: Choices, review: Review, log: Log) -> None:
    """Changes `tables`, and fills in `review` even if it then raises."""
    listed = "nodes" in tables
    if listed and not 0 < len(tables["nodes"]) <= limits.NODES:
        return
    given_ids = set(as_text(tables["nodes"]["id"]).tolist()) if listed and "id" in tables["nodes"] else set()
    if listed:
        tables["nodes"] = settle_coordinates(_with_ids(tables["nodes"], log), choices.coordinates, log)
    join_regions(tables, given_ids)
    if len(tables.get("flows", ())):
        place_lane_ends(tables, choices.lane_ends, log)
    named = mentions(tables)
    unknown = list(named)
    if "nodes" in tables:
        review.strangers = join_names(tables, named, choices, log)
        unknown = [stranger.text for stranger in review.strangers if not stranger.node]
    added = {text: named[text] for text in unknown if "nodes" not in tables or choices.unknown_nodes == "add"}
    if added:
        _add_nodes(tables, added)
    if "nodes" not in tables or len(tables["nodes"]) > limits.NODES:
        return
    tables["nodes"], review.placements = place_by_name(tables["nodes"], choices, log)
    lost = [placement.text for placement in review.placements if not placement.position]
    if not listed and len(lost) > 0.7 * len(tables["nodes"]):
        review.placements, log.doubts = [], []
        message = f"There is no nodes table, and places such as {quoted(lost[:3])} are not towns that can be looked up."
        raise InputError(Problem(message, "Add a file of nodes, with id, lat and lon."))
    merge_spellings(tables, added, review.placements, log)
    if choices.unknown_nodes == "drop" and (dropped := unknown if listed else lost):
        drop_rows(tables, dropped, log)
        tables["nodes"] = tables["nodes"][~tables["nodes"]["id"].isin(dropped)]


def _with_ids(nodes: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Names serve as ids where there are none, and row numbers where there are no names either."""
    if "id" in nodes:
        return nodes.assign(id=as_text(nodes["id"]))
    if "name" not in nodes:
        log.note(f"The {counted(len(nodes), 'node')} had no ids, and were numbered from 1.", file=nodes[FILE].iat[0])
        return nodes.assign(id=as_text(pd.Series(range(1, len(nodes) + 1))))
    ids = pd.Series(as_text(nodes["name"]))
    for region in (as_text(nodes[column]) for column in ("@state", "@country") if column in nodes):
        ids = ids.mask(ids.str.casefold().duplicated(keep=False) & (region != ""), ids + ", " + region)
    return nodes.assign(id=ids.array)


def _add_nodes(tables: dict[str, pd.DataFrame], named: Mapping[str, Mention]) -> None:
    rows = [{"id": text, FILE: mention.file, ROW: mention.row} for text, mention in named.items()]
    tables["nodes"] = pd.concat([tables.get("nodes"), pd.DataFrame(rows)], ignore_index=True)
