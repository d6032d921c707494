"""The cells of a text file, a sheet or a map layer, before anything is known about what they mean."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcore.arrays import Ints
from hubcore.errors import InputError, Problem
from hubcore.network import limits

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
            _check_size(file, len(counts), total)
            parts.append(pd.Series(batch, dtype="str"))
            batch = []
    cells = pd.concat([*parts, pd.Series([*batch, ""], dtype="str")], ignore_index=True).str.strip()
    filled = (cells != "").to_numpy()
    lengths = np.array(counts, np.int32)
    starts = np.cumsum(lengths, dtype=np.int32) - lengths
    before = np.r_[0, np.cumsum(filled, dtype=np.int32)]
    kept = np.flatnonzero(before[starts + lengths] > before[starts])
    columns = np.arange(lengths[kept].max(initial=0), dtype=np.int32)
    _check_size(file, len(kept), len(kept) * len(columns))
    where = np.where(columns < lengths[kept, None], starts[kept, None] + columns, np.int32(len(cells) - 1))
    return Grid(file, title, cells, where, filled[where], kept + first_row, lengths[kept], separator)


def _check_size(file: str, rows: int, cells: int) -> None:
    # A header and titles come on top of a table's rows.
    if rows > limits.ROWS + 100 or cells > limits.CELLS:
        message = f"It is over the limit of {limits.ROWS:,} rows or {limits.CELLS:,} cells."
        raise InputError(Problem(message, limits.SHRINK, file))
