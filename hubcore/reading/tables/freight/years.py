"""Make a year of rows that are dated, or that each cover a week, a month, a quarter or a year."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from hubcore.errors import InputError, Problem
from hubcore.network.checks.findings import FILE, ROW, counted
from hubcore.reading.choices import FileChoices, Question
from hubcore.reading.log import Log
from hubcore.reading.notation.dates import read_dates, spelled, without_times
from hubcore.reading.notation.periods import PERIODS_A_YEAR, Period, period_in, period_of, unit_of_dates
from hubcore.reading.notation.vocabulary import mentioned
from hubcore.reading.sheets.sheet import Sheet

# A row's date as a day's number, or else its period: the year, and a number that grows by one from each to the next.
DAY, YEAR, SERIAL = "@day", "@in_year", "@serial"
_MONTH_DAYS = 365.25 / 12
_TO_TAKE_AS_GIVEN = 'To take them as they are, set period = "year" under [read].'


def header_factor(sheet: Sheet, heading: str, chosen: FileChoices) -> tuple[float, str]:
    """What makes a year of volumes whose header or the planner says how long they cover, and a sentence on it."""
    # Columns that add up to the volume may each be headed "Week 1".
    named = None if sheet.parts and sheet.months else mentioned("period", heading)
    if (period := chosen.period or named) and period != "year":
        return PERIODS_A_YEAR[period], f"Volumes a {period} were multiplied by {PERIODS_A_YEAR[period]} to make a year."
    if chosen.period or not sheet.months or abs(sheet.months - 12) <= 0.25:
        return 1, ""
    covered = "1 month" if sheet.months == 1 else f"{sheet.months:.3g} months"
    return (
        12 / sheet.months,
        f"The volumes cover {covered}, and were multiplied by {12 / sheet.months:.3g} to make a year.",
    )


def timed(rows: pd.DataFrame, sheet: Sheet, titled: Period | None, chosen: FileChoices, log: Log) -> str | None:
    """Add each row's time, and return its unit. `titled` is the period in the name of one sheet among several."""
    if "@date" in rows:
        codes, days = _dates(rows, sheet, chosen, log)
        unit = "day" if sheet.rows == "shipments" else unit_of_dates({day for day in days if day})
        if unit == "day" and sheet.rows != "shipments" and len(set(days)) == 1:
            unit = mentioned("period", sheet.columns["date"]) or unit
        if unit == "day":
            rows[DAY] = np.array([day.toordinal() if day else np.nan for day in days])[codes]
            return unit
        periods = [day and period_of(day, unit) for day in days]
    elif names := [name for name in ("year", "period") if f"@{name}" in rows]:
        codes, distinct = pd.MultiIndex.from_frame(rows[[f"@{name}" for name in names]]).factorize()
        units = ["year" if name == "year" else mentioned("period", sheet.columns[name]) for name in names]
        periods = [_period(list(map(period_in, texts, units)), titled) for texts in distinct]
    elif titled:
        codes, periods = np.zeros(len(rows), int), [titled]
    else:
        return None
    known = [period for period in periods if period]
    if not known:
        return None
    unit = max({period.unit for period in known}, key=PERIODS_A_YEAR.__getitem__)
    # A part of a year has a year, but is none of its periods.
    serials = [each.serial if each and each.unit == unit and each.whole else np.nan for each in periods]
    rows[YEAR] = np.array([each.year if each else np.nan for each in periods])[codes]
    rows[SERIAL] = np.array(serials)[codes]
    return unit


def _period(parts: list[Period | None], titled: Period | None) -> Period | None:
    """A month takes its year from the column beside it."""
    if not (last := parts[-1]):
        return None
    return last._replace(year=last.year or next((each.year for each in (parts[0], titled) if each and each.year), 0))


def _dates(rows: pd.DataFrame, sheet: Sheet, chosen: FileChoices, log: Log) -> tuple[np.ndarray, list[date | None]]:
    codes, distinct = pd.factorize(without_times(rows["@date"]))
    found = read_dates(texts := distinct.tolist(), chosen.dates)
    order = next(iter(found.by_order))
    if found.example:
        # 1/1, 2/1 and 3/1 are the first of three months, and hardly the first three days of January.
        monthly = [name for name, days in found.by_order.items() if unit_of_dates(set(days.values())) != "day"]
        spans = {name: max(days.values()) - min(days.values()) for name, days in found.by_order.items()}
        alike = all(11 <= span.days / _MONTH_DAYS <= 13 for span in spans.values()) or len(texts) == 1
        assumed = monthly[0] if len(monthly) == 1 else order if alike else None
        answers = {name: spelled(days[found.example]) for name, days in found.by_order.items()}
        text = f"'{found.example}' can be {' or '.join(answers.values())}. Which is meant?"
        row = int(rows[ROW].iat[int(np.argmax(codes == texts.index(found.example)))])
        order = log.ask(Question("dates", text, answers, chosen.dates, assumed, sheet.file, row, "date")) or order
    days = [found.by_order[order].get(text) for text in texts]
    if (undated := np.array([day is None for day in days])[codes]).any():
        message = f"{counted(int(undated.sum()), 'row')} with no date that can be read count like the others."
        log.assume(message, file=sheet.file, row=int(rows[ROW].iat[int(undated.argmax())]))
    return codes, days


def as_a_year(rows: pd.DataFrame, unit: str, rate: bool, chosen: FileChoices, log: Log) -> pd.DataFrame:
    """The rows of all files whose time has this unit. With `rate`, each is already a figure for a whole year."""
    file = rows[FILE].iat[0] if rows[FILE].nunique() == 1 else None
    if unit == "day":
        if chosen.year:
            years = {day: date.fromordinal(int(day)).year for day in rows[DAY].dropna().unique()}
            rows = _of_year(rows.assign(**{YEAR: rows[DAY].map(years)}), chosen.year, file, log)
        factor, covered = (1 / max(rows[DAY].nunique(), 1), "") if rate else _by_days(rows[DAY].dropna(), file, log)
    else:
        rows = _of_one_year(rows, unit, chosen, file, log)
        serials = np.unique(rows[SERIAL].dropna())
        count = max(len(serials), 1)
        # A week with no row had no freight, unless the rows are only a few weeks picked from many.
        if unit == "week" and len(serials) and rows[YEAR].min() and (span := np.ptp(serials) + 1) <= 2 * count:
            count = int(span)
        factor, covered = (1 if rate else PERIODS_A_YEAR[unit]) / count, counted(count, unit)
        factor = 1 if unit == "week" and not rate and 48 <= count <= 56 else factor
    if factor == 1 or (chosen.period and not rate):
        return rows
    if rate:
        log.assume(f"Each lane's rows were averaged over {covered or 'their dates'}.", file=file)
    else:
        message = f"The rows cover {covered}, and were multiplied by {factor:.3g} to make a year."
        log.assume(message, _TO_TAKE_AS_GIVEN, file)
    return rows.assign(volume=rows["volume"] * factor)


def _by_days(days: pd.Series, file: str | None, log: Log) -> tuple[float, str]:
    """From 11 to 13 months are a year as they stand."""
    if days.nunique() < 2:
        log.assume("The rows all have one date, and were taken as a year's freight.", "Otherwise set period.", file)
        return 1, ""
    # One date typed as 2052 must not stretch the span.
    early, late = days.quantile([0.05, 0.95], interpolation="nearest")
    margin = max((late - early) / 2, 2 * _MONTH_DAYS)
    if (stray := ~days.between(early - margin, late + margin)).any():
        example = spelled(date.fromordinal(int(days[stray].iat[0])))
        message = (
            f"{counted(int(stray.sum()), 'date')} far from the rest, such as {example}, did not lengthen the span."
        )
        log.assume(message, file=file)
    span = int(days[~stray].max() - days[~stray].min()) + 1
    covered = counted(span, "day") + f" ({span / _MONTH_DAYS:.1f} months)" * (span > 45)
    return 1 if 11 <= span / _MONTH_DAYS <= 13 else 365 / span, covered


def _of_one_year(rows: pd.DataFrame, unit: str, chosen: FileChoices, file: str | None, log: Log) -> pd.DataFrame:
    """Of several years, the latest that is complete. Twelve months in a row are a year too."""
    periods = rows.groupby(YEAR)[SERIAL].nunique()
    if len(periods) < 2 and not chosen.year:
        return rows
    needed = PERIODS_A_YEAR[unit] - 2 * (unit == "week")
    full = [int(year) for year, count in periods.items() if count >= needed]
    # This year is not over, and a later one is a forecast.
    full = [year for year in full if year < date.today().year] or full[:1]
    if not chosen.year and (not full or (unit != "year" and periods.sum() <= PERIODS_A_YEAR[unit] + (unit == "week"))):
        return rows
    answers = {str(int(year)): str(int(year)) for year in periods.index}
    text = f"The rows cover {counted(len(periods), 'year')}, which do not add up. Which year is read?"
    log.ask(
        Question(
            "year",
            text,
            answers,
            str(chosen.year) if chosen.year else None,
            str(max(full, default=0) or chosen.year),
            file,
        )
    )
    return _of_year(rows, chosen.year or max(full), file, log)


def _of_year(rows: pd.DataFrame, year: int, file: str | None, log: Log) -> pd.DataFrame:
    if not (kept := rows[YEAR] == year).any():
        years = ", ".join(str(int(each)) for each in np.unique(rows[YEAR].dropna())[:20])
        raise InputError(Problem(f"No row is of {year}.", f"The years are {years}.", file))
    if not kept.all():
        share = rows["volume"][~kept].sum() / (rows["volume"].sum() or 1)
        message = (
            f"Set aside {counted(int((~kept).sum()), 'row')} of years other than {year}: {share:.1%} of the volume."
        )
        log.set_aside(message, file=file)
    return rows[kept]


def titled_periods(sheets: Sequence[Sheet]) -> dict[str, Period]:
    """Where each of several sheets is named for another period, as "Lanes 2023" and "Lanes 2024" are."""
    periods = {sheet.file: period for sheet in sheets if (period := period_in(_time_words(sheet.grid.title)))}
    distinct = len(sheets) > 1 and len(set(periods.values())) == len(sheets)
    return periods if distinct and len({period.unit for period in periods.values()}) == 1 else {}


def _time_words(title: str) -> str:
    parts = title.replace("_", " ").split()
    timely = (part for part in parts if any(map(str.isdigit, part)) or period_in(part) or mentioned("period", part))
    return " ".join(timely)
