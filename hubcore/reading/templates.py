"""A small network with every table and column, to fill in. All its figures but the positions are invented."""

import pandas as pd

from hubcore.network.network import Network
from hubcore.network.options import Options
from hubcore.network.schema import TABLES
from hubcore.reading.writing import csv_bytes, workbook_bytes

_EXAMPLES: dict[str, dict[str, list[object]]] = {
    "nodes": {
        "id": ["CHI", "DAL", "ATL", "LAX"],
        "name": ["Chicago", "Dallas", "Atlanta", "Los Angeles"],
        "lat": [41.85, 32.78, 33.75, 34.05],
        "lon": [-87.65, -96.81, -84.39, -118.24],
    },
    "flows": {
        "origin": ["LAX", "LAX", "CHI", "DAL"],
        "destination": ["CHI", "ATL", "DAL", "ATL"],
        "volume": [52000, 31000, 18000, 12000],
    },
    "links": {
        "origin": ["CHI", "CHI"],
        "destination": ["DAL", "DAL"],
        "mode": ["road", "rail"],
        "distance": [930, 990],
    },
    "scenarios": {"scenario": ["steady", "boom"], "probability": [0.7, 0.3], "growth": [1, 1.25]},
    "yards": {"design": ["two cranes"], "fixed_cost": [3000000]},
    "yard_resources": {
        "design": ["two cranes"],
        "resource": ["lifts"],
        "capacity": [120000],
        "export_use": [1],
        "import_use": [1],
    },
    "orders": {
        "day": [3, 5],
        "kind": ["empty", "loaded"],
        "origin": ["", "CHI"],
        "destination": ["ATL", "DAL"],
        "quantity": [40, 25],
    },
    "disruptions": {
        "scenario": ["calm", "snow"],
        "probability": [0.8, 0.2],
        "node": ["", "CHI"],
        "mode": ["", "rail"],
        "delay_hours": [0, 24],
    },
    "loads": {"id": ["L1", "L2"], "pickup": ["CHI", "DAL"], "delivery": ["DAL", "CHI"]},
    "lines": {
        "mode": ["rail", "rail"],
        "name": ["West", "South"],
        "wkt": ["LINESTRING (-87.65 41.85, -96.81 32.78, -118.24 34.05)", "LINESTRING (-96.81 32.78, -84.39 33.75)"],
    },
}


def template_tables() -> dict[str, pd.DataFrame]:
    """Made through a `Network`, so that the examples are checked and have the schema's columns."""
    network = Network({name: pd.DataFrame(rows) for name, rows in _EXAMPLES.items()}, Options.model_validate({}))
    return {name: network.table(name) for name in TABLES}


def template_csv(name: str) -> bytes:
    return csv_bytes(template_tables()[name])


def template_workbook() -> bytes:
    """Only nodes and flows have example rows, so that none is left behind on a sheet that the planner never opens."""
    sheets = {name: table if name in ("nodes", "flows") else table[:0] for name, table in template_tables().items()}
    notes = {
        (name, column.name): ("Required. " if column.required else "") + column.help
        for name, table in TABLES.items()
        for column in table.columns
    }
    return workbook_bytes(sheets, notes)
