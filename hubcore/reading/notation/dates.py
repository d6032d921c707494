"""Turn the dates of orders into day numbers."""

import re
import warnings
from datetime import date, timedelta

import pandas as pd

from hubcore.network.checks.findings import ROW
from hubcore.reading.choices import Question
from hubcore.reading.log import Log

_DAY_AND_MONTH = re.compile(r"([0-9]{1,2})([./-])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?:[ ,T].*)?")
_YEAR_FIRST = re.compile(r"((?:19|20)[0-9]{2})([./-]?)([0-9]{1,2})\2([0-9]{1,2})(?:[ T].*)?")
_SPREADSHEET_DAY = re.compile(r"([3-6][0-9]{4})(?:\.[0-9]+)?")
_SPREADSHEET_START = date(1899, 12, 30)


def read_dates(table: pd.DataFrame, file: str, chosen: str | None, log: Log) -> dict[str, date]:
    """The date that each text of the `day` column stands for. Day numbers, and texts that are neither, are left out."""
    texts = table["day"].unique().tolist()
    either = {text: match for text in texts if (match := _DAY_AND_MONTH.fullmatch(text))}
    readings = {
        order: {text: _calendar(match[4], match[month], match[day]) for text, match in either.items()}
        for order, month, day in (("day_first", 3, 1), ("month_first", 1, 3))
    }
    day_first, month_first = readings.values()
    order = max(readings, key=lambda name: sum(day is not None for day in readings[name].values()))
    unclear = [text for text in either if day_first[text] != month_first[text]]
    if chosen:
        order = chosen
    if unclear and all(day_first.values()) and all(month_first.values()):
        options = {name: _spelled(days[unclear[0]]) for name, days in readings.items()}
        text = f"'{unclear[0]}' can be {' or '.join(options.values())}. Which is meant?"
        row = int(table[ROW][table["day"] == unclear[0]].iat[0])
        order = log.ask(Question("dates", text, options, chosen, None, file, row, "day")) or order
    days = {text: readings[order][text] if text in either else _plain_date(text) for text in texts}
    return {text: day for text, day in days.items() if day}


def number_days(orders: pd.DataFrame, first_day: date | None, file: str, log: Log) -> pd.DataFrame:
    """Replace the `date` objects in `day`. All files of orders count from the same day."""
    if not (dates := [day for day in orders["day"].unique() if isinstance(day, date)]):
        return orders
    start = first_day or min(dates)
    log.note(f"Day 1 is {_spelled(start)}, and the last order is due on {_spelled(max(dates))}.", file=file)
    return orders.assign(day=[(day - start).days + 1 if isinstance(day, date) else day for day in orders["day"]])


def _spelled(day: date | None) -> str:
    return f"{day.day} {day:%B %Y}" if day else ""


def _calendar(year: str, month: str, day: str) -> date | None:
    try:
        return date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    except ValueError:
        return None


def _plain_date(text: str) -> date | None:
    if match := _SPREADSHEET_DAY.fullmatch(text):
        return _SPREADSHEET_START + timedelta(int(match[1]))
    if (match := _YEAR_FIRST.fullmatch(text)) and len(text) >= 8:
        return _calendar(match[1], match[3], match[4])
    if not re.search(r"(?i)jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", text) or len(re.findall(r"\d+", text)) < 2:
        return None
    with warnings.catch_warnings(action="ignore"):
        stamp = pd.to_datetime(text, errors="coerce", dayfirst=True)
    return None if pd.isna(stamp) else stamp.date()
