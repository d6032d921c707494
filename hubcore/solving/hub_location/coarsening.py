"""A smaller problem whose optimum bounds a large one's: candidates that lie together become one hub."""

from collections.abc import Callable

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.solving.hub_pairs import Legs


def clusters(distance_to: Callable[[int], Floats], weight: Floats, most: int) -> tuple[Ints, Ints]:
    """Each point's cluster, and each cluster's centre, which lies in it.

    The next centre is the point whose weight times its distance from a centre is greatest.
    """
    cluster, distance, centres = np.zeros(len(weight), np.int64), np.full(len(weight), 1e30), list[int]()
    weight = weight / (weight.max(initial=0) or 1)
    while len(centres) < most and (weight * distance).any():
        centres.append(int((weight * distance).argmax()))
        to_centre = np.array(distance_to(centres[-1]))
        to_centre[centres[-1]] = 0
        cluster[to_centre < distance], distance = len(centres) - 1, np.minimum(distance, to_centre)
    return cluster, np.array(centres, np.int64)


def merged_legs(legs_of: Callable[[Ints], Legs], cluster: Ints) -> Legs:
    """Each leg of a merged hub is the shortest of its members', so no route is longer than the one it stands for.

    `legs_of` gives the legs of some hubs, with `between` from these to all. One cluster's are in memory at a time.
    """
    order = np.argsort(cluster, kind="stable")
    starts = np.searchsorted(cluster[order], np.arange(cluster.max() + 1))
    columns = []
    for members in np.split(order, starts[1:]):
        collect, between, deliver = legs_of(members)
        onward = np.minimum.reduceat(between.min(axis=0)[order], starts)
        columns.append((collect.min(axis=1), onward, deliver.min(axis=1)))
    collect, between, deliver = map(np.array, zip(*columns, strict=True))
    return Legs(collect.T, between, deliver.T)
