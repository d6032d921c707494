"""The best fair prices of one hub or leg, with every other price held.

Prices are *fair* if no set of lanes would pay more than their joint flow costs. The cost is concave in the flow, so it
is enough that this holds for the lanes with the highest prices, for each number of them.

A lane's *key* is the price at which it would be as likely to use the facility as not. The prices that raise the
smoothed bound most are the keys less a level, which is the same within each *pool* of lanes and falls from pool to
pool. Each pool pays exactly what it adds to the cost. That is an isotonic regression, which pooling adjacent violators
solves. Any keys at all give fair prices, so a rounding error in them can slow the bound but not falsify it.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.consolidation.legs import Leg, leg_cost

_SMALL_BUCKET = 24


class Users(NamedTuple):
    """The lanes that could use one facility, a place for each.

    Given: the `lane`, the `weight` of its ways through the facility, whether it is `certain` to take one of them, and
    its `price`. Found: the new `price`, and the `factor` by which that multiplies the weight.
    """

    lane: Ints
    weight: Floats
    certain: Bools
    price: Floats
    factor: Floats


class Scratch(NamedTuple):
    """Room to work in: five rows of floats and five of integers, each with a place for every lane and one more."""

    floats: Floats
    integers: Ints


@njit(cache=True, nogil=True, error_model="numpy")
def _sort(count: int, scratch: Scratch) -> None:
    """Sort the keys in the first row of floats, largest first, and the first row of integers with them.

    Keys are spread over as many buckets as there are keys, and crowded buckets again, so that insertion has little
    left.
    """
    key, spare_key = scratch.floats[0], scratch.floats[1]
    order, spare_order, ends, stack = scratch.integers[0], scratch.integers[1], scratch.integers[2], scratch.integers[3]
    stack[0], stack[1], waiting = 0, count, 2 * (count > _SMALL_BUCKET)
    while waiting:
        waiting -= 2
        begin, end = stack[waiting], stack[waiting + 1]
        low, high, size = np.inf, -np.inf, end - begin
        for at in range(begin, end):
            spare_key[at], spare_order[at], ends[at - begin] = key[at], order[at], 0
            low, high = min(low, key[at]), max(high, key[at])
        if high - low < 1e-200:
            continue
        width, start = (size - 1) / (high - low), begin
        for at in range(begin, end):
            ends[int((high - key[at]) * width)] += 1
        for bucket in range(size):
            held, ends[bucket] = ends[bucket], start
            if held > _SMALL_BUCKET:
                stack[waiting], stack[waiting + 1] = start, start + held
                waiting += 2
            start += held
        for at in range(begin, end):
            bucket = int((high - spare_key[at]) * width)
            key[ends[bucket]], order[ends[bucket]] = spare_key[at], spare_order[at]
            ends[bucket] += 1
    for at in range(1, count):
        value, item, place = key[at], order[at], at
        while place and key[place - 1] < value:
            key[place], order[place] = key[place - 1], order[place - 1]
            place -= 1
        key[place], order[place] = value, item


@njit(cache=True, nogil=True, error_model="numpy")
def reprice(
    leg: Leg, temperature: float, users: Users, count: int, volume: Floats, total: Floats, scratch: Scratch
) -> tuple[float, float]:
    """Set the first `count` users' prices, and keep each lane's `total` weight true.

    Returns the first pool's log odds of using the facility, and its volume.
    """
    lane, weight, certain, price, factor = users
    key, outside, pool_sum, pool_volume = scratch.floats[0], scratch.floats[2], scratch.floats[3], scratch.floats[4]
    order, pool_start = scratch.integers[0], scratch.integers[4]
    flow, free = 0.0, 0
    for at in range(count):
        if certain[at]:
            flow += volume[lane[at]]
        else:
            outside[at] = max(total[lane[at]] - weight[at], 1e-13 * weight[at])
            value = price[at] + temperature * np.log(weight[at] / outside[at])
            key[free], order[free] = value if abs(value) < 1e300 else price[at], at
            free += 1
    # Lanes with no other way pay for their own flow first. The rest then share only what they add to it.
    cost = leg_cost(leg, flow)
    for at in range(count if flow else 0):
        if certain[at]:
            price[at], factor[at] = cost / flow, 1.0
    _sort(free, scratch)
    pools = 0
    for at in range(free):
        held = volume[lane[order[at]]]
        flow += held
        added = leg_cost(leg, flow) - cost
        cost += added
        # A pool's level is its surplus over its volume. One with a higher level than the pool before joins that.
        surplus, start = held * key[at] - added, at
        while pools and pool_sum[pools - 1] * held < surplus * pool_volume[pools - 1]:
            pools -= 1
            surplus, held, start = surplus + pool_sum[pools], held + pool_volume[pools], pool_start[pools]
        pool_sum[pools], pool_volume[pools], pool_start[pools] = surplus, held, start
        pools += 1
    end, log_odds = free, -400.0
    for pool in range(pools - 1, -1, -1):
        level = pool_sum[pool] / pool_volume[pool]
        log_odds = max(-400.0, min(100.0, level / temperature))
        odds = np.exp(log_odds)
        for place in range(pool_start[pool], end):
            at = order[place]
            price[at], factor[at] = key[place] - level, max(1e-40, min(1e40, odds * outside[at] / weight[at]))
            total[lane[at]] = outside[at] + weight[at] * factor[at]
        end = pool_start[pool]
    return log_odds, pool_volume[0] if pools else 0.0
