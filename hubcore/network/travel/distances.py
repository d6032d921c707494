"""Distance and time between every pair of nodes, for one mode."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcore.arrays import Bools, Floats, Ints, read_only
from hubcore.errors import Problem, TooLarge
from hubcore.network import limits
from hubcore.network.options import KM_PER_MILE, Options, Unlisted
from hubcore.network.travel.graph import sparse_arcs
from hubcore.network.travel.routed import routed
from hubcore.network.travel.router import Router
from hubcore.network.travel.sphere import EARTH_RADIUS_KM, half_angle

_BLOCK = 256


@dataclass(frozen=True)
class Travel:
    """Read-only square matrices in node order. A pair with no way between is at infinity, in distance and hours."""

    distance: Floats
    hours: Floats
    estimated: Bools


class Arcs(NamedTuple):
    """One-way trips between node positions."""

    start: Ints
    end: Ints
    distance: Floats
    hours: Floats


class Routing(NamedTuple):
    """What a routed mode needs. Nodes that it does not serve, such as those far from a railway, have no way."""

    router: Router
    served: Bools


def between(starts: Floats, ends: Floats, geographic: bool, options: Options) -> Floats:
    """Great circles between (lon, lat) points, or plane distances between (x, y) points. The arrays broadcast."""
    if not geographic:
        return np.hypot(starts[..., 0] - ends[..., 0], starts[..., 1] - ends[..., 1])
    return 2 * EARTH_RADIUS_KM / KM_PER_MILE * options.mile * half_angle(starts, ends)


def straight_line(points: Floats, geographic: bool, options: Options) -> Floats:
    """`between` for all pairs, a block of rows at a time so that only the result takes much memory."""
    lengths = np.empty((len(points), len(points)))
    for first in range(0, len(points), _BLOCK):
        lengths[first : first + _BLOCK] = between(points[first : first + _BLOCK, None], points, geographic, options)
    return lengths


def travel(
    mode: str, rule: Unlisted | Routing, points: Floats, geographic: bool, listed: Arcs, options: Options
) -> Travel:
    """`rule` says how a pair that is not `listed` is found."""
    size = len(points)
    if size > limits.SOLVED_NODES:
        message = f"The network has {size:,} nodes, and distances fit in memory for {limits.SOLVED_NODES:,}."
        raise TooLarge(Problem(message, "On the Data page or with hubcore convert, aggregate to zones."))
    estimated = np.full((size, size), rule == "estimate")
    if isinstance(rule, Routing):
        distance, estimated = routed(mode, rule.router, options)
        for matrix, nothing in ((distance, np.inf), (estimated, False)):
            matrix[~rule.served] = matrix[:, ~rule.served] = nothing
        hours = distance / options.speed(mode)
        _cross_water(distance, hours, listed, rule.router.system)
    elif rule == "estimate":
        distance = straight_line(points, geographic, options)
        distance *= options.circuity(mode) if geographic else 1
        hours = distance / options.speed(mode)
    elif rule == "shortest_path":
        distance, hours = shortest_paths(listed, size, np.arange(size), np.arange(size))
    else:
        distance, hours = np.full((size, size), np.inf), np.full((size, size), np.inf)
    for matrix, values in ((distance, listed.distance), (hours, listed.hours), (estimated, False)):
        np.fill_diagonal(matrix, 0)
        matrix[listed.start, listed.end] = values
    return Travel(read_only(distance), read_only(hours), read_only(estimated))


def arcs(mode: str, links: pd.DataFrame, size: int, options: Options) -> Arcs:
    """Each link, and its reverse where that is not listed too. `links` has node positions as origin and destination."""
    start, end = links["origin"].to_numpy(np.int64), links["destination"].to_numpy(np.int64)
    lengths = links["distance"].to_numpy(float)
    times = links["hours"].fillna(links["distance"] / options.speed(mode)).to_numpy(float)
    back = ~np.isin(end * size + start, start * size + end)
    return Arcs(
        np.r_[start, end[back]], np.r_[end, start[back]], np.r_[lengths, lengths[back]], np.r_[times, times[back]]
    )


def shortest_paths(trips: Arcs, size: int, sources: Ints, targets: Ints) -> tuple[Floats, Floats]:
    """The shortest distance from each source to each target, and the hours of that same path.

    Of several paths that are equally short, the quickest is taken. No two trips have the same start and end.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    distance, hours = np.empty((2, len(sources), len(targets)))
    order = np.argsort(trips.start, kind="stable")
    start, end, lengths, times = Arcs._make(column[order] for column in trips)
    graph, speed = sparse_arcs(start, end, lengths, size), _one_speed(trips)
    layout = end.astype(np.int32), np.searchsorted(start, np.arange(size + 1)).astype(np.int32)
    for first in range(0, len(sources), _BLOCK):
        block = slice(first, first + _BLOCK)
        ways = dijkstra(graph, indices=sources[block])
        distance[block] = ways[:, targets]
        if speed:
            hours[block] = dijkstra(csr_array((times, *layout), (size, size)), indices=sources[block])[:, targets]
            continue
        for row, way in enumerate(ways, first):
            # The trips that lie on some shortest path are those that leave no slack, so every path over them is one.
            tight = np.where(way[start] + lengths <= way[end] * (1 + 1e-12), times, np.inf)
            hours[row] = dijkstra(csr_array((tight, *layout), (size, size)), indices=sources[row])[targets]
    return distance, hours


def _one_speed(trips: Arcs) -> bool:
    """Whether all trips go equally fast, so that the quickest path is the shortest."""
    pace = trips.hours.sum() / (trips.distance.sum() or 1)
    return bool(np.allclose(trips.hours, pace * trips.distance, rtol=1e-12, atol=0))


def ferries_of(listed: Arcs, system: Ints) -> Arcs:
    """The listed links between places that have no other way between them."""
    return Arcs(*(column[system[listed.start] != system[listed.end]] for column in listed))


def over_ferries(distance: Floats, hours: Floats, ferries: Arcs, system: Ints) -> Arcs:
    """The ferries, and the trips over land between their ports and every node."""
    port = np.bincount(ferries.start, minlength=len(system)) > 0
    start, end = np.nonzero((port[:, None] | port) & (system[:, None] == system) & np.isfinite(distance))
    overland = Arcs(start, end, distance[start, end], hours[start, end])
    return Arcs(*(np.r_[one, other] for one, other in zip(ferries, overland, strict=True)))


def _cross_water(distance: Floats, hours: Floats, listed: Arcs, system: Ints) -> None:
    """Fill in the pairs with no way over land from the shortest chain of trips over land and ferries."""
    if not len((ferries := ferries_of(listed, system)).start):
        return
    distance[listed.start, listed.end], hours[listed.start, listed.end] = listed.distance, listed.hours
    missing = np.isinf(distance) & (system[:, None] != system)
    trips, everywhere = over_ferries(distance, hours, ferries, system), np.arange(len(system))
    wanting = np.flatnonzero(missing.any(axis=1))
    for first in range(0, len(wanting), 4 * _BLOCK):
        rows = wanting[first : first + 4 * _BLOCK]
        for matrix, found in zip((distance, hours), shortest_paths(trips, len(system), rows, everywhere), strict=True):
            matrix[rows] = np.where(missing[rows], found, matrix[rows])
