"""Branch on hubs and their servers, depth first, from the control's plan."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.covering.auto.bounds import Branch, Pool, Sizes, branches
from hubcore.models.covering.case import Plan
from hubcore.models.covering.local_search import SLACK, best_servers
from hubcore.models.covering.reach import Reach
from hubcore.solving.control import Control

# Server counts whose availabilities differ by less than this share one branch, and are told apart at the leaves.
_SIZE_STEP = 0.03


@dataclass(frozen=True)
class _Node:
    """Hubs with a size each. The rest come from the `pool`, from its number `start` on."""

    bound: float
    hubs: tuple[int, ...]
    sizes: tuple[int, ...]
    spare: int
    pool: Pool
    start: int


def _sizes(reach: Reach) -> tuple[Ints, Ints]:
    """Each candidate's ranges of extra servers, from the most down. Unused places need more than the budget."""
    least_need = np.sort(reach.need)[: reach.case.settings.hubs - 1].sum()
    tops = np.clip(reach.budget - least_need - reach.need, 0, reach.room)
    low, high = np.full(reach.free.shape, reach.budget + 1), np.zeros(reach.free.shape, np.int64)
    for hub, (free, top) in enumerate(zip(reach.free, tops, strict=True)):
        size = 0
        while top >= 0:
            low[hub, size], high[hub, size] = np.argmax(free >= free[top] - _SIZE_STEP), top
            top, size = low[hub, size] - 1, size + 1
    used = (low <= reach.budget).any(axis=0)
    return np.ascontiguousarray(low[:, used]), np.ascontiguousarray(high[:, used])


class Tree:
    def __init__(self, reach: Reach, control: Control[Plan]) -> None:
        self.reach, self.control = reach, control
        self.low, self.high = _sizes(reach)
        self.free = np.take_along_axis(reach.free, self.high, axis=1)
        self.need = reach.need[:, None] + self.low
        top = self.free[:, 0].copy()
        self.scale = self.free / np.maximum(top, 1e-300)[:, None]
        self.forced = reach.case.sites.forced
        self.sizes = Sizes(top, self.need, self.scale, self.forced)
        reachable = np.unpackbits(np.bitwise_or.reduce(reach.bits).view(np.uint8), bitorder="little")
        self.ceiling = float(reach.volume @ reachable[: len(reach.volume)] * top.max())

    @property
    def target(self) -> float:
        return self.control.objective * (1 + SLACK)

    def search(self) -> None:
        count, ceiling = len(self.forced), self.ceiling
        pairs = np.where(np.eye(count, dtype=bool), 0.0, ceiling)
        root = _Node(ceiling, (), (), self.reach.budget, Pool(np.arange(count), np.full(count, ceiling), pairs), 0)
        path = [iter([root])]
        while path:
            node = next(path[-1], None)
            if node is None:
                path.pop()
            elif node.bound > self.target:
                self.control.check()
                if len(node.hubs) < self.reach.case.settings.hubs:
                    path.append(self._children(node))
                else:
                    chosen = np.array(node.hubs), np.array(node.sizes)
                    best_servers(self.reach, self.control, chosen[0], self.low[chosen], self.high[chosen])
        self.control.prove(self.target)

    def _children(self, node: _Node) -> Iterator[_Node]:
        """Each child adds one candidate and gives up those before it, so that no set is met twice."""
        hubs = np.array(node.hubs, np.int64)
        free = self.free[hubs, np.array(node.sizes, np.int64)]
        adding = self.reach.case.settings.hubs - len(hubs)
        branch = Branch(hubs, free, node.start, adding, node.spare, self.target)
        (pool, gains, pairs), bounds = branches(self.reach.sets, self.sizes, branch, node.pool, self.control.halt)
        # Forced sites come first, and no child may give one up.
        if len(pool) and self.forced[pool[0]]:
            bounds = bounds[:1]
        for at, size in np.argwhere(bounds > self.target).tolist():
            if not node.hubs:
                self.control.prove(max(self.target, bounds[at:].max()))
            hub, bound = int(pool[at]), min(node.bound, bounds[at, size])
            estimates = gains + self.scale[hub, size] * pairs[at] if adding > 1 else gains
            spare = node.spare - int(self.need[hub, size])
            yield _Node(bound, (*node.hubs, hub), (*node.sizes, size), spare, Pool(pool, estimates, pairs), at + 1)
