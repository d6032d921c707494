"""Route every lane through given hubs, by descent on the true concave cost.

A concave cost lies below its tangent. So if each lane takes its cheapest route at the legs' marginal costs, the true
cost cannot rise, and repeating that settles on a local optimum. It never opens an empty leg: trials do that.
"""

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.models.consolidation.case import DIRECT, Costs

_GAIN = 1 - 1e-10


@njit(cache=True, nogil=True)
def marginal(scale: float, exponent: float, flow: float) -> float:
    """The cost of one more unit on a leg."""
    if scale == 0 or exponent == 1:
        return scale
    return scale * exponent * flow ** (exponent - 1) if flow > 0 else np.inf


@njit(cache=True, nogil=True)
def cheapest_reach(access: Floats, hubs: Ints, slope: Floats, reach: Floats, via: Ints) -> None:
    """From one origin: the least cost of a unit to each second hub, and the first hub that gives it."""
    reach[:] = np.inf
    for first in range(len(hubs)):
        for second in range(len(hubs)):
            cost = access[hubs[first]] + slope[first, second]
            if cost < reach[second] or (cost == reach[second] and first == second):
                reach[second], via[second] = cost, first


@njit(cache=True, nogil=True)
def _settle_feeders(
    costs: Costs, node: int, hubs: Ints, reach: Floats, flow: Floats, second: Ints, running: Ints, slope: Floats
) -> float:
    """Descend from these feeder flows to one destination. Returns its lanes' cost, with shuttles at the margin."""
    best = np.inf
    while True:
        count = 0
        for hub in range(len(hubs)):
            running[count], slope[count] = (
                hub,
                marginal(costs.feeder[node, hubs[hub]], costs.feeder_exponent, flow[hub]),
            )
            count += slope[count] < np.inf
            flow[hub] = 0
        total, moved = 0.0, False
        for lane in range(costs.starts[node], costs.starts[node + 1]):
            origin, least, chosen = costs.origin[lane], costs.direct[lane], DIRECT
            for at in range(count):
                cost = reach[origin, running[at]] + slope[at]
                if cost < least:
                    least, chosen = cost, running[at]
            if chosen != DIRECT:
                flow[chosen] += costs.volume[lane]
                least = reach[origin, chosen]
            total += costs.volume[lane] * least
            moved |= second[lane] != chosen
            second[lane] = chosen
        for hub in range(len(hubs)):
            if flow[hub] > 0:
                total += costs.feeder[node, hubs[hub]] * flow[hub] ** costs.feeder_exponent
        if not (moved and total < best * _GAIN):
            return total
        best = total


@njit(cache=True, nogil=True)
def settle(
    costs: Costs, hubs: Ints, shuttles: Floats, feeders: Floats, first: Ints, second: Ints, thorough: bool, halt: Ints
) -> float:
    """Descend from a guess of the flows on `shuttles` and `feeders`, and leave the real flows and routes in place.

    Routes hold places in `hubs`. `thorough` also tries opening or closing each feeder. Returns the cost of transport,
    or infinity if halted.
    """
    nodes, size = feeders.shape
    reach, via = np.empty((nodes, size)), np.zeros((nodes, size), np.int64)
    shuttle_slope, trial, trial_second = np.empty((size, size)), np.empty(size), second.copy()
    running, slope = np.empty(size, np.int64), np.empty(size)
    best = np.inf
    while True:
        for start in range(size):
            for end in range(size):
                scale = costs.shuttle[hubs[start], hubs[end]]
                shuttle_slope[start, end] = marginal(scale, costs.shuttle_exponent, shuttles[start, end])
                shuttles[start, end] = 0
        for node in range(nodes):
            if halt[0]:
                return np.inf
            cheapest_reach(costs.access[node], hubs, shuttle_slope, reach[node], via[node])
        total = 0.0
        for node in range(nodes):
            if halt[0]:
                return np.inf
            lanes = range(costs.starts[node], costs.starts[node + 1])
            cost = _settle_feeders(costs, node, hubs, reach, feeders[node], second, running, slope)
            arriving = 0.0
            for lane in lanes:
                arriving += costs.volume[lane]
            for flipped in range(size if thorough else 0):
                for hub in range(size):
                    trial[hub] = feeders[node, hub]
                trial[flipped] = 0.0 if trial[flipped] > 0 else arriving
                tried = _settle_feeders(costs, node, hubs, reach, trial, trial_second, running, slope)
                if tried < cost * _GAIN:
                    cost = tried
                    for hub in range(size):
                        feeders[node, hub] = trial[hub]
                    for lane in lanes:
                        second[lane] = trial_second[lane]
            total += cost
            for lane in lanes:
                first[lane] = DIRECT if second[lane] == DIRECT else via[costs.origin[lane], second[lane]]
                if first[lane] != DIRECT:
                    shuttles[first[lane], second[lane]] += costs.volume[lane]
        for start in range(size):
            for end in range(size):
                flow = shuttles[start, end]
                if flow > 0:
                    total += costs.shuttle[hubs[start], hubs[end]] * flow**costs.shuttle_exponent
                    total -= shuttle_slope[start, end] * flow
        if not total < best * (_GAIN if thorough else 1 - 1e-4):
            return total
        best = total
