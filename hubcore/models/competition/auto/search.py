"""The search for the best plan under one goal. It advances in steps, so that several can share the time."""

import math
from collections.abc import Iterable

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.competition.auto.branch_and_bound import (
    BARRED,
    FREE,
    Pairs,
    branch,
    lone_gains,
    open_site,
    pair_gains,
)
from hubcore.models.competition.auto.market import Goal, Market, profits, score
from hubcore.solving.control import Control

Sites = tuple[int, ...]

# Work is counted in entries visited.
FIRST_BUDGET = 5e7
_GROWTH = 4.0
_SWAPS_TRIED = 3
_ROUNDING = 1e-11


class Search:
    """`sites` is the best plan found and `value` its score. No plan scores more than `bound`.

    The branching bounds a worth that is linear in the shares and never below the score. It weighs the scenarios by
    `goal.probability`, and charges each site for its throughput in scenario `peak`, which is at most its capacity.
    """

    def __init__(self, market: Market, goal: Goal, allowed: Bools, forced: Bools, start: Iterable[int]) -> None:
        self.market, self.goal, self.allowed, self.forced = market, goal, allowed, forced
        self.peak = np.zeros(len(allowed), np.int64)
        self.seen: dict[Sites, Floats] = {}
        self.sites: Sites = ()
        self.value, self.bound = -math.inf, math.inf
        self.consider(start)
        self._no_choice = market.size in (forced.sum(), allowed.sum())
        self.bound = self.value if self._no_choice else self._plain_bound()
        self._pairs: Pairs | None = None
        self._step, self._work = 0.0, 0.0

    @property
    def finished(self) -> bool:
        return self.bound <= self.value

    def consider(self, sites: Iterable[int]) -> float:
        """Score a plan, and keep it if it is the best."""
        plan = tuple(sorted(int(site) for site in sites))
        if plan not in self.seen:
            self.seen[plan] = profits(self.market, self.goal.volume, np.array(plan, np.int64))
        value = score(self.goal, self.seen[plan])
        if value > self.value:
            self.sites, self.value = plan, value
        return value

    def retarget(self, target: Floats) -> None:
        """Targets only rise, so the bound still holds."""
        self.goal, self.value = self.goal._replace(target=target), -math.inf
        for sites in list(self.seen):
            self.consider(sites)
        if self._no_choice:
            self.bound = self.value

    def construct(self, control: Control) -> None:
        """Add the site that gains most, again and again. Ties, as on a network with no terminals, go to the busiest."""
        weight, sites = self._weights(), np.flatnonzero(self.forced).tolist()
        state, gain, _ = self._opened(weight, sites, control)
        within_reach = np.bincount(self.market.site, weight, len(state))
        while len(sites) < self.market.size:
            control.check()
            free = np.flatnonzero(state == FREE)
            sites.append(free[np.lexsort((within_reach[free], gain[free]))[-1]])
            open_site(self.market, weight, state, gain, sites[-1])
        self.consider(sites)

    def improve(self, control: Control) -> None:
        """Swap one site at a time, trying only the replacements that gain most, until no swap helps."""
        weight, before = self._weights(), -math.inf
        while self.value > before and not self.finished:
            before = self.value
            for dropped in self.sites:
                if self.forced[dropped] or dropped not in self.sites:
                    continue
                kept = [site for site in self.sites if site != dropped]
                state, gain, _ = self._opened(weight, kept, control)
                free = np.flatnonzero(state == FREE)
                for site in free[np.argsort(-gain[free])[:_SWAPS_TRIED]]:
                    self.consider([*kept, site])

    def advance(self, control: Control) -> None:
        """Try for a proof at once. Failing that, lower the bound by steps, each a few times the work of the last.

        A step rules out every plan above a score between the bound and the best plan, which is far less work.
        """
        if self.finished:
            return
        if self._pairs is None:
            self._branch(self.value, FIRST_BUDGET, control)
            if not self.finished:
                self._branch(math.inf, math.inf, control)
                self.improve(control)
                self._step = (self.bound - self.value) / 50
            return
        work = self._branch(max(self.value, self.bound - self._step), math.inf, control)
        growth = max(work / self._work, 2.0) if self._work and work > FIRST_BUDGET / 50 else 2.0
        self._step, self._work = self._step * max(math.log(_GROWTH) / math.log(growth), 0.25), work

    def _branch(self, to_beat: float, budget: float, control: Control) -> float:
        weight, best = self._weights(), np.array(self.sites, np.int64)
        if self._pairs is None:
            half = pair_gains(self.market, weight, control.halt)
            control.check()
            both = half + half.T
            self._pairs = Pairs(both, np.argsort(-both, axis=1).astype(np.int32))
        state, gain, worth = self._opened(weight, np.flatnonzero(self.forced), control)
        target = float(self.goal.probability @ self.goal.target)
        slack = _ROUNDING * (abs(self.value) + abs(target) + np.abs(gain).max() + 1)
        arguments = (self._pairs, state, gain, worth - target, best, to_beat, slack, budget, control.halt)
        ceiling, work = branch(self.market, self.goal, weight, *arguments)
        self.consider(best)
        self.bound = min(self.bound, self.value if ceiling <= self.value + slack else ceiling)
        return work

    def _weights(self) -> Floats:
        market, volume = self.market, self.goal.volume
        earned = market.handling_fee[market.site] * (volume @ self.goal.probability)[market.lane]
        return earned - market.handling_cost[market.site] * volume[market.lane, self.peak[market.site]]

    def _opened(self, weight: Floats, sites: Iterable[int], control: Control) -> tuple[Ints, Floats, float]:
        state, gain = np.where(self.allowed, FREE, BARRED).astype(np.int64), lone_gains(self.market, weight)
        worth = 0.0
        for site in sites:
            control.check()
            worth += open_site(self.market, weight, state, gain, site)[0]
        return state, gain, worth

    def _plain_bound(self) -> float:
        """Every load that new services could win pays the best margin twice, at the cheapest sites."""
        market = self.market
        margin = max((market.handling_fee - market.handling_cost).max(), 0.0)
        won = (1 - market.standing / market.ceiling) @ self.goal.volume
        return score(self.goal, 2 * margin * won - np.sort(market.fixed_cost[self.allowed])[: market.size].sum())
