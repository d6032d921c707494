"""What every method needs: a search under the case's criterion, and one for each scenario's best plan."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from hubcore.arrays import Floats
from hubcore.models.competition.auto.market import Goal, build_market, score
from hubcore.models.competition.auto.search import Search
from hubcore.models.competition.case import Case, Plan
from hubcore.solving.control import Control, Stopped


class Contest:
    """Scores are maximized: profit, or minus the regret against the best plans known for each scenario.

    A plan is offered at the most that its regret can be, and a bound is proven on the least, so the gap stays honest
    while some scenario's best plan is unproven.
    """

    def __init__(self, case: Case, control: Control[Plan]) -> None:
        self.case, self.control = case, control
        self.market = market = build_market(case, control)
        demand, anywhere = case.demand, np.ones(len(case.sites), bool)
        within_reach = np.bincount(market.site, demand.expected[market.lane], len(case.sites))
        start = np.lexsort((-within_reach, ~case.allowed, ~case.forced))[: case.count]
        self.hindsight = [
            Search(market, single_goal(volume), anywhere, ~anywhere, start) for volume in demand.volume.T if case.regret
        ]
        worst = case.settings.criterion == "minimax_regret"
        goal = Goal(np.array(demand.volume, order="C"), self._targets(), demand.probability, worst)
        self.main = Search(market, goal, case.allowed, case.forced, start)

    def _targets(self) -> Floats:
        return np.array([search.value for search in self.hindsight] or [0.0])

    def priced(self, sites: Iterable[int]) -> tuple[Plan, float]:
        """The plan and its objective."""
        chosen = tuple(sorted(int(site) for site in sites))
        value = self.main.consider(chosen)
        if not self.case.regret:
            return Plan(chosen), value
        ceilings = np.array([max(search.bound, search.value) for search in self.hindsight])
        plan = Plan(chosen, tuple(search.sites for search in self.hindsight), tuple(ceilings - self._targets()))
        return plan, max(0.0, -score(self.main.goal._replace(target=ceilings), self.main.seen[chosen]))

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
        with self.control.side(self.control.remaining / 2).watching() as side:
            while not (side.expired or all(search.finished for search in self.hindsight)):
                self.advance_hindsight(side)


def single_goal(volume: Floats) -> Goal:
    """Most profit on these volumes."""
    return Goal(np.array(volume[:, None], order="C"), np.zeros(1), np.ones(1), False)
