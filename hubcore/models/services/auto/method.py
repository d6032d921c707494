"""The default method: a Lagrangian bound, annealing from its fractional plan, and HiGHS on what the two leave open."""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from hubcore.arrays import Bools, Floats
from hubcore.models.services.auto.annealing import Annealer
from hubcore.models.services.auto.fixing import fix_by_probing, fix_by_reduced_cost
from hubcore.models.services.auto.lagrangian import Relaxation
from hubcore.models.services.auto.lane_bound import lane_bound
from hubcore.models.services.auto.neighbourhood import draw_neighbourhood, solve_neighbourhood
from hubcore.models.services.auto.program import load_exactly, solve_exactly
from hubcore.models.services.baseline import Offer, with_baseline
from hubcore.models.services.case import Case, Plan
from hubcore.models.services.problem import Problem, Solution
from hubcore.models.services.routes import list_corridors
from hubcore.solving.control import OPTIMAL_GAP, Control

_STEPS = 60
# Annealing works on this many corridors for each that the fractional plan runs, and at least the second number.
_CORE_FACTOR, _LEAST_CORE = 3, 200
_HEAT = 0.05
_ANNEALINGS = 2
# Seconds: for one small integer program, and for a run of neighbourhoods.
_MOMENT, _TURN = 0.7, 8.0
# By the routes left open: up to the first, HiGHS alone is quicker than a better bound. Beyond the second its proof is
# slow, so the plan is improved first. Beyond the third it seldom gets past its first relaxation in a minute.
_FEW_ROUTES, _MANY_ROUTES, _MOST_EXACT_ROUTES = 800, 5_000, 25_000


def solve_auto(case: Case, control: Control[Plan]) -> None:
    with_baseline(_stages, case, control)


def _stages(case: Case, control: Control[Plan], offer: Offer) -> Iterator[None]:
    search = Search(case, control, offer)
    search.begin()
    yield
    search.finish()


class Search:
    """`best` is this search's own best plan. Where not every route is listed, its bounds hold for those alone."""

    def __init__(self, case: Case, control: Control[Plan], offer: Offer) -> None:
        corridors, self.complete = list_corridors(case)
        self.case, self.control, self.offer = case, control, offer
        self.gap = max(case.settings.target_gap or 0, 0.9 * OPTIMAL_GAP)
        self.problem = Problem.of(case, corridors)
        self.best, self.bound = self.problem.no_trains(), np.inf
        self.keep(self.best)
        if not self.complete:
            control.prove(lane_bound(case, control.side(0)))
        self.relaxation = Relaxation(self.problem)
        self.prove(self.relaxation.bound)
        self.random = np.random.default_rng(0)

    @property
    def done(self) -> bool:
        return self.control.expired or self.bound - self.best.saving <= self.gap * max(abs(self.best.saving), 1.0)

    @property
    def floor(self) -> float:
        """Just under the best saving, so that rounding never fixes a choice against the best plan."""
        return self.best.saving - 1e-7 * max(abs(self.best.saving), abs(self.relaxation.bound), 1.0)

    def keep(self, found: Solution) -> None:
        if found.saving >= self.best.saving and self.problem.allows(found.opened):
            self.best = found
            self.offer(self.problem.plan(found), found.saving)

    def prove(self, bound: float) -> None:
        """`bound` holds for the choices left open, and every other plan is worse than the best."""
        self.bound = min(self.bound, max(bound, self.best.saving))
        if self.complete:
            self.control.prove(self.bound)

    @property
    def open_routes(self) -> int:
        return int(np.diff(self.problem.corridors.starts[::2])[self.relaxation.choices.may_run].sum())

    def begin(self) -> None:
        """A good plan and bound, quickly. A small problem is solved outright."""
        self.round_and_anneal(1)
        if self.open_routes <= _FEW_ROUTES and not self.done:
            self.relaxation.narrow(fix_by_reduced_cost(self.relaxation, self.floor))
            self.solve_what_is_left(self.control.side(_MOMENT))
        for effort in (1, 2):
            if not self.done:
                self.lower_bound(effort * _STEPS)
                self.round_and_anneal(effort)
        if not self.complete:
            self.control.prove(lane_bound(self.case, self.control.side(self.control.remaining / 5)))

    def finish(self) -> None:
        """Improve bound and plan by turns, until so little is left open that HiGHS can finish."""
        for turn in count():
            if self.done:
                return
            self.lower_bound(2 * _STEPS)
            if turn < _ANNEALINGS:
                self.round_and_anneal(4 * (turn + 1), at_random=turn > 0)
            if self.open_routes <= _MOST_EXACT_ROUTES:
                break
            if turn >= _ANNEALINGS - 1:
                self.search_neighbourhoods(self.control.side(_TURN))
        if not self.done:
            self.relaxation = fix_by_probing(self.relaxation, self.floor, self.control.side(self.control.remaining / 4))
            self.lower_bound(_STEPS)
        if self.open_routes > _MANY_ROUTES:
            self.search_neighbourhoods(self.control.side(min(_TURN, self.control.remaining / 5)))
        self.solve_what_is_left(self.control)

    def lower_bound(self, steps: int) -> None:
        self.relaxation.descend(self.best.saving, steps, self.control)
        self.prove(self.relaxation.bound)
        self.relaxation.narrow(fix_by_reduced_cost(self.relaxation, self.floor))

    def solve_what_is_left(self, deadline: Control[Any]) -> None:
        if not self.done:
            solve_exactly(self.problem, self.relaxation.choices, self.best, deadline, self.gap, self.keep, self.prove)

    def search_neighbourhoods(self, deadline: Control[Any]) -> None:
        while not (self.done or deadline.expired):
            free = draw_neighbourhood(self.problem, self.best, self.core(), self.random)
            self.keep(solve_neighbourhood(self.problem, self.best, free, self.control.side(_MOMENT)))

    def core(self) -> Bools:
        """The corridors that the fractional plan uses, and those nearest to paying at its prices."""
        running, may_run = self.relaxation.mean.running, self.relaxation.choices.may_run
        nearness = self.relaxation.point.gain / np.maximum(self.problem.corridors.train_cost, 1.0)
        rank = np.lexsort((-nearness, running < 0.02, ~may_run)).argsort()
        return may_run & (rank < max(_CORE_FACTOR * running.sum(), _LEAST_CORE))

    def round_and_anneal(self, effort: int, at_random: bool = False) -> None:
        """Start from the fractional plan, and make `effort` moves for each corridor of the core."""
        problem, mean, core = self.problem, self.relaxation.mean, np.flatnonzero(self.core())
        running = mean.running > (self.random.uniform(0.1, 0.9, len(mean.running)) if at_random else 0.5)
        trains = np.divide(mean.trains, mean.running, out=np.zeros(len(mean.running)), where=running)
        trains = np.clip(np.rint(trains), problem.corridors.min_trains, problem.most_trains) * running
        annealer = Annealer(problem.only(core), self.relaxation.lift_price, int(self.random.integers(1, 2**30)))
        priority = mean.opened[problem.corridors.ends].min(axis=1) + mean.running / 100
        annealer.start_from(trains[core], priority[core], self.control.halt)
        annealer.cool(effort * len(core), _HEAT, self.control.halt)
        trains, loads = np.zeros(len(mean.running)), np.zeros(len(problem.arc))
        trains[core], loads[problem.corridors.routes_of(core)] = annealer.trains, annealer.loads
        self._repair(annealer.opened, trains, loads)

    def _repair(self, opened: Bools, trains: Floats, loads: Floats) -> None:
        """Annealing knows no least count, no excluded sets and no hard capacity."""
        problem = self.problem
        found = [problem.solution(other, trains, loads) for other in problem.allowed_near(opened)]
        if not found:
            return
        best = max(found, key=lambda solution: solution.saving)
        self.keep(best)
        if np.isfinite(problem.capacity[problem.corridors.ends[best.trains > 0]]).any():
            exact = load_exactly(problem, best.opened, best.trains, self.control)
            if exact is not None:
                self.keep(problem.solution(best.opened, best.trains, exact))
