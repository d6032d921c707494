"""Which lanes each hub pair covers, as bit sets: the form of the problem that every method searches."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hubcore.arrays import TOLERANCE, Floats, Ints
from hubcore.errors import InputError, Problem
from hubcore.models.covering.auto import bit_sets as kernels
from hubcore.models.covering.case import Case, Plan, availability
from hubcore.solving.control import Control
from hubcore.solving.hub_pairs import route_blocks

_MAX_BYTES = 900_000_000


@dataclass(frozen=True)
class Reach:
    """Hubs are numbered as candidates. Row `slot[k, m]` of `bits` has the lanes that k and m cover only together.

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

    def value(self, hubs: Ints, extra: Ints) -> float:
        return float(kernels.cover(self.bits, self.slot, self.volume, hubs, self.free[hubs, extra])[0])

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


def build_reach(case: Case, control: Control[Plan]) -> Reach:
    nodes = case.sites.nodes
    origin, destination, longest, volume = _distinct_lanes(case)
    rows, columns = np.triu_indices(len(nodes))
    words = (len(volume) + 63) // 64
    if len(rows) * words * 8 > _MAX_BYTES:
        message = f"{len(nodes):,} candidates and {len(case.lanes):,} lanes are too many to search in memory."
        allowed = int((_MAX_BYTES / 4 / words) ** 0.5) - 1
        raise InputError(Problem(message, f"Keep at most {allowed:,} candidates, or aggregate to zones."))
    slot = np.empty((len(nodes), len(nodes)), np.int64)
    slot[rows, columns] = slot[columns, rows] = np.arange(len(rows))
    bits = np.zeros((len(rows), words), np.uint64)
    for start, routes in route_blocks(case.legs(nodes), origin, destination, longest * (1 + TOLERANCE), control):
        kernels.mark(bits, slot, start, routes.starts, routes.first, routes.second)
    fewest, most = case.fewest[nodes], case.most[nodes]
    binds = case.budget is not None and case.budget < np.sort(most)[-case.settings.hubs :].sum()
    fewest, need, budget = (fewest, fewest, case.budget or 0) if binds else (most, np.zeros_like(most), 0)
    servers = np.minimum(fewest[:, None] + np.arange((most - fewest).max() + 1), most[:, None])
    free = availability(case.load[nodes, None], servers)
    return Reach(case, bits, slot, volume, fewest, free, most - fewest, need, budget)


def _distinct_lanes(case: Case) -> tuple[Ints, Ints, Floats, Floats]:
    """Where routes are as long one way as the other, a lane and its return are covered together and count as one."""
    lanes, network = case.lanes, case.network
    origin, destination = lanes.origin, lanes.destination
    mirrored = all(np.array_equal(distance, distance.T) for distance in (network.road, network.rail))
    if mirrored and case.settings.collection == case.settings.distribution:
        origin, destination = np.minimum(origin, destination), np.maximum(origin, destination)
    _, kept, group = np.unique(origin * len(network.ids) + destination, return_index=True, return_inverse=True)
    return origin[kept], destination[kept], case.longest[kept], np.bincount(group, lanes.volume).astype(float)
