"""The planner's own lines as a graph. Lines meet wherever they cross, and where an end stops just short of another."""

from functools import lru_cache

import numpy as np

from hubcore.errors import InputError, Problem
from hubcore.network.travel.graph import Graph
from hubcore.network.travel.sphere import km_between

GAP_KM = 0.25
# In degrees: about 10 cm, 20 m and 20 km.
_GRID, _DETAIL, _LONGEST = 1e-6, 2e-4, 0.2


@lru_cache(maxsize=8)
def graph_of(lines: tuple[str, ...]) -> Graph:
    """From lines as well-known text, in longitude and latitude."""
    import shapely

    # The union cuts lines where they cross, and keeps once what is drawn twice.
    drawn = shapely.set_precision(shapely.force_2d(shapely.from_wkt(lines)), _GRID)
    whole = shapely.union_all(drawn, grid_size=_GRID)
    if whole.is_empty:
        raise InputError(Problem("These lines have no length.", "Give each at least two different points.", "lines"))
    parts = shapely.segmentize(shapely.get_parts(whole), _LONGEST)
    full, part = shapely.get_coordinates(parts, return_index=True)
    run = np.r_[0, np.cumsum(km_between(full[:-1], full[1:]) * (part[:-1] == part[1:]))]
    # Each vertex carries its distance along the lines as a height, so a straightened edge keeps its true length.
    plain = shapely.simplify(shapely.linestrings(np.c_[full, run], indices=part), _DETAIL)
    # Edges are taken for great circles, which only short ones are.
    plain = shapely.segmentize(plain, _LONGEST)
    vertices, part = shapely.get_coordinates(plain, include_z=True, return_index=True)
    points, number = np.unique(vertices[:, :2], axis=0, return_inverse=True)
    edge, number = part[:-1] == part[1:], number.ravel()
    return _with_gaps_closed(Graph(points, number[:-1][edge], number[1:][edge], np.diff(vertices[:, 2])[edge]))


def _with_gaps_closed(graph: Graph) -> Graph:
    """Join each loose end to every line that passes within `GAP_KM`."""
    import shapely

    loose = np.flatnonzero(np.bincount(np.r_[graph.start, graph.end]) == 1)
    segments = shapely.linestrings(np.stack([graph.points[graph.start], graph.points[graph.end]], axis=1))
    degrees = GAP_KM / 111 / np.maximum(np.cos(np.radians(graph.points[loose, 1])), 0.05)
    which, edge = shapely.STRtree(segments).query(shapely.points(graph.points[loose]), "dwithin", degrees)
    point = loose[which]
    share = np.nan_to_num(
        shapely.line_locate_point(segments[edge], shapely.points(graph.points[point]), normalized=True)
    )
    spot = shapely.get_coordinates(shapely.line_interpolate_point(segments[edge], share, normalized=True))
    km = km_between(graph.points[point], spot)
    near = (km <= GAP_KM) & (graph.start[edge] != point) & (graph.end[edge] != point)
    graph, spots = graph.split(edge[near], share[near])
    return Graph(graph.points, np.r_[graph.start, point[near]], np.r_[graph.end, spots], np.r_[graph.km, km[near]])
