"""A request on its way through the pool."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.studies.request import Request

_STOPPED = "The search was stopped before it found a plan."


@dataclass(eq=False)
class Job:
    """It stops some time after `wanted` turns false, as when its browser tab has closed. `interim` is its best plan.

    Jobs of one `study` take their turn as one. `worked` counts the seconds of the present turn, without compiling.
    A job that is `yielding` gives its process up, and then waits again, as `long` if it had a full trial.
    `compiled` is the share of its model's kernels that are ready, while it is `compiling`.
    """

    network: Network
    request: Request
    key: str
    background: bool
    wanted: Callable[[], bool]
    study: Hashable = None
    started: bool = False
    compiling: bool = False
    compiled: float = 0.0
    stopped: bool = False
    yielding: bool = False
    yielded: bool = False
    long: bool = False
    worked: float = 0.0
    unwanted_since: float | None = None
    seconds: float = 0.0
    objective: float | None = None
    gap: float | None = None
    interim: Result | None = None
    result: Result | None = None
    done: threading.Event = field(default_factory=threading.Event)

    def stop(self) -> None:
        """End the search, keeping its best plan."""
        self.stopped = self.stopped or not self.done.is_set()
        if not self.started:
            self.finish(None)

    def offer(self, result: Result | None) -> None:
        """Keep a plan as `interim`, unless an earlier turn found a better one."""
        if result and result.has_plan and not self._has_better_than(result):
            self.interim = result

    def finish(self, result: Result | None) -> None:
        if self.done.is_set():
            return
        if result is None or (result.status in ("feasible", "no_plan") and self._has_better_than(result)):
            result = self.interim
        request = self.request
        self.result = result or Result(request.model, request.method, request.given, "no_plan", _STOPPED, self.seconds)
        self.done.set()

    def _has_better_than(self, result: Result) -> bool:
        if self.interim is None or self.interim.objective is None:
            return False
        if result.objective is None:
            return True
        if not self.yielded:
            return False
        model = get_model(self.request.model)
        sign = 1 if model.maximize(model.resolve(self.network, self.request.given)) else -1
        return sign * self.interim.objective > sign * result.objective
