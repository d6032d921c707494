"""A second bound, for a fixed number of hubs.

Half-open hubs let the Lagrangian bound use far more pairs than r whole hubs form. Here a hub saves at most what it
saves alone plus half of what its r − 1 best pairs add, which is tight where lanes have few hubs within reach.
"""

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints


@njit(cache=True, nogil=True)
def savings(starts: Ints, one: Ints, other: Ints, cost: Floats, fallback: Floats, slot_hub: Ints, hubs: int) -> Floats:
    """What each undecided hub saves alone, on the diagonal, and what each pair saves beyond that."""
    saved, alone = np.zeros((hubs, hubs)), np.full(len(slot_hub), np.inf)
    for lane in range(len(fallback)):
        for route in range(starts[lane], starts[lane + 1]):
            if not other[route]:
                alone[one[route]] = cost[route]
                saved[slot_hub[one[route]], slot_hub[one[route]]] += fallback[lane] - cost[route]
        for route in range(starts[lane], starts[lane + 1]):
            if other[route]:
                k, m = slot_hub[one[route]], slot_hub[other[route]]
                saved[k, m] += min(fallback[lane], alone[one[route]], alone[other[route]]) - cost[route]
                saved[m, k] = saved[k, m]
    return saved


def star_costs(saved: Floats, wanted: int) -> Floats:
    """The least that each hub can add to the lanes' cost, as one of `wanted` new hubs."""
    pairs = saved - np.diag(saved.diagonal())
    return -saved.diagonal() - np.sort(pairs)[:, len(pairs) - wanted + 1 :].sum(axis=1) / 2
