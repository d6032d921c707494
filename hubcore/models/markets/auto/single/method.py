"""Single allocation costs at least what multiple allocation does, so that problem's root comes first."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.markets.auto.single.branch_and_bound import Allocator, search
from hubcore.models.markets.auto.single.relaxation import relax
from hubcore.models.markets.case import Case, Plan
from hubcore.models.markets.feasibility import no_allocation
from hubcore.models.markets.problem import hub_problem, plan_of
from hubcore.models.markets.single_problem import SingleProblem
from hubcore.solving.control import Control, Stopped
from hubcore.solving.hub_location import benders
from hubcore.solving.hub_location.problem import HubProblem

_BASELINE_SECONDS = 2.0


def solve_single(
    case: Case, multiple: HubProblem, nodes: Ints, start: Ints, control: Control[Plan], whole: bool
) -> None:
    """Among the candidates at these nodes. If they are not the `whole`, nothing is proved."""

    def allocator(hubs: Ints, proves: bool) -> Allocator[Plan]:
        problem = SingleProblem(multiple if len(hubs) == len(nodes) else multiple.among(hubs), nodes[hubs])
        return Allocator(problem, control, partial(plan_of, nodes[hubs]), case.revenue, proves)

    shortlist = benders.shortlist(multiple, allocator(np.arange(len(nodes)), whole), start)
    if not whole:
        return
    if len(shortlist.hubs):
        best = allocator(shortlist.hubs, proves=True)
        # Plans with a hub that is off the shortlist are outside this search, but not outside its proof.
        best.elsewhere = shortlist.given_up
        if not search(relax(best.problem, min(best.cost, multiple.dearest)), best, shortlist.bound):
            # Too large to bound any better, but the best plan's nodes can still be given their best hubs.
            if control.plan:
                best = allocator(np.flatnonzero(np.isin(nodes, control.plan.hubs)), proves=False)
                search(relax(best.problem, best.cost), best, 0.0)
            return
    if control.plan is None:
        raise no_allocation()


def best_allocation(case: Case, nodes: Ints) -> Plan:
    """The best use of exactly these hubs that a short search finds, even if it leaves some lane with no way to go."""
    multiple = replace(hub_problem(case, nodes), forced=np.ones(len(nodes), bool), count=None)
    problem = SingleProblem(replace(multiple, demand=SingleProblem(multiple, nodes).demand), nodes)
    control: Control[Plan] = Control(True, _BASELINE_SECONDS)
    best = Allocator(problem, control, partial(plan_of, nodes), 0.0)
    best.offer(np.arange(len(nodes)), 0.0)
    with suppress(Stopped), control.clock.excluding_compilation(), control.watching():
        search(relax(problem, best.cost), best, 0.0)
    return control.plan or Plan(())
