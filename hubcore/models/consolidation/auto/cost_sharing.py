"""Kernels of the lower bound, which shares out the cost of each hub and leg among the lanes that could use it.

Hubs and legs are *facilities*: a flow X costs scale × X^exponent, and a hub's exponent is 0. A *slot* is one lane's
price for a unit through one facility. Prices are *fair* if no set of lanes would pay a facility more than their joint
flow costs. At fair prices, every plan costs at least the sum of the lanes' cheapest routes.

To raise that sum, each lane spreads over its routes with weights exp(−cost / temperature). The best fair prices of
one facility, with the others held, are then found exactly by a sort and an isotonic regression.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.models.consolidation.case import DIRECT, Costs

NO_SLOT = -1


class Slots(NamedTuple):
    """Routes are sorted by lane, and slots by facility; `*_starts` mark where each lane, slot or facility begins.

    `base` is a route's cost of a unit before prices, `of_route` its four slots, and `routes` those of each slot.
    """

    volume: Floats
    base: Floats
    lane_starts: Ints
    of_route: Ints
    lane: Ints
    route_starts: Ints
    routes: Ints
    facility_starts: Ints


@njit(cache=True, nogil=True)
def _facility(table: Ints, route: int, part: int, node: int, size: int, scale: Floats) -> int:
    """A route's first hub, second hub, shuttle or feeder, as a place in `scale`. A leg that is free has none."""
    first, second = table[route, 1], table[route, 2]
    if first == DIRECT or (part == 1 and first == second):
        return NO_SLOT
    if part < 2:
        return table[route, 1 + part]
    leg = size + (first if part == 2 else size + node) * size + second
    return leg if scale[leg] > 0 else NO_SLOT


@njit(cache=True, nogil=True)
def make_slots(costs: Costs, lanes: Ints, table: Ints, scale: Floats, halt: Ints) -> Slots:
    """Index a table of routes, in one pass that counts and one that fills. `scale` has hubs, shuttles and feeders."""
    size, count = len(costs.fixed), len(scale)
    last, slot_at, use_at = np.empty(count, np.int64), np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64)
    last[:] = -1
    for route in range(len(table)):
        lane = table[route, 0]
        for part in range(0 if halt[0] else 4):
            facility = _facility(table, route, part, costs.destination[lanes[lane]], size, scale)
            if facility != NO_SLOT:
                use_at[facility + 1] += 1
                slot_at[facility + 1] += last[facility] != lane
                last[facility] = lane
    for facility in range(count):
        use_at[facility + 1] += use_at[facility]
        slot_at[facility + 1] += slot_at[facility]
    slots = Slots(
        np.empty(len(lanes)), np.empty(len(table)), np.zeros(len(lanes) + 1, np.int64),
        np.empty((len(table), 4), np.int32), np.empty(slot_at[-1], np.int32), np.empty(slot_at[-1] + 1, np.int32),
        np.empty(use_at[-1], np.int32), slot_at.copy(),
    )  # fmt: skip
    last[:], slots.route_starts[-1] = -1, use_at[-1]
    for route in range(len(table)):
        if halt[0]:
            break
        lane, first, own = table[route, 0], table[route, 1], lanes[table[route, 0]]
        slots.volume[lane], slots.lane_starts[lane + 1] = costs.volume[own], route + 1
        slots.base[route] = costs.direct[own] if first == DIRECT else costs.access[costs.origin[own], first]
        for part in range(4):
            facility = _facility(table, route, part, costs.destination[own], size, scale)
            slots.of_route[route, part] = NO_SLOT
            if facility != NO_SLOT:
                if last[facility] != lane:
                    last[facility] = slots.lane[slot_at[facility]] = lane
                    slots.route_starts[slot_at[facility]] = use_at[facility]
                    slot_at[facility] += 1
                slots.of_route[route, part], slots.routes[use_at[facility]] = slot_at[facility] - 1, route
                use_at[facility] += 1
    return slots


@njit(cache=True, nogil=True)
def price_routes(slots: Slots, price: Floats, excess: Floats) -> float:
    """Fill in how much more than its lane's cheapest each route costs a unit, and return the sum of the cheapest."""
    total, parts = 0.0, slots.of_route
    for lane in range(len(slots.volume)):
        least = np.inf
        for route in range(slots.lane_starts[lane], slots.lane_starts[lane + 1]):
            cost = slots.base[route] + price[parts[route, 0]] + price[parts[route, 1]]
            excess[route] = cost + price[parts[route, 2]] + price[parts[route, 3]]
            least = min(least, excess[route])
        for route in range(slots.lane_starts[lane], slots.lane_starts[lane + 1]):
            excess[route] -= least
        total += slots.volume[lane] * least
    return total


@njit(cache=True, nogil=True)
def _sort(order: Ints, key: Floats, count: int) -> None:
    """Shell sort, largest key first. Last round's order is nearly right, which makes this about linear."""
    gap = 1
    while gap * 12 < count:
        gap = gap * 4 + 1
    while gap:
        for at in range(gap, count):
            value, item, place = key[at], order[at], at
            while place >= gap and key[place - gap] < value:
                key[place], order[place] = key[place - gap], order[place - gap]
                place -= gap
            key[place], order[place] = value, item
        gap //= 4


@njit(cache=True, nogil=True)
def share_costs(
    slots: Slots, scale: Floats, exponent: Floats, temperature: float, weight: Floats,
    price: Floats, order: Ints, odds: Floats, halt: Ints,
) -> None:  # fmt: skip
    """One round over the facilities, hubs last. After it all prices are fair, whatever they were.

    `weight` is each route's, at the prices given. `odds` gets the odds that a slot's lane uses its facility.
    """
    lanes = len(slots.volume)
    total, inside, outside, key = np.zeros(lanes), np.empty(lanes), np.empty(lanes), np.empty(lanes)
    pool_sum, pool_volume, pool_start = np.empty(lanes), np.empty(lanes), np.empty(lanes, np.int64)
    for lane in range(lanes):
        for route in range(slots.lane_starts[lane], slots.lane_starts[lane + 1]):
            total[lane] += weight[route]
    for facility in range(len(scale) - 1, -1, -1):
        if halt[0]:
            return
        if slots.facility_starts[facility] == slots.facility_starts[facility + 1]:
            continue
        ranked = order[slots.facility_starts[facility] : slots.facility_starts[facility + 1]]
        for slot in range(slots.facility_starts[facility], slots.facility_starts[facility + 1]):
            lane, mass = slots.lane[slot], 1e-200
            for at in range(slots.route_starts[slot], slots.route_starts[slot + 1]):
                mass += weight[slots.routes[at]]
            inside[lane], outside[lane] = mass, max(total[lane] - mass, 1e-13 * mass)
            odds[slot] = mass / outside[lane]
        for at in range(len(ranked)):
            key[at] = price[ranked[at]] + temperature * np.log(odds[ranked[at]])
        _sort(ranked, key, len(ranked))
        pools, flow, cost = 0, 0.0, 0.0
        for at in range(len(ranked)):
            volume = slots.volume[slots.lane[ranked[at]]]
            flow += volume
            added = scale[facility] * _power(flow, exponent[facility]) - cost
            cost += added
            surplus, start = volume * key[at] - added, at
            while pools and pool_sum[pools - 1] * volume < surplus * pool_volume[pools - 1]:
                pools -= 1
                surplus, volume, start = surplus + pool_sum[pools], volume + pool_volume[pools], pool_start[pools]
            pool_sum[pools], pool_volume[pools], pool_start[pools] = surplus, volume, start
            pools += 1
        end = len(ranked)
        for pool in range(pools - 1, -1, -1):
            level = pool_sum[pool] / pool_volume[pool]
            pooled_odds = np.exp(max(-400.0, min(100.0, level / temperature)))
            for at in range(pool_start[pool], end):
                slot = ranked[at]
                lane = slots.lane[slot]
                factor = max(1e-40, min(1e40, pooled_odds / odds[slot]))
                price[slot], odds[slot] = key[at] - level, pooled_odds
                total[lane] = outside[lane] + inside[lane] * factor
                for place in range(slots.route_starts[slot], slots.route_starts[slot + 1]):
                    weight[slots.routes[place]] *= factor
            end = pool_start[pool]


@njit(cache=True, nogil=True)
def _power(flow: float, exponent: float) -> float:
    return 1.0 if exponent == 0 else np.sqrt(flow) if exponent == 0.5 else flow**exponent
