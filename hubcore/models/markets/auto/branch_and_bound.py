"""Branch and bound on hubs, best bound first."""

import heapq
from dataclasses import dataclass, field, replace

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.models.markets.auto.count_bound import savings, star_costs
from hubcore.models.markets.auto.local_search import descend
from hubcore.models.markets.auto.relaxation import (
    CLOSED,
    OPEN,
    UNDECIDED,
    Restricted,
    ascend,
    choose_hubs,
    probe,
    restrict,
)
from hubcore.models.markets.auto.route_table import Table
from hubcore.models.markets.case import Plan
from hubcore.solving.control import OPTIMAL_GAP, Control

_STEPS_A_ROUND = 30
_FIRST_PACE = 0.1
# An ascent ends once a round closes less than this share of the gap, after at least this many rounds.
_ROOT_STALL, _ROOT_ROUNDS = 0.02, 4
_STALL, _ROUNDS = 0.1, 2
# The star bound is so much cheaper that branching on it pays while its gap is up to this many times the other's.
_STAR_ALLOWANCE = 8
_STORED_TOLLS = 25_000_000

Tolls = tuple[Ints, Ints, Floats]


@dataclass(order=True)
class _Node:
    """`tolls` has the lane, hub and amount of each toll above zero, from which the node's ascent starts."""

    bound: float
    state: Ints = field(compare=False)
    tolls: Tolls = field(compare=False)
    depth: int = field(compare=False, default=0)


@dataclass
class _Ascent:
    """What the volume algorithm keeps at one node, while deciding hubs renumbers the slots."""

    share: Floats
    use: Floats = field(default_factory=lambda: np.zeros(0))
    places: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    pace: float = _FIRST_PACE
    rounds: int = 0
    bound: float = -np.inf

    def move_to(self, part: Restricted) -> None:
        places, use = part.slot_lane.astype(np.int64) * len(self.share) + part.slot_hub, np.zeros(len(part.tolls))
        used = np.flatnonzero(self.use > 1e-4)
        if len(used):
            used = used[np.argsort(self.places[used])]
            found = used[np.minimum(np.searchsorted(self.places[used], places), len(used) - 1)]
            use = np.where(self.places[found] == places, self.use[found], 0.0)
        self.places, self.use = places, use


class Tree:
    """Proves the control's plan the best of a table, or finds a better one.

    Given `enough`, it only finds a plan that costs no more than that, or proves that there is none.
    """

    def __init__(self, table: Table, control: Control[Plan], enough: float | None = None) -> None:
        self.table, self.control, self.enough = table, control, enough
        self.waiting: list[_Node] = []
        self.tried: set[bytes] = set()

    @property
    def incumbent(self) -> float:
        return min(self.table.revenue - self.control.objective, self.table.penalty)

    @property
    def cutoff(self) -> float:
        """A branch whose bound reaches this has nothing worth finding."""
        if self.enough is not None:
            return self.enough if self.incumbent > self.enough else 0.0
        return self.incumbent - 0.9 * OPTIMAL_GAP * max(abs(self.table.revenue - self.incumbent), 1)

    def search(self) -> None:
        no_tolls = (np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
        self.waiting = [_Node(0.0, np.where(self.table.forced, OPEN, UNDECIDED).astype(np.int8), no_tolls)]
        stored = 0
        while self.waiting and self.waiting[0].bound < self.cutoff:
            node = heapq.heappop(self.waiting)
            stored -= len(node.tolls[0])
            hub = self._tighten(node)
            if hub is None:
                continue
            for decision in (OPEN, CLOSED):
                tolls = node.tolls if stored < _STORED_TOLLS else no_tolls
                child = replace(node, state=node.state.copy(), tolls=tolls, depth=node.depth + 1)
                child.state[hub] = decision
                heapq.heappush(self.waiting, child)
                stored += len(tolls[0])
        self.control.prove(self.table.revenue - self.cutoff)

    def _wanted(self, state: Ints) -> int | None:
        """How many more hubs must open (-1: any number), or None if the state leaves no choice."""
        count, opened, undecided = self.table.count, int((state == OPEN).sum()), int((state == UNDECIDED).sum())
        if count is None and undecided:
            return -1
        if count is not None and opened < count < opened + undecided:
            return count - opened
        plan = state == OPEN if opened == count else state != CLOSED
        if count in (None, plan.sum()):
            self.table.offer(self.control, plan, self.table.cost(plan))
        return None

    def _tighten(self, node: _Node) -> int | None:
        """Raise a node's bound and decide hubs by it until that stalls. Gives the hub to branch on, if any."""
        state, ascent = node.state, _Ascent(np.zeros(len(node.state)))
        while (wanted := self._wanted(state)) is not None:
            self.control.check()
            part = Restricted(*restrict(*self.table.arrays, state, *node.tolls))
            part = part._replace(settled_cost=part.settled_cost + self.table.fixed_cost[state == OPEN].sum())
            before = state.copy()
            hub = self._bound_by_stars(node, part, wanted) if wanted > 0 or not ascent.rounds else None
            if hub is None and (state == before).all():
                hub = self._bound_by_tolls(node, part, wanted, ascent)
            if node.bound >= self.cutoff:
                return None
            if hub is not None and (state == before).all():
                return hub
        return None

    def _raise(self, node: _Node, bound: float) -> None:
        node.bound = max(node.bound, bound)
        least = min(node.bound, self.cutoff, *(best.bound for best in self.waiting[:1]))
        self.control.prove(self.table.revenue - least)

    def _bound_by_stars(self, node: _Node, part: Restricted, wanted: int) -> int | None:
        """Close the hubs that this bound rules out. Gives the best hub, if tolls are not worth working out here.

        With no fixed count there is no such bound, but a hub closes if all its pairs together cannot pay for it.
        """
        undecided, inherited = node.state == UNDECIDED, node.bound
        saved = savings(*part[:5], part.slot_hub, len(undecided))
        if wanted < 0:
            node.state[undecided & (saved.sum(axis=1) <= self.table.fixed_cost)] = CLOSED
            return None
        net_cost = np.where(undecided, self.table.fixed_cost + star_costs(saved, wanted), np.inf)
        best = np.argsort(net_cost)[:wanted]
        bound = part.settled_cost + part.fallback.sum() + net_cost[best].sum()
        self._raise(node, bound)
        node.state[undecided & (bound + net_cost - net_cost[best[-1]] >= self.cutoff)] = CLOSED
        enough = self.cutoff - bound <= _STAR_ALLOWANCE * (self.cutoff - inherited)
        return int(best[0]) if node.depth and enough else None

    def _bound_by_tolls(self, node: _Node, part: Restricted, wanted: int, ascent: _Ascent) -> int | None:
        """Ascend until a hub is decided or the node is done with, or else give the hub that is most in doubt."""
        table, state, share = self.table, node.state, ascent.share
        stall, fewest_rounds = (_STALL, _ROUNDS) if node.depth else (_ROOT_STALL, _ROOT_ROUNDS)
        weight = table.volume[part.slot_lane]
        ascent.move_to(part)
        while node.bound < self.cutoff:
            self.control.check()
            value, ascent.pace = ascend(
                *part[:5], part.slot_hub, part.tolls, weight, ascent.use, share, table.fixed_cost, state, wanted,
                self.incumbent - part.settled_cost, ascent.pace, _STEPS_A_ROUND, not ascent.rounds, self.control.halt,
            )  # fmt: skip
            bound, earlier = value + part.settled_cost, ascent.bound
            ascent.rounds, ascent.bound = ascent.rounds + 1, bound
            self._raise(node, bound)
            stalled = bound - earlier <= stall * (self.cutoff - node.bound) and ascent.rounds >= fewest_rounds
            self._round(state, share, wanted, search=stalled or not node.depth)
            charged = part.tolls > 0
            node.tolls = (part.slot_lane[charged], part.slot_hub[charged], part.tolls[charged])
            if_open, if_closed = (bound + change for change in self._changes(part, state, wanted))
            undecided = state == UNDECIDED
            self._raise(node, np.minimum(if_open, if_closed)[undecided].max())
            state[undecided & (if_open >= self.cutoff)], state[undecided & (if_closed >= self.cutoff)] = CLOSED, OPEN
            if (state[undecided] != UNDECIDED).any():
                break
            if stalled:
                takings = np.bincount(part.slot_hub[1:], part.tolls[1:], len(state))
                return int(np.where(undecided, (share * (1 - share) + 1e-6) * (takings + 1e-9), -1).argmax())
        return None

    def _changes(self, part: Restricted, state: Ints, wanted: int) -> tuple[Floats, Floats]:
        """How much the bound would rise, at these tolls, if each hub had to open, and if it had to close."""
        fixed_cost, chosen = self.table.fixed_cost, np.zeros(len(state))
        net_cost = fixed_cost - np.bincount(part.slot_hub[1:], part.tolls[1:], len(state))
        choose_hubs(net_cost, state, wanted, chosen)
        fall, rise = probe(*part[:5], part.slot_hub, part.tolls, len(state))
        taken = chosen > 0
        last_in = net_cost[taken].max() if wanted > 0 else 0.0
        first_out = net_cost[~taken & (state == UNDECIDED)].min() if wanted > 0 else 0.0
        return fixed_cost - fall - np.where(taken, net_cost, last_in), rise + np.where(taken, first_out - net_cost, 0)

    def _round(self, state: Ints, share: Floats, wanted: int, search: bool) -> None:
        """Open the hubs that the relaxed plans open most often."""
        opened, share = state == OPEN, np.where(state == UNDECIDED, share, -1)
        opened[np.argsort(-share)[: wanted if wanted > 0 else (share >= 0.5).sum()]] = True
        if search and opened.tobytes() not in self.tried:
            self.tried.add(opened.tobytes())
            descend(self.table, self.control, opened)
        elif not search:
            self.table.offer(self.control, opened, self.table.cost(opened))
