"""Which landmass a point is on. Islands that a road joins are one landmass, and seas and large lakes are water."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.network.travel.sphere import along

DATA = Path(__file__).parent / "data"
CELLS_A_DEGREE = 50
COLUMNS, ROWS = 360 * CELLS_A_DEGREE, 180 * CELLS_A_DEGREE
WATER = 0
# A port, or the centre of a coastal zone, may lie off the shore. These are the distances tried, in cells.
_OFFSHORE = (1, 2, 3, 4, 6, 8, 11, 15, 20, 26, 33, 41, 50, 65, 80)
_SOUNDINGS = 32


@dataclass(frozen=True)
class Land:
    """A grid over the world, read row by row, as runs: the first cell of each, and its landmass."""

    first: Ints
    landmass: Ints

    def under(self, points: Floats) -> Ints:
        return self.landmass[np.searchsorted(self.first, cell_of(points), side="right") - 1]

    def nearest(self, points: Floats) -> Ints:
        """The landmass under each point or close by, and `WATER` on the open sea."""
        found, turn = self.under(points), np.linspace(0, 2 * np.pi, 32, endpoint=False)
        for cells in _OFFSHORE:
            if not len(wet := np.flatnonzero(found == WATER)):
                break
            ring = self.under(points[wet, None] + cells / CELLS_A_DEGREE * np.c_[np.cos(turn), np.sin(turn)])
            found[wet] = ring[np.arange(len(wet)), (ring != WATER).argmax(axis=1)]
        return found

    def dry(self, starts: Floats, ends: Floats) -> Bools:
        """Whether the straight line between each start and end stays on land."""
        shares, dry = (np.arange(_SOUNDINGS) + 0.5) / _SOUNDINGS, np.empty(len(starts), bool)
        for first in range(0, len(starts), 20_000):
            block = slice(first, first + 20_000)
            dry[block] = (self.under(along(starts[block, None], ends[block, None], shares)) != WATER).all(axis=1)
        return dry


def cell_of(points: Floats) -> Ints:
    column = np.floor((points[..., 0] + 180) * CELLS_A_DEGREE).astype(np.int64) % COLUMNS
    return np.floor((points[..., 1] + 90) * CELLS_A_DEGREE).astype(np.int64).clip(0, ROWS - 1) * COLUMNS + column


@cache
def bundled_land() -> Land:
    with np.load(DATA / "land.npz") as arrays:
        return Land(np.cumsum(arrays["steps"], dtype=np.int64), arrays["landmass"].astype(np.int64))
