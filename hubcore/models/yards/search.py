"""Branch and bound over sites and designs, lowest bound first, with dives for plans."""

import heapq
import itertools
import math
from dataclasses import replace

from hubcore.arrays import Bools, Ints
from hubcore.models.yards.branching import Pseudocosts, any_split
from hubcore.models.yards.relaxation import Node, Relaxation
from hubcore.models.yards.rounding import Rounding
from hubcore.models.yards.routing import offer_shares, route_exactly

_ROUNDS = 20
_TRIALS = 4
_DIVING_SHARE = 0.2
_MOST_BYTES = 500e6


class Search:
    """Plans within `gap` of the best so far are not sought, and the least bound so set aside stays in the proof."""

    def __init__(self, relaxation: Relaxation, gap: float) -> None:
        self._relaxation, self._control, self._gap = relaxation, relaxation.control, gap
        self._pseudocosts = Pseudocosts(relaxation.allowed.shape)
        self._rounding = Rounding(relaxation)
        self._open: list[tuple[float, int, Node]] = []
        self._order = itertools.count()
        self._set_aside = math.inf
        self._routed: dict[bytes, float] = {}
        self._bytes = self._diving_rounds = 0
        self.nodes = 0

    @property
    def _cutoff(self) -> float:
        return self._control.objective - self._gap * max(abs(self._control.objective), 1)

    def run(self) -> None:
        self._root = self._solve_root()
        self._push(self._root)
        while self._open:
            self._control.prove(min(self._open[0][0], self._set_aside, self._control.objective))
            self._control.check()
            node = heapq.heappop(self._open)[2]
            self._bytes -= node.iterate.bytes * (node.iterate is not self._root.iterate)
            if node.bound < self._cutoff and self._diving_rounds <= _DIVING_SHARE * self._relaxation.rounds:
                self._dive(node)
            self.nodes += 1
            for child in self._branch(node):
                self._push(child)
        self._control.prove(min(self._set_aside, self._control.objective))
        if self._control.plan:
            # The best plan may be an early one, whose rough routing splits lanes for no reason.
            self._route(self._root, self._control.plan.design + 1)

    def _solve_root(self) -> Node:
        """In stages, so that there is a plan and a bound to show early."""
        node = self._relaxation.cold()
        for rounds in (4, 6, 10, 10, 20):
            node = self._relaxation.solve(node, node.allowed, self._cutoff, rounds, 0.02)
            self._control.prove(min(node.bound, self._control.objective))
            offer_shares(
                self._relaxation,
                self._rounding.nearest(node, node.allowed) - 1,
                node.iterate.working,
                node.iterate.share,
            )
            self._control.check()
            if node.bound >= self._cutoff:
                break
        return node

    def _push(self, node: Node) -> None:
        if node.bound >= self._cutoff:
            self._set_aside = min(self._set_aside, node.bound)
            return
        if self._bytes > _MOST_BYTES:
            node = replace(node, iterate=self._root.iterate)
        self._bytes += node.iterate.bytes * (node.iterate is not self._root.iterate)
        heapq.heappush(self._open, (node.bound, next(self._order), node))

    def _promising(self, node: Node) -> Bools:
        """The choices that a better plan could make."""
        allowed = node.bounds < self._cutoff
        self._set_aside = min(self._set_aside, node.bounds[~allowed].min(initial=math.inf))
        return allowed

    def _solve(self, parent: Node, allowed: Bools, rounds: int = _ROUNDS) -> Node:
        return self._relaxation.solve(parent, allowed, self._cutoff, rounds)

    def _branch(self, node: Node) -> list[Node]:
        allowed = self._promising(node)
        if node.bound >= self._cutoff:
            return []
        if (allowed.sum(axis=1) == 1).all():
            self._set_aside = min(self._set_aside, self._route(node, allowed.argmax(axis=1)))
            return []
        splits = self._pseudocosts.ranked(node, allowed)
        if not splits:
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
        """Settle the clearest choices first, sites before designs, until a plan is left."""
        rounds = self._relaxation.rounds
        while node.bound < self._cutoff and not self._control.expired:
            allowed = node.bounds < self._cutoff
            if (allowed.sum(axis=1) == 1).all():
                self._route(node, allowed.argmax(axis=1))
                break
            node = self._solve(node, self._rounding.narrowed(node, allowed), _ROUNDS // 2)
        self._diving_rounds += self._relaxation.rounds - rounds + 1

    def _route(self, node: Node, choice: Ints) -> float:
        """A bound on the plans with just these choices, the best of which is offered."""
        if (key := choice.tobytes()) not in self._routed:
            self._routed[key] = route_exactly(self._relaxation, choice - 1, node.iterate)
        return max(self._routed[key], node.bound)
