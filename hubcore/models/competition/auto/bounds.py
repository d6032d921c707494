"""The kernels of the bound on a partial plan. docs/methods/competition.md has the argument in full.

The bound is on a plan's worth: the sum over entries of `weight` × the site's share of the lane, less fixed costs. On
one lane that is N/D, with D the total pull. With some sites open at the rate ρ = N/D, opening more adds
(ΔN − ρ·ΔD)/(D + ΔD), whose numerator splits into a term for each new site and one for each pair of them. Each positive
term is divided by the least total pull that it can meet, and each negative one by the most. That is the tangent to the
lane's share at its present pull, bent down by the pull that the term itself brings.

`place[site]` is OPEN, NEW, OUT, or the site's number in the pool: the sites that a branch may still open. `Gains` are
by that number, and keep this true: whichever sites of the pool open, they add at most their own gains and their pairs'.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.models.competition.market import Market, pull_of

OPEN, NEW, OUT = -1, -2, -3


class Gains(NamedTuple):
    """`pair` is symmetric, and minus infinity for two that cannot both open. It is empty if one site is wanted."""

    site: Floats
    pair: Floats


@njit(cache=True, nogil=True, error_model="numpy")
def _at_most(term: float, least: float, most: float) -> float:
    return term / (least if term > 0 else most)


@njit(cache=True, nogil=True, error_model="numpy")
def update_gains(market: Market, weight: Floats, lanes: Ints, place: Ints, replace: bool, gains: Gains) -> float:
    """Add these lanes' terms to the gains, and return their worth. One site may be NEW: it counts as open.

    With `replace`, the terms and the worth without that site are taken away. Both are worked out in one pass: each
    `_before` below is without it.
    """
    collect, deliver, rail, sites, pulls = market.collect, market.deliver, market.rail, market.site, market.pull
    site_gain, pair_gain, rail_pull, decay = gains.site, gains.pair, market.rail_pull, market.decay
    size, worth, undo = len(place), 0.0, 1.0 if replace else 0.0
    # The lane's sites that are open or in the pool. By that position, the pull that each brings with today's terminals
    # and the open sites, and what that pull earns for the site and its partners.
    entries, starts, ends = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    brings, earns, brings_before, earns_before = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    opened = np.empty(size, np.int64)
    for lane in lanes:
        origin, destination = market.origin[lane], market.destination[lane]
        yardstick, most = market.yardstick[lane], market.ceiling[lane]
        count = start_count = end_count = open_count = 0
        earned = earned_before = 0.0
        total = total_before = market.standing[lane]
        for entry in range(market.lane_start[lane], market.lane_start[lane + 1]):
            site = sites[entry]
            if place[site] != OUT:
                entries[count] = entry
                brings[count] = brings_before[count] = pulls[entry]
                earns[count] = earns_before[count] = weight[entry] * pulls[entry]
                starts[start_count] = ends[end_count] = opened[open_count] = count
                start_count += collect[origin, site] < np.inf
                end_count += deliver[destination, site] < np.inf
                open_count += place[site] < 0
                count += 1
        # Each service with an open site counts for the lane if its other end is open too, and else for that end.
        for at in range(open_count):
            one = opened[at]
            site, own = sites[entries[one]], weight[entries[one]]
            old = place[site] == OPEN
            total, earned = total + brings[one], earned + earns[one]
            total_before, earned_before = total_before + old * brings[one], earned_before + old * earns[one]
            first_leg, last_leg = collect[origin, site], deliver[destination, site]
            for turn in range(end_count if first_leg < np.inf else 0):
                other = ends[turn]
                last = sites[entries[other]]
                pull = pull_of(first_leg + rail[site, last] + deliver[destination, last], yardstick, rail_pull, decay)
                fees = (own + weight[entries[other]]) * pull
                if place[last] < 0:
                    both = old and place[last] == OPEN
                    total, earned = total + pull, earned + fees
                    total_before, earned_before = total_before + both * pull, earned_before + both * fees
                else:
                    brings[other], earns[other] = brings[other] + pull, earns[other] + fees
                    brings_before[other] += old * pull
                    earns_before[other] += old * fees
            for turn in range(start_count if last_leg < np.inf else 0):
                other = starts[turn]
                first = sites[entries[other]]
                if place[first] >= 0:
                    pull = pull_of(collect[origin, first] + rail[first, site] + last_leg, yardstick, rail_pull, decay)
                    fees = (own + weight[entries[other]]) * pull
                    brings[other], earns[other] = brings[other] + pull, earns[other] + fees
                    brings_before[other] += old * pull
                    earns_before[other] += old * fees
        rate, rate_before = earned / total, earned_before / total_before
        worth += rate - undo * rate_before
        for one in range(count):
            k = place[sites[entries[one]]]
            if k >= 0:
                now, before = brings[one], brings_before[one]
                gain = _at_most(earns[one] - rate * now, total + now, most)
                site_gain[k] += gain - undo * _at_most(
                    earns_before[one] - rate_before * before, total_before + before, most
                )
        # A service between two sites of the pool runs only if both open, so it competes with all that either brings.
        for at in range(start_count if len(pair_gain) else 0):
            one = starts[at]
            first = sites[entries[one]]
            first_leg, k, own = collect[origin, first], place[first], weight[entries[one]]
            least, least_before = total + brings[one], total_before + brings_before[one]
            for turn in range(end_count if k >= 0 else 0):
                other = ends[turn]
                last = sites[entries[other]]
                m = place[last]
                if m >= 0:
                    length = first_leg + rail[first, last] + deliver[destination, last]
                    pull, fee = pull_of(length, yardstick, rail_pull, decay), own + weight[entries[other]]
                    gain = _at_most((fee - rate) * pull, least + brings[other] + pull, most)
                    gain -= undo * _at_most(
                        (fee - rate_before) * pull, least_before + brings_before[other] + pull, most
                    )
                    pair_gain[k, m] += gain
                    pair_gain[m, k] += gain
    return worth


@njit(cache=True, nogil=True, inline="always")
def _keep_largest(top: Floats, count: int, value: float) -> None:
    """Keep the `count` largest values so far in `top`, from the largest down."""
    if count and value > top[count - 1]:
        at = count - 1
        while at and top[at - 1] < value:
            top[at] = top[at - 1]
            at -= 1
        top[at] = value


@njit(cache=True, nogil=True)
def sift(gains: Gains, given: Ints, adding: int, wanted: float) -> tuple[Ints, float]:
    """Of the `given` places in the pool, those that may be among `adding` that gain over `wanted`, the best first.

    Also returns the most that any such set gains. Each pair's gain is split between its two sites, so a site promises
    its own gain and half of its `adding` − 1 best pair gains, and a set gains no more than its sites promise.
    """
    live, count = given.copy(), len(given)
    promise, top = np.empty(len(gains.site)), np.empty(adding)
    while count >= adding:
        for at in range(count):
            one = live[at]
            for rank in range(adding):
                top[rank] = -np.inf
            for other in range(count if adding > 1 else 0):
                _keep_largest(top, adding - 1, gains.pair[one, live[other]])
            promise[one] = gains.site[one]
            for rank in range(adding - 1):
                promise[one] += top[rank] / 2
        # An insertion sort, since the order changes little from one call to the next.
        for at in range(count):
            one, rank = live[at], at
            while rank and promise[live[rank - 1]] < promise[one]:
                live[rank] = live[rank - 1]
                rank -= 1
            live[rank] = one
        others = 0.0
        for at in range(adding - 1):
            others += promise[live[at]]
        most, before = others + promise[live[adding - 1]], count
        # A site that falls short even beside the best others is out. That can lower their promise in turn.
        while count >= adding and others + promise[live[count - 1]] <= wanted:
            count -= 1
        if count >= adding and count > 0.9 * before:
            return live[:count], most
    return live[:0], -np.inf
