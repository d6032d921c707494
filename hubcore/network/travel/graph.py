"""Roads or railways as straight edges between points, and the graphs that come with Hubcore."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.network.travel.land import DATA
from hubcore.network.travel.sphere import along

STEPS_A_DEGREE = 1000


@dataclass(frozen=True, eq=False)
class Graph:
    """An edge holds both ways. Its `km` is the length on the ground, bends included.

    `landmass` is each point's. The planner's own lines have none, since they hold wherever they are drawn.
    `isolated` marks points of a railway that is known to meet no other, so that its lack of a path is no hole.
    """

    points: Floats
    start: Ints
    end: Ints
    km: Floats
    landmass: Ints | None = None
    isolated: Bools | None = None

    @cached_property
    def key(self) -> str:
        arrays = (self.points, self.start, self.end, self.km, self.landmass)
        return hashlib.sha256(b"".join(array.tobytes() for array in arrays if array is not None)).hexdigest()

    @cached_property
    def matrix(self) -> Any:
        return sparse_arcs(
            np.r_[self.start, self.end], np.r_[self.end, self.start], np.tile(self.km, 2), len(self.points)
        )

    @cached_property
    def piece(self) -> Ints:
        """Equal for points that a path joins."""
        return pieces(self.start, self.end, len(self.points))

    def split(self, edge: Ints, share: Floats) -> tuple["Graph", Ints]:
        """The graph with a point put this share of the way along each of these edges, and those points' numbers."""
        cuts, cut_of = np.unique(np.c_[edge, share], axis=0, return_inverse=True)
        edge, share, new = cuts[:, 0].astype(np.int64), cuts[:, 1], len(self.points) + np.arange(len(cuts))
        first, last = np.diff(edge, prepend=-1) != 0, np.diff(edge, append=-1) != 0
        whole = np.ones(len(self.km), bool)
        whole[edge] = False
        # Each cut is reached from the cut before it on its edge, and the last one leads on to the edge's end.
        before, share_before = np.where(first, self.start[edge], new - 1), np.where(first, 0, np.roll(share, 1))
        graph = Graph(
            np.r_[self.points, along(self.points[self.start[edge]], self.points[self.end[edge]], share)],
            np.r_[self.start[whole], before, new[last]],
            np.r_[self.end[whole], new, self.end[edge[last]]],
            np.r_[self.km[whole], self.km[edge] * (share - share_before), (self.km[edge] * (1 - share))[last]],
        )
        return graph, new[cut_of.ravel()]

    def only(self, edges: Bools) -> "Graph":
        """These edges, and the points that they touch."""
        used, ends = np.unique(np.r_[self.start[edges], self.end[edges]], return_inverse=True)
        start, end = ends.reshape(2, -1)
        return Graph(self.points[used], start, end, self.km[edges])

    def chains(self, kind: Ints | None = None) -> Iterator[tuple[list[int], list[int]]]:
        """The points and edges of each run between junctions. A run also ends where the edges' `kind` changes."""
        ends = np.c_[self.start, self.end].ravel()
        order, degree = np.argsort(ends, kind="stable"), np.bincount(ends, minlength=len(self.points))
        # Edge e has the ends 2e and 2e + 1. Where just two ends meet, a run passes from one to the other.
        place = (np.cumsum(degree) - degree)[degree == 2]
        one, other, onward = order[place], order[place + 1], np.full(len(ends), -1)
        same = np.ones(len(one), bool) if kind is None else kind[one // 2] == kind[other // 2]
        onward[one[same]], onward[other[same]] = other[same], one[same]
        point, following, done = ends.tolist(), onward.tolist(), [False] * len(self.km)
        for end in np.argsort(onward >= 0, kind="stable").tolist():
            points, edges = [point[end]], []
            while end >= 0 and not done[end // 2]:
                done[end // 2] = True
                edges.append(end // 2)
                points.append(point[end ^ 1])
                end = following[end ^ 1]
            if edges:
                yield points, edges


def sparse_arcs(start: Ints, end: Ints, lengths: Floats, size: int) -> Any:
    """A matrix for SciPy's searches. Of parallel arcs the shortest is kept, and one of length zero still joins."""
    from scipy.sparse import csr_array

    keys = start.astype(np.int64) * size + end
    order = np.lexsort((lengths, keys))
    kept = order[np.diff(keys[order], prepend=-1) != 0]
    return csr_array((lengths[kept], (start[kept].astype(np.int32), end[kept].astype(np.int32))), (size, size))


def pieces(start: Ints, end: Ints, size: int) -> Ints:
    """The connected component of each of `size` points."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    arcs = coo_array((np.ones(len(start)), (start.astype(np.int32), end.astype(np.int32))), (size, size))
    return connected_components(arcs, directed=False)[1].astype(np.int64)


@cache
def bundled_graph(mode: str) -> Graph:
    """`tools/make_graphs.py` writes the files, with points and starts as differences, which compress well."""
    with np.load(DATA / f"{mode}.npz") as arrays:
        start = np.cumsum(arrays["start"], dtype=np.int64)
        points = np.cumsum(arrays["points"], axis=1).T / STEPS_A_DEGREE
        landmass, km = arrays["landmass"].astype(np.int64), arrays["metres"] / 1000
        return Graph(np.ascontiguousarray(points), start, start + arrays["end"], km, landmass, arrays["isolated"])
