"""Each lane's cheapest route through given hubs, by plain comparison. The evaluator uses it, and no search does."""

from typing import NamedTuple

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.solving.hub_pairs import Legs

_BLOCK_CELLS = 2_000_000


class Cheapest(NamedTuple):
    """By lane. `first` and `second` number the hubs as the legs do, and are -1 where the cost is infinite."""

    cost: Floats
    first: Ints
    second: Ints


def cheapest_routes(legs: Legs, origin: Ints, destination: Ints, join: np.ufunc = np.add) -> Cheapest:
    """Find the cheapest way from each origin to each last hub, and then add the delivery.

    With `np.maximum` as `join`, a route costs as much as its dearest leg.
    """
    hubs = len(legs.between)
    best = Cheapest(np.full(len(origin), np.inf), np.full(len(origin), -1), np.full(len(origin), -1))
    if not hubs:
        return best
    origins, row = np.unique(origin, return_inverse=True)
    collect = legs.collect[origins]
    to_last, through = np.full(collect.shape, np.inf), np.zeros(collect.shape, np.int64)
    for k in np.flatnonzero(np.isfinite(collect).any(axis=0)):
        near = np.flatnonzero(np.isfinite(collect[:, k]))
        cost = join(collect[near, k, None], legs.between[k])
        through[near] = np.where(cost < to_last[near], k, through[near])
        to_last[near] = np.minimum(cost, to_last[near])
    for block in np.array_split(np.arange(len(origin)), len(origin) * hubs // _BLOCK_CELLS + 1):
        cost = join(to_last[row[block]], legs.deliver[destination[block]])
        last, best.cost[block] = cost.argmin(axis=1), cost.min(axis=1)
        found = np.isfinite(best.cost[block])
        best.first[block[found]], best.second[block[found]] = through[row[block], last][found], last[found]
    return best


def allocated_routes(legs: Legs, origin: Ints, destination: Ints, allocation: Ints) -> Cheapest:
    """Each lane's one route, from its origin's hub to its destination's. A node with no hub has -1."""
    first, second, cost = allocation[origin], allocation[destination], np.full(len(origin), np.inf)
    both = (first >= 0) & (second >= 0)
    k, m = first[both], second[both]
    cost[both] = legs.collect[origin[both], k] + legs.between[k, m] + legs.deliver[destination[both], m]
    return Cheapest(cost, *(np.where(np.isfinite(cost), hub, -1) for hub in (first, second)))
