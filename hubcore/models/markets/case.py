"""The inputs of one market selection, filled in and checked, and the form of a plan."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hubcore.arrays import Bools, Floats, Ints, within
from hubcore.errors import Infeasible
from hubcore.models.common.bought_space import Tariff, Trips, on_sale
from hubcore.models.common.freight import lanes_of
from hubcore.models.common.return_lanes import with_returns
from hubcore.models.common.sites import Candidates, candidates, yearly_costs
from hubcore.models.markets.routing import cheapest_routes
from hubcore.models.markets.settings import MarketSettings
from hubcore.network.demand import Lanes
from hubcore.network.network import Network
from hubcore.network.travel.distances import between
from hubcore.results import units
from hubcore.solving.control import Control
from hubcore.solving.hub_location.pricing import Demand
from hubcore.solving.hub_location.problem import total
from hubcore.solving.hub_pairs import Legs, weighted

_NEAR_HUBS = 2


class Plan(NamedTuple):
    """The open hubs' node positions. Hubs have no capacity, so each lane then simply takes its best option.

    With single allocation, `allocation` has the position of each node's hub, or -1 for none.
    """

    hubs: tuple[int, ...]
    allocation: tuple[int, ...] = ()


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

    @cached_property
    def revenue(self) -> float:
        """If no lane is declined."""
        return total(self.lanes.volume, self.price)

    @cached_property
    def demand(self) -> Demand:
        """The lanes as a search takes them. Where each costs what its return does, the two are one."""
        origin, destination, volume, outside = (
            self.lanes.origin,
            self.lanes.destination,
            self.lanes.volume,
            self.fallback,
        )
        if self.settings.collection == self.settings.distribution:
            kept, group = with_returns(self.network, origin, destination)
            if np.allclose(outside[kept][group], outside, rtol=1e-13, atol=0):
                volume = np.bincount(group, volume).astype(float)
                origin, destination, outside = origin[kept], destination[kept], outside[kept]
        return Demand(origin, destination, volume, outside, np.zeros(0))

    @cached_property
    def trips(self) -> Trips:
        return Trips.of(self.network, self.lanes, self.fallback)

    def tariff(self, hubs: Ints) -> Tariff:
        return Tariff.of(self.network, self.settings, hubs, self.handling_cost[hubs])

    def legs(self, hubs: Ints, control: Control[Any] | None = None) -> Legs:
        """The cost per unit of each leg of the routes through these nodes, handling included."""
        legs = self.legs_on_any_corridor(hubs, hubs)
        if least := self.settings.min_block:
            if (key := tuple(hubs.tolist())) not in self._on_sale:
                self._on_sale[key] = on_sale(self.network, self.tariff(hubs), self.trips, least, control)
            legs.between[~self._on_sale[key]] = np.inf
        return legs

    @cached_property
    def _on_sale(self) -> dict[tuple[int, ...], Bools]:
        """By set of hubs, since a plan's are asked for again to check it and to describe it."""
        return {}

    def legs_on_any_corridor(self, hubs: Ints, lasts: Ints) -> Legs:
        """Without `min_block`, which only raises costs. `between` runs from `hubs` to `lasts`."""
        tariff, road = self.tariff(hubs), self.network.road
        into, out_of = road[:, hubs], road[hubs].T
        for drayage in (into, out_of):
            drayage[~within(drayage, self.settings.max_drayage)] = np.inf
        trunk = weighted(tariff.haul, _rail(self, hubs[:, None], lasts))
        trunk += self.handling_cost[lasts] * (hubs[:, None] != lasts)
        collect = weighted(tariff.collection, into) + tariff.handling
        return Legs(collect, trunk, weighted(tariff.distribution, out_of))


def _rail(case: Case, first: Ints, last: Ints) -> Floats:
    """The distance between hubs, which is infinite for a route through one where those are barred."""
    return np.where((first != last) | case.settings.single_hub_routes, case.network.rail[first, last], np.inf)


def prepare(network: Network, settings: MarketSettings) -> Case:
    lanes = lanes_of(network)
    sites = candidates(network, settings.force_open, settings.forbid, settings.only_forced, settings.keep_existing)
    if settings.hubs is not None:
        sites.check_count(settings.hubs, "the number of hubs")
    road, barred = network.road[lanes.origin, lanes.destination], np.full(len(lanes), np.inf)
    price = np.where(np.isnan(lanes.revenue), settings.revenue_rate * _priced_distance(network, road), lanes.revenue)
    outsource = np.where(np.isnan(lanes.outsource_cost), weighted(settings.outsource_rate, road), lanes.outsource_cost)
    fixed_cost = settings.fixed_cost_scale * network.node_values("fixed_cost", settings.fixed_cost)
    case = Case(
        network,
        settings,
        lanes,
        sites,
        price=settings.price_scale * price,
        outsource=outsource if settings.outsourcing else barred,
        truck=weighted(settings.truck_rate * settings.direct, road) if settings.direct_truck else barred,
        fixed_cost=yearly_costs(network, sites, fixed_cost),
        handling_cost=network.node_values("handling_cost", settings.handling_cost),
    )
    _check_routes(case)
    return case


def _priced_distance(network: Network, road: Floats) -> Floats:
    """A lane with no road of its own still needs a price, so it is priced on the straight line."""
    if np.isfinite(road).all():
        return road
    ends = network.points[network.lanes.origin], network.points[network.lanes.destination]
    return np.where(np.isfinite(road), road, between(*ends, network.geographic, network.options))


def _least_drayage(case: Case, origin: Ints, destination: Ints) -> Floats:
    """The longer road leg of each lane's best route for that, with every hub open, wherever that breaks the limit."""
    hubs, road, drayage = case.sites.nodes, case.network.road, np.full(len(origin), np.inf)
    if not len(hubs):
        return drayage
    # The hubs nearest to its ends settle nearly every lane, and spare a large network the search of all pairs.
    near = np.arange(min(_NEAR_HUBS, len(hubs)))
    firsts, lasts = (
        hubs[np.array([np.argpartition(row[hubs], near)[near] for row in rows])] for rows in (road, road.T)
    )
    least = np.maximum(road[origin, firsts[origin, 0]], road[lasts[destination, 0], destination])
    for first in firsts[origin].T:
        for last in lasts[destination].T:
            longer = np.maximum(road[origin, first], road[last, destination])
            drayage = np.minimum(drayage, np.where(np.isfinite(_rail(case, first, last)), longer, np.inf))
    if (unsure := ~within(drayage, case.settings.max_drayage) & (drayage > least)).any():
        legs = Legs(road[:, hubs], weighted(0, _rail(case, hubs[:, None], hubs)), road[hubs].T)
        drayage[unsure] = cheapest_routes(legs, origin[unsure], destination[unsure], np.maximum).cost
    return drayage


def _check_routes(case: Case) -> None:
    """Name the lanes that must be served, and have no route even with every hub open."""
    needy = np.flatnonzero(np.isinf(case.fallback))
    if not len(needy):
        return
    origin, destination = case.lanes.origin[needy], case.lanes.destination[needy]
    drayage = _least_drayage(case, origin, destination)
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
