"""The inner loops of the relaxation: primal-dual steps on a few routes for each lane, and pricing of them all.

The rows that join lanes to sites are moved into the objective. A lane pays a *toll* at each site that it passes, for
"its share through a site ≤ how far the site is open", and the site's *prices*, for "exports ≤ export room" and
"imports ≤ import room". Where it is among the site's *regular* exporters or importers, it pays a further price for the
room that those have. All are per unit of volume.

What the kernels keep true: tolls and prices are never negative, which is all that the bound needs. A lane's shares add
up to at most 1, and to exactly 1 if it has no road. A site's mix adds up to 1, over corners that are allowed.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.yards.auto.site_choices import Corners
from hubcore.models.yards.routes import Routes

# The kinds of room: for exports, for imports, for regular exports and for regular imports.
KINDS = 4
# Stands for the truck's cost on a lane with no road, since fast arithmetic knows no infinity.
NO_ROAD = 1e150
_EXCHANGES = 3


class Demand(NamedTuple):
    """By lane: its volume, the cost of a unit by truck, and whether it is a regular (site × export or import)."""

    volume: Floats
    truck: Floats
    regular: Bools


class Primal(NamedTuple):
    """A lane's `share` on each `working` route, and a site's weight on each of its corners."""

    working: Routes
    share: Floats
    mix: Floats


class Duals(NamedTuple):
    """`tolls` are lane by site, in single precision to halve the memory. `prices` are kind by site."""

    tolls: np.ndarray
    prices: Floats


class Steps(NamedTuple):
    """Step lengths. `site` has a row for each kind of room and a last one for being open; `price` one for each kind."""

    share: float
    toll: float
    site: Floats
    price: Floats


class Takings(NamedTuple):
    """By site: its toll `income`, the least of it that is `needed` to keep every lane's cost, and its `traffic`."""

    income: Floats
    needed: Floats
    traffic: Floats


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _move_site(
    corners: Corners, allowed: Bools, mix: Floats, site: int, earns: Floats, steps: Floats, moved: Floats
) -> None:
    """Shift the site's weight between its corners, towards profit, against a quadratic pull to where it stood.

    `earns`, `steps` and the result `moved` have a place for each kind of room, and a last one for being open.
    """
    moved[:] = 0
    for _ in range(_EXCHANGES):
        # Weight goes from the least profitable corner that has any to the most profitable one.
        best = worst = -1
        high, low = -1e300, 1e300
        for corner in range(corners.start[site], corners.start[site + 1]):
            if allowed[site, corners.choice[corner]]:
                profit = earns[KINDS] * (corners.choice[corner] > 0) - corners.cost[corner]
                for kind in range(KINDS):
                    profit += earns[kind] * corners.room[corner, kind]
                if profit > high:
                    best, high = corner, profit
                if profit < low and mix[corner] > 0:
                    worst, low = corner, profit
        if high <= low:
            break
        # Along that line the gain is linear and the pull quadratic, so the best shift is their ratio.
        more_open = 1.0 * (corners.choice[best] > 0) - 1.0 * (corners.choice[worst] > 0)
        pull = 1e-100 + more_open**2 / steps[KINDS, site]
        for kind in range(KINDS):
            pull += (corners.room[best, kind] - corners.room[worst, kind]) ** 2 / steps[kind, site]
        shift = min(mix[worst], (high - low) / pull)
        mix[best] += shift
        mix[worst] -= shift
        for kind in range(KINDS + 1):
            change = shift * (more_open if kind == KINDS else corners.room[best, kind] - corners.room[worst, kind])
            moved[kind] += change
            earns[kind] -= change / steps[kind, site]


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def iterate(
    count: int, demand: Demand, corners: Corners, allowed: Bools, primal: Primal, duals: Duals, steps: Steps, halt: Ints
) -> None:
    """Steps of the primal-dual method of Chambolle and Pock (2011), in place.

    Each step moves the sites and the lanes towards what pays at the present duals. The duals then rise by how far
    their rows are broken at a point twice as far along that move, which is what damps the oscillation.
    """
    (volume, truck, regular), (tolls, prices), share, mix = demand, duals, primal.share, primal.mix
    start, first, second, cost = primal.working
    (lanes, sites), share_step, toll_step = tolls.shape, steps.share, steps.toll
    room, excess = np.zeros((KINDS + 1, sites)), np.zeros((KINDS, sites))
    income, relief = np.zeros(sites, np.float32), np.zeros(sites, np.float32)
    earns, moved, trial = np.zeros(KINDS + 1), np.zeros(KINDS + 1), np.zeros(sites * sites + 1)
    for site in range(sites):
        for corner in range(corners.start[site], corners.start[site + 1]):
            room[KINDS, site] += mix[corner] * (corners.choice[corner] > 0)
            for kind in range(KINDS):
                room[kind, site] += mix[corner] * corners.room[corner, kind]
    for _ in range(count):
        # Finish the last step's tolls: all of a site's fall by the same relief, for how far it is open.
        for lane in range(lanes):
            weight = np.float32(volume[lane])
            for site in range(sites):
                toll = max(np.float32(0), tolls[lane, site] - relief[site])
                tolls[lane, site] = toll
                income[site] += weight * toll
        if halt[0]:
            return
        for site in range(sites):
            for kind in range(KINDS):
                earns[kind] = prices[kind, site]
            earns[KINDS] = income[site]
            _move_site(corners, allowed, mix, site, earns, steps.site, moved)
            for kind in range(KINDS):
                excess[kind, site] = -room[kind, site] - 2 * moved[kind]
                room[kind, site] += moved[kind]
            room[KINDS, site] += moved[KINDS]
            # A site that must open needs no toll, so any that it has are dropped at once.
            relief[site] = toll_step * max(0.0, room[KINDS, site] + moved[KINDS]) if allowed[site, 0] else 1e30
            income[site] = 0
        for lane in range(lanes):
            begin, size = np.uint64(start[lane]), np.uint64(start[lane + 1] - start[lane])
            top, used, number = -1e300, 0.0, 0.0
            for at in range(size):
                k, m = first[begin + at], second[begin + at]
                charged = cost[begin + at] + prices[0, k] + prices[1, m] + (tolls[lane, k] + tolls[lane, m])
                charged += regular[lane, k, 0] * prices[2, k] + regular[lane, m, 1] * prices[3, m]
                value = share[begin + at] - share_step * charged
                trial[at] = value
                top = max(top, value)
                held = 1.0 * (share[begin + at] > 0)
                used += held * value
                number += held
            # Project on "shares add up to at most 1": each is its trial value above a level, which is no lower than
            # the truck's. Any subset of the routes gives a level no higher than the true one, so it only has to rise.
            level = max(-share_step * truck[lane], top - 1, (used - 1) / number if number else -1e300)
            while True:
                used = number = 0.0
                for at in range(size):
                    held = 1.0 * (trial[at] > level)
                    used += held * trial[at]
                    number += held
                higher = (used - 1) / max(number, 1.0)
                if number == 0 or higher <= level + 1e-9:
                    break
                level = higher
            for at in range(size):
                new, old = max(0.0, trial[at] - level), share[begin + at]
                if new + old > 0:
                    k, m, ahead = first[begin + at], second[begin + at], 2 * new - old
                    share[begin + at] = new
                    tolls[lane, k] += toll_step * ahead
                    tolls[lane, m] += toll_step * ahead
                    excess[0, k] += volume[lane] * ahead
                    excess[1, m] += volume[lane] * ahead
                    excess[2, k] += volume[lane] * ahead * regular[lane, k, 0]
                    excess[3, m] += volume[lane] * ahead * regular[lane, m, 1]
        for kind in range(KINDS):
            for site in range(sites):
                prices[kind, site] = max(0.0, prices[kind, site] + steps.price[kind, site] * excess[kind, site])
    for lane in range(lanes):
        for site in range(sites):
            tolls[lane, site] = max(np.float32(0), tolls[lane, site] - relief[site])


@njit(cache=True, nogil=True)
def keep_routes(routes: Routes, live: Bools, kept: Routes) -> None:
    """Copy the routes between live sites. Each is written, and kept by counting, so `kept` needs a place to spare."""
    count = 0
    for lane in range(len(routes.start) - 1):
        for route in range(np.uint64(routes.start[lane]), np.uint64(routes.start[lane + 1])):
            k, m, at = routes.first[route], routes.second[route], np.uint64(count)
            kept.first[at], kept.second[at], kept.cost[at] = k, m, routes.cost[route]
            count += live[k] & live[m]
        kept.start[lane + 1] = count


@njit(cache=True, nogil=True)
def price(
    demand: Demand, routes: Routes, live: Bools, duals: Duals, margin: float, old: Primal, new: Primal, takings: Takings
) -> tuple[float, float]:
    """Return what the lanes pay at these duals, each on its cheapest way, and what their present shares cost.

    The first is the lanes' part of the bound, so it looks at every route. `new` receives the next working routes: those
    in use, and the cheapest through each site if it is within `margin` of the lane's cheapest.
    """
    (volume, truck, regular), (tolls, prices), was, now = demand, duals, old.working, new.working
    lanes, sites = tolls.shape
    leave, arrive, through = np.zeros(sites), np.zeros(sites), np.zeros(sites)
    best_route, seen = np.zeros(sites, np.uint64), np.full((sites, sites), -1, np.int32)
    paid, spent, count = 0.0, 0.0, 0
    for lane in range(lanes):
        for site in range(sites):
            leave[site] = tolls[lane, site] + prices[0, site] + regular[lane, site, 0] * prices[2, site]
            arrive[site] = tolls[lane, site] + prices[1, site] + regular[lane, site, 1] * prices[3, site]
            through[site] = np.inf
        best, trucked = truck[lane], 1.0
        for at in range(was.start[lane], was.start[lane + 1]):
            k, m = was.first[at], was.second[at]
            if old.share[at] > 0 and live[k] and live[m]:
                best = min(best, was.cost[at] + leave[k] + arrive[m])
                now.first[count], now.second[count], now.cost[count] = k, m, was.cost[at]
                new.share[count], seen[k, m] = old.share[at], lane
                spent += volume[lane] * old.share[at] * was.cost[at]
                trucked -= old.share[at]
                count += 1
        if truck[lane] < NO_ROAD:
            spent += volume[lane] * trucked * truck[lane]
        ceiling = best + margin
        for route in range(np.uint64(routes.start[lane]), np.uint64(routes.start[lane + 1])):
            k, m = routes.first[route], routes.second[route]
            charged = routes.cost[route] + leave[k] + arrive[m]
            if charged <= ceiling:
                if charged < best:
                    best, ceiling = charged, charged + margin
                if charged < through[k]:
                    through[k], best_route[k] = charged, route
                if charged < through[m]:
                    through[m], best_route[m] = charged, route
        paid += volume[lane] * best
        for site in range(sites):
            # A toll could fall by as much as the routes through its site are dearer than the lane's cheapest.
            slack = min(through[site], ceiling) - best
            takings.income[site] += volume[lane] * tolls[lane, site]
            takings.needed[site] += volume[lane] * max(0.0, tolls[lane, site] - slack)
            takings.traffic[site] += volume[lane] * (through[site] <= ceiling or tolls[lane, site] > 0)
            if through[site] <= ceiling:
                route = best_route[site]
                k, m = routes.first[route], routes.second[route]
                if seen[k, m] != lane:
                    now.first[count], now.second[count], now.cost[count] = k, m, routes.cost[route]
                    new.share[count], seen[k, m] = 0.0, lane
                    count += 1
        now.start[lane + 1] = count
    return paid, spent
