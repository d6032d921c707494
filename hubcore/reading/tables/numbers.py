"""Read numbers as people write them: decimal commas, thousands separators, currency signs, shares and degrees."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hubcore.network.checks.findings import ROW
from hubcore.network.schema import Column
from hubcore.reading.choices import Question
from hubcore.reading.log import Log

_PLAIN = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
_EITHER = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "<na>", "\\n"}
_SIGN = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺]|USD|EUR|GBP|CAD|MXN|BRL|COP|INR|CHF|PLN|SEK|NOK|DKK|CNY|JPY|AUD|Rs\.?|zł|kr\.?)"
# Those who write these signs before a sum also write a decimal point.
_POINT_MONEY = r"[-+(]?\s*(?:(?:US|CA?|AU?|NZ|HK|MX)?\$|[£¥₹]|USD|GBP)\s*-?[0-9]{1,3},[0-9]{3}\)?"
_DECORATED = re.compile(rf"([+-]?)\s*{_SIGN}?\s*([+-]?)([0-9.,][0-9.,' ]*?(?:[eE][+-]?[0-9]+)?)\s*(?:{_SIGN}|(%))?")
_DEGREES = re.compile(
    r"([NSEW-]?)\s*([0-9.,]+)\s*[°º ]?\s*"
    r"(?:(?<=[°º ])([0-9.,]+)\s*['′]?\s*(?:([0-9.,]+)\s*(?:\"|″|''|′′)?)?)?\s*([NSEW]?)"
)
_WRITTEN = {
    "point": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[,' ][0-9]{2,3})*[,' ][0-9]{3})(?:\.([0-9]*))?([eE][+-]?[0-9]+)?"),
    "comma": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+)(?:,([0-9]*))?([eE][+-]?[0-9]+)?"),
}


def unmistakable(number: float) -> str:
    """A number as text in which the point cannot be taken for a thousands separator."""
    text = repr(float(number)).removesuffix(".0")
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


@dataclass(frozen=True)
class _Readings:
    """A column's values under each decimal mark, NaN where a cell cannot be read so."""

    point: np.ndarray
    comma: np.ndarray
    blank: np.ndarray

    @property
    def shown(self) -> set[str]:
        """The marks that some cell can only be read with."""
        point, comma = ~np.isnan(self.point), ~np.isnan(self.comma)
        return {mark for mark, only in (("point", point & ~comma), ("comma", comma & ~point)) if only.any()}

    @property
    def open(self) -> np.ndarray:
        return _differ(self.point, self.comma)


def _differ(point: np.ndarray, comma: np.ndarray) -> np.ndarray:
    """Where both readings are numbers, and not the same."""
    return (point < comma) | (point > comma)


def read_numbers(
    table: pd.DataFrame, columns: Mapping[str, Column], file: str, separator: str | None, chosen: str | None, log: Log
) -> pd.DataFrame:
    """Cells that are no numbers stay text, for the checks to report.

    1,234 is settled by the planner's choice, else by the rest of its column, else by the rest of the file.
    In a comma-separated file, $1,234 has a thousands separator.
    """
    readings = {name: _readings(table[name], column) for name, column in columns.items()}
    in_file = set().union(*(reading.shown for reading in readings.values()))
    priced = {name for name, reading in readings.items() if separator == "," and _is_money(table[name][reading.open])}
    in_file = in_file or ({"point"} if priced else set())
    for name, reading in readings.items():
        cells, mark = table[name], "point"
        if reading.open.any():
            shown = reading.shown or in_file
            example = cells.iat[first := int(reading.open.argmax())]
            if not shown and separator == "," and not cells[reading.open].str.contains(",").any():
                shown = {"point"}
            if len(shown) == 1 and not chosen:
                (mark,) = shown
                if not reading.shown and (mark == "comma" or ("," in example and name not in priced)):
                    message = (
                        f"'{example}' was read as {getattr(reading, mark)[first]:g}, as the other columns suggest."
                    )
                    log.note(message, "If that is wrong, choose the decimal mark.", file, int(table[ROW].iat[first]))
            else:
                options = {key: f"{getattr(reading, key)[first]:g} (decimal {key})" for key in ("point", "comma")}
                text = f"'{example}' can be {reading.point[first]:g} or {reading.comma[first]:g}. Which is meant?"
                question = Question("decimal", text, options, chosen, None, file, int(table[ROW].iat[first]), name)
                mark = log.ask(question) or "point"
        first_try, second_try = (reading.point, reading.comma)[:: 1 if mark == "point" else -1]
        values = np.where(np.isnan(first_try), second_try, first_try)
        unread = np.isnan(values) & ~reading.blank
        table[name] = np.where(unread, cells.to_numpy(object), values.astype(object)) if unread.any() else values
    return table


def figures_in(cells: pd.Series) -> np.ndarray | None:
    """A first look at a column: its values, or None if most of its filled cells are no numbers."""
    reading = _readings(cells, Column("", "number", ""))
    first, second = (reading.point, reading.comma)[:: -1 if reading.shown == {"comma"} else 1]
    values = np.where(np.isnan(first), second, first)
    return values if 2 * np.isfinite(values).sum() > (~reading.blank).sum() else None


def _is_money(cells: pd.Series) -> bool:
    return bool(cells.str.fullmatch(_POINT_MONEY).any())


def _readings(cells: pd.Series, column: Column) -> _Readings:
    codes, distinct = pd.factorize(cells)
    plain = np.asarray(distinct.str.fullmatch(_PLAIN) & ~distinct.str.fullmatch(_EITHER), bool)
    point, comma, blank = np.full(len(distinct), np.nan), np.full(len(distinct), np.nan), np.zeros(len(distinct), bool)
    point[plain] = distinct[plain].astype(float)
    whole = plain & ~np.asarray(distinct.str.contains(".", regex=False), bool)
    comma[whole] = point[whole]
    for position, text in zip(np.flatnonzero(~plain), distinct[~plain].tolist(), strict=True):
        blank[position] = text.casefold() in _BLANKS
        point[position], comma[position] = _both_ways(text, column)
    # Only one of the two readings may be possible: no latitude is in the thousands, and no count has decimals.
    differ = _differ(point, comma)
    for values, other in ((point, comma), (comma, point)):
        if column.maximum is not None:
            values[differ & (np.abs(values) > np.abs(other))] = np.nan
        elif column.kind == "integer":
            values[differ & (values % 1 > 0)] = np.nan
    return _Readings(point[codes], comma[codes], blank[codes])


def _both_ways(text: str, column: Column) -> tuple[float, float]:
    if len(text) > 60:
        return np.nan, np.nan
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("−", "-").replace("’", "'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    if column.name in ("lat", "lon") and (angle := _DEGREES.fullmatch(text.upper())):
        return _angle(angle, "point"), _angle(angle, "comma")
    if column.name.endswith("hours") and (clock := re.fullmatch(r"([0-9]+):([0-5][0-9])(?::00)?", text)):
        return (int(clock[1]) + int(clock[2]) / 60,) * 2
    match = _DECORATED.fullmatch(text.removeprefix("'"))
    if not match or (match[4] and column.maximum != 1 and column.name not in ("growth", "cost_factor")):
        return np.nan, np.nan
    sign = -1 if "-" in match[1] + match[2] else 1
    return sign * _value(match[3], "point", bool(match[4])), sign * _value(match[3], "comma", bool(match[4]))


def _value(digits: str, mark: str, percent: bool = False) -> float:
    match = _WRITTEN[mark].fullmatch(digits)
    if not match or not (match[1] or match[2]):
        return np.nan
    whole = match[1] if match[1].isdigit() else re.sub(r"\D", "", match[1])
    return float(f"{whole}.{match[2] or 0}e{int((match[3] or 'e0')[1:]) - 2 * percent}")


def _angle(match: Any, mark: str) -> float:
    size = sum(_value(part, mark) / 60**place for place, part in enumerate(match.group(2, 3, 4)) if part)
    return -size if {match[1], match[5]} & {"S", "W", "-"} else size
