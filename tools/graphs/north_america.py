"""One railway graph from two. The Department of Transportation's has the large railroads, whole but as long straight
edges. OpenStreetMap's has their curves, and the regional lines, but too many breaks to route on."""

from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import dijkstra

from hubcore.network.travel.access import join
from hubcore.network.travel.graph import Graph
from hubcore.network.travel.sphere import along, km_between
from tools.graphs.mending import with_edges

_SAME_LINE_KM = 6.0
_LONG_KM = 25.0


def combine(railroads: Graph, world: Graph) -> Graph:
    lon, lat = world.points[world.start].T
    here = (lon < -50) & (lat > 13)
    local = world.only(here)
    railroads = _curved(railroads, local)
    return _side_by_side(_with_other_lines(railroads, local), world.only(~here))


def _side_by_side(one: Graph, other: Graph) -> Graph:
    size = len(one.points)
    start, end = np.r_[one.start, other.start + size], np.r_[one.end, other.end + size]
    return Graph(np.r_[one.points, other.points], start, end, np.r_[one.km, other.km])


def _curved(railroads: Graph, shapes: Graph) -> Graph:
    """A long edge keeps its length, and takes the shape of a path between its ends that is about as long."""
    joins = join(shapes, railroads.points).nearest()
    shapes, spot = shapes.split(joins.edge, joins.share)
    points, edges = list(railroads.points), []
    for start, end, km in zip(railroads.start, railroads.end, railroads.km, strict=True):
        stops = [start, end]
        if km > _LONG_KM and max(joins.km[start], joins.km[end]) < _SAME_LINE_KM:
            way, before = dijkstra(shapes.matrix, indices=spot[end], limit=1.1 * km + 5, return_predecessors=True)
            if 0.9 * km - 5 < way[spot[start]] < np.inf:
                point = before[spot[start]]
                while point != spot[end]:
                    stops.insert(-1, len(points))
                    points.append(shapes.points[point])
                    point = before[point]
        line = np.array([points[stop] for stop in stops])
        steps = km_between(line[:-1], line[1:]) + 1e-9
        edges += [(*pair, share * km) for pair, share in zip(pairwise(stops), steps / steps.sum(), strict=True)]
    start, end, km = np.array(edges).T
    return Graph(np.array(points), start.astype(np.int64), end.astype(np.int64), km)


def _with_other_lines(railroads: Graph, lines: Graph) -> Graph:
    """Add the lines that stray from every railroad, joined to it where they come close."""
    close = join(railroads, lines.points).nearest().km < _SAME_LINE_KM
    middle = along(lines.points[lines.start], lines.points[lines.end], np.full(len(lines.km), 0.5))
    other = ~(close[lines.start] & close[lines.end] & (join(railroads, middle).nearest().km < _SAME_LINE_KM))
    lines = lines.only(other)
    joins = join(railroads, lines.points).nearest()
    # A line that never strays far is the railroad's own, which a straight edge has cut short.
    furthest = np.zeros(lines.piece.max() + 1)
    np.maximum.at(furthest, lines.piece, joins.km)
    lines = lines.only(furthest[lines.piece[lines.start]] > 3 * _SAME_LINE_KM)
    joins = join(railroads, lines.points).nearest()
    meets = joins.km < _SAME_LINE_KM
    railroads, spot = railroads.split(joins.edge[meets], joins.share[meets])
    return with_edges(_side_by_side(railroads, lines), spot, len(railroads.points) + joins.place[meets])
