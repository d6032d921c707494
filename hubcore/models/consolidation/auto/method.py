"""The default method: local search for plans, and branch and bound on shared costs for the proof."""

import heapq
import itertools

import numpy as np

from hubcore.models.consolidation.auto.local_search import Search
from hubcore.models.consolidation.auto.relaxation import Branch, Relaxation
from hubcore.models.consolidation.auto.rounding import dive, round_off
from hubcore.models.consolidation.case import Case, Plan, mark_if_proven, offer_all_direct, too_few_hubs
from hubcore.models.consolidation.routes import list_routes
from hubcore.solving.control import OPTIMAL_GAP, Control

MOST_ROUTES = 10_000_000
_ROUTES_A_SECOND = 200_000
_MOST_STORED_PRICES = 30_000_000
_SEARCH_SHARE = 0.5
_COOLING = 0.5
_ROUNDS = 3
_COLDEST = 0.2
_STALL = 0.08
_REHEATING = 4


def run(case: Case, control: Control[Plan]) -> None:
    offer_all_direct(case, control)
    search = Search(case, control)
    control.prove(float(case.costs.fixed @ case.costs.forced))
    search.descend(until=control.clock() + _SEARCH_SHARE * control.remaining)
    if case.most_hubs:
        _Tree(case, search, control).explore()
    else:
        control.prove(search.best.cost)
    if control.bound >= case.ceiling:
        raise too_few_hubs(case)
    mark_if_proven(control)


class _Tree:
    """Branches on hubs while one is in doubt, and then on whether a lane uses a facility."""

    def __init__(self, case: Case, search: Search, control: Control[Plan]) -> None:
        self.case, self.search, self.control = case, search, control
        room = min(MOST_ROUTES, _ROUTES_A_SECOND * max(control.remaining, 5))
        self.routes = list_routes(case.costs, int(room), control)
        control.prove(min(float(self.routes.least.sum() + case.costs.fixed @ case.costs.forced), search.best.cost))
        self.tolerance = max(0.9 * OPTIMAL_GAP, case.settings.target_gap or 0)
        volume, direct = case.costs.volume, case.costs.direct
        unit_cost = (
            search.best.cost if control.plan else np.where(case.stranded, self.routes.least, volume * direct).sum()
        )
        self.hottest = 0.1 * (unit_cost or 1) / volume.sum()
        self.queue = [(control.bound, 0, Branch(None, case.sites.forced, self.hottest))]
        self.numbers = itertools.count(1)
        self.closed = np.inf
        self.dives: set[bytes] = set()

    @property
    def cutoff(self) -> float:
        """A branch whose bound reaches this holds no plan that is worth finding."""
        best = self.search.best.cost
        return best - self.tolerance * max(best, 1) if best < self.case.ceiling else self.case.ceiling

    def explore(self) -> None:
        while self.queue and self.queue[0][0] < self.cutoff:
            bound, number, branch = heapq.heappop(self.queue)
            bound, children = self._visit(branch, bound, number == 0)
            if not children:
                self.closed = min(self.closed, bound)
            for child in children:
                heapq.heappush(self.queue, (bound, next(self.numbers), child))
        self._prove(np.inf)

    def _prove(self, current: float) -> None:
        self.control.prove(min(current, self.closed, self.search.best.cost, *(entry[0] for entry in self.queue[:1])))

    def _visit(self, branch: Branch, bound: float, root: bool) -> tuple[float, list[Branch]]:
        """Cool until the branch is cut off or its bound has stopped rising. Returns the bound, and its children."""
        relaxation = Relaxation(self.case.costs, self.case.most_hubs, self.routes, branch, self.control)
        for stage in itertools.count():
            before = relaxation.value
            for _ in range(_ROUNDS):
                bound = max(bound, relaxation.improve())
                self._prove(bound)
                if bound >= self.cutoff:
                    return bound, []
            stalled = stage >= 2 and relaxation.value - before < _STALL * (self.cutoff - relaxation.value)
            if stalled or (root and stage in (1, 3)):
                self._seek_plans(relaxation, root)
            if bound >= self.cutoff:
                return bound, []
            if stalled:
                break
            # Cooling further than the gap calls for would only slow the prices down.
            coldest = (
                _COLDEST * max(self.cutoff - bound, 0.3 * OPTIMAL_GAP * self.cutoff) / self.case.costs.volume.sum()
            )
            relaxation.temperature = max(relaxation.temperature * _COOLING, min(coldest, relaxation.temperature))
        return bound, self._split(relaxation)

    def _seek_plans(self, relaxation: Relaxation, root: bool) -> None:
        search, chance, best = self.search, relaxation.hub_chances() + relaxation.opened, self.search.best
        round_off(search, relaxation, np.arange(len(chance)))
        likely = np.argsort(-chance, kind="stable")[: int(1.4 * np.minimum(chance, 1).sum()) + 2]
        hubs = np.union1d(likely[chance[likely] > 0.05], best.hubs)
        if 0 < len(hubs) < 0.7 * len(chance) and hubs.tobytes() not in self.dives:
            self.dives.add(hubs.tobytes())
            dive(search, hubs, self.hottest / 2)
        if root and search.best is not best:
            search.descend(until=self.control.clock() + _SEARCH_SHARE * self.control.remaining)

    def _split(self, relaxation: Relaxation) -> list[Branch]:
        lane, slots, opened = relaxation.table[:, 0], relaxation.slots, relaxation.opened
        # A route that alone would lift the bound past the best plan is in no better plan.
        kept = (
            slots.volume[lane] * relaxation.excess <= min(self.search.best.cost, self.case.ceiling) - relaxation.value
        )
        chance = relaxation.hub_chances()
        doubt = np.where(relaxation.free, np.minimum(chance, 1 - chance), -1)
        slot = relaxation.most_doubtful_slot(kept) if doubt.max() < 0.05 else None
        if slot is not None:
            through = (slots.of_route == slot).any(1)
            sides = [(kept & ~through, opened), (kept & (through | (lane != slots.lane[slot])), opened)]
        elif relaxation.free.any():
            hub = np.arange(len(opened)) == doubt.argmax()
            sides = [(kept, opened | hub), (kept & relaxation.through_only(~hub), opened)]
        else:
            sides = [] if kept.all() else [(kept, opened)]
        warm = (len(self.queue) + 2) * slots.of_route.size < _MOST_STORED_PRICES
        temperature = min(relaxation.temperature * _REHEATING, self.hottest) if warm else self.hottest / 2
        children = []
        for routes, hubs in sides:
            self.control.check()
            full = hubs.sum() >= self.case.most_hubs
            child = relaxation.narrowed(routes & relaxation.through_only(hubs | (not full)), hubs, temperature, warm)
            if child and hubs.sum() <= self.case.most_hubs:
                children.append(child)
        return children
