"""The Lagrangian bound: a lane pays a toll for each hub that it uses, and a hub opens if its tolls cover its cost.

Any tolls of zero or more give a bound. One toll serves both ends of a route, which is tighter than one for each.
A *slot* is a lane with a hub that is still undecided, and holds that toll. Slot 0 stands for "no hub" and stays zero.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints

CLOSED, OPEN, UNDECIDED = 0, 1, 2
# The weight of each step's relaxed plan in the running averages.
_NEW_SHARE = 0.1


class Restricted(NamedTuple):
    """What is left to decide: lanes with their routes, cheapest first, and the lane, hub and toll of each slot."""

    starts: Ints
    one: Ints
    other: Ints
    cost: Floats
    fallback: Floats
    slot_lane: Ints
    slot_hub: Ints
    tolls: Floats
    settled_cost: float


@njit(cache=True, nogil=True)
def restrict(
    starts: Ints,
    first: Ints,
    second: Ints,
    cost: Floats,
    fallback: Floats,
    state: Ints,
    warm_lane: Ints,
    warm_hub: Ints,
    warm_toll: Floats,
) -> tuple[Ints, Ints, Ints, Floats, Floats, Ints, Ints, Floats, float]:
    """The fields of `Restricted` once hubs are in this state, with tolls carried over from an earlier one.

    A lane's best route through open hubs becomes its fallback. A route goes if one undecided hub of it offers a
    cheaper one, alone or with an open hub.
    """
    hubs, most = len(state), len(cost)
    new_starts, new_fallback = np.zeros(len(fallback) + 1, np.int64), np.empty(len(fallback))
    one, other, new_cost = np.empty(most, np.int32), np.empty(most, np.int32), np.empty(most)
    room = min(2 * most, hubs * len(fallback)) + 1
    slot_lane, slot_hub, tolls = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room)
    slot_lane[0], slot_hub[0], tolls[0] = 0, 0, 0.0
    slot, alone = np.zeros(hubs, np.int64), np.full(hubs, -1)
    lanes, routes, slots, warm, settled_cost = 0, 0, 1, 0, 0.0
    for lane in range(len(fallback)):
        first_slot, worst = slots, fallback[lane]
        for route in range(starts[lane], starts[lane + 1]):
            k, m = first[route], second[route]
            if (state[k] == CLOSED) | (state[m] == CLOSED) | (alone[k] == lane) | (alone[m] == lane):
                continue
            if state[k] == OPEN and state[m] == OPEN:
                worst = cost[route]
                break
            k, m = m if state[k] == OPEN else k, k if state[m] == OPEN else m
            for hub in (k, m):
                if slot[hub] < first_slot:
                    slot[hub], slot_lane[slots], slot_hub[slots], tolls[slots] = slots, lane, hub, 0.0
                    slots += 1
            if k == m:
                alone[k] = lane
            one[routes], other[routes], new_cost[routes] = slot[k], 0 if k == m else slot[m], cost[route]
            routes += 1
        while warm < len(warm_lane) and warm_lane[warm] == lane:
            if slot[warm_hub[warm]] >= first_slot:
                tolls[slot[warm_hub[warm]]] = warm_toll[warm]
            warm += 1
        if slots > first_slot:
            new_starts[lanes + 1], new_fallback[lanes] = routes, worst
            lanes += 1
        else:
            settled_cost += worst
    return (
        new_starts[: lanes + 1],
        one[:routes],
        other[:routes],
        new_cost[:routes],
        new_fallback[:lanes],
        slot_lane[:slots],
        slot_hub[:slots],
        tolls[:slots],
        settled_cost,
    )


@njit(cache=True, nogil=True, inline="always")
def _cheapest(
    begin: int, end: int, one: Ints, other: Ints, cost: Floats, tolls: Floats, fallback: float
) -> tuple[float, int]:
    """A lane's least cost with tolls, and its route, or -1 for its fallback."""
    best, taken = fallback, -1
    for route in range(begin, end):
        at = np.uint64(route)
        if cost[at] >= best:
            break
        tolled = cost[at] + tolls[np.uint32(one[at])] + tolls[np.uint32(other[at])]
        if tolled < best:
            best, taken = tolled, route
    return best, taken


@njit(cache=True, nogil=True)
def choose_hubs(net_cost: Floats, state: Ints, wanted: int, chosen: Floats) -> float:
    """Mark the `wanted` undecided hubs of least net cost, or all below zero if that is -1, and give their sum."""
    total = 0.0
    for hub in range(len(state)):
        chosen[hub] = wanted < 0 and state[hub] == UNDECIDED and net_cost[hub] < 0
        total += net_cost[hub] if chosen[hub] else 0.0
    for _ in range(wanted):
        least = -1
        for hub in range(len(state)):
            if state[hub] == UNDECIDED and not chosen[hub] and (least < 0 or net_cost[hub] < net_cost[least]):
                least = hub
        chosen[least] = 1.0
        total += net_cost[least]
    return total


@njit(cache=True, nogil=True)
def ascend(
    starts: Ints,
    one: Ints,
    other: Ints,
    cost: Floats,
    fallback: Floats,
    slot_hub: Ints,
    tolls: Floats,
    weight: Floats,
    use: Floats,
    share: Floats,
    fixed_cost: Floats,
    state: Ints,
    wanted: int,
    goal: float,
    pace: float,
    steps: int,
    fresh: bool,
    halt: Ints,
) -> tuple[float, float]:
    """Raise the bound by the volume algorithm (Barahona and Anbil, 2000), and give it with the pace reached.

    `tolls` ends as the best found. `use` by slot and `share` by hub are running averages of the relaxed plans, whose
    difference is the direction. Steps aim at `goal`, and are scaled by `weight` so that light lanes move little.
    """
    trial, taken = tolls.copy(), np.zeros(len(tolls), np.uint8)
    net_cost, chosen = fixed_cost.copy(), np.zeros(len(state))
    for slot in range(1, len(tolls)):
        net_cost[slot_hub[slot]] -= tolls[slot]
    best, misses = -np.inf, 0
    for step in range(steps):
        value = choose_hubs(net_cost, state, wanted, chosen)
        for lane in range(len(fallback)):
            lane_cost, route = _cheapest(starts[lane], starts[lane + 1], one, other, cost, trial, fallback[lane])
            value += lane_cost
            if route >= 0:
                taken[one[route]] = taken[other[route]] = 1
        improved = value > best
        blend = 1.0 if fresh and not step else _NEW_SHARE
        for hub in range(len(state)):
            share[hub] += blend * (chosen[hub] - share[hub])
            net_cost[hub] = fixed_cost[hub]
        norm = agreement = 0.0
        for slot in range(1, len(tolls)):
            at = np.uint32(slot_hub[slot])
            if improved:
                tolls[slot] = trial[slot]
            use[slot] = use[slot] + blend * (taken[slot] - use[slot])
            slope = use[slot] - share[at]
            slope *= (slope > 0) | (tolls[slot] > 0)
            norm += weight[slot] * slope * slope
            agreement += weight[slot] * slope * (taken[slot] - chosen[at])
            taken[slot] = 0
        if improved:
            best, misses = value, 0
            pace = min(pace * 1.1, 2.0) if step and agreement >= 0 else pace
        else:
            misses += 1
            if misses % 8 == 0:
                pace *= 0.66
        if best >= goal or norm < 1e-300 or halt[0]:
            break
        length = pace * (goal - best) / norm
        for slot in range(1, len(tolls)):
            at = np.uint32(slot_hub[slot])
            trial[slot] = max(tolls[slot] + length * weight[slot] * (use[slot] - share[at]), 0.0)
            net_cost[at] -= trial[slot]
    return best, pace


@njit(cache=True, nogil=True)
def probe(
    starts: Ints, one: Ints, other: Ints, cost: Floats, fallback: Floats, slot_hub: Ints, tolls: Floats, hubs: int
) -> tuple[Floats, Floats]:
    """By hub: how much the lanes' cost falls if it is free of tolls, and how much it rises if it is closed."""
    fall, rise, waived = np.zeros(hubs), np.zeros(hubs), np.zeros(len(tolls))
    for lane in range(len(fallback)):
        best, taken = _cheapest(starts[lane], starts[lane + 1], one, other, cost, tolls, fallback[lane])
        k, m = (one[taken], other[taken]) if taken >= 0 else (np.int32(0), np.int32(0))
        without_k, without_m = fallback[lane] if k else best, fallback[lane] if m else best
        for route in range(starts[lane], starts[lane + 1]):
            if cost[route] >= max(without_k, without_m):
                break
            a, b = one[route], other[route]
            tolled = cost[route] + tolls[a] + tolls[b]
            waived[a] = max(waived[a], best - tolled + tolls[a])
            waived[b] = max(waived[b], best - tolled + tolls[b])
            if a != k and b != k:
                without_k = min(without_k, tolled)
            if a != m and b != m:
                without_m = min(without_m, tolled)
        rise[slot_hub[k]] += without_k - best
        rise[slot_hub[m]] += without_m - best
    for slot in range(1, len(tolls)):
        fall[slot_hub[slot]] += waived[slot]
    return fall, rise
