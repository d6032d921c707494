"""Write a typed cell as text that can be read in only one way."""

from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from hubcore.reading.files.grid import Merged

# A spreadsheet shows 36 hours in a plain time format as noon on the first day of its calendar.
_DAY_ZERO = datetime(1899, 12, 31)
_LONGEST_DURATION = timedelta(days=59)


class Tab(NamedTuple):
    """A workbook's sheet. `rows` start at its first row and column, and a hidden sheet has none."""

    name: str
    hidden: bool
    rows: list[list[str]]
    merged: tuple[Merged, ...] = ()


def cell_text(value: Any) -> str:
    if type(value) is str:
        return value
    if isinstance(value, float | Decimal):
        return _unmistakable(float(value))
    if isinstance(value, datetime):
        if value.tzinfo or abs(value - _DAY_ZERO) > _LONGEST_DURATION:
            return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
        value = value - _DAY_ZERO
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)


def _unmistakable(number: float) -> str:
    """The point cannot be taken for a thousands separator."""
    text = repr(number).removesuffix(".0")
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def padded(text: str, number_format: str) -> str:
    """An id that the format 000 shows as 007 is 007."""
    return text.zfill(len(number_format)) if pads(number_format) and text.isdigit() else text


def pads(number_format: str) -> bool:
    return number_format.startswith("00") and not number_format.strip("0")


def trimmed(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row.pop()
    return row
