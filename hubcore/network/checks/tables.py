"""Give each table the schema's columns and types, and report every fault at once."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from hubcore.errors import InputError, Problem, did_you_mean
from hubcore.network import limits
from hubcore.network.checks.columns import as_text, tidy, typed_column
from hubcore.network.checks.findings import PLACE, Findings, counted
from hubcore.network.checks.notices import note_doubts
from hubcore.network.checks.rules import RULES
from hubcore.network.demand import add_up_lanes
from hubcore.network.options import Options
from hubcore.network.schema import TABLES, Column


def check_tables(
    tables: Mapping[str, pd.DataFrame], options: Options, sources: Mapping[str, str]
) -> tuple[dict[str, pd.DataFrame], list[Problem]]:
    """Every table of the schema, typed, and the notices. Raises `InputError` with all the faults."""
    _check_sizes(tables, sources)
    given = {name: tables.get(name, _empty(name)) for name in TABLES}
    found = {name: Findings(sources.get(name, name), table) for name, table in given.items()}
    typed = {name: _typed(name, table, found[name]) if len(table) else _empty(name) for name, table in given.items()}
    if "nodes" not in tables and "flows" in tables and not any(map(len, tables.values())):
        remedy = "Add a row for each lane or shipment, or export it again with no filter."
        found["flows"].faults.append(Problem("There is no freight under the header.", remedy, sources.get("flows")))
    elif not len(typed["nodes"]):
        message = "There are no nodes." if "nodes" not in tables else "The nodes table has no rows."
        found["nodes"].faults.append(Problem(message, "List each place, with id, lat and lon.", sources.get("nodes")))
    for rule in RULES:
        rule(typed, found)
    if faults := [fault for findings in found.values() for fault in _in_order(findings.faults)]:
        raise InputError(faults)
    note_doubts(typed, found, options)
    typed["flows"] = _merged_flows(typed["flows"], found["flows"])
    typed["links"] = _merged_links(typed["links"], found["links"])
    return typed, [notice for findings in found.values() for notice in findings.notices]


def known_table(name: str) -> str:
    """The name itself, or an `InputError` that suggests the nearest table."""
    if name not in TABLES:
        remedy = did_you_mean(str(name), TABLES) or f"The tables are {', '.join(TABLES)}."
        raise InputError(Problem(f"There is no table '{name}'.", remedy))
    return name


def _in_order(problems: list[Problem]) -> list[Problem]:
    return sorted(problems, key=lambda problem: (problem.file or "", problem.row or 0))


def _check_sizes(tables: Mapping[str, pd.DataFrame], sources: Mapping[str, str]) -> None:
    for name, table in tables.items():
        known_table(name)
        if len(table) > (most := limits.NODES if name == "nodes" else limits.ROWS):
            remedy = "Group the places first, by town or postal area." if name == "nodes" else limits.SHRINK
            message = f"There are {len(table):,} {name}, and the limit is {most:,}."
            raise InputError(Problem(message, remedy, sources.get(name, name)))


def _blank(column: Column, rows: int) -> Any:
    if column.kind in ("text", "node"):
        return pd.array([""], dtype="str").take(np.zeros(rows, np.intp))
    return np.full(rows, np.nan)


@cache
def _empty(name: str) -> pd.DataFrame:
    return pd.DataFrame({column.name: _blank(column, 0) for column in TABLES[name].columns})


def _typed(name: str, table: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The schema's columns in order, then the extra ones as text."""
    given = {tidy(header): cells for header, cells in table.items() if header not in PLACE}
    columns = {}
    for column in TABLES[name].columns:
        if column.name in given:
            columns[column.name] = typed_column(given.pop(column.name), column, findings)
            continue
        columns[column.name] = _blank(column, len(table))
        if column.required:
            remedy = f"Add it, or choose it among the file's columns. {did_you_mean(column.name, given)}".strip()
            findings.faults.append(Problem(f"The column {column.name} is missing.", remedy, findings.file))
    if name == "nodes":
        owners = ["own" if owner.casefold() == "own" else owner for owner in columns["owner"].tolist()]
        columns["owner"] = pd.array(owners, dtype="str")
        said = columns["candidate"]
        columns["candidate"] = np.where(np.isnan(said), columns["owner"] == "", said == 1)
    return pd.DataFrame(columns | {header: as_text(cells) for header, cells in given.items() if header}, copy=False)


def _merged_flows(flows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    if len(flows) < 2 or not (repeated := flows.duplicated(["origin", "destination", "scenario"]).to_numpy()).any():
        return flows
    message = f"Volumes were added up for {counted(int(repeated.sum()), 'row')} with the same lane as an earlier row."
    remedy = "If they are different modes or years, filter the rows."
    findings.notices.append(findings.at(int(repeated.argmax()), None, message, remedy))
    return add_up_lanes(flows)


def _merged_links(links: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    key = ["origin", "destination", "mode"]
    if len(links) < 2 or not (repeated := links.duplicated(key).to_numpy()).any():
        return links
    message = f"The shortest distance was kept for {counted(int(repeated.sum()), 'row')} with an earlier row's link."
    findings.notices.append(findings.at(int(repeated.argmax()), None, message))
    return links.sort_values("distance", kind="stable").drop_duplicates(key).sort_index().reset_index(drop=True)
