"""The integer program as sparse arrays."""

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.services.problem import Problem
from hubcore.solving.program import Program, ProgramBuilder


def build_program(problem: Problem) -> tuple[Program, Ints, Ints, Ints]:
    corridors, builder, most = problem.corridors, ProgramBuilder(), problem.most_loads
    y = builder.variables(-problem.fixed_cost, problem.fixed, 1, True)
    z = builder.variables(np.zeros(len(corridors.ends)), 0, 1, True)
    n = builder.variables(-corridors.train_cost, 0, problem.most_trains, True)
    x = builder.variables(corridors.margin * most, 0, 1)

    def at_most(small: Ints, large: Ints, times: object = 1.0) -> None:
        rows = builder.rows(len(small), upper=0)
        builder.terms(rows, small)
        builder.terms(rows, large, -np.asarray(times))

    at_most(np.repeat(z, 2), y[corridors.ends.ravel()])
    at_most(z, n, 1 / corridors.min_trains)
    at_most(n, z, problem.most_trains)
    at_most(x, z[problem.arc // 2])
    room = builder.rows(2 * len(n), upper=0)
    builder.terms(room[problem.arc], x, most / corridors.room)
    builder.terms(room, np.repeat(n, 2), -1)
    lanes, lane = np.unique(corridors.lane, return_inverse=True)
    builder.terms(builder.rows(len(lanes), upper=1)[lane], x, most / corridors.demand[corridors.lane])
    limited = np.isfinite(problem.capacity) & (problem.capacity > 0)
    lifts = builder.rows(len(y), upper=0)
    builder.terms(lifts, y, -1)
    for end in problem.route_ends:
        at = limited[end]
        builder.terms(lifts[end[at]], x[at], most[at] / problem.capacity[end[at]])
    builder.terms(builder.rows(1, problem.min_new, problem.max_new), y[problem.new])
    for chosen in problem.excluded:
        builder.terms(builder.rows(1, upper=chosen.sum() - 1), y[problem.new], np.where(chosen, 1, -1)[problem.new])
    return builder.build(maximize=True), y, n, x
