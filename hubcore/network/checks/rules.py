"""Checks that span rows or tables. Each takes typed tables, and names the rows at fault."""

from collections.abc import Mapping
from dataclasses import astuple

import numpy as np
import pandas as pd

from hubcore.errors import Problem, did_you_mean
from hubcore.network.checks.findings import LISTED, Findings, counted
from hubcore.network.checks.suggestions import Suggester
from hubcore.network.schema import TABLES

Tables = Mapping[str, pd.DataFrame]
Found = Mapping[str, Findings]

_KEYS = {
    "nodes": ("id",),
    "scenarios": ("scenario",),
    "yards": ("design", "node"),
    "yard_resources": ("design", "resource", "node"),
    "loads": ("id",),
}
_UNKNOWN_LISTED = 300


class UnknownId(Problem):
    """A table names a node that is not listed."""


class NoPosition(Problem):
    """A node lacks a coordinate."""


def check_keys(tables: Tables, found: Found) -> None:
    for name, key in _KEYS.items():
        if len(tables[name]) > 1:
            _check_key(tables[name], list(key), found[name])


def _check_key(table: pd.DataFrame, key: list[str], findings: Findings) -> None:
    def message(row: int) -> str:
        first = int((table[key] == table[key].iloc[row]).all(axis=1).argmax())
        return f"The {key[0]} '{table[key[0]].iat[row]}' is also on row {findings.row(first) or 'one'}."

    repeated = table.duplicated(key).to_numpy() & (table[key[0]].array != "")
    findings.fault(repeated, key[0], message, f"Give each row its own {key[0]}, or delete one.")


def check_coordinates(tables: Tables, found: Found) -> None:
    nodes, findings = tables["nodes"], found["nodes"]
    blank = {name: np.isnan(nodes[name].to_numpy()) for name in ("lat", "lon", "x", "y")}
    pair = min((("lat", "lon"), ("x", "y")), key=lambda names: sum(blank[name].sum() for name in names))
    faulty = {name: [fault.row for fault in findings.faults if fault.column == name] for name in blank}
    if len(nodes) and all(blank[name].all() for name in pair) and not any(faulty.values()):
        findings.faults.append(Problem("The nodes have no coordinates.", "Add lat and lon, or x and y.", findings.file))
        return
    # A cell that is no number is NaN by now, and has been reported.
    unplaced = np.zeros(len(nodes), bool)
    for name in (name for name in pair if len(faulty[name]) <= LISTED):
        rows = [
            row for row in np.flatnonzero(blank[name] & ~unplaced).tolist() if findings.row(row) not in faulty[name]
        ]
        unplaced[rows] = True
        earlier = len(findings.faults)
        findings.fault(
            np.isin(np.arange(len(nodes)), rows),
            name,
            lambda row: f"'{nodes['id'].iat[row]}' has no position.",
            f"Every node needs {pair[0]} and {pair[1]}.",
        )
        findings.faults[earlier:] = [NoPosition(*astuple(fault)) for fault in findings.faults[earlier:]]


def check_references(tables: Tables, found: Found) -> None:
    """Each unknown id is reported once in a table, on its first row."""
    nodes = tables["nodes"]
    if not (nodes["id"].array != "").any():
        return
    known, suggester = {"", *nodes["id"].tolist()}, None
    for name, schema in TABLES.items():
        table, findings = tables[name], found[name]
        unknown: dict[str, tuple[int, str, int]] = {}
        for column in (column.name for column in schema.columns if column.kind == "node" and len(table)):
            codes, distinct = pd.factorize(table[column].array)
            if missing := [(code, id_) for code, id_ in enumerate(distinct.tolist()) if id_ not in known]:
                _, firsts, counts = np.unique(codes, return_index=True, return_counts=True)
                for code, id_ in missing:
                    row, where, count = unknown.get(id_, (firsts[code], column, 0))
                    unknown[id_] = (row, where, count + counts[code])
        for id_, (row, column, count) in list(unknown.items())[:_UNKNOWN_LISTED]:
            suggester = suggester or Suggester(nodes["id"].tolist(), nodes["name"].tolist())
            nearest = suggester.nearest(id_)
            remedy = f"Did you mean {nearest}?" if nearest else "Add it to the nodes, or leave its rows out."
            uses = f" It is used {count:,} times." if count > 1 else ""
            fault = findings.at(row, column, f"'{id_[:80]}' is no node's id.{uses}", remedy)
            findings.faults.append(UnknownId(*astuple(fault)))
        if len(unknown) > _UNKNOWN_LISTED:
            message = f"{counted(len(unknown) - _UNKNOWN_LISTED, 'more id')} here are no node's id."
            findings.faults.append(UnknownId(message, "Check that the files use the same ids.", findings.file))


def check_orders(tables: Tables, found: Found) -> None:
    orders = tables["orders"]
    if len(orders):
        nowhere = (orders["kind"].array == "loaded") & (orders["origin"].array == "")
        found["orders"].fault(nowhere, "origin", "A loaded order has no origin.", "Say where it starts.")


def check_designs(tables: Tables, found: Found) -> None:
    designs, used = tables["yards"]["design"], tables["yard_resources"]["design"]
    if len(designs) and len(used):
        found["yard_resources"].fault(
            (~used.isin(["", *designs]) & ~used.duplicated()).to_numpy(),
            "design",
            lambda row: f"The yards table has no design '{used.iat[row]}'.",
            lambda row: did_you_mean(used.iat[row], designs) or "Add it there, with its fixed cost.",
        )


def check_disruptions(tables: Tables, found: Found) -> None:
    rows = tables["disruptions"]
    if len(rows):
        first = rows.groupby("scenario")["probability"].transform("first")
        found["disruptions"].fault(
            ((rows["probability"] - first).abs() > 1e-9).to_numpy(),
            "probability",
            lambda row: f"'{rows['scenario'].iat[row]}' has the probability {first.iat[row]:g} on an earlier row.",
            "Give the same on all its rows.",
        )


def check_lines(tables: Tables, found: Found) -> None:
    lines, findings = tables["lines"], found["lines"]
    if not len(lines):
        return
    import shapely

    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkt(lines["wkt"].to_numpy(object), on_invalid="ignore")
        kinds = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
        is_line = (
            np.isin(shapely.get_type_id(shapes), kinds) & (shapely.length(shapes) >= 0) & ~shapely.is_empty(shapes)
        )
    remedy = "Write it as LINESTRING (lon lat, lon lat), or upload the lines as GeoJSON, a GeoPackage or a shapefile."
    findings.fault(~is_line & (lines["wkt"].array != ""), "wkt", "This is not a line.", remedy)
    outside = is_line & ~(np.abs(shapely.bounds(shapes)) <= (180, 90, 180, 90)).all(axis=1)
    findings.fault(outside, "wkt", "This line is not in degrees of longitude and latitude.", remedy)
    if tables["nodes"][["lat", "lon"]].isna().all(axis=None):
        remedy = "Give the nodes lat and lon, or list the distances in links."
        findings.faults.append(
            Problem("Lines cannot be matched to nodes that have only x and y.", remedy, findings.file)
        )


RULES = (check_keys, check_coordinates, check_references, check_orders, check_designs, check_disruptions, check_lines)
