"""The two-yard routes on offer to each lane, and what each saves over the truck."""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import TOLERANCE, Floats, Ints, within
from hubcore.errors import InputError, Problem
from hubcore.models.yards.case import TOO_LARGE, Case, weighted
from hubcore.solving.control import Control

MAX_ROUTES = 30_000_000
_MAX_PAIRS = 2_000_000_000


class Routes(NamedTuple):
    """Lane l has the routes from `start[l]` up to `start[l + 1]`. A lane with no road saves minus a route's cost."""

    start: Ints
    first: Ints
    second: Ints
    saving: Floats

    def lanes(self) -> Ints:
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def trimmed(self) -> "Routes":
        """Without the places to spare at the end."""
        end = self.start[-1]
        return Routes(self.start, self.first[:end], self.second[:end], self.saving[:end])


class _Legs(NamedTuple):
    """Node by site, site by site, and node by site again."""

    collect: Floats
    rail: Floats
    deliver: Floats


def empty_routes(lanes: int, size: int) -> Routes:
    return Routes(np.zeros(lanes + 1, np.int64), np.empty(size, np.uint16), np.empty(size, np.uint16), np.empty(size))


def offered_routes(case: Case, control: Control[Any]) -> Routes:
    network, settings, lanes, sites = case.network, case.settings, case.lanes, case.nodes

    def legs(road: Floats, rail: Floats) -> _Legs:
        return _Legs(*(np.array(leg, order="C") for leg in (road[:, sites], rail[np.ix_(sites, sites)], road[sites].T)))

    distance = legs(network.road, network.rail)
    hours = legs(network.travel("road").hours, network.travel("rail").hours)
    cost = _Legs(
        weighted(settings.truck_rate * settings.collection, distance.collect) + case.handling,
        weighted(settings.truck_rate * settings.discount, distance.rail),
        weighted(settings.truck_rate * settings.distribution, distance.deliver) + case.handling,
    )
    near_origin, near_destination = (within(leg, settings.max_drayage) for leg in (distance.collect, distance.deliver))
    pairs = int(near_origin.sum(axis=1)[lanes.origin] @ near_destination.sum(axis=1)[lanes.destination])
    deadline = np.where(np.isnan(lanes.max_hours), np.inf, lanes.max_hours * (1 + TOLERANCE))
    if pairs <= _MAX_PAIRS:
        routes = empty_routes(len(lanes), min(pairs, MAX_ROUTES))
        ends = lanes.origin.copy(), lanes.destination.copy()
        fitted = _list(*ends, case.truck, deadline, near_origin, near_destination, cost, hours, routes, control.halt)
        control.check()
        if fitted:
            return routes.trimmed()
    message = f"The lanes have too many routes to hold in memory: {pairs:,} pairs of yards are within their reach."
    raise InputError(Problem(message, TOO_LARGE))


@njit(cache=True, nogil=True)
def _list(
    origin: Ints,
    destination: Ints,
    truck: Floats,
    deadline: Floats,
    near_origin: np.ndarray,
    near_destination: np.ndarray,
    cost: _Legs,
    hours: _Legs,
    routes: Routes,
    halt: Ints,
) -> bool:
    """Fill `routes` by (1), and say whether they fit."""
    count = 0
    for lane in range(len(origin)):
        if halt[0]:
            break
        i, j = origin[lane], destination[lane]
        alternative = truck[lane] if truck[lane] < np.inf else 0.0
        for k in range(len(cost.rail)):
            if not near_origin[i, k] or cost.collect[i, k] >= truck[lane]:
                continue
            for m in range(len(cost.rail)):
                price = cost.collect[i, k] + cost.rail[k, m] + cost.deliver[j, m]
                if k == m or not near_destination[j, m] or price >= truck[lane]:
                    continue
                reverse = cost.collect[i, m] + cost.rail[m, k] + cost.deliver[j, k]
                time = hours.collect[i, k] + hours.rail[k, m] + hours.deliver[j, m]
                if price <= reverse * (1 + TOLERANCE) and time <= deadline[lane]:
                    if count == len(routes.saving):
                        return False
                    routes.first[count], routes.second[count], routes.saving[count] = k, m, alternative - price
                    count += 1
        routes.start[lane + 1] = count
    return True
