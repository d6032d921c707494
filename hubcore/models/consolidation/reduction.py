"""The paper's two variable-reduction heuristics (its Section 2).

The linear relaxation spreads a leg's flow evenly over all its segments, cheap ones included. Removing the segments
that the flow does not reach raises the leg's price, and the program is solved again until none is left to remove.
"""

from typing import Any

import highspy
import numpy as np

from hubcore.models.consolidation.case import Case, Plan, offer_all_direct, too_few_hubs
from hubcore.models.consolidation.piecewise import Segments
from hubcore.solving.control import Control
from hubcore.solving.formulation import to_program
from hubcore.solving.highs import load

_SMALL = 1e-6


def run(case: Case, control: Control[Plan], cap_last: bool) -> None:
    """`cap_last` is heuristic 2's step 3(c): the last segment may never hold more than it does now."""
    offer_all_direct(case, control)
    segments = Segments(case, control, whole=False)
    program, number = to_program(segments.problem, control)

    def columns(variables: list[Any]) -> np.ndarray:
        return np.array([number[variable.name] for variable in variables], np.int32)

    opened, share, pieces = columns(segments.opened), columns(segments.share), case.settings.pieces
    kinds = [
        columns([fill for leg, fills in segments.fill.items() if leg[0] == kind for fill in fills]).reshape(-1, pieces)
        for kind in ("shuttle", "feeder")
    ]
    highs, upper = load(program, {"presolve": "off"}), program.upper.copy()
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(control.expired))

    def solve() -> np.ndarray | None:
        highs.run()
        control.check()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        values = np.array(highs.getSolution().col_value)
        plan, cost = segments.real_plan(values[opened], values[share])
        if cost < np.inf:
            control.offer(plan, cost)
        return values

    if (values := solve()) is None:
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            raise too_few_hubs(case)
        return
    control.prove(highs.getInfo().objective_function_value)
    reduced = True
    while reduced:
        reduced = False
        for fills in kinds:
            fractional = fills[(np.abs(values[fills] - 0.5) < 0.5 - _SMALL).any(1)]
            left = values[fractional].sum(1, keepdims=True) - np.arange(pieces)
            limit = np.clip(left, 0, 1) if cap_last else (left > -_SMALL).astype(float)
            lowered = limit < upper[fractional] - _SMALL
            if lowered.any():
                changed, reduced = fractional[lowered], True
                upper[changed] = limit[lowered]
                highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), upper[changed])
                if (values := solve()) is None:
                    return
