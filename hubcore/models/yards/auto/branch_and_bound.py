"""Branch and bound over sites and designs, lowest bound first, with dives for plans."""

import heapq
import itertools
import math
from dataclasses import replace

import numpy as np

from hubcore.arrays import Bools, Ints
from hubcore.models.yards.allocation import offer_fitted
from hubcore.models.yards.auto.branching import Pseudocosts, Split, any_split
from hubcore.models.yards.auto.relaxation import Node, Relaxation
from hubcore.models.yards.auto.rounding import Rounding
from hubcore.models.yards.auto.routing import route_exactly
from hubcore.solving.control import OPTIMAL_GAP

_ROOT_STAGES = (4, 6, 10, 10, 20)
_ROOT_PRECISION = 0.02
_ROUNDS = 20
_TRIALS = 2
_EFFORT_RANGE = (0.1, 0.5)
_MOST_BYTES = 500e6


class Search:
    """Plans that would be better by a trifle are not sought, and the least bound so set aside stays in the proof.

    Work is counted in rounds of the relaxation and not in seconds, so the same question gets the same answer.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._control = relaxation, relaxation.control
        self._trifle = min(relaxation.case.gap, 0.9 * OPTIMAL_GAP)
        self._pseudocosts = Pseudocosts(relaxation.allowed.shape)
        self._rounding = Rounding(relaxation)
        self._root = relaxation.cold()
        self._open: list[tuple[float, int, Node]] = []
        self._order = itertools.count()
        self._set_aside = math.inf
        self._routed: dict[bytes, float] = {}
        self._bytes = 0

    @property
    def _cutoff(self) -> float:
        """A node whose bound reaches this holds no plan that is worth finding."""
        return min(self._control.objective - self._control.tolerance(self._trifle), self._relaxation.ceiling)

    @property
    def exhausted(self) -> bool:
        """Whether it is proven that no plan exists."""
        return not self._open and self._set_aside >= self._relaxation.ceiling

    def solve_root(self) -> None:
        self._bound_root()
        self._dive(self._root)

    def route(self, design: Ints) -> None:
        """Offer the best plan with these designs."""
        self._route(self._root, design + 1)

    def run(self) -> None:
        """Go on from `solve_root` until the gap is closed."""
        if not self._control.within(self._relaxation.case.gap):
            self._root = self._relaxation.tighten(self._root)
            self._bound_root()
        self._push(self._root)
        effort, credit = _EFFORT_RANGE[1], 1.0
        while self._unfinished():
            rounds, objective = self._relaxation.rounds, self._control.objective
            if credit > 0:
                # Dives get a larger share of the work while they find better plans.
                self._dive(self._open[0][2])
                effort = float(np.clip(effort * (2 if self._control.objective < objective else 0.7), *_EFFORT_RANGE))
                credit = min(credit, 1) - (1 - effort) * (self._relaxation.rounds - rounds + 2)
            else:
                for child in self._branch(self._pop()):
                    self._push(child)
                credit += effort * (self._relaxation.rounds - rounds)
        if plan := self._control.plan:
            # The best plan may be an early one, whose rough routing splits lanes for no reason.
            self.route(plan.design)

    def _unfinished(self) -> bool:
        lowest = self._open[0][0] if self._open else math.inf
        self._control.prove(min(lowest, self._set_aside, self._control.objective))
        self._control.check()
        return bool(self._open) and not self._control.within(self._relaxation.case.gap)

    def _bound_root(self) -> None:
        """In stages, so that there is a plan and a bound to show early."""
        for rounds in _ROOT_STAGES:
            root = self._relaxation.solve(self._root, self._root.allowed, self._cutoff, rounds, _ROOT_PRECISION)
            self._root = root
            design = self._rounding.nearest(root, root.allowed) - 1
            rows = root.iterate.working.rows(self._relaxation.lanes)
            offer_fitted(self._relaxation.case, design, rows, root.iterate.share, self._control)
            self._control.prove(min(root.bound, self._control.objective))
            self._control.check()

    def _push(self, node: Node) -> None:
        if node.bound >= self._cutoff:
            self._set_aside = min(self._set_aside, node.bound)
            return
        if self._bytes > _MOST_BYTES:
            node = replace(node, iterate=self._root.iterate)
        self._bytes += self._size(node)
        heapq.heappush(self._open, (node.bound, next(self._order), node))

    def _pop(self) -> Node:
        node = heapq.heappop(self._open)[2]
        self._bytes -= self._size(node)
        return node

    def _size(self, node: Node) -> int:
        return 0 if node.iterate is self._root.iterate else node.iterate.bytes

    def _solve(self, parent: Node, allowed: Bools, rounds: int = _ROUNDS) -> Node:
        self._control.check()
        return self._relaxation.solve(parent, allowed, self._cutoff, rounds)

    def _branch(self, node: Node) -> list[Node]:
        """Nodes that hold all of this one's better plans. Some untried splits are tried against the favourite."""
        # Reduced-cost fixing: a choice whose own bound reaches the cutoff is dropped.
        allowed = node.bounds < self._cutoff
        self._set_aside = min(self._set_aside, node.bounds[~allowed].min(initial=math.inf))
        if node.bound >= self._cutoff:
            return []
        if (allowed.sum(axis=1) == 1).all():
            self._set_aside = min(self._set_aside, self._route(node, allowed.argmax(axis=1)))
            return []
        unpaid = self._rounding.needed(node) & allowed[:, 0] & allowed[:, 1:].any(axis=1) & (node.weights[:, 0] > 0.9)
        splits = [Split(int(site), 0, 0.5) for site in np.flatnonzero(unpaid)]
        if not (splits := splits or self._pseudocosts.ranked(node, allowed)):
            # The node looks whole. Its plan may close it, and if not, more rounds may.
            self._route(node, self._rounding.nearest(node, allowed))
            node = self._solve(node, allowed, 2 * _ROUNDS)
            if node.bound >= self._cutoff:
                return [node]
            splits = self._pseudocosts.ranked(node, allowed) or [any_split(node, allowed)]
        best, best_score, left = [], -1.0, self._cutoff - node.bound
        for split in splits[:1] + [split for split in splits[1:] if not self._pseudocosts.known(split)][:_TRIALS]:
            children = [self._solve(node, side) for side in split.sides(allowed)]
            rises = [min(child.bound - node.bound, left) for child in children]
            self._pseudocosts.learn(split, *rises)
            if any(child.bound >= self._cutoff for child in children):
                return children
            if (score := math.prod(rise + 1e-3 * left for rise in rises)) > best_score:
                best, best_score = children, score
        return best

    def _dive(self, node: Node) -> None:
        while node.bound < self._cutoff:
            allowed = node.bounds < self._cutoff
            if (allowed.sum(axis=1) == 1).all():
                self._route(node, allowed.argmax(axis=1))
                return
            node = self._solve(node, self._rounding.narrowed(node, allowed), _ROUNDS // 2)

    def _route(self, node: Node, choice: Ints) -> float:
        """A bound on the plans with just these choices, the best of which is offered."""
        if (key := choice.tobytes()) not in self._routed:
            self._routed[key] = route_exactly(self._relaxation, choice - 1, node.iterate)
        return max(self._routed[key], node.bound)
