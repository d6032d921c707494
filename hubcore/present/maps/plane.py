"""The flat sheet that a network is drawn on: Mercator degrees, or its own x and y scaled to a like size."""

from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Bools, Floats
from hubcore.network.network import Network

Box = tuple[float, float, float, float]
_MAX_LATITUDE = 85.0
_PLANE_SPAN = 100.0


def mercator(latitude: Floats) -> Floats:
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitude, -_MAX_LATITUDE, _MAX_LATITUDE)))))


def latitude_of(y: Floats) -> Floats:
    return np.degrees(np.arctan(np.sinh(np.radians(y))))


def onto_plane(points: Floats, middle: float) -> Floats:
    """(lon, lat) points on the sheet, each within half a turn of the longitude `middle`."""
    return np.column_stack([(points[:, 0] - middle + 180) % 360 + middle - 180, mercator(points[:, 1])])


@dataclass(frozen=True)
class Plane:
    """`points` are the nodes. `box` is (left, bottom, right, top) of the view, with a margin."""

    points: Floats
    box: Box
    geographic: bool

    def line(self, points: Floats) -> Floats:
        """A line of (lon, lat) points on the sheet, in one piece."""
        flat = onto_plane(points, (self.box[0] + self.box[2]) / 2)
        if np.ptp(flat[:, 0]) > 180:
            flat[:, 0] = np.unwrap(flat[:, 0], period=360)
        return flat


def plane_of(network: Network) -> Plane:
    x, y = network.points.T
    if network.geographic:
        points = np.column_stack([_side_by_side(x), mercator(y)])
    else:
        points = network.points - network.points.min(axis=0)
        points = points * _PLANE_SPAN / (points.max() or 1.0)
    framed = points[_in_frame(network)]
    low, high = framed.min(axis=0), framed.max(axis=0)
    margin = 0.04 * (high - low).max() or 2.0
    left, bottom, right, top = np.concatenate([low - margin, high + margin]).tolist()
    return Plane(points, (left, bottom, right, top), network.geographic)


def _in_frame(network: Network) -> Bools:
    """A view that takes in Honolulu leaves little room for the plan, in which it can play no part."""
    framed = np.ones(len(network.ids), bool)
    if len(network.lanes) and len(aside := network.set_aside):
        framed[aside.origin] = framed[aside.destination] = False
        between = network.lanes.origin != network.lanes.destination
        framed[network.lanes.origin[between]] = framed[network.lanes.destination[between]] = True
        framed |= network.eligible
    return framed if framed.sum() > 1 else np.ones(len(framed), bool)


def _side_by_side(longitudes: Floats) -> Floats:
    """Cut the globe at the widest gap between nodes, so that a Pacific network is drawn across the Pacific."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    return np.where(longitudes < ordered[(gaps.argmax() + 1) % len(ordered)], longitudes + 360, longitudes)
