"""Great circles in kilometres. A point is (lon, lat) in degrees along an array's last axis, and arrays broadcast."""

import numpy as np

from hubcore.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def half_angle(starts: Floats, ends: Floats) -> Floats:
    """Half the angle between two points at the earth's centre, by the haversine formula."""
    (lon, lat), (end_lon, end_lat) = (np.moveaxis(np.radians(points), -1, 0) for points in (starts, ends))
    haversine = np.sin((lat - end_lat) / 2) ** 2 + np.cos(lat) * np.cos(end_lat) * np.sin((lon - end_lon) / 2) ** 2
    return np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def km_between(starts: Floats, ends: Floats) -> Floats:
    return 2 * EARTH_RADIUS_KM * half_angle(starts, ends)


def in_space(points: Floats) -> Floats:
    """Kilometres from the earth's centre along three axes, where neither a pole nor the antimeridian is special."""
    lon, lat = np.moveaxis(np.radians(points), -1, 0)
    return EARTH_RADIUS_KM * np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def on_surface(vectors: Floats) -> Floats:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))


def along(starts: Floats, ends: Floats, share: Floats) -> Floats:
    """The points about this share of the way along each great circle."""
    first = in_space(starts)
    return on_surface(first + share[..., None] * (in_space(ends) - first))
