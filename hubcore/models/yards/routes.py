"""The two-yard routes on offer to each lane, and what a unit costs on each."""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import TOLERANCE, Bools, Floats, Ints
from hubcore.errors import Infeasible
from hubcore.models.common.bought_space import Tariff, Trips, hours_by_train, on_sale, pairs_in_reach
from hubcore.models.yards.case import Case
from hubcore.results import units
from hubcore.solving.control import Control

MAX_ROUTES = 20_000_000
_MAX_PAIRS = 2_000_000_000


class Routes(NamedTuple):
    """Lane l has the routes from `start[l]` up to `start[l + 1]`. `cost` is that of a unit, door to door."""

    start: Ints
    first: Ints
    second: Ints
    cost: Floats

    def lanes(self) -> Ints:
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def trimmed(self) -> "Routes":
        """Without the places to spare at the end."""
        end = self.start[-1]
        return Routes(self.start, self.first[:end], self.second[:end], self.cost[:end])

    def rows(self, lanes: Ints | None = None) -> "Rows":
        """`lanes` are the case's numbers for these lanes, if some are left out."""
        lane = self.lanes() if lanes is None else lanes[self.lanes()]
        return Rows(lane, self.first.astype(np.int64), self.second.astype(np.int64), self.cost)


class Rows(NamedTuple):
    """Routes in any order, each with its lane."""

    lane: Ints
    first: Ints
    second: Ints
    cost: Floats

    def where(self, kept: np.ndarray) -> "Rows":
        return Rows(*(column[kept] for column in self))


def empty_routes(lanes: int, size: int) -> Routes:
    return Routes(np.zeros(lanes + 1, np.int64), np.empty(size, np.uint16), np.empty(size, np.uint16), np.empty(size))


def offered_routes(case: Case, control: Control[Any]) -> Routes | None:
    """None where they are too many to hold."""
    tariff, trips = case.tariff, case.trips
    if (pairs := pairs_in_reach(tariff, trips)) > _MAX_PAIRS:
        return None
    routes = empty_routes(len(case.lanes), min(pairs, MAX_ROUTES))
    sold = on_sale(case.network, tariff, trips, case.settings.min_block, control)
    fitted = _list(tariff, trips, sold, routes, control.halt)
    control.check()
    return routes.trimmed() if fitted else None


def require_a_way(case: Case, unserved: np.ndarray) -> None:
    """Raise `Infeasible` if any of the lanes that have no route has no road either."""
    if len(stranded := np.flatnonzero(case.roadless & unserved)):
        raise Infeasible(
            f"{lane_names(case, stranded)} can go neither by road nor through two yards. "
            "Raise the drayage limit or the lane's max_hours, allow more sites, or add links."
        )


def no_room(case: Case) -> Infeasible:
    """For a method that has proved that the lanes with no road fit through no choice of yards."""
    roadless = np.flatnonzero(case.roadless)
    volume = units.VOLUME_A_YEAR.write(float(case.lanes.volume[roadless].sum()), case.network.options)
    return Infeasible(
        f"No road serves {lane_names(case, roadless)}, and no choice of yards has room for these {volume}. "
        "Raise the maximum utilization, add a larger design, or add road links."
    )


def lane_names(case: Case, lanes: Ints) -> str:
    names = case.network.names
    return units.listing(f"{names[case.lanes.origin[k]]} → {names[case.lanes.destination[k]]}" for k in lanes)


@njit(cache=True, nogil=True)
def _list(tariff: Tariff, trips: Trips, sold: Bools, routes: Routes, halt: Ints) -> bool:
    """Fill `routes` by the paper's (1), and say whether they fit.

    A missing leg makes a cost infinite, or NaN at a rate of zero. Each test is written so that both fail it.
    """
    road, rail, nodes = tariff.road, tariff.rail, tariff.nodes
    sites, count = len(nodes), 0
    collect, deliver, near_end = np.empty(sites), np.empty(sites), np.empty(sites, np.int64)
    for lane in range(len(trips.origin)):
        if halt[0]:
            break
        i, j, truck, ends = trips.origin[lane], trips.destination[lane], trips.outside[lane], 0
        for site in range(sites):
            collect[site] = tariff.collection * road[i, nodes[site]] + tariff.handling[site]
            deliver[site] = tariff.distribution * road[nodes[site], j] + tariff.handling[site]
            near_end[ends] = site
            ends += road[nodes[site], j] <= tariff.reach
        for k in range(sites):
            if not (road[i, nodes[k]] <= tariff.reach and collect[k] < truck):
                continue
            for at in range(ends):
                m = near_end[at]
                start, end = nodes[k], nodes[m]
                cost = collect[k] + tariff.haul * rail[start, end] + deliver[m]
                if k == m or not (cost < truck and sold[k, m]):
                    continue
                if cost > (collect[m] + tariff.haul * rail[end, start] + deliver[k]) * (1 + TOLERANCE):
                    continue
                if hours_by_train(trips, i, start, end, j) <= trips.deadline[lane]:
                    if count == len(routes.cost):
                        return False
                    routes.first[count], routes.second[count], routes.cost[count] = k, m, cost
                    count += 1
        routes.start[lane + 1] = count
    return True


@njit(cache=True, nogil=True)
def reach(volume: Floats, routes: Routes, sites: int) -> Floats:
    """The volume of the lanes that could export through each site (row 0), and of those that could import."""
    most, seen = np.zeros((2, sites)), np.full((2, sites), -1)
    for lane in range(len(volume)):
        for route in range(routes.start[lane], routes.start[lane + 1]):
            for kind, site in enumerate((routes.first[route], routes.second[route])):
                most[kind, site] += volume[lane] * (seen[kind, site] != lane)
                seen[kind, site] = lane
    return most
