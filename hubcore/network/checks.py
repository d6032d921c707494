"""Give each table the schema's columns and types."""

from collections.abc import Mapping

import pandas as pd

from hubcore.errors import Problem
from hubcore.network.options import Options
from hubcore.network.schema import TABLES


def check_tables(
    tables: Mapping[str, pd.DataFrame], options: Options, sources: Mapping[str, str]
) -> tuple[dict[str, pd.DataFrame], list[Problem]]:
    """Every table of the schema, typed, and the notices."""
    typed = {}
    for name, schema in TABLES.items():
        table = tables.get(name, pd.DataFrame()).reset_index(drop=True)
        for column in schema.columns:
            cells = table.get(column.name, pd.Series("", index=table.index, dtype="str"))
            if column.kind in ("number", "integer"):
                table[column.name] = pd.to_numeric(cells, errors="coerce").astype(float)
            else:
                table[column.name] = cells.astype("str").fillna("")
        typed[name] = table
    nodes = typed["nodes"]
    said = nodes["candidate"].str.casefold()
    nodes["candidate"] = (said == "true") | ((said == "") & (nodes["owner"] == ""))
    lane = ["origin", "destination", "scenario"]
    flows = typed["flows"]
    typed["flows"] = flows.assign(volume=flows.groupby(lane)["volume"].transform("sum")).drop_duplicates(lane)
    return typed, []
