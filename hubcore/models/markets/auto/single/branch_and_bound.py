"""Branch and bound for single allocation: on hubs until all are decided, and then on the nodes' slots."""

from collections.abc import Callable
from typing import Generic, NamedTuple

import numpy as np

from hubcore.arrays import Bools, Ints
from hubcore.models.markets.auto.single.relaxation import Relaxation
from hubcore.models.markets.single_problem import SingleProblem
from hubcore.solving.control import Control, Plan
from hubcore.solving.hub_location.local_search import rounded
from hubcore.solving.hub_location.problem import Incumbent
from hubcore.solving.hub_location.states import CLOSED, OPEN, UNDECIDED, decide

# A branch is split once this many rounds have closed less than this share of its gap.
_ROUNDS, _STALL = 10, 0.1
_ROOT_ROUNDS = 20
_TEMPERATURE = 0.1


class Allocator(Incumbent[Plan], Generic[Plan]):
    """Turns hubs into a single-allocation plan. `plan_with` makes one of the hubs and an allocation."""

    def __init__(
        self,
        problem: SingleProblem,
        control: Control[Plan],
        plan_with: Callable[[Ints, Ints], Plan],
        revenue: float,
        proves: bool = True,
    ) -> None:
        super().__init__(control, lambda hubs: plan_with(hubs, self.allocation), revenue, proves)
        self.problem = problem
        self.allocation: Ints = np.zeros(0, np.int64)

    def offer(self, hubs: Ints, cost: float, start: Ints | None = None) -> bool:
        """`cost` is a bound for these hubs, such as what they cost with multiple allocation."""
        if cost >= self.cost:
            return False
        self.allocation = self.problem.allocate(hubs, start)
        return super().offer(hubs, self.problem.cost(hubs, self.allocation))


class _Branch(NamedTuple):
    """A child is made from its parent only when its turn comes, so the two children share the parent's messages."""

    bound: float
    parent: Relaxation
    kept: Bools
    state: Ints


def search(root: Relaxation | None, allocator: Allocator[Plan], bound: float) -> bool:
    """Depth first, since each waiting branch holds its messages. False if the root was too large to make."""
    if root:
        _Tree(allocator).search(_Branch(bound, root, np.ones(len(root.own), bool), root.state))
    return root is not None


class _Tree(Generic[Plan]):
    """Every plan is in a `waiting` branch or the one in hand, or else costs at least `given_up`."""

    def __init__(self, allocator: Allocator[Plan]) -> None:
        self.allocator, self.multiple = allocator, allocator.problem.multiple
        self.waiting: list[_Branch] = []
        self.given_up = np.inf

    @property
    def cutoff(self) -> float:
        return min(self.allocator.cutoff, self.multiple.dearest)

    def search(self, root: _Branch) -> None:
        self.waiting = [root]
        while self.waiting:
            self._tighten(self.waiting.pop())
        self.allocator.prove(self.given_up)

    def _tighten(self, branch: _Branch) -> None:
        """Ascend, and drop the slots and hubs that the bound rules out, until the branch ends or must be split."""
        node, bound, values = branch.parent.only(branch.kept, branch.state), branch.bound, list[float]()
        while node and bound < self.cutoff:
            if len(node.own) == len(node.price):
                hubs = np.flatnonzero(node.state[:-1] == OPEN)
                bound = node.problem.cost(hubs, node.slots.hub)
                self.allocator.offer(hubs, 0.0, node.slots.hub)
                break
            gap = min(self.allocator.cost, self.multiple.dearest) - bound
            found, if_taken = node.ascend(
                _TEMPERATURE * gap / node.openness[:-1].sum().clip(2) ** 0.5, self.allocator.control
            )
            values.append(max([found.value, *values[-1:]]))
            bound = max(bound, found.value)
            self._round(node)
            if bound >= self.cutoff:
                break
            state, kept = node.state.copy(), if_taken < self.cutoff
            self.given_up = min(self.given_up, decide(state, found, self.cutoff), if_taken[~kept].min(initial=np.inf))
            self.allocator.prove(min(bound, self.given_up, *(other.bound for other in self.waiting)))
            node = node.only(kept, state)
            rounds = _ROUNDS if self.waiting else _ROOT_ROUNDS
            stalled = len(values) > rounds and values[-1] - values[-1 - rounds] < _STALL * (self.cutoff - values[-1])
            if node and stalled and len(node.own) > len(node.price):
                self.waiting += [_Branch(bound, node, *child) for child in _children(node)]
                return
        if node:
            self.given_up = min(self.given_up, bound)

    def _round(self, node: Relaxation) -> None:
        hubs = rounded(self.multiple, node.openness[:-1])
        self.allocator.offer(hubs, 0.0, node.allocation(hubs))


def _children(node: Relaxation) -> list[tuple[Bools, Ints]]:
    """The slots and hubs of each. The likelier comes last, and so is searched first."""
    slots, undecided, y = node.slots, node.state == UNDECIDED, node.openness
    if undecided.any():
        hub = np.where(undecided, y * (1 - y) + 1e-9 * y, -1).argmax()
        states = [np.where(np.arange(len(y)) == hub, side, node.state).astype(np.int8) for side in (CLOSED, OPEN)]
        return [(np.ones(len(node.own), bool), state) for state in states]
    # The heaviest of the nodes whose two best slots are nearly tied.
    order, several = np.lexsort((node.spare, slots.node)), np.flatnonzero(np.diff(slots.starts) > 1)
    best, second = order[slots.starts[several]], order[slots.starts[several] + 1]
    lead = node.spare[second] - node.spare[best]
    slot = best[(node.weight[several] / (lead + 0.01 * lead.mean() + 1e-30)).argmax()]
    is_it = np.arange(len(node.own)) == slot
    return [(~is_it, node.state), (is_it | (slots.node != slots.node[slot]), node.state)]
