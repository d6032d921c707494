"""Branch and bound on hubs, with bounds from Benders cuts (Contreras, Cordeau and Laporte, 2011)."""

import heapq
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hubcore.arrays import Ints
from hubcore.solving.hub_location.local_search import descend, rounded
from hubcore.solving.hub_location.master import Master
from hubcore.solving.hub_location.pair_bound import pair_bound
from hubcore.solving.hub_location.problem import HubProblem, Incumbent
from hubcore.solving.hub_location.states import CLOSED, OPEN, UNDECIDED, Bound, decide, settle

# A branch is split once its new cuts can close no more than this share of its gap, or have not raised it for so long.
_STALL, _MOST_FLAT_ROUNDS = 0.3, 20
# The master is built anew once the root has closed this share of its hubs, or its gap has shrunk to this share.
_CLOSED_SHARE, _GAP_SHARE = 0.2, 1e-3
# The pair bound is so much cheaper that branching on it pays while its gap is up to this many times the master's.
_PAIR_ALLOWANCE = 8
_FIRST_SEARCH_ROUND = 8


@dataclass(order=True)
class _Node:
    bound: float
    state: Ints = field(compare=False)


def solve(problem: HubProblem, incumbent: Incumbent[Any], start: Ints | None = None) -> None:
    """Offer the best plan and prove it. If this returns and the control has no plan, there is none."""
    _Tree(problem, incumbent, start).search()


class Shortlist(NamedTuple):
    """No plan costs less than `bound`, and one with any but these `hubs` costs at least `given_up`."""

    hubs: Ints
    bound: float
    given_up: float


def shortlist(problem: HubProblem, incumbent: Incumbent[Any], start: Ints | None = None) -> Shortlist:
    """Search without branching. The hubs left are those that may be in a plan which costs less than the cutoff."""
    tree = _Tree(problem, incumbent, start)
    tree.tighten(root := tree.root)
    tree.prove(root.bound)
    hubs = np.flatnonzero((root.state != CLOSED) & (root.bound < tree.cutoff))
    return Shortlist(hubs, min(root.bound, tree.given_up), tree.given_up)


class _Tree:
    """Every plan is in a `waiting` branch or the one in hand, or else costs at least `given_up`."""

    def __init__(self, problem: HubProblem, incumbent: Incumbent[Any], start: Ints | None) -> None:
        self.problem, self.incumbent, self.control = problem, incumbent, incumbent.control
        self.root = _Node(0.0, np.where(problem.forced, OPEN, UNDECIDED).astype(np.int8))
        self.waiting: list[_Node] = []
        self.given_up, self.rounds, self.next_search, self.by_pairs = np.inf, 0, _FIRST_SEARCH_ROUND, False
        self.priced: set[bytes] = set()
        self.searched: set[bytes] = set()
        self.start = busiest(problem) if start is None else start
        self._offer(self.start)
        self.master: Master

    @property
    def ceiling(self) -> float:
        return min(self.incumbent.cost, self.problem.dearest)

    @property
    def cutoff(self) -> float:
        return min(self.incumbent.cutoff, self.problem.dearest)

    def search(self) -> None:
        """The branch with the lowest bound goes first."""
        self.waiting = [self.root]
        while self.waiting and self.waiting[0].bound < self.cutoff:
            node = heapq.heappop(self.waiting)
            if (hub := self.tighten(node)) is None:
                self.given_up = min(self.given_up, node.bound)
                continue
            for decision in (OPEN, CLOSED):
                child = _Node(node.bound, node.state.copy())
                child.state[hub] = decision
                heapq.heappush(self.waiting, child)
        self.prove(np.inf)

    def tighten(self, node: _Node) -> int | None:
        """Raise a branch's bound, and decide hubs by it, until that stalls. Gives the hub to branch on, if any."""
        state, count, flat = node.state, self.problem.count, 0
        if node is self.root and settle(state, count) and not self._begin():
            return None
        while settle(state, count):
            self.control.check()
            before = node.bound
            if self.by_pairs and not flat and (bound := pair_bound(self.master, state)):
                if not self._raise(node, bound):
                    return None
                if not settle(state, count):
                    break
                if self.cutoff - bound.value <= _PAIR_ALLOWANCE * (self.cutoff - before):
                    return int(np.where(state == UNDECIDED, bound.if_closed, -np.inf).argmax())
            if (solved := self.master.solve(state)) is None:
                node.bound = np.inf
                return None
            self.rounds += 1
            self._round(search=self.rounds >= self.next_search)
            if not self._raise(node, solved):
                return None
            if not settle(state, count):
                break
            if node is self.root:
                self._restrict()
            flat = 1 if node.bound > before else flat + 1
            if self.master.separate() <= _STALL * (self.cutoff - solved.value) or flat > _MOST_FLAT_ROUNDS:
                if node is self.root:
                    self._round(search=True)
                    self._try_pairs()
                return self._most_in_doubt(state)
        hubs = np.flatnonzero(state == OPEN)
        node.bound = self.problem.cost(hubs) if self.problem.allows(hubs) else np.inf
        self._offer(hubs)
        return None

    def _most_in_doubt(self, state: Ints) -> int:
        """The hub that is nearest to half open, weighted by what the cuts expect of it."""
        y, weight = self.master.y, self.master.takings + self.master.unit
        return int(np.where(state == UNDECIDED, (y * (1 - y) + 1e-9 * y) * weight, -np.inf).argmax())

    def _begin(self) -> bool:
        """Set up the master, with the cuts at the first plan. False if some lane has no way to go."""
        demand = self.problem.demand
        needy = self.problem.with_lanes(np.isinf(demand.outside), demand.outside)
        if len(needy.demand.volume) and self.control.plan is None and np.isinf(needy.unit_costs()).any():
            self.root.bound = np.inf
            return False
        self.master = Master(self.problem, self.root.state, self.ceiling, self.control)
        self.root.bound = self.master.floor.sum() + self.problem.fixed_cost[self.problem.forced].sum()
        self.prove(self.root.bound)
        self.master.y[self.start] = 1
        self.master.separate()
        return True

    def _raise(self, node: _Node, bound: Bound) -> bool:
        """Take in a bound, and say whether the branch may still hold a better plan."""
        node.bound = max(node.bound, bound.value)
        if node.bound >= self.cutoff:
            return False
        self.given_up = min(self.given_up, decide(node.state, bound, self.cutoff))
        self.prove(node.bound)
        return True

    def prove(self, in_hand: float) -> None:
        self.incumbent.prove(min(in_hand, self.given_up, *(node.bound for node in self.waiting[:1])))

    def _restrict(self) -> None:
        master, state = self.master, self.root.state
        shrunk = self.ceiling - master.floor.sum() < _GAP_SHARE * master.gap
        if shrunk or (state[master.alive] == CLOSED).mean() > _CLOSED_SHARE:
            master.restrict(state, self.ceiling)

    def _try_pairs(self) -> None:
        """Use the pair bound from here on, if at the root it comes near the master's."""
        if self.problem.count is not None and (bound := pair_bound(self.master, self.root.state)):
            self.by_pairs = self.cutoff - bound.value <= _PAIR_ALLOWANCE * (self.cutoff - self.root.bound)

    def _offer(self, hubs: Ints) -> bool:
        if hubs.tobytes() in self.priced or not self.problem.allows(hubs):
            return False
        self.priced.add(hubs.tobytes())
        cost = self.problem.cost(hubs)
        return cost < np.inf and self.incumbent.offer(hubs, cost)

    def _round(self, search: bool) -> None:
        """Offer the plan nearest to the master's shares, and with `search` improve on it."""
        master = self.master
        hubs = rounded(self.problem, master.y)
        improved = self._offer(hubs)
        if self.control.plan is None:
            self._offer(rounded(self.problem, master.y, above=1e-6))
        if (search or (improved and self.waiting)) and hubs.tobytes() not in self.searched:
            self.searched.add(hubs.tobytes())
            self.next_search = max(self.next_search, 2 * self.rounds)
            # The hubs that the master leaves wholly closed are seldom worth a move, and are most of the work.
            start = np.isin(master.alive, hubs) | master.part.forced
            near = np.flatnonzero(start | (master.y[master.alive] > 0))
            self._offer(master.alive[near[descend(master.part.among(near), start[near], self.control)]])


def busiest(problem: HubProblem) -> Ints:
    """The forced hubs, and as many as the count asks of those that are nearest to the most volume."""
    if not len(problem):
        return np.zeros(0, np.int64)
    nearest = problem.legs.collect.argmin(axis=1)[problem.demand.origin]
    return rounded(problem, np.bincount(nearest, problem.demand.volume, len(problem)).astype(float), above=np.inf)
