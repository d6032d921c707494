"""The inner loops of the relaxation: primal-dual steps on a few routes for each lane, and pricing of them all.

A lane pays a `toll` for each site that it passes, for "its share through a site ≤ how far the site is open", and the
site's `prices`, for "exports ≤ export room" and "imports ≤ import room". Where it is among the site's `regular`
exporters or importers, it pays a further price for the room that those have. All are per unit of volume.
"""

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.yards.auto.site_choices import Menu
from hubcore.models.yards.routes import Routes

KINDS = 4
_EXCHANGES = 3


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _move_site(menu: Menu, allowed: Bools, mix: Floats, site: int, earns: Floats, steps: Floats, moved: Floats) -> None:
    """Shift the site's weight between its corners, towards profit, against a quadratic pull to where it stood.

    `earns`, `steps` and the result `moved` have a place for each kind of room, and a last one for being open.
    """
    moved[:] = 0
    for _ in range(_EXCHANGES):
        best = worst = -1
        high, low = -1e300, 1e300
        for corner in range(menu.start[site], menu.start[site + 1]):
            if allowed[site, menu.choice[corner]]:
                profit = earns[KINDS] * (menu.choice[corner] > 0) - menu.cost[corner]
                for kind in range(KINDS):
                    profit += earns[kind] * menu.room[corner, kind]
                if profit > high:
                    best, high = corner, profit
                if profit < low and mix[corner] > 0:
                    worst, low = corner, profit
        if high <= low:
            break
        more_open = 1.0 * (menu.choice[best] > 0) - 1.0 * (menu.choice[worst] > 0)
        pull = 1e-100 + more_open**2 / steps[KINDS, site]
        for kind in range(KINDS):
            pull += (menu.room[best, kind] - menu.room[worst, kind]) ** 2 / steps[kind, site]
        shift = min(mix[worst], (high - low) / pull)
        mix[best] += shift
        mix[worst] -= shift
        for kind in range(KINDS + 1):
            change = shift * (more_open if kind == KINDS else menu.room[best, kind] - menu.room[worst, kind])
            moved[kind] += change
            earns[kind] -= change / steps[kind, site]


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def iterate(
    count: int,
    volume: Floats,
    regular: Bools,
    working: Routes,
    share: Floats,
    tolls: np.ndarray,
    prices: Floats,
    menu: Menu,
    allowed: Bools,
    mix: Floats,
    share_step: float,
    toll_step: float,
    site_steps: Floats,
    price_steps: Floats,
    halt: Ints,
) -> None:
    """Steps of the primal-dual method of Chambolle and Pock (2011), in place."""
    lanes, sites = tolls.shape
    start, first, second, saving = working
    room, excess = np.zeros((KINDS + 1, sites)), np.zeros((KINDS, sites))
    income, relief = np.zeros(sites, np.float32), np.zeros(sites, np.float32)
    earns, moved, trial = np.zeros(KINDS + 1), np.zeros(KINDS + 1), np.zeros(sites * sites + 1)
    for site in range(sites):
        for corner in range(menu.start[site], menu.start[site + 1]):
            room[KINDS, site] += mix[corner] * (menu.choice[corner] > 0)
            for kind in range(KINDS):
                room[kind, site] += mix[corner] * menu.room[corner, kind]
    for _ in range(count):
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
            _move_site(menu, allowed, mix, site, earns, site_steps, moved)
            for kind in range(KINDS):
                excess[kind, site] = -room[kind, site] - 2 * moved[kind]
                room[kind, site] += moved[kind]
            room[KINDS, site] += moved[KINDS]
            # A site that must open needs no toll, so any that it has are dropped at once.
            relief[site] = toll_step * max(0.0, room[KINDS, site] + moved[KINDS]) if allowed[site, 0] else 1e30
            income[site] = 0
        for lane in range(lanes):
            begin, size = np.uint64(start[lane]), np.uint64(start[lane + 1] - start[lane])
            top = used = number = 0.0
            for at in range(size):
                k, m = first[begin + at], second[begin + at]
                gain = saving[begin + at] - prices[0, k] - prices[1, m] - (tolls[lane, k] + tolls[lane, m])
                gain -= regular[lane, k, 0] * prices[2, k] + regular[lane, m, 1] * prices[3, m]
                value = share[begin + at] + share_step * gain
                trial[at] = value
                top = max(top, value)
                held = 1.0 * (share[begin + at] > 0)
                used += held * value
                number += held
            # Project on "shares add up to at most 1". Any subset of routes gives a level no higher than the true one.
            level = max(0.0, top - 1, (used - 1) / max(number, 1.0))
            while True:
                used = number = 0.0
                for at in range(size):
                    held = 1.0 * (trial[at] > level)
                    used += held * trial[at]
                    number += held
                higher = (used - 1) / max(number, 1.0)
                if higher <= level + 1e-9:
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
                prices[kind, site] = max(0.0, prices[kind, site] + price_steps[kind, site] * excess[kind, site])
    for lane in range(lanes):
        for site in range(sites):
            tolls[lane, site] = max(np.float32(0), tolls[lane, site] - relief[site])


@njit(cache=True, nogil=True)
def keep_routes(routes: Routes, live: Bools, kept: Routes) -> None:
    """Copy the routes between live sites. `kept` needs one place to spare."""
    count = 0
    for lane in range(len(routes.start) - 1):
        for route in range(np.uint64(routes.start[lane]), np.uint64(routes.start[lane + 1])):
            k, m, at = routes.first[route], routes.second[route], np.uint64(count)
            kept.first[at], kept.second[at], kept.saving[at] = k, m, routes.saving[route]
            count += live[k] & live[m]
        kept.start[lane + 1] = count


@njit(cache=True, nogil=True)
def price(
    volume: Floats,
    regular: Bools,
    routes: Routes,
    live: Bools,
    tolls: np.ndarray,
    prices: Floats,
    margin: float,
    old: Routes,
    old_share: Floats,
    new: Routes,
    new_share: Floats,
    totals: Floats,
) -> float:
    """Return what the lanes gain at these tolls and prices, each on its best route, and renew the working routes.

    These are the routes in use, and the best through each site if it is within `margin` of the lane's best.
    `totals` receives, by site: its toll income; the least income that would leave every lane's gain as it is; the
    volume of the lanes that work with it; and the savings of the shares that it exports.
    """
    lanes, sites = tolls.shape
    leave, arrive, through = np.zeros(sites), np.zeros(sites), np.zeros(sites)
    best_route, seen = np.zeros(sites, np.uint64), np.full((sites, sites), -1, np.int32)
    total, count = 0.0, 0
    for lane in range(lanes):
        for site in range(sites):
            leave[site] = tolls[lane, site] + prices[0, site] + regular[lane, site, 0] * prices[2, site]
            arrive[site] = tolls[lane, site] + prices[1, site] + regular[lane, site, 1] * prices[3, site]
            through[site] = -np.inf
        best = 0.0
        for at in range(old.start[lane], old.start[lane + 1]):
            k, m = old.first[at], old.second[at]
            if old_share[at] > 0 and live[k] and live[m]:
                best = max(best, old.saving[at] - leave[k] - arrive[m])
                new.first[count], new.second[count], new.saving[count] = k, m, old.saving[at]
                new_share[count], seen[k, m] = old_share[at], lane
                totals[3, k] += volume[lane] * old_share[at] * old.saving[at]
                count += 1
        floor = best - margin
        for route in range(np.uint64(routes.start[lane]), np.uint64(routes.start[lane + 1])):
            k, m = routes.first[route], routes.second[route]
            gain = routes.saving[route] - leave[k] - arrive[m]
            if gain > floor:
                if gain > best:
                    best, floor = gain, gain - margin
                if gain > through[k]:
                    through[k], best_route[k] = gain, route
                if gain > through[m]:
                    through[m], best_route[m] = gain, route
        total += volume[lane] * best
        for site in range(sites):
            totals[0, site] += volume[lane] * tolls[lane, site]
            totals[1, site] += volume[lane] * max(0.0, tolls[lane, site] + max(through[site], floor) - best)
            totals[2, site] += volume[lane] * (through[site] > floor or tolls[lane, site] > 0)
            if through[site] > floor:
                route = best_route[site]
                k, m = routes.first[route], routes.second[route]
                if seen[k, m] != lane:
                    new.first[count], new.second[count], new.saving[count] = k, m, routes.saving[route]
                    new_share[count], seen[k, m] = 0.0, lane
                    count += 1
        new.start[lane + 1] = count
    return total


@njit(cache=True, nogil=True)
def reach(volume: Floats, routes: Routes, sites: int) -> Floats:
    """The volume of the lanes that could export through each site, and of those that could import."""
    most, seen = np.zeros((2, sites)), np.full((2, sites), -1)
    for lane in range(len(volume)):
        for route in range(routes.start[lane], routes.start[lane + 1]):
            for kind, site in enumerate((routes.first[route], routes.second[route])):
                most[kind, site] += volume[lane] * (seen[kind, site] != lane)
                seen[kind, site] = lane
    return most
