"""Kernels of the lower bound, which shares out the cost of each hub and leg among the lanes that could use it.

Each lane has a price for a unit through each hub, shuttle and feeder. If all prices are fair (see `fair_prices`), the
lanes of any plan pay no more than it costs. So every plan costs at least the sum of the lanes' cheapest ways.

To raise that sum, each lane spreads over its ways with weights exp(−cost / temperature), and the facilities are
repriced one at a time. After a whole round every price is fair, whatever it was before.

Routes are stored by their pair of hubs, and dense arrays hub by lane. Every pass then reads the routes in order and
looks lanes up in a few rows that fit the processor's cache.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.models.consolidation.auto.fair_prices import Scratch, Users, reprice
from hubcore.models.consolidation.case import Costs
from hubcore.models.consolidation.legs import Leg, leg_of

_LEAST_WEIGHT = 1e-200


class Ways(NamedTuple):
    """The ways that are allowed. `starts` and `lane` are as in `Routes`, and the lanes are those that have routes.

    By lane: its `volume`, its `direct` cost (infinite if barred) and its number of `choices`. Lanes `ends[j]` to
    `ends[j + 1]` end at node j. Hub by lane: the `access` cost, and how many ways pass the hub or take its feeder.
    """

    starts: Ints
    lane: Ints
    volume: Floats
    direct: Floats
    choices: Ints
    ends: Ints
    access: Floats
    at_hub: Ints
    at_feeder: Ints


class Prices(NamedTuple):
    """Of a unit. `hub` and `feeder` are hub by lane, and `shuttle` is by route."""

    hub: Floats
    feeder: Floats
    shuttle: Floats


class Hubs(NamedTuple):
    """Given: the `cost` to share at each hub. Found: its keenest lanes' `log_odds` of using it, and their `volume`."""

    cost: Floats
    log_odds: Floats
    volume: Floats


@njit(cache=True, nogil=True)
def count_ways(ways: Ways) -> None:
    """Add the routes to the three counts."""
    size = len(ways.access)
    for pair in range(size * size):
        second, first = pair // size, pair % size
        for route in range(ways.starts[pair], ways.starts[pair + 1]):
            lane = ways.lane[route]
            ways.choices[lane] += 1
            ways.at_hub[first, lane] += first != second
            ways.at_hub[second, lane] += 1
            ways.at_feeder[second, lane] += 1


@njit(cache=True, nogil=True)
def extrapolate(price: Floats, last: Floats, momentum: float) -> None:
    for at in range(len(price)):
        price[at], last[at] = price[at] + momentum * (price[at] - last[at]), price[at]


@njit(cache=True, nogil=True)
def price_ways(ways: Ways, prices: Prices, cost: Floats, least: Floats) -> None:
    """Fill in the `cost` of a unit on each route, and the `least` of each lane's ways."""
    size, starts, lanes, shuttle = len(ways.access), ways.starts, ways.lane, prices.shuttle
    for lane in range(len(least)):
        least[lane] = ways.direct[lane]
    for pair in range(size * size):
        second, first = pair // size, pair % size
        access, boarding, leaving, feeder = (
            ways.access[first],
            prices.hub[first],
            prices.hub[second],
            prices.feeder[second],
        )
        two_hubs = 1.0 * (first != second)
        for route in range(np.uint64(starts[pair]), np.uint64(starts[pair + 1])):
            # An unsigned index spares the test for a negative one.
            own = np.uint32(lanes[route])
            cost[route] = access[own] + boarding[own] + two_hubs * (shuttle[route] + leaving[own]) + feeder[own]
            least[own] = min(least[own], cost[route])


@njit(cache=True, nogil=True, error_model="numpy")
def weigh(ways: Ways, temperature: float, least: Floats, weight: Floats, total: Floats) -> None:
    """Turn the routes' costs in `weight` into their weights, and add up each lane's `total` with its direct way."""
    lanes = ways.lane
    for lane in range(len(least)):
        total[lane] = np.exp(max(-300.0, (least[lane] - ways.direct[lane]) / temperature))
    for route in range(len(weight)):
        own = np.uint32(lanes[route])
        weight[route] = np.exp(max(-300.0, (least[own] - weight[route]) / temperature))
        total[own] += weight[route]


@njit(cache=True, nogil=True)
def _through(ways: Ways, hub: int, either_end: bool, weight: Floats, by_lane: Floats, multiply: bool) -> None:
    """Add to `by_lane` the weights of the routes with this second hub, or with it at either end; or multiply by it."""
    size, starts, lanes = len(ways.access), ways.starts, ways.lane
    for second in range(size):
        if second == hub:
            begin, end = starts[hub * size], starts[(hub + 1) * size]
        elif either_end:
            begin, end = starts[second * size + hub], starts[second * size + hub + 1]
        else:
            continue
        for route in range(np.uint64(begin), np.uint64(end)):
            if multiply:
                weight[route] *= by_lane[np.uint32(lanes[route])]
            else:
                by_lane[np.uint32(lanes[route])] += weight[route]


@njit(cache=True, nogil=True)
def share_costs(
    costs: Costs, ways: Ways, hubs: Hubs, prices: Prices, temperature: float, weight: Floats, total: Floats, halt: Ints
) -> None:
    """One round: feeders, shuttles, then hubs. `weight` and `total` come from `weigh`, and follow the prices."""
    (size, lanes), volume, ends = ways.access.shape, ways.volume, ways.ends
    users = Users(
        np.empty(lanes, np.int64), np.empty(lanes), np.empty(lanes, np.bool_), np.empty(lanes), np.empty(lanes)
    )
    scratch, by_lane = Scratch(np.empty((5, lanes + 2)), np.empty((5, lanes + 2), np.int64)), np.empty(lanes)
    for step in range(3 * size):
        kind, hub = step // size, size - 1 - step % size
        if halt[0]:
            return
        if kind == 1:
            # A lane has one route on a shuttle, so that route's weight is the lane's weight through it.
            for first in range(size):
                begin, end = ways.starts[hub * size + first], ways.starts[hub * size + first + 1]
                if first == hub or begin == end:
                    continue
                for at in range(end - begin):
                    lane = users.lane[at] = ways.lane[begin + at]
                    users.weight[at], users.price[at] = weight[begin + at] + _LEAST_WEIGHT, prices.shuttle[begin + at]
                    users.certain[at] = ways.choices[lane] == 1
                leg = leg_of(costs.shuttle_curve, costs.shuttle[first, hub], costs.handling[hub], np.inf)
                reprice(leg, temperature, users, end - begin, volume, total, scratch)
                for at in range(end - begin):
                    prices.shuttle[begin + at] = users.price[at]
                    weight[begin + at] *= users.factor[at]
            continue
        is_hub = kind == 2
        if is_hub and hubs.cost[hub] < 0:
            continue
        price, passing = (prices.hub[hub], ways.at_hub[hub]) if is_hub else (prices.feeder[hub], ways.at_feeder[hub])
        for lane in range(lanes):
            by_lane[lane] = _LEAST_WEIGHT
        _through(ways, hub, is_hub, weight, by_lane, False)
        # A hub is one facility for all lanes. Its feeders are one for each destination, and have no lane in common.
        for node in range(1 if is_hub else len(ends) - 1):
            count = 0
            for lane in range(0 if is_hub else ends[node], lanes if is_hub else ends[node + 1]):
                if passing[lane]:
                    users.lane[count], users.weight[count], users.price[count] = lane, by_lane[lane], price[lane]
                    users.certain[count] = passing[lane] == ways.choices[lane]
                    count += 1
            if is_hub:
                leg = Leg(0.0, hubs.cost[hub], 0.0, np.inf)
                hubs.log_odds[hub], hubs.volume[hub] = reprice(leg, temperature, users, count, volume, total, scratch)
            elif count:
                leg = leg_of(costs.feeder_curve, costs.feeder[node, hub], 0.0, costs.road[node, hub])
                reprice(leg, temperature, users, count, volume, total, scratch)
            for at in range(count):
                price[users.lane[at]], by_lane[users.lane[at]] = users.price[at], users.factor[at]
        _through(ways, hub, is_hub, weight, by_lane, True)
