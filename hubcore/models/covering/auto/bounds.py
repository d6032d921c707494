"""The bound on a partial set of hubs, and the branches that it leaves.

A set gains no more than its hubs' own gains plus its pairs' gains. So with r hubs to add, a candidate is worth at most
its own gain plus half its r − 1 best pair gains, and the best r candidates within the server budget bound the rest.
Gains are worked out at a candidate's highest availability, and shrink at least in proportion at a lower one.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.covering.bit_sets import LaneSets, cover, descending, hub_gains, pair_gain


class Sizes(NamedTuple):
    """By candidate. It comes in sizes, each with a `need` of servers and a `scale` of its `top` availability."""

    top: Floats
    need: Ints
    scale: Floats
    forced: Bools


class Pool(NamedTuple):
    """The candidates that a branch may add. Any of them gain at most their `gains` and those of their `pairs`."""

    hubs: Ints
    gains: Floats
    pairs: Floats


class Branch(NamedTuple):
    """The open `hubs`, how `free` each is, how many are to be added, and the servers that are `spare` for those.

    They come from the pool's number `start` on. Only a plan that covers more than `target` is of interest.
    """

    hubs: Ints
    free: Floats
    start: int
    adding: int
    spare: int
    target: float


@njit(cache=True, nogil=True)
def _scores(gains: Floats, pairs: Floats, live: Ints, adding: int) -> Floats:
    """Each live candidate's own gain, plus half of its `adding` − 1 best pair gains."""
    scores, top = np.empty(len(live)), np.empty(adding)
    for at, one in enumerate(live):
        top[:] = 0.0
        for other in live if adding > 1 else live[:0]:
            place, gain = adding - 1, pairs[one, other]
            while place and top[place - 1] < gain:
                top[place] = top[place - 1]
                place -= 1
            top[place] = gain
        scores[at] = gains[one]
        for place in range(adding - 1):
            scores[at] += top[place] / 2
    return scores


@njit(cache=True, nogil=True)
def _sift(offered: Pool, live: Ints, sizes: Sizes, branch: Branch, wanted: float) -> tuple[Ints, Floats]:
    """Drop the candidates that cannot be in a set that gains more than `wanted`, and put the best first.

    Also gives the most that a set can gain if its first member is each candidate, at each size.
    """
    (pool, gains, pairs), (_, need, scale, forced), adding, spare = offered, sizes, branch.adding, branch.spare
    while True:
        scores = _scores(gains, pairs, live, adding)
        keys = np.empty(len(live))
        for at in range(len(live)):
            keys[at] = np.inf if forced[pool[live[at]]] else scores[at]
        order = descending(keys)
        # best[n, s]: the most from n of the candidates seen so far, on s servers.
        best = np.full((adding + 1, spare + 1), -np.inf)
        best[0, :] = 0.0
        bounds = np.full((len(live), need.shape[1]), -np.inf)
        for at in range(len(live) - 1, -1, -1):
            hub = pool[live[order[at]]]
            for count in range(adding, 0, -1):
                for size in range(need.shape[1]):
                    worth = scores[order[at]] * scale[hub, size]
                    for servers in range(need[hub, size], spare + 1):
                        total = worth + best[count - 1, servers - need[hub, size]]
                        best[count, servers] = max(best[count, servers], total)
                        if count == adding:
                            bounds[at, size] = total
        # A candidate stays if, in some size, it would do with the best others that the servers left allow.
        kept, size_kept = np.empty(len(live), np.int64), 0
        for at in order if best[adding, spare] > wanted else order[:0]:
            hub, useful = pool[live[at]], forced[pool[live[at]]]
            for size in range(need.shape[1]):
                if need[hub, size] <= spare:
                    useful |= scores[at] * scale[hub, size] + best[adding - 1, spare - need[hub, size]] > wanted
            kept[size_kept] = live[at]
            size_kept += useful
        if size_kept == len(live):
            return kept, bounds
        live = kept[:size_kept]


@njit(cache=True, nogil=True)
def branches(sets: LaneSets, sizes: Sizes, branch: Branch, given: Pool, halt: Ints) -> tuple[Pool, Floats]:
    """The candidates that could lift a branch above its target, and the bound if each comes next, in each size.

    The gains `given` are over-estimates from the parent. They rule out most candidates, so that true gains are worked
    out for few.
    """
    (bits, slot, volume), top, adding, free = sets, sizes.top, branch.adding, branch.free
    covered = cover(sets, branch.hubs, free)
    wanted = branch.target - covered.value
    live, _ = _sift(given, np.arange(branch.start, len(given.hubs)), sizes, branch, wanted)
    pool, pairs = _take(given.hubs, given.pairs, live, adding)
    gains, reached = hub_gains(sets, covered, pool, top)
    live, bounds = _sift(Pool(pool, gains, pairs), np.arange(len(pool)), sizes, branch, wanted)
    if adding > 1:
        # A lane that a candidate reaches with an open hub is lifted at least as far as by the busiest of those.
        weakest = 1.0
        for hub_free in free:
            weakest = min(weakest, hub_free)
        for at, one in enumerate(live):
            for other in live[:0] if halt[0] else live[:at]:
                if pairs[one, other] > 0 and (adding > 2 or gains[one] + gains[other] + pairs[one, other] > wanted):
                    k, m = pool[one], pool[other]
                    product, floor = top[k] * top[m], min(top[k], top[m]) * weakest
                    gain = pair_gain(bits[slot[k, m]], volume, covered, reached[one], reached[other], product, floor)
                    pairs[one, other] = pairs[other, one] = min(gain, pairs[one, other])
                elif adding == 2:
                    # This pair cannot reach the target, and a smaller gain only confirms that.
                    pairs[one, other] = pairs[other, one] = 0.0
        live, bounds = _sift(Pool(pool, gains, pairs), live, sizes, branch, wanted)
    kept = np.empty(len(live))
    for at in range(len(live)):
        kept[at] = gains[live[at]]
        for size in range(bounds.shape[1]):
            bounds[at, size] += covered.value
    pool, pairs = _take(pool, pairs, live, adding)
    return Pool(pool, kept, pairs), bounds


@njit(cache=True, nogil=True)
def _take(pool: Ints, pairs: Floats, live: Ints, adding: int) -> tuple[Ints, Floats]:
    """The live part of the pool. Its pairs are needed only while two hubs or more are to be added."""
    size = len(live) if adding > 1 else 0
    part, part_pairs = np.empty(len(live), np.int64), np.empty((size, size))
    for at in range(len(live)):
        part[at] = pool[live[at]]
        for other in range(size):
            part_pairs[at, other] = pairs[live[at], live[other]]
    return part, part_pairs
