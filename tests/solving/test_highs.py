import threading

import numpy as np
import pulp
import pytest

from hubcore.solving import highs
from hubcore.solving.control import Control
from hubcore.solving.formulation import Formulation, solve_formulation
from hubcore.solving.program import ProgramBuilder


@pytest.fixture(params=["in this process", "in a child"])
def either_place(request, monkeypatch):
    if request.param == "in a child":
        monkeypatch.setattr(highs, "CHILD_ABOVE_TERMS", -1)


def knapsack(capacity, integer=True):
    builder = ProgramBuilder()
    taken = builder.variables([10, 7, 6], upper=1, integer=integer)
    builder.terms(builder.rows(1, upper=capacity), taken, [5, 4, 4])
    return builder.build(offset=100, maximize=True)


def test_an_integer_optimum_comes_with_its_bound(either_place):
    outcome = highs.solve_program(knapsack(8), Control(True))
    assert outcome.values.round().tolist() == [0, 1, 1]
    assert (outcome.objective, outcome.bound, outcome.finished) == (pytest.approx(113), pytest.approx(113), True)


def test_a_linear_program_gives_its_duals(either_place):
    outcome = highs.solve_program(knapsack(8, integer=False), Control(True))
    assert outcome.bound == pytest.approx(100 + 10 + 7 * 3 / 4)
    assert outcome.row_duals == pytest.approx([7 / 4])


def test_an_infeasible_program_has_no_solution(either_place):
    outcome = highs.solve_program(knapsack(-1), Control(True))
    assert outcome.infeasible and outcome.values is None


def test_a_stopped_control_proves_nothing():
    stop = threading.Event()
    stop.set()
    outcome = highs.solve_program(knapsack(8), Control(True, stop=stop))
    assert (outcome.finished, outcome.values, outcome.bound) == (False, None, np.inf)


def test_a_papers_program_of_modest_size_is_solved_where_it_can_be_ended(monkeypatch):
    monkeypatch.setattr(highs, "_run", lambda *arguments: pytest.fail("solved in this process"))
    problem = pulp.LpProblem("modest", pulp.LpMaximize)
    taken = [problem.add_variable(f"taken_{at}", 0, 1, cat="Integer") for at in range(4000)]
    problem += pulp.lpSum(taken)
    problem += pulp.lpSum(taken) <= 7.5
    control = Control(True)
    solve_formulation(Formulation(problem, lambda value: ("plan", sum(map(value, taken)))), control)
    assert (control.objective, control.proven) == (pytest.approx(7), True)


def test_a_pulp_problem_reaches_the_control():
    problem = pulp.LpProblem("small", pulp.LpMaximize)
    whole, part = problem.add_variable("whole", 0, 3, cat="Integer"), problem.add_variable("part", 0, None)
    problem += 2 * whole + part + 3
    problem += 2 * whole + 2 * part <= 5
    control = Control(True)
    solve_formulation(Formulation(problem, lambda value: (value(whole), 2 * value(whole) + value(part) + 3)), control)
    assert (control.plan, control.objective, control.proven) == (2, pytest.approx(7.5), True)
