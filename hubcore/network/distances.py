"""Distance and time between every pair of nodes, for one mode."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubcore.arrays import Bools, Floats, read_only
from hubcore.network.options import KM_PER_MILE, Options

EARTH_RADIUS_KM = 6371.0088


@dataclass(frozen=True)
class Travel:
    """Read-only square matrices in node order. A pair with no way between is at infinity."""

    distance: Floats
    hours: Floats
    estimated: Bools


def straight_line(points: Floats, geographic: bool, options: Options) -> Floats:
    """Great circles between (lon, lat) points, or plane distances between (x, y) points."""
    if not geographic:
        return np.hypot(points[:, None, 0] - points[:, 0], points[:, None, 1] - points[:, 1])
    lon, lat = np.radians(points).T
    haversine = np.sin((lat[:, None] - lat) / 2) ** 2
    haversine += np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM / KM_PER_MILE * options.mile * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def travel(mode: str, points: Floats, geographic: bool, links: pd.DataFrame, options: Options) -> Travel:
    """`links` holds this mode's rows, with node positions as origin and destination."""
    size = len(points)
    start, end = links["origin"].to_numpy(int), links["destination"].to_numpy(int)
    listed, listed_hours = np.full((size, size), np.inf), np.full((size, size), np.inf)
    np.fill_diagonal(listed, 0)
    np.fill_diagonal(listed_hours, 0)
    link_hours = links["hours"].fillna(links["distance"] / options.speed(mode))
    for matrix, values in ((listed, links["distance"]), (listed_hours, link_hours)):
        matrix[end, start] = values
        matrix[start, end] = values
    unlisted = np.isinf(listed)
    distance, hours, estimated = listed, listed_hours, np.zeros_like(unlisted)
    if options.unlisted(mode) == "estimate":
        guess = straight_line(points, geographic, options) * (options.circuity(mode) if geographic else 1)
        distance = np.where(unlisted, guess, listed)
        hours = np.where(unlisted, guess / options.speed(mode), listed_hours)
        estimated = unlisted
    elif options.unlisted(mode) == "shortest_path":
        distance, hours = (np.where(unlisted, _shortest_paths(matrix), matrix) for matrix in (listed, listed_hours))
    return Travel(read_only(distance), read_only(hours), read_only(estimated))


def _shortest_paths(lengths: Floats) -> Floats:
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    return shortest_path(csgraph_from_dense(lengths, null_value=np.inf))
