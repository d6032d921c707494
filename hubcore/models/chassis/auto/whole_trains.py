"""A first choice of whole trains, for the rail loads that the relaxation proposes."""

from dataclasses import replace
from typing import Any

import numpy as np

from hubcore.arrays import Floats
from hubcore.models.chassis.auto.relaxation import Relaxation
from hubcore.models.chassis.auto.time_space import Block
from hubcore.models.chassis.case import RAIL, ROAD, Case
from hubcore.models.chassis.trains import route_trains, run_numbers
from hubcore.solving.control import Control
from hubcore.solving.highs import solve_program
from hubcore.solving.program import ProgramBuilder


def whole_trains(case: Case, block: Block, values: Floats, control: Control[Any]) -> Floats:
    """The trains on each run that save most, if each container that `values` puts on rail would else go by road."""
    moves, rail = block.moves, block.moves.mode == RAIL
    by_road, by_rail = case.move_prices[moves.cargo[rail], :, moves.origin[rail], moves.destination[rail]].T[
        [ROAD, RAIL]
    ]
    run, aboard = run_numbers(case, block.runs, moves)[rail], values[block.amounts[rail]]
    saved = aboard * (np.where(np.isfinite(by_road), by_road, 3 * by_rail) - by_rail)
    loads, savings = (np.bincount(run, figure, len(block.trains)).astype(float) for figure in (aboard, saved))

    builder, capacity = ProgramBuilder(), case.settings.train_capacity
    trains, _ = route_trains(builder, case, block.scenario, block.runs)
    paying = (savings > 0) & (loads > 0)
    each = block.scenario.probability * savings[paying] / loads[paying]
    full, last = np.divmod(loads[paying], capacity)
    rows = builder.rows(paying.sum(), upper=0)
    builder.terms(rows, trains[paying], -1)
    builder.terms(rows, builder.variables(-each * capacity, upper=full))
    builder.terms(rows, builder.variables(-each * last, upper=1))
    program = builder.build()
    if not case.repeating:
        # This is a network flow, so the linear program's solution is whole.
        relaxation = Relaxation(program)
        relaxation.solve(control)
        return np.rint(relaxation.values[trains])
    # A limit on the trains of a circulation can split a round, so branch a little. Running no trains is a solution.
    hurried = control.side(control.remaining / 4)
    program = replace(program, cost=program.cost / (np.abs(program.cost).max() or 1))
    found = solve_program(program, hurried, gap=0.01, options={"mip_max_nodes": 20}).values
    return np.zeros(len(trains)) if found is None else np.rint(found[trains])
