"""Scale a program whose volumes and costs span many orders of magnitude, and solve it to tight tolerances.

HiGHS's tolerances are absolute. So each column is scaled to run up to 1, each row to a largest term of 1, and the
objective to the size of a good plan. What a tolerance then lets through is a billionth of whatever it is measured by.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from hubcore.arrays import Floats
from hubcore.errors import InputError, Problem
from hubcore.solving.control import Control
from hubcore.solving.highs import Outcome, solve_program
from hubcore.solving.program import Program

# Presolve reasons with looser tolerances than these and can cut the optimum off, so it is kept for even coefficients.
STRICT = {
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-9,
    "mip_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
    "mip_abs_gap": 0.0,
}
# Where the dual simplex method cannot meet those tolerances, the primal one, with no scaling of its own, mostly can.
_SECOND_TRY = {"simplex_strategy": 4, "simplex_scale_strategy": 0}
_EVEN_ABOVE = 1e-4
_SCALED_OBJECTIVE = 1e3
_DEAREST_COLUMN = 1e13


def cost_unit(size: float) -> float:
    """What one unit of a scaled objective is worth, where a good plan costs about `size`."""
    return max(size, 1.0) / _SCALED_OBJECTIVE


def scaled_costs(cost: Floats, unit: float) -> Floats:
    """A cost too large for the solver is lowered. That keeps a bound on a minimum valid."""
    return np.minimum(cost / unit, _DEAREST_COLUMN)


def solve_scaled(
    program: Program,
    control: Control[Any],
    size: float,
    *,
    on_solution: Callable[[Floats], object] = lambda values: None,
    on_bound: Callable[[float], object] = lambda bound: None,
    **arguments: Any,
) -> Outcome:
    """`solve_program` for a minimum of about `size`, over variables from 0 to a finite upper bound that they can reach.

    Values, bounds and duals come back in the program's own units.
    """
    unit = cost_unit(size)
    width = np.where(program.integer | (program.upper == 0), 1.0, program.upper)
    values = program.values * np.repeat(np.where(program.upper == 0, 0, width), np.diff(program.starts))
    height = np.zeros(len(program.row_lower))
    np.maximum.at(height, program.rows, np.abs(values))
    height[height == 0] = 1
    scaled = replace(
        program, cost=scaled_costs(program.cost * width, unit), offset=program.offset / unit,
        lower=program.lower / width, upper=program.upper / width, values=values / height[program.rows],
        row_lower=program.row_lower / height, row_upper=program.row_upper / height,
    )  # fmt: skip
    even = program.integer.any() and np.abs(scaled.values).min(initial=1, where=scaled.values != 0) > _EVEN_ABOVE
    for options in (STRICT | {"presolve": "on" if even else "off"}, STRICT | _SECOND_TRY):
        found = solve_program(
            scaled, control, on_solution=lambda values: on_solution(values * width),
            on_bound=lambda bound: on_bound(bound * unit), options=options, **arguments,
        )  # fmt: skip
        # HiGHS can call a program solved, and then find its own solution outside the tolerances.
        found = replace(found, finished=found.infeasible or (found.finished and found.values is not None))
        if found.finished or control.expired:
            break
    return replace(
        found, bound=found.bound * unit, objective=found.objective * unit,
        values=None if found.values is None else found.values * width,
        row_duals=None if found.row_duals is None else found.row_duals * unit / height,
    )  # fmt: skip


def solver_failed() -> InputError:
    """For a call that ended with neither an answer nor a time-out, which says nothing about the plans."""
    return InputError(Problem("The solver failed on this network's numbers.", "Use the method auto."))
