"""For each lane, the hub pairs worth considering: the search that hub models share.

A lane is routed origin → k → m → destination. Once both hubs are open it takes the cheaper direction, so each pair
is listed once. A pair is left out if one of its hubs alone is no dearer, since opening the pair opens that hub too.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.solving.control import Control

_BLOCK_ROUTES = 2_000_000


def weighted(factor: float, lengths: Floats) -> Floats:
    """The product, except that a missing connection stays missing when the factor is zero."""
    return np.multiply(factor, lengths, out=np.full(lengths.shape, np.inf), where=np.isfinite(lengths))


class Legs(NamedTuple):
    """A route costs `collect[origin, k] + between[k, m] + deliver[destination, m]`, and infinity bars a leg.

    The diagonal of `between` is what a route through one hub adds.
    """

    collect: Floats
    between: Floats
    deliver: Floats


@dataclass(frozen=True)
class Routes:
    """Lane f has the routes `starts[f]` to `starts[f + 1]`. One through a single hub has `first == second`."""

    starts: Ints
    first: Ints
    second: Ints
    cost: Floats

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def lane(self) -> Ints:
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))


def route_blocks(
    legs: Legs, origin: Ints, destination: Ints, ceiling: Floats, control: Control[Any]
) -> Iterator[tuple[int, Routes]]:
    """The routes that cost at most each lane's ceiling, a block of lanes at a time, with the block's first lane.

    Blocks bound the memory in use, and let the time limit end the listing.
    """
    hubs = len(legs.between)
    pairs = max(hubs * (hubs + 1) // 2, 1)
    step = max(_BLOCK_ROUTES // pairs, 1)
    arrays = [np.array(part, float, order="C") for part in (legs.collect, legs.between, legs.between.T, legs.deliver)]
    finite_ceiling = np.minimum(ceiling, np.finfo(float).max)
    room = min(step, len(origin)) * pairs
    first, second, cost = np.empty(room, np.int16), np.empty(room, np.int16), np.empty(room)
    for start in range(0, len(origin), step):
        control.check()
        block = slice(start, start + step)
        ends = np.array([origin[block], destination[block]], np.int64)
        starts = _list_routes(*arrays, ends, finite_ceiling[block], first, second, cost)
        listed = slice(starts[-1])
        yield start, Routes(starts, first[listed].copy(), second[listed].copy(), cost[listed].copy())


@njit(cache=True, nogil=True)
def _list_routes(
    collect: Floats,
    between: Floats,
    reverse: Floats,
    deliver: Floats,
    ends: Ints,
    ceiling: Floats,
    first: Ints,
    second: Ints,
    cost: Floats,
) -> Ints:
    hubs = len(between)
    starts = np.zeros(len(ceiling) + 1, np.int64)
    near, alone = np.empty(hubs, np.int64), np.empty(hubs)
    count = 0
    for lane in range(len(ceiling)):
        into, out_of, most = collect[ends[0, lane]], deliver[ends[1, lane]], ceiling[lane]
        reachable = 0
        for hub in range(hubs):
            if min(into[hub], out_of[hub]) <= most:
                near[reachable], alone[hub] = hub, into[hub] + between[hub, hub] + out_of[hub]
                reachable += 1
        for at in range(reachable):
            k = near[at]
            if alone[k] <= most:
                first[count], second[count], cost[count] = k, k, alone[k]
                count += 1
            for m in near[at + 1 : reachable]:
                forward, backward = into[k] + between[k, m] + out_of[m], into[m] + reverse[k, m] + out_of[k]
                cheaper = min(forward, backward)
                # Written always and kept by counting, since a branch here would be mispredicted half the time.
                first[count] = k if forward <= backward else m
                second[count] = m if forward <= backward else k
                cost[count] = cheaper
                count += (cheaper <= most) & (cheaper < min(alone[k], alone[m]))
        starts[lane + 1] = count
    return starts
