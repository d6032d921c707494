"""Branch and bound over sets of sites.

The bound is on a plan's worth: the sum over entries of `weight` × the site's share of the lane, less fixed costs.
On one lane that is N/D, with D the total pull. With some sites open at rate ρ = N/D, opening more adds
(ΔN − ρ·ΔD)/(D + ΔD), whose numerator splits into a term for each new site and one for each pair of them. Dividing each
positive term by the least total pull that it can meet, and each negative one by the most, gives gains that add up
to an upper bound.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.models.competition.auto.market import Goal, Market, profits, pull_between, score

# A site's state. One that the search has set aside holds its depth plus one.
FREE, OPEN, BARRED = 0, -1, -2


class Pairs(NamedTuple):
    """The most that two sites gain from trains between them, and each site's partners from best to worst."""

    gain: Floats
    partners: Ints


@njit(cache=True, nogil=True, error_model="numpy")
def _at_most(term: float, least: float, most: float) -> float:
    return term / (least if term > 0 else most)


@njit(cache=True, nogil=True, error_model="numpy")
def lone_gains(market: Market, weight: Floats) -> Floats:
    """The most that each site adds while no other is open."""
    gain = -market.fixed_cost
    for entry in range(len(weight)):
        lane, pull = market.lane[entry], market.pull[entry]
        gain[market.site[entry]] += _at_most(weight[entry] * pull, market.standing[lane] + pull, market.ceiling[lane])
    return gain


@njit(cache=True, nogil=True, error_model="numpy")
def pair_gains(market: Market, weight: Floats, halt: Ints) -> Floats:
    """These hold whatever else is open. They are incomplete if the search was halted."""
    site, pull = market.site, market.pull
    gain = np.zeros((len(market.fixed_cost), len(market.fixed_cost)))
    for lane in range(len(market.origin)):
        if halt[0]:
            break
        for one in range(market.lane_start[lane], market.lane_start[lane + 1]):
            for other in range(market.lane_start[lane], one):
                shared = pull_between(market, lane, site[one], site[other])
                if shared > 0:
                    least = market.standing[lane] + pull[one] + pull[other] + shared
                    term = (weight[one] + weight[other]) * shared
                    gain[site[one], site[other]] += _at_most(term, least, market.ceiling[lane])
    return gain


@njit(cache=True, nogil=True, error_model="numpy")
def open_site(market: Market, weight: Floats, state: Ints, gain: Floats, new: int) -> tuple[float, int]:
    """Open a site, and update the free sites' gains. Returns the change in the bound on worth, and the work done.

    Only the lanes in the site's reach change. Each is worked out afresh, so there is nothing to undo but `state`.
    """
    site, pull, opened = market.site, market.pull, np.empty(len(state), np.int64)
    change, work = -market.fixed_cost[new], 0
    for at in range(market.site_start[new], market.site_start[new + 1]):
        added = market.site_entries[at]
        lane = market.lane[added]
        first, end, most = market.lane_start[lane], market.lane_start[lane + 1], market.ceiling[lane]
        worth, total, count = 0.0, market.standing[lane], 0
        extra_worth, extra = weight[added] * pull[added], pull[added]
        for entry in range(first, end):
            if state[site[entry]] == OPEN:
                worth, total = worth + weight[entry] * pull[entry], total + pull[entry]
                for other in range(count):
                    shared = pull_between(market, lane, site[entry], site[opened[other]])
                    worth, total = worth + (weight[entry] + weight[opened[other]]) * shared, total + shared
                shared = pull_between(market, lane, site[entry], new)
                extra_worth, extra = extra_worth + (weight[entry] + weight[added]) * shared, extra + shared
                opened[count] = entry
                count += 1
        new_total = total + extra
        before, after = _at_most(worth, total, most), _at_most(worth + extra_worth, new_total, most)
        change += after - before
        before, after = max(before, 0.0), max(after, 0.0)
        work += (end - first) * (count + 1)
        for entry in range(first, end):
            if state[site[entry]] == FREE and entry != added:
                more, for_others = pull[entry], 0.0
                for other in range(count):
                    shared = pull_between(market, lane, site[entry], site[opened[other]])
                    more, for_others = more + shared, for_others + weight[opened[other]] * shared
                old = _at_most((weight[entry] - before) * more + for_others, total + more, most)
                shared = pull_between(market, lane, site[entry], new)
                more, for_others = more + shared, for_others + weight[added] * shared
                gain[site[entry]] += _at_most((weight[entry] - after) * more + for_others, new_total + more, most) - old
    state[new] = OPEN
    return change, work


@njit(cache=True, nogil=True)
def _best_additions(gain: Floats, pairs: Pairs, state: Ints, count: int, top: Floats) -> tuple[float, int]:
    """The most that `count` more sites can add, each with half of its best pair gains, and the most promising site."""
    leader = -1
    for at in range(count):
        top[at] = -np.inf
    for site in range(len(gain)):
        if state[site] != FREE:
            continue
        promise, wanted = gain[site], count - 1
        for at in range(len(gain)):
            if wanted == 0:
                break
            partner = pairs.partners[site, at]
            if state[partner] == FREE and partner != site:
                promise += pairs.gain[site, partner] / 2
                wanted -= 1
        at = count
        while at > 0 and promise > top[at - 1]:
            top[at] = top[at - 1]
            at -= 1
        top[at] = promise
        if at == 0:
            leader = site
    total = 0.0
    for at in range(count):
        total += top[at]
    return total, leader


@njit(cache=True, nogil=True)
def branch(
    market: Market,
    goal: Goal,
    weight: Floats,
    pairs: Pairs,
    state: Ints,
    gain: Floats,
    worth: float,
    best: Ints,
    to_beat: float,
    slack: float,
    budget: float,
    halt: Ints,
) -> tuple[float, float]:
    """Look for a plan that scores more than `to_beat`, and leave the best in `best`.

    `state`, `gain` and `worth` are those of the forced sites. Returns a score that no plan exceeds by more than
    `slack` (infinity if the budget or the time ran out), and the work done.
    """
    size, sites, forced = len(gain), np.empty(market.size, np.int64), 0
    for site in range(size):
        if state[site] == OPEN:
            sites[forced] = site
            forced += 1
    wanted = market.size - forced
    gains, worths = np.empty((wanted + 1, size)), np.empty(wanted + 1)
    top, depth, work, ceiling = np.empty(wanted + 1), 0, 0.0, -np.inf
    worths[0] = worth
    for site in range(size):
        gains[0, site] = gain[site]
    while depth >= 0:
        if halt[0] or work > budget:
            return np.inf, work
        left = wanted - depth
        work += size * left / 4
        most, new = _best_additions(gains[depth], pairs, state, left, top)
        if new < 0 or worths[depth] + most <= to_beat + slack:
            ceiling = max(ceiling, worths[depth] + most)
            for site in range(size):
                if state[site] == depth + 1:
                    state[site] = FREE
            depth -= 1
            if depth >= 0:
                state[sites[forced + depth]] = depth + 1
            continue
        sites[forced + depth], state[new] = new, depth + 1
        if left == 1:
            found = score(goal, profits(market, goal.volume, sites))
            work += (market.site_start[new + 1] - market.site_start[new]) * market.size**2
            ceiling = max(ceiling, found)
            if found > to_beat:
                to_beat = found
                for at in range(market.size):
                    best[at] = sites[at]
            continue
        # The pair gains often rule a site out before its lanes are visited.
        for site in range(size):
            gains[depth + 1, site] = gains[depth, site] + pairs.gain[new, site]
        most = worths[depth] + gains[depth, new] + _best_additions(gains[depth + 1], pairs, state, left - 1, top)[0]
        if most <= to_beat + slack:
            ceiling = max(ceiling, most)
            continue
        for site in range(size):
            gains[depth + 1, site] = gains[depth, site]
        change, done = open_site(market, weight, state, gains[depth + 1], new)
        worths[depth + 1] = worths[depth] + change
        work += done
        depth += 1
    return ceiling, work
