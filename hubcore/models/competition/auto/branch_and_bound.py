"""Depth-first branch and bound over sets of sites, on the bound of `bounds`."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.competition.auto.bounds import NEW, OPEN, OUT, Gains, sift, update_gains
from hubcore.models.competition.market import Market
from hubcore.solving.control import Control

# The pair gains that the nodes on one path may hold.
MAX_PAIRS_HELD = 50_000_000
_NO_PAIRS = np.empty((0, 0))
_LANES_BETWEEN_CHECKS = 4096


@dataclass(frozen=True)
class Node:
    """A partial plan: the open `sites` and their `worth`, and the `pool` that may join them, with its `gains`."""

    sites: tuple[int, ...]
    worth: float
    pool: Ints
    gains: Gains


class Tree:
    """`work` counts the entries and the pairs visited. It measures effort the same way on every machine."""

    def __init__(self, market: Market, clash: Bools, weight: Floats, control: Control) -> None:
        self.market, self.clash, self.weight, self.control = market, clash, weight, control
        self.work = 0.0

    def node(self, sites: Sequence[int], allowed: Bools, pairs: bool = False) -> Node:
        """The node with these sites open, worked out over every lane. A site clashes with itself."""
        pool = np.flatnonzero(allowed & ~self.clash[list(sites)].any(axis=0))
        pair = np.where(self.clash[np.ix_(pool, pool)], -np.inf, 0.0) if pairs else _NO_PAIRS
        gains, lanes = Gains(-self.market.fixed_cost[pool], pair), np.arange(len(self.market.origin), dtype=np.int32)
        worth = self._update(lanes, self._places(sites, pool), False, gains) - self.market.fixed_cost[list(sites)].sum()
        return Node(tuple(sites), worth, pool, gains)

    def child(self, node: Node, at: int, rest: Ints, pairs: bool = False) -> Node:
        """Open number `at` of the pool, and keep the numbers `rest`. Only the lanes in that site's reach change."""
        market, site, pool = self.market, int(node.pool[at]), node.pool[rest]
        gains = Gains(node.gains.site[rest], node.gains.pair.take(rest, 0).take(rest, 1) if pairs else _NO_PAIRS)
        lanes = market.lane[market.site_entries[market.site_start[site] : market.site_start[site + 1]]]
        place = self._places(node.sites, pool)
        place[site] = NEW
        worth = node.worth - market.fixed_cost[site] + self._update(lanes, place, True, gains)
        return Node((*node.sites, site), worth, pool, gains)

    def most(self, node: Node) -> float:
        """The bound on the worth of every plan that completes this node."""
        adding = self.market.size - len(node.sites)
        return node.worth + sift(node.gains, np.arange(len(node.pool)), adding, -math.inf)[1]

    def search(self, root: Node, to_beat: float, price: Callable[[tuple[int, ...]], float], budget: float) -> bool:
        """Pass to `price` every plan whose worth may exceed `to_beat`. It answers with the worth now to be beaten.

        Returns False if that would take more than `budget` work, or more memory than is allowed.
        """

        def children(node: Node) -> Iterator[Node]:
            """Each child opens the most promising site left, and gives up those before it: no set is met twice."""
            nonlocal to_beat
            adding, gains, live = self.market.size - len(node.sites), node.gains, np.arange(len(node.pool))
            while len(live := sift(gains, live, adding, to_beat - node.worth)[0]):
                self.control.check()
                at, live = live[0], live[1:]
                self.work += len(live) ** 2 * (adding > 1) / 4
                if adding == 1:
                    to_beat = max(to_beat, price((*node.sites, int(node.pool[at]))))
                    self.work += self.market.size * len(self.market.site) / len(self.clash)
                    continue
                # This node's gains hold for the child too, and often rule it out before any lane is visited.
                inherited = Gains(gains.site + gains.pair[at], gains.pair)
                if len(rest := sift(inherited, live, adding - 1, to_beat - node.worth - gains.site[at])[0]):
                    yield self.child(node, at, rest, pairs=adding > 2)

        path, held = [children(root)], [root.gains.pair.size]
        while path:
            if self.work > budget or sum(held) > MAX_PAIRS_HELD:
                return False
            if node := next(path[-1], None):
                path.append(children(node))
                held.append(node.gains.pair.size)
            else:
                del path[-1], held[-1]
        return True

    def _places(self, sites: Sequence[int], pool: Ints) -> Ints:
        place = np.full(len(self.clash), OUT, np.int64)
        place[pool], place[list(sites)] = np.arange(len(pool)), OPEN
        return place

    def _update(self, lanes: Ints, place: Ints, replace: bool, gains: Gains) -> float:
        worth = 0.0
        for start in range(0, len(lanes), _LANES_BETWEEN_CHECKS):
            self.control.check()
            block = lanes[start : start + _LANES_BETWEEN_CHECKS]
            worth += update_gains(self.market, self.weight, block, place, replace, gains)
        self.work += len(lanes) * len(self.market.site) / max(len(self.market.origin), 1)
        return worth
