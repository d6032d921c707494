"""Check a plan against every rule, and price it from the inputs alone."""

from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Floats, Ints, within
from hubcore.errors import require
from hubcore.models.services.case import Case, Plan
from hubcore.network.costs.sheet import WEEKS


@dataclass(frozen=True)
class Accounts:
    """What a plan costs and carries in a year.

    By shipment: the `service` that it rides, the `price` of a load without its share of the train, the `carbon`
    charge that a load avoids, and its door-to-door `hours`. By service: `train_cost`, and the `loads` out and back.
    By node: `exports` onto trains and `imports` off them. By lane: the volume `by_rail`.
    """

    service: Ints
    price: Floats
    carbon: Floats
    hours: Floats
    train_cost: Floats
    loads: Floats
    exports: Floats
    imports: Floats
    by_rail: Floats
    fixed_cost: float
    cash_saving: float
    carbon_value: float

    @property
    def saving(self) -> float:
        return self.cash_saving + self.carbon_value - self.fixed_cost


def evaluate(case: Case, plan: Plan) -> Accounts:
    """Raises `InvalidPlan` for a broken rule."""
    settings, size, volume = case.settings, len(case.network.ids), plan.volume
    _check_terminals(case, plan)
    train_cost = _train_costs(case, plan)
    service, back = _services_ridden(plan)
    price, carbon, hours = _trips(case, plan)
    require((volume >= 0).all(), "a shipment is negative")
    loads = _totals(2 * service + back, volume, 2 * len(plan.trains)).reshape(-1, 2)
    require(within(loads, WEEKS * settings.train_load * plan.trains[:, None]).all(), "a train is overfull")
    by_rail = _totals(plan.lane, volume, len(case.lanes))
    require(within(by_rail, settings.max_share * case.lanes.volume).all(), "a lane sends more than its share by rail")
    exports, imports = _totals(plan.first, volume, size), _totals(plan.second, volume, size)
    require(within(exports + imports, case.capacity).all(), "a terminal lifts more than its capacity")
    return Accounts(
        service, price, carbon, hours, train_cost, loads, exports, imports, by_rail,
        fixed_cost=float(case.fixed_cost[plan.new].sum()),
        cash_saving=float(volume @ (case.truck_price[plan.lane] - price) - train_cost.sum()),
        carbon_value=float(volume @ carbon),
    )  # fmt: skip


def _totals(group: Ints, volume: Floats, size: int) -> Floats:
    return np.bincount(group, volume, size).astype(float)


def _check_terminals(case: Case, plan: Plan) -> None:
    new, sites, settings = frozenset(plan.new.tolist()), case.sites, case.settings
    require(len(new) == len(plan.new), "a terminal is built twice")
    require(new <= set(sites.nodes.tolist()), "a terminal is built where none may be")
    require(new >= set(sites.nodes[sites.forced].tolist()), "a forced terminal is not built")
    require(len(new) >= settings.min_new, "too few terminals are built")
    require(settings.max_new is None or len(new) <= settings.max_new, "too many terminals are built")
    require(new not in case.excluded, "the set of new terminals is excluded")
    require(np.isin(plan.ends, [*new, *case.existing]).all(), "a service ends where no terminal is open")


def _train_costs(case: Case, plan: Plan) -> Floats:
    one, other = plan.ends.T
    require((one != other).all(), "a service goes nowhere")
    require(len({frozenset(pair) for pair in plan.ends.tolist()}) == len(one), "two services share their terminals")
    require((plan.trains % 1 == 0).all(), "a service runs part of a train")
    require((plan.trains >= max(case.settings.min_trains, 1)).all(), "a service runs too few trains")
    round_trip = case.network.rail[one, other] + case.network.rail[other, one]
    require(np.isfinite(round_trip).all(), "a service has no railway")
    return WEEKS * case.settings.train_rate * plan.trains * round_trip


def _services_ridden(plan: Plan) -> tuple[Ints, Ints]:
    """Each shipment's service, and 1 where it rides from the service's second end to its first."""
    runs = {(one, other): (at, 0) for at, (one, other) in enumerate(plan.ends.tolist())}
    runs |= {(other, one): (at, 1) for (one, other), (at, _) in runs.items()}
    pairs = list(zip(plan.first.tolist(), plan.second.tolist(), strict=True))
    require(runs.keys() >= set(pairs), "a shipment rides where no train runs")
    service, back = np.array([runs[pair] for pair in pairs], np.int64).reshape(-1, 2).T
    return service, back


def _trips(case: Case, plan: Plan) -> tuple[Floats, Floats, Floats]:
    """Each shipment's price, avoided carbon charge and hours."""
    settings, road, rail = case.settings, case.network.travel("road"), case.network.travel("rail")
    origin, destination = case.lanes.origin[plan.lane], case.lanes.destination[plan.lane]
    pickup, haul, delivery = (origin, plan.first), (plan.first, plan.second), (plan.second, destination)
    longer = np.maximum(road.distance[pickup], road.distance[delivery])
    require(within(longer, settings.max_drayage).all(), "a road leg is beyond the drayage limit")
    hours = road.hours[pickup] + rail.hours[haul] + road.hours[delivery] + 2 * settings.dwell_hours
    limit = case.lanes.max_hours[plan.lane]
    require((np.isnan(limit) | within(hours, limit)).all(), "a shipment takes longer than its lane allows")
    drayage, by_train = road.distance[pickup] + road.distance[delivery], rail.distance[haul]
    lifts = case.handling_cost[plan.first] + case.handling_cost[plan.second]
    price = 2 * settings.dray_fee + settings.dray_rate * drayage + lifts + settings.wagon_rate * by_train
    # A lane with a carrier's price but no road has no known emissions to avoid.
    direct = np.nan_to_num(road.distance[origin, destination], posinf=0)
    kilograms = settings.road_co2 * (direct - drayage) - settings.rail_co2 * by_train
    return price, settings.carbon_price * kilograms / 1000, hours
