"""From judged sheets to one table of each kind, with numbers, dates and units read."""

from collections import defaultdict
from collections.abc import Container, Sequence

import pandas as pd

from hubcore.network.checks.findings import quoted
from hubcore.network.options import Options
from hubcore.reading.choices import Choices, FileChoices
from hubcore.reading.log import Log
from hubcore.reading.sheets.judging import as_loads
from hubcore.reading.sheets.sheet import Sheet
from hubcore.reading.sheets.sites import node_labels
from hubcore.reading.tables.conversions import convert_links
from hubcore.reading.tables.figures import read_figures
from hubcore.reading.tables.freight.flows import read_flows
from hubcore.reading.tables.orders import number_days, order_dates
from hubcore.reading.tables.rows import rows_of, without_total
from hubcore.reading.tables.unused_columns import note_leftovers


def read_tables(
    sheets: Sequence[Sheet], choices: Choices, options: Options, log: Log
) -> tuple[dict[str, pd.DataFrame], list[Sheet]]:
    """The tables, and the sheets less those that repeat others. A table is absent if none of its files was read."""
    nodes, tables, repeated = node_labels(sheets), {}, list[str]()
    parts: dict[str, dict[str, pd.DataFrame]] = defaultdict(dict)
    for sheet in (sheet for sheet in sheets if sheet.table and sheet.table != "flows"):
        with log.catching():
            parts[sheet.table or ""][sheet.file] = _read(sheet, nodes, choices.for_file(sheet.file), options, log)
    with log.catching():
        flows, repeated = read_flows(
            [sheet for sheet in sheets if sheet.table == "flows"], nodes, choices, options, log
        )
        tables = {} if flows is None else {"flows": flows}
    sheets = [sheet.left_out() if sheet.file in repeated else sheet for sheet in sheets]
    for sheet in (sheet for sheet in sheets if sheet.table and not sheet.matrix and not sheet.missing):
        note_leftovers(sheet, choices.for_file(sheet.file), log)
        if sheet.gives_loads and "flows" in tables and "loads" not in parts:
            tables["loads"] = pd.concat([tables.get("loads"), _truckloads(sheet, nodes, choices)], ignore_index=True)
    for table, files in parts.items():
        if len(files) > 1:
            log.note(f"The {table} of {quoted(list(files))} were put together.")
        tables[table] = pd.concat(files.values(), ignore_index=True)
    if "orders" in tables:
        tables["orders"] = number_days(tables["orders"], choices.first_day, next(iter(parts["orders"])), log)
    return tables, sheets


def _truckloads(sheet: Sheet, nodes: Container[str], choices: Choices) -> pd.DataFrame:
    """A short list of shipments serves relay routing too. All that there is to say was said of its flows."""
    ends = {"pickup": "origin", "delivery": "destination"}
    loads = as_loads(sheet)
    own = {
        name.replace(end, own): header
        for own, end in ends.items()
        for name, header in sheet.columns.items()
        if end in name
    }
    loads = loads.with_columns(**{name: header for name, header in own.items() if name[-3:] not in ("lat", "lon")})
    rows = rows_of(loads, nodes, choices.for_file(sheet.file), Log()) if not loads.missing else pd.DataFrame()
    rows = rows[(rows[list(ends)] != "").all(axis=1)] if len(rows) else rows
    return rows.drop(columns="id") if "id" in rows and rows["id"].duplicated().any() else rows


def _read(sheet: Sheet, nodes: Container[str], chosen: FileChoices, options: Options, log: Log) -> pd.DataFrame:
    if chosen.mode or not (modes := sheet.by_mode()):
        return _read_rows(sheet, nodes, chosen, options, log)
    log.note("Both the road and the rail distances were read.", file=sheet.file)
    both = pd.concat(_read_rows(each, nodes, chosen, options, log) for each in modes)
    used = [header for each in modes for header in each.columns.values() if header not in each.columns]
    return both.drop(columns=used, errors="ignore").dropna(subset="distance")


def _read_rows(sheet: Sheet, nodes: Container[str], chosen: FileChoices, options: Options, log: Log) -> pd.DataFrame:
    rows = rows_of(sheet, nodes, chosen, log)
    dates = order_dates(rows, sheet.file, chosen.dates, log) if sheet.table == "orders" else None
    if dates is not None:
        rows["day"] = rows["day"].where(dates.isna(), "")
    rows = read_figures(rows, sheet, chosen, log)
    if dates is not None and dates.notna().any():
        rows["day"] = rows["day"].astype(object).where(dates.isna(), dates)
    if sheet.table == "links":
        return convert_links(rows, sheet, chosen, options, log)
    return without_total(rows, sheet.file, log) if sheet.table == "nodes" else rows
