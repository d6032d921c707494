"""The assignment problem by shortest augmenting paths.

SciPy's solver can neither start from the last dual values, nor be called from a kernel, nor be stopped, and the
relaxation solves thousands of nearly equal problems.
"""

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints

# A power of two, above the most loads.
_TAKEN = 4096


@njit(cache=True, nogil=True)
def assign(cost: Floats, column_price: Floats, column_of: Ints, halt: Ints) -> bool:
    """Give a column to each row whose `column_of` is -1, at least total cost. False if impossible, or if halted.

    A row that has a column must find it cheapest in `cost - column_price`. This stays true of all rows.
    For each free row, Dijkstra's method finds the cheapest way to shift rows along to a free column. `reach` is the
    distance to each column not yet settled, and `previous` the row that it is reached from. A settled column has
    an `open_price` of minus infinity, which keeps it out of reach without a branch.
    """
    size = len(cost)
    row_of, previous, order = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    reach, final, open_price, tag = np.empty(size), np.empty(size), np.empty(size), np.empty(size, np.int64)
    for column in range(size):
        row_of[column], tag[column] = -1, column
    for row in range(size):
        if column_of[row] >= 0:
            row_of[column_of[row]], tag[column_of[row]] = row, column_of[row] + _TAKEN
    for start in range(size):
        if column_of[start] >= 0:
            continue
        if halt[0]:
            return False
        cheapest = np.inf
        for column in range(size):
            reach[column], open_price[column] = np.inf, column_price[column]
            length = cost[start, column] - column_price[column]
            cheapest = length if length < cheapest else cheapest
        if cheapest == np.inf:
            return False
        row, offset, settled, column, least = start, -cheapest, 0, -1, 0.0
        while row >= 0:
            column = _relax_and_pick(cost[row], offset, row, open_price, reach, previous, tag)
            least = reach[column]
            if least == np.inf:
                return False
            order[settled], final[settled], settled = column, least, settled + 1
            reach[column], open_price[column], row = np.inf, -np.inf, row_of[column]
            if row >= 0:
                offset = least - cost[row, column] + column_price[column]
        # These prices make every step of the path a cheapest one, and no reduced cost negative.
        for at in range(settled):
            column_price[order[at]] -= least - final[at]
        tag[column] += _TAKEN
        while column >= 0:
            row = previous[column]
            row_of[column] = row
            column_of[row], column = column, column_of[row]
    return True


@njit(cache=True, nogil=True, inline="always")
def _relax_and_pick(
    cost: Floats, offset: float, row: int, open_price: Floats, reach: Floats, previous: Ints, tag: Ints
) -> int:
    """Reach on from one row, and return the nearest column, a free one if several tie.

    Floats from zero up are in the order of their bits. With a column's tag in the lowest bits, one minimum over
    integers, which compiles to vector instructions, finds both. It may miss by a share of 1e-11.
    """
    for column in range(len(cost)):
        length = offset + cost[column] - open_price[column]
        length = length if length > 0.0 else 0.0
        nearer = length < reach[column]
        previous[column] = row if nearer else previous[column]
        reach[column] = length if nearer else reach[column]
    bits, least = reach.view(np.int64), np.iinfo(np.int64).max
    for column in range(len(cost)):
        least = min(least, bits[column] & -2 * _TAKEN | tag[column])
    return least & (_TAKEN - 1)
