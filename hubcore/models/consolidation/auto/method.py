"""The default method: local search for plans, and branch and bound on shared costs for the proof."""

import numpy as np

from hubcore.models.consolidation.auto.branch_and_bound import Tree
from hubcore.models.consolidation.auto.local_search import Search
from hubcore.models.consolidation.auto.merging import merged_costs
from hubcore.models.consolidation.case import Case, Costs, Plan, too_few_hubs
from hubcore.models.consolidation.routes import Routes, list_routes
from hubcore.solving.control import Control

# At the peak a route takes about 55 bytes, and a pair of a lane and a hub, or of two nodes, the same as two and as half
# a route. Under a short time limit fewer routes are listed, so that there is time for some rounds.
MOST_ROUTES = 22_000_000
_MOST_LANES_BY_HUBS = 4_000_000
_ROUTES_A_SECOND = 1_000_000
_SCANNED_A_ROUTE = 50
_USUAL_SHARE_LISTED = 0.08
_FIRST_SEARCH_SHARE = 0.2


def run(case: Case, control: Control[Plan]) -> None:
    search = Search(case, control)
    search.descend(_FIRST_SEARCH_SHARE)
    if not case.most_hubs:
        control.prove(search.best.cost)
    else:
        free = MOST_ROUTES - len(case.network.ids) ** 2 // 2
        room = int(min(free, _ROUTES_A_SECOND * max(control.remaining, 3)))
        routes = _listed(case.costs, room, control) if case.complete else None
        if isinstance(routes, Routes):
            Tree(search, case.costs, routes, np.arange(len(case.hubs))).explore()
        else:
            _bound_with_merged_hubs(search, room)
    if case.complete and control.plan is None and control.bound >= case.ceiling:
        raise too_few_hubs(case)


def _listed(costs: Costs, room: int, control: Control[Plan]) -> Routes | int | None:
    """The routes; or their number, if they are too many; or None, if even counting them would take too long."""
    lanes, hubs = len(costs.volume), len(costs.fixed)
    if hubs > 1 and (lanes * hubs > _MOST_LANES_BY_HUBS or lanes * hubs**2 > _SCANNED_A_ROUTE * room):
        return None
    return list_routes(costs, room if hubs > 1 else lanes, control)


def _bound_with_merged_hubs(search: Search, room: int) -> None:
    """Merge the candidates until their routes fit. Branching would prove nothing more, so the rest goes to plans."""
    case, control, lanes = search.case, search.control, len(search.costs.volume)
    room = min(room, int(_ROUTES_A_SECOND * max(control.remaining, 3) / 3))
    count = int(min((room / lanes / _USUAL_SHARE_LISTED) ** 0.5, _MOST_LANES_BY_HUBS / lanes, len(case.sites) - 1))
    while True:
        costs, standing = merged_costs(case, max(count, 1))
        if isinstance(routes := _listed(costs, room, control), Routes):
            break
        count = int(0.95 * count * (room / routes if routes else 0.5) ** 0.5)
    Tree(search, costs, routes, standing).bound_root()
    search.descend(1.0)
