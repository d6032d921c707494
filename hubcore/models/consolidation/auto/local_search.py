"""Local search over hubs and shuttles. It gives the first plans, and polishes those that the bound suggests."""

from collections.abc import Iterator
from dataclasses import dataclass
from heapq import nsmallest

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.models.consolidation.auto.routing import Routing, settle
from hubcore.models.consolidation.case import DIRECT, Case, Plan
from hubcore.solving.control import Control

_GAIN = 1 - 1e-9
_SWAP_NEIGHBOURS = 4
_POLISHED_MOVES = 3
# On a large network, only the busiest candidates are tried as additions. Swaps reach the others.
_LANES_A_STEP = 4_000_000


@dataclass(frozen=True)
class Layout:
    """Open hubs, the flows on their shuttles (hub by hub) and feeders (destination by hub), and the total cost."""

    hubs: Ints
    shuttles: Floats
    feeders: Floats
    cost: float


class Search:
    """Every layout that is tried is a whole plan, and the control is offered each one that is the best so far."""

    def __init__(self, case: Case, control: Control[Plan]) -> None:
        self.case, self.costs, self.control = case, case.costs, control
        self.arriving = np.bincount(self.costs.destination, self.costs.volume, len(self.costs.feeder))
        self._first, self._second = np.zeros((2, len(self.costs.volume)), np.int64)
        self.best = Layout(np.zeros(0, np.int64), np.zeros((0, 0)), np.zeros((len(self.arriving), 0)), np.inf)
        self.route(*self.adding(self.best, np.flatnonzero(self.costs.forced)))
        if control.plan and control.objective < self.best.cost:
            self.adopt(*case.numbered(control.plan))

    def adopt(self, first: Ints, second: Ints) -> None:
        """Offer the plan with these hubs for each lane, if it is one, and settle from it."""
        plan, cost = self.case.costed_plan(first, second)
        if cost < np.inf:
            self.control.offer(plan, cost)
            hubs, routed = np.searchsorted(self.case.hubs, plan.hubs), first != DIRECT
            start, end = (np.searchsorted(hubs, numbers[routed]) for numbers in (first, second))
            shuttles, feeders = np.zeros((len(hubs), len(hubs))), np.zeros((len(self.arriving), len(hubs)))
            np.add.at(shuttles, (start, end), self.costs.volume[routed])
            np.add.at(feeders, (self.costs.destination[routed], end), self.costs.volume[routed])
            self.route(hubs, shuttles, feeders)

    def route(self, hubs: Ints, shuttles: Floats, feeders: Floats, thorough: bool = False) -> Layout:
        """Settle from a guess of the flows. `hubs` includes the forced ones; any other that is not used closes."""
        shuttles, feeders = np.array(shuttles, order="C"), np.array(feeders, order="C")
        routing = Routing(np.array(hubs, np.int64), shuttles, feeders, self._first, self._second)
        cost = settle(self.costs, routing, thorough, self.control.halt)
        used = self.costs.forced[hubs] | (shuttles.sum(0) + shuttles.sum(1) > 0)
        layout = Layout(hubs, shuttles, feeders, cost + self.costs.fixed[hubs[used]].sum())
        if not used.all():
            layout = Layout(*self._keeping(layout, used), layout.cost)
        if layout.cost < self.best.cost:
            self.best = layout
            if layout.cost < self.case.ceiling:
                numbers = np.append(hubs, DIRECT)
                self.control.offer(self.case.plan(numbers[self._first], numbers[self._second]), layout.cost)
        self.control.check()
        return layout

    def polish(self, layout: Layout, until: float) -> Layout:
        """Open or close one feeder or shuttle at a time, while that pays and the clock does not read `until`."""
        while True:
            before = layout = self.route(layout.hubs, layout.shuttles, layout.feeders, thorough=True)
            for start, end in np.argwhere(~np.eye(len(layout.hubs), dtype=bool)):
                if len(layout.hubs) < len(before.hubs) or self.control.clock() >= until:
                    break
                shuttles = layout.shuttles.copy()
                shuttles[start, end] = 0 if shuttles[start, end] else shuttles[start].sum() + shuttles[:, end].sum()
                if shuttles[start, end] == layout.shuttles[start, end]:
                    continue
                if (tried := self.route(layout.hubs, shuttles, layout.feeders)).cost < layout.cost * _GAIN:
                    layout = tried
            if layout is before:
                return layout

    def until(self, share: float) -> float:
        """What the clock will read after this share of the time that is left."""
        return self.control.clock() + share * self.control.remaining

    def descend(self, share: float) -> None:
        """Add, drop or move one hub at a time from the best layout, until none pays or this share of the time is up."""
        until = self.until(share)
        layout = self.best
        while self.control.clock() < until:
            tried = (self.route(*move) for move in self._moves(layout) if self.control.clock() < until)
            changed = (found for found in tried if set(found.hubs) != set(layout.hubs))
            for found in nsmallest(_POLISHED_MOVES, changed, key=lambda found: found.cost):
                self.route(found.hubs, found.shuttles, found.feeders, thorough=True)
            if not self.best.cost < layout.cost * _GAIN:
                self.polish(self.best, until)
            if not self.best.cost < layout.cost * _GAIN:
                return
            layout = self.best

    def _moves(self, layout: Layout) -> Iterator[tuple[Ints, Floats, Floats]]:
        costs, room = self.costs, self.case.most_hubs - len(layout.hubs)
        closed = np.argsort(-self.case.traffic[self.case.hubs], kind="stable")
        closed = closed[~np.isin(closed, layout.hubs)]
        for hub in closed[: max(20, _LANES_A_STEP // len(costs.volume))] if room else ():
            yield self.adding(layout, [hub])
        if room >= 2 and len(layout.hubs) <= 1:
            # A shuttle needs both of its ends, so two hubs can pay where neither does alone.
            busiest = closed[:8]
            for at, hub in enumerate(busiest):
                yield from (self.adding(layout, [hub, other]) for other in busiest[:at])
        for place in np.flatnonzero(~costs.forced[layout.hubs]):
            yield self._keeping(layout, np.arange(len(layout.hubs)) != place)
            nearest = closed[np.argsort(costs.shuttle[layout.hubs[place], closed], kind="stable")]
            for hub in nearest[:_SWAP_NEIGHBOURS]:
                yield np.where(np.arange(len(layout.hubs)) == place, hub, layout.hubs), layout.shuttles, layout.feeders

    def adding(self, layout: Layout, added: Ints | list[int]) -> tuple[Ints, Floats, Floats]:
        """The new hubs' legs start with hopeful flows, which the descent cuts back."""
        hubs, old = np.append(layout.hubs, added).astype(np.int64), len(layout.hubs)
        shuttles = np.full((len(hubs), len(hubs)), self.arriving.sum() / max(2 * len(hubs), 1))
        feeders = np.repeat(self.arriving[:, None] / 2, len(hubs), axis=1)
        shuttles[:old, :old], feeders[:, :old] = layout.shuttles, layout.feeders
        return hubs, shuttles, feeders

    @staticmethod
    def _keeping(layout: Layout, kept: np.ndarray) -> tuple[Ints, Floats, Floats]:
        return layout.hubs[kept], layout.shuttles[kept][:, kept], layout.feeders[:, kept]
