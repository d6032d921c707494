"""Stretches of time: headers such as Jan, Q3 or Loads 2025, and cells such as 2025-W10 or FY24."""

import re
from collections.abc import Collection
from datetime import date, timedelta
from typing import NamedTuple

from hubcore.network.checks.suggestions import words_of
from hubcore.reading.notation.dates import MONTHS, month_number
from hubcore.reading.notation.vocabulary import says

PERIODS_A_YEAR = {"year": 1, "quarter": 4, "month": 12, "week": 52, "day": 365}
_MONTH = "|".join(MONTHS)
_YEAR = r"(19|20)\d\d"
_MONTHS_IN = {
    rf"({_MONTH})\d*|month ?\d+|{_YEAR} (0[1-9]|1[0-2])( 01)?$|(0?[1-9]|1[0-2]) {_YEAR}$": 1.0,
    r"(q|qtr|quarter) ?[1-4]": 3.0,
    r"(w|wk|week) ?\d\d?": 12 / 52,
    rf"{_YEAR}(?! \d\d \d\d)|fy ?(\d\d){{1,2}}": 12.0,
}
_MARKS = {
    "week": ("w", "wk", "week", "kw", "cw"),
    "quarter": ("q", "qtr", "quarter"),
    "month": ("m", "month", "p"),
}
_WHOLE_YEAR = r"\b(annual|annually|yearly|year|yr|ytd|ltm|ttm|as of|until|through|since)\b"


def months_in(header: str) -> float | None:
    """How many months a header covers, or None if it names no period."""
    words = " ".join(words_of(header[:200]))
    for pattern, months in _MONTHS_IN.items():
        if found := len(re.findall(rf"\b(?:{pattern})\b", words)):
            # In "Jan-Jun" and "Annual loads, Dec 2025", a month is not the time covered.
            return months if found == 1 and (months == 12 or not re.search(_WHOLE_YEAR, words)) else None
    return None


class Period(NamedTuple):
    """The `number`th week, month or quarter of a year, which is 0 where none is given. A year may be not `whole`."""

    unit: str
    year: int
    number: int = 1
    whole: bool = True

    @property
    def serial(self) -> int:
        """One more for each period that follows."""
        return self.year * PERIODS_A_YEAR[self.unit] + self.number


def period_in(text: str, unit: str | None = None) -> Period | None:
    """A cell's period. A bare number is one only if its header gives the `unit`."""
    parts = re.findall("[a-z]+|[0-9]+", " ".join(words_of(text[:60].removesuffix(".0"))))
    letters, numbers = [part for part in parts if not part.isdigit()], [part for part in parts if part.isdigit()]
    if len(numbers) == 1 and re.fullmatch(rf"{_YEAR}\d\d", numbers[0]):
        numbers = [numbers[0][:4], numbers[0][4:]]
    years = [int(number) for number in numbers if re.fullmatch(_YEAR, number)]
    small = [int(number) for number in numbers if len(number) <= 2]
    if not parts or len(years) + len(small) < len(numbers) or len(numbers) > 2:
        return None
    named = next((name for word in letters for name, marks in _MARKS.items() if word in marks), None)
    if months := [month for word in letters if (month := month_number(word))]:
        year = next(iter(years), 2000 + small[0] if small else 0)
        return Period("month", year, months[0]) if len(months) == 1 else None
    # 2023/24 is one financial year, but 2011-12 is a month where the header does not say year.
    spans_two = len(numbers) == 2 and years and int(numbers[1]) % 100 == (years[0] + 1) % 100
    is_year = not named and (len(numbers) == 1 or (spans_two and (unit == "year" or int(numbers[1]) > 12)))
    if is_year and (years or "fy" in letters or (unit == "year" and small)):
        return Period("year", years[0] if years else 2000 + small[0], whole=not says("part_year", text))
    unit = named or (unit if unit in ("week", "quarter", "month") else "month" if years else None)
    if not unit or not small or (letters and not named):
        return None
    # In FY25 Q1 the year comes first, and in Q1 25 last.
    number, *rest = small[::-1] if parts[0] == "fy" or parts[0].isdigit() else small
    year = next(iter(years), 2000 + rest[0] if rest else 0)
    return Period(unit, year, number) if 1 <= number <= PERIODS_A_YEAR[unit] + (unit == "week") else None


def unit_of_dates(days: Collection[date]) -> str:
    """Dates that are all the first or the last of their months stand for months, and so on. Else "day"."""
    starts = [day if day.day == 1 else day + timedelta(1) for day in days if day < date.max]
    if len(days) > 1 and all(start.day == 1 for start in starts):
        months = {start.month for start in starts}
        return "year" if len(months) == 1 else "quarter" if months <= {1, 4, 7, 10} else "month"
    return "week" if len(days) > 1 and len({day.weekday() for day in days}) == 1 else "day"


def period_of(day: date, unit: str) -> Period:
    if unit == "week":
        return Period(unit, *day.isocalendar()[:2])
    return Period(unit, day.year, (day.month - 1) * PERIODS_A_YEAR[unit] // 12 + 1)
