"""Kernels that raise the dual of the path formulation (Skorin-Kapov, Skorin-Kapov and O'Kelly, 1996).

A *slot* is a hub that a node may still take, or no hub. A *pair* is two nodes with the lanes between them, whose cost
c(k, m) depends on the slots of both. Each pair passes a *message* to each slot of its two nodes, and the kernels keep

    message(k) + message(m) ≤ c(k, m)   for all slots k of the one node and m of the other.

An allocation therefore costs at least the sum of its slots' *charges*, which are the messages that they receive. That
leaves a plain facility location problem. Its rule of one slot for each node is relaxed at a `price` for each node, so
that each hub has a net cost of its own. Any messages and prices give a valid bound. The rest is how to find good ones.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.solving.hub_location.pricing import NO_NAN
from hubcore.solving.hub_location.states import OPEN, UNDECIDED
from hubcore.solving.hub_pairs import Legs

_BISECTIONS = 16
# Beyond this many temperatures from the threshold, a hub counts as wholly open or closed.
_SURE = 12.0


class Pairs(NamedTuple):
    """Row 0 has the first node and its lane to the second; row 1 the second and the lane back, maybe of no volume."""

    ends: Ints
    volume: Floats
    outside: Floats


class Slots(NamedTuple):
    """Node i has the slots from `starts[i]` to `starts[i + 1]`. `home` marks a hub's slot at its own node."""

    starts: Ints
    node: Ints
    hub: Ints
    home: Bools


class Messages(NamedTuple):
    """Pair e has the values from `starts[e]` on: one for each slot of its first node, and then of its second."""

    starts: Ints
    values: Floats


class Hubs(NamedTuple):
    """By hub, with "no hub" last and open. `wanted` of the others open, or any number if it is -1."""

    fixed_cost: Floats
    state: Ints
    wanted: int


@njit(cache=True, nogil=True, fastmath=NO_NAN)
def pass_messages(
    pairs: Pairs, legs: Legs, slots: Slots, messages: Messages, spare: Floats, turn: Ints, halt: Ints
) -> Floats:
    """Renew the messages of the pairs from `turn[0]` to `turn[1]`, and give each slot's sum of them.

    `spare` is how far each slot's charge could fall at no loss to the bound, for each unit of its node's volume. A pair
    takes its share from both nodes, and hands back what it cannot use, half to each (Tourani et al., 2018). The slots
    that are in the running gain by that. The node on side `turn[2]` is served first.
    """
    (collect, between, deliver), side, size = legs, turn[2], len(legs.between)
    charge, cost, work = np.zeros(len(slots.hub)), np.empty(size * size), np.empty((4, size))
    into, out, wanted, least = work[0], work[1], work[2], work[3]
    for pair in range(turn[0], turn[1]):
        if halt[0]:
            break
        i, j = pairs.ends[side, pair], pairs.ends[1 - side, pair]
        there, back = pairs.volume[side, pair], pairs.volume[1 - side, pair]
        most_there, most_back = pairs.outside[side, pair], pairs.outside[1 - side, pair]
        at_i, at_j = slots.starts[i], slots.starts[j]
        rows, columns = slots.starts[i + 1] - at_i, slots.starts[j + 1] - at_j
        to_i = messages.values[messages.starts[pair] + side * columns :]
        to_j = messages.values[messages.starts[pair] + (1 - side) * rows :]
        hubs = slots.hub[at_j:]
        for b in range(columns):
            into[b], out[b] = collect[j, hubs[b]], deliver[j, hubs[b]]
            wanted[b], least[b] = to_j[b] - (there + back) * spare[at_j + b], np.inf
        for a in range(rows):
            k, row, best = slots.hub[at_i + a], cost[a * columns :], np.inf
            first, last = collect[i, k], deliver[i, k]
            for b in range(columns):
                m = np.uint64(hubs[b])
                row[b] = there * min(most_there, first + between[k, m] + out[b])
                row[b] += back * min(most_back, into[b] + between[m, k] + last)
                best = min(best, row[b] - wanted[b])
            halfway = (best + to_i[a] - (there + back) * spare[at_i + a]) / 2
            for b in range(columns):
                least[b] = min(least[b], row[b] - halfway)
        # Each side in turn takes all that the other leaves. This last step alone makes the messages valid.
        for a in range(rows):
            row, best = cost[a * columns :], np.inf
            for b in range(columns):
                best = min(best, row[b] - least[b])
            to_i[a] = best
            charge[at_i + a] += best
        for b in range(columns):
            to_j[b] = least[b]
            charge[at_j + b] += least[b]
    return charge


@njit(cache=True, nogil=True)
def keep_messages(pairs: Pairs, slots: Slots, messages: Messages, kept: Bools) -> Messages:
    """The messages to the kept slots."""
    starts, values, count = np.zeros(len(messages.starts), np.int64), np.empty(len(messages.values)), 0
    for pair in range(len(starts) - 1):
        at = messages.starts[pair]
        for side in range(2):
            for slot in range(slots.starts[pairs.ends[side, pair]], slots.starts[pairs.ends[side, pair] + 1]):
                if kept[slot]:
                    values[count] = messages.values[at]
                    count += 1
                at += 1
        starts[pair + 1] = count
    return Messages(starts, values[:count].copy())


@njit(cache=True, nogil=True, inline="always")
def _openness(net_cost: float, temperature: float) -> float:
    return 1 / (1 + math.exp(min(net_cost / temperature, 50.0)))


@njit(cache=True, nogil=True)
def raise_prices(slots: Slots, hubs: Hubs, charge: Floats, price: Floats, temperature: float, sweeps: int) -> float:
    """Set each node's price in turn so that it takes one slot in all. Gives the net cost at which a hub is half open.

    A hub's net cost is its fixed cost, less what the prices exceed its slots' charges by. If hubs were simply open
    below the threshold and closed above it, this would stall far from the best prices. So they open gradually, over
    about `temperature`.
    """
    net, threshold, near = hubs.fixed_cost.copy(), 0.0, np.empty(len(hubs.state), np.int64)
    for slot in range(len(charge)):
        margin = charge[slot] - price[slots.node[slot]]
        net[slots.hub[slot]] += margin if slots.home[slot] else min(margin, 0.0)
    for _ in range(sweeps):
        threshold = _threshold(net, hubs, temperature)
        for node in range(len(price)):
            # At `high` some slot is surely taken, and at `low` none is more than half.
            low, high, count = np.inf, np.inf, 0
            for slot in range(slots.starts[node], slots.starts[node + 1]):
                hub, margin = slots.hub[slot], charge[slot] - price[node]
                net[hub] -= margin if slots.home[slot] else min(margin, 0.0)
                wait = 0.0 if hubs.state[hub] == OPEN else net[hub] - threshold + _SURE * temperature
                high = min(high, charge[slot] + max(wait, 0.0))
            for slot in range(slots.starts[node], slots.starts[node + 1]):
                hub = slots.hub[slot]
                wait = 0.0 if hubs.state[hub] == OPEN else net[hub] - threshold - _SURE * temperature
                begins = charge[slot] + (wait if slots.home[slot] else max(wait, 0.0))
                if begins < high:
                    near[count], low, count = slot, min(low, begins), count + 1
            for _ in range(_BISECTIONS if count else 0):
                middle, taken = (low + high) / 2, 0.0
                for slot in near[:count]:
                    if slots.home[slot] or charge[slot] < middle:
                        taken += _openness(net[slots.hub[slot]] + charge[slot] - middle - threshold, temperature)
                low, high = (middle, high) if taken < 1 - 1e-4 else (low, middle)
            price[node] = high if high < np.inf else 0.0
            for slot in range(slots.starts[node], slots.starts[node + 1]):
                margin = charge[slot] - price[node]
                net[slots.hub[slot]] += margin if slots.home[slot] else min(margin, 0.0)
    return _threshold(net, hubs, temperature)


@njit(cache=True, nogil=True)
def _threshold(net: Floats, hubs: Hubs, temperature: float) -> float:
    """The net cost at which a hub must be half open, if the hubs' openness is to add up to the count."""
    low, high, wanted = np.inf, -np.inf, hubs.wanted
    for hub in range(len(net) - 1):
        wanted -= hubs.state[hub] == OPEN
        if hubs.state[hub] == UNDECIDED:
            low, high = min(low, net[hub] - _SURE * temperature), max(high, net[hub] + _SURE * temperature)
    if hubs.wanted < 0 or low > high:
        return 0.0
    for _ in range(200):
        middle, opened = (low + high) / 2, 0.0
        for hub in range(len(net) - 1):
            if hubs.state[hub] == UNDECIDED:
                opened += _openness(net[hub] - middle, temperature)
        low, high = (middle, high) if opened < wanted else (low, middle)
        if high - low < 0.01 * temperature:
            break
    return (low + high) / 2
