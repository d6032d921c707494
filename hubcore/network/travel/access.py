"""Where places join a graph: at the nearest spots on its edges, which may lie far from any junction."""

from typing import NamedTuple

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.network.travel.graph import Graph
from hubcore.network.travel.sphere import along, in_space, km_between

_SAMPLE_KM = 2.0
_SAMPLES_TRIED = 24
_MOST_JOINS = 4


class Joins(NamedTuple):
    """A row for each way onto the graph, by place and then nearest first. A place with no line on its land has none.

    The place joins `share` of the way along `edge`, which is `km` away in a straight line.
    """

    place: Ints
    edge: Ints
    share: Floats
    km: Floats

    def nearest(self) -> "Joins":
        first = np.diff(self.place, prepend=-1) != 0
        return Joins(*(column[first] for column in self))


def join(graph: Graph, points: Floats, landmass: Ints | None = None, slack_km: float = 0.0) -> Joins:
    """Join each place to its nearest edge, and to a few more that are at most `slack_km` further.

    With `landmass`, a place joins only lines on its own.
    """
    parts = [Joins(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0))]
    if landmass is None or graph.landmass is None:
        groups = [(np.arange(len(points)), np.arange(len(graph.km)))]
    else:
        ground = graph.landmass[graph.start]
        groups = [(np.flatnonzero(landmass == one), np.flatnonzero(ground == one)) for one in np.unique(landmass)]
    for places, edges in groups:
        if len(places) and len(edges):
            found = _nearby(graph, edges, points[places], slack_km)
            parts.append(found._replace(place=places[found.place]))
    joins = Joins(*(np.concatenate(column) for column in zip(*parts, strict=True)))
    order = np.lexsort((joins.km, joins.place))
    place, edge, _, km = joins = Joins._make(column[order] for column in joins)
    best = np.searchsorted(place, place)
    # All of a place's joins are on one piece of the graph, so that "a path joins them" stays transitive.
    piece = graph.piece[graph.start[edge]]
    kept = (km <= km[best] + slack_km) & (np.arange(len(place)) - best < _MOST_JOINS) & (piece == piece[best])
    return Joins(*(column[kept] for column in joins))


def _nearby(graph: Graph, edges: Ints, points: Floats, slack_km: float) -> Joins:
    from scipy.spatial import KDTree

    space, places = in_space(graph.points), in_space(points)
    first, step = space[graph.start[edges]], space[graph.end[edges]] - space[graph.start[edges]]
    length = np.linalg.norm(step, axis=1)
    # No place is further from its nearest edge than from an edge's start, which rules most edges out.
    reach = KDTree(first, balanced_tree=False).query(places)[0].max() + slack_km
    near = np.flatnonzero(KDTree(places).query(first + step / 2)[0] <= reach + length / 2 + _SAMPLE_KM)
    count = (length[near] // _SAMPLE_KM).astype(np.int64) + 1
    owner = np.repeat(near, count)
    position = (np.arange(len(owner)) - np.repeat(np.cumsum(count) - count, count) + 0.5) / np.repeat(count, count)
    samples = KDTree(first[owner] + position[:, None] * step[owner], balanced_tree=False)
    tried = samples.query(places, k=list(range(1, min(_SAMPLES_TRIED, len(owner)) + 1)))[1]
    place, edge = np.divmod(np.unique(np.arange(len(places))[:, None] * len(edges) + owner[tried]), len(edges))
    share = (((places[place] - first[edge]) * step[edge]).sum(axis=1) / np.maximum(length[edge] ** 2, 1e-12)).clip(0, 1)
    spot = along(graph.points[graph.start[edges[edge]]], graph.points[graph.end[edges[edge]]], share)
    return Joins(place, edges[edge], share, km_between(points[place], spot))
