"""The paper's two variable-reduction heuristics (its Section 2).

The linear relaxation spreads a leg's flow evenly over all its segments, cheap ones included. Removing the segments
that the flow does not reach raises the leg's price, and the program is solved again until none is left to remove.

Because the spread is even (the paper's Remark 2), two variables a leg give the same optimum as one a segment, and far
sooner: flow spread over every segment left, and flow spread over all but the last, once that is at its cap.
"""

from collections.abc import Callable
from dataclasses import replace

import highspy
import numpy as np

from hubcore.arrays import Floats
from hubcore.models.consolidation.case import SERVICES, Case, Plan, too_few_hubs
from hubcore.models.consolidation.paper import piecewise
from hubcore.models.consolidation.paper.piecewise import Segments, columns
from hubcore.solving.control import Control
from hubcore.solving.formulation import to_program
from hubcore.solving.highs import load
from hubcore.solving.scaling import STRICT, cost_unit, scaled_costs, solver_failed

_SMALL = 1e-6


def spreads(length: Floats, cost_of: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """Each leg's two variables, with `length` of its segments left: their cost a segment, and their most segments.

    `cost_of` gives each leg's cost with so many segments full.
    """
    whole, part = np.floor(length), length % 1
    over = np.column_stack([whole + 1, np.maximum(whole, 1)])
    cost = np.column_stack([cost_of(segments) for segments in over.T]) / over
    return cost, np.column_stack([part * (whole + 1), (1 - part) * whole])


class _Reduction:
    """`length` is how many segments each leg has left, and `flow` how many it fills."""

    def __init__(self, case: Case, control: Control[Plan]) -> None:
        self.case, self.control, self.pieces = case, control, case.settings.pieces
        self.segments = Segments(case, control, pieces=2, whole=False)
        program, number = to_program(self.segments.problem, control)
        legs = self.segments.fill
        self._fills = columns(number, [fill for fills in legs.values() for fill in fills])
        self._opened, self._share = columns(number, self.segments.opened), columns(number, self.segments.share)
        self.is_shuttle = np.array([leg[0] == "shuttle" for leg in legs], bool)
        self._ends = np.array([leg[1:] for leg in legs], np.int64).reshape(-1, 2).T
        self._segment = np.array([self.segments.most[leg] for leg in legs]) / self.pieces
        self.length, self.flow = np.full(len(legs), float(self.pieces)), np.zeros(len(legs))
        self.unit = cost_unit(self.segments.least)
        self.highs = load(replace(program, cost=scaled_costs(program.cost, self.unit)), STRICT)
        self.highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(control.expired))

    def _cost_of(self, segments: Floats) -> Floats:
        cost, flow = np.zeros(len(segments)), segments * self._segment
        for service, own in zip(SERVICES, (self.is_shuttle, ~self.is_shuttle), strict=True):
            cost[own] = self.case.costs.of_legs(service, self._ends[0, own], self._ends[1, own], flow[own])
        return cost

    def solve(self) -> bool:
        """Solve the relaxation as it stands, and offer its rounding. Says whether it has an optimum."""
        highs, fills, segments_a_fill = self.highs, self._fills, self.pieces / 2
        cost, most = spreads(self.length, self._cost_of)
        highs.changeColsCost(len(fills), fills, scaled_costs(cost.ravel() * segments_a_fill, self.unit))
        highs.changeColsBounds(len(fills), fills, np.zeros(len(fills)), most.ravel() / segments_a_fill)
        highs.setOptionValue("time_limit", highs.getRunTime() + self.control.remaining)
        highs.run()
        self.control.check()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        values = np.array(highs.getSolution().col_value)
        self.flow = values[fills].reshape(-1, 2).sum(1) * segments_a_fill
        self.segments.offer_real_plan(np.append(values, 0)[self._opened], values[self._share])
        return True


def run(case: Case, control: Control[Plan], cap_last: bool) -> None:
    """`cap_last` is heuristic 2's step 3(c): the last segment may never hold more than it does now."""
    reduction = _Reduction(case, control)
    if not reduction.solve():
        if reduction.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible and control.plan is None:
            raise too_few_hubs(case)
        raise solver_failed()
    control.prove(reduction.highs.getInfo().objective_function_value * reduction.unit)
    reduced = True
    while reduced:
        reduced = False
        for legs in (reduction.is_shuttle, ~reduction.is_shuttle):
            reached = reduction.flow if cap_last else np.floor(reduction.flow + _SMALL) + 1
            shorter = legs & (reduction.flow > _SMALL) & (reached < reduction.length - _SMALL)
            if shorter.any():
                reduction.length[shorter] = reached[shorter]
                reduced |= reduction.solve()
    if control.plan is None:
        # No rounding served the lanes that need hubs, so the integer program finds a plan, or that there is none.
        piecewise.run(case, control, pieces=1)
