"""The second baseline: no relays, but each driver may bring a second load back. A local search, with no proof."""

from typing import Any, NamedTuple

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.relay.auto.interchange import choose_sites, nearby_moves
from hubcore.models.relay.auto.legs import legs_of
from hubcore.models.relay.auto.matching import best_matching, quick_matching
from hubcore.models.relay.auto.pairing import empty_running, penalized
from hubcore.models.relay.case import Case
from hubcore.models.relay.plan import Route, Routes, Tours, hauls
from hubcore.solving.control import Control


class _Chains(NamedTuple):
    """Each driver hauls load `first` and then load `last`, which are the same on a tour with one load."""

    cost: float
    is_open: Bools
    first: Ints
    last: Ints
    lengths: Floats


def with_backhauls(case: Case, singles: Tours, max_tour: float | None, control: Control[Any]) -> Routes:
    """Routes no longer in all than `singles`. Like those, a route with one load keeps within `max_tour`, which may be
    None where the planner's limit cannot be met. A route with two loads always keeps within the planner's.
    """
    legs, loads = legs_of(case, max_tour).without_relays(), np.arange(len(case.loads))
    between = np.minimum(case.network.road[np.ix_(case.loads.delivery, case.loads.pickup)], 2 * legs.limit + 1)
    loaded = legs.direct[:, None] + between + legs.direct
    np.fill_diagonal(loaded, legs.direct)

    with_two = legs._replace(limit=legs_of(case, case.settings.max_tour).limit)

    def chained(is_open: Bools, exactly_under: float | None = None) -> _Chains:
        lengths = empty_running(legs, np.flatnonzero(is_open), loads) + loaded
        tours, single = penalized(legs, lengths), np.eye(len(loads), dtype=bool)
        # Two loads that cannot share a tour cost more together than apart.
        apart = tours.diagonal()[:, None] + tours.diagonal()
        tours = np.where((lengths > with_two.limit) & ~single, 2 * apart + 1, tours)
        cost = np.minimum(tours, tours.T) / (2 - single)
        mate = None if exactly_under is None else best_matching(cost, exactly_under, control)[0]
        mate = quick_matching(cost, control.halt) if mate is None else mate
        one, other = loads[loads <= mate], mate[loads <= mate]
        first, last = np.where(tours[one, other] <= tours[other, one], [one, other], [other, one])
        return _Chains(float(tours[first, last].sum()), is_open, first, last, lengths[first, last])

    def relocated(chains: _Chains) -> Bools:
        is_open, (first, last) = chains.is_open.copy(), chains[2:4]
        by_depot = legs.lengths[0][:, first] + legs.lengths[1][:, last] + loaded[first, last]
        cost = np.where(first == last, penalized(legs, by_depot), penalized(with_two, by_depot))
        choose_sites(legs, 0, cost, is_open, control.halt)
        return is_open

    start = np.isin(legs.nodes, singles.depot) | legs.forced
    lengths = (empty_running(legs, np.flatnonzero(start), loads) + loaded).diagonal()
    best, untried, tried = _Chains(float(penalized(legs, lengths).sum()), start, loads, loads, lengths), [start], set()

    def better(chains: _Chains) -> bool:
        return chains.cost < best.cost * (1 - 1e-12) and chains.lengths.max() <= legs.limit

    while untried and not control.expired:
        if (is_open := untried.pop()).tobytes() not in tried:
            tried.add(is_open.tobytes())
            if better(chains := chained(is_open)) or len(tried) == 1:
                best = chains if better(chains) else best
                untried = nearby_moves(legs, is_open)
            untried.append(relocated(chains))
    if best.cost > 0 and not control.expired and better(chains := chained(best.is_open, best.cost)):
        best = chains
    depots = np.flatnonzero(best.is_open)
    home = depots[(legs.lengths[0, depots][:, best.first] + legs.lengths[1, depots][:, best.last]).argmin(axis=0)]
    rows = zip(legs.nodes[home].tolist(), best.first.tolist(), best.last.tolist(), strict=True)
    return tuple(Route(depot, hauls(case.loads, *dict.fromkeys([first, last]))) for depot, first, last in rows)
