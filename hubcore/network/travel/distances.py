"""Distance and time between every pair of nodes, for one mode."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubcore.arrays import Bools, Floats, Ints, read_only
from hubcore.errors import InputError, Problem
from hubcore.network import limits
from hubcore.network.options import KM_PER_MILE, Options

EARTH_RADIUS_KM = 6371.0088
_BLOCK = 256


@dataclass(frozen=True)
class Travel:
    """Read-only square matrices in node order. A pair with no way between is at infinity."""

    distance: Floats
    hours: Floats
    estimated: Bools


def between(starts: Floats, ends: Floats, geographic: bool, options: Options) -> Floats:
    """Great circles between (lon, lat) points, or plane distances between (x, y) points. The arrays broadcast."""
    if not geographic:
        return np.hypot(starts[..., 0] - ends[..., 0], starts[..., 1] - ends[..., 1])
    (lon, lat), (end_lon, end_lat) = (np.moveaxis(np.radians(points), -1, 0) for points in (starts, ends))
    haversine = np.sin((lat - end_lat) / 2) ** 2 + np.cos(lat) * np.cos(end_lat) * np.sin((lon - end_lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM / KM_PER_MILE * options.mile * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def straight_line(points: Floats, geographic: bool, options: Options) -> Floats:
    """`between` for all pairs, a block of rows at a time so that only the result takes much memory."""
    lengths = np.empty((len(points), len(points)))
    for first in range(0, len(points), _BLOCK):
        lengths[first : first + _BLOCK] = between(points[first : first + _BLOCK, None], points, geographic, options)
    return lengths


def travel(mode: str, points: Floats, geographic: bool, links: pd.DataFrame, options: Options) -> Travel:
    """`links` holds this mode's rows, with node positions as origin and destination."""
    size = len(points)
    if size > limits.SOLVED_NODES:
        message = f"The network has {size:,} nodes, and distances fit in memory for {limits.SOLVED_NODES:,}."
        raise InputError(Problem(message, "On the Data page or with hubcore convert, aggregate to zones."))
    start, end, lengths, times = arcs(mode, links, size, options)
    if options.unlisted(mode) == "estimate":
        distance = straight_line(points, geographic, options)
        distance *= options.circuity(mode) if geographic else 1
        hours = distance / options.speed(mode)
    elif options.unlisted(mode) == "shortest_path":
        distance, hours = (shortest_paths(start, end, values, size, np.arange(size)) for values in (lengths, times))
    else:
        distance, hours = np.full((size, size), np.inf), np.full((size, size), np.inf)
    estimated = np.full((size, size), options.unlisted(mode) == "estimate")
    for matrix, values in ((distance, lengths), (hours, times), (estimated, False)):
        np.fill_diagonal(matrix, 0)
        matrix[start, end] = values
    return Travel(read_only(distance), read_only(hours), read_only(estimated))


def arcs(mode: str, links: pd.DataFrame, size: int, options: Options) -> tuple[Ints, Ints, Floats, Floats]:
    """Start, end, distance and hours of each link, and of its reverse where that is not listed too."""
    start, end = links["origin"].to_numpy(np.int64), links["destination"].to_numpy(np.int64)
    lengths = links["distance"].to_numpy(float)
    times = links["hours"].fillna(links["distance"] / options.speed(mode)).to_numpy(float)
    back = ~np.isin(end * size + start, start * size + end)
    return np.r_[start, end[back]], np.r_[end, start[back]], np.r_[lengths, lengths[back]], np.r_[times, times[back]]


def shortest_paths(start: Ints, end: Ints, lengths: Floats, size: int, sources: Ints) -> Floats:
    """From each of `sources` to every node. A link of length zero still joins its ends."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    return dijkstra(csr_array((lengths, (start.astype(np.int32), end.astype(np.int32))), (size, size)), indices=sources)
