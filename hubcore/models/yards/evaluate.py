"""Check a plan against every rule, and price it from the network's own distances."""

from dataclasses import dataclass

import numpy as np

from hubcore.arrays import TOLERANCE, Floats, Ints, within
from hubcore.errors import require
from hubcore.models.common.bought_space import on_sale
from hubcore.models.yards.case import CLOSED, ROUNDING, Case, Plan


@dataclass(frozen=True)
class Evaluation:
    """`volume`, `unit_cost` and `hours` follow the plan's rows, `trucked` the lanes, and the flows the sites."""

    costs: dict[str, float]
    volume: Floats
    unit_cost: Floats
    hours: Floats
    trucked: Floats
    exports: Floats
    imports: Floats

    @property
    def total(self) -> float:
        return sum(self.costs.values())


def evaluate(case: Case, plan: Plan) -> Evaluation:
    lanes, opened = case.lanes, plan.design != CLOSED
    offered = [CLOSED <= design < len(own) for design, own in zip(plan.design, case.designs, strict=True)]
    require(all(offered), "a design is not on offer at its site")
    require(opened[case.forced].all(), "a forced site is closed")
    require((opened[plan.first] & opened[plan.second]).all(), "a route passes a closed site")
    require((plan.first != plan.second).all(), "a route has only one yard")
    require((plan.share >= 0).all(), "a share is negative")
    left = 1 - np.bincount(plan.lane, plan.share, len(lanes))
    # Conservation is judged lane by lane, so that no lane's freight can hide in the rounding of a larger one.
    require((left >= -ROUNDING).all(), "a lane is served more than once")
    require((left[case.roadless] <= ROUNDING).all(), "a lane with no road is left to the truck")
    trucked = lanes.volume * np.where(left <= ROUNDING, 0, left)
    parts = _unit_costs(case, plan.lane, plan.first, plan.second)
    unit_cost, hours = np.sum(list(parts.values()), axis=0), _check_routes(case, plan)
    reverse = np.sum(list(_unit_costs(case, plan.lane, plan.second, plan.first).values()), axis=0)
    require(within(unit_cost, case.truck[plan.lane]).all(), "a route is dearer than the truck")
    require(not (unit_cost > reverse * (1 + 2 * TOLERANCE)).any(), "a route is dearer than its reverse")
    _check_corridors(case, plan)
    volume = plan.share * lanes.volume[plan.lane]
    exports, imports = (np.bincount(end, volume, len(opened)).astype(float) for end in (plan.first, plan.second))
    built = {site: case.designs[site][plan.design[site]] for site in np.flatnonzero(opened)}
    for site, design in built.items():
        for resource in design.resources:
            require(within(resource.use(exports[site], imports[site]), resource.limit), f"{resource.name} overflows")
    costs = {
        "fixed_cost": float(sum(design.fixed_cost for design in built.values())),
        **{name: float(volume @ part) for name, part in parts.items()},
        "truck_cost": float(trucked[trucked > 0] @ case.truck[trucked > 0]),
    }
    return Evaluation(costs, volume, unit_cost, hours, trucked, exports, imports)


def _unit_costs(case: Case, lane: Ints, first: Ints, second: Ints) -> dict[str, Floats]:
    """A leg that does not exist costs infinity, or NaN at a rate of zero."""
    settings, road, k, m = case.settings, case.network.road, case.nodes[first], case.nodes[second]
    with np.errstate(invalid="ignore"):
        collection = settings.collection * road[case.lanes.origin[lane], k]
        distribution = settings.distribution * road[m, case.lanes.destination[lane]]
        return {
            "handling_cost": case.handling[first] + case.handling[second],
            "rail_cost": settings.truck_rate * settings.discount * case.network.rail[k, m],
            "drayage_cost": settings.truck_rate * (collection + distribution),
        }


def _check_corridors(case: Case, plan: Plan) -> None:
    used, number = np.unique(np.r_[plan.first, plan.second], return_inverse=True)
    sold = on_sale(case.network, case.among(used).tariff, case.trips, case.settings.min_block)
    require(sold[*number.reshape(2, -1)].all(), "a route takes a corridor on which no space is sold")


def _check_routes(case: Case, plan: Plan) -> Floats:
    """Each route's hours, door to door."""
    road, rail = case.network.travel("road"), case.network.travel("rail")
    i, j = case.lanes.origin[plan.lane], case.lanes.destination[plan.lane]
    k, m = case.nodes[plan.first], case.nodes[plan.second]
    longer = np.maximum(road.distance[i, k], road.distance[m, j])
    require(within(longer, case.settings.max_drayage).all(), "a road leg is over the drayage limit")
    hours = road.hours[i, k] + rail.hours[k, m] + road.hours[m, j] + case.settings.hours_in_yards
    require(not (hours > case.lanes.max_hours[plan.lane] * (1 + 2 * TOLERANCE)).any(), "a route takes too long")
    return hours
