"""Where trips run on the ground: the path that gave each its distance, as steps that trips can share."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.network.options import KM_PER_MILE
from hubcore.network.travel.distances import Travel, ferries_of, over_ferries
from hubcore.network.travel.geography import Geography
from hubcore.network.travel.graph import bundled_graph, sparse_arcs
from hubcore.network.travel.router import SHORT_KM, Router, router_for

# A path this much longer than the distance in use is not what gave that distance, and a straight line stands for it.
_LONGER, _LONGER_KM = 1.5, 15.0
_TREES_AT_ONCE = 128


class Tracks(NamedTuple):
    """Each trip's steps between `points`, trip by trip and in order from its start.

    A step is `sketched` where no known line gave the distance: it is an estimate, a ferry or another listed link.
    """

    points: Floats
    trip: Ints
    start: Ints
    end: Ints
    sketched: Bools

    def lines(self) -> tuple[Floats, Ints]:
        """The points of all trips in order, and the trip of each."""
        first = np.flatnonzero(np.diff(self.trip, prepend=-1))
        return self.points[np.insert(self.end, first, self.start[first])], np.insert(self.trip, first, self.trip[first])


def traceable(start: Ints, end: Ints, most_searches: int) -> int:
    """How many of these trips, from the first on, can be traced with that many searches of the graph."""
    first_seen = np.sort(np.unique(_searched_from(start, end), return_index=True)[1])
    return int(first_seen[most_searches]) if len(first_seen) > most_searches else len(start)


def trace(geography: Geography, mode: str, start: Ints, end: Ints) -> Tracks:
    """The tracks of trips between node positions, on a routed mode. All tracks of a mode have the same points."""
    travel, routers = geography.travel(mode), [geography.router(mode)]
    if mode == "rail" and routers[0].bundled and travel.estimated.any():
        # A train over a hole in the graph was measured along the road, so it is drawn there.
        routers.append(router_for(bundled_graph("road"), geography.points))
    trip, start, end = _legs(geography, mode, travel, start, end)
    km = travel.distance[start, end] * KM_PER_MILE / geography.options.mile
    fits = [one.paths.km[start, end] < _LONGER * km + _LONGER_KM for one in routers]
    by_road = travel.estimated[start, end] & fits[-1] & (len(routers) > 1)
    parts, offset = [], 0
    for router, fit, own in zip(routers, fits, (~by_road, by_road), strict=False):
        legs = np.flatnonzero(own)
        ends = (nodes[legs].astype(np.int64).tobytes() for nodes in (start, end))
        leg, one, other = _steps(router, *ends, (fit & (start != end))[legs].tobytes())
        parts.append((legs[leg], offset + one, offset + other))
        offset += len(router.region.points)
    leg, one, other = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(leg, kind="stable")
    sketched = by_road | (~fits[0] & (km > SHORT_KM))
    points = np.vstack([router.region.points for router in routers])
    return Tracks(points, trip[leg[order]], one[order], other[order], sketched[leg[order]])


def _legs(geography: Geography, mode: str, travel: Travel, start: Ints, end: Ints) -> tuple[Ints, Ints, Ints]:
    """Each trip as one leg, or as several where it takes a ferry: the trip, start and end of each."""
    from scipy.sparse.csgraph import dijkstra

    system, size = geography.router(mode).system, len(geography.points)
    ferries = ferries_of(geography.listed[mode], system)
    chained = (system[start] != system[end]) & np.isfinite(travel.distance[start, end])
    chained &= ~np.isin(start * size + end, ferries.start * size + ferries.end)
    legs = [np.c_[np.arange(len(start)), start, end][~chained]]
    if chained.any():
        trips = over_ferries(travel.distance, travel.hours, ferries, system)
        targets, row = np.unique(end[chained], return_inverse=True)
        backwards = sparse_arcs(trips.end, trips.start, trips.distance, size)
        onward = dijkstra(backwards, indices=targets, return_predecessors=True)[1]
        trip, at = np.flatnonzero(chained), start[chained]
        while len(trip):
            going = (step := onward[row, at]) >= 0
            legs.append(np.c_[trip, at, step][going])
            trip, row, at = trip[going], row[going], step[going]
    whole = np.vstack(legs)
    trip, start, end = whole[np.argsort(whole[:, 0], kind="stable")].T
    return trip, start, end


def _searched_from(start: Ints, end: Ints) -> Ints:
    """Each trip's busier end. One search finds all of a place's paths, so few searches then serve many trips."""
    trips = np.bincount(np.r_[start, end])
    return np.where(trips[end] > trips[start], end, start)


@lru_cache(maxsize=8)
def _steps(router: Router, starts: bytes, ends: bytes, following: bytes) -> tuple[Ints, Ints, Ints]:
    """The leg, start and end of each step. The arrays come as bytes, so that a page drawn again finds them here."""
    start, end = np.frombuffer(starts, np.int64), np.frombuffer(ends, np.int64)
    follows: Bools = np.frombuffer(following, bool)
    places, root = router.region.first_place, _searched_from(start, end)
    leaf, straight = start + end - root, np.flatnonzero(~follows)
    # Rows of leg, steps from the leaf, the point nearer the leaf, and the point nearer the root.
    walked = [np.array([straight, 0 * straight, places + leaf[straight], places + root[straight]], np.int32)]
    roots = np.unique(root[follows])
    for first in range(0, len(roots), _TREES_AT_ONCE):
        block = roots[first : first + _TREES_AT_ONCE]
        before, last = (np.stack(part) for part in zip(*map(router.tree, block.tolist()), strict=True))
        leg = np.flatnonzero(follows & np.isin(root, block))
        row, at, depth = np.searchsorted(block, root[leg]), places + leaf[leg], 0
        step = last[row, leaf[leg]]
        while (going := step >= 0).any():
            leg, row, at, step = leg[going], row[going], at[going], step[going]
            walked.append(np.array([leg, np.full(len(leg), depth), at, step], np.int32))
            at, step, depth = step, before[row, step], depth + 1
    leg, steps, nearer_leaf, nearer_root = np.hstack(walked)
    outward = (root == start)[leg]
    order = np.argsort((leg.astype(np.int64) << 32) + np.where(outward, -steps, steps))
    one, other = np.where(outward, nearer_root, nearer_leaf), np.where(outward, nearer_leaf, nearer_root)
    return leg[order], one[order], other[order]
