"""Solves queue here for worker processes, so that a server stays responsive and within its cores."""

import os
import queue
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace

from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.solving.child import Child, ChildEnded
from hubcore.studies.job import Job
from hubcore.studies.request import Request
from hubcore.studies.scheduling import Policy, had_its_trial

__all__ = ["Job", "Pool", "core_count"]

_CACHE_CELLS = 10_000_000
_TICK_SECONDS = 0.1
_GRACE_SECONDS = 4.0
_CROWDED_LINGER_SECONDS = 15.0
_RESERVE_AFTER_SECONDS = 0.5
_RETIRE_SECONDS = 600.0
_LOST = "The solver's process ended, most likely for lack of memory. Use fewer candidates, or aggregate to zones."
_UNSTARTED = "The solver's process could not be started. The server's log has the details."


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """`workers` solves may run for long, and `spares` more on trial: see `scheduling`. Results are cached.

    A job that nobody wants goes on for `linger` seconds, in case its tab comes back, or less if others are waiting.
    """

    def __init__(self, workers: int, *, spares: int = 0, linger: float = 0.0) -> None:
        self._policy, self._linger = Policy(workers, spares), linger
        self._waiting: list[Job] = []
        self._running: list[Job] = []
        self._workers: list[_Worker] = []
        self._idle: list[_Worker] = []
        self._cache: OrderedDict[str, tuple[Result, int]] = OrderedDict()
        self._lock = threading.Lock()
        self._changed = threading.Event()
        self._closed = False
        threading.Thread(target=self._schedule, daemon=True).start()

    def warm(self) -> None:
        """Start one worker ahead of need. The others would slow the first page, and start as work comes."""
        with self._lock:
            if not self._workers:
                self._add_worker()

    def submit(
        self,
        network: Network,
        request: Request,
        background: bool = False,
        wanted: Callable[[], bool] = lambda: True,
        study: Hashable = None,
    ) -> Job:
        job = Job(network, request, request.key(network), background, wanted, study)
        with self._lock:
            if job.key in self._cache:
                self._cache.move_to_end(job.key)
                job.finish(self._cache[job.key][0])
            elif self._closed:
                job.stop()
            else:
                self._waiting.append(job)
                self._changed.set()
        return job

    def ahead_of(self, job: Job) -> int:
        with self._lock:
            waiting = self._policy.in_turn(self._waiting, self._running)
            return waiting.index(job) if job in waiting else 0

    @property
    def starting(self) -> bool:
        """Whether waiting jobs wait for a process to start, and not for other jobs."""
        return len(self._running) < min(self._policy.cores, len(self._workers))

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for job in (*self._waiting, *self._running):
                job.stop()
            workers = list(self._workers)
        self._changed.set()
        for worker in workers:
            worker.end()

    def _schedule(self) -> None:
        while True:
            busy = bool(self._waiting or self._running)
            quiet = not self._changed.wait(_TICK_SECONDS if busy else _RETIRE_SECONDS) and not busy
            self._changed.clear()
            with self._lock:
                if self._closed:
                    return
                self._drop_unwanted()
                self._dispatch()
                for job in self._policy.to_yield(self._waiting, self._running):
                    job.yielding = True
                self._grow()
                while quiet and len(self._idle) > self._policy.cores:
                    self._idle.pop(0).end()

    def _drop_unwanted(self) -> None:
        now, jobs = time.monotonic(), [*self._waiting, *self._running]
        for job in jobs:
            job.unwanted_since = None if job.wanted() else job.unwanted_since or now
        crowded = any(job.unwanted_since is None for job in self._waiting)
        linger = min(self._linger, _CROWDED_LINGER_SECONDS) if crowded else self._linger
        for job in jobs:
            if job.unwanted_since is not None and now - job.unwanted_since >= linger:
                job.stop()
        self._waiting = [job for job in self._waiting if not job.done.is_set()]

    def _dispatch(self) -> None:
        while self._idle and (job := self._policy.next_to_start(self._waiting, self._running)):
            # Best is a worker that has this network's distances, and then the last used, whose kernels are loaded.
            worker = max(reversed(self._idle), key=lambda one: one.holds == job.network.fingerprint)
            self._idle.remove(worker)
            self._waiting.remove(job)
            self._running.append(job)
            job.started, job.worked, job.seconds = True, 0.0, 0.0
            worker.jobs.put(job)

    def _grow(self) -> None:
        """A process takes seconds to start, so one is made ready as soon as the others look like staying busy."""
        needed = min(len(self._running) + len(self._waiting), self._policy.cores)
        if self._policy.spares and any(job.worked > _RESERVE_AFTER_SECONDS or job.compiling for job in self._running):
            needed = max(needed, min(len(self._running) + 1, self._policy.cores + self._policy.spares))
        for _ in range(needed - len(self._workers)):
            self._add_worker()

    def _add_worker(self) -> None:
        try:
            worker = _Worker()
        except OSError:
            self._fail_if_stranded()
            return
        self._workers.append(worker)
        threading.Thread(target=self._serve, args=(worker,), daemon=True).start()

    def _fail_if_stranded(self) -> None:
        """After a failed start. With no process left, waiting jobs would wait for ever."""
        for job in () if self._workers else self._waiting:
            job.finish(job.request.failed(_UNSTARTED))

    def _serve(self, worker: "_Worker") -> None:
        """One worker's life: it starts, and takes jobs until its process ends."""
        ready = worker.wait_until_ready()
        try:
            if ready:
                with self._lock:
                    self._idle.append(worker)
                self._changed.set()
            while ready and worker.alive and (job := worker.jobs.get()):
                result = None
                try:
                    result = worker.run(job)
                finally:
                    with self._lock:
                        self._conclude(job, result, taken=worker.took_the_job)
                        self._idle += [worker] if worker.alive else []
                    self._changed.set()
        finally:
            worker.end()
            with self._lock:
                self._workers.remove(worker)
                self._idle = [other for other in self._idle if other is not worker]
                if not ready:
                    self._fail_if_stranded()
            self._changed.set()

    def _conclude(self, job: Job, result: Result | None, taken: bool) -> None:
        self._running.remove(job)
        unfinished = result is None or (result.status in ("feasible", "no_plan") and not result.cut_short)
        if (not taken or (job.yielding and unfinished)) and not job.stopped:
            job.offer(result)
            job.yielded = job.yielded or job.yielding
            job.long = had_its_trial(job)
            job.started = job.yielding = job.compiling = False
            self._waiting.append(job)
            # `stop` may have come meanwhile, and left the ending to a worker.
            if job.stopped:
                job.finish(None)
            return
        job.finish(result)
        if job.result and job.result.status != "failed" and not (job.stopped or job.result.cut_short):
            self._remember(job.key, job.result)

    def _remember(self, key: str, result: Result) -> None:
        self._cache[key] = (result, 1000 + sum(table.size for table in result.tables.values()))
        while sum(cells for _, cells in self._cache.values()) > _CACHE_CELLS:
            self._cache.popitem(last=False)


class _Worker:
    """The parent's side of one worker process. `holds` is the fingerprint of the network that it has."""

    def __init__(self) -> None:
        self._child = Child("hubcore.studies.worker")
        self.jobs: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self.holds = ""
        self.alive = True
        self.took_the_job = False

    def wait_until_ready(self) -> bool:
        with suppress(ChildEnded):
            return self._child.receive() == "ready"
        return False

    def end(self) -> None:
        self.alive = False
        self._child.end()
        self.jobs.put(None)

    def run(self, job: Job) -> Result | None:
        # A process that was ended while it was idle is no fault of this job, which goes to another.
        self.took_the_job = self._child.alive
        try:
            self._child.send((None if self.holds == job.network.fingerprint else job.network, job.request))
            self.holds = job.network.fingerprint
            return self._follow(job)
        except ChildEnded:
            self.end()
            if job.stopped or not self.took_the_job:
                return None
            if job.interim:
                return replace(job.interim, cut_short=job.interim.status != "optimal")
            return job.request.failed(_LOST, too_large=True)

    def _follow(self, job: Job) -> Result | None:
        give_up, last = None, time.monotonic()
        while give_up is None or job.worked < give_up:
            if give_up is None and (job.stopped or job.yielding):
                self._child.send("stop")
                give_up = job.worked + _GRACE_SECONDS
            message, now = self._child.receive(timeout=0.05), time.monotonic()
            # Compiling happens once, and ending the process would waste it.
            job.worked, last = job.worked + (0.0 if job.compiling else now - last), now
            match message:
                case ("done", result):
                    return result
                case ("interim", result):
                    job.offer(result)
                case ("progress", figures):
                    job.seconds, job.objective, job.gap = figures
                case ("compiling", figures):
                    job.compiling, job.compiled = figures
        self.end()
        return None
