"""Make a graph small enough to search quickly, while its paths keep their lengths."""

import numpy as np
import shapely

from hubcore.network.travel.graph import Graph, pieces
from hubcore.network.travel.sphere import in_space, km_between, on_surface


def merge_junctions(graph: Graph, cell_km: float) -> Graph:
    """Points that are joined within one cell of a grid become one, so an interchange or a yard is a single point."""
    space = in_space(graph.points)
    cell = np.floor(space / cell_km)
    inside = (cell[graph.start] == cell[graph.end]).all(axis=1)
    group = pieces(graph.start[inside], graph.end[inside], len(space))
    points = on_surface(np.column_stack([np.bincount(group, axis) for axis in space.T]))
    start, end = group[graph.start], group[graph.end]
    # An edge keeps what its bends add to the straight line between its ends.
    bends = np.maximum(graph.km - km_between(graph.points[graph.start], graph.points[graph.end]), 0)
    return simple(Graph(points, start, end, km_between(points[start], points[end]) + bends))


def simple(graph: Graph) -> Graph:
    """With no loops, and only the shortest of parallel edges."""
    keys = np.minimum(graph.start, graph.end) * len(graph.points) + np.maximum(graph.start, graph.end)
    order, kept = np.lexsort((graph.km, keys)), np.zeros(len(keys), bool)
    kept[order[np.diff(keys[order], prepend=-1) != 0]] = True
    return graph.only(kept & (graph.start != graph.end))


def without_fragments(graph: Graph, least_km: float) -> Graph:
    piece = graph.piece[graph.start]
    return graph.only(np.bincount(piece, graph.km)[piece] >= least_km)


def straighten(graph: Graph, tolerance_km: float) -> Graph:
    """Drop the points between junctions that lie within the tolerance of a straight line."""
    start, end, km = [], [], []
    for points, edges in graph.chains():
        kept = np.arange(len(points))
        if len(points) > 2:
            lon, lat = graph.points[points].T
            flat = np.c_[np.unwrap(lon, period=360) * np.cos(np.radians(lat[0])), lat, kept]
            line = shapely.simplify(shapely.LineString(flat), tolerance_km / 111, preserve_topology=False)
            kept = shapely.get_coordinates(line, include_z=True)[:, 2].astype(int)
        start.append(np.array(points)[kept[:-1]])
        end.append(np.array(points)[kept[1:]])
        km.append(np.add.reduceat(graph.km[edges], kept[:-1]))
    return simple(Graph(graph.points, np.concatenate(start), np.concatenate(end), np.concatenate(km)))
