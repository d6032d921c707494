"""Check a plan's hubs, give each lane its best option, and work out the profit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hubcore.arrays import Floats, Ints
from hubcore.errors import require
from hubcore.models.markets.case import Case, Plan
from hubcore.models.markets.routing import allocated_routes, cheapest_routes

# In order of preference, for options that cost the same.
TRUCKED, OUTSOURCED, ROUTED, DECLINED = "trucked", "outsourced", "routed", "declined"


@dataclass(frozen=True)
class Service:
    """By lane. `cost` is that of the cheapest way to serve a unit, even if the lane is declined.

    `first` and `second` are the node positions of that way's hubs, or -1 if it has none.
    """

    decision: NDArray[np.str_]
    cost: Floats
    margin: Floats
    first: Ints
    second: Ints
    fixed_cost: float

    @property
    def profit(self) -> float:
        return float(self.margin.sum()) - self.fixed_cost


def evaluate(case: Case, plan: Plan) -> Service:
    hubs, allocation, settings = np.array(plan.hubs, np.int64), np.array(plan.allocation, np.int64), case.settings
    require(len(set(plan.hubs)) == len(hubs) and settings.hubs in (None, len(hubs)), "the number of hubs is wrong")
    require(np.isin(hubs, case.sites.nodes).all(), "a hub is not a candidate")
    require(np.isin(case.sites.nodes[case.sites.forced], hubs).all(), "a forced or kept site is closed")
    if settings.allocation == "single":
        require(len(allocation) == len(case.network.ids), "not every node has one hub, or none")
        require(np.isin(allocation, [-1, *hubs]).all(), "a node uses a closed hub")
        require((allocation[hubs] == hubs).all(), "a hub does not use itself")
    service = serve(case, plan)
    require(not settings.serve_all or (service.decision != DECLINED).all(), "a lane that must be served is not")
    return service


def serve(case: Case, plan: Plan) -> Service:
    """The best use of any hubs, allowed or not. A lane that cannot be served is declined."""
    hubs, ends = np.array(plan.hubs, np.int64), (case.lanes.origin, case.lanes.destination)
    if case.settings.allocation == "single":
        route = allocated_routes(case.legs(hubs), *ends, _numbered(case, plan))
    else:
        route = cheapest_routes(case.legs(hubs), *ends)
    options = np.array([case.truck, case.outsource, route.cost])
    cost, way = options.min(axis=0), np.array([TRUCKED, OUTSOURCED, ROUTED])[options.argmin(axis=0)]
    served = np.isfinite(cost) if case.settings.serve_all else cost <= case.price
    margin = np.where(served, case.lanes.volume * (case.price - cost), 0.0)
    first, second = (np.where(way == ROUTED, np.append(hubs, -1)[end], -1) for end in (route.first, route.second))
    return Service(np.where(served, way, DECLINED), cost, margin, first, second, float(case.fixed_cost[hubs].sum()))


def _numbered(case: Case, plan: Plan) -> Ints:
    """Each node's hub by its place among the plan's hubs, or -1."""
    number = {hub: at for at, hub in enumerate(plan.hubs)}
    return np.array([number.get(hub, -1) for hub in plan.allocation])


def loss_on_closing(case: Case, plan: Plan, service: Service) -> Floats:
    """The margin lost if each hub alone closed, and its lanes took their next best option. Infinite if one has none.

    With single allocation, the closed hub's nodes each go to the nearest hub that is left.
    """
    lanes, losses, legs = case.lanes, np.zeros(len(plan.hubs)), case.legs(np.array(plan.hubs, np.int64))
    allocation, routed = _numbered(case, plan), service.decision == ROUTED
    for at, hub in enumerate(plan.hubs):
        moved = routed & ((service.first == hub) | (service.second == hub))
        ends = lanes.origin[moved], lanes.destination[moved]
        kept = legs.collect[:, at].copy(), legs.deliver[:, at].copy()
        legs.collect[:, at] = legs.deliver[:, at] = np.inf
        if case.settings.allocation == "single":
            instead = allocation.copy()
            instead[allocation == at] = np.minimum(legs.collect, legs.deliver)[allocation == at].argmin(axis=1)
            rerouted = allocated_routes(legs, *ends, instead).cost
        else:
            rerouted = cheapest_routes(legs, *ends).cost
        losses[at] = lanes.volume[moved] @ (np.minimum(rerouted, case.fallback[moved]) - service.cost[moved])
        legs.collect[:, at], legs.deliver[:, at] = kept
    return losses
