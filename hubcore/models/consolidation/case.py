"""A network and settings as the arrays that the methods read, and the plan that they return."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hubcore.arrays import Bools, Floats, Ints, within
from hubcore.errors import Infeasible
from hubcore.models.common.freight import lanes_of
from hubcore.models.common.sites import Candidates, candidates, yearly_costs
from hubcore.models.consolidation.legs import Curve, leg_costs
from hubcore.models.consolidation.settings import ConsolidationSettings
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.solving.control import Control
from hubcore.solving.hub_pairs import weighted

DIRECT = -1
# Above this many pairs of a node and a candidate, plans are sought among a shortlist of the candidates.
MOST_NODES_BY_HUBS = 3_000_000

Service = Literal["shuttle", "feeder"]
SERVICES: tuple[Service, Service] = ("shuttle", "feeder")


class Costs(NamedTuple):
    """Lanes sorted by destination, and some hubs. Lanes `starts[j]` to `starts[j + 1]` end at node j.

    A lane's `source` is its origin, together with whether it can fill block trains. These are costs of one unit:
    `direct` by lane; `access`, source by hub, with handling there; a block train where a `shuttle` (hub by hub) or a
    `feeder` (destination by hub) would run; the truck in a feeder's place, `road`; and `handling` at a second hub.
    What cannot be travelled is infinite, except that a lane with no direct way has a price which no plan could reach.
    """

    starts: Ints
    source: Ints
    destination: Ints
    volume: Floats
    direct: Floats
    stranded: Bools
    access: Floats
    shuttle: Floats
    feeder: Floats
    road: Floats
    handling: Floats
    fixed: Floats
    forced: Bools
    shuttle_curve: Curve
    feeder_curve: Curve

    def among(self, hubs: Ints) -> "Costs":
        """The same lanes with only these hubs, numbered afresh."""
        columns = {name: getattr(self, name).take(hubs, -1) for name in BY_HUB}
        return self._replace(**columns | {"shuttle": columns["shuttle"][hubs]})

    def of_legs(self, service: Service, row: Ints, hub: Ints, flow: ArrayLike) -> Floats:
        """What these flows cost on the shuttles from hub `row` to `hub`, or the feeders to node `row` from it."""
        if service == "shuttle":
            legs = self.shuttle[row, hub], self.handling[hub] * (row != hub), np.full(len(hub), np.inf)
        else:
            legs = self.feeder[row, hub], np.zeros(len(hub)), self.road[row, hub]
        return leg_costs(getattr(self, f"{service}_curve"), np.column_stack(legs), np.array(flow, float))


BY_HUB = ("access", "shuttle", "feeder", "road", "handling", "fixed", "forced")


@dataclass(frozen=True)
class Plan:
    """Node positions: the open hubs, and each lane's first and second hub, or `DIRECT`, in the network's lane order.

    Only of a `proven` plan may the summary say that no hub pays.
    """

    hubs: Ints
    first: Ints
    second: Ints
    proven: bool = False


@dataclass
class Case:
    """`today` is the search for the baseline, the best plan with no new hub, once a method has begun it."""

    network: Network
    settings: ConsolidationSettings
    sites: Candidates
    today: Control[Plan] | None = None

    @property
    def most_hubs(self) -> int:
        return len(self.sites) if self.settings.max_hubs is None else min(len(self.sites), self.settings.max_hubs)

    @cached_property
    def order(self) -> Ints:
        """The network's number of each lane of `costs`."""
        return np.argsort(self.network.lanes.destination, kind="stable")

    @cached_property
    def traffic(self) -> Floats:
        """The volume that starts or ends at each node."""
        lanes, size = self.network.lanes, len(self.network.ids)
        return np.bincount(np.append(lanes.origin, lanes.destination), np.tile(lanes.volume, 2), size).astype(float)

    @cached_property
    def hubs(self) -> Ints:
        """The node positions of the hubs of `costs`: every site, or the forced, the busiest and some well spread."""
        nodes, room = self.sites.nodes, MOST_NODES_BY_HUBS // len(self.network.ids)
        if len(nodes) <= room:
            return nodes
        busiest = np.argsort(-self.traffic[nodes], kind="stable")[: room // 2]
        return nodes[np.unique([*np.flatnonzero(self.sites.forced), *busiest, *self.spread(max(room // 2, 1))[0]])]

    @property
    def complete(self) -> bool:
        return len(self.hubs) == len(self.sites)

    def spread(self, count: int) -> tuple[Ints, Ints]:
        """Up to this many sites, each the farthest from those before it, and for every site the nearest of them."""
        points = self.network.points[self.sites.nodes]
        if self.network.geographic:
            points = points * (np.cos(np.radians(points[:, 1].mean())), 1)
        centres = [int(self.traffic[self.sites.nodes].argmax())]
        nearest, distance = np.zeros(len(points), np.int64), np.hypot(*(points - points[centres[0]]).T)
        while len(centres) < count and distance.max() > 0:
            centres.append(int(distance.argmax()))
            to_new = np.hypot(*(points - points[centres[-1]]).T)
            nearest[to_new < distance], distance = len(centres) - 1, np.minimum(distance, to_new)
        return np.array(centres), nearest

    @cached_property
    def costs(self) -> Costs:
        costs = self.costs_with(self.hubs)
        return costs._replace(direct=np.where(costs.stranded, 2 * _ceiling(costs) / costs.volume, costs.direct))

    @cached_property
    def ceiling(self) -> float:
        """Every real plan among `hubs` costs less."""
        return _ceiling(self.costs)

    @cached_property
    def _sources(self) -> tuple[Ints, Bools, Ints]:
        """Each source's node and whether it fills block trains, and each lane's source."""
        lanes = self.network.lanes
        kinds = 2 * lanes.origin + within(self.settings.min_block, lanes.volume)
        sources, source = np.unique(kinds[self.order], return_inverse=True)
        return sources // 2, sources % 2 == 1, source

    def costs_with(self, hubs: Ints) -> Costs:
        """With these nodes as hubs. A lane with no direct way has an infinite price here."""
        network, settings, (nodes, fills, source) = self.network, self.settings, self._sources
        destination, volume = network.lanes.destination[self.order], network.lanes.volume[self.order]

        def by_train(start: Ints, end: Ints, allowed: Bools | bool = True) -> Floats:
            distance = network.rail[start, end]
            return np.where(allowed | (distance == 0), weighted(settings.rail_rate, distance), np.inf)

        def by_truck(start: Ints, end: Ints, allowed: bool = settings.road_legs) -> Floats:
            if not allowed:
                return np.full(np.broadcast_shapes(start.shape, end.shape), np.inf)
            return weighted(settings.truck_rate, network.road[start, end])

        origin, every = nodes[source], np.arange(len(network.ids))[:, None]
        direct = np.minimum(by_train(origin, destination, fills[source]), by_truck(origin, destination, True))
        handling = settings.handling_costs(network)[hubs]
        access = np.minimum(by_train(nodes[:, None], hubs, fills[:, None]), by_truck(nodes[:, None], hubs)) + handling
        shuttle = by_train(hubs[:, None], hubs)
        np.fill_diagonal(shuttle, 0)
        fixed = yearly_costs(network, self.sites, network.node_values("fixed_cost", settings.fixed_cost))
        access, shuttle, feeder, road = (
            np.ascontiguousarray(legs) for legs in (access, shuttle, by_train(hubs, every), by_truck(hubs, every))
        )
        return Costs(
            np.searchsorted(destination, np.arange(len(network.ids) + 1)), source, destination, volume, direct,
            np.isinf(direct), access, shuttle, feeder, road, handling, fixed[hubs],
            np.isin(hubs, self.sites.nodes[self.sites.forced]),
            self._curve(settings.shuttle_break_even, settings.shuttle_exponent),
            self._curve(settings.feeder_break_even, settings.feeder_exponent),
        )  # fmt: skip

    def _curve(self, break_even: float, exponent: float) -> Curve:
        share = self.settings.variable_share
        return Curve(float(share), float((1 - share) * break_even ** (1 - exponent)), float(exponent))

    def as_today(self) -> "Case":
        """The case in which no hub is new."""
        kept = self.sites.kept
        settings = self.settings.model_copy(update={"target_gap": None, "force_open": (), "only_forced": True})
        return Case(self.network, settings, Candidates(kept, np.ones(len(kept), bool), kept))

    def plan(self, first: Ints, second: Ints) -> Plan:
        """From each lane's hubs as `costs` numbers them. A hub opens if it is used or forced."""
        nodes, opened = np.append(self.hubs, DIRECT), np.append(self.costs.forced, False)
        opened[first], opened[second] = True, True
        hubs = np.empty((2, len(self.order)), np.int64)
        hubs[:, self.order] = nodes[first], nodes[second]
        return Plan(self.hubs[opened[:-1]], hubs[0], hubs[1])

    def numbered(self, plan: Plan) -> tuple[Ints, Ints]:
        """The reverse of `plan`."""
        first, second = (
            np.where(end == DIRECT, DIRECT, np.searchsorted(self.hubs, end))[self.order]
            for end in (plan.first, plan.second)
        )
        return first, second

    def costed_plan(self, first: Ints, second: Ints) -> tuple[Plan, float]:
        """The same with its true cost, which is infinite if it strands a lane or opens too many hubs."""
        costs, routed, plan = self.costs, first != DIRECT, self.plan(first, second)
        volume, start, end = costs.volume[routed], first[routed], second[routed]
        total = costs.fixed[np.isin(self.hubs, plan.hubs)].sum() + costs.volume[~routed] @ costs.direct[~routed]
        total += volume @ costs.access[costs.source[routed], start]
        for service, row in zip(SERVICES, (start, costs.destination[routed]), strict=True):
            legs, leg = np.unique(row * len(self.hubs) + end, return_inverse=True)
            ends = np.divmod(legs, max(len(self.hubs), 1))
            total += costs.of_legs(service, ends[0], ends[1], np.bincount(leg, volume, len(legs))).sum()
        return plan, float(total) if total < self.ceiling and len(plan.hubs) <= self.most_hubs else np.inf


def prepare(network: Network, settings: ConsolidationSettings) -> Case:
    lanes_of(network)
    sites = candidates(network, settings.force_open, settings.forbid, settings.only_forced, settings.keep_existing)
    if settings.max_hubs is not None:
        sites.check_count(settings.max_hubs, "the most hubs (max_hubs)", exactly=False)
    case = Case(network, settings, sites)
    costs = case.costs
    if case.complete and costs.stranded.any():
        unserved = costs.stranded & ~served_through(costs, np.arange(len(sites)))
        if unserved.any():
            remedy = "Add a road or rail link, or allow hubs on the rail lines that join them."
            remedy += " A lane under min_block fills no block train." * bool(settings.min_block)
            raise Infeasible(f"No route serves {name_lanes(case, unserved)}. {remedy}")
    return case


def _ceiling(costs: Costs) -> float:
    """More than every hub, with every lane alone on the dearest legs."""

    def largest(values: Floats) -> float:
        return float(values.max(initial=0, where=np.isfinite(values)))

    unit = sum(map(largest, (costs.direct[~costs.stranded], costs.access, costs.road, costs.handling)))
    total = 1 + costs.fixed.sum() + unit * costs.volume.sum()
    for legs, curve in ((costs.shuttle, costs.shuttle_curve), (costs.feeder, costs.feeder_curve)):
        total += largest(legs) * (curve.linear * costs.volume + curve.concave * costs.volume**curve.exponent).sum()
    return 1.001 * float(total)


def served_through(costs: Costs, hubs: Ints) -> Bools:
    """Which lanes have a route through these hubs, at any price."""
    last = np.minimum(costs.feeder, costs.road)[:, hubs].T
    legs = (costs.access[:, hubs], costs.shuttle[np.ix_(hubs, hubs)], last)
    access, shuttle, feeder = (np.isfinite(leg).astype(np.float32) for leg in legs)
    return (access @ shuttle @ feeder)[costs.source, costs.destination] > 0


def name_lanes(case: Case, marked: Bools) -> str:
    names, lanes = case.network.names, case.network.lanes
    return units.listing(f"{names[lanes.origin[at]]} → {names[lanes.destination[at]]}" for at in case.order[marked])


def too_few_hubs(case: Case) -> Infeasible:
    """For a method that has proved that no plan is within the limit. The value offered is one that is sure to work."""
    costs, hubs = case.costs, np.arange(len(case.hubs))
    for hub in np.flatnonzero(~costs.forced)[:200]:
        if served_through(costs, hubs[hubs != hub])[costs.stranded].all():
            hubs = hubs[hubs != hub]
    return Infeasible(
        f"With max_hubs at {case.most_hubs}, the lanes that have no direct way ({name_lanes(case, costs.stranded)}) "
        f"cannot all be served. Raise it to {len(hubs)}."
    )
