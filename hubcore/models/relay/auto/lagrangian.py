"""A lower bound on distance, by Lagrangian relaxation.

Two rules are priced instead of enforced: that a tour uses open sites only, and that a load is collected from the
relay where it was left. `prices[end, site, load]` is added to `lengths[end, site, load]`, and an open site earns
all of its prices. What remains is to open the sites that earn most in each region, and an assignment of pickups to
deliveries. The bound is valid whenever no depot price is negative and a load's two prices at a relay add up to zero
or more: a true plan then pays no more than its sites earn. The volume algorithm (Barahona and Anbil, 2000) raises it,
with a proximal step for the sites.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.relay.auto.legs import Legs
from hubcore.models.relay.auto.pricing import DELIVERS, DEPOT, MIRROR_DEPOT, RELAY, Routing, route, start_routing
from hubcore.models.relay.auto.regions import Regions
from hubcore.models.relay.auto.trimming import trim

_FIRST_PACE = 0.3
_CHILD_PACE = 0.05
_CHILD_STEPS = 160
_LEAST_PACE = 1e-4
_HALVINGS = 24
_BOUND, _PACE, _FAILURES, _STEPS, _SLOPE = range(5)


class Duals(NamedTuple):
    """The best `prices` so far, and the assignment's dual values at them.

    `usage`, shaped as the prices, is a running average of the legs that the subproblems' tours use, and `opened` the
    share of each site that is open. They approach a solution of the linear relaxation. `scalars` are named above.
    """

    prices: Floats
    row_price: Floats
    column_price: Floats
    usage: Floats
    opened: Floats
    scalars: Floats


class Start(NamedTuple):
    """Where an ascent begins: its parent's prices, and the averages that give its first direction."""

    prices: Floats
    usage: Floats
    opened: Floats

    def only(self, kept: Bools) -> "Start":
        return Start(self.prices[:, kept].astype(np.float32), self.usage[:, kept].astype(np.float32), self.opened[kept])


class Ascent:
    """The volume algorithm from given prices, which may be run on a few steps at a time."""

    def __init__(self, legs: Legs, regions: Regions, start: Start | None, halt: Ints) -> None:
        self.legs, self.regions, self._halt = legs, regions, halt
        self._rounded = legs._replace(direct=np.floor(legs.direct / legs.grain) * legs.grain)
        afresh = Start(np.zeros_like(legs.lengths), np.zeros_like(legs.lengths), np.zeros(len(legs.nodes)))
        prices, usage, opened = (np.array(array, float, order="C") for array in start or afresh)
        (depots, _), (relays, _) = legs.kinds
        # A site that is sure to open earns nothing by a price.
        prices[:, depots] *= ~regions.decided[depots, None]
        prices[:, relays] -= prices[:, relays].mean(axis=0) * regions.decided[relays, None]
        pace, steps = (_CHILD_PACE, _CHILD_STEPS) if start else (_FIRST_PACE, 0)
        scalars = np.array([-np.inf, pace, 0, steps, np.inf])
        self.duals = Duals(prices, np.zeros(legs.load_count), np.zeros(legs.load_count), usage, opened, scalars)
        self._routing = start_routing(legs, np.zeros(legs.load_count), halt)

    @property
    def bound(self) -> float:
        return float(self.duals.scalars[_BOUND])

    @property
    def earnings(self) -> Floats:
        """By site, at the prices of `bound`."""
        return self.duals.prices.sum(axis=(0, 2))

    def run(self, steps: int, cutoff: float) -> "Ascent":
        """Raise the bound for at most this many steps, or until it reaches `cutoff`."""
        _ascend(self._rounded, self.regions, self.duals, self._routing, float(cutoff), steps, self._halt)
        return self

    def trimmed(self, cutoff: float) -> "Ascent":
        """Lower the prices that have slack, and work out the bound at the new ones."""
        duals = self.duals
        if np.isfinite(self.bound) and self.bound < cutoff:
            trim(self.legs, duals.prices, duals.row_price, duals.column_price, self._routing.too_long, self._halt)
            duals.scalars[[_BOUND, _SLOPE]] = -np.inf, np.inf
            duals.scalars[_PACE] = max(duals.scalars[_PACE], _LEAST_PACE)
        return self.run(1, cutoff)


@njit(cache=True, nogil=True)
def _ascend(
    legs: Legs, regions: Regions, duals: Duals, routing: Routing, cutoff: float, steps: int, halt: Ints
) -> None:
    state, sites = duals.scalars, len(legs.nodes)
    trial, earnings, is_open = np.empty(legs.lengths.shape), np.empty(sites), np.empty(sites)
    movable = np.empty(sites)
    for _ in range(steps):
        best = state[_BOUND]
        if best >= cutoff or state[_SLOPE] < 1e-12 or state[_PACE] < _LEAST_PACE:
            return
        # Polyak's step towards the cutoff, kept from vanishing near it, and from overshooting while it is far off.
        ahead = min(max(cutoff - best, 0.002 * cutoff), 0.03 * max(best, legs.limit))
        stride = state[_PACE] * ahead / state[_SLOPE]
        if stride > 0:
            # The sites answer the step at once, which spares it the swings of opening each wholly or not at all.
            _step(legs, duals, stride, trial, routing.priced, earnings, movable)
            _level_earnings(regions, earnings, movable, stride, duals.opened)
        _step(legs, duals, stride, trial, routing.priced, earnings, movable)
        bound = route(legs, routing, halt)
        if halt[0]:
            return
        if bound == np.inf:
            state[_BOUND] = bound
            return
        bound -= _open_sites(regions, earnings, is_open)
        state[_STEPS] += 1
        # A short memory finds the way at first, and a long one is needed to tell it near the top.
        weight = max(min(8 / state[_STEPS], 0.1), 0.01, 1 / state[_STEPS])
        _average(duals.usage, routing.tours, legs.paired, weight)
        if state[_STEPS] == 1:
            _copy(is_open, duals.opened)
        if bound > best:
            state[_BOUND], state[_PACE], state[_FAILURES] = bound, min(2.0, state[_PACE] * 1.1), 0
            _copy(trial.reshape(-1), duals.prices.reshape(-1))
            _copy(routing.column_price, duals.column_price)
            for first in range(len(legs.direct)):
                second = routing.tours[DELIVERS, first]
                duals.row_price[first] = routing.cost[first, second] - routing.column_price[second]
        else:
            state[_FAILURES] += 1
            if state[_FAILURES] >= max(5, 0.3 / weight):
                state[_PACE], state[_FAILURES] = state[_PACE] * 0.66, 0
        state[_SLOPE] = _slope(duals, legs.depot_sites)


@njit(cache=True, nogil=True, fastmath=True)
def _step(
    legs: Legs, duals: Duals, stride: float, trial: Floats, priced: Floats, earnings: Floats, movable: Floats
) -> None:
    """Raise a site's prices where it is used more than it is open, and keep them valid. Count those above zero."""
    lengths, prices, usage, grain = legs.lengths, duals.prices, duals.usage, legs.grain
    for site in range(len(earnings)):
        opened, earned, relay = duals.opened[site], 0.0, site >= legs.depot_sites
        count = 0.0
        for load in range(prices.shape[2]):
            first = prices[0, site, load] + stride * (usage[0, site, load] - opened)
            second = prices[1, site, load] + stride * (usage[1, site, load] - opened)
            shortfall = min(first + second, 0.0) / 2
            count += 2.0 * (first + second > 0) if relay else 1.0 * (first > 0) + 1.0 * (second > 0)
            first = first - shortfall if relay else max(first, 0.0)
            second = second - shortfall if relay else max(second, 0.0)
            trial[0, site, load], priced[0, site, load] = (
                first,
                np.floor((lengths[0, site, load] + first) / grain) * grain,
            )
            trial[1, site, load], priced[1, site, load] = (
                second,
                np.floor((lengths[1, site, load] + second) / grain) * grain,
            )
            earned += first + second
        earnings[site], movable[site] = earned, max(count, 1.0)


@njit(cache=True, nogil=True)
def _level_earnings(regions: Regions, earnings: Floats, movable: Floats, stride: float, opened: Floats) -> None:
    """Open the sites by the shares at which, after the step, all that are partly open in a region earn the same.

    A further share of a site lowers each of its `movable` prices by as much of the stride. Halving finds the level.
    """
    for region in range(len(regions.quota)):
        low, high = np.inf, -np.inf
        for site in range(len(opened)):
            if regions.of_site[site] == region:
                low = min(low, earnings[site] - stride * movable[site])
                high = max(high, earnings[site] + stride * movable[site])
        for halvings_left in range(_HALVINGS, -1, -1):
            level, total = (low + high) / 2, 0.0
            for site in range(len(opened)):
                if regions.of_site[site] == region:
                    share = min(max(opened[site] + (earnings[site] - level) / (stride * movable[site]), 0.0), 1.0)
                    total += share
                    opened[site] = opened[site] if halvings_left else share
            low, high = (level, high) if total > regions.quota[region] else (low, level)


@njit(cache=True, nogil=True)
def _open_sites(regions: Regions, earnings: Floats, is_open: Floats) -> float:
    """Open each region's quota of the sites that earn most, and return what they earn."""
    total = 0.0
    for site in range(len(is_open)):
        is_open[site] = 0.0
    for region in range(len(regions.quota)):
        for _ in range(regions.quota[region]):
            best = -1
            for site in range(len(is_open)):
                if (
                    regions.of_site[site] == region
                    and not is_open[site]
                    and (best < 0 or earnings[site] > earnings[best])
                ):
                    best = site
            is_open[best] = 1.0
            total += earnings[best]
    return total


@njit(cache=True, nogil=True, fastmath=True)
def _slope(duals: Duals, depot_sites: int) -> float:
    """The squared length of the direction of ascent, less the part that would make prices invalid."""
    prices, usage, total = duals.prices, duals.usage, 0.0
    for site in range(len(duals.opened)):
        opened = duals.opened[site]
        for load in range(prices.shape[2]):
            first, second = usage[0, site, load] - opened, usage[1, site, load] - opened
            if site < depot_sites:
                total += first**2 * ((first > 0) | (prices[0, site, load] > 0))
                total += second**2 * ((second > 0) | (prices[1, site, load] > 0))
            else:
                movable = (first + second > 0) | (prices[0, site, load] + prices[1, site, load] > 1e-9)
                total += ((first - second) ** 2 + (first + second) ** 2 * movable) / 2
    return total


@njit(cache=True, nogil=True)
def _average(usage: Floats, tours: Ints, paired: bool, weight: float) -> None:
    flat = usage.reshape(-1)
    for at in range(len(flat)):
        flat[at] *= 1 - weight
    for first in range(tours.shape[1]):
        second, relay = tours[DELIVERS, first], tours[RELAY, first]
        mirror = (second, first) if paired else (first, second)
        # A tour counts half, and its mirror image the other half.
        for (pickup, delivery), depot in (((first, second), tours[DEPOT, first]), (mirror, tours[MIRROR_DEPOT, first])):
            for site in (depot, relay):
                if site >= 0:
                    usage[0, site, pickup] += weight / 2
                    usage[1, site, delivery] += weight / 2


@njit(cache=True, nogil=True)
def _copy(source: Floats, target: Floats) -> None:
    """Slice assignment takes Numba seconds to compile."""
    for at in range(len(source)):
        target[at] = source[at]
