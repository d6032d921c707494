"""More candidates than the exact search can take at once: a bound from merged hubs, and plans from shortlists."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.covering.auto.hub_problems import largest
from hubcore.models.covering.case import Case, Plan, availability
from hubcore.solving.control import Control, Stopped
from hubcore.solving.hub_location import benders
from hubcore.solving.hub_location.coarsening import clusters, merged_legs
from hubcore.solving.hub_location.problem import HubProblem, Incumbent

# The exact search prices nodes by hubs by hubs before it can be stopped, and lanes by hubs in each round of cuts.
MOST_ROUTE_CELLS, _MOST_LANE_CELLS = 4e9, 2e8
MOST_MERGED, _MERGED_LANE_CELLS, FEWEST_MERGED = 600, 3e7, 40
_NEIGHBOURS = 100
_BOUND_SHARE_OF_TIME = 0.7


def fits(case: Case) -> bool:
    hubs, lanes = len(case.sites), len(case.demand.volume)
    small = len(case.load) * hubs**2 <= MOST_ROUTE_CELLS and lanes * hubs <= _MOST_LANE_CELLS
    return small or hubs <= FEWEST_MERGED


def bound_and_search(case: Case, control: Control[Plan], search: Callable[[Ints], None]) -> None:
    """`search` looks for a better plan among some numbers of sites."""
    nodes, road, flow = case.sites.nodes, case.network.road, case.flow[case.sites.nodes]
    size = int(np.clip(_MERGED_LANE_CELLS / len(case.demand.volume), FEWEST_MERGED, MOST_MERGED))
    cluster, centres = clusters(lambda centre: road[nodes[centre], nodes], flow + (flow.mean() or 1), size)
    # The first centres are the busiest and the most scattered. Then come the sites nearest to the best plan's hubs.
    search(centres[:_NEIGHBOURS])
    before = -np.inf
    while control.plan and control.objective - before > control.tolerance():
        before, hubs = control.objective, np.array(control.plan.hubs)
        search(np.argsort(road[np.ix_(hubs, nodes)], axis=1)[:, : max(_NEIGHBOURS // len(hubs), 3)].ravel())
    search(np.flatnonzero(np.isin(cluster, _prove_by_merged_hubs(case, control, cluster)))[:_NEIGHBOURS])


def _prove_by_merged_hubs(case: Case, control: Control[Plan], cluster: Ints) -> Ints:
    """Any plan maps to the merged hubs that hold its own, and covers no less there. Gives the best merged hubs.

    Each is as near to every place as its nearest member, and as free as its freest, whatever the server budget.
    """
    nodes, size = case.sites.nodes, cluster.max() + 1
    legs, free = merged_legs(lambda sites: case.legs(nodes[sites], nodes), cluster), np.zeros(size)
    np.maximum.at(free, cluster, availability(case.load[nodes], largest(case).servers))
    forced, count = np.bincount(cluster, case.sites.forced) > 0, min(case.settings.hubs, size)
    side: Control[Ints] = control.side(_BOUND_SHARE_OF_TIME * control.remaining)
    best: Incumbent[Ints] = Incumbent(side, lambda hubs: hubs, float(case.demand.volume.sum()))
    with suppress(Stopped), side.watching():
        benders.shortlist(HubProblem(case.demand, legs, np.zeros(size), forced, count, free), best)
    control.prove(side.bound)
    return np.zeros(0, np.int64) if side.plan is None else side.plan
