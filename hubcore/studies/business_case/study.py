"""Gather the evidence for a business case, a part at a time, so that a page can show what is ready."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any

from hubcore.results.result import Result
from hubcore.studies.business_case import what_ifs
from hubcore.studies.business_case.break_even import around_break_even, around_first_terminals
from hubcore.studies.business_case.evidence import Curve, Evidence
from hubcore.studies.business_case.probes import Probes, doubt_of, gain_over
from hubcore.studies.business_case.question import Question
from hubcore.studies.solvers import Halted, Solver

# Solved whatever the terms, so that a later ramp-up or horizon has volumes to interpolate between.
_LOWER_VOLUMES = (0.25, 0.5)
_LONG_HORIZON = 50
PARTS = ("threshold", "swings", "next_best", "other_models", "futures", "carbon")


class Study:
    """`main` is the plan of `question.request`. `evidence` may be read from any thread while `run` goes on.

    It is None until the sites are settled, which with growth or a ramp-up takes a few solves.
    """

    def __init__(self, question: Question, main: Result, solver: Solver) -> None:
        self.question, self._main = question, main
        self._probes = Probes(question, main, solver)
        self._lock = threading.Lock()
        self.ended = threading.Event()
        steady = question.terms.volumes_to_solve == [1.0]
        self.evidence = Evidence(question, main, _curve_of(main)) if steady else None

    @property
    def solved(self) -> int:
        return self._probes.solved

    @property
    def parts_done(self) -> int:
        return sum(getattr(self.evidence, part, None) is not None for part in PARTS)

    def run(self) -> None:
        try:
            with suppress(Halted):
                self.evidence = self.evidence or self._settle_sites()
                self._gather(self.evidence)
        finally:
            self.ended.set()

    def _settle_sites(self) -> Evidence:
        """The main plan is the best for today's freight. Where that changes over the years, compare it on net present
        value with the best for the steady volume of equal worth, and with building nothing."""
        question, probes, terms = self.question, self._probes, self.question.terms
        settings, curves = question.settings, [_curve_of(self._main)]
        if not settings.sites:
            (level,) = probes.best(probes.demand(terms.level_volume), exact=True)
            rivals = [level.open] if level.has_plan else []
            rivals += [] if settings.force_open or settings.min_new or () in settings.exclude else [()]
            curves += [Curve(sites, {}) for sites in dict.fromkeys(rivals) if set(sites) != set(self._main.open)]
        curves = [probes.extended(curve, terms.volumes_to_solve) for curve in curves]
        best = max(curves, key=lambda curve: curve.worth(question, carbon=True))
        if best is not curves[0]:
            (plan,) = probes.solve(question.network, [question.for_sites(best.sites)])
            if plan.has_plan:
                return Evidence(question, plan, Curve(plan.open, {**best.gains, **_curve_of(plan).gains}))
        return Evidence(question, self._main, curves[0])

    def _gather(self, start: Evidence) -> None:
        probes, plan, sites = self._probes, start.services, start.curve.sites
        parts: dict[str, Callable[[], Any]] = {
            "threshold": lambda: around_break_even(probes, start.curve) if sites else around_first_terminals(probes),
            "next_best": lambda: what_ifs.next_best(probes, plan),
            "futures": lambda: what_ifs.futures(probes, sites),
            "swings": lambda: self._swings(start.curve),
            "other_models": lambda: what_ifs.other_models(probes, plan),
            "carbon": lambda: what_ifs.carbon_plans(probes),
        }
        with ThreadPoolExecutor(len(parts)) as threads:
            for running in [threads.submit(self._fill, name, find) for name, find in parts.items()]:
                running.result()

    def _swings(self, curve: Curve) -> Any:
        terms = self.question.terms
        later = [(1 + terms.growth) ** year for year in (_LONG_HORIZON / 2, _LONG_HORIZON)]
        volumes = [*_LOWER_VOLUMES, *what_ifs.DEMAND_RANGE, *later]
        self._fill("curve", lambda: self._probes.extended(curve, volumes))
        return what_ifs.swings(self._probes, curve.sites)

    def _fill(self, part: str, find: Callable[[], Any]) -> None:
        found = find()
        with self._lock:
            assert self.evidence is not None
            self.evidence = replace(self.evidence, **{part: found})


def _curve_of(plan: Result) -> Curve:
    return Curve(plan.open, {1.0: gain_over(plan.metrics, plan.baseline, doubt_of(plan))})
