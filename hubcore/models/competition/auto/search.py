"""The search for the best plan under one goal. It advances in steps, so that several can share the time."""

import math
from collections.abc import Iterable

import numpy as np

from hubcore.arrays import Bools, Floats
from hubcore.models.competition.auto.branch_and_bound import Node, Tree
from hubcore.models.competition.market import Goal, Market, profits, score
from hubcore.models.competition.spacing import Choice
from hubcore.solving.control import Control

Sites = tuple[int, ...]

# The work allowed for a proof at the first try, and how much more each later step should take than the last.
FIRST_BUDGET = 5e6
_GROWTH = 4.0
_SWAPS_TRIED = 3
_ROUNDING = 1e-13


class Search:
    """`sites` is the best plan found and `value` its score. No plan scores more than `bound`.

    The branching bounds a worth that is linear in the shares and never below the score. It weighs the scenarios by
    `goal.probability`, and charges each site for its throughput in scenario `peak`, which is at most its capacity.
    """

    def __init__(self, market: Market, goal: Goal, choice: Choice, start: Iterable[int]) -> None:
        self.market, self.goal, self.choice = market, goal, choice
        self.peak = np.zeros(len(choice.allowed), np.int64)
        self.seen: dict[Sites, Floats] = {}
        self.sites: Sites = ()
        self.value, self.bound = -math.inf, math.inf
        self.consider(start)
        self._no_choice = market.size in (choice.forced.sum(), choice.allowed.sum())
        self.bound = self.value if self._no_choice else self._plain_bound(choice.allowed)
        self._root: Node | None = None
        self._step, self._work, self._out_of_memory = 0.0, 0.0, False

    @property
    def finished(self) -> bool:
        """Whether another step would be of no use."""
        return self.bound <= self.value or self._out_of_memory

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
        tree = self._tree(control)
        node = tree.node(np.flatnonzero(self.choice.forced).tolist(), self.choice.allowed)
        within_reach = np.bincount(self.market.site, tree.weight, len(self.peak))
        while len(node.sites) < self.market.size:
            if not len(node.pool):
                return
            at = int(np.lexsort((within_reach[node.pool], node.gains.site))[-1])
            node = tree.child(node, at, np.flatnonzero(~self.choice.clash[node.pool[at], node.pool]))
        self.consider(node.sites)

    def improve(self, control: Control) -> None:
        """Swap one site at a time, trying only the replacements that gain most, until no swap helps."""
        tree, before = self._tree(control), -math.inf
        while before < self.value < self.bound:
            before = self.value
            for dropped in self.sites:
                if dropped in self.sites and not self.choice.forced[dropped]:
                    node = tree.node([site for site in self.sites if site != dropped], self.choice.allowed)
                    for site in node.pool[np.argsort(-node.gains.site)[:_SWAPS_TRIED]]:
                        self.consider([*node.sites, site])

    def advance(self, control: Control) -> None:
        """Try for a proof at once. Failing that, lower the bound by steps, each a few times the work of the last.

        A step rules out every plan above a score between the bound and the best plan, which is far less work.
        """
        if self.finished:
            return
        tree = self._tree(control)
        if self._root is None:
            self._root = tree.node(np.flatnonzero(self.choice.forced).tolist(), self.choice.allowed, pairs=True)
            self.bound = min(self.bound, tree.most(self._root) - self._target)
            if not self._branch(tree, self._root, self.value, FIRST_BUDGET):
                self.improve(control)
                self._step = (self.bound - self.value) / 20
            return
        # A step that ends just short of the best plan would be nearly the whole proof, and leave it to do again.
        above = self.value if self.bound - 1.5 * self._step < self.value else self.bound - self._step
        self._out_of_memory = not self._branch(tree, self._root, above, math.inf)
        growth = max(tree.work / self._work, 2.0) if self._work and tree.work > FIRST_BUDGET / 20 else 2.0
        self._step, self._work = self._step * max(math.log(_GROWTH) / math.log(growth), 0.25), tree.work

    def _branch(self, tree: Tree, root: Node, above: float, budget: float) -> bool:
        """Find the best plan that scores more than `above`, or prove that there is none. False if it gave up."""
        # Ties are not explored, though rounding may put their bound a hair above the best plan.
        sums = abs(self.value) + abs(self._target) + np.abs(root.gains.site).max(initial=0)
        offset = self._target + _ROUNDING * sums

        def price(sites: Sites) -> float:
            if score(self.goal, profits(self.market, self.goal.volume, np.array(sites, np.int64))) > self.value:
                self.consider(sites)
            return self.value + offset

        if complete := tree.search(root, above + offset, price, budget):
            self.bound = min(self.bound, max(above, self.value))
        return complete

    @property
    def _target(self) -> float:
        """A plan's score is at most its worth less this: the worst scenario is no better than any average."""
        return float(self.goal.probability @ self.goal.target)

    def _tree(self, control: Control) -> Tree:
        market, volume = self.market, self.goal.volume
        earned = market.handling_fee[market.site] * (volume @ self.goal.probability)[market.lane]
        weight = earned - market.handling_cost[market.site] * volume[market.lane, self.peak[market.site]]
        return Tree(market, self.choice.clash, weight, control)

    def _plain_bound(self, allowed: Bools) -> float:
        """Every load that new services could win pays the best margin twice, at the cheapest sites."""
        market = self.market
        margin = max((market.handling_fee - market.handling_cost).max(), 0.0)
        won = ((market.ceiling - market.standing) / market.ceiling) @ self.goal.volume
        return score(self.goal, 2 * margin * won - np.sort(market.fixed_cost[allowed])[: market.size].sum())
