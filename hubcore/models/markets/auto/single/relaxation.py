"""One branch of the single-allocation search: the slots that it leaves, and the dual solution that bounds it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.markets.auto.single.dual_ascent import (
    Hubs,
    Messages,
    Pairs,
    Slots,
    keep_messages,
    pass_messages,
    raise_prices,
)
from hubcore.models.markets.single_problem import SingleProblem
from hubcore.solving.control import Control
from hubcore.solving.hub_location.problem import per_unit, total
from hubcore.solving.hub_location.states import CLOSED, OPEN, UNDECIDED, Bound, linear_bound, settle

_PRICE_SWEEPS = 20
_STEP = 1.0
_THREADS_FROM_CELLS = 1_000_000
_MOST_MESSAGES, _MOST_CELLS = 25_000_000, 3_000_000_000


@dataclass
class Relaxation:
    """See `dual_ascent` for the terms. `settled` is the cost of the lanes that no hub can help.

    By hub, with "no hub" last: `state`, and the `openness` at the last prices. By node: `price`, and the `weight`
    of its pairs. By slot: `own` is the cost of the node's lane to itself, and `charge` includes that.
    """

    problem: SingleProblem
    pairs: Pairs
    weight: Floats
    settled: float
    state: Ints
    slots: Slots
    messages: Messages
    price: Floats
    own: Floats
    charge: Floats
    spare: Floats
    openness: Floats
    rounds: int = 0

    @property
    def cells(self) -> int:
        """The work of passing all messages once."""
        return int(np.diff(self.slots.starts)[self.pairs.ends].prod(axis=0).sum())

    def ascend(self, temperature: float, control: Control[Any]) -> tuple[Bound, Floats]:
        """One round. Gives the bound, and by slot the bound on the plans that take it."""
        slots, multiple = self.slots, self.problem.multiple
        self.charge = self.own + self._messages_received(control)
        hubs = Hubs(np.r_[multiple.fixed_cost, 0], self.state, -1 if multiple.count is None else multiple.count)
        threshold = raise_prices(slots, hubs, self.charge, self.price, temperature, _PRICE_SWEEPS)
        margin = self.charge - self.price[slots.node]
        # An open hub takes its own node, and any other whose price is above the charge.
        taken = np.where(slots.home, margin, np.minimum(margin, 0))
        net_cost = hubs.fixed_cost + np.bincount(slots.hub, taken, len(self.state))
        constant, opened = self.settled + self.price.sum(), self.state == OPEN
        if (self.state == UNDECIDED).any():
            bound = linear_bound(constant, net_cost, self.state, _with_no_hub(multiple.count))
        else:
            value = float(constant + net_cost[opened].sum())
            bound = Bound(value, np.full(len(opened), value), np.full(len(opened), value))
        self.openness = np.where(
            self.state == UNDECIDED, 0.5 - np.tanh((net_cost - threshold) / temperature / 2) / 2, opened
        )
        self.spare = _STEP * self._spare(margin, hubs.fixed_cost - threshold)
        return bound, bound.if_open[slots.hub] + margin - taken

    def _messages_received(self, control: Control[Any]) -> Floats:
        count, self.rounds = self.pairs.ends.shape[1], self.rounds + 1
        data = self.pairs, self.problem.legs, self.slots, self.messages, self.spare

        def received(start: int, stop: int) -> Floats:
            return pass_messages(*data, np.array([start, stop, self.rounds % 2]), control.halt)

        if self.cells < _THREADS_FROM_CELLS:
            charge = received(0, count)
        else:
            starts = np.linspace(0, count, 7).astype(int)
            with ThreadPoolExecutor(2) as threads:
                charge = np.sum(list(threads.map(received, starts[:-1], starts[1:])), axis=0)
        control.check()
        return charge

    def _spare(self, margin: Floats, budget: Floats) -> Floats:
        """For each unit of its node's weight, how much worse each slot is than the node's best.

        An undecided hub's `budget` is shared among its slots, so as to bring the best of them to one level.
        """
        slots, hubs = self.slots, len(budget)
        weight = self.weight[slots.node]
        sharing = (self.state == UNDECIDED)[slots.hub]
        level = margin / weight
        while True:
            sums = (np.bincount(slots.hub, part * sharing, hubs) for part in (margin, weight))
            common = ((budget + next(sums)) / np.maximum(next(sums), 1e-300 + (self.state != UNDECIDED)))[slots.hub]
            above = sharing & ~slots.home & (level > common)
            if not above.any():
                break
            sharing &= ~above
        level = np.where(sharing, common, level)
        return level - np.minimum.reduceat(level, slots.starts[:-1])[slots.node]

    def only(self, kept: Bools, state: Ints) -> "Relaxation | None":
        """The branch with these slots and hubs, and all that follows from them. None if that leaves no plan."""
        slots, state, count = self.slots, state.copy(), _with_no_hub(self.problem.multiple.count)
        while True:
            before = kept.sum(), (state == UNDECIDED).sum()
            settle(state, count)
            is_hub = np.bincount(slots.node, slots.home & (state[slots.hub] == OPEN), len(self.price)) > 0
            kept = kept & (state[slots.hub] != CLOSED) & (slots.home & (state[slots.hub] == OPEN) | ~is_hub[slots.node])
            left = np.bincount(slots.node[kept], minlength=len(self.price))
            if not left.all() or (state == OPEN).sum() > (count or np.inf) or (state != CLOSED).sum() < (count or 0):
                return None
            # A hub closes with its slot at home, and opens if some node has no other.
            state[slots.hub[slots.home & ~kept]] = CLOSED
            needed = slots.hub[kept & (left[slots.node] == 1)]
            state[needed[state[needed] == UNDECIDED]] = OPEN
            if before == (kept.sum(), (state == UNDECIDED).sum()):
                break
        if kept.all():
            return replace(self, state=state)
        return replace(
            self,
            state=state,
            slots=Slots(np.r_[0, left.cumsum()], slots.node[kept], slots.hub[kept], slots.home[kept]),
            messages=keep_messages(self.pairs, slots, self.messages, kept),
            price=self.price.copy(),
            own=self.own[kept],
            charge=self.charge[kept],
            spare=self.spare[kept],
        )

    def allocation(self, hubs: Ints) -> Ints:
        """Each node's slot with the lowest charge among these hubs, or else no hub."""
        slots, usable = self.slots, np.isin(self.slots.hub, [*hubs, self.problem.no_hub])
        best = np.lexsort((self.charge, ~usable, slots.node))[slots.starts[:-1]]
        return np.where(usable[best], slots.hub[best], self.problem.no_hub)


def _with_no_hub(count: int | None) -> int | None:
    return None if count is None else count + 1


def relax(problem: SingleProblem, ceiling: float) -> Relaxation | None:
    """The root, for plans that cost less than `ceiling`. None if it is too large."""
    multiple, (collect, between, deliver) = problem.multiple, problem.legs
    origin, destination, volume, outside, _ = multiple.demand
    nodes, ways = len(collect), multiple.ways()
    least = multiple.unit_costs(ways=ways)
    # A lane that costs this much spoils any plan, so charging it no more loses nothing, and keeps messages finite.
    outside = np.minimum(outside, least + per_unit(2 * max(ceiling - total(volume, least), 0), volume))
    live = least < outside
    settled = total(volume[~live], least[~live])
    origin, destination, volume, outside, _ = multiple.with_lanes(live, outside).demand

    # A hub that helps none of a node's lanes is no better for it than no hub.
    useful = np.zeros((nodes, len(between)), bool)
    useful[:, -1] = useful[problem.nodes, np.arange(problem.no_hub)] = True
    for lanes in np.array_split(np.arange(len(volume)), len(volume) * len(between) // 2_000_000 + 1):
        i, j, most = origin[lanes], destination[lanes], outside[lanes, None]
        for ends, route in ((i, collect[i, :-1] + ways.onward[j]), (j, ways.arrive[i] + deliver[j, :-1])):
            lane, hub = np.nonzero(route < most)
            useful[ends[lane], hub] = True
    node, hub = (part.astype(np.int64) for part in np.nonzero(useful))
    sizes = useful.sum(axis=1)
    slots = Slots(np.r_[0, sizes.cumsum()], node, hub, np.r_[problem.nodes, -1][hub] == node)

    local = origin == destination
    local_volume, local_outside = (np.bincount(origin[local], part[local], nodes)[node] for part in (volume, outside))
    round_trip = collect[node, hub] + between[hub, hub] + deliver[node, hub]
    own = (local_volume * np.minimum(local_outside, round_trip)).astype(float)
    pairs = _pairs(origin[~local], destination[~local], volume[~local], outside[~local], nodes)
    starts = np.r_[0, sizes[pairs.ends].sum(axis=0).cumsum()]
    if starts[-1] > _MOST_MESSAGES or sizes[pairs.ends].prod(axis=0).sum() > _MOST_CELLS:
        return None
    weight = np.bincount(pairs.ends.ravel(), np.tile(pairs.volume.sum(axis=0), 2), nodes).astype(float)
    weight = np.where(weight > 0, weight, 1e-3 * volume.min(initial=1))
    state = np.r_[np.where(multiple.forced, OPEN, UNDECIDED), OPEN].astype(np.int8)
    return Relaxation(
        problem, pairs, weight, settled, state, slots, Messages(starts, np.zeros(starts[-1])),
        price=np.zeros(nodes), own=own, charge=own, spare=np.zeros(len(own)), openness=np.zeros(len(state)),
    )  # fmt: skip


def _pairs(origin: Ints, destination: Ints, volume: Floats, outside: Floats, nodes: int) -> Pairs:
    keys, pair = np.unique(
        np.minimum(origin, destination) * nodes + np.maximum(origin, destination), return_inverse=True
    )
    pairs = Pairs(np.array(np.divmod(keys, nodes)), np.zeros((2, len(keys))), np.zeros((2, len(keys))))
    at = (origin > destination).astype(int), pair
    pairs.volume[at], pairs.outside[at] = volume, outside
    return pairs
