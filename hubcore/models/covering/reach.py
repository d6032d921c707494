"""Which lanes each hub pair covers, as bit sets: for the published methods, and for sharing out servers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.errors import Problem, TooLarge
from hubcore.models.covering import bit_sets as kernels
from hubcore.models.covering.case import Case, Plan, availability
from hubcore.solving.control import Control
from hubcore.solving.hub_pairs import route_blocks

MAX_BYTES = 900_000_000


@dataclass(frozen=True)
class Reach:
    """Hubs are numbered as candidates. `bits`, `slot` and `volume` are as in `LaneSets`.

    `free[k, extra]` is the availability of k with that many servers above its fewest, up to `room[k]`. A plan's `need`
    and extra servers add up to at most `budget`. Where no budget binds, all three are zero and every hub has its most.
    """

    case: Case
    bits: Ints
    slot: Ints
    volume: Floats
    fewest: Ints
    free: Floats
    room: Ints
    need: Ints
    budget: int

    @cached_property
    def sets(self) -> kernels.LaneSets:
        return kernels.LaneSets(self.bits, self.slot, self.volume)

    def value(self, hubs: Ints, extra: Ints) -> float:
        return float(kernels.cover(self.sets, hubs, self.free[hubs, extra]).value)

    def offer(self, control: Control[Plan], hubs: Ints, extra: Ints) -> float:
        """Offer a plan to the control, and give its value."""
        value = self.value(hubs, extra)
        if value > control.objective:
            control.offer(self.plan(hubs, extra), value)
        return value

    def plan(self, hubs: Ints, extra: Ints) -> Plan:
        return Plan(tuple(self.case.sites.nodes[hubs].tolist()), tuple((self.fewest[hubs] + extra).tolist()))

    def spare(self, hubs: Ints) -> int:
        """The servers left once these hubs have their fewest."""
        return self.budget - int(self.need[hubs].sum())

    def affordable(self, hubs: Sequence[int]) -> Ints:
        """The other candidates that can join these hubs and leave enough servers to complete a plan."""
        others = np.setdiff1d(np.arange(len(self.need)), hubs)
        later = self.case.settings.hubs - len(hubs) - 1
        needs = np.sort(self.need[others])
        least = needs[:later].sum() + np.maximum(self.need[others], needs[later])
        return others[least <= self.spare(np.array(hubs, np.int64))]

    def lanes_of(self, k: int, m: int) -> Ints:
        return np.flatnonzero(np.unpackbits(self.bits[self.slot[k, m]].view(np.uint8), bitorder="little"))


def bytes_needed(case: Case) -> int:
    return len(case.sites) * (len(case.sites) + 1) // 2 * ((len(case.demand.volume) + 63) // 64) * 8


def build_reach(case: Case, control: Control[Plan]) -> Reach:
    nodes, (origin, destination, volume, _, longest) = case.sites.nodes, case.demand
    words = (len(volume) + 63) // 64
    if bytes_needed(case) > MAX_BYTES:
        message = f"{len(nodes):,} candidates and {len(case.lanes):,} lanes are too many for this method's memory."
        allowed = int((MAX_BYTES / 4 / words) ** 0.5) - 1
        remedy = f"Use the method auto, keep at most {allowed:,} candidates, or aggregate to zones."
        raise TooLarge(Problem(message, remedy))
    rows, columns = np.triu_indices(len(nodes))
    slot = np.empty((len(nodes), len(nodes)), np.int64)
    slot[rows, columns] = slot[columns, rows] = np.arange(len(rows))
    bits = np.zeros((len(rows), words), np.uint64)
    for start, routes in route_blocks(case.legs(nodes), origin, destination, longest, control):
        kernels.mark(bits, slot, start, routes.starts, routes.first, routes.second)
    fewest, most = case.fewest[nodes], case.most[nodes]
    binds = case.budget_binds
    fewest, need, budget = (fewest, fewest, case.budget or 0) if binds else (most, np.zeros_like(most), 0)
    servers = np.minimum(fewest[:, None] + np.arange((most - fewest).max() + 1), most[:, None])
    free = availability(case.load[nodes, None], servers)
    return Reach(case, bits, slot, volume, fewest, free, most - fewest, need, budget)
