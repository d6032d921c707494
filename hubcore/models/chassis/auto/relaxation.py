"""A linear program that is solved again and again, and takes in most of its variables only once they would pay."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array

from hubcore.arrays import Bools, Floats, Ints
from hubcore.errors import InputError
from hubcore.solving.control import Control
from hubcore.solving.highs import load
from hubcore.solving.program import Program

_SLICE_SECONDS = 0.4
_DUAL, _PRIMAL = 1, 4
_PAYS = -1e-6
_WHOLE = 1e-5
_Status = highspy.HighsModelStatus


def _matrix(program: Program) -> csc_array:
    return csc_array((program.values, program.rows, program.starts), (len(program.row_lower), len(program.cost)))


def restrict(program: Program, kept: Ints) -> Program:
    """The program with all other variables at zero."""
    matrix = _matrix(program)[:, kept]
    columns: dict[str, Any] = {name: getattr(program, name)[kept] for name in ("cost", "lower", "upper", "integer")}
    return replace(program, starts=matrix.indptr, rows=matrix.indices, values=matrix.data, **columns)


class Relaxation:
    """The program without whole numbers. It must have a solution among the variables `first`, if it has any."""

    def __init__(self, program: Program, first: Bools | None = None) -> None:
        self._program = replace(program, integer=np.zeros_like(program.integer))
        self._transposed = _matrix(program).T
        self.taken = np.ones(len(program.cost), bool) if first is None else first.copy()
        self._columns = np.flatnonzero(self.taken)
        self._highs = load(restrict(self._program, self._columns), {"presolve": "off"})
        self.objective = np.nan
        self.values = self.reduced_costs = np.zeros(len(program.cost))

    def limit(self, variables: Ints, lower: Floats, upper: Floats) -> None:
        """Change the limits of variables that were among the first."""
        places = np.zeros(len(self.values), np.int32)
        places[self._columns] = np.arange(len(self._columns))
        self._highs.changeColsBounds(len(variables), places[variables], lower, upper)

    def solve(self, control: Control[Any], on_solution: Callable[[Floats], object] = lambda values: None) -> bool:
        """Whether there is a solution. `objective` is then the optimum over all variables, taken in or not."""
        strategy = _DUAL
        while self._run(control, strategy):
            solution = self._highs.getSolution()
            self.reduced_costs = self._program.cost - self._transposed @ np.array(solution.row_dual)
            self.values = np.zeros(len(self.values))
            self.values[self._columns] = solution.col_value
            self.objective = float(self._program.cost @ self.values)
            on_solution(self.values)
            paying = np.flatnonzero((self.reduced_costs < _PAYS) & ~self.taken)
            if not len(paying):
                return True
            self._take(paying[np.argsort(self.reduced_costs[paying])[: len(self._program.row_lower)]])
            strategy = _PRIMAL
        return False

    def _take(self, variables: Ints) -> None:
        new = restrict(self._program, variables)
        self._highs.addCols(
            len(variables), new.cost, new.lower, new.upper, len(new.values), new.starts[:-1], new.rows, new.values
        )
        self._columns = np.append(self._columns, variables)
        self.taken[variables] = True

    def _run(self, control: Control[Any], strategy: int) -> bool:
        """In short slices, each going on from the last, so that a stop is soon noticed."""
        highs, status = self._highs, _Status.kTimeLimit
        highs.setOptionValue("simplex_strategy", strategy)
        for _ in range(2):
            while status == _Status.kTimeLimit:
                control.check()
                highs.setOptionValue("time_limit", highs.getRunTime() + _SLICE_SECONDS)
                highs.run()
                status = highs.getModelStatus()
            if status in (_Status.kOptimal, _Status.kInfeasible):
                return bool(status == _Status.kOptimal)
            highs.clearSolver()
            highs.setOptionValue("simplex_strategy", _DUAL)
            status = _Status.kTimeLimit
        raise InputError("The prices and quantities differ too much in size for the solver. Check their units.")


def dive(program: Program, groups: Sequence[Ints], control: Control[Any]) -> Floats | None:
    """A good solution that is whole in each group, or None if rounding leads to a dead end.

    A group is first held between the whole numbers next to its values. Its most fractional variable is then tried at
    both, and fixed at the cheaper, until none is left.
    """
    kept = program.upper > 0
    relaxation, places = Relaxation(restrict(program, np.flatnonzero(kept))), kept.cumsum() - 1

    def cost_within(variables: Ints, lower: Floats, upper: Floats) -> float:
        relaxation.limit(variables, lower, upper)
        return relaxation.objective if relaxation.solve(control) else np.inf

    if not relaxation.solve(control):
        return None
    for group in (places[group[kept[group]]] for group in groups):
        values = relaxation.values[group]
        cost_within(group, np.floor(values + _WHOLE), np.ceil(values - _WHOLE))
        while (fractions := np.abs((relaxation.values[group] + 0.5) % 1 - 0.5)).max(initial=0) > _WHOLE:
            chosen = group[[fractions.argmax()]]
            down = np.floor(relaxation.values[chosen])
            lower, higher = cost_within(chosen, down, down), cost_within(chosen, down + 1, down + 1)
            if lower <= higher and np.isinf(cost_within(chosen, down, down)):
                return None
        whole = np.rint(relaxation.values[group])
        if np.isinf(cost_within(group, whole, whole)):
            return None
    solution = np.zeros(len(kept))
    solution[kept] = relaxation.values
    return solution
