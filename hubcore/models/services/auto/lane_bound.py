"""A bound that lists no routes, for a network with too many."""

from typing import Any

import numpy as np

from hubcore.arrays import within
from hubcore.models.services.case import Case
from hubcore.models.services.routes import end_costs, haul_rate, truck_cost
from hubcore.solving.control import Control


def lane_bound(case: Case, control: Control[Any]) -> float:
    """The saving if every terminal were free, and every load took its cheapest route on trains full both ways.

    No plan pays less for its trains than that. Origins are worked out heaviest first, and when time is up the rest
    keep a weaker figure, which charges only the fees and lifts.
    """
    settings, lanes, terminals = case.settings, case.lanes, case.terminals
    road, rail, truck = case.network.road, case.network.rail, truck_cost(case)
    cost = np.full(len(lanes), 2 * (settings.dray_fee + case.handling_cost[terminals].min()))
    weight = np.bincount(lanes.origin, lanes.volume * np.maximum(truck - cost, 0))
    for origin in np.argsort(-weight)[: np.count_nonzero(weight)]:
        if control.expired:
            break
        near, own = terminals[within(road[origin, terminals], settings.max_drayage)], lanes.origin == origin
        out, back = rail[np.ix_(near, terminals)], rail[np.ix_(terminals, near)].T
        runs = np.isfinite(out + back) & (near[:, None] != terminals)
        out, back = np.where(runs, out, 0), np.where(runs, back, 0)
        haul = haul_rate(case) * out + settings.train_rate * (out + back) / (2 * settings.train_load)
        boarded = end_costs(case, road[origin, near], near)[:, None] + np.where(runs, haul, np.inf)
        delivered = end_costs(case, road[np.ix_(terminals, lanes.destination[own])], terminals[:, None])
        cost[own] = (boarded.min(axis=0, initial=np.inf)[:, None] + delivered).min(axis=0)
    forced = case.fixed_cost[case.sites.nodes[case.sites.forced]].sum()
    return float(settings.max_share * lanes.volume @ np.maximum(truck - cost, 0) - forced)
