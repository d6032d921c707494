"""Check a plan and price it at the true concave cost, from the network and settings alone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubcore.arrays import Bools, Floats, Ints, within
from hubcore.errors import require
from hubcore.models.common.sites import Candidates, candidates, yearly_costs
from hubcore.models.consolidation.case import DIRECT, Plan
from hubcore.models.consolidation.settings import ConsolidationSettings
from hubcore.network.network import Network
from hubcore.solving.hub_pairs import weighted


@dataclass(frozen=True)
class Evaluation:
    """`corridors` has a row for each shuttle and feeder train that runs, with node positions at its ends.

    The arrays are by lane, but `fixed` is by open hub. `unit_cost` charges each leg at its average cost. The three
    masks say whether the direct way, the first leg and the last leg are by truck: each takes the cheaper mode allowed.
    """

    corridors: pd.DataFrame
    unit_cost: Floats
    direct_cost: Floats
    by_road: Bools
    first_by_road: Bools
    last_by_road: Bools
    fixed: Floats
    handling: float
    transport: float

    @property
    def total(self) -> float:
        return self.transport + float(self.fixed.sum())


def evaluate(network: Network, settings: ConsolidationSettings, plan: Plan) -> Evaluation:
    sites = candidates(network, settings.force_open, settings.forbid, settings.only_forced, settings.keep_existing)
    _check(network, settings, sites, plan)
    lanes, routed, shuttled = network.lanes, plan.first != DIRECT, plan.first != plan.second
    direct_cost, by_road = _alone(network, settings, lanes.destination, by_truck=True)
    first_cost, first_by_road = _alone(network, settings, plan.first, settings.road_legs)
    lift = settings.handling_costs(network)
    handling = routed * lift[plan.first] + shuttled * lift[plan.second]
    unit_cost, last_by_road = np.where(routed, first_cost + handling, direct_cost), np.zeros(len(lanes), bool)
    services = {"shuttle": (shuttled, plan.first, plan.second), "feeder": (routed, plan.second, lanes.destination)}
    corridors = []
    for service, (aboard, start, end) in services.items():
        legs, leg = _price_legs(network, settings, service, start[aboard], end[aboard], lanes.volume[aboard])
        train, truck = legs["unit_cost"].to_numpy(), np.full(len(legs), np.inf)
        if service == "feeder" and settings.road_legs:
            truck = weighted(settings.truck_rate, network.road[legs["origin"], legs["destination"]])
            last_by_road[aboard] = (truck < train)[leg]
        unit_cost[aboard] += np.minimum(train, truck)[leg]
        corridors.append(legs[(train <= truck) & ((legs["origin"] != legs["destination"]) | (legs["distance"] > 0))])
    require(np.isfinite(unit_cost).all(), "a lane uses a leg that cannot be travelled")
    fixed = yearly_costs(network, sites, network.node_values("fixed_cost", settings.fixed_cost))[plan.hubs]
    return Evaluation(
        pd.concat(corridors, ignore_index=True), unit_cost, direct_cost, by_road, routed & first_by_road, last_by_road,
        fixed, float(lanes.volume @ handling), float(lanes.volume @ unit_cost),
    )  # fmt: skip


def relative_cost(settings: ConsolidationSettings, service: str, flow: Floats) -> Floats:
    """A unit's cost on a "shuttle" or "feeder" with this flow, over its cost on a block train."""
    break_even, exponent = (getattr(settings, f"{service}_{name}") for name in ("break_even", "exponent"))
    return settings.variable_share + (1 - settings.variable_share) * (flow / break_even) ** (exponent - 1)


def _alone(network: Network, settings: ConsolidationSettings, end: Ints, by_truck: bool) -> tuple[Floats, Bools]:
    """What a unit of each lane costs from its origin to `end`, sharing no train, and whether it goes by road.

    A lane under `min_block` fills no block train, but needs none for a leg of no length.
    """
    start = network.lanes.origin
    rail, road = network.rail[start, end], np.where(by_truck, network.road[start, end], np.inf)
    rail = np.where(within(settings.min_block, network.lanes.volume) | (rail == 0), rail, np.inf)
    train, truck = weighted(settings.rail_rate, rail), weighted(settings.truck_rate, road)
    return np.minimum(train, truck), (truck < train) | ((truck == train) & (start == end))


def _check(network: Network, settings: ConsolidationSettings, sites: Candidates, plan: Plan) -> None:
    opened = set(plan.hubs.tolist())
    require(len(opened) == len(plan.hubs) and opened <= set(sites.nodes.tolist()), "a hub is not a candidate")
    require(opened >= set(sites.nodes[sites.forced].tolist()), "a forced hub is closed")
    require(settings.max_hubs is None or len(opened) <= settings.max_hubs, "too many hubs are open")
    require(len(plan.first) == len(plan.second) == len(network.lanes), "a lane has no route")
    require(((plan.first == DIRECT) == (plan.second == DIRECT)).all(), "a route has only one end")
    require(np.isin([plan.first, plan.second], [DIRECT, *opened]).all(), "a route passes a closed hub")


def _price_legs(
    network: Network, settings: ConsolidationSettings, service: str, start: Ints, end: Ints, volume: Floats
) -> tuple[pd.DataFrame, Ints]:
    """The legs that these lanes use, at their cost by train, and each lane's row."""
    keys, leg = np.unique(start * len(network.ids) + end, return_inverse=True)
    origin, destination = np.divmod(keys, len(network.ids))
    flow, distance = np.bincount(leg, volume, len(keys)).astype(float), network.rail[origin, destination]
    relative = relative_cost(settings, service, flow)
    unit_cost = weighted(settings.rail_rate, distance) * relative
    columns = {"service": service, "origin": origin, "destination": destination, "volume": flow, "distance": distance}
    costs = {"relative_cost": relative, "unit_cost": unit_cost, "cost": unit_cost * flow}
    return pd.DataFrame(columns | {"lanes": np.bincount(leg, minlength=len(keys))} | costs), leg
