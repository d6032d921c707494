"""The default method."""

import numpy as np

from hubcore.arrays import Floats
from hubcore.models.services.auto.program import build_program
from hubcore.models.services.case import Case, Plan
from hubcore.models.services.problem import Offer, Problem, with_baseline
from hubcore.models.services.routes import list_corridors
from hubcore.solving.control import OPTIMAL_GAP, Control
from hubcore.solving.highs import solve_program


def solve_auto(case: Case, control: Control[Plan]) -> None:
    with_baseline(_search, case, control)


def _search(case: Case, control: Control[Plan], offer: Offer) -> None:
    corridors, complete = list_corridors(case)
    problem = Problem.of(case, corridors)
    nothing = problem.no_trains()
    offer(problem.plan(nothing), nothing.saving)
    program, y, n, x = build_program(problem)

    def read(values: Floats) -> None:
        found = problem.solution(values[y] > 0.5, values[n], np.array(values[x] * problem.most_loads))
        offer(problem.plan(found), found.saving)

    gap = max(case.settings.target_gap or 0, 0.9 * OPTIMAL_GAP)
    solve_program(program, control, on_solution=read, on_bound=control.prove if complete else float, gap=gap)
