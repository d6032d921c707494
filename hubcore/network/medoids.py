"""Partitioning around medoids (Kaufman and Rousseeuw 1990), with weights."""

import heapq
from collections.abc import Callable

import numpy as np

from hubcore.arrays import Floats, Ints

# Beyond this many points only the heaviest may be medoids, which keeps the time linear in the points.
_ELIGIBLE = 2500
_PASSES = 20

Distances = Callable[[int], Floats]


def weighted_medoids(distances: Distances, weights: Floats, count: int) -> tuple[Ints, Ints]:
    """`count` points that minimize the weighted distance from every point to its nearest, as far as swaps can.

    `distances(point)` is that point's row of the matrix. Returns the medoids in order, and the medoid of each point.
    """
    eligible = np.argsort(-weights, kind="stable")[: max(_ELIGIBLE, 2 * count)]
    medoids = _build(distances, weights, eligible, count)
    medoids = np.sort(_swap(distances, weights, eligible, medoids) if count > 1 else medoids)
    nearest = medoids[np.array([distances(medoid) for medoid in medoids]).argmin(axis=0)]
    nearest[medoids] = medoids
    return medoids, nearest


def _build(distances: Distances, weights: Floats, eligible: Ints, count: int) -> Ints:
    """Add the best point each time. A point's gain only falls, so most need not be worked out again."""
    medoids = [min(eligible, key=lambda point: float(weights @ distances(point)))]
    nearest = distances(medoids[0])
    queue = [(-np.inf, rank) for rank, point in enumerate(eligible) if point != medoids[0]]
    while len(medoids) < count:
        _, rank = heapq.heappop(queue)
        row = distances(eligible[rank])
        entry = (-float(weights @ np.maximum(nearest - row, 0)), rank)
        if queue and entry > queue[0]:
            heapq.heappush(queue, entry)
        else:
            medoids.append(eligible[rank])
            nearest = np.minimum(nearest, row)
    return np.array(medoids)


def _swap(distances: Distances, weights: Floats, eligible: Ints, medoids: Ints) -> Ints:
    """Make each swap that helps at once. One pass over the points prices a newcomer against every medoid."""
    rows = np.array([distances(medoid) for medoid in medoids]).T.copy()
    slot, first, second = _two_nearest(rows)
    unchanged = 0
    for point in np.tile(eligible, _PASSES):
        if (unchanged := unchanged + 1) > len(eligible):
            break
        row = distances(point)
        served = np.minimum(row, first)
        loss = np.bincount(slot, weights * (np.minimum(row, second) - served), len(medoids))
        if loss[leaving := loss.argmin()] < weights @ (first - served) - 1e-12 * (weights @ first):
            touched = np.minimum(row, rows[:, leaving]) <= second
            medoids[leaving], rows[:, leaving], unchanged = point, row, 0
            slot[touched], first[touched], second[touched] = _two_nearest(rows[touched])
    return medoids


def _two_nearest(rows: Floats) -> tuple[np.ndarray, Floats, Floats]:
    first, second = np.partition(rows, 1, axis=1)[:, :2].T.copy()
    return rows.argmin(axis=1), first, second
