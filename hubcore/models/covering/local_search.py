"""Quick plans: add hubs greedily, swap them, and share out the servers."""

from itertools import permutations

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.models.covering import bit_sets as kernels
from hubcore.models.covering.case import Plan
from hubcore.models.covering.reach import Reach
from hubcore.solving.control import Control

# Plans closer than this count as equal, which is a hundredth of the gap at which a plan is called optimal.
SLACK = 1e-6


def gains_of(reach: Reach, hubs: Ints, free: Floats, pool: Ints, offered: Floats) -> Floats:
    """The value of these hubs with each candidate of the pool added."""
    covered = kernels.cover(reach.sets, hubs, free)
    return covered.value + kernels.hub_gains(reach.sets, covered, pool, offered)[0]


def greedy_hubs(reach: Reach, control: Control[Plan]) -> Ints:
    hubs = np.flatnonzero(reach.case.sites.forced).tolist()
    share = reach.budget // reach.case.settings.hubs
    offered = reach.free[np.arange(len(reach.room)), np.clip(share - reach.need, 0, reach.room)]
    while len(hubs) < reach.case.settings.hubs:
        control.check()
        chosen, pool = np.array(hubs, np.int64), reach.affordable(hubs)
        hubs.append(int(pool[gains_of(reach, chosen, offered[chosen], pool, offered).argmax()]))
    return np.array(hubs, np.int64)


def even_servers(reach: Reach, hubs: Ints) -> Ints:
    """Give each spare server to the hub whose availability it raises most."""
    extra = np.zeros(len(hubs), np.int64)
    for _ in range(min(reach.spare(hubs), reach.room[hubs].sum())):
        rise = reach.free[hubs, np.minimum(extra + 1, reach.room[hubs])] - reach.free[hubs, extra]
        extra[np.where(extra < reach.room[hubs], rise, -1).argmax()] += 1
    return extra


def best_swap(reach: Reach, hubs: Ints, extra: Ints, at: int) -> tuple[float, Ints, Ints]:
    """The best plan in which hub number `at` hands its servers to another candidate, or keeps them."""
    others, other_extra = np.delete(hubs, at), np.delete(extra, at)
    given = np.minimum(reach.spare(others) - other_extra.sum() - reach.need, reach.room)
    pool = np.setdiff1d(np.flatnonzero(given >= 0), others)
    offered = reach.free[np.arange(len(given)), np.maximum(given, 0)]
    values = gains_of(reach, others, reach.free[others, other_extra], pool, offered)
    hub = pool[values.argmax()]
    return float(values.max()), np.insert(others, at, hub), np.insert(other_extra, at, given[hub])


def improve(reach: Reach, control: Control[Plan], hubs: Ints, extra: Ints) -> None:
    """Swap hubs and move single servers until neither helps."""
    value, before = reach.offer(control, hubs, extra), -1.0
    while value > before * (1 + SLACK):
        before = value
        for at in np.flatnonzero(~reach.case.sites.forced[hubs]).tolist():
            control.check()
            _, hubs, extra = best_swap(reach, hubs, extra, at)
            value = reach.offer(control, hubs, extra)
        for giver, taker in permutations(range(len(hubs)), 2):
            if extra[giver] and extra[taker] < reach.room[hubs[taker]]:
                control.check()
                moved = extra.copy()
                moved[[giver, taker]] += (-1, 1)
                if (moved_value := reach.offer(control, hubs, moved)) > value:
                    value, extra = moved_value, moved


def best_servers(reach: Reach, control: Control[Plan], hubs: Ints, low: Ints, high: Ints) -> None:
    """Offer the best split of extra servers between `low` and `high`, if it beats the control's plan.

    Coverage never falls as servers are added, so the top of a range bounds it. Ranges are halved until that fits.
    """
    spare, ranges = reach.spare(hubs), [(low, high)]
    while ranges:
        control.check()
        low, high = ranges.pop()
        high = np.minimum(high, low + spare - low.sum())
        if high.sum() <= spare:
            reach.offer(control, hubs, high)
        elif reach.value(hubs, high) > control.objective * (1 + SLACK):
            low = np.maximum(low, high + spare - high.sum())
            at = np.where(low < high, reach.free[hubs, high] - reach.free[hubs, low], -1).argmax()
            middle = (low[at] + high[at]) // 2
            upper, lower = low.copy(), high.copy()
            upper[at], lower[at] = middle + 1, middle
            ranges += [(low, lower), (upper, high)]
