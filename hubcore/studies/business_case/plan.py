"""`hubcore.plan`: the whole business case in one call."""

import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial
from typing import Any

from hubcore.errors import InputError, Problem
from hubcore.models.solve import solve_with
from hubcore.network.network import Network
from hubcore.studies.business_case.appraisal import appraise, without_plan
from hubcore.studies.business_case.case import BusinessCase
from hubcore.studies.business_case.question import Question
from hubcore.studies.business_case.study import PARTS, Study
from hubcore.studies.cluster import on_cluster
from hubcore.studies.pool import Pool, core_count
from hubcore.studies.solvers import job_solver, runner_solver

_PROGRESS_SECONDS = 0.5
STOPPED_EARLY = "The study was stopped before the sites were settled."


def plan(
    network: Network,
    /,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
    **settings: Any,
) -> BusinessCase:
    """Choose new terminals, or take `sites`, and appraise them. Raises `InputError` for bad input.

    `time_limit` is for the main search, and each further solve gets a twentieth of it. Those run on `workers`
    processes, or on the Dask cluster at `scheduler`. `progress` is called with the parts done and their number.
    Setting `stop` ends the study, keeping what is finished.
    """
    if not isinstance(network, Network):
        raise InputError(Problem(f"plan takes a Network, not {type(network).__name__}.", "Use read_network(path)."))
    return plan_with(network, settings, time_limit, workers, scheduler, progress, stop)


def plan_with(
    network: Network,
    given: Mapping[str, Any],
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> BusinessCase:
    """`plan`, for settings that a user named, which must not be taken for its arguments."""
    if workers is not None and not (isinstance(workers, int) and workers >= 1):
        raise InputError(Problem(f"workers cannot be {workers!r}.", "Give a whole number, at least 1."))
    question, stop = Question.of(network, given, time_limit), stop or threading.Event()
    with ExitStack() as stack:
        if scheduler:
            solver = runner_solver(on_cluster(scheduler), stop)
        else:
            pool = Pool(workers or core_count())
            stack.callback(pool.close)
            pool.warm()
            solver = job_solver(partial(pool.submit, background=True), stop)
        request = question.request
        main = solve_with(request.model, question.network, request.given, time_limit=time_limit, stop=stop)
        if not main.has_plan:
            return without_plan(question, main)
        study = Study(question, main, solver)
        if progress:
            threading.Thread(target=_report, args=(study, progress), daemon=True).start()
        study.run()
    return appraise(question, study.evidence) if study.evidence else without_plan(question, main, STOPPED_EARLY)


def _report(study: Study, progress: Callable[[int, int], None]) -> None:
    shown = None
    while not study.ended.wait(_PROGRESS_SECONDS):
        if study.parts_done != shown:
            shown = study.parts_done
            progress(shown, len(PARTS))
