"""Close the holes in a graph: small gaps by rule, and missing bridges, tunnels and lines from a list."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from hubcore.arrays import Floats, Ints
from hubcore.network.travel.access import join
from hubcore.network.travel.graph import Graph
from hubcore.network.travel.land import Land
from hubcore.network.travel.sphere import in_space, km_between
from tools.graphs import landmasses
from tools.graphs.known import Place

_BENDS = 1.15
_SAME_PLACE_KM, _END_KM = 4.0, 40.0
# A gap this short is a missing bridge, if it is over water.
_BRIDGE_KM = 2.5


def with_edges(graph: Graph, start: Ints, end: Ints, points: Floats | None = None) -> Graph:
    points = graph.points if points is None else points
    km = _BENDS * km_between(points[start], points[end])
    return Graph(points, np.r_[graph.start, start], np.r_[graph.end, end], np.r_[graph.km, km])


def nearest_point(graph: Graph, place: Place) -> int:
    return int(km_between(graph.points, np.array(place[::-1])).argmin())


def add_links(graph: Graph, links: Mapping[str, Sequence[Place]]) -> Graph:
    """Each link runs through its places. It joins the graph at those that are on it, and at its ends if near."""
    points, edges = list(graph.points), []
    tree = KDTree(in_space(graph.points))
    for places in links.values():
        stops = []
        for number, place in enumerate(np.array(places)[:, ::-1]):
            km, point = tree.query(in_space(place))
            if km > _SAME_PLACE_KM:
                if km < _END_KM and number in (0, len(places) - 1):
                    edges.append((point, len(points)))
                point = len(points)
                points.append(place)
            stops.append(point)
        edges += [pair for pair in pairwise(stops) if pair[0] != pair[1]]
    start, end = np.array(edges).T
    return with_edges(graph, start, end, np.array(points))


def remove_lines(graph: Graph, places: Mapping[str, Place]) -> Graph:
    """Remove the line nearest to each of these places, as far as the next junctions."""
    kept = np.ones(len(graph.km), bool)
    near = set(join(graph, np.array(list(places.values()))[:, ::-1]).nearest().edge.tolist())
    for _, edges in graph.chains():
        kept[edges] = near.isdisjoint(edges)
    return graph.only(kept)


def close_gaps(graph: Graph, land: Land, most_km: float, facing_km: float) -> Graph:
    """Join a dead end to the nearest point that the graph reaches only by a far longer way, or never.

    That point is within `most_km`, or is another dead end within `facing_km`, and dry land lies between them.
    """
    degree = np.bincount(np.r_[graph.start, graph.end], minlength=len(graph.points))
    space, gaps = in_space(graph.points), []
    tree, far = KDTree(space), 15 * facing_km
    ends = np.flatnonzero(degree == 1)
    # Searching a block of neighbouring dead ends at a time needs only the graph around them.
    _, block = np.unique(np.floor(space[ends] / 500), axis=0, return_inverse=True)
    for number in range(block.max() + 1):
        own = ends[block.ravel() == number]
        around = np.sort(tree.query_ball_point(space[own].mean(axis=0), 900 + far))
        ways = dijkstra(graph.matrix[around][:, around], indices=np.searchsorted(around, own), limit=far)
        for end, way, near in zip(own, ways, tree.query_ball_point(space[own], facing_km), strict=True):
            km = np.linalg.norm(space[near] - space[end], axis=1)
            cut_off = way[np.searchsorted(around, near)] > np.maximum(15 * km, 30)
            cut_off &= (km <= most_km) | (degree[near] == 1)
            if cut_off.any():
                gaps.append((end, np.array(near)[cut_off][km[cut_off].argmin()]))
    start, end = np.array(gaps).T
    dry = land.dry(graph.points[start], graph.points[end])
    dry |= km_between(graph.points[start], graph.points[end]) <= _BRIDGE_KM
    return with_edges(graph, start[dry], end[dry])


def join_pieces(graph: Graph, land: Land, most_km: float) -> Graph:
    """Join the pieces on each landmass across their narrowest gaps, as in a spanning tree. Dry gaps go first."""
    landmass, space = landmasses.of_points(graph, land, by_piece=np.isinf(most_km)), in_space(graph.points)
    while True:
        gaps = []
        for one in np.unique(landmass):
            points = np.flatnonzero(landmass == one)
            numbers, sizes = np.unique(graph.piece[points], return_counts=True)
            if len(numbers) == 1:
                continue
            main = graph.piece[points] == numbers[sizes.argmax()]
            trunk, rest = KDTree(space[points[main]]), points[~main]
            for number in np.delete(numbers, sizes.argmax()):
                own, others = rest[graph.piece[rest] == number], rest[graph.piece[rest] != number]
                start, end = own, points[main][trunk.query(space[own])[1]]
                if len(others):
                    start, end = np.r_[own, own], np.r_[end, others[KDTree(space[others]).query(space[own])[1]]]
                km = km_between(graph.points[start], graph.points[end])
                tried = np.argsort(km)[:200]
                cost = km[tried] * np.where(land.dry(graph.points[start[tried]], graph.points[end[tried]]), 1, 10)
                if cost.min() <= most_km:
                    gaps.append((cost.min(), start[tried[cost.argmin()]], end[tried[cost.argmin()]]))
        joined = DisjointSet(range(graph.piece.max() + 1))
        chosen = [(a, b) for _, a, b in sorted(gaps) if joined.merge(graph.piece[a], graph.piece[b])]
        if not chosen:
            return graph
        graph = with_edges(graph, *np.array(chosen).T)
