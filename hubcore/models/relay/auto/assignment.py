"""The assignment problem by shortest augmenting paths.

SciPy's solver can neither start from the last dual values, nor be called from a kernel, nor be stopped, and the
relaxation solves thousands of nearly equal problems.
"""

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints


@njit(cache=True, nogil=True)
def assign(cost: Floats, column_price: Floats, column_of: Ints, halt: Ints) -> bool:
    """Give a column to each row whose `column_of` is -1, at least total cost. False if impossible, or if halted.

    A row that has a column must find it cheapest in `cost - column_price`. This stays true of all rows.
    """
    size = len(cost)
    row_of = np.full(size, -1)
    for row in range(size):
        if column_of[row] >= 0:
            row_of[column_of[row]] = row
    reach, previous, order = np.empty(size), np.empty(size, np.int64), np.empty(size, np.int64)
    for start in range(size):
        if column_of[start] >= 0:
            continue
        if halt[0]:
            return False
        for column in range(size):
            reach[column], order[column] = np.inf, column
        row, offset, settled, column, least = start, 0.0, 0, -1, 0.0
        while row >= 0:
            least, nearest = np.inf, -1
            for at in range(settled, size):
                column = order[at]
                length = offset + cost[row, column] - column_price[column]
                if length < reach[column]:
                    reach[column], previous[column] = length, row
                if reach[column] < least or (reach[column] == least and row_of[column] < 0):
                    least, nearest = reach[column], at
            if least == np.inf:
                return False
            column = order[nearest]
            order[nearest], order[settled] = order[settled], column
            settled += 1
            row = row_of[column]
            if row >= 0:
                offset = least - cost[row, column] + column_price[column]
        for at in range(settled):
            column_price[order[at]] -= least - reach[order[at]]
        while column >= 0:
            row = previous[column]
            row_of[column] = row
            column_of[row], column = column, column_of[row]
    return True
