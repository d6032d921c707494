"""Read a table of the Freight Analysis Framework: thousands of short tons by zone, mode, commodity and year."""

import re
from dataclasses import replace

import pandas as pd

from hubcore.errors import InputError, Problem
from hubcore.network.options import Options
from hubcore.reading.choices import FileChoices, Question
from hubcore.reading.log import Log
from hubcore.reading.sheets.freight import faf_years
from hubcore.reading.sheets.sheet import Sheet, find_header
from hubcore.reading.tables.conversions import tons_per_load

# The mode's code, and the word that FAF's tabulation tool writes for it.
_MODES = {"truck": ("1", "truck"), "rail": ("2", "rail"), "intermodal": ("5", "multiple")}
_SPOKEN = {"truck": "by truck", "rail": "by rail", "intermodal": "by several modes", "all": "by all modes"}
_FIRST_FORECAST = 2025


def with_faf_columns(sheet: Sheet, chosen: FileChoices, log: Log) -> tuple[Sheet, int]:
    """The sheet with a year's tons as its volume, and that year: the latest that is no forecast, unless chosen."""
    years = faf_years(sheet)
    if chosen.year and chosen.year not in years:
        message = f"There are no tons for {chosen.year}."
        raise InputError(Problem(message, f"The years are {', '.join(map(str, years))}.", sheet.file))
    # FAF forecasts every fifth year, and gives values in current dollars only for years that have passed.
    past = [year for year in years if find_header(f"current_value_{year}", sheet.headers)]
    past = past or [year for year in years if year < _FIRST_FORECAST or year % 5]
    latest = max(past, default=min(years))
    if len(years) > 1:
        answers = {str(year): f"{year}{' (forecast)' * (year > latest)}" for year in years}
        answer = str(chosen.year) if chosen.year else None
        log.ask(Question("year", "Which year of this FAF table is read?", answers, answer, str(latest), sheet.file))
    columns = {**sheet.columns, "volume": years[chosen.year or latest]}
    mode = find_header("dms_mode", sheet.headers)
    return replace(sheet, columns=columns | ({"status": mode} if mode else {})), chosen.year or latest


def faf_loads(
    rows: pd.DataFrame, sheet: Sheet, year: int, chosen: FileChoices, options: Options, log: Log
) -> pd.DataFrame:
    """The rows of one mode, in the network's unit. A planner's own filter on the mode leaves nothing to choose."""
    rows, how = rows.assign(volume=rows["volume"].fillna(0)), ""
    total = rows["volume"].sum()
    if "@status" in rows and not any(find_header(header, {sheet.columns["status"]: 0}) for header in chosen.keep):
        codes, distinct = pd.factorize(rows["@status"])
        modes = pd.Series([_mode_of(text) for text in distinct.tolist()]).to_numpy()[codes]
        present = [mode for mode in _MODES if (modes == mode).any()]
        mode: str = chosen.carried_by or (present[0] if present else "all")
        if len(distinct) > 1:
            answers = {each: _SPOKEN[each] for each in (*present, "all")}
            log.ask(
                Question(
                    "carried_by", "Which freight is read?", answers, chosen.carried_by, next(iter(answers)), sheet.file
                )
            )
        if mode not in (*present, "all"):
            raise InputError(Problem(f"No row goes {_SPOKEN[mode]}.", "Set carried_by to another mode.", sheet.file))
        rows, how = rows if mode == "all" else rows[modes == mode], f" {_SPOKEN[mode]}"
    tons, each = rows["volume"].sum(), tons_per_load("tons", chosen) if options.load == 1 else 1.0
    rate = f", at {each:g} short tons a load" * (options.load == 1)
    log.assume(f"This FAF table gives {tons:,.0f} thousand tons{how} in {year}{rate}.", file=sheet.file)
    if tons < total:
        log.set_aside(f"Set aside the freight of other modes: {1 - tons / total:.1%} of the tons.", file=sheet.file)
    factor = 1 if chosen.volume_in == "units" else 1000 / each
    return rows[rows["volume"] != 0].assign(volume=lambda kept: kept["volume"] * factor)


def _mode_of(text: str) -> str:
    first = re.split(r"[\s.-]", text.casefold())[0]
    return next((mode for mode, spellings in _MODES.items() if first in spellings), "")
