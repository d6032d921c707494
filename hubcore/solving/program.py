"""A linear or integer program as arrays, and a way to assemble one in blocks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hubcore.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Program:
    """Optimize cost·x + offset, with row_lower ≤ A·x ≤ row_upper. A is stored by compressed columns."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    row_lower: Floats
    row_upper: Floats
    starts: Ints
    rows: Ints
    values: Floats
    offset: float = 0.0
    maximize: bool = False


class ProgramBuilder:
    """Add arrays of variables and rows, and then terms that join them. All arguments broadcast."""

    def __init__(self) -> None:
        self.variable_count = 0
        self.row_count = 0
        self._variables: list[list[np.ndarray]] = []
        self._rows: list[list[np.ndarray]] = []
        self._terms: list[list[np.ndarray]] = []

    def variables(
        self, cost: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf, integer: ArrayLike = False
    ) -> Ints:
        """The new variables' numbers, in the arguments' shape."""
        numbers = _append(self._variables, self.variable_count, cost, lower, upper, integer)
        self.variable_count += numbers.size
        return numbers

    def rows(self, shape: int | tuple[int, ...], lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        """The new rows' numbers, in this shape."""
        numbers = _append(self._rows, self.row_count, np.broadcast_to(lower, shape), upper)
        self.row_count += numbers.size
        return numbers

    def terms(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Terms for the same row and variable add up."""
        _append(self._terms, 0, rows, variables, coefficients)

    def build(self, offset: float = 0.0, maximize: bool = False) -> Program:
        from scipy.sparse import csc_array

        cost, lower, upper, integer = _join(self._variables, (float, float, float, bool))
        row_lower, row_upper = _join(self._rows, (float, float))
        rows, variables, values = _join(self._terms, (np.int32, np.int32, float))
        matrix = csc_array((values, (rows, variables)), shape=(self.row_count, self.variable_count))
        matrix.eliminate_zeros()
        arrays = (cost, lower, upper, integer, row_lower, row_upper, matrix.indptr, matrix.indices, matrix.data)
        return Program(*arrays, offset=offset, maximize=maximize)


def _append(blocks: list[list[np.ndarray]], first: int, *arguments: ArrayLike) -> Ints:
    arrays = np.broadcast_arrays(*arguments)
    blocks.append([array.flatten() for array in arrays])
    return first + np.arange(arrays[0].size).reshape(arrays[0].shape)


def _join(blocks: list[list[np.ndarray]], types: tuple[type, ...]) -> list[np.ndarray]:
    return [np.concatenate([[], *(block[at] for block in blocks)]).astype(kind) for at, kind in enumerate(types)]
