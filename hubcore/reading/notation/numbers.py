"""Read numbers as people write them: decimal commas, thousands separators, currency signs, shares and degrees."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubcore.network.checks.findings import ROW
from hubcore.network.schema import Column
from hubcore.reading.choices import Question
from hubcore.reading.files.grid import ERRORS
from hubcore.reading.log import Log
from hubcore.reading.notation.measures import degrees_in, hours_in

_PLAIN = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
_EITHER = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "<na>", "\\n"}
_SIGN = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺]|USD|EUR|GBP|CAD|MXN|BRL|COP|INR|CHF|PLN|SEK|NOK|DKK|CNY|JPY|AUD|Rs\.?|zł|kr\.?)"
# Those who write these signs before a sum also write a decimal point.
_POINT_MONEY = r"[-+(]?\s*(?:(?:US|CA?|AU?|NZ|HK|MX)?\$|[£¥₹]|USD|GBP)\s*-?[0-9]{1,3},[0-9]{3}\)?"
_DECORATED = re.compile(rf"([+-]?)\s*{_SIGN}?\s*([+-]?)([0-9.,][0-9.,' ]*?(?:[eE][+-]?[0-9]+)?)\s*(?:{_SIGN}|(%))?")
_WRITTEN = {
    "point": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[,' ][0-9]{2,3})*[,' ][0-9]{3})(?:\.([0-9]*))?([eE][+-]?[0-9]+)?"),
    "comma": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+)(?:,([0-9]*))?([eE][+-]?[0-9]+)?"),
}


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
    table: pd.DataFrame,
    columns: Mapping[str, Column],
    file: str,
    separator: str | None,
    chosen: str | None,
    log: Log,
    prices: Collection[str] = (),
) -> pd.DataFrame:
    """Cells that are no numbers stay text, for the checks to report.

    1,234 is settled by the planner's choice, else by the rest of its column, else by the rest of the file.
    In a comma-separated file, $1,234 has a thousands separator, and so it is assumed to have in `prices` for a load.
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
                assumed = ("point" if "," in example else "comma") if name in prices else None
                question = Question("decimal", text, options, chosen, assumed, file, int(table[ROW].iat[first]), name)
                mark = log.ask(question) or "point"
        first_try, second_try = (reading.point, reading.comma)[:: 1 if mark == "point" else -1]
        values = np.where(np.isnan(first_try), second_try, first_try)
        unread = np.isnan(values) & ~reading.blank
        table[name] = np.where(unread, cells.to_numpy(object), values.astype(object)) if unread.any() else values
    return table


def figures_in(cells: pd.Series) -> np.ndarray | None:
    """A first look at a column: its values, or None if most of its filled cells are no numbers."""
    reading = _readings(cells, Column("", "number", ""))
    # Where nothing shows the mark, 28.400 is more likely thousands than a figure with three decimals.
    thousands = not reading.shown and reading.open.any() and "." in cells.iat[int(reading.open.argmax())]
    first, second = (reading.point, reading.comma)[:: -1 if reading.shown == {"comma"} or thousands else 1]
    values = np.where(np.isnan(first), second, first)
    values[np.isinf(values)] = np.nan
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
        blank[position] = text.casefold() in _BLANKS or text in ERRORS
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
    axis = column.name.rpartition("_")[2]
    if axis in ("lat", "lon") and not re.fullmatch("[+-]?[0-9]*[.,]?[0-9]*", text):
        return (degrees_in(text, axis),) * 2
    if axis in ("hours", "minutes") and not np.isnan(hours := hours_in(text)):
        return (hours * (60 if axis == "minutes" else 1),) * 2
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
