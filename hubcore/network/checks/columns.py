"""Give one column the type that the schema declares, and find the cells that do not fit it."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from hubcore.arrays import Floats
from hubcore.errors import did_you_mean
from hubcore.network.checks.findings import Findings
from hubcore.network.schema import Column

_INVISIBLE = re.compile("[\u200b\u2060\ufeff\ufffe\uffff\ud800-\udfff]")
_BREAKS = re.compile("[\x00-\x1f\x7f-\xa0\u2028\u2029]+")
_TRUE = {"true", "t", "yes", "y", "1", "x", "wahr", "ja", "vrai", "oui", "verdadero", "si", "sí", "sim"}
_FALSE = {"false", "f", "no", "n", "0", "falsch", "nein", "faux", "non", "falso", "não"}
_USUAL_WORDS = {
    **dict.fromkeys(("truck", "highway", "lorry"), "road"),
    **dict.fromkeys(("train", "railway", "railroad"), "rail"),
    **dict.fromkeys(("full", "laden", "load"), "loaded"),
    "empties": "empty",
}
# Beyond this, products of volumes, distances and prices lose whole units, and a figure is surely a slip.
_LARGEST = 1e15


def tidy(value: Any) -> str:
    """A cell as text on one line, without padding, and with each accent written one way."""
    text = repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _BREAKS.sub(" ", _INVISIBLE.sub("", text)))
    return text.strip()


def keyword(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().removesuffix(".") or text


def as_text(cells: pd.Series) -> Any:
    """An array of tidy text, with "" for a blank."""
    codes, distinct = pd.factorize(cells)
    return pd.array([*map(tidy, distinct.tolist()), ""], dtype="str").take(codes)


def typed_column(cells: pd.Series, column: Column, findings: Findings) -> Any:
    """Booleans come back as 1, 0 or NaN, since what a blank means depends on the row."""
    if column.kind in ("number", "integer"):
        return _numbers(cells, column, findings)
    text = as_text(cells)
    if column.required:
        findings.fault(text == "", column.name, "The cell is blank.", f"Fill in the {column.name}, or delete the row.")
    if column.kind == "boolean":
        return _booleans(text, column, findings)
    return _choices(text, column, findings) if column.choices else text


def _booleans(text: Any, column: Column, findings: Findings) -> Floats:
    words = [keyword(word).removesuffix(".0") for word in text.tolist()]
    values = np.array([1.0 if word in _TRUE else 0.0 if word in _FALSE else np.nan for word in words])
    unclear = np.isnan(values) & (text != "")
    findings.fault(unclear, column.name, lambda row: f"'{text[row]}' is neither yes nor no.", "Write true or false.")
    return values


def _choices(text: Any, column: Column, findings: Findings) -> Any:
    codes, distinct = pd.factorize(text)
    words = [_USUAL_WORDS.get(word, word) for word in map(keyword, distinct)]
    findings.fault(
        np.array([word not in ("", *column.choices) for word in words], bool)[codes],
        column.name,
        lambda row: f"'{text[row]}' is not {' or '.join(column.choices)}.",
        lambda row: did_you_mean(text[row], column.choices) or "Correct it, or filter such rows out.",
    )
    return pd.array(words, dtype="str").take(codes)


def _numbers(cells: pd.Series, column: Column, findings: Findings) -> Floats:
    name = column.name
    if pd.api.types.is_numeric_dtype(cells):
        values = cells.to_numpy(float, na_value=np.nan, copy=True)
        blank = np.isnan(values)
    elif name == "day" and pd.api.types.is_datetime64_any_dtype(cells):
        values = (cells.dt.normalize() - cells.dt.normalize().min()).dt.days.to_numpy(float) + 1
        blank = np.isnan(values)
    else:
        text = as_text(cells)
        codes, distinct = pd.factorize(text)
        values, blank = np.array([_number(cell) for cell in distinct.tolist()], float)[codes], text == ""
        what = "a day's number or a date" if name == "day" else "a number"
        wrong = np.isnan(values) & ~blank
        findings.fault(wrong, name, lambda row: f"'{text[row][:60]}' is not {what}.", "Write it in digits alone.")
    if column.required:
        findings.fault(blank, name, "The cell is blank.", f"Fill in the {name}, or delete the row.")
    huge = np.abs(values) > _LARGEST
    findings.fault(huge, name, lambda row: f"{values[row]:g} is too large.", "Check the figure and its unit.")
    values[huge] = np.nan
    _check_range(values, column, findings)
    return values + 0.0


def _number(text: str) -> float:
    try:
        return np.nan if "_" in text else float(text)
    except ValueError:
        return np.nan


def _check_range(values: Floats, column: Column, findings: Findings) -> None:
    def refuse(rows: Any, reason: str, remedy: str) -> None:
        findings.fault(rows, column.name, lambda row: f"{values[row]:.12g} is {reason}.", remedy)

    hint = (
        "Give degrees, and check that latitude and longitude are not swapped." if column.name in ("lat", "lon") else ""
    )
    if column.minimum is not None:
        refuse(values < column.minimum, f"below {column.minimum:g}", hint or f"Give {column.minimum:g} or more.")
    if column.above is not None:
        refuse(values <= column.above, f"not above {column.above:g}", "Give a larger figure, or leave it blank.")
    if column.maximum is not None:
        refuse(values > column.maximum, f"above {column.maximum:g}", hint or "Write a share as 0.25 or as 25%.")
    if column.kind == "integer":
        refuse(values % 1 > 0, "not a whole number", "Round it.")
