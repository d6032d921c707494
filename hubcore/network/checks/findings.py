"""Collect the faults and notices of one table, each with its place in the user's file."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from hubcore.arrays import Bools
from hubcore.errors import Problem

# A reader adds these columns to say where each row came from. CELL is the column of a value taken from a matrix.
FILE, ROW, CELL = PLACE = ("@file", "@row", "@cell")
LISTED = 20

Wording = str | Callable[[int], str]


class Findings:
    """Rows are given by position. Without a reader's columns, they count from 1 in the table as it was given."""

    def __init__(self, file: str, table: pd.DataFrame) -> None:
        self.file = file
        self.faults: list[Problem] = []
        self.notices: list[Problem] = []
        self._table = table

    def row(self, position: int) -> int | None:
        return (int(self._table[ROW].iat[position]) or None) if ROW in self._table else int(position) + 1

    def at(self, position: int, column: str | None, message: str, remedy: str = "") -> Problem:
        file = self._table[FILE].iat[position] if FILE in self._table else self.file
        if CELL in self._table and column != "origin" and isinstance(cell := self._table[CELL].iat[position], str):
            column = cell
        return Problem(message, remedy, file, self.row(position), column)

    def fault(self, rows: Bools, column: str | None, message: Wording, remedy: Wording) -> None:
        self.faults += self._each(rows, column, message, remedy, LISTED)

    def notice(self, rows: Bools, column: str | None, message: Wording, remedy: Wording) -> None:
        self.notices += self._each(rows, column, message, remedy, 5)

    def _each(self, rows: Bools, column: str | None, message: Wording, remedy: Wording, most: int) -> list[Problem]:
        """A problem for each row, and past `most`, one that counts the rest."""
        positions = np.flatnonzero(rows)
        listed = positions if len(positions) <= most + 1 else positions[:most]
        found = [
            self.at(
                position, column, *(text if isinstance(text, str) else text(position) for text in (message, remedy))
            )
            for position in listed
        ]
        if rest := len(positions) - len(listed):
            found.append(self.at(positions[most], column, f"{rest:,} more rows, from this one on, have that problem."))
        return found


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quoted(texts: list[str], most: int = 3) -> str:
    """The first few texts in quotes, and how many more there are."""
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(f"'{text[:60]}'" for text in texts[:most]) + rest
