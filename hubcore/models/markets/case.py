"""The inputs of one market selection, filled in and checked, and the form of a plan."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubcore.arrays import Floats, Ints, within
from hubcore.errors import Infeasible
from hubcore.models.common.freight import lanes_of
from hubcore.models.common.sites import Candidates, candidates
from hubcore.models.markets.routing import cheapest_routes
from hubcore.models.markets.settings import MarketSettings
from hubcore.network.demand import Lanes
from hubcore.network.network import Network
from hubcore.network.travel.distances import straight_line
from hubcore.results import units
from hubcore.solving.hub_pairs import Legs, weighted

# The open hubs' node positions. Hubs have no capacity, so each lane then simply takes its best option.
Plan = tuple[int, ...]


@dataclass(frozen=True)
class Case:
    """`price`, `outsource` and `truck` are per unit of each lane, and infinite if barred. Hub costs are by node."""

    network: Network
    settings: MarketSettings
    lanes: Lanes
    sites: Candidates
    price: Floats
    outsource: Floats
    truck: Floats
    fixed_cost: Floats
    handling_cost: Floats

    @cached_property
    def fallback(self) -> Floats:
        """A unit's cost without hubs, where declining a lane costs its price."""
        served = np.minimum(self.outsource, self.truck)
        return served if self.settings.serve_all else np.minimum(served, self.price)

    def legs(self, hubs: Ints) -> Legs:
        """The cost per unit of each leg of the routes through these nodes, handling included."""
        settings, handling, rate = self.settings, self.handling_cost[hubs], self.settings.truck_rate
        into, rail, out_of = (part.copy() for part in _distances(self, hubs))
        for road in (into, out_of):
            road[~within(road, settings.max_drayage)] = np.inf
        between = weighted(rate * settings.discount, rail) + handling * ~np.eye(len(hubs), dtype=bool)
        collect = weighted(rate * settings.collection, into) + handling
        return Legs(collect, between, weighted(rate * settings.distribution, out_of))


def _distances(case: Case, hubs: Ints) -> tuple[Floats, Floats, Floats]:
    road, rail = case.network.road, case.network.rail[np.ix_(hubs, hubs)]
    if not case.settings.single_hub_routes:
        np.fill_diagonal(rail, np.inf)
    return road[:, hubs], rail, road[hubs].T


def prepare(network: Network, settings: MarketSettings) -> Case:
    lanes = lanes_of(network)
    sites = candidates(network, settings.force_open, settings.forbid, settings.only_forced)
    if settings.hubs is not None:
        sites.check_count(settings.hubs, "the number of hubs")
    road, barred = network.road[lanes.origin, lanes.destination], np.full(len(lanes), np.inf)
    price = np.where(np.isnan(lanes.revenue), settings.revenue_rate * _priced_distance(network, road), lanes.revenue)
    outsource = np.where(np.isnan(lanes.outsource_cost), weighted(settings.outsource_rate, road), lanes.outsource_cost)
    case = Case(
        network,
        settings,
        lanes,
        sites,
        price=settings.price_scale * price,
        outsource=outsource if settings.outsourcing else barred,
        truck=weighted(settings.truck_rate * settings.direct, road) if settings.direct_truck else barred,
        fixed_cost=settings.fixed_cost_scale * network.node_values("fixed_cost", settings.fixed_cost),
        handling_cost=network.node_values("handling_cost", settings.handling_cost),
    )
    _check_routes(case)
    return case


def _priced_distance(network: Network, road: Floats) -> Floats:
    """A lane with no road of its own still needs a price, so it is priced on the straight line."""
    if np.isfinite(road).all():
        return road
    lines = straight_line(network.points, network.geographic, network.options)
    return np.where(np.isfinite(road), road, lines[network.lanes.origin, network.lanes.destination])


def _check_routes(case: Case) -> None:
    """Name the lanes that must be served, and have no route even with every hub open."""
    needy = np.flatnonzero(np.isinf(case.fallback))
    if not len(needy):
        return
    origin, destination = case.lanes.origin[needy], case.lanes.destination[needy]
    into, rail, out_of = _distances(case, case.sites.nodes)
    drayage = cheapest_routes(Legs(into, weighted(0, rail), out_of), origin, destination, np.maximum).cost
    stranded = np.flatnonzero(~within(drayage, case.settings.max_drayage))
    if not len(stranded):
        return
    stranded = stranded[np.argsort(-drayage[stranded], kind="stable")]
    names, needed = case.network.names, float(drayage[stranded[0]])
    which = units.listing(f"{names[origin[at]]} → {names[destination[at]]}" for at in stranded)
    if math.isfinite(needed):
        remedy = f"Raise the drayage limit to {math.ceil(needed):,} {case.network.options.distance_unit}"
    else:
        remedy = "Add links or candidate hubs that connect the two ends"
    verb = "has" if len(stranded) == 1 else "have"
    raise Infeasible(f"Every lane must be served, but {which} {verb} no route. {remedy}, or let lanes be declined.")
