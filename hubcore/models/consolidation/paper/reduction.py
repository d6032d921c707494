"""The paper's two variable-reduction heuristics (its Section 2).

The linear relaxation spreads a leg's flow evenly over all its segments, cheap ones included. Removing the segments
that the flow does not reach raises the leg's price, and the program is solved again until none is left to remove.

Because the spread is even (the paper's Remark 2), two variables a leg give the same optimum as one a segment, and far
sooner: flow spread over every segment left, and flow spread over all but the last, once that is at its cap.
"""

from typing import Any

import highspy
import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.models.consolidation.case import Case, Plan, mark_if_proven, offer_all_direct, too_few_hubs
from hubcore.models.consolidation.paper.piecewise import Segments
from hubcore.solving.control import Control
from hubcore.solving.formulation import to_program
from hubcore.solving.highs import load

_SMALL = 1e-6


def spreads(length: Floats, full_cost: Floats, exponent: Floats, pieces: int) -> tuple[Floats, Floats]:
    """Each leg's two variables, with `length` of its segments left: their cost a segment, and their most segments."""
    whole, part = np.floor(length), length % 1
    over = np.column_stack([whole + 1, np.maximum(whole, 1)])
    cost = full_cost[:, None] * (over / pieces) ** exponent[:, None] / over
    return cost, np.column_stack([part * (whole + 1), (1 - part) * whole])


class _Reduction:
    """`length` is how many segments each leg has left, and `flow` how many it fills."""

    def __init__(self, case: Case, control: Control[Plan]) -> None:
        self.case, self.control, self.pieces = case, control, case.settings.pieces
        self.segments = Segments(case, control, pieces=2, whole=False)
        program, self._number = to_program(self.segments.problem, control)
        legs = self.segments.fill
        self._fills = self._columns([fill for fills in legs.values() for fill in fills])
        self._opened, self._share = self._columns(self.segments.opened), self._columns(self.segments.share)
        self._full_cost = program.cost[self._fills].reshape(-1, 2).sum(1)
        self.is_shuttle = np.array([leg[0] == "shuttle" for leg in legs], bool)
        self._exponent = np.where(self.is_shuttle, case.costs.shuttle_exponent, case.costs.feeder_exponent)
        self.length, self.flow = np.full(len(legs), float(self.pieces)), np.zeros(len(legs))
        self.highs = load(program, {"presolve": "off"})
        self.highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(control.expired))

    def _columns(self, variables: list[Any]) -> Ints:
        return np.array([self._number[variable.name] for variable in variables], np.int32)

    def solve(self) -> bool:
        """Solve the relaxation as it stands, and offer its rounding. Says whether it has an optimum."""
        highs, fills, segments_a_fill = self.highs, self._fills, self.pieces / 2
        cost, most = spreads(self.length, self._full_cost, self._exponent, self.pieces)
        highs.changeColsCost(len(fills), fills, cost.ravel() * segments_a_fill)
        highs.changeColsBounds(len(fills), fills, np.zeros(len(fills)), most.ravel() / segments_a_fill)
        highs.setOptionValue("time_limit", highs.getRunTime() + self.control.remaining)
        highs.run()
        self.control.check()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        values = np.array(highs.getSolution().col_value)
        self.flow = values[fills].reshape(-1, 2).sum(1) * segments_a_fill
        plan, total = self.segments.real_plan(values[self._opened], values[self._share])
        if total < np.inf:
            self.control.offer(plan, total)
        return True


def run(case: Case, control: Control[Plan], cap_last: bool) -> None:
    """`cap_last` is heuristic 2's step 3(c): the last segment may never hold more than it does now."""
    offer_all_direct(case, control)
    reduction = _Reduction(case, control)
    if not reduction.solve():
        if reduction.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            raise too_few_hubs(case)
        return
    control.prove(reduction.highs.getInfo().objective_function_value)
    reduced = True
    while reduced:
        reduced = False
        for legs in (reduction.is_shuttle, ~reduction.is_shuttle):
            reached = reduction.flow if cap_last else np.floor(reduction.flow + _SMALL) + 1
            shorter = legs & (reduction.flow > _SMALL) & (reached < reduction.length - _SMALL)
            if shorter.any():
                reduction.length[shorter] = reached[shorter]
                reduced |= reduction.solve()
    mark_if_proven(control)
