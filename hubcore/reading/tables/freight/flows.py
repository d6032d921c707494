"""Read every file of freight, and put them together as the flows of one year."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hubcore.errors import InputError, Problem
from hubcore.network.checks.columns import typed_column
from hubcore.network.checks.findings import Findings, quoted
from hubcore.network.options import Options
from hubcore.reading.choices import Choices, FileChoices, Question
from hubcore.reading.log import Log
from hubcore.reading.notation.columns import columns_of
from hubcore.reading.notation.periods import PERIODS_A_YEAR, Period
from hubcore.reading.notation.vocabulary import mentioned
from hubcore.reading.sheets.freight import lanes_repeat
from hubcore.reading.sheets.sheet import Sheet
from hubcore.reading.sheets.volumes import add_parts
from hubcore.reading.tables.conversions import scale_column, volume_factor, volume_heading
from hubcore.reading.tables.figures import PRICES, read_figures
from hubcore.reading.tables.freight.faf import faf_loads, with_faf_columns
from hubcore.reading.tables.freight.prices import to_unit_prices
from hubcore.reading.tables.freight.shipments import as_lanes, counted_loads, tally
from hubcore.reading.tables.freight.totals import repeating_files, without_subtotals
from hubcore.reading.tables.freight.years import as_a_year, header_factor, timed, titled_periods
from hubcore.reading.tables.rows import rows_of

# Marks the rows of a rate sheet, which give prices to the lanes of other files once all places are known.
RATE = "@rate"


@dataclass
class _Part:
    """One file's rows. `unit` is that of their times, and with `rate` each row is already a figure for a year."""

    sheet: Sheet
    rows: pd.DataFrame
    log: Log
    unit: str | None = None
    rate: bool = False


def read_flows(
    sheets: Sequence[Sheet], nodes: Container[str], choices: Choices, options: Options, log: Log
) -> tuple[pd.DataFrame | None, list[str]]:
    """The flows, unless no file could be read, and the files that only repeat others."""
    titled = titled_periods([sheet for sheet in sheets if sheet.rows != "rates"])
    parts, logs = {}, {sheet.file: Log(progress=log.progress) for sheet in sheets}
    for sheet in sheets:
        with (own := logs[sheet.file]).catching():
            parts[sheet.file] = _read(sheet, nodes, titled.get(sheet.file), choices.for_file(sheet.file), options, own)
    several = {file: (part.sheet, part.rows) for file, part in parts.items() if len(parts) > 1 and not titled}
    repeated = repeating_files(several, choices, log)
    for file in (file for file in logs if file not in repeated):
        log.take_over(logs[file])
    kept = [part for file, part in parts.items() if file not in repeated]
    if len(files := [part.sheet.file for part in kept if part.sheet.rows != "rates"]) > 1:
        log.note(f"The flows of {quoted(files)} were put together.")
    elif kept and not files and len(parts) == len(sheets):
        message = "It gives rates, but no file gives the volumes of these lanes."
        raise InputError(Problem(message, "Add a column of loads a year, or a list of shipments.", kept[0].sheet.file))
    # Twelve files of a month each cover a year together.
    groups: dict[tuple[str | None, bool, str], list[_Part]] = defaultdict(list)
    for part in kept:
        chosen = choices.for_file(part.sheet.file)
        groups[part.unit, part.rate, f"{chosen.year} {chosen.period}" if part.unit else part.sheet.file].append(part)
    log.progress(0.7, "Adding up the lanes")
    tables = [_yearly(group, choices, log) for group in groups.values()]
    return pd.concat(tables, ignore_index=True) if tables else None, repeated


def _yearly(group: list[_Part], choices: Choices, log: Log) -> pd.DataFrame:
    first, rows = group[0], _together([part.rows for part in group])
    if first.unit and len(rows):
        rows = as_a_year(rows, first.unit, first.rate, choices.for_file(first.sheet.file), log)
    return as_lanes(rows) if first.unit or first.sheet.rows in ("shipments", "faf") else rows


def _together(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return tables[0] if len(tables) == 1 else pd.concat(tables, ignore_index=True)


def _read(
    sheet: Sheet, nodes: Container[str], titled: Period | None, chosen: FileChoices, options: Options, log: Log
) -> _Part:
    log.progress(0.45, f"Reading the rows of {sheet.file}")
    if sheet.rows == "faf":
        sheet, year = with_faf_columns(sheet, chosen, log)
        # FAF always writes a decimal point, so there is nothing to ask.
        rows = read_figures(
            rows_of(sheet, nodes, chosen, log), sheet, chosen.model_copy(update={"decimal": "point"}), log
        )
        log.questions = [question for question in log.questions if question.key != "decimal"]
        _check(rows.fillna({"volume": 0}), sheet)
        return _Part(sheet, faf_loads(rows, sheet, year, chosen, options, log), log)
    rows = read_figures(rows_of(sheet, nodes, chosen, log), sheet, chosen, log, skip="volume" * bool(sheet.parts))
    if sheet.parts:
        rows = add_parts(rows, sheet, chosen, log)
    if sheet.rows == "rates":
        rows = rows.assign(volume=0.0, **{RATE: True})
        to_unit_prices(rows, sheet, 1, 1, chosen, options, log)
        return _Part(sheet, rows, log)
    if sheet.matrix:
        rows = rows[rows["volume"].notna() & (rows["volume"] != 0)]
    elif "volume" in rows:
        rows = without_subtotals(rows, nodes, sheet.file, log)
    log.progress(0.6, f"Counting the freight of {sheet.file}")
    return _counted(rows, sheet, titled, chosen, options, log)


def _counted(
    rows: pd.DataFrame, sheet: Sheet, titled: Period | None, chosen: FileChoices, options: Options, log: Log
) -> _Part:
    shipments, has_count = sheet.rows == "shipments", "volume" in rows
    heading = volume_heading(sheet) if has_count else ""
    if shipments:
        rows = counted_loads(rows, sheet, log)
    factor = volume_factor(rows, sheet, chosen, options, log) if has_count and not shipments else chosen.scale or 1.0
    yearly, sentence = header_factor(sheet, heading, chosen)
    # A table of lanes with one row each is a year's, whatever dates stand beside them.
    spread = shipments or titled or lanes_repeat(sheet) or "@period" in rows or not mentioned("period", heading)
    unit = timed(rows, sheet, titled, chosen, log) if spread and len(rows) else None
    if unit in ("year", "day") and not (shipments or titled or lanes_repeat(sheet)):
        unit, rows = None, rows.drop(columns=[name for name in rows if name in ("@day", "@in_year", "@serial")])
    if shipments:
        _check(rows, sheet, prices=False)
        tally(rows, sheet, len(rows) if has_count else round(rows["volume"].sum()), log)
        factor *= options.load
        if not unit:
            answers = {period: f"a {period}" for period in PERIODS_A_YEAR}
            text = "The shipments have no dates. How long a time do they cover?"
            log.ask(Question("period", text, answers, chosen.period, "year", sheet.file))
    scale_column(rows, "volume", factor)
    to_unit_prices(rows, sheet, factor, yearly, chosen, options, log)
    if sentence:
        remedy = "" if chosen.period else 'To take them as they are, set period = "year" under [read].'
        log.assume(sentence, remedy, sheet.file, sheet.header_row)
        scale_column(rows, "volume", yearly)
    if unit or shipments:
        _check(rows, sheet)
    rate = bool(mentioned("period", heading)) and not chosen.period and not sheet.parts
    return _Part(sheet, rows, log, unit, rate)


def _check(rows: pd.DataFrame, sheet: Sheet, prices: bool = True) -> None:
    """Rows that are about to be added up must be sound now, while each is still known. A credit is a sound price."""
    findings, columns = Findings(sheet.file, rows), columns_of("flows")
    for name in (name for name in ("volume", "max_hours", *PRICES * prices) if name in rows):
        column = replace(columns[name], minimum=None) if name in PRICES else columns[name]
        rows[name] = np.asarray(typed_column(rows[name], column, findings))
    if findings.faults:
        raise InputError(findings.faults)
