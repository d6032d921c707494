"""Solves queue here for a fixed number of worker processes, so that a server stays responsive and within its cores."""

import os
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field

from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.solving.child import Child, ChildEnded
from hubcore.studies.request import Request

_CACHE_CELLS = 10_000_000
_GRACE_SECONDS = 4.0
_LOST = "The solver's process ended, most likely for lack of memory. Use fewer candidates, or aggregate to zones."
_STOPPED = "The search was stopped before it found a plan."


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(eq=False)
class Job:
    """A request on its way to a `result`. It stops once `wanted` is false, as when its browser tab has closed."""

    network: Network
    request: Request
    key: str
    background: bool
    wanted: Callable[[], bool]
    started: bool = False
    compiling: bool = False
    stopped: bool = False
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

    def finish(self, result: Result | None) -> None:
        if not self.done.is_set():
            request = self.request
            nothing = Result(request.model, request.method, request.given, "no_plan", _STOPPED, self.seconds)
            self.result = result or self.interim or nothing
            self.done.set()


class Pool:
    """Background jobs wait for all others, and take at most `background_workers` at once. Results are cached."""

    def __init__(self, workers: int, background_workers: int | None = None) -> None:
        self._background_free = background_workers or workers
        self._queue: list[Job] = []
        self._cache: OrderedDict[str, tuple[Result, int]] = OrderedDict()
        self._lock = threading.Lock()
        self._closed = False
        self._workers = [_Worker() for _ in range(workers)]
        self._idle = self._workers[::-1]

    def warm(self) -> None:
        """Start one worker ahead of need. The others would slow the first page, and start on their first job."""
        self._workers[0].start()

    def submit(
        self, network: Network, request: Request, background: bool = False, wanted: Callable[[], bool] = lambda: True
    ) -> Job:
        job = Job(network, request, request.key(network), background, wanted)
        with self._lock:
            if job.key in self._cache:
                self._cache.move_to_end(job.key)
                job.finish(self._cache[job.key][0])
            else:
                self._queue.append(job)
                self._dispatch()
        return job

    def ahead_of(self, job: Job) -> int:
        with self._lock:
            waiting = self._waiting()
            return waiting.index(job) if job in waiting else 0

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for job in self._queue:
                job.stop()
        for worker in self._workers:
            worker.end()

    def _waiting(self) -> list[Job]:
        for job in self._queue:
            if not job.wanted():
                job.stop()
        self._queue = [job for job in self._queue if not job.done.is_set()]
        return sorted(self._queue, key=lambda job: job.background)

    def _dispatch(self) -> None:
        for job in self._waiting():
            if self._closed or not self._idle or (job.background and not self._background_free):
                return
            self._queue.remove(job)
            self._background_free -= job.background
            job.started = True
            # The worker that was used last has its kernels loaded and the network's distances worked out.
            threading.Thread(target=self._run, args=(self._idle.pop(), job), daemon=True).start()

    def _run(self, worker: "_Worker", job: Job) -> None:
        result = None
        try:
            result = worker.run(job)
        finally:
            with self._lock:
                if result and result.status != "failed" and not job.stopped:
                    self._remember(job.key, result)
                job.finish(result)
                self._idle.append(worker)
                self._background_free += job.background
                self._dispatch()

    def _remember(self, key: str, result: Result) -> None:
        self._cache[key] = (result, 1000 + sum(table.size for table in result.tables.values()))
        while sum(cells for _, cells in self._cache.values()) > _CACHE_CELLS:
            self._cache.popitem(last=False)


class _Worker:
    """The parent's side of one worker process, which is replaced if it ends or will not stop."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._holds = ""

    def start(self) -> Child:
        if self._child is None or not self._child.alive:
            self._child, self._holds = Child("hubcore.studies.worker"), ""
        return self._child

    def end(self) -> None:
        if self._child:
            self._child.end()

    def run(self, job: Job) -> Result | None:
        child = self.start()
        try:
            network = None if self._holds == job.network.fingerprint else job.network
            child.send((network, job.request, not job.background))
            self._holds = job.network.fingerprint
            return self._follow(child, job)
        except ChildEnded:
            child.end()
            return job.request.failed(_LOST)

    def _follow(self, child: Child, job: Job) -> Result | None:
        give_up = None
        while give_up is None or time.monotonic() < give_up:
            if give_up is None and (job.stopped or not job.wanted()):
                job.stop()
                child.send("stop")
                give_up = time.monotonic() + _GRACE_SECONDS
            if not (message := child.receive(timeout=0.05)):
                continue
            kind, content = message
            if kind == "done":
                return content
            if kind == "interim":
                job.interim = content
            elif kind == "progress":
                # The solver's clock stands still while kernels compile. Ending the process would waste that work.
                job.compiling = content[0] - job.seconds < 0.02
                job.seconds, job.objective, job.gap = content
                if give_up and job.compiling:
                    give_up = time.monotonic() + _GRACE_SECONDS
        child.end()
        return None
