"""What every method needs: a search under the case's criterion, and one for each scenario's best plan."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hubcore.arrays import Floats
from hubcore.models.competition.auto.search import Search
from hubcore.models.competition.auto.shortlist import Catchments
from hubcore.models.competition.case import Case, Plan
from hubcore.models.competition.market import Goal, build_market, score
from hubcore.models.competition.spacing import Choice, choice_of, first_plan
from hubcore.solving.control import Control, Stopped


class Criterion:
    """Scores are maximized: profit, or minus the regret against the best plans known for each scenario.

    A plan is offered at the most that its regret can be, and a bound is proven on the least, so the gap stays honest
    while some scenario's best plan is unproven. Searches number the sites as `case` does, which holds only a shortlist
    if the case given is too large. Their own bounds then say nothing of the other sites, and are not used.
    """

    def __init__(self, case: Case, control: Control[Plan]) -> None:
        case = replace(case, demand=case.demand.both_ways(case.network))
        catchments, whole = Catchments(case), choice_of(case)
        start = first_plan(case, whole, catchments.busiest_first, control)
        self._kept = kept = catchments.shortlist(start)
        self.shortlisted = len(kept) < len(case.sites)
        self._catchments, self._most_profit = catchments, catchments.most_profit()
        self.case, self.control = case.among(kept), control
        self.choice = Choice(self.case.allowed, self.case.forced, whole.clash[np.ix_(kept, kept)])
        self.market = market = build_market(self.case, control)
        demand, start = case.demand, np.searchsorted(kept, start).tolist()
        anywhere = Choice(np.ones(len(kept), bool), np.zeros(len(kept), bool), self.choice.clash)
        self.hindsight = [
            Search(market, _single_goal(volume), anywhere, start) for volume in demand.volume.T if case.regret
        ]
        worst = case.settings.criterion == "minimax_regret"
        goal = Goal(np.array(demand.volume, order="C"), self._targets(), demand.probability, worst)
        self.main = Search(market, goal, self.choice, start)

    def _targets(self) -> Floats:
        return np.array([search.value for search in self.hindsight] or [0.0])

    @property
    def bound(self) -> float:
        """On the objective: the most profit, or the least regret."""
        if self.shortlisted:
            return 0.0 if self.case.regret else float(self._most_profit[0])
        most = max(self.main.bound, self.main.value)
        return max(-most, 0.0) if self.case.regret else most

    def priced(self, sites: Iterable[int]) -> tuple[Plan, float]:
        """The plan and its objective."""
        chosen = tuple(sorted(int(site) for site in sites))
        value, numbered = self.main.consider(chosen), self._numbered
        if not self.case.regret:
            return Plan(numbered(chosen)), value
        bounds = self._most_profit if self.shortlisted else [search.bound for search in self.hindsight]
        ceilings = np.maximum(bounds, self._targets())
        hindsight = tuple(numbered(search.sites) for search in self.hindsight)
        plan = Plan(numbered(chosen), hindsight, tuple(ceilings - self._targets()))
        return plan, max(0.0, -score(self.main.goal._replace(target=ceilings), self.main.seen[chosen]))

    def _numbered(self, sites: Iterable[int]) -> tuple[int, ...]:
        """As the case given numbers them."""
        return tuple(self._kept[list(sites)].tolist())

    def bound_other_sites(self) -> None:
        """Tighten the bound that holds beyond a shortlist."""
        self._catchments.allow_for_partners(self.control)
        self._most_profit = self._catchments.most_profit()

    def offer_best(self) -> None:
        self.control.offer(*self.priced(self.main.sites))

    def advance_hindsight(self, control: Control) -> None:
        """One step of each scenario's search, two at a time."""

        def advance(search: Search) -> None:
            with suppress(Stopped):
                control.check()
                search.consider(self.main.sites)
                search.advance(control)

        with ThreadPoolExecutor(2) as pool:
            list(pool.map(advance, self.hindsight))
        self.main.retarget(self._targets())
        self.offer_best()

    def settle_hindsight(self) -> None:
        """Find each scenario's best plan in up to half of the time, for a method that takes them as given."""
        self.offer_best()
        side = self.control.side(self.control.remaining / 2)
        while not (side.expired or all(search.finished for search in self.hindsight)):
            self.advance_hindsight(side)


def _single_goal(volume: Floats) -> Goal:
    """Most profit on these volumes."""
    return Goal(np.array(volume[:, None], order="C"), np.zeros(1), np.ones(1), False)
