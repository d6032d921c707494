"""Run a PuLP problem on HiGHS, the same way on PuLP 3 and 4.

PuLP's own status says "Optimal" after a time-out, and its call cannot be interrupted, so it only models here.
Make variables with `problem.add_variable`, and name them by position: ids such as `LA-1` and `LA 1` would collide.
Write `x - y == 0`: between two bare variables, `==` is no constraint in PuLP 4.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np
import pulp

from hubcore.errors import Problem, TooLarge
from hubcore.solving.control import Control, Plan
from hubcore.solving.highs import Outcome, solve_program
from hubcore.solving.program import Program, ProgramBuilder

Value = Callable[[pulp.LpVariable], float]
MAX_TERMS = 12_000_000
# The papers' programs can hold HiGHS at the root for a minute past its limit, even at a modest size.
_APART_ABOVE_TERMS = 3_000


@dataclass(frozen=True)
class Formulation(Generic[Plan]):
    """A problem whose optimum is the model's, and how to read a plan and its true objective off a solution."""

    problem: pulp.LpProblem
    read: Callable[[Value], tuple[Plan, float]]


def linear(terms: list[tuple[pulp.LpVariable, float]]) -> pulp.LpAffineExpression:
    """A sum over distinct variables and their coefficients, far faster than `lpSum`. PuLP 4 renamed the call."""
    return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(terms)


def refuse_if_too_large(terms: float, method: str) -> None:
    """Call this with an estimate of a program's coefficients before building it: each takes about 150 bytes."""
    if terms > MAX_TERMS:
        message = f"The method {method} would need about {terms:,.0f} coefficients here; its limit is {MAX_TERMS:,}."
        raise TooLarge(Problem(message, "Use the method auto, fewer candidates, or a network aggregated to zones."))


def to_program(problem: pulp.LpProblem, control: Control[Any]) -> tuple[Program, dict[str, int]]:
    """The problem as arrays, and each variable's number by its name."""
    variables = problem.variables()
    number = {variable.name: at for at, variable in enumerate(variables)}
    objective = pulp.lpSum([] if problem.objective is None else [problem.objective])
    cost = np.zeros(len(variables))
    for variable, coefficient in objective.items():
        cost[number[variable.name]] += coefficient
    builder = ProgramBuilder()
    lower, upper = _limits([(variable.lowBound, variable.upBound) for variable in variables])
    builder.variables(cost, lower, upper, [variable.cat == pulp.LpInteger for variable in variables])
    limits, rows, columns, values = [], [], [], []
    for row, constraint in enumerate(problem.constraints()):
        if row % 256 == 0:
            control.check()
        limits.append((constraint.getLb(), constraint.getUb()))
        for variable, coefficient in constraint.items():
            rows.append(row)
            columns.append(number[variable.name])
            values.append(coefficient)
    builder.rows(len(limits), *_limits(limits))
    builder.terms(rows, columns, values)
    return builder.build(float(objective.constant), problem.sense == pulp.LpMaximize), number


def _limits(pairs: list[tuple[float | None, float | None]]) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.array(pairs, float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def solve_formulation(
    formulation: Formulation[Plan], control: Control[Plan], *, proves: bool = True, **arguments: Any
) -> Outcome:
    """Offer each solution's plan to the control, and each bound too, unless the problem is a restriction."""
    program, number = to_program(formulation.problem, control)

    def offer(values: np.ndarray) -> None:
        control.offer(*formulation.read(lambda v: float(values[number[v.name]]) if v.name in number else 0.0))

    on_bound = control.prove if proves else lambda bound: None
    apart = len(program.values) > _APART_ABOVE_TERMS
    return solve_program(program, control, on_solution=offer, on_bound=on_bound, apart=apart, **arguments)
