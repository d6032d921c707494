"""The case as the searches see it: for each lane, only the sites within drayage reach of one of its ends.

An entry is one such lane and site. Pulls between two new sites are worked out when needed, since there can be
a hundred times as many of them as of entries. A pull is a multiple of the truck's on its lane, so that none overflows.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.sparse import csr_array

from hubcore.arrays import Floats, Ints
from hubcore.models.competition.case import Case
from hubcore.models.competition.services import SHORTEST_ROUTE, Terminals, drayage, linked, yardsticks
from hubcore.models.competition.settings import OWN
from hubcore.solving.control import Control

# The pull of a truck that has no road. It is not zero, so that no share divides by zero.
NO_ROAD = 1e-200


class Market(NamedTuple):
    """`collect`, `deliver` and `rail` have the sites first, and then today's terminals that stay open.

    By lane: `standing` is the pull of the truck and of today's services, and no plan's total pull exceeds `ceiling`.
    By entry: `pull` is that of the site's services with today's terminals. A lane's entries start at `lane_start`, and
    a site's are listed in `site_entries` from `site_start`.
    """

    origin: Ints
    destination: Ints
    yardstick: Floats
    standing: Floats
    ceiling: Floats
    lane_start: Ints
    lane: Ints
    site: Ints
    pull: Floats
    site_start: Ints
    site_entries: Ints
    collect: Floats
    deliver: Floats
    rail: Floats
    handling_fee: Floats
    handling_cost: Floats
    fixed_cost: Floats
    rail_pull: float
    decay: float
    size: int


class Goal(NamedTuple):
    """Maximize profit less `target`, in the worst scenario or on average. `volume` is lane by scenario."""

    volume: Floats
    target: Floats
    probability: Floats
    worst: bool


def build_market(case: Case, control: Control) -> Market:
    network, demand, sites = case.network, case.demand, len(case.sites)
    owners = np.concatenate([np.full(sites, OWN, object), case.today.owners[case.stays]])
    terminals = Terminals(np.concatenate([case.sites, case.today.nodes[case.stays]]), owners)
    collect, deliver = drayage(network, terminals.nodes, case.settings.max_drayage)
    starts, ends = (csr_array(np.isfinite(legs[:, :sites])) for legs in (collect, deliver))
    reach = starts[demand.origin] + ends[demand.destination]
    reach.sort_indices()
    by_site = csr_array((np.arange(reach.nnz, dtype=np.int32), reach.indices, reach.indptr), shape=reach.shape).tocsc()
    yardstick, truck = yardsticks(network, demand)
    lane = np.repeat(np.arange(len(truck), dtype=np.int32), np.diff(reach.indptr))
    market = Market(
        origin=demand.origin.astype(np.int32),
        destination=demand.destination.astype(np.int32),
        yardstick=yardstick,
        standing=np.maximum(truck, NO_ROAD),
        ceiling=np.zeros(len(truck)),
        lane_start=reach.indptr.astype(np.int32),
        lane=lane,
        site=reach.indices.astype(np.int32),
        pull=np.zeros(reach.nnz),
        site_start=by_site.indptr.astype(np.int32),
        site_entries=by_site.data.astype(np.int32),
        collect=np.ascontiguousarray(collect),
        deliver=np.ascontiguousarray(deliver),
        rail=np.ascontiguousarray(linked(network, terminals, case.settings.interline)),
        handling_fee=case.handling_fee,
        handling_cost=case.handling_cost,
        fixed_cost=case.fixed_cost,
        rail_pull=float(case.rail_pull),
        decay=float(case.settings.decay),
        size=case.count,
    )
    if not _fill_pulls(market, control.halt):
        control.check()
    return market


@njit(cache=True, nogil=True, error_model="numpy")
def pull_of(length: float, yardstick: float, rail_pull: float, decay: float) -> float:
    if length == np.inf:
        return 0.0
    nearness = yardstick / max(length, SHORTEST_ROUTE * yardstick)
    return rail_pull * (nearness if decay == 1.0 else nearness**decay)


@njit(cache=True, nogil=True, error_model="numpy", inline="always")
def pull_between(market: Market, lane: int, one: int, other: int) -> float:
    """The pull on a lane of the services between two terminals, both ways."""
    origin, destination, yardstick = market.origin[lane], market.destination[lane], market.yardstick[lane]
    out = market.collect[origin, one] + market.rail[one, other] + market.deliver[destination, other]
    back = market.collect[origin, other] + market.rail[other, one] + market.deliver[destination, one]
    rail_pull, decay = market.rail_pull, market.decay
    return pull_of(out, yardstick, rail_pull, decay) + pull_of(back, yardstick, rail_pull, decay)


@njit(cache=True, nogil=True, error_model="numpy")
def _fill_pulls(market: Market, halt: Ints) -> bool:
    """Work out `standing`, `pull` and `ceiling`. False if it was halted."""
    sites, terminals = len(market.fixed_cost), len(market.rail)
    collect, deliver, rail, site = market.collect, market.deliver, market.rail, market.site
    near, ends, last_leg = np.empty(terminals, np.int64), np.empty(sites, np.int64), np.empty(sites)
    for lane in range(len(market.origin)):
        if halt[0]:
            return False
        # Today's terminals in reach of the lane, and their services with each other.
        origin, destination, found = market.origin[lane], market.destination[lane], 0
        for terminal in range(sites, terminals):
            if min(collect[origin, terminal], deliver[destination, terminal]) < np.inf:
                for at in range(found):
                    market.standing[lane] += pull_between(market, lane, terminal, near[at])
                near[found] = terminal
                found += 1
        # Each site's services with those terminals.
        total, largest, end_count = 0.0, 0.0, 0
        for entry in range(market.lane_start[lane], market.lane_start[lane + 1]):
            for at in range(found):
                market.pull[entry] += pull_between(market, lane, site[entry], near[at])
            total, largest = total + market.pull[entry], max(largest, market.pull[entry])
            if deliver[destination, site[entry]] < np.inf:
                ends[end_count], last_leg[end_count] = site[entry], deliver[destination, site[entry]]
                end_count += 1
        # No plan has more services between new sites than it has ordered pairs, and none beats the shortest.
        shortest, pairs = np.inf, 0
        for entry in range(market.lane_start[lane], market.lane_start[lane + 1]):
            first = site[entry]
            first_leg = collect[origin, first]
            if first_leg < np.inf:
                pairs += end_count
                for at in range(end_count):
                    length = first_leg + rail[first, ends[at]] + last_leg[at]
                    if length < shortest:
                        shortest = length
        strongest = pull_of(shortest, market.yardstick[lane], market.rail_pull, market.decay)
        between_new = min(pairs, market.size * (market.size - 1)) * strongest
        market.ceiling[lane] = market.standing[lane] + min(total, market.size * largest) + between_new
    return True


@njit(cache=True, nogil=True, error_model="numpy")
def throughputs(market: Market, volume: Floats, sites: Ints) -> Floats:
    """What each of these sites handles in each scenario, when they open together."""
    total, start = market.standing.copy(), market.site_start
    entries = 0
    for site in sites:
        entries += start[site + 1] - start[site]
    through, filled = np.empty(entries), 0
    for site in sites:
        for at in range(start[site], start[site + 1]):
            entry, shared = market.site_entries[at], 0.0
            lane = market.lane[entry]
            for other in sites:
                shared += pull_between(market, lane, site, other)
            through[filled] = market.pull[entry] + shared
            # A service between two new sites is met from both of its ends.
            total[lane] += market.pull[entry] + shared / 2
            filled += 1
    handled, filled = np.zeros((len(sites), volume.shape[1])), 0
    for row in range(len(sites)):
        for at in range(start[sites[row]], start[sites[row] + 1]):
            if through[filled] > 0:
                lane = market.lane[market.site_entries[at]]
                share = through[filled] / total[lane]
                for scenario in range(volume.shape[1]):
                    handled[row, scenario] += share * volume[lane, scenario]
            filled += 1
    return handled


@njit(cache=True, nogil=True, error_model="numpy")
def profits(market: Market, volume: Floats, sites: Ints) -> Floats:
    """The profit in each scenario, with every site built for its busiest one."""
    handled, profit = throughputs(market, volume, sites), np.zeros(volume.shape[1])
    for row in range(len(sites)):
        site, capacity = sites[row], 0.0
        for scenario in range(len(profit)):
            capacity = max(capacity, handled[row, scenario])
        cost = market.handling_cost[site] * capacity + market.fixed_cost[site]
        for scenario in range(len(profit)):
            profit[scenario] += market.handling_fee[site] * handled[row, scenario] - cost
    return profit


@njit(cache=True, nogil=True)
def score(goal: Goal, profit: Floats) -> float:
    worst, expected = np.inf, 0.0
    for scenario in range(len(profit)):
        worst = min(worst, profit[scenario] - goal.target[scenario])
        expected += goal.probability[scenario] * (profit[scenario] - goal.target[scenario])
    return worst if goal.worst else expected
