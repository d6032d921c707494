"""What a load pays on a train that others run, and between which terminals such space is sold.

A railway sells space where it has a market. So the rule looks at the freight that could use a corridor, and not at what
a plan sends there. It thus depends on the two terminals alone: to a search, a corridor with no space is a missing
railway, and every bound holds as it does with one.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import TOLERANCE, Bools, Floats, Ints
from hubcore.models.common import formulas
from hubcore.models.common.freight import RouteSettings
from hubcore.models.common.settings import setting
from hubcore.network.demand import Lanes
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.solving.control import Control


class BoughtSpaceSettings(RouteSettings):
    min_block: float = setting(
        0.0, "Least freight for a new corridor",
        "Space to or from a new terminal is sold only on a corridor where this much, one way, would gain by it.",
        units.VOLUME_A_YEAR, ge=0, le=1e16, span=(0, 52_000), practical=formulas.A_WEEKLY_TRAIN, rule=True,
    )  # fmt: skip

    def block_notes(self, network: Network) -> list[str]:
        if not self.min_block:
            return []
        least = units.VOLUME_A_YEAR.write(self.min_block, network.options)
        note = (
            f"Space to or from a new terminal is sold only on a corridor where at least {least} in one direction "
            "would gain by it. The plan may send less there, since a lane can count for several corridors."
        )
        return [note + " Between today's terminals, trains are assumed to run." * (sum(map(bool, network.owners)) > 1)]


class Tariff(NamedTuple):
    """What prices a route. `road` and `rail` are the network's own distances, node by node, so nothing is copied.

    `nodes` and `handling` are by site. The three rates are per unit and distance, and `reach` is the drayage limit.
    """

    road: Floats
    rail: Floats
    nodes: Ints
    handling: Floats
    collection: float
    haul: float
    distribution: float
    reach: float

    @classmethod
    def of(cls, network: Network, settings: Any, nodes: Ints, handling: Floats) -> "Tariff":
        factors = settings.collection, settings.discount, settings.distribution
        collection, haul, distribution = (settings.truck_rate * factor for factor in factors)
        reach = np.finfo(float).max if settings.max_drayage is None else settings.max_drayage * (1 + TOLERANCE)
        return cls(network.road, network.rail, nodes, handling, collection, haul, distribution, float(reach))


class Trips(NamedTuple):
    """By lane: its ends and volume, a unit's cost with no train, and the hours it may travel. Then hours, by nodes."""

    origin: Ints
    destination: Ints
    volume: Floats
    outside: Floats
    deadline: Floats
    road_hours: Floats
    rail_hours: Floats

    @classmethod
    def of(cls, network: Network, lanes: Lanes, outside: Floats, deadline: Floats | None = None) -> "Trips":
        given = lanes.origin, lanes.destination, lanes.volume, outside
        if deadline is None:
            # With no deadline the hours are never read, so the distances stand in for them.
            return cls(*given, np.full(len(outside), np.inf), network.road, network.rail)
        return cls(*given, deadline, network.travel("road").hours, network.travel("rail").hours)

    def by_origin(self) -> tuple[Ints, Ints]:
        """`starts` and `lanes`: node i sends `lanes[starts[i] : starts[i + 1]]`."""
        lanes = np.argsort(self.origin, kind="stable")
        return np.searchsorted(self.origin[lanes], np.arange(len(self.road_hours) + 1)), lanes


def pairs_in_reach(tariff: Tariff, trips: Trips) -> int:
    """The routes of all lanes that are within the drayage limit, which is the work of pricing them."""
    near = tariff.road <= tariff.reach
    return int(near[:, tariff.nodes].sum(axis=1)[trips.origin] @ near[tariff.nodes].sum(axis=0)[trips.destination])


def on_sale(network: Network, tariff: Tariff, trips: Trips, least: float, control: Control[Any] | None = None) -> Bools:
    """Site by site, whether space is sold. Trains return, so enough freight either way opens both ways."""
    sites = len(tariff.nodes)
    if not least:
        return np.ones((sites, sites), bool)
    # A lane with no other way opens what it could use, so the rule never makes a plan infeasible.
    trips = trips._replace(volume=np.where(np.isinf(trips.outside), np.inf, trips.volume))
    halt = control.halt if control else np.zeros(1, np.int64)
    filled = _filled(tariff, trips, trips.by_origin(), least / (1 + TOLERANCE), halt)
    if control:
        control.check()
    stands = np.array(network.owners)[tariff.nodes] != ""
    return filled | filled.T | (stands[:, None] & stands) | np.eye(sites, dtype=bool)


@njit(cache=True, nogil=True, inline="always")
def hours_by_train(trips: Trips, origin: int, start: int, end: int, destination: int) -> float:
    return trips.road_hours[origin, start] + trips.rail_hours[start, end] + trips.road_hours[end, destination]


@njit(cache=True, nogil=True)
def _filled(tariff: Tariff, trips: Trips, by_origin: tuple[Ints, Ints], least: float, halt: Ints) -> Bools:
    """From site to site, whether the lanes that would gain by that train have the `least` volume together.

    A missing leg makes a cost infinite, or NaN at a rate of zero, and neither is less than `outside`.
    """
    road, nodes, (starts, lanes) = tariff.road, tariff.nodes, by_origin
    ends, lasts, deliver = _deliveries(tariff)
    filled, gaining = np.zeros((len(nodes), len(nodes)), np.bool_), np.empty(len(nodes))
    for k, start in enumerate(nodes):
        gaining[:], haul = 0.0, tariff.haul * tariff.rail[start][nodes]
        for i in range(len(road)):
            if halt[0] or road[i, start] > tariff.reach:
                continue
            collect = tariff.collection * road[i, start] + tariff.handling[k]
            for lane in lanes[starts[i] : starts[i + 1]]:
                j, outside, deadline = trips.destination[lane], trips.outside[lane], trips.deadline[lane]
                for at in range(ends[j], ends[j + 1] if collect < outside else 0):
                    m = lasts[at]
                    if not collect + haul[m] + deliver[at] < outside:
                        continue
                    if deadline == np.inf or hours_by_train(trips, i, start, nodes[m], j) <= deadline:
                        gaining[m] += trips.volume[lane]
        filled[k] = gaining >= least
    return filled


@njit(cache=True, nogil=True)
def _deliveries(tariff: Tariff) -> tuple[Ints, np.ndarray, Floats]:
    """Node j is in reach of the sites from `ends[j]` up to `ends[j + 1]` of a list, each with a unit's cost from it."""
    road, ends = tariff.road, np.zeros(len(tariff.road) + 1, np.int64)
    for node in tariff.nodes:
        for j in range(len(road)):
            ends[j + 1] += road[node, j] <= tariff.reach
    ends = np.cumsum(ends)
    lasts, deliver, free = np.empty(ends[-1], np.uint16), np.empty(ends[-1]), ends.copy()
    for m, node in enumerate(tariff.nodes):
        for j in range(len(road)):
            if road[node, j] <= tariff.reach:
                lasts[free[j]], deliver[free[j]] = m, tariff.distribution * road[node, j] + tariff.handling[m]
                free[j] += 1
    return ends, lasts, deliver
