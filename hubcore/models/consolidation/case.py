"""A network and settings as the arrays that the methods read, and the plan that they return."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.errors import Infeasible
from hubcore.models.common.freight import lanes_of
from hubcore.models.common.sites import Candidates, candidates
from hubcore.models.consolidation.settings import ConsolidationSettings
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.solving.control import Control

DIRECT = -1


class Costs(NamedTuple):
    """Lanes sorted by destination, and hubs numbered as candidates. A leg with flow X costs its scale × X^exponent.

    Lanes `starts[j]` to `starts[j + 1]` end at node j. `direct` and `access` (node by hub) are costs of one unit;
    `shuttle` (hub by hub) and `feeder` (destination by hub) are scales. What cannot be travelled is infinite, except
    that a lane with no direct way has a price for it which no real plan could reach.
    """

    starts: Ints
    origin: Ints
    destination: Ints
    volume: Floats
    direct: Floats
    access: Floats
    shuttle: Floats
    feeder: Floats
    fixed: Floats
    forced: Bools
    shuttle_exponent: float
    feeder_exponent: float

    def among(self, hubs: Ints) -> "Costs":
        """The same lanes with only these hubs, numbered afresh."""
        return self._replace(
            access=self.access.take(hubs, 1),
            shuttle=self.shuttle[hubs].take(hubs, 1),
            feeder=self.feeder.take(hubs, 1),
            fixed=self.fixed[hubs],
            forced=self.forced[hubs],
        )


@dataclass(frozen=True)
class Plan:
    """Node positions: the open hubs, and each lane's first and second hub, or `DIRECT`, in the network's lane order.

    Only of a `proven` plan may the summary say that no hub pays.
    """

    hubs: Ints
    first: Ints
    second: Ints
    proven: bool = False


@dataclass(frozen=True)
class Case:
    """`order` gives the network's number of each lane of `costs`, and `stranded` marks those with no direct way.

    Every real plan costs less than `ceiling`.
    """

    network: Network
    settings: ConsolidationSettings
    sites: Candidates
    costs: Costs
    order: Ints
    stranded: Bools
    most_hubs: int
    ceiling: float

    def plan(self, first: Ints, second: Ints) -> Plan:
        """From each lane's hubs as `costs` numbers them. A hub opens if it is used or forced."""
        nodes = np.append(self.sites.nodes, DIRECT)
        opened = np.append(self.sites.forced, False)
        opened[first], opened[second] = True, True
        hubs = np.empty((2, len(self.order)), np.int64)
        hubs[:, self.order] = nodes[first], nodes[second]
        return Plan(self.sites.nodes[opened[:-1]], hubs[0], hubs[1])

    def costed_plan(self, first: Ints, second: Ints) -> tuple[Plan, float]:
        """The same with its true cost, which is infinite if a stranded lane is left to go direct."""
        costs, routed = self.costs, first != DIRECT
        volume, start, end = costs.volume[routed], first[routed], second[routed]
        plan = self.plan(first, second)
        total = costs.fixed[np.isin(self.sites.nodes, plan.hubs)].sum() + costs.volume[~routed] @ costs.direct[~routed]
        total += volume @ costs.access[costs.origin[routed], start]
        for scale, row, exponent in (
            (costs.shuttle, start, costs.shuttle_exponent),
            (costs.feeder, costs.destination[routed], costs.feeder_exponent),
        ):
            legs, leg = np.unique(row * len(self.sites) + end, return_inverse=True)
            total += scale.ravel()[legs] @ np.bincount(leg, volume, len(legs)) ** exponent
        return plan, float(total) if total < self.ceiling else np.inf


def offer_all_direct(case: Case, control: Control[Plan]) -> None:
    """The first plan of every method, where it is one."""
    if not case.stranded.any():
        control.offer(*case.costed_plan(*np.full((2, len(case.order)), DIRECT)))


def mark_if_proven(control: Control[Plan]) -> None:
    if control.plan and control.proven:
        control.offer(replace(control.plan, proven=True), control.objective)


def priced(rate: float, distance: Floats) -> Floats:
    """Rate times distance, where even a rate of zero cannot pass an infinite distance."""
    return np.multiply(rate, distance, out=np.full(distance.shape, np.inf), where=np.isfinite(distance))


def prepare(network: Network, settings: ConsolidationSettings) -> Case:
    lanes = lanes_of(network)
    sites = candidates(network, settings.force_open, settings.forbid, settings.only_forced)
    if settings.max_hubs is not None:
        sites.check_count(settings.max_hubs, "the most hubs (max_hubs)", exactly=False)
    order = np.argsort(lanes.destination, kind="stable")
    origin, destination, volume = lanes.origin[order], lanes.destination[order], lanes.volume[order]
    rail, hubs = priced(settings.rail_rate, network.rail), sites.nodes
    direct = np.minimum(rail[origin, destination], priced(settings.truck_rate, network.road[origin, destination]))
    access = np.ascontiguousarray(rail[:, hubs])
    shuttle = access[hubs] * settings.shuttle_break_even ** (1 - settings.shuttle_exponent)
    np.fill_diagonal(shuttle, 0)
    feeder = np.ascontiguousarray(rail[hubs].T) * settings.feeder_break_even ** (1 - settings.feeder_exponent)
    fixed = network.node_values("fixed_cost", settings.fixed_cost)[hubs]
    ceiling = 1 + fixed.sum() + volume.sum() * (_largest(direct) + _largest(access))
    ceiling += _largest(shuttle) * (volume**settings.shuttle_exponent).sum()
    ceiling += _largest(feeder) * (volume**settings.feeder_exponent).sum()
    stranded = np.isinf(direct)
    costs = Costs(
        np.searchsorted(destination, np.arange(len(network.ids) + 1)),
        origin, destination, volume, np.where(stranded, 2 * ceiling / volume, direct),
        access, shuttle, feeder, fixed, sites.forced, settings.shuttle_exponent, settings.feeder_exponent,
    )  # fmt: skip
    most_hubs = len(sites) if settings.max_hubs is None else min(len(sites), settings.max_hubs)
    case = Case(network, settings, sites, costs, order, stranded, most_hubs, float(ceiling))
    if stranded.any() and (unserved := stranded & ~served_through(costs, np.arange(len(sites)))).any():
        remedy = "Add a road or rail link, or allow hubs on the rail lines that join them."
        raise Infeasible(f"No route serves {name_lanes(case, unserved)}. {remedy}")
    return case


def _largest(values: Floats) -> float:
    return float(values.max(initial=0, where=np.isfinite(values)))


def served_through(costs: Costs, hubs: Ints) -> Bools:
    """Which lanes have a route through these hubs, at any price."""
    legs = (costs.access[:, hubs], costs.shuttle[np.ix_(hubs, hubs)], costs.feeder[:, hubs].T)
    access, shuttle, feeder = (np.isfinite(leg).astype(np.float32) for leg in legs)
    return (access @ shuttle @ feeder)[costs.origin, costs.destination] > 0


def name_lanes(case: Case, marked: Bools) -> str:
    names, costs = case.network.names, case.costs
    ends = zip(costs.origin[marked], costs.destination[marked], strict=True)
    return units.listing(f"{names[origin]} → {names[destination]}" for origin, destination in ends)


def too_few_hubs(case: Case) -> Infeasible:
    """For a method that has proved that no plan is within the limit. The value offered is one that is sure to work."""
    hubs = np.arange(len(case.sites))
    for hub in np.flatnonzero(~case.sites.forced)[:200]:
        if served_through(case.costs, hubs[hubs != hub])[case.stranded].all():
            hubs = hubs[hubs != hub]
    return Infeasible(
        f"With max_hubs at {case.most_hubs}, the lanes that have no direct way ({name_lanes(case, case.stranded)}) "
        f"cannot all be served. Raise it to {len(hubs)}."
    )
