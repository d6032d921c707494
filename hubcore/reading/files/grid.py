"""The cells of a text file, a sheet or a map layer, before anything is known about what they mean."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from hubcore.arrays import Ints
from hubcore.errors import InputError, Problem
from hubcore.network import limits

WIDEST_LIST = 300
# What a workbook shows in a cell whose formula failed, and our mark for one that was never calculated.
UNCALCULATED = "#UNCALCULATED"
ERRORS = frozenset(
    [
        UNCALCULATED,
        "#N/A",
        "#REF!",
        "#DIV/0!",
        "#VALUE!",
        "#NAME?",
        "#NUM!",
        "#NULL!",
        "#SPILL!",
        "#CALC!",
        "#ERROR!",
        "#NV",
        "#WERT!",
        "#BEZUG!",
        "#ZAHL!",
        "#N/D",
        "#VALEUR!",
        "#¡VALOR!",
        "#¡REF!",
        "#¡DIV/0!",
    ]
)
_BATCH_CELLS = 200_000


class Merged(NamedTuple):
    """A cell that spans rows, which are numbered as in the file."""

    column: int
    first_row: int
    last_row: int


@dataclass(frozen=True)
class Grid:
    """All cells lie in one series, so that long and wide files alike are cleaned in a single pass.

    `where[row, column]` is a cell's position in `cells`. Empty rows are gone, `rows` has the others' numbers in the
    file, and `lengths` how many cells each was written with. `separator` is None where cells were not text.
    """

    file: str
    title: str
    cells: pd.Series
    where: Ints
    filled: np.ndarray
    rows: Ints
    lengths: Ints
    separator: str | None = None
    merged: tuple[Merged, ...] = ()

    def take(self, where: Ints) -> pd.Series:
        return pd.Series(self.cells.array.take(where))

    def row(self, position: int) -> list[str]:
        return self.take(self.where[position]).tolist()

    def pointing(self, where: Ints) -> "Grid":
        """The same cells, laid out otherwise."""
        return replace(self, where=where, filled=(self.cells != "").to_numpy()[where])

    def with_column(self, codes: Ints, texts: Sequence[str]) -> "Grid":
        """One more column at the end, whose cell in each row is `texts[code]`."""
        cells = _joined([self.cells, pd.Series(texts, dtype="str")])
        return replace(self, cells=cells).pointing(np.column_stack([self.where, (codes + len(self.cells))]))


def _joined(parts: list[pd.Series]) -> pd.Series:
    """In one block of memory, since taking cells from several blocks copies them all each time."""
    chunks = pa.chunked_array(pd.concat(parts, ignore_index=True).array.__arrow_array__())
    return pd.Series(chunks.combine_chunks(), dtype="str")


def grid_of_columns(file: str, title: str, columns: list[pd.Series], separator: str | None = None) -> Grid:
    """Each column starts with its header, and all are equally long."""
    height = len(columns[0])
    check_size(file, height, height * len(columns))
    cells = _joined([column.str.strip() for column in columns])
    where = np.arange(len(cells), dtype=np.int32).reshape(len(columns), height).T
    filled = (cells != "").to_numpy()[where]
    kept = np.flatnonzero(filled.any(axis=1))
    return Grid(file, title, cells, where[kept], filled[kept], kept + 1, np.full(len(kept), len(columns)), separator)


def grid_of(
    file: str, title: str, rows: Iterable[Sequence[str]], separator: str | None = None, first_row: int = 1
) -> Grid:
    parts: list[pd.Series] = []
    batch: list[str] = []
    counts, total = [], 0
    for row in rows:
        batch += row
        counts.append(len(row))
        if len(batch) > _BATCH_CELLS or len(counts) > 2 * limits.ROWS:
            total += len(batch)
            check_size(file, len(counts), total)
            parts.append(pd.Series(batch, dtype="str").str.strip())
            batch = []
    cells = _joined([*parts, pd.Series([*batch, ""], dtype="str").str.strip()])
    parts.clear()
    filled = (cells != "").to_numpy()
    lengths = np.array(counts, np.int32)
    starts = np.cumsum(lengths, dtype=np.int32) - lengths
    before = np.r_[0, np.cumsum(filled, dtype=np.int32)]
    kept = np.flatnonzero(before[starts + lengths] > before[starts])
    # Far to the right, a header or a stray cell with nothing above or below it is no column.
    longest = np.sort(np.r_[0, 0, lengths[kept]])[-2:]
    columns = np.arange(min(longest[1], max(longest[0], WIDEST_LIST)), dtype=np.int32)
    check_size(file, len(kept), len(kept) * len(columns))
    where = np.where(columns < lengths[kept, None], starts[kept, None] + columns, np.int32(len(cells) - 1))
    return Grid(file, title, cells, where, filled[where], kept + first_row, lengths[kept], separator)


def check_size(file: str, rows: int, cells: int) -> None:
    # A header and titles come on top of a table's rows.
    if rows > limits.ROWS + 100 or cells > limits.CELLS:
        message = f"It is over the limit of {limits.ROWS:,} rows or {limits.CELLS:,} cells."
        raise InputError(Problem(message, limits.SHRINK, file))
