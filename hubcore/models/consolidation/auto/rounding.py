"""Turn the bound's shares into real plans."""

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.consolidation.auto.local_search import Layout, Search
from hubcore.models.consolidation.auto.relaxation import Branch, Relaxation
from hubcore.models.consolidation.routes import Routes, list_routes

_DIVE_ROUTES = 1_500_000
_DIVE_STAGES = 12
_POLISHING_SHARE = 0.05


def round_off(search: Search, relaxation: Relaxation, numbers: Ints) -> None:
    """Let the lanes settle on the likeliest hubs and legs. `numbers` are the case's for the relaxation's hubs."""
    chance = relaxation.hub_chances() + relaxation.opened
    hubs = np.argsort(-chance, kind="stable")[: min(search.case.most_hubs, int((chance > 0.4).sum()))]
    # Merged hubs may hold several forced ones, or fall to the same hub of the search.
    own, places = np.unique(numbers[hubs], return_index=True)
    forced = np.setdiff1d(np.flatnonzero(search.costs.forced), own)
    if len(own) + len(forced) > search.case.most_hubs:
        return
    hubs, (shuttles, feeders) = hubs[places], relaxation.flows()
    guess = Layout(own, shuttles[np.ix_(hubs, hubs)], feeders[:, hubs], np.inf)
    best = search.best
    found = search.route(*search.adding(guess, forced), thorough=True)
    if found.cost < best.cost * (1 - 1e-6):
        search.polish(found, search.until(_POLISHING_SHARE))


def dive(search: Search, hubs: Ints, temperature: float) -> None:
    """Share costs among a few hubs alone, which is quick, and close the least likely until none is in doubt."""
    costs, control, most_hubs = search.costs.among(hubs), search.control, search.case.most_hubs
    if len(costs.volume) * len(hubs) > _DIVE_ROUTES:
        return
    routes = list_routes(costs, _DIVE_ROUTES, control)
    if not isinstance(routes, Routes) or np.delete(costs.stranded, routes.lanes).any():
        return
    relaxation = Relaxation(costs, most_hubs, routes, Branch(None, costs.forced, temperature), control)
    settled = 0
    for stage in range(_DIVE_STAGES):
        if relaxation.room < 0:
            return
        for _ in range(3):
            relaxation.improve()
        chance = relaxation.hub_chances()
        relaxation.temperature *= 0.5 if stage < 5 else 0.8
        doubtful = np.flatnonzero(relaxation.free & (chance < 0.6))
        if stage >= 2 and len(doubtful):
            kept = np.ones(len(hubs), bool)
            kept[doubtful[np.argsort(chance[doubtful])[: (len(doubtful) + 2) // 3]]] = False
            if branch := relaxation.narrowed(relaxation.through_only(kept), costs.forced, relaxation.temperature):
                relaxation = Relaxation(costs, most_hubs, routes, branch, control)
        elif stage >= 2 and (settled := settled + 1) == 2:
            break
    relaxation.improve()
    round_off(search, relaxation, hubs)
