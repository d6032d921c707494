"""The inner loops of the relaxation: primal-dual steps on a few routes for each lane, and pricing of them all.

A lane pays a `toll` for each site that it passes, for "its share through a site ≤ how far the site is open", and the
site's two `prices`, for "exports ≤ export room" and "imports ≤ import room". All are per unit of volume.
"""

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.yards.menu import Menu
from hubcore.models.yards.routes import Routes

_EXCHANGES = 3


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _move_site(menu: Menu, allowed: Bools, mix: Floats, site: int, earns: Floats, steps: Floats, moved: Floats) -> None:
    """Shift the site's weight between its corners, towards profit, against a quadratic pull to where it stood.

    `moved` receives the change in its openness, export room and import room.
    """
    opened = exports = imports = 0.0
    for _ in range(_EXCHANGES):
        toll, export_price = earns[0, site] - opened / steps[0, site], earns[1, site] - exports / steps[1, site]
        import_price = earns[2, site] - imports / steps[2, site]
        best = worst = -1
        high, low = -1e300, 1e300
        for corner in range(menu.start[site], menu.start[site + 1]):
            if allowed[site, menu.choice[corner]]:
                profit = export_price * menu.exports[corner] + import_price * menu.imports[corner] - menu.cost[corner]
                profit += toll * (menu.choice[corner] > 0)
                if profit > high:
                    best, high = corner, profit
                if profit < low and mix[corner] > 0:
                    worst, low = corner, profit
        if high <= low:
            break
        more_open = 1.0 * (menu.choice[best] > 0) - 1.0 * (menu.choice[worst] > 0)
        more_exports, more_imports = menu.exports[best] - menu.exports[worst], menu.imports[best] - menu.imports[worst]
        pull = more_open**2 / steps[0, site] + more_exports**2 / steps[1, site] + more_imports**2 / steps[2, site]
        shift = min(mix[worst], (high - low) / (pull + 1e-100))
        mix[best] += shift
        mix[worst] -= shift
        opened += shift * more_open
        exports += shift * more_exports
        imports += shift * more_imports
    moved[0], moved[1], moved[2] = opened, exports, imports


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def iterate(
    count: int,
    volume: Floats,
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
    earns, room, excess = np.zeros((3, sites)), np.zeros((3, sites)), np.zeros((2, sites))
    income, relief = np.zeros(sites, np.float32), np.zeros(sites, np.float32)
    moved, trial = np.zeros(3), np.zeros(sites * sites + 1)
    for site in range(sites):
        for corner in range(menu.start[site], menu.start[site + 1]):
            room[0, site] += mix[corner] * (menu.choice[corner] > 0)
            room[1, site] += mix[corner] * menu.exports[corner]
            room[2, site] += mix[corner] * menu.imports[corner]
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
            earns[0, site], earns[1, site], earns[2, site] = income[site], prices[0, site], prices[1, site]
            _move_site(menu, allowed, mix, site, earns, site_steps, moved)
            for kind in range(3):
                room[kind, site] += moved[kind]
            # A site that must open needs no toll, so any that it has are dropped at once.
            relief[site] = toll_step * (room[0, site] + moved[0]) if allowed[site, 0] else 1e30
            excess[0, site], excess[1, site] = -room[1, site] - moved[1], -room[2, site] - moved[2]
            income[site] = 0
        for lane in range(lanes):
            begin, size = np.uint64(start[lane]), np.uint64(start[lane + 1] - start[lane])
            top = used = number = 0.0
            for at in range(size):
                k, m = first[begin + at], second[begin + at]
                gain = saving[begin + at] - prices[0, k] - prices[1, m] - (tolls[lane, k] + tolls[lane, m])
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
        for kind in range(2):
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
            leave[site], arrive[site] = prices[0, site] + tolls[lane, site], prices[1, site] + tolls[lane, site]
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
            if through[site] > floor:
                totals[2, site] += volume[lane]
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
