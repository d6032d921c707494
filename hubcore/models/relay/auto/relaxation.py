"""A lower bound on distance, by Lagrangian relaxation.

Two rules are priced instead of enforced: that a tour uses open sites only, and that a load is collected from the
relay where it was left. `prices[end, site, load]` is added to `lengths[end, site, load]`, and an open site earns
all of its prices. What remains is to open the sites that earn most, and an assignment of pickups to deliveries,
each pair taking its cheapest depot and relay. The bound is valid whenever no depot price is negative and a load's two
prices at a relay add up to zero or more. The volume algorithm (Barahona and Anbil, 2000) raises it.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.relay.auto.assignment import assign
from hubcore.models.relay.auto.legs import Legs

_AVERAGING = 0.05
_PATIENCE = 6


@dataclass(frozen=True)
class Relaxed:
    """The best bound and its prices; how much each leg was used and each site open, averaged over the steps."""

    bound: float
    prices: Floats
    usage: Floats
    opened: Floats
    column_price: Floats


def relax(legs: Legs, prices: Floats, cutoff: float, steps: int, halt: Ints) -> Relaxed:
    """Raise the bound from these prices, for at most `steps` or until it reaches `cutoff`."""
    prices = np.array(prices, float, order="C")
    depots, relays = (sites for sites, _ in legs.kinds)
    prices[:, depots] *= ~legs.forced[depots, None]
    prices[:, relays] -= prices[:, relays].mean(axis=0) * legs.forced[relays, None]
    usage, opened, column_price = np.zeros_like(prices), np.zeros(len(legs.nodes)), np.zeros(legs.load_count)
    problem = (legs.lengths, legs.direct, legs.forced, legs.depot_sites, *legs.counts, legs.limit)
    bound = _ascend(*problem, prices, usage, opened, column_price, float(cutoff), steps, halt)
    return Relaxed(bound, prices, usage, opened, column_price)


@njit(cache=True, nogil=True)
def _pair_costs(priced: Floats, direct: Floats, depot_sites: int, cost: Floats, halt: Ints) -> None:
    """The cheapest tour from each pickup to each delivery, however long."""
    sites, loads = priced.shape[1:]
    loaded = np.empty(loads)
    for first in range(loads):
        if halt[0]:
            return
        empty = cost[first]
        for second in range(loads):
            empty[second] = loaded[second] = np.inf
        if sites == depot_sites:
            for site in range(sites):
                empty[first] = min(empty[first], priced[0, site, first] + priced[1, site, first])
        else:
            for site in range(sites):
                least = empty if site < depot_sites else loaded
                start, ends = priced[0, site, first], priced[1, site]
                for second in range(loads):
                    length = start + ends[second]
                    least[second] = length if length < least[second] else least[second]
        loaded[first] = direct[first]
        for second in range(loads):
            empty[second] += loaded[second]


@njit(cache=True, nogil=True)
def _cheapest_tour(
    lengths: Floats, priced: Floats, direct: Floats, depot_sites: int, limit: float, first: int, second: int
) -> tuple[float, int, int]:
    """The priced cost, depot and relay of the cheapest tour within the limit, from one pickup to one delivery."""
    sites = lengths.shape[1]
    least, shortest, cheapest = direct[first], direct[first], -1
    cheapest_length = direct[first]
    if first != second:
        least = shortest = np.inf
        for relay in range(depot_sites, sites):
            length = lengths[0, relay, first] + lengths[1, relay, second]
            price = priced[0, relay, first] + priced[1, relay, second]
            shortest = min(shortest, length)
            if price < least:
                least, cheapest, cheapest_length = price, relay, length
    best, best_depot, best_relay = np.inf, -1, -1
    for depot in range(depot_sites):
        price = priced[0, depot, first] + priced[1, depot, second]
        room = limit - lengths[0, depot, first] - lengths[1, depot, second]
        if price + least >= best or shortest > room:
            continue
        if cheapest_length <= room:
            best, best_depot, best_relay = price + least, depot, cheapest
            continue
        for relay in range(depot_sites, sites):
            total = price + priced[0, relay, first] + priced[1, relay, second]
            if total < best and lengths[0, relay, first] + lengths[1, relay, second] <= room:
                best, best_depot, best_relay = total, depot, relay
    return best, best_depot, best_relay


@njit(cache=True, nogil=True)
def _route(
    lengths: Floats,
    priced: Floats,
    direct: Floats,
    depot_sites: int,
    limit: float,
    shortest: Floats,
    limited: Bools,
    cost: Floats,
    column_price: Floats,
    tours: Ints,
    halt: Ints,
) -> float:
    """The least priced distance, with each driver's second load, depot and relay in the rows of `tours`.

    The limit couples a tour's depot and relay, which is dear to price. So it is at first applied only to each pair's
    `shortest` tour. A driver for whom the assignment then picks too long a tour is `limited`, and from then on is
    priced exactly.
    """
    _pair_costs(priced, direct, depot_sites, cost, halt)
    loads, delivers = len(direct), tours[0]
    for first in range(loads):
        delivers[first] = -1
        for second in range(loads):
            cost[first, second] = cost[first, second] if shortest[first, second] <= limit else np.inf
    while True:
        for first in range(loads):
            if limited[first] and delivers[first] < 0 and not halt[0]:
                for second in range(loads):
                    if cost[first, second] < np.inf:
                        tour = _cheapest_tour(lengths, priced, direct, depot_sites, limit, first, second)
                        cost[first, second] = tour[0]
        if not assign(cost, column_price, delivers, halt):
            return np.inf
        total = 0.0
        for first in range(loads):
            second = delivers[first]
            price, tours[1, first], tours[2, first] = _cheapest_tour(
                lengths, priced, direct, depot_sites, limit, first, second
            )
            total += cost[first, second]
            if price > cost[first, second] + 1e-12 * limit and not limited[first]:
                delivers[first], limited[first], total = -1, True, np.inf
        if total < np.inf:
            return total


@njit(cache=True, nogil=True)
def _open_sites(earnings: Floats, forced: Bools, start: int, stop: int, count: int, is_open: Floats) -> float:
    """Open the forced sites of a range and then those that earn most, and return what they earn."""
    total = 0.0
    for site in range(start, stop):
        is_open[site] = forced[site]
        count -= forced[site]
        total += earnings[site] * forced[site]
    for _ in range(count):
        best = -1
        for site in range(start, stop):
            if not is_open[site] and (best < 0 or earnings[site] > earnings[best]):
                best = site
        if best >= 0:
            is_open[best] = 1.0
            total += earnings[best]
    return total


@njit(cache=True, nogil=True)
def _ascend(
    lengths: Floats,
    direct: Floats,
    forced: Bools,
    depot_sites: int,
    depots: int,
    relays: int,
    limit: float,
    prices: Floats,
    usage: Floats,
    opened: Floats,
    best_column_price: Floats,
    cutoff: float,
    steps: int,
    halt: Ints,
) -> float:
    sites, loads = lengths.shape[1:]
    trial, priced = np.empty(lengths.shape), np.empty(lengths.shape)
    cost, column_price, tours = np.empty((loads, loads)), np.zeros(loads), np.empty((3, loads), np.int64)
    earnings, is_open = np.empty(sites), np.empty(sites)
    shortest, limited = np.empty((loads, loads)), np.zeros(loads, np.bool_)
    _pair_costs(lengths, direct, depot_sites, shortest, halt)
    best, stride, pace, failures = -np.inf, 0.0, 0.3, 0
    for step in range(steps):
        for site in range(sites):
            _move(prices, usage, opened[site], stride, site, site >= depot_sites, trial)
            earned = 0.0
            for load in range(loads):
                priced[0, site, load] = lengths[0, site, load] + trial[0, site, load]
                priced[1, site, load] = lengths[1, site, load] + trial[1, site, load]
                earned += trial[0, site, load] + trial[1, site, load]
            earnings[site] = earned
        bound = _route(lengths, priced, direct, depot_sites, limit, shortest, limited, cost, column_price, tours, halt)
        if halt[0]:
            break
        if bound == np.inf:
            return bound
        bound -= _open_sites(earnings, forced, 0, depot_sites, depots, is_open)
        bound -= _open_sites(earnings, forced, depot_sites, sites, relays, is_open)
        _average(usage, opened, tours, is_open, max(_AVERAGING, 1 / (step + 1)))
        if bound > best:
            best, pace, failures = bound, min(2.0, pace * 1.1), 0
            _copy(trial.reshape(-1), prices.reshape(-1))
            _copy(column_price, best_column_price)
        else:
            failures += 1
            if failures % _PATIENCE == 0:
                pace *= 0.66
        slope = _slope(prices, usage, opened, depot_sites)
        if best >= cutoff or slope < 1e-12 or pace < 1e-4:
            break
        stride = pace * min(max(cutoff - best, 0.002 * cutoff), 0.03 * max(best, limit)) / slope
    return best


@njit(cache=True, nogil=True)
def _move(prices: Floats, usage: Floats, opened: float, stride: float, site: int, relay: bool, trial: Floats) -> None:
    """Raise a site's prices where it is used more than it is open, and keep them valid."""
    for load in range(prices.shape[2]):
        first = prices[0, site, load] + stride * (usage[0, site, load] - opened)
        second = prices[1, site, load] + stride * (usage[1, site, load] - opened)
        if relay:
            shortfall = min(first + second, 0.0) / 2
            trial[0, site, load], trial[1, site, load] = first - shortfall, second - shortfall
        else:
            trial[0, site, load], trial[1, site, load] = max(first, 0.0), max(second, 0.0)


@njit(cache=True, nogil=True, fastmath=True)
def _slope(prices: Floats, usage: Floats, opened: Floats, depot_sites: int) -> float:
    """The squared length of the direction of ascent, less the part that would make prices invalid."""
    total = 0.0
    for site in range(len(opened)):
        for load in range(prices.shape[2]):
            first, second = usage[0, site, load] - opened[site], usage[1, site, load] - opened[site]
            if site < depot_sites:
                total += first**2 * ((first > 0) | (prices[0, site, load] > 0))
                total += second**2 * ((second > 0) | (prices[1, site, load] > 0))
            else:
                movable = (first + second > 0) | (prices[0, site, load] + prices[1, site, load] > 1e-9)
                total += ((first - second) ** 2 + (first + second) ** 2 * movable) / 2
    return total


@njit(cache=True, nogil=True)
def _average(usage: Floats, opened: Floats, tours: Ints, is_open: Floats, weight: float) -> None:
    flat = usage.reshape(-1)
    for at in range(len(flat)):
        flat[at] *= 1 - weight
    for site in range(len(opened)):
        opened[site] += weight * (is_open[site] - opened[site])
    for first in range(tours.shape[1]):
        for site in (tours[1, first], tours[2, first]):
            if site >= 0:
                usage[0, site, first] += weight
                usage[1, site, tours[0, first]] += weight


@njit(cache=True, nogil=True)
def _copy(source: Floats, target: Floats) -> None:
    """Slice assignment takes Numba seconds to compile."""
    for at in range(len(source)):
        target[at] = source[at]
