"""One solve in a process of its own, timed by the solver's clock, with the memory of the whole process tree."""

import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil

from benchmarks.cases import Case
from hubcore.models.solve import Progress
from hubcore.results.result import Result
from hubcore.solving.child import Child, connect_to_parent
from hubcore.solving.control import OPTIMAL_GAP, relative_gap
from hubcore.studies.request import Request, answer


@dataclass(frozen=True)
class Measurement:
    case: Case
    result: Result
    megabytes: float

    @property
    def agrees(self) -> bool:
        """Whether a known optimum lies between the plan and its bound."""
        known, plan, bound = self.case.optimum, self.result.objective, self.result.bound
        if known is None or plan is None or bound is None:
            return True
        slack = OPTIMAL_GAP * abs(known)
        return min(plan, bound) - slack <= known <= max(plan, bound) + slack

    @property
    def first_plan(self) -> float | None:
        return next((seconds for seconds, objective, _ in self.result.history if objective is not None), None)

    @property
    def to_target(self) -> float | None:
        """When the target gap was first proven."""
        result = self.result
        for seconds, objective, bound in [*result.history, (result.seconds, result.objective, result.bound)]:
            if objective is not None and bound is not None and relative_gap(objective, bound) <= self.case.gap:
                return seconds
        return None


def measure(case: Case, method: str, limit: float, until_target: bool = False) -> Measurement:
    return Measurement(case, *in_child(__name__, case, Request(case.model, case.settings, method, limit), until_target))


def in_child(module: str, *task: object) -> tuple[Any, float]:
    """The answer of `python -m module`, and the most megabytes that it and its children held."""
    child, peak = Child(module), 0
    try:
        child.send(task)
        while (found := child.receive(timeout=0.05)) is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(process.memory_info().rss for process in psutil.Process().children(True)))
    finally:
        child.end()
    return found, peak / 1e6


def _solve(case: Case, request: Request, until_target: bool) -> Result:
    stop = threading.Event()

    def watch(progress: Progress) -> None:
        if until_target and progress.gap is not None and progress.gap <= case.gap:
            stop.set()

    return answer(case.network(), request, watch, stop)


if __name__ == "__main__":
    parent = connect_to_parent()
    parent.send(_solve(*parent.receive()))
    parent.receive()
