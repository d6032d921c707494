"""The cost of a set of hubs, and of every set one move away. Each lane's routes come cheapest first."""

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints


@njit(cache=True, nogil=True)
def plan_cost(starts: Ints, first: Ints, second: Ints, cost: Floats, fallback: Floats, opened: Bools) -> float:
    total = 0.0
    for lane in range(len(fallback)):
        route = starts[lane]
        while route < starts[lane + 1] and not (opened[first[route]] & opened[second[route]]):
            route += 1
        total += cost[route] if route < starts[lane + 1] else fallback[lane]
    return total


@njit(cache=True, nogil=True)
def move_costs(
    starts: Ints, first: Ints, second: Ints, cost: Floats, fallback: Floats, opened: Bools
) -> tuple[float, Floats, Floats]:
    """The lanes' cost, its change if each hub is flipped, and the further change if `[opening, closing]` go together.

    One pass serves all moves: a lane's cost changes only with the hubs of its best route, or with a closed hub and the
    open partner of that hub's best route.
    """
    hubs = len(opened)
    total, flips, swaps = 0.0, np.zeros(hubs), np.zeros((hubs, hubs))
    seen, touched, partner = np.full(hubs, -1), np.empty(hubs, np.int64), np.empty(hubs, np.int64)
    best, runner_up = np.empty(hubs), np.empty(hubs)
    for lane in range(len(fallback)):
        now = without_k = without_m = fallback[lane]
        k, m, count = -1, -1, 0
        for route in range(starts[lane], starts[lane + 1]):
            one, other = first[route], second[route]
            if opened[one] & opened[other]:
                if k < 0:
                    k, m, now = one, other, cost[route]
                if one != k and other != k:
                    without_k = min(without_k, cost[route])
                if one != m and other != m:
                    without_m = min(without_m, cost[route])
                if max(without_k, without_m) <= cost[route]:
                    break
            elif opened[one] | opened[other] | (one == other):
                closed = other if opened[one] else one
                if seen[closed] != lane:
                    seen[closed], touched[count] = lane, closed
                    best[closed], runner_up[closed], partner[closed] = cost[route], np.inf, one + other - closed
                    count += 1
                else:
                    runner_up[closed] = min(runner_up[closed], cost[route])
        total += now
        if k >= 0:
            flips[k] += without_k - now
            flips[m] += without_m - now if m != k else 0.0
        for hub in touched[:count]:
            gain = min(best[hub] - now, 0.0)
            flips[hub] += gain
            mate = partner[hub]
            if k >= 0:
                swaps[hub, k] += min((runner_up[hub] if mate == k else best[hub]) - without_k, 0.0) - gain
            if m != k:
                swaps[hub, m] += min((runner_up[hub] if mate == m else best[hub]) - without_m, 0.0) - gain
            if mate != hub and mate != k and mate != m:
                swaps[hub, mate] += min(runner_up[hub] - now, 0.0) - gain
    return total, flips, swaps
