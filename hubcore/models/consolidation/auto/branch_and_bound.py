"""Branch and bound, lowest bound first: on hubs while one is in doubt, and then on whether a lane uses a leg."""

import heapq
import itertools

import numpy as np

from hubcore.arrays import Bools, Ints
from hubcore.models.consolidation.auto.local_search import Search
from hubcore.models.consolidation.auto.relaxation import Branch, Relaxation
from hubcore.models.consolidation.auto.rounding import dive, round_off
from hubcore.models.consolidation.case import Costs
from hubcore.models.consolidation.routes import Routes
from hubcore.solving.control import OPTIMAL_GAP

_MOST_STORED_PRICES = 60_000_000
_SEARCH_SHARE = 0.2
_COOLING = 0.5
_ROUNDS = 3
_COLDEST = 0.2
_STALL = 0.08
_REHEATING = 4
_IN_DOUBT = 0.05


class Tree:
    """`costs` and `routes` are what is bounded, and `numbers` the search's hubs that stand for theirs.

    A branch that is set aside because it could better the plan only by a trifle leaves its bound in the proof. One that
    holds no plan, or none better, leaves nothing.
    """

    def __init__(self, search: Search, costs: Costs, routes: Routes, numbers: Ints) -> None:
        self.search, self.case, self.control = search, search.case, search.control
        self.costs, self.routes, self.numbers = costs, routes, numbers
        self.share = max(0.9 * OPTIMAL_GAP, self.case.settings.target_gap or 0)
        self.set_aside, self.queue = np.inf, list[tuple[float, int, Branch]]()
        self._prove(routes.least + float(costs.fixed @ costs.forced))
        cost = self.control.objective if self.control.plan else routes.least
        self.hottest = 0.1 * (cost or 1) / float(costs.volume.sum())
        self.root = Branch(None, costs.forced, self.hottest)
        self.dives: set[bytes] = set()

    @property
    def cutoff(self) -> float:
        """A branch whose bound reaches this holds no plan that is worth finding."""
        if self.control.plan is None:
            return self.case.ceiling
        return self.control.objective - self.control.tolerance(self.share)

    def explore(self) -> None:
        order = itertools.count(1)
        self.queue.append((self.control.bound, 0, self.root))
        while self.queue and self.queue[0][0] < self.cutoff:
            bound, _, branch = heapq.heappop(self.queue)
            bound, children = self._visit(branch, bound)
            for child in children:
                heapq.heappush(self.queue, (bound, next(order), child))
        self._prove(np.inf)

    def bound_root(self) -> None:
        self._cool(self._relax(self.root), self.control.bound, root=True)

    def _prove(self, current: float) -> None:
        waiting = (entry[0] for entry in self.queue[:1])
        self.control.prove(min(current, self.set_aside, self.control.objective, *waiting))

    def _relax(self, branch: Branch) -> Relaxation:
        return Relaxation(self.costs, self.case.most_hubs, self.routes, branch, self.control)

    def _visit(self, branch: Branch, bound: float) -> tuple[float, list[Branch]]:
        relaxation = self._relax(branch)
        if relaxation.room < 0:
            return bound, []
        bound = self._cool(relaxation, bound, branch is self.root)
        if bound >= self.cutoff:
            self.set_aside = min(self.set_aside, bound)
            return bound, []
        return bound, self._split(relaxation)

    def _cool(self, relaxation: Relaxation, bound: float, root: bool) -> float:
        """Share costs at falling temperatures, until the branch is cut off or its bound has stopped rising."""
        for stage in itertools.count():
            before = relaxation.value
            for _ in range(_ROUNDS):
                bound = max(bound, relaxation.improve())
                self._prove(bound)
                if bound >= self.cutoff:
                    return bound
            left = self.cutoff - relaxation.value
            stalled = stage >= 2 and not relaxation.value - before >= _STALL * left
            if stalled or (root and stage in (1, 3)):
                self._seek_plans(relaxation, root)
            if stalled or bound >= self.cutoff:
                break
            # Cooling further than the gap calls for would only slow the prices down.
            coldest = _COLDEST * max(self.cutoff - bound, 0.3 * self.control.tolerance()) / self.costs.volume.sum()
            relaxation.temperature = max(relaxation.temperature * _COOLING, min(coldest, relaxation.temperature))
        return bound

    def _seek_plans(self, relaxation: Relaxation, root: bool) -> None:
        search, chance, best = self.search, relaxation.hub_chances() + relaxation.opened, self.search.best
        round_off(search, relaxation, self.numbers)
        likely = np.argsort(-chance, kind="stable")[: int(1.4 * np.minimum(chance, 1).sum()) + 2]
        hubs = np.union1d(self.numbers[likely[chance[likely] > _IN_DOUBT]], best.hubs)
        if 0 < len(hubs) < 0.7 * len(self.case.hubs) and hubs.tobytes() not in self.dives:
            self.dives.add(hubs.tobytes())
            dive(search, hubs, self.hottest / 2)
        if root and search.best is not best:
            search.descend(_SEARCH_SHARE)

    def _split(self, relaxation: Relaxation) -> list[Branch]:
        """Branches that hold all of this one's better plans."""
        # Reduced-cost fixing: a way that alone would lift the bound past the best plan is in no better plan.
        kept = relaxation.within(min(self.control.objective, self.case.ceiling) - relaxation.value)
        if (relaxation.counts(kept) == 1).all():
            self.search.adopt(*relaxation.only_plan(kept))
            return []
        opened, chance = relaxation.opened, relaxation.hub_chances()
        doubt = np.where(relaxation.free, np.minimum(chance, 1 - chance), -1)
        hub, sides = np.arange(len(opened)) == doubt.argmax(), list[tuple[Bools, Bools]]()
        if doubt.max() < _IN_DOUBT:
            stake, own, through = relaxation.most_doubtful_leg(kept)
            if doubt.max() < 0 or (self.control.plan and stake > doubt.max() * self.costs.fixed @ hub):
                sides = [(kept & ~through, opened), (kept & (through | ~own), opened)]
        sides = sides or [(kept, opened | hub), (kept & relaxation.through_only(~hub), opened)]
        warm = (len(self.queue) + 2) * relaxation.size < _MOST_STORED_PRICES
        temperature = min(relaxation.temperature * _REHEATING, self.hottest) if warm else self.hottest / 2
        children = []
        for ways, hubs in sides:
            self.control.check()
            full = hubs.sum() >= self.case.most_hubs
            child = relaxation.narrowed(ways & relaxation.through_only(hubs | (not full)), hubs, temperature, warm)
            if child and hubs.sum() <= self.case.most_hubs:
                children.append(child)
        return children
