"""More candidates than the exact search can take at once: a bound from merged hubs, and a plan from shortlists."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from hubcore.arrays import Ints, within
from hubcore.models.common.bought_space import pairs_in_reach
from hubcore.models.markets.case import Case, Plan
from hubcore.solving.control import Control, Stopped
from hubcore.solving.hub_location import benders
from hubcore.solving.hub_location.coarsening import clusters, merged_legs
from hubcore.solving.hub_location.problem import HubProblem, Incumbent

# The exact search holds about ten tables of nodes by hubs, and each round of cuts passes over lanes by hubs. Before
# it can be stopped, it prices every first leg that is within the drayage limit with every last hub.
_MOST_TABLE_CELLS, _MOST_LANE_CELLS, _MOST_ROUTE_CELLS = 7e6, 4e8, 8e9
# Beyond these, it would be slow to its first plan and bound.
_QUICK_HUBS, _QUICK_LANE_CELLS, _QUICK_PAIRS = 1200, 1e8, 1e9
_SHORTLIST, _SHORTLIST_CELLS, _SHORTEST_LIST = 400, 2e7, 40
_BOUND_SHARE_OF_TIME = 0.3


def is_large(case: Case) -> bool:
    hubs = len(case.sites)
    slow = hubs > _QUICK_HUBS or hubs * len(case.demand.volume) > _QUICK_LANE_CELLS or not _fits(case)
    return hubs > _shortlist_size(case) and (slow or _slow_to_find_corridors(case))


def _slow_to_find_corridors(case: Case) -> bool:
    return bool(case.settings.min_block) and pairs_in_reach(case.tariff(case.sites.nodes), case.trips) > _QUICK_PAIRS


def fits(case: Case) -> bool:
    """Whether the exact search is to run on all the candidates."""
    return _fits(case) or len(case.sites) <= _shortlist_size(case)


def _fits(case: Case) -> bool:
    hubs, road = len(case.sites), case.network.road
    if hubs * len(road) > _MOST_TABLE_CELLS or hubs * len(case.demand.volume) > _MOST_LANE_CELLS:
        return False
    return hubs * within(road[:, case.sites.nodes], case.settings.max_drayage).sum() <= _MOST_ROUTE_CELLS


def _shortlist_size(case: Case) -> int:
    size = int(np.clip(_SHORTLIST_CELLS / len(case.demand.volume), _SHORTEST_LIST, _SHORTLIST))
    return max(size, 2 * (case.settings.hubs or 0))


def bound_and_search(case: Case, control: Control[Plan], search: Callable[[Ints], None]) -> None:
    """`search` looks for plans among the candidates at some nodes."""
    nodes, lanes, road, size = case.sites.nodes, case.lanes, case.network.road, _shortlist_size(case)
    forced, count = nodes[case.sites.forced], case.settings.hubs or 0
    if not count:
        search(forced)
    flow = np.bincount(np.r_[lanes.origin, lanes.destination], np.tile(lanes.volume, 2), len(road))[nodes]
    divide = partial(clusters, lambda centre: road[nodes[centre], nodes], flow + (flow.mean() or 1))
    cluster, centres = divide(size)
    # The first centres are spread over the whole network. The busiest candidates make up the count, if need be.
    spread = np.unique(np.r_[forced, nodes[centres[: size // 4]], nodes[np.argsort(-flow)[:count]]])
    search(spread)
    if control.plan is None:
        search(np.union1d(spread, nodes[centres]))
    _prove_by_merged_hubs(case, control, cluster, _BOUND_SHARE_OF_TIME)
    while control.plan and control.plan.hubs and not control.proven:
        before, hubs = control.objective, np.array(control.plan.hubs)
        nearest = np.argsort(road[np.ix_(hubs, nodes)], axis=1)[:, : max(size // len(hubs) // 2, 3)]
        search(np.unique(np.r_[spread, hubs, nodes[nearest].ravel()]))
        if control.objective - before <= control.tolerance():
            break
    finest = int(min(_QUICK_HUBS, _MOST_TABLE_CELLS / len(road), _MOST_LANE_CELLS / len(case.demand.volume)))
    if finest > size and not control.proven and not fits(case):
        _prove_by_merged_hubs(case, control, divide(finest)[0], 1.0)


def _prove_by_merged_hubs(case: Case, control: Control[Plan], cluster: Ints, share_of_time: float) -> None:
    """Any plan maps to the merged hubs that hold its own, at no more cost, so their bound holds for it too."""
    control.check()
    sites, count, size = case.sites, case.settings.hubs, cluster.max() + 1
    legs = merged_legs(lambda hubs: case.legs_on_any_corridor(sites.nodes[hubs], sites.nodes), cluster)
    costs, forced = case.fixed_cost[sites.nodes], np.bincount(cluster, sites.forced) > 0
    cheapest = np.full(size, np.inf)
    np.minimum.at(cheapest, cluster, costs)
    merged_cost, paid = np.where(forced, np.bincount(cluster, costs * sites.forced), cheapest), 0.0
    if count is not None:
        # Two hubs may merge into one. So the count's least cost is paid apart, and merged hubs fill it up for free.
        merged_cost, paid, count = np.zeros(size), float(np.sort(costs)[:count].sum()), min(count, size)
    side: Control[Ints] = control.side(share_of_time * control.remaining)
    best: Incumbent[Ints] = Incumbent(side, lambda hubs: hubs, case.revenue - paid)
    with suppress(Stopped), side.watching():
        benders.shortlist(HubProblem(case.demand, legs, merged_cost, forced, count), best)
    control.prove(side.bound)
