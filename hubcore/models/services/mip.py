"""The model as one integer program, in PuLP."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pulp

from hubcore.errors import Problem as Fault
from hubcore.errors import TooLarge
from hubcore.models.services.baseline import Offer, with_baseline
from hubcore.models.services.case import Case, Plan
from hubcore.models.services.problem import Problem, solve_scaled
from hubcore.models.services.routes import list_corridors
from hubcore.solving.control import OPTIMAL_GAP, Control, Stopped
from hubcore.solving.formulation import linear, refuse_if_too_large, to_program

# On a larger program HiGHS can overrun its time limit, so it gets a process that can be ended.
_APART_ABOVE_ROUTES = 2_000

Variables = list[pulp.LpVariable]


def solve_mip(case: Case, control: Control[Plan]) -> None:
    with_baseline(_search, case, control)


def export(case: Case, control: Control[Plan]) -> pulp.LpProblem:
    return formulate(_whole_problem(case), control)[0]


def _whole_problem(case: Case) -> Problem:
    corridors, complete = list_corridors(case)
    if not complete:
        remedy = "Use the method auto, a shorter drayage limit, or a network aggregated to zones."
        raise TooLarge(Fault("There are too many routes for one integer program.", remedy))
    return Problem.of(case, corridors)


def _search(case: Case, control: Control[Plan], offer: Offer) -> Iterator[None]:
    problem = _whole_problem(case)
    nothing = problem.no_trains()
    offer(problem.plan(nothing), nothing.saving)
    yield
    with suppress(Stopped):
        model, *variables = formulate(problem, control)
        program, number = to_program(model, control)
        y, n, x = (np.array([number[variable.name] for variable in kind], int) for kind in variables)

        def read(values: np.ndarray) -> None:
            found = problem.solution(values[y] > 0.5, values[n], values[x] * problem.most_loads)
            offer(problem.plan(found), found.saving)

        gap = max(case.settings.target_gap or 0, 0.9 * OPTIMAL_GAP)
        solve_scaled(program, control, read, control.prove, gap=gap, apart=len(x) > _APART_ABOVE_ROUTES)


def formulate(problem: Problem, control: Control[Plan]) -> tuple[pulp.LpProblem, Variables, Variables, Variables]:
    """y opens a terminal, z runs a service and n counts its trains a week. x is the part that a route carries of
    the most that it can. Returns the program, y, n and x.
    """
    corridors, nodes = problem.corridors, problem.nodes.tolist()
    refuse_if_too_large(9 * len(corridors.lane), "mip")
    model = pulp.LpProblem("services", pulp.LpMaximize)
    y = [model.add_variable(f"y_{k}", int(fixed), 1, "Integer") for k, fixed in zip(nodes, problem.fixed, strict=True)]
    pairs = [f"{k}_{m}" for k, m in problem.nodes[corridors.ends].tolist()]
    z = [model.add_variable(f"z_{pair}", cat="Binary") for pair in pairs]
    n = [model.add_variable(f"n_{pair}", 0, cat="Integer") for pair in pairs]
    routes = zip(corridors.lane.tolist(), *problem.nodes[problem.route_ends].tolist(), strict=True)
    x = [model.add_variable(f"x_{lane}_{k}_{m}", 0, 1) for lane, k, m in routes]
    worth = np.concatenate([corridors.margin * problem.most_loads, -corridors.train_cost, -problem.fixed_cost])
    model += linear(list(zip([*x, *n, *y], worth.tolist(), strict=True)))
    services_run_between_open_terminals(model, problem, y, z, n)
    control.check()
    trains_carry_the_loads(model, problem, z, n, x)
    control.check()
    lanes_and_terminals_keep_their_limits(model, problem, y, x)
    new_terminals_are_as_required(model, problem, y)
    return model, y, n, x


def services_run_between_open_terminals(
    model: pulp.LpProblem, problem: Problem, y: Variables, z: Variables, n: Variables
) -> None:
    for c, (k, m) in enumerate(problem.corridors.ends.tolist()):
        model += z[c] - y[k] <= 0
        model += z[c] - y[m] <= 0
        model += n[c] - problem.corridors.min_trains * z[c] >= 0
        model += n[c] - float(problem.most_trains[c]) * z[c] <= 0


def trains_carry_the_loads(model: pulp.LpProblem, problem: Problem, z: Variables, n: Variables, x: Variables) -> None:
    starts, trainloads = problem.corridors.starts.tolist(), (problem.most_loads / problem.corridors.room).tolist()
    for arc in range(len(starts) - 1):
        if routes := range(starts[arc], starts[arc + 1]):
            model += linear([*((x[r], trainloads[r]) for r in routes), (n[arc // 2], -1.0)]) <= 0
        for r in routes:
            model += linear([(x[r], 1.0), (z[arc // 2], -1.0)]) <= 0


def lanes_and_terminals_keep_their_limits(model: pulp.LpProblem, problem: Problem, y: Variables, x: Variables) -> None:
    corridors, of_lane, at_terminal = problem.corridors, defaultdict(list), defaultdict(list)
    for r, (lane, loads) in enumerate(zip(corridors.lane.tolist(), problem.most_loads.tolist(), strict=True)):
        of_lane[lane].append((x[r], float(loads / corridors.demand[lane])))
        for k in problem.route_ends[:, r].tolist():
            if problem.capacity[k] < np.inf:
                at_terminal[k].append((x[r], float(loads / problem.capacity[k])))
    for shares in of_lane.values():
        model += linear(shares) <= 1
    for k, shares in at_terminal.items():
        model += linear([*shares, (y[k], -1.0)]) <= 0


def new_terminals_are_as_required(model: pulp.LpProblem, problem: Problem, y: Variables) -> None:
    if new := np.flatnonzero(problem.new).tolist():
        model += linear([(y[k], 1.0) for k in new]) >= problem.min_new
        model += linear([(y[k], 1.0) for k in new]) <= problem.max_new
        for chosen in problem.excluded:
            model += linear([(y[k], 1.0 if chosen[k] else -1.0) for k in new]) <= int(chosen.sum()) - 1
    for k in np.flatnonzero(problem.fixed):
        model += y[k] == 1
