"""The exact method: Benders cuts for multiple allocation, which also bound single allocation and thin its hubs."""

from functools import partial

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.markets.auto.large import bound_and_search, fits, is_large
from hubcore.models.markets.auto.single.method import solve_single
from hubcore.models.markets.case import Case, Plan
from hubcore.models.markets.feasibility import enough_hubs
from hubcore.models.markets.problem import hub_problem, incumbent
from hubcore.solving.control import Control
from hubcore.solving.hub_location import benders


def solve_auto(case: Case, control: Control[Plan]) -> None:
    if case.network.practical:
        kept = hub_problem(case, case.sites.kept)
        if np.isfinite(today := kept.cost(np.arange(len(kept)))):
            control.baseline = case.revenue - today
    control.prove(case.revenue)
    if is_large(case):
        bound_and_search(case, control, partial(_search, case, control, whole=False))
    if not control.proven and fits(case):
        _search(case, control, case.sites.nodes, whole=True)


def _search(case: Case, control: Control[Plan], nodes: Ints, whole: bool) -> None:
    """Among the candidates at these nodes. If they are not the `whole`, nothing is proved, and nothing branched on."""
    problem = hub_problem(case, nodes, control if control.plan else None)
    start = np.flatnonzero(np.isin(nodes, control.plan.hubs)) if control.plan else benders.busiest(problem)
    if whole and problem.count is not None and np.isinf(problem.cost(start)):
        start = enough_hubs(problem, control)
    if case.settings.allocation == "single":
        solve_single(case, problem, nodes, start, control, whole)
    elif whole:
        benders.solve(problem, incumbent(case, nodes, control), start)
    else:
        benders.shortlist(problem, incumbent(case, nodes, control, proves=False), start)
