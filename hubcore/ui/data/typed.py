"""Numbers in an editable grid are text, since the grid's own number cells refuse a comma without a word."""

from collections.abc import Mapping

import pandas as pd

from hubcore.errors import InputError, Problem
from hubcore.network.checks.findings import ROW
from hubcore.network.schema import Column
from hubcore.reading.log import Log
from hubcore.reading.notation.numbers import read_numbers

HOW = "Numbers may have commas: 25,000 is 25000, and 1500,5 is 1500.5."


def as_shown(table: pd.DataFrame, columns: Mapping[str, Column]) -> pd.DataFrame:
    return table.assign(**{name: _texts(table[name]) for name in columns})


def _texts(cells: pd.Series) -> pd.Series:
    return cells.map("{:.12g}".format, na_action="ignore").astype("str").where(cells.notna(), "")


def as_typed(edited: pd.DataFrame, start: pd.DataFrame, columns: Mapping[str, Column], key: str) -> pd.DataFrame:
    """The grid with numbers again. Rows are those of `start` with the same `key`, and an untouched cell stays exact.

    Where both marks make sense, as in 25,000, the decimal mark is the point, which the grid itself shows.
    """
    before = start.drop_duplicates(key).set_index(key).reindex(edited[key]).set_axis(edited.index)
    shown, numbers = as_shown(before, columns), {}
    for name, column in columns.items():
        texts = edited[name].fillna("").astype("str").str.strip()
        typed = texts[texts != shown[name]]
        numbers[name] = before[name].astype(float)
        numbers[name].loc[typed.index] = typed.map({text: as_number(text, column) for text in set(typed)}).astype(float)
    return edited.assign(**numbers)


def as_values(typed: pd.Series, start: pd.Series, column: Column, label: str) -> pd.Series:
    """One column as numbers within its limits. Text that `start` showed keeps its exact value."""
    texts, known = typed.fillna("").astype("str").str.strip(), dict(zip(_texts(start), start, strict=True))
    for text in sorted(set(texts) - set(known)):
        known[text] = value = as_number(text, column, label)
        if column.minimum is not None and value < column.minimum:
            raise InputError(Problem(f"{label} cannot be {text}.", f"The least is {column.minimum:g}."))
        if column.maximum is not None and value > column.maximum:
            raise InputError(Problem(f"{label} cannot be {text}.", f"The most is {column.maximum:g}."))
        if column.kind == "integer" and value % 1 > 0:
            raise InputError(Problem(f"{label} cannot be {text}.", "Give a whole number."))
    return texts.map(known).astype(float)


def as_number(text: str, column: Column, label: str = "") -> float:
    cell = pd.DataFrame({column.name: pd.array([text], dtype="str"), ROW: [1]})
    value = read_numbers(cell, {column.name: column}, "", None, "point", Log())[column.name].iloc[0]
    if isinstance(value, str):
        raise InputError(
            Problem(
                f"'{text[:60]}' under {label or column.name} is not a number.", "Type it in digits, such as 1500.5."
            )
        )
    return float(value)
