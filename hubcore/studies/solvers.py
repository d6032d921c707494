"""Where a study's solves run: on a pool of worker processes, or on a Dask cluster."""

import threading
from collections.abc import Callable, Sequence

from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.studies.pool import Job
from hubcore.studies.request import Request
from hubcore.studies.sweep import Runner

# Solves these side by side, and returns once all have ended. Several threads may call it at once.
Solver = Callable[[Network, Sequence[Request]], list[Result]]
_POLL_SECONDS = 0.1


class Halted(Exception):
    """The planner stopped the study. What is finished stands."""


def job_solver(submit: Callable[[Network, Request], Job], stop: threading.Event) -> Solver:
    def solve(network: Network, requests: Sequence[Request]) -> list[Result]:
        if stop.is_set():
            raise Halted
        jobs = [submit(network, request) for request in requests]
        for job in jobs:
            while not stop.is_set() and not job.done.wait(_POLL_SECONDS):
                continue
        if stop.is_set() or any(job.stopped for job in jobs):
            for job in jobs:
                job.stop()
            raise Halted
        return [job.result for job in jobs if job.result]

    return solve


def runner_solver(runner: Runner, stop: threading.Event) -> Solver:
    def solve(network: Network, requests: Sequence[Request]) -> list[Result]:
        results: dict[int, Result] = {}
        for at, result in runner(network, requests) if requests and not stop.is_set() else ():
            results[at] = result
            if stop.is_set():
                break
        if len(results) < len(requests):
            raise Halted
        return [results[at] for at in range(len(requests))]

    return solve
