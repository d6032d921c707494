"""Check a covering plan and work out its coverage, by trying every route through its hubs."""

from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Bools, Floats, Ints, within
from hubcore.errors import require
from hubcore.models.covering.case import Case, Plan, availability
from hubcore.solving.hub_pairs import weighted


@dataclass(frozen=True)
class Coverage:
    """Each lane's best route: of those that cover it the likeliest to be free, and else the shortest.

    `first` and `second` are node positions, or -1 where there is no route at all. `chance` is 0 if uncovered.
    """

    covered: Bools
    chance: Floats
    length: Floats
    first: Ints
    second: Ints
    expected: float


def evaluate(case: Case, plan: Plan) -> Coverage:
    settings, hubs, servers = case.settings, np.array(plan.hubs), np.array(plan.servers)
    require(len(set(plan.hubs)) == len(hubs) == len(servers) == settings.hubs, "the number of hubs is wrong")
    require(np.isin(hubs, case.sites.nodes).all(), "a hub is not a candidate")
    require(np.isin(case.sites.nodes[case.sites.forced], hubs).all(), "a forced site is closed")
    if settings.availability == "optimize":
        require(within(np.maximum(1, case.load[hubs]), servers * (1 + 1e-12)).all(), "a hub has too few servers")
        require(within(servers, settings.max_servers).all(), "a hub has too many servers")
        require(within(servers.sum(), settings.server_budget), "the server budget is exceeded")
    else:
        require((servers == case.today[hubs]).all(), "servers differ from today's")
    return coverage_of(case, hubs, servers)


def coverage_of(case: Case, hubs: Ints, servers: Ints) -> Coverage:
    """The coverage of any hubs, allowed or not."""
    lanes, settings, free = case.lanes, case.settings, availability(case.load[hubs], servers)
    road, rail = case.network.road, weighted(settings.discount, case.network.rail[np.ix_(hubs, hubs)])
    rank, length = np.full(len(lanes), -1.0), np.full(len(lanes), np.inf)
    first, second = np.full(len(lanes), -1), np.full(len(lanes), -1)
    delivery = weighted(settings.distribution, road[hubs])
    for k, first_hub in enumerate(hubs):
        collection = weighted(settings.collection, road[lanes.origin, first_hub])
        for m, second_hub in enumerate(hubs):
            if k == m and settings.two_hubs:
                continue
            handling = settings.handling_distance * (1 if k == m else 2)
            route = collection + (rail[k, m] + handling) + delivery[m][lanes.destination]
            ranked = np.where(within(route, case.longest), free[k] * (1 if k == m else free[m]), -1)
            shorter = route <= length if k == m else route < length
            better = (ranked > rank) | ((ranked == rank) & shorter & np.isfinite(route))
            rank[better], length[better] = ranked[better], route[better]
            first[better], second[better] = first_hub, second_hub
    chance = np.maximum(rank, 0)
    return Coverage(rank >= 0, chance, length, first, second, float(lanes.volume @ chance))
