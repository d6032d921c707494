"""Shortest paths between places over one graph. Nothing here depends on a network's options, flows or costs."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hubcore.arrays import Bools, Floats, Ints, read_only
from hubcore.network.travel.access import Joins, join
from hubcore.network.travel.cache import remembered
from hubcore.network.travel.graph import Graph, pieces, sparse_arcs
from hubcore.network.travel.land import WATER, bundled_land
from hubcore.network.travel.sphere import along, in_space, km_between

# The way from a place onto the graph is by local roads or sidings, this much longer than the straight line.
ACCESS_CIRCUITY = 1.3
# Trips up to this straight length, and paths this many times it, are judged by whether the straight line is dry.
SHORT_KM, ROUNDABOUT = 125.0, 3.0
_SLACK_KM, _OFFSHORE_KM = 5.0, 10.0
# Part of every key in the cache: raise it when the same graph and places would give other paths.
_METHOD = 1
_SOURCES_AT_ONCE = 32
_ROUTERS_KEPT, _PAIRS_KEPT, _TREE_POINTS_KEPT = 16, 60_000_000, 10_000_000


class Paths(NamedTuple):
    """`km` is the shortest path between two places. `dry` is known only for short trips and roundabout paths."""

    km: Floats
    dry: Bools


class Region(NamedTuple):
    """The part of a graph that the places' shortest paths can use, with each place as a point after the graph's own.

    Arcs only leave a place, so that no path takes a short cut through one. `place`, `spot` and `km` say where each
    can be reached from.
    """

    points: Floats
    arcs: Any
    first_place: int
    place: Ints
    spot: Ints
    km: Floats


class Router:
    """Get one from `router_for`, so that networks with the same places share it."""

    def __init__(self, graph: Graph, points: Floats, key: str) -> None:
        self.graph, self.points, self.key = graph, points, key
        self._trees: dict[int, tuple[Ints, Ints]] = {}

    @property
    def bundled(self) -> bool:
        return self.graph.landmass is not None

    @cached_property
    def landmass(self) -> Ints:
        return bundled_land().nearest(self.points)

    @cached_property
    def joins(self) -> Joins:
        def work_out() -> dict[str, Any]:
            if not self.bundled:
                return self._within_reach(join(self.graph, self.points))._asdict()
            return join(
                self.graph, self.points, np.where(self.landmass == WATER, -1, self.landmass), _SLACK_KM
            )._asdict()

        return Joins(**remembered(f"{self.key}-joins", work_out))

    def _within_reach(self, joins: Joins) -> Joins:
        """The planner's lines may run anywhere, but a place does not cross the sea to reach them."""
        graph, (place, edge, share, km) = self.graph, joins
        spots = along(graph.points[graph.start[edge]], graph.points[graph.end[edge]], share)
        kept = (km <= _OFFSHORE_KM) | (bundled_land().nearest(spots) == self.landmass[place])
        return Joins(*(column[kept] for column in joins))

    @cached_property
    def gap(self) -> Floats:
        """Straight kilometres from each place to the nearest line; infinite where its landmass has none."""
        nearest, gap = self.joins.nearest(), np.full(len(self.points), np.inf)
        gap[nearest.place] = nearest.km
        return read_only(gap)

    @cached_property
    def system(self) -> Ints:
        """Equal for places with a way between them: a path, or a landmass in common where the graph has a hole."""
        size, nearest = len(self.points), self.joins.nearest()
        point, ashore = self.graph.start[nearest.edge], np.zeros(size, bool)
        if self.graph.isolated is not None:
            ashore = self.landmass != WATER
            ashore[nearest.place[self.graph.isolated[point]]] = False
        # Each place is tied to its piece of the graph and to its landmass, which are numbered after the places.
        ties = np.r_[2 * self.graph.piece[point], 2 * self.landmass[ashore] + 1]
        tied = size + np.unique(ties, return_inverse=True)[1]
        return pieces(np.r_[nearest.place, np.flatnonzero(ashore)], tied, size + len(ties))[:size]

    @cached_property
    def region(self) -> Region:
        from scipy.sparse.csgraph import dijkstra

        place, edge, share, km = self.joins
        graph, spot = self.graph.split(edge, share)
        # Within a piece, let every spot be at most R from a central one. Then no shortest path is longer than 2R,
        # and each of its points is within R of one of its ends.
        space, piece, centres = in_space(graph.points[spot]), self.graph.piece[self.graph.start[edge]], []
        for one in np.unique(piece):
            own = space[piece == one]
            middle = (own.min(axis=0) + own.max(axis=0)) / 2
            centres.append(spot[piece == one][np.linalg.norm(own - middle, axis=1).argmin()])
        kept = np.zeros(len(graph.points), bool)
        if centres:
            radius = dijkstra(graph.matrix, indices=centres, min_only=True)[spot].max()
            kept = np.isfinite(dijkstra(graph.matrix, indices=spot, min_only=True, limit=radius + 1))
        number, first, inside = np.cumsum(kept) - 1, int(kept.sum()), kept[graph.start] & kept[graph.end]
        start, end, spot, km = (
            number[graph.start[inside]],
            number[graph.end[inside]],
            number[spot],
            ACCESS_CIRCUITY * km,
        )
        lengths = np.r_[graph.km[inside], graph.km[inside], km]
        arcs = sparse_arcs(np.r_[start, end, first + place], np.r_[end, start, spot], lengths, first + len(self.points))
        return Region(np.r_[graph.points[kept], self.points], arcs, first, place, spot, km)

    @cached_property
    def paths(self) -> Paths:
        return Paths(**remembered(f"{self.key}-paths", self._search))

    def _search(self) -> dict[str, Any]:
        from scipy.sparse.csgraph import dijkstra

        size, region = len(self.points), self.region
        km, dry = np.full((size, size), np.inf, np.float32), np.zeros((size, size), bool)
        joined, first_join = np.unique(region.place, return_index=True)
        for sources in _blocks(joined):
            ways = dijkstra(region.arcs, indices=region.first_place + sources)[:, region.spot] + region.km
            km[np.ix_(sources, joined)] = np.minimum.reduceat(ways, first_join, axis=1)
        km = np.minimum(km, km.T)
        for rows in _blocks(np.arange(size * self.bundled)):
            straight = km_between(self.points[rows, None], self.points)
            asked = (straight < SHORT_KM) | (np.isfinite(km[rows]) & (km[rows] > ROUNDABOUT * straight))
            row, column = np.nonzero(asked & (rows[:, None] < np.arange(size)))
            dry[rows[row], column] = bundled_land().dry(self.points[rows[row]], self.points[column])
        return {"km": km, "dry": dry | dry.T}

    def tree(self, place: int) -> tuple[Ints, Ints]:
        """The shortest paths from a place: the point before each point of the region, and before each other place.

        Both are negative where there is none.
        """
        from scipy.sparse.csgraph import dijkstra

        if (tree := self._trees.get(place)) is None:
            region = self.region
            ways, before = dijkstra(region.arcs, indices=region.first_place + place, return_predecessors=True)
            whole, last = ways[region.spot] + region.km, np.full(len(self.points), -1)
            order = np.lexsort((whole, region.place))
            best = order[(np.diff(region.place[order], prepend=-1) != 0) & np.isfinite(whole[order])]
            last[region.place[best]] = region.spot[best]
            tree = before, last
            if len(self._trees) * len(before) < _TREE_POINTS_KEPT:
                self._trees[place] = tree
        return tree


def _blocks(numbers: Ints) -> Iterator[Ints]:
    for first in range(0, len(numbers), _SOURCES_AT_ONCE):
        yield numbers[first : first + _SOURCES_AT_ONCE]


_routers: OrderedDict[str, Router] = OrderedDict()
_lock = threading.Lock()


def router_for(graph: Graph, points: Floats) -> Router:
    key = hashlib.sha256(f"{_METHOD}{graph.key}".encode() + points.tobytes()).hexdigest()[:32]
    with _lock:
        router = _routers[key] = _routers.pop(key) if key in _routers else Router(graph, points, key)
        while len(_routers) > 2 and (
            len(_routers) > _ROUTERS_KEPT or sum(len(one.points) ** 2 for one in _routers.values()) > _PAIRS_KEPT
        ):
            _routers.popitem(last=False)
        return router
