"""Kernels that price routes when they are needed, so that none is ever listed.

Lanes are numbered as in `Demand`, and hubs as the columns of `Legs`. `arrive[origin, m]` is the shortest way from an
origin as far as the last hub m, and `onward[destination, k]` the shortest from the first hub k to a destination. With
these two, a lane's best route through a given hub is one addition, where trying each partner would be a loop.

No length is negative, and infinity bars a leg. Infinities are only ever added and compared, so no NaN arises.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.solving.hub_pairs import Legs

_LONGEST = np.finfo(float).max
_BAND = 32
# Infinities are compared, but no NaN arises. Saying so lets minima use vector instructions.
NO_NAN = {"nnan", "nsz"}
_MOST_PAIRS = 300_000_000


class Demand(NamedTuple):
    """By lane. A unit costs the cheaper of `outside`, which may be infinite, and its best route.

    With `longest` empty, a route costs its length. Otherwise the lanes are to be covered: a route longer than its
    lane's `longest` is barred, and any other costs the chance that one of its hubs is busy.
    """

    origin: Ints
    destination: Ints
    volume: Floats
    outside: Floats
    longest: Floats


class Ways(NamedTuple):
    arrive: Floats
    onward: Floats


class Opened(NamedTuple):
    """The open hubs, the ways that have one of them as the other hub, and whether any hub is not always free."""

    hubs: Ints
    ways: Ways
    busy: bool


@njit(cache=True, nogil=True, inline="always")
def limit_of(longest: Floats, lane: int) -> float:
    """A lane's `longest`, finite so that no barred route meets it, or -1 where routes cost their length."""
    return min(longest[lane], _LONGEST) if len(longest) else -1.0


@njit(cache=True, nogil=True, inline="always")
def priced(length: float, limit: float, free: float) -> float:
    """The cost of a route whose hubs are all free with this chance. It never falls with length, nor rises with that."""
    return length if limit < 0 else 1 - free if length <= limit else np.inf


@njit(cache=True, nogil=True, fastmath=NO_NAN)
def min_plus(left: Floats, right: Floats) -> Floats:
    """The matrix product with sums for products and minima for sums."""
    out, finite = np.full((len(left), right.shape[1]), np.inf), np.empty(len(right), np.int64)
    # A band of `right` stays in the cache while every row of `left` passes over it, four of its rows at a time.
    for band in range(0, len(right), _BAND):
        for i in range(len(left)):
            row, count = out[i], 0
            for k in range(band, min(band + _BAND, len(right))):
                finite[count] = k
                count += left[i, k] < np.inf
            for at in range(0, count, 4):
                last = count - 1
                a, b, c, d = finite[at], finite[min(at + 1, last)], finite[min(at + 2, last)], finite[min(at + 3, last)]
                to_a, to_b, to_c, to_d = left[i, a], left[i, b], left[i, c], left[i, d]
                from_a, from_b, from_c, from_d = right[a], right[b], right[c], right[d]
                for m in range(len(row)):
                    best = min(min(to_a + from_a[m], to_b + from_b[m]), min(to_c + from_c[m], to_d + from_d[m]))
                    row[m] = min(row[m], best)
    return out


@njit(cache=True, nogil=True, fastmath=NO_NAN)
def lane_costs(demand: Demand, legs: Legs, arrive: Floats, free: Floats, busy: bool) -> Floats:
    """What a unit of each lane costs with every hub of `legs` open. `busy` says whether any is not always free."""
    collect, between, deliver = legs
    costs, freest = np.empty(len(demand.volume)), 0.0
    for chance in free:
        freest = max(freest, chance)
    for lane in range(len(costs)):
        i, j, limit = demand.origin[lane], demand.destination[lane], limit_of(demand.longest, lane)
        best = demand.outside[lane]
        for m in range(len(between)):
            least = priced(arrive[i, m] + deliver[j, m], limit, free[m] * freest)
            if not busy:
                best = min(best, least)
                continue
            best = min(best, priced(collect[i, m] + between[m, m] + deliver[j, m], limit, free[m]))
            # The shortest way to m need not pass the freest first hub, so each is tried while it could matter.
            for k in range(len(between)):
                if least >= best:
                    break
                best = min(best, priced(collect[i, k] + between[k, m] + deliver[j, m], limit, free[k] * free[m]))
        costs[lane] = best
    return costs


@njit(cache=True, nogil=True, fastmath=NO_NAN)
def opening_gains(demand: Demand, legs: Legs, free: Floats, opened: Opened, reach: Ways) -> tuple[Floats, Floats]:
    """What opening each further hub saves, where `outside` is what each lane costs now.

    If `reach` has rows, it holds the ways over all hubs, and the second array has at [k, m] what the route k → m saves
    beyond the better of opening k alone and opening m alone. It is empty if that is too much work.
    """
    collect, between, deliver = legs
    hubs, paired, ways, work = len(between), len(reach.arrive) > 0, opened.ways, 0
    saved, pairs, alone = np.zeros(hubs), np.zeros((hubs * paired, hubs)), np.empty(hubs)
    firsts, lasts, single = np.empty(hubs, np.uint32), np.empty(hubs, np.uint32), np.empty(hubs)
    for k in range(hubs):
        single[k] = between[k, k]
    for lane in range(len(demand.volume)):
        i, j, limit = demand.origin[lane], demand.destination[lane], limit_of(demand.longest, lane)
        now, volume = demand.outside[lane], demand.volume[lane]
        into, out, arrive, onward = collect[i], deliver[j], ways.arrive[i], ways.onward[j]
        for k in range(hubs):
            length = min(into[k] + min(single[k] + out[k], onward[k]), arrive[k] + out[k])
            alone[k] = min(now, priced(length, limit, free[k]))
        for k in range(hubs if opened.busy else 0):
            if alone[k] < now:
                alone[k] = min(now, priced(into[k] + single[k] + out[k], limit, free[k]))
                for m in opened.hubs:
                    length = min(into[k] + between[k, m] + out[m], into[m] + between[m, k] + out[k])
                    alone[k] = min(alone[k], priced(length, limit, free[k] * free[m]))
        for k in range(hubs):
            saved[k] += volume * (now - alone[k])
        if not paired:
            continue
        first_count, last_count, arrive, onward = 0, 0, reach.arrive[i], reach.onward[j]
        for k in range(hubs):
            firsts[first_count] = lasts[last_count] = k
            first_count += priced(into[k] + onward[k], limit, free[k]) < alone[k]
            last_count += priced(arrive[k] + out[k], limit, free[k]) < alone[k]
        work += first_count * last_count
        paired = work <= _MOST_PAIRS
        for k in firsts[:first_count]:
            for m in lasts[:last_count]:
                length, back = into[k] + between[k, m] + out[m], into[m] + between[m, k] + out[k]
                # A lane takes a pair of hubs one way round, so only the shorter way counts.
                if length < back or (length == back and k < m):
                    gain = min(alone[k], alone[m]) - priced(length, limit, free[k] * free[m])
                    pairs[k, m] += volume * max(gain, 0.0)
    return saved, pairs[: hubs * paired]
