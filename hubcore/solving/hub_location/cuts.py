"""The Benders cuts: at hubs that are partly open, a bound on the lanes' cost that is linear in the hubs.

With hub k open by y[k], a lane may split over routes, and use k for at most y[k] of its volume. The dual of that
program is a price v and tolls t ≥ 0 on the hubs, such that v is at most `outside`, and at most any route's cost plus
the tolls of its distinct hubs. Whatever hubs open, the lane takes one such option, and so costs at least v − t·y.

The kernels keep exactly that true of every route, through closed hubs too. They find the best v and t on the hubs
that are partly open, and then charge each closed hub as little as keeps its routes from beating the price.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.solving.hub_location.pricing import NO_NAN, Demand, Ways, limit_of, priced
from hubcore.solving.hub_pairs import Legs

# Costs are rounded down to whole multiples of 2^-48 of a lane's dearest option, and shares of hubs up to multiples of
# 2^-24. Every sum in `_lane_dual` is then exact, so it needs no tolerance, and rounding down keeps the cut valid.
_COST_BITS = 48
_SHARE_STEPS = 2.0**24
# A lane's price moves little from one round to the next, so routes this much dearer than it are tried first.
_CAPS = (1.03, 1.12, 1.4, 2.5, np.inf)
_MOST_PAIRS = 40_000


class Hubs(NamedTuple):
    """`share` is y, from `shares`. `ways` are over all hubs, open or not."""

    legs: Legs
    free: Floats
    ways: Ways
    share: Floats


class Cuts(NamedTuple):
    """The lanes of group g cost at least `constant[g] - slope[g] @ y`. By lane: its `group`, and its last `price`."""

    group: Ints
    price: Floats
    constant: Floats
    slope: Floats


def shares(y: Floats) -> Floats:
    """A little above y, so that a lane which the hubs just serve is not priced as if they fell short."""
    return np.where(y > 1e-7, (np.floor(y * _SHARE_STEPS) + 2) / _SHARE_STEPS, 0.0)


@njit(cache=True, nogil=True, fastmath=NO_NAN)
def add_cuts(demand: Demand, hubs: Hubs, cuts: Cuts, start: int, stop: int, halt: Ints) -> None:
    """Add the lanes from `start` to `stop` to their groups' cuts. `outside` must be finite and above zero."""
    (collect, between, deliver), free, share = hubs.legs, hubs.free, hubs.share
    size, support = len(share), np.flatnonzero(share)
    # The hubs in `used` are the nodes of one lane's transport problem, and one more node stands for "no hub".
    used, alone, nodes = np.empty(size, np.uint32), np.empty(size), np.empty((6, len(support) + 1))
    most = (len(support) + 1) ** 2 + 1
    ends, arcs, steps = np.empty((2, most), np.uint32), np.empty((2, most)), np.empty((2, len(support) + 1), np.int64)
    tail, head, cost, room, tolls = ends[0], ends[1], arcs[0], nodes[0], nodes[1]
    toll, saving, lists = np.empty(size), np.empty((2, size)), np.empty((3, size), np.uint32)
    as_first, as_last, firsts, lasts, touched = saving[0], saving[1], lists[0], lists[1], lists[2]
    for lane in range(start, stop):
        if halt[0]:
            return
        i, j, limit = demand.origin[lane], demand.destination[lane], limit_of(demand.longest, lane)
        into, out, arrive, onward = collect[i], deliver[j], hubs.ways.arrive[i], hubs.ways.onward[j]
        outside, volume, slope = demand.outside[lane], demand.volume[lane], cuts.slope[cuts.group[lane]]
        for k in range(size):
            as_first[k] = priced(into[k] + onward[k], limit, free[k])
            as_last[k] = priced(arrive[k] + out[k], limit, free[k])

        # 1. The price and tolls on the partly open hubs. A cap on the price stands in for the routes dearer than it,
        # and is raised if it binds.
        price, count = 0.0, 0
        for factor in _CAPS:
            cap = min(outside, factor * cuts.price[lane]) if limit < 0 and cuts.price[lane] > 0 else outside
            scale, count = math.ldexp(1.0, min(_COST_BITS - math.frexp(cap)[1], 1000)), 0
            for hub in support:
                if min(as_first[hub], as_last[hub]) < cap:
                    used[count], room[count] = hub, share[hub]
                    alone[count] = min(cap, priced(into[hub] + between[hub, hub] + out[hub], limit, free[hub]))
                    count += 1
            room[count], tail[0], head[0], cost[0], listed = np.inf, count, count, np.floor(cap * scale), 1
            for a in range(count):
                for b in range(a + 1):
                    k, m = used[a], used[b]
                    length = min(into[k] + between[k, m] + out[m], into[m] + between[m, k] + out[k])
                    route = alone[a] if a == b else priced(length, limit, free[k] * free[m])
                    # A pair that is no cheaper than one of its hubs alone is held by that hub's toll already.
                    if route < (cap if a == b else min(alone[a], alone[b])):
                        at, other, route = listed, count if a == b else b, np.floor(route * scale)
                        while at and cost[at - 1] > route:
                            tail[at + 1], head[at + 1], cost[at + 1] = tail[at - 1], head[at - 1], cost[at - 1]
                            at -= 1
                        tail[at], head[at], tail[at + 1], head[at + 1] = a, other, other, a
                        cost[at] = cost[at + 1] = route
                        listed += 2
            price = _lane_dual(ends, arcs, listed, nodes, steps, count + 1)
            capped, price = price >= np.floor(cap * scale), price / scale
            if not capped or cap == outside:
                for a in range(count):
                    tolls[a] /= scale
                    slope[used[a]] += volume * tolls[a]
                break
        cuts.price[lane] = price
        cuts.constant[cuts.group[lane]] += volume * price

        # 2. A closed hub matters only if its best route beats the price. It pays what it would save alone, or with a
        # partly open hub and that hub's toll.
        first_count = last_count = touched_count = 0
        for k in range(size):
            if min(as_first[k], as_last[k]) < price and share[k] == 0:
                least = min(price, priced(into[k] + between[k, k] + out[k], limit, free[k]))
                for a in range(count):
                    m = used[a]
                    length = min(into[k] + between[k, m] + out[m], into[m] + between[m, k] + out[k])
                    least = min(least, tolls[a] + priced(length, limit, free[k] * free[m]))
                toll[k] = price - least
                firsts[first_count] = lasts[last_count] = touched[touched_count] = k
                first_count += as_first[k] < least
                last_count += as_last[k] < least
                touched_count += 1

        # 3. Two closed hubs share what their route still saves. With too many pairs to look at, each pays half of the
        # most that any of its routes saves, which between them covers the route that they share.
        if first_count * last_count > _MOST_PAIRS:
            for k in touched[:touched_count]:
                toll[k] = max(toll[k], (price - min(as_first[k], as_last[k])) / 2)
        else:
            for k in firsts[:first_count]:
                for m in lasts[:last_count]:
                    route = priced(into[k] + between[k, m] + out[m], limit, free[k] * free[m])
                    short = price - toll[k] - toll[m] - route
                    if short > 0:
                        toll[k] += short / 2
                        toll[m] += short / 2
        for k in touched[:touched_count]:
            slope[k] += volume * toll[k]


@njit(cache=True, nogil=True)
def _lane_dual(ends: Ints, arcs: Floats, listed: int, nodes: Floats, steps: Ints, size: int) -> float:
    """One lane's best price, with its tolls left in `nodes[1]`. The `listed` arcs come cheapest first.

    The lane's program is half of a transport problem that ships 2 from one copy of the hubs to another, with an arc
    each way for each route and `nodes[0]` as each hub's room. A route through one hub pairs it with the last node,
    whose room has no end. Successive shortest paths solve it: `near` and `far` are the distances to the two copies,
    and the last path's cost is the price.
    """
    tail, head, cost, flow, near_arc, far_arc = ends[0], ends[1], arcs[0], arcs[1], steps[0], steps[1]
    supply, demand, near, far = nodes[2], nodes[3], nodes[4], nodes[5]
    for a in range(size):
        supply[a] = demand[a] = nodes[0, a]
    flow[:listed] = 0.0
    left, price = 2.0, 0.0
    while True:
        # Once all is shipped, one more search with distances capped at the price gives the tolls.
        for a in range(size):
            near[a], far[a], near_arc[a] = 0.0 if supply[a] else np.inf, np.inf if left else price, -1
        changed, end = True, size - 1
        while changed:
            changed = False
            for arc in range(listed):
                if cost[arc] > far[end]:
                    break
                if near[tail[arc]] + cost[arc] < far[head[arc]]:
                    far[head[arc]], far_arc[head[arc]] = near[tail[arc]] + cost[arc], arc
                    if demand[head[arc]] and far[head[arc]] < far[end]:
                        end = head[arc]
            # Flow can be sent back along an arc that has some, and no such arc costs more than the price.
            for arc in range(listed):
                if cost[arc] > price:
                    break
                if flow[arc] and far[head[arc]] - cost[arc] < near[tail[arc]]:
                    near[tail[arc]], near_arc[tail[arc]], changed = far[head[arc]] - cost[arc], arc, True
        if not left:
            # Now near[a] + cost ≥ far[b] both ways round on every route, so its cost and two tolls reach the price.
            for a in range(size):
                nodes[1, a] = (near[a] + price - far[a]) / 2
            return price
        price, step, start = far[end], min(left, demand[end]), tail[far_arc[end]]
        while near_arc[start] >= 0:
            step = min(step, flow[near_arc[start]])
            start = tail[far_arc[head[near_arc[start]]]]
        step, arc = min(step, supply[start]), far_arc[end]
        supply[start], demand[end], left = supply[start] - step, demand[end] - step, left - step
        flow[arc] += step
        while near_arc[tail[arc]] >= 0:
            flow[near_arc[tail[arc]]] -= step
            arc = far_arc[head[near_arc[tail[arc]]]]
            flow[arc] += step
