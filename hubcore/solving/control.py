"""What a method reports to, and learns from when to stop."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

import numpy as np

Plan = TypeVar("Plan")

OPTIMAL_GAP = 1e-4
# A smaller saving counts as this share of the objective, so that a proof of "build nothing" can end.
_LEAST_SAVING = 0.01
_TICK = 0.02


class Stopped(Exception):
    """Time is up, or the planner pressed stop. The best plan offered so far stands."""


def relative_gap(objective: float, bound: float) -> float:
    return abs(bound - objective) / max(abs(objective), 1.0)


class Clock:
    """Seconds of solving. It stands still while Numba compiles or loads a kernel, which happens once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._since = time.perf_counter()
        self._counted = 0.0
        self._pauses = 0

    def __call__(self) -> float:
        with self._lock:
            return self._counted + (0.0 if self._pauses else time.perf_counter() - self._since)

    def pause(self, step: int) -> None:
        """Begin (1) or end (-1) a pause. Pauses nest."""
        with self._lock:
            now = time.perf_counter()
            self._counted += 0.0 if self._pauses else now - self._since
            self._since, self._pauses = now, max(0, self._pauses + step)

    @contextmanager
    def excluding_compilation(self) -> Iterator[None]:
        from numba.core import event

        class Pauses(event.Listener):
            on_start = staticmethod(lambda _: self.pause(1))
            on_end = staticmethod(lambda _: self.pause(-1))

        with event.install_listener("numba:compiler_lock", Pauses()):
            yield


class Control(Generic[Plan]):
    """The best plan and bound of one search, and its deadline. Several threads may share one.

    A method calls `offer` with each plan and `prove` with each bound that holds for the whole problem. It ends by
    returning, or by letting `check` raise. Kernels poll `halt[0]`, which turns to 1 inside `with control.watching()`.

    A gap of 3% of a total cost can be more than all that a plan saves. So on the practical basis a method sets
    `baseline`, the objective of doing nothing, and `tolerance` and `proven` then measure against the saving.
    """

    def __init__(
        self,
        maximize: bool,
        time_limit: float = math.inf,
        stop: threading.Event | None = None,
        clock: Clock | None = None,
    ) -> None:
        self.maximize = maximize
        self.clock = clock or Clock()
        self.plan: Plan | None = None
        self.objective = -math.inf if maximize else math.inf
        self.bound = -self.objective
        self.baseline: float | None = None
        self.halt = np.zeros(1, np.int64)
        self.history: list[tuple[float, float, float]] = []
        self._deadline = self.clock() + time_limit
        self._stop = stop or threading.Event()
        self._lock = threading.Lock()

    @property
    def remaining(self) -> float:
        return 0.0 if self._stop.is_set() else max(0.0, self._deadline - self.clock())

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    @property
    def gap(self) -> float:
        """Infinite until there is both a plan and a bound, and zero once the bound is no better than the plan."""
        if self.plan is None or math.isinf(self.bound):
            return math.inf
        return relative_gap(self.objective, self.bound) if self._better(self.bound, self.objective) else 0.0

    @property
    def proven(self) -> bool:
        return self.within(OPTIMAL_GAP)

    def within(self, share: float) -> bool:
        return self.gap < math.inf and self.gap * max(abs(self.objective), 1.0) <= self.tolerance(share)

    def tolerance(self, share: float = OPTIMAL_GAP) -> float:
        """How far the bound may lie from the best plan, in the objective's units, for a gap of this share."""
        size = max(abs(self.objective), 1.0) if math.isfinite(self.objective) else 0.0
        if self.baseline is None or not size:
            return share * size
        return share * min(size, max(abs(self.objective - self.baseline), _LEAST_SAVING * size))

    def check(self) -> None:
        if self.expired:
            raise Stopped

    def _better(self, value: float, than: float) -> bool:
        return value > than if self.maximize else value < than

    def offer(self, plan: Plan, objective: float) -> bool:
        """Keep a plan unless a better one is known, and say whether it improved. The plan must not change later."""
        with self._lock:
            improved = self._better(objective, self.objective)
            if improved or objective == self.objective:
                self.plan, self.objective = plan, float(objective)
            if improved:
                self._record()
            return improved

    def prove(self, bound: float) -> None:
        """No plan at all is better than `bound`."""
        with self._lock:
            if self._better(self.bound, bound):
                self.bound = float(bound)
                self._record()

    def _record(self) -> None:
        self.history.append((self.clock(), self.objective, self.bound))

    def standing(self) -> tuple[Plan | None, float, float]:
        """The plan, its objective and the bound, as of one moment."""
        with self._lock:
            return self.plan, self.objective, self.bound

    def side(self, seconds: float = math.inf, maximize: bool | None = None) -> "Control[Any]":
        """A control for a side search, with its own plan and bound, that ends no later than this one."""
        sense = self.maximize if maximize is None else maximize
        return Control(sense, min(seconds, self.remaining), self._stop, self.clock)

    @contextmanager
    def watching(self) -> Iterator["Control[Plan]"]:
        """Keep `halt` up to date. `solve` does this for the control that it gives to a method."""
        done = threading.Event()

        def watch() -> None:
            while not self.expired:
                if done.wait(_TICK):
                    return
            self.halt[0] = 1

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield self
        finally:
            done.set()
