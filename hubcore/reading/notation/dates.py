"""Read dates as people and programs write them."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from hubcore.network.checks.suggestions import words_of

MONTHS = (
    "jan(?:uary|uar|vier|v)?|ene(?:ro)?",
    "feb(?:ruary|ruar|rero)?|fev(?:rier|r)?",
    "mar(?:ch|z|s|zo)?|mrz|maerz",
    "apr(?:il)?|abr(?:il)?|avr(?:il)?",
    "ma[yi]|mayo",
    "jun(?:e|i|io)?|juin",
    "jul(?:y|i|io)?|juil(?:let)?",
    "aug(?:ust)?|ago(?:sto)?|aout",
    "sep(?:t|tember|tembre|tiembre)?",
    "o[ck]t(?:ober|obre|ubre)?",
    "nov(?:ember|embre|iembre)?",
    "de[cz](?:ember|embre)?|dic(?:iembre)?",
)
_TIME_OF_DAY = r"[ ,T_]+[0-9]{1,2}:[0-9]{2}.*$"
_DAY_AND_MONTH = re.compile(r"([0-9]{1,2})([./ -]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})(?:\.|[ ,T].*)?")
_YEAR_FIRST = re.compile(r"((?:19|20)[0-9]{2})([./-]?)([0-9]{1,2})\2([0-9]{1,2})(?:[ T].*|[0-9]{4,6}|\.0)?")
_SPREADSHEET_DAY = re.compile(r"([3-6][0-9]{4})(?:[.,][0-9]+)?")
_SPREADSHEET_START = date(1899, 12, 30)


class Dates(NamedTuple):
    """The date of each text that is one. Where all can be read day first or month first, both orders are given."""

    by_order: dict[str, dict[str, date]]
    example: str = ""


def without_times(cells: pd.Series) -> pd.Series:
    """A million timestamps are only a few hundred days."""
    return cells.str.replace(_TIME_OF_DAY, "", regex=True)


def read_dates(texts: Iterable[str], chosen: str | None = None) -> Dates:
    matches = {text: _DAY_AND_MONTH.fullmatch(text) for text in texts if len(text) < 60}
    plain = {text: day for text, match in matches.items() if not match and (day := _plain_date(text))}
    readings = {
        order: {text: found for text, m in matches.items() if m and (found := _calendar(m[4], m[month], m[day]))}
        for order, month, day in (("day_first", 3, 1), ("month_first", 1, 3))
    }
    day_first, month_first = readings.values()
    unclear = [text for text in day_first if day_first[text] != month_first.get(text)]
    if unclear and day_first.keys() == month_first.keys():
        return Dates({order: plain | days for order, days in readings.items()}, unclear[0])
    order = chosen or max(readings, key=lambda name: len(readings[name]))
    return Dates({order: plain | readings[order]})


def spelled(day: date) -> str:
    return f"{day.day} {day:%B} {day.year}"


def month_number(word: str) -> int | None:
    return next((number for number, pattern in enumerate(MONTHS, 1) if re.fullmatch(pattern, word)), None)


def _calendar(year: str, month: str | int, day: str) -> date | None:
    try:
        return date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    except ValueError:
        return None


def _plain_date(text: str) -> date | None:
    if match := _SPREADSHEET_DAY.fullmatch(text):
        return _SPREADSHEET_START + timedelta(int(match[1]))
    if (match := _YEAR_FIRST.fullmatch(text)) and len(text) >= 8:
        return _calendar(match[1], match[3], match[4])
    parts = re.findall("[a-z]+|[0-9]+", " ".join(words_of(re.sub(r"[0-9]{1,2}:[0-9:.]+(?: ?[+-][0-9:]+)?", " ", text))))
    months = [month for part in parts if (month := month_number(part))]
    numbers = [part for part in parts if part.isdigit()]
    if not months or len(numbers) != 2:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _calendar(year, months[-1], day) if len(year) in (2, 4) and len(day) < 3 else None
