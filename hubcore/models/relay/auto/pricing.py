"""The Lagrangian subproblem: the cheapest tours at given prices, with every site open.

`priced[end, site, load]` is `legs.lengths` plus the prices. `cost[first, second]` is never more than the priced cost
of a tour within the limit that collects `first` and delivers `second`, so the best assignment is a valid bound.

Where swaps are in pairs, that tour implies its mirror image through the same relay, and `cost` is the mean of the two.
Every set of pairs is then an assignment of equal cost. The assignment may also hold odd cycles, which only lowers it.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.relay.auto.assignment import assign
from hubcore.models.relay.auto.legs import Legs

DELIVERS, DEPOT, RELAY, MIRROR_DEPOT = range(4)


class Routing(NamedTuple):
    """What one pricing leaves for the next. The rows of `tours` are named above, and its columns are drivers.

    `too_long[first, second]`: even the shortest such tour is over the limit. `limited` drivers are priced exactly.
    `last_legs` is what each delivery's own legs cost on its tour at the last prices.
    """

    priced: Floats
    cost: Floats
    column_price: Floats
    tours: Ints
    too_long: Bools
    limited: Bools
    last_legs: Floats


def start_routing(legs: Legs, column_price: Floats, halt: Ints) -> Routing:
    loads, (depots, _), (relays, _) = legs.load_count, *legs.kinds
    cost, too_long = np.zeros((loads, loads)), np.zeros((loads, loads), bool)
    longest = legs.lengths.max(axis=2).sum(axis=0)
    if legs.counts[1] and longest[depots].min() + longest[relays].min() > legs.limit:
        _pair_costs(legs.lengths, legs.direct, legs.depot_sites, cost, halt)
        too_long = (cost > legs.limit) | (legs.paired & (legs.limit < cost.T))
    tours, limited = np.full((4, loads), -1), np.zeros(loads, bool)
    return Routing(
        np.empty_like(legs.lengths), cost, column_price, tours, np.ascontiguousarray(too_long), limited, np.zeros(loads)
    )


@njit(cache=True, nogil=True)
def route(legs: Legs, routing: Routing, halt: Ints) -> float:
    """The least priced distance, or infinity if no tours meet the limit or the search is halted.

    The limit couples a tour's depot and relay, which is dear to price. So it is at first applied only through
    `too_long`. A driver for whom the assignment then picks too long a tour is `limited` from then on.
    """
    priced, cost, column_price, tours, too_long, limited, _ = routing
    loads, delivers, swaps = len(legs.direct), tours[DELIVERS], priced.shape[1] > legs.depot_sites
    if legs.paired:
        # Both legs of a load at its relay are driven within its pair, so the two tours may as well share them.
        for site in range(legs.depot_sites, priced.shape[1]):
            for load in range(loads):
                priced[0, site, load] = priced[1, site, load] = (priced[0, site, load] + priced[1, site, load]) / 2
    if swaps:
        _pair_costs(priced, legs.direct, legs.depot_sites, cost, halt)
        _note_last_legs(routing, legs.paired, True)
    for first in range(loads):
        delivers[first] = -1 if swaps else first
        for second in range(first if swaps and legs.paired else 0):
            cost[first, second] = cost[second, first] = (cost[first, second] + cost[second, first]) / 2
    while True:
        for first in range(loads):
            if delivers[first] >= 0 or halt[0]:
                continue
            for second in range(loads):
                cost[first, second] = np.inf if too_long[first, second] else cost[first, second]
            for second in range(loads if limited[first] else 0):
                if cost[first, second] < np.inf:
                    cost[first, second] = _cheapest_tour(legs, priced, first, second)[0]
        if swaps and not assign(cost, column_price, delivers, halt):
            return np.inf
        total = 0.0
        for first in range(loads):
            second = delivers[first]
            price, tours[DEPOT, first], tours[RELAY, first], tours[MIRROR_DEPOT, first] = _cheapest_tour(
                legs, priced, first, second
            )
            cost[first, second] = cost[first, second] if swaps else price
            total += cost[first, second]
            if swaps and price > cost[first, second] + 1e-11 * legs.limit and not limited[first]:
                delivers[first], limited[first], total = -1, True, np.inf
        if total < np.inf or not swaps:
            _note_last_legs(routing, legs.paired, False)
            return total


@njit(cache=True, nogil=True)
def _note_last_legs(routing: Routing, paired: bool, follow: bool) -> None:
    """Tours with one depot and one relay can trade deliveries for nothing, so the assignment is full of ties. If each
    column's price is made to `follow` its own legs' prices, the ties last, and most rows find a column at once.
    """
    priced, tours = routing.priced, routing.tours
    for first in range(tours.shape[1]):
        second, depot, relay = tours[DELIVERS, first], tours[DEPOT, first], tours[RELAY, first]
        if second >= 0 and depot >= 0:
            legs = priced[1, depot, second]
            if paired:
                legs = (legs + priced[0, tours[MIRROR_DEPOT, first], second]) / 2
            legs += priced[1, relay, second] if relay >= 0 else 0.0
            routing.column_price[second] += (legs - routing.last_legs[second]) * follow
            routing.last_legs[second] = legs


@njit(cache=True, nogil=True)
def _pair_costs(priced: Floats, direct: Floats, depot_sites: int, cost: Floats, halt: Ints) -> None:
    """The cheapest tour from each pickup to each delivery, however long, which parts its depot from its relay."""
    loaded = np.empty(len(direct))
    for first in range(len(direct)):
        if halt[0]:
            return
        empty = cost[first]
        _least_sums(priced[0], priced[1], first, 0, depot_sites, empty)
        _least_sums(priced[0], priced[1], first, depot_sites, priced.shape[1], loaded)
        loaded[first] = direct[first]
        for second in range(len(direct)):
            empty[second] += loaded[second]


@njit(cache=True, nogil=True)
def min_plus(left: Floats, right: Floats, least: Floats, halt: Ints) -> None:
    """`least[i, j]` becomes the least of `left[:, i] + right[:, j]`."""
    for column in range(len(least)):
        if not halt[0]:
            _least_sums(left, right, column, 0, len(left), least[column])


@njit(cache=True, nogil=True)
def _least_sums(left: Floats, right: Floats, first: int, start: int, stop: int, least: Floats) -> None:
    """The inner loop of the whole search. Four rows at a time save memory traffic; the last may count twice."""
    for second in range(len(least)):
        least[second] = np.inf
    for a in range(start, stop, 4):
        b, c, d = min(a + 1, stop - 1), min(a + 2, stop - 1), min(a + 3, stop - 1)
        to_a, to_b, to_c, to_d = left[a, first], left[b, first], left[c, first], left[d, first]
        from_a, from_b, from_c, from_d = right[a], right[b], right[c], right[d]
        for second in range(len(least)):
            w, x = to_a + from_a[second], to_b + from_b[second]
            y, z = to_c + from_c[second], to_d + from_d[second]
            # Unlike min(), these compile to vector instructions.
            w, y = w if w < x else x, y if y < z else z
            w = w if w < y else y
            least[second] = w if w < least[second] else least[second]


@njit(cache=True, nogil=True)
def _cheapest_depot(legs: Legs, priced: Floats, first: int, second: int, room: float) -> tuple[float, int, float]:
    """The price and number of the cheapest depot whose empty legs fit in `room`, and the shortest legs of any depot."""
    least, cheapest, shortest = np.inf, -1, np.inf
    for depot in range(legs.depot_sites):
        length = legs.lengths[0, depot, first] + legs.lengths[1, depot, second]
        price, shortest = priced[0, depot, first] + priced[1, depot, second], min(shortest, length)
        if price < least and length <= room:
            least, cheapest = price, depot
    return least, cheapest, shortest


@njit(cache=True, nogil=True)
def _cheapest_tour(legs: Legs, priced: Floats, first: int, second: int) -> tuple[float, int, int, int]:
    """The priced cost, depot, relay and mirror image's depot of the cheapest tour within the limit."""
    lengths, relays = legs.lengths, legs.depot_sites
    if first == second:
        price, depot, _ = _cheapest_depot(legs, priced, first, first, legs.limit - legs.direct[first])
        return price + legs.direct[first], depot, -1, depot
    # An unpaired tour stands in for its own mirror image.
    other, last = (second, first) if legs.paired else (first, second)
    own = _cheapest_depot(legs, priced, first, second, np.inf)
    mirror = _cheapest_depot(legs, priced, other, last, np.inf) if legs.paired else own
    least, cheapest = np.inf, relays
    for relay in range(relays, lengths.shape[1]):
        if priced[0, relay, first] + priced[1, relay, second] < least:
            least, cheapest = priced[0, relay, first] + priced[1, relay, second], relay
    best, floor = (np.inf, -1, -1, -1), (own[0] + mirror[0]) / 2
    # The cheapest relay goes first: it mostly fits, and then nothing can beat it.
    for turn in range(relays - 1, lengths.shape[1]):
        relay = cheapest if turn < relays else turn
        price = priced[0, relay, first] + priced[1, relay, second]
        room = legs.limit - lengths[0, relay, first] - lengths[1, relay, second]
        mirror_room = legs.limit - lengths[0, relay, other] - lengths[1, relay, last]
        if price + floor >= best[0] or own[2] > room or mirror[2] > mirror_room:
            continue
        out, back = own, mirror
        if lengths[0, own[1], first] + lengths[1, own[1], second] > room:
            out = _cheapest_depot(legs, priced, first, second, room)
        if lengths[0, mirror[1], other] + lengths[1, mirror[1], last] > mirror_room:
            back = _cheapest_depot(legs, priced, other, last, mirror_room) if legs.paired else out
        if price + (out[0] + back[0]) / 2 < best[0]:
            best = (price + (out[0] + back[0]) / 2, out[1], relay, back[1])
        if best[0] <= least + floor:
            break
    return best
