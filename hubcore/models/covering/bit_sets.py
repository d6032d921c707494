"""Coverage and gains over bit sets of lanes. A word holds 64 lanes.

Hubs are numbered as candidates, and `free` is the availability of each of `hubs`. A set of hubs gives few distinct
chances, so the lanes at or above each are a bit set too. A gain then visits only the lanes that a route can improve.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros

from hubcore.arrays import Floats, Ints

_ONE = np.uint64(1)


class LaneSets(NamedTuple):
    """Row `slot[k, m]` of `bits` has the lanes that k and m cover only together, or that k covers alone if m is k."""

    bits: Ints
    slot: Ints
    volume: Floats


class Covered(NamedTuple):
    """What some hubs cover: its `value`, each lane's `chance`, and the distinct chances as `levels` from the top.

    Row i + 1 of `above` has the lanes at the i-th level or higher, and row 0 is empty.
    """

    hubs: Ints
    free: Floats
    value: float
    chance: Floats
    levels: Floats
    above: Ints


@njit(cache=True, nogil=True)
def mark(bits: Ints, slot: Ints, offset: int, starts: Ints, first: Ints, second: Ints) -> None:
    """Set the bits of a block of routes. A pair is credited only with lanes that neither hub covers alone."""
    alone = np.full(len(slot), -1)
    for at in range(len(starts) - 1):
        word, bit = (offset + at) // 64, _ONE << np.uint64((offset + at) % 64)
        for route in range(starts[at], starts[at + 1]):
            if first[route] == second[route]:
                alone[first[route]] = at
        for route in range(starts[at], starts[at + 1]):
            k, m = first[route], second[route]
            if k == m or (alone[k] != at and alone[m] != at):
                bits[slot[k, m], word] |= bit


@njit(cache=True, nogil=True)
def descending(values: Floats) -> Ints:
    """A stable order from the largest down. The lists are short, and NumPy's sorts are slow to compile."""
    order = np.empty(len(values), np.int64)
    for item in range(len(values)):
        at = item
        while at and values[order[at - 1]] < values[item]:
            order[at] = order[at - 1]
            at -= 1
        order[at] = item
    return order


@njit(cache=True, nogil=True)
def cover(sets: LaneSets, hubs: Ints, free: Floats) -> Covered:
    bits, slot, volume = sets
    count = len(hubs) * (len(hubs) + 1) // 2
    products, rows = np.empty(count), np.empty(count, np.int64)
    for k in range(len(hubs)):
        for m in range(k + 1):
            at = k * (k + 1) // 2 + m
            products[at], rows[at] = free[k] * (free[m] if m < k else 1.0), slot[hubs[k], hubs[m]]
    levels, above = np.empty(count), np.zeros((count + 1, bits.shape[1]), np.uint64)
    chance, value, used = np.zeros(len(volume)), 0.0, 0
    # From the likeliest route down, so the first to reach a lane is its best.
    for at in descending(products):
        before = used
        if not used or products[at] < levels[used - 1]:
            levels[used] = products[at]
            used += 1
        weight = 0.0
        for word in range(bits.shape[1]):
            new = bits[rows[at], word] & ~above[before, word]
            above[used, word] = above[before, word] | new
            while new:
                lane = 64 * word + np.int64(trailing_zeros(new))
                chance[lane] = products[at]
                weight += volume[lane]
                new &= new - _ONE
        value += weight * products[at]
    return Covered(hubs, free, value, chance, levels[:used], above)


@njit(cache=True, nogil=True, inline="always")
def _level(levels: Floats, product: float) -> int:
    """The row of `above` with the lanes that a route of this availability cannot improve."""
    row = 0
    while row < len(levels) and levels[row] >= product:
        row += 1
    return row


@njit(cache=True, nogil=True, inline="always")
def _gain(lanes: np.uint64, word: int, volume: Floats, chance: Floats, product: float, floor: float) -> float:
    gain = 0.0
    while lanes:
        lane = 64 * word + np.int64(trailing_zeros(lanes))
        gain += volume[lane] * (product - max(chance[lane], floor))
        lanes &= lanes - _ONE
    return gain


@njit(cache=True, nogil=True)
def hub_gains(sets: LaneSets, covered: Covered, pool: Ints, offered: Floats) -> tuple[Floats, Ints]:
    """What each candidate of the pool would add to these hubs, and the lanes that it would then reach.

    `offered` is every candidate's availability.
    """
    (bits, slot, volume), (hubs, free, _, chance, levels, above) = sets, covered
    gains, reached = np.zeros(len(pool)), np.zeros((len(pool), bits.shape[1]), np.uint64)
    partners = descending(free)
    for at, hub in enumerate(pool):
        # Alone, and then with each open hub from the freest down, so that each lane counts once, at its best.
        for turn in range(-1, len(hubs)):
            row = slot[hub, hub if turn < 0 else hubs[partners[turn]]]
            product = offered[hub] * (1.0 if turn < 0 else free[partners[turn]])
            settled, gain = _level(levels, product), 0.0
            for word in range(bits.shape[1]):
                new = bits[row, word] & ~reached[at, word]
                reached[at, word] |= new
                gain += _gain(new & ~above[settled, word], word, volume, chance, product, 0.0)
            gains[at] += gain
    return gains, reached


@njit(cache=True, nogil=True)
def pair_gain(
    lanes: Ints, volume: Floats, covered: Covered, one: Ints, other: Ints, product: float, floor: float
) -> float:
    """At most what a pair adds beyond its hubs' own gains, which lift the lanes `one` and `other` to `floor`."""
    _, _, _, chance, levels, above = covered
    settled, gain = _level(levels, product), 0.0
    for word in range(len(lanes)):
        open_lanes, reached = lanes[word] & ~above[settled, word], one[word] | other[word]
        gain += _gain(open_lanes & ~reached, word, volume, chance, product, 0.0)
        if product > floor:
            gain += _gain(open_lanes & reached, word, volume, chance, product, floor)
    return gain
