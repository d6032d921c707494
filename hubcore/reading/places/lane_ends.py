"""Make nodes for lanes that give the coordinates of their ends."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hubcore.arrays import Floats
from hubcore.errors import InputError, Problem
from hubcore.network import limits
from hubcore.network.checks.columns import as_text, typed_column
from hubcore.network.checks.findings import FILE, ROW, Findings, counted
from hubcore.reading.choices import Question
from hubcore.reading.gazetteer.store import nearest, nearest_cities
from hubcore.reading.log import Log
from hubcore.reading.notation.columns import LANE_ENDS, columns_of
from hubcore.reading.places.coordinates import points_of

# About a metre: a lane's end this close to a node is that node.
_DECIMALS = 5


def place_lane_ends(tables: dict[str, pd.DataFrame], chosen: str | None, log: Log) -> None:
    """Give the flows an origin and a destination, adding nodes where needed. Listed nodes stay the only candidates."""
    flows, nodes = tables["flows"], tables.get("nodes", pd.DataFrame({"id": []}))
    ends = [end for end, pair in LANE_ENDS.items() if all(f"@{name}" in flows for name in pair)]
    if not ends:
        return
    places = pd.concat([_ends(flows, end) for end in ends], ignore_index=True)
    open_ = ~places["id"].isin(nodes["id"]) & places[["lat", "lon"]].notna().all(axis=1)
    unnamed = open_ & (places["id"] == "")
    listed = points_of(nodes, "lon", "lat")
    if unnamed.any() and len(nodes) and np.isfinite(listed).all():
        points = places.loc[unnamed, ["lon", "lat"]].to_numpy()
        node = nearest(points, listed)
        same = (np.abs(listed[node] - points) < 10.0**-_DECIMALS).all(axis=1)
        if not same.all() and _ask(chosen, flows[FILE].iat[0], log) == "nearest":
            same[:] = True
        places.loc[unnamed, "id"] = np.where(same, nodes["id"].to_numpy()[node], "")
        open_ &= ~places["id"].isin(nodes["id"])
        unnamed &= open_
    if unnamed.any():
        places.loc[unnamed, "id"] = _new_ids(places.loc[unnamed, ["lon", "lat"]].to_numpy(), set(nodes["id"]))
    tables["flows"] = flows.assign(**dict(zip(ends, np.split(places["id"].to_numpy(), len(ends)), strict=True)))
    added = places[open_].drop_duplicates("id")
    if len(added) + len(nodes) > limits.NODES:
        message = f"The lanes have {len(added):,} distinct ends, and the limit is {limits.NODES:,} nodes."
        remedy = 'Round the coordinates, or give a file of zones and set lane_ends = "nearest" under [read].'
        raise InputError(Problem(message, remedy, flows[FILE].iat[0]))
    if len(added):
        names = (
            [f"Near {city.name}" for city in nearest_cities(added[["lon", "lat"]].to_numpy())] if unnamed.any() else ""
        )
        added = added.assign(name=np.where(unnamed[added.index], names, ""), candidate=str(not len(nodes)))
        tables["nodes"] = pd.concat([nodes, added] if len(nodes) else [added], ignore_index=True)
        role = " They are not candidates." if len(nodes) else ""
        log.note(f"{counted(len(added), 'node')} made from the lanes' coordinates.{role}", file=flows[FILE].iat[0])


def _ends(flows: pd.DataFrame, end: str) -> pd.DataFrame:
    """One end of every lane. Its coordinates must be sound where it has no id."""
    findings = Findings("", flows)
    ids = as_text(flows[end]) if end in flows else pd.array([""] * len(flows), dtype="str")
    columns = (replace(columns_of("flows")[name], required=end not in flows) for name in LANE_ENDS[end])
    lat, lon = (typed_column(flows[f"@{column.name}"], column, findings) for column in columns)
    if findings.faults and (ids == "").any():
        raise InputError(findings.faults)
    return pd.DataFrame({"id": ids, "lat": lat, "lon": lon, FILE: flows[FILE].array, ROW: flows[ROW].array})


def _ask(chosen: str | None, file: str, log: Log) -> str | None:
    options = {"own": "each end is a node of its own", "nearest": "each end moves to the nearest listed node"}
    text = "Lanes start and end at points that are not listed nodes. Where should they go?"
    return log.ask(Question("lane_ends", text, options, chosen, "own", file))


def _new_ids(points: Floats, taken: set[str]) -> list[str]:
    codes, distinct = pd.factorize(points.round(_DECIMALS) @ np.array([1, 1j]))
    prefix = "P"
    while any(id_.startswith(prefix) and id_[len(prefix) :].isdigit() for id_ in taken):
        prefix += "P"
    return [f"{prefix}{code + 1:0{len(str(len(distinct)))}}" for code in codes]
