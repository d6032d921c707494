"""Route every lane through given hubs, by descent on the true concave cost.

A concave cost lies below its tangent. So if each lane takes its cheapest route at the legs' marginal costs, the true
cost cannot rise, and repeating that settles on a local optimum. It never opens an empty leg: trials do that.

Hubs are numbered here by their place among those given. When `settle` returns, the flows are those of the routes.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.models.consolidation.case import DIRECT, Costs
from hubcore.models.consolidation.legs import Leg, leg_cost, leg_of, marginal

_GAIN = 1 - 1e-10


class Routing(NamedTuple):
    """Open `hubs`, the flows on `shuttles` (hub by hub) and `feeders` (destination by hub), and each lane's hubs."""

    hubs: Ints
    shuttles: Floats
    feeders: Floats
    first: Ints
    second: Ints


class _Arrivals(NamedTuple):
    """What the feeders to one destination are settled against.

    `reach` is the cost of a unit from each source to each second hub, with shuttles at the margin. `legs` holds each
    feeder's four figures as a `Leg`. `running` and `slope` are room to work in.
    """

    source: Ints
    volume: Floats
    direct: Floats
    reach: Floats
    legs: Floats
    running: Ints
    slope: Floats


@njit(cache=True, nogil=True)
def _settle_feeders(arrivals: _Arrivals, begin: int, end: int, flow: Floats, second: Ints) -> float:
    """Descend from these feeder flows to the destination of the lanes `begin` to `end`, and return their cost."""
    source, volume, direct, reach, legs, running, slope = arrivals
    best = np.inf
    while True:
        count = 0
        for hub in range(len(flow)):
            running[count] = hub
            slope[count] = marginal(Leg(legs[hub, 0], legs[hub, 1], legs[hub, 2], legs[hub, 3]), flow[hub])
            count += slope[count] < np.inf
            flow[hub] = 0
        total, moved = 0.0, False
        for lane in range(begin, end):
            row, least, chosen = source[lane], direct[lane], DIRECT
            for at in range(count):
                cost = reach[row, running[at]] + slope[at]
                if cost < least:
                    least, chosen = cost, running[at]
            if chosen != DIRECT:
                flow[chosen] += volume[lane]
                least = reach[row, chosen]
            total += volume[lane] * least
            moved |= second[lane] != chosen
            second[lane] = chosen
        for hub in range(len(flow)):
            total += leg_cost(Leg(legs[hub, 0], legs[hub, 1], legs[hub, 2], legs[hub, 3]), flow[hub])
        if not (moved and total < best * _GAIN):
            return total
        best = total


@njit(cache=True, nogil=True)
def _try_feeders(arrivals: _Arrivals, begin: int, end: int, cost: float, flow: Floats, lanes: Ints) -> None:
    """Close each feeder train that runs, or open it with a hopeful flow, and keep what pays.

    Row 0 of `lanes` has their second hubs, and row 1 is for trials.
    """
    legs, trial, arriving = arrivals.legs, np.empty(len(flow)), 0.0
    for lane in range(begin, end):
        arriving += arrivals.volume[lane]
    for flipped in range(len(flow)):
        leg = Leg(legs[flipped, 0], legs[flipped, 1], legs[flipped, 2], legs[flipped, 3])
        runs = marginal(leg, flow[flipped]) < leg.truck
        if leg.scale == 0 or not (runs or marginal(leg, arriving) < leg.truck):
            continue
        for hub in range(len(flow)):
            trial[hub] = flow[hub]
        trial[flipped] = 0.0 if runs else arriving
        tried = _settle_feeders(arrivals, begin, end, trial, lanes[1])
        if tried < cost * _GAIN:
            cost = tried
            for hub in range(len(flow)):
                flow[hub] = trial[hub]
            for lane in range(begin, end):
                lanes[0, lane] = lanes[1, lane]


@njit(cache=True, nogil=True)
def settle(costs: Costs, routing: Routing, thorough: bool, halt: Ints) -> float:
    """Descend from a guess of the flows, in place. Returns the cost of transport, or infinity if halted.

    `thorough` also tries opening or closing each feeder.
    """
    hubs, shuttles, feeders, first, second = routing
    size, sources, lanes = len(hubs), len(costs.access), np.zeros((2, len(second)), np.int64)
    reach, via, legs = np.empty((sources, size)), np.zeros((sources, size), np.int64), np.empty((size, 4))
    arrivals = _Arrivals(
        costs.source, costs.volume, costs.direct, reach, legs, np.empty(size, np.int64), np.empty(size)
    )
    best = np.inf
    while True:
        # The cheapest way to each second hub: straight there, or by a shuttle that runs.
        for row in range(sources):
            for end in range(size):
                reach[row, end], via[row, end] = costs.access[row, hubs[end]], end
        for start in range(size):
            if halt[0]:
                return np.inf
            for end in range(size):
                k, m = hubs[start], hubs[end]
                leg = leg_of(costs.shuttle_curve, costs.shuttle[k, m], costs.handling[m], np.inf)
                slope, shuttles[start, end] = marginal(leg, shuttles[start, end]), 0
                for row in range(sources if slope < np.inf and start != end else 0):
                    if costs.access[row, k] + slope < reach[row, end]:
                        reach[row, end], via[row, end] = costs.access[row, k] + slope, start
        # With the shuttles' prices held, each destination is a problem of its own.
        total = 0.0
        for node in range(len(feeders)):
            if halt[0]:
                return np.inf
            begin, stop = costs.starts[node], costs.starts[node + 1]
            if begin == stop:
                continue
            for hub in range(size):
                leg = leg_of(costs.feeder_curve, costs.feeder[node, hubs[hub]], 0.0, costs.road[node, hubs[hub]])
                legs[hub, 0], legs[hub, 1], legs[hub, 2], legs[hub, 3] = leg
            cost = _settle_feeders(arrivals, begin, stop, feeders[node], lanes[0])
            if thorough:
                _try_feeders(arrivals, begin, stop, cost, feeders[node], lanes)
            # The true cost is added up afresh, from positive terms only.
            for hub in range(size):
                total += leg_cost(Leg(legs[hub, 0], legs[hub, 1], legs[hub, 2], legs[hub, 3]), feeders[node, hub])
            for lane in range(begin, stop):
                row, end = costs.source[lane], lanes[0, lane]
                first[lane], second[lane] = DIRECT if end == DIRECT else via[row, end], end
                if end == DIRECT:
                    total += costs.volume[lane] * costs.direct[lane]
                else:
                    total += costs.volume[lane] * costs.access[row, hubs[first[lane]]]
                    shuttles[first[lane], end] += costs.volume[lane]
        for start in range(size):
            for end in range(size):
                if start != end:
                    k, m = hubs[start], hubs[end]
                    leg = leg_of(costs.shuttle_curve, costs.shuttle[k, m], costs.handling[m], np.inf)
                    total += leg_cost(leg, shuttles[start, end])
        if not total < best * (_GAIN if thorough else 1 - 1e-4):
            return total
        best = total
