"""Solve a `Program` with HiGHS, within a control's deadline.

Presolve can ignore both a time limit and an interrupt, so a large program runs in a child process that can be ended.
"""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from hubcore.arrays import Floats
from hubcore.errors import InputError
from hubcore.solving.child import Child, ChildEnded, connect_to_parent
from hubcore.solving.control import OPTIMAL_GAP, Control
from hubcore.solving.program import Program

CHILD_ABOVE_TERMS = 60_000
_GRACE_SECONDS = 0.2
_Status = highspy.HighsModelStatus
_Report = Callable[[str, Any], None]


@dataclass(frozen=True)
class Outcome:
    """`bound` is proven, and infinite if nothing is. `finished`: the gap was reached, or the program is infeasible."""

    bound: float
    values: Floats | None = None
    objective: float = math.nan
    finished: bool = False
    infeasible: bool = False
    row_duals: Floats | None = None


def load(program: Program, options: Mapping[str, Any] | None = None) -> highspy.Highs:
    """A silent solver that holds the program, for a method that changes it and solves again."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **(options or {})}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS has no option {name} = {value!r}")
    sense = highspy.ObjSense.kMaximize if program.maximize else highspy.ObjSense.kMinimize
    status = highs.passModel(
        len(program.cost), len(program.row_lower), len(program.values),
        int(highspy.MatrixFormat.kColwise), int(sense), program.offset,
        program.cost, program.lower, program.upper, program.row_lower, program.row_upper,
        program.starts, program.rows, program.values, program.integer.astype(np.int32),
    )  # fmt: skip
    if status == highspy.HighsStatus.kError:
        raise InputError("Some volumes or costs are too large for the solver. State them in larger units.")
    return highs


def solve_program(
    program: Program,
    control: Control[Any],
    *,
    on_solution: Callable[[Floats], object] = lambda values: None,
    on_bound: Callable[[float], object] = lambda bound: None,
    start: Floats | None = None,
    gap: float = 0.9 * OPTIMAL_GAP,
    options: Mapping[str, Any] | None = None,
    apart: bool = False,
) -> Outcome:
    """Call back with each better solution and bound, the last ones included. `control` gives only the deadline.

    `apart` asks for a child process whatever the size, which costs a quarter of a second.
    """
    best = Outcome(math.inf if program.maximize else -math.inf)

    def report(kind: str, value: Any) -> None:
        nonlocal best
        if kind == "solution":
            best = replace(best, values=value, objective=float(program.cost @ value + program.offset))
            on_solution(value)
        elif kind == "bound":
            best = replace(best, bound=value)
            on_bound(value)
        else:
            best = replace(best, **value)

    if not control.expired:
        settings = {"mip_rel_gap": gap, "time_limit": control.remaining, **(options or {})}
        if apart or len(program.values) > CHILD_ABOVE_TERMS:
            _run_in_child((program, start, settings), report, control)
        else:
            _run(program, start, settings, report, lambda: control.expired)
    return best


def _run(
    program: Program, start: Floats | None, options: Mapping[str, Any], report: _Report, expired: Callable[[], bool]
) -> None:
    if not len(program.cost):
        return _report_constant(program, report)
    highs = load(program, options)
    integer = bool(program.integer.any())
    last_bound = math.nan

    def poll(event: Any) -> None:
        nonlocal last_bound
        bound = event.data_out.mip_dual_bound
        if integer and math.isfinite(bound) and bound != last_bound:
            report("bound", last_bound := bound)
        if expired():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(poll)
    highs.cbMipImprovingSolution.subscribe(lambda event: report("solution", np.array(event.data_out.mip_solution)))
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), np.asarray(start, float))
    highs.run()
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    infeasible = status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
    solved = status == _Status.kOptimal
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        report("solution", np.array(solution.col_value))
    bound = info.mip_dual_bound if integer else info.objective_function_value
    stopped = integer and status in (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)
    if (solved or stopped) and math.isfinite(bound):
        report("bound", bound)
    duals = np.array(solution.row_dual) if solved and not integer else None
    return report("end", {"finished": solved or infeasible, "infeasible": infeasible, "row_duals": duals})


def _report_constant(program: Program, report: _Report) -> None:
    feasible = bool(np.all(program.row_lower <= 0) and np.all(program.row_upper >= 0))
    if feasible:
        report("solution", np.zeros(0))
        report("bound", program.offset)
    report("end", {"finished": True, "infeasible": not feasible, "row_duals": np.zeros(len(program.row_lower))})


def _run_in_child(task: tuple[Any, ...], report: _Report, control: Control[Any]) -> None:
    child = Child(__name__)
    try:
        child.send(task)
        give_up = math.inf
        while time.monotonic() < give_up:
            if control.expired and give_up == math.inf:
                give_up = time.monotonic() + _GRACE_SECONDS
            if message := child.receive(timeout=0.02):
                report(*message)
                if message[0] == "end":
                    return
    except ChildEnded:
        if control.plan is None:
            raise InputError("The solver ran out of memory or was ended. Use auto, or a smaller network.") from None
    finally:
        child.end()


if __name__ == "__main__":
    parent = connect_to_parent()
    given_program, given_start, given_options = parent.receive()
    _run(given_program, given_start, given_options, lambda *message: parent.send(message), lambda: False)
    parent.receive()
