"""The railways that lie faintly under a routed map."""

from functools import lru_cache

import numpy as np
import shapely

from hubcore.arrays import Floats
from hubcore.network.travel.graph import Graph
from hubcore.present.maps.plane import Box, onto_plane

COLOUR = "#C3B9AE"
_STEPS_ACROSS = 2000


@lru_cache(maxsize=8)
def railways_around(graph: Graph | None, box: Box) -> list[Floats]:
    """Lines on the plane in and around the view, no finer than a zoom of a few times can show."""
    if graph is None:
        return []
    left, bottom, right, top = box
    span = max(right - left, top - bottom)
    points = onto_plane(graph.points, (left + right) / 2)
    reach = max(0.4 * span, 3.0)
    x, y = points.T
    inside = (left - reach <= x) & (x <= right + reach) & (bottom - reach <= y) & (y <= top + reach)
    # Points in one small cell become the first of them, which thins out yards and parallel tracks.
    cells = np.floor(points / (span / _STEPS_ACROSS))
    _, first, cell = np.unique(cells[:, 0] + 1j * cells[:, 1], return_index=True, return_inverse=True)
    ends = np.sort(first[cell][np.c_[graph.start, graph.end]], axis=1)[inside[graph.start] | inside[graph.end]]
    edges = points[np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0)]
    edges = edges[np.abs(edges[:, 0, 0] - edges[:, 1, 0]) < 180]
    if not len(edges):
        return []
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(edges)))
    lines = shapely.simplify(lines, span / _STEPS_ACROSS / 2, preserve_topology=False)
    return [shapely.get_coordinates(line) for line in lines]
