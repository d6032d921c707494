"""The integer program of the choices that are left, as sparse arrays. `mip.py` states the same model in PuLP."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.services.auto.lagrangian import Choices
from hubcore.models.services.problem import Problem, Solution, solve_scaled
from hubcore.solving.control import Control
from hubcore.solving.program import ProgramBuilder

# The search starts from a good plan, so HiGHS's own ways of finding one mostly repeat work.
_OPTIONS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def solve_exactly(
    whole: Problem,
    choices: Choices,
    start: Solution,
    control: Control[Any],
    gap: float,
    on_solution: Callable[[Solution], object],
    on_bound: Callable[[float], object] = float,
) -> bool:
    """Search these choices, and say whether the search ended. A bound holds for these choices alone."""
    kept = np.flatnonzero(choices.may_run)
    problem, routes = whole.only(kept), whole.corridors.routes_of(kept)
    builder, most, corridors = ProgramBuilder(), problem.most_loads, problem.corridors
    y = builder.variables(-problem.fixed_cost * choices.may_open, choices.must_open, choices.may_open, True)
    z = builder.variables(0.0, choices.must_run[kept], 1, True)
    n = builder.variables(-corridors.train_cost, 0, problem.most_trains, True)
    x = builder.variables(corridors.margin * most, 0, 1)
    _at_most(builder, np.repeat(z, 2), y[corridors.ends.ravel()])
    _at_most(builder, z, n, 1 / corridors.min_trains)
    _at_most(builder, n, z, problem.most_trains)
    # These rows make the relaxation tight. Where a route could fill every train, the rows above imply them.
    tight = ~choices.must_run[kept][problem.arc // 2] & (most < corridors.room * problem.most_trains[problem.arc // 2])
    _at_most(builder, x[tight], z[problem.arc[tight] // 2])
    _limit_loads(builder, problem, y, n, x)
    builder.terms(builder.rows(1, problem.min_new, problem.max_new), y[problem.new])
    for chosen in problem.excluded:
        builder.terms(builder.rows(1, upper=chosen.sum() - 1), y[problem.new], np.where(chosen, 1, -1)[problem.new])

    def read(values: Floats) -> None:
        trains, loads = np.zeros(len(start.trains)), np.zeros(len(start.loads))
        trains[kept], loads[routes] = values[n], values[x] * most
        on_solution(whole.solution(values[y] > 0.5, trains, loads))

    shares = np.divide(start.loads[routes], most, out=np.zeros(len(most)), where=most > 0)
    values = np.concatenate([start.opened, start.trains[kept] > 0, start.trains[kept], shares])
    return solve_scaled(builder.build(maximize=True), control, read, on_bound, start=values, gap=gap, options=_OPTIONS)


def load_exactly(whole: Problem, opened: Bools, trains: Floats, control: Control[Any]) -> Floats | None:
    """The best loads for these trains within the terminals' capacities, or None if time ran out."""
    kept = np.flatnonzero(trains)
    problem, builder = replace(whole.only(kept), most_trains=trains[kept]), ProgramBuilder()
    y, n = (builder.variables(0.0, fixed, fixed) for fixed in (opened, trains[kept]))
    x = builder.variables(problem.corridors.margin * problem.most_loads, 0, 1)
    _limit_loads(builder, problem, y, n, x)
    loads = np.zeros(len(whole.arc))

    def read(values: Floats) -> None:
        loads[whole.corridors.routes_of(kept)] = values[x] * problem.most_loads

    return loads if solve_scaled(builder.build(maximize=True), control, read, float) else None


def _at_most(builder: ProgramBuilder, small: Ints, large: Ints, times: ArrayLike = 1.0) -> None:
    rows = builder.rows(len(small), upper=0)
    builder.terms(rows, small)
    builder.terms(rows, large, -np.asarray(times))


def _limit_loads(builder: ProgramBuilder, problem: Problem, y: Ints, n: Ints, x: Ints) -> None:
    """By the room on trains, by each lane's demand, and by each terminal's capacity. Rows are scaled to the limit."""
    corridors, most = problem.corridors, problem.most_loads
    room = builder.rows(2 * len(n), upper=0)
    builder.terms(room[problem.arc], x, most / corridors.room)
    builder.terms(room, np.repeat(n, 2), -1)
    lanes, lane = np.unique(corridors.lane, return_inverse=True)
    builder.terms(builder.rows(len(lanes), upper=1)[lane], x, most / corridors.demand[corridors.lane])
    lifts = builder.rows(len(y), upper=0)
    builder.terms(lifts, y, -1)
    for end in problem.route_ends:
        builder.terms(lifts[end], x, most / problem.capacity[end])
