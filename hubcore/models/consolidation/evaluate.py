"""Check a plan and price it at the true concave cost, from the network and settings alone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubcore.arrays import Floats, Ints
from hubcore.errors import require
from hubcore.models.common.sites import candidates
from hubcore.models.consolidation.case import DIRECT, Plan, priced
from hubcore.models.consolidation.settings import ConsolidationSettings
from hubcore.network.network import Network


@dataclass(frozen=True)
class Evaluation:
    """`corridors` has a row for each shuttle and feeder that runs, with node positions at its ends.

    The arrays are by lane, but `fixed` is by open hub. `unit_cost` charges each leg at its average cost.
    """

    corridors: pd.DataFrame
    unit_cost: Floats
    direct_cost: Floats
    by_road: np.ndarray
    fixed: Floats
    transport: float

    @property
    def total(self) -> float:
        return self.transport + float(self.fixed.sum())


def evaluate(network: Network, settings: ConsolidationSettings, plan: Plan) -> Evaluation:
    _check(network, settings, plan)
    lanes, routed = network.lanes, plan.first != DIRECT
    ends = (lanes.origin, lanes.destination)
    train, truck = priced(settings.rail_rate, network.rail[ends]), priced(settings.truck_rate, network.road[ends])
    direct_cost = np.minimum(train, truck)
    unit_cost = direct_cost.copy()
    unit_cost[routed] = priced(settings.rail_rate, network.rail[lanes.origin[routed], plan.first[routed]])
    services = {
        "shuttle": (plan.first != plan.second, plan.first, plan.second),
        "feeder": (routed, plan.second, lanes.destination),
    }
    corridors = []
    for service, (aboard, start, end) in services.items():
        legs, leg = _price_legs(network, settings, service, start[aboard], end[aboard], lanes.volume[aboard])
        unit_cost[aboard] += legs["unit_cost"].to_numpy()[leg]
        corridors.append(legs[(legs["origin"] != legs["destination"]) | (legs["distance"] > 0)])
    require(np.isfinite(unit_cost).all(), "a lane uses a leg that cannot be travelled")
    return Evaluation(
        pd.concat(corridors, ignore_index=True),
        unit_cost,
        direct_cost,
        (truck < train) | ((truck == train) & (lanes.origin == lanes.destination)),
        network.node_values("fixed_cost", settings.fixed_cost)[plan.hubs],
        float(lanes.volume @ unit_cost),
    )


def relative_cost(settings: ConsolidationSettings, service: str, flow: Floats) -> Floats:
    """A unit's cost on a "shuttle" or "feeder" with this flow, over its cost on a block train."""
    break_even, exponent = (getattr(settings, f"{service}_{name}") for name in ("break_even", "exponent"))
    return (flow / break_even) ** (exponent - 1)


def _check(network: Network, settings: ConsolidationSettings, plan: Plan) -> None:
    sites = candidates(network, settings.force_open, settings.forbid, settings.only_forced)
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
    """The legs that these lanes use, and each lane's row."""
    keys, leg = np.unique(start * len(network.ids) + end, return_inverse=True)
    origin, destination = np.divmod(keys, len(network.ids))
    flow, distance = np.bincount(leg, volume, len(keys)).astype(float), network.rail[origin, destination]
    relative = relative_cost(settings, service, flow)
    unit_cost = priced(settings.rail_rate, distance) * relative
    columns = {"service": service, "origin": origin, "destination": destination, "volume": flow, "distance": distance}
    costs = {"relative_cost": relative, "unit_cost": unit_cost, "cost": unit_cost * flow}
    return pd.DataFrame(columns | {"lanes": np.bincount(leg, minlength=len(keys))} | costs), leg
