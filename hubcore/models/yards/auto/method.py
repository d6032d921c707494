"""The fast exact method: branch and bound on Lagrangian bounds that a primal-dual iteration keeps warm."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hubcore.arrays import Ints
from hubcore.errors import Problem, TooLarge
from hubcore.models.yards.auto.branch_and_bound import Search
from hubcore.models.yards.auto.relaxation import Relaxation
from hubcore.models.yards.auto.screening import screen
from hubcore.models.yards.case import Case, Plan
from hubcore.models.yards.paper import multiple_choice
from hubcore.models.yards.routes import Routes, no_room, offered_routes, require_a_way
from hubcore.network.demand import Lanes
from hubcore.solving.control import Control

# Each pair of a lane and a site has a toll, and each takes some 20 bytes while a node is solved.
MOST_TOLLS = 15_000_000
_SHORTLIST_TOLLS = 5_000_000
_SHORTLIST_SITES = 300


def run(case: Case, control: Control[Plan]) -> None:
    routes = offered_routes(case, control) if len(case.lanes) * len(case.sites) <= MOST_TOLLS else None
    if routes:
        _search(case, routes, control)
    else:
        _search_a_shortlist(case, control)


def _search(case: Case, routes: Routes, control: Control[Plan], whole: bool = True) -> None:
    """Only a search of the `whole` case can prove that there is no plan."""
    unserved = np.diff(routes.start) == 0
    if whole:
        require_a_way(case, unserved)
    if unserved.all() or (unserved & case.roadless).any():
        return control.prove(control.objective)
    search = Search(Relaxation(case, routes, control))
    search.solve_root()
    if control.plan is None and whole:
        search.route(_designs_with_room(case, control))
    search.run()
    if control.plan is None and whole and search.exhausted:
        raise no_room(case)
    return None


def _designs_with_room(case: Case, control: Control[Plan]) -> Ints:
    """Designs through which the lanes with no road fit. Raises `Infeasible` if there are none.

    Prices on capacity climb only slowly towards a proof of that, so the integer program on those lanes alone decides.
    """
    lanes = Lanes(*(column[case.roadless] for column in vars(case.lanes).values()))
    settings = case.settings.model_copy(update={"target_gap": 0.99})
    side = control.side()
    with side.watching():
        multiple_choice.run(replace(case, lanes=lanes, truck=case.truck[case.roadless], settings=settings), side)
    assert side.plan
    return side.plan.design


def _search_a_shortlist(case: Case, control: Control[Plan]) -> None:
    """Where the tolls or the routes would not fit: bound all sites without them, and plan among the most promising."""
    ranked, forced = screen(case, control), int(case.forced.sum())
    count = max(forced, min(_SHORTLIST_SITES, _SHORTLIST_TOLLS // len(case.lanes)), 2)
    while True:
        sites = np.sort(ranked[:count])
        part = case.among(sites)
        if len(case.lanes) * len(sites) <= MOST_TOLLS and (routes := offered_routes(part, control)):
            break
        if count <= max(forced, 2):
            message = f"{len(case.lanes):,} lanes through {count:,} yards that must open would not fit in memory."
            raise TooLarge(Problem(message, "Lower the drayage limit, force fewer sites, or aggregate to zones."))
        count = max(forced, 2 * count // 3, 2)
    _search(part, routes, _Restricted(control, lambda plan: case.widened(plan, sites)), whole=False)


class _Restricted(Control[Plan]):
    """The control of a search among some sites. Its plans are plans of the whole case, but its bounds are not."""

    def __init__(self, whole: Control[Plan], widened: Callable[[Plan], Plan]) -> None:
        super().__init__(False, clock=whole.clock)
        self._whole, self._widened = whole, widened
        self.halt, self.baseline, self.objective = whole.halt, whole.baseline, whole.objective

    @property
    def remaining(self) -> float:
        return self._whole.remaining

    def offer(self, plan: Plan, objective: float) -> bool:
        self._whole.offer(self._widened(plan), objective)
        return super().offer(plan, objective)
