"""From understood sheets to one table of each kind, with numbers, dates and units read."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from hubcore.errors import Problem, did_you_mean
from hubcore.network.checks.findings import quoted
from hubcore.network.options import Options
from hubcore.reading.choices import IGNORE, Choices, FileChoices
from hubcore.reading.log import Log
from hubcore.reading.notation.dates import number_days, read_dates
from hubcore.reading.notation.vocabulary import columns_of, missing_columns
from hubcore.reading.sheets.sheet import Sheet, find_header
from hubcore.reading.sheets.volumes import add_parts
from hubcore.reading.tables.conversions import convert_flows, convert_links
from hubcore.reading.tables.numbers import read_numbers
from hubcore.reading.tables.rows import list_rows, matrix_rows, without_total
from hubcore.reading.tables.unused_columns import note_leftovers


def settle_tables(sheets: Sequence[Sheet], choices: Choices, log: Log) -> list[Sheet]:
    """Beside flows.csv, a file that only looks like flows is more likely an old copy than a second part."""
    certain = {sheet.table: sheet.file for sheet in sheets if sheet.certain and not choices.for_file(sheet.file).table}
    settled = []
    for sheet in sheets:
        remedy = "To use it, choose its table."
        if sheet.table in certain and not sheet.certain:
            log.note(f"It was left out, since {certain[sheet.table]} has the {sheet.table}.", remedy, sheet.file)
            sheet = replace(sheet, table=None, columns={})
        elif sheet.table is None and not choices.for_file(sheet.file).table:
            log.note("It was left out, since its columns fit no table.", remedy, sheet.file)
        elif sheet.certain and not choices.for_file(sheet.file).table and certain[sheet.table] != sheet.file:
            message = f"{certain[sheet.table]} is also named as the {sheet.table}."
            log.faults.append(Problem(message, "Leave one out, or choose the table of each.", sheet.file))
        settled.append(sheet)
    return settled


def check_choices_apply(sheets: Sequence[Sheet], choices: Choices, log: Log) -> None:
    """A misspelled filter would silently keep every row."""
    files = [sheet.file for sheet in sheets]
    for file in (file for file, own in choices.files.items() if file not in files and own.table != IGNORE):
        log.note(f"There are choices for '{file}', which is not among the files.", did_you_mean(file, files))
    filters = [(choices.keep, sheets), *((own.keep, _named(file, sheets)) for file, own in choices.files.items())]
    for keep, among in filters:
        headers = {header: 0 for sheet in among for header in sheet.headers}
        for wanted in (wanted for wanted in keep if among and not find_header(wanted, headers)):
            log.faults.append(Problem(f"There is no column '{wanted}' to filter by.", did_you_mean(wanted, headers)))


def _named(file: str, sheets: Sequence[Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if sheet.file == file]


def read_tables(sheets: Sequence[Sheet], choices: Choices, options: Options, log: Log) -> dict[str, pd.DataFrame]:
    """A table is absent if none of its files could be read."""
    parts: dict[str, dict[str, pd.DataFrame]] = defaultdict(dict)
    for sheet in sheets:
        if sheet.table:
            with log.catching():
                parts[sheet.table][sheet.file] = _read(sheet, sheet.table, choices.for_file(sheet.file), options, log)
    tables = {}
    for table, files in parts.items():
        if len(files) > 1:
            log.note(f"The {table} of {quoted(list(files))} were put together.")
        tables[table] = pd.concat(files.values(), ignore_index=True)
    if "orders" in tables:
        tables["orders"] = number_days(tables["orders"], choices.first_day, next(iter(parts["orders"])), log)
    return tables


def _read(sheet: Sheet, table: str, chosen: FileChoices, options: Options, log: Log) -> pd.DataFrame:
    if not sheet.matrix and not missing_columns(table, sheet.columns):
        note_leftovers(sheet, table, chosen, log)
    if chosen.mode or not (modes := sheet.by_mode()):
        return _read_rows(sheet, table, chosen, options, log)
    log.note("Both the road and the rail distances were read.", file=sheet.file)
    both = pd.concat(_read_rows(each, table, chosen, options, log) for each in modes)
    used = [header for each in modes for header in each.columns.values() if header not in each.columns]
    return both.drop(columns=used, errors="ignore").dropna(subset="distance")


def _read_rows(sheet: Sheet, table: str, chosen: FileChoices, options: Options, log: Log) -> pd.DataFrame:
    if sheet.matrix:
        rows = matrix_rows(sheet, "volume" if table == "flows" else "distance", log)
    else:
        rows = list_rows(sheet, table, chosen, log)
    # A template's unused sheets are no cause for a notice.
    if not len(rows) and table != "nodes" and (table == "flows" or sheet.grid.separator):
        log.note("It has a header but no rows.", file=sheet.file)
    numeric = {
        name: column
        for column in columns_of(table).values()
        if column.kind in ("number", "integer")
        and (name := f"@{column.name}" if f"@{column.name}" in rows else column.name) in rows
    }
    if sheet.parts:
        rows = add_parts(rows, sheet, chosen, log)
        del numeric["volume"]
    dates = rows["day"].map(read_dates(rows, sheet.file, chosen.dates, log)) if table == "orders" else None
    if dates is not None:
        rows["day"] = rows["day"].where(dates.isna(), "")
    rows = read_numbers(rows, numeric, sheet.file, sheet.grid.separator, chosen.decimal, log)
    if dates is not None and dates.notna().any():
        rows["day"] = rows["day"].astype(object).where(dates.isna(), dates)
    if table == "flows":
        return convert_flows(rows, sheet, chosen, options, log)
    if table == "links":
        return convert_links(rows, sheet, chosen, options, log)
    return without_total(rows, sheet.file, log) if table == "nodes" else rows
