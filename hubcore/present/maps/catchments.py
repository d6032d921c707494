"""The area that each terminal serves, found from a scene's drayage."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from hubcore.arrays import Ints
from hubcore.network.network import Network
from hubcore.present.maps.outlines import land_around
from hubcore.present.maps.plane import Plane
from hubcore.present.maps.traffic import graph_mode
from hubcore.results.scene import Scene

_MARGIN = 0.009


@dataclass(frozen=True)
class Catchment:
    """`places` are those that send more through this terminal than through any other, and `volume` is that freight.

    `shape` is on the plane: the land within their convex hull and the terminal's, with a margin.
    """

    terminal: int
    places: Ints
    volume: float
    shape: shapely.Geometry


def catchments_of(network: Network, scene: Scene, plane: Plane) -> list[Catchment]:
    drayage = [layer for layer in scene.lines if layer.mode == "drayage" and graph_mode(network, layer)]
    if not drayage:
        return []
    terminal = np.zeros(len(network.ids), bool)
    for layer in scene.lines:
        if layer.mode == "rail":
            terminal[network.positions([*layer.origins, *layer.destinations])] = True
    one = network.positions(id_ for layer in drayage for id_ in layer.origins)
    other = network.positions(id_ for layer in drayage for id_ in layer.destinations)
    # A move between two terminals does not say which of them serves the other.
    moves = pd.DataFrame(
        {
            "terminal": np.where(terminal[one], one, other),
            "place": np.where(terminal[one], other, one),
            "volume": np.concatenate([layer.volumes for layer in drayage]),
        }
    )[terminal[one] != terminal[other]]
    moves = moves.groupby(["place", "terminal"], as_index=False)["volume"].sum()
    served = moves.sort_values("volume", ascending=False, kind="stable").drop_duplicates("place")
    left, bottom, right, top = plane.box
    found = []
    for node in np.flatnonzero(terminal).tolist():
        own = served[served["terminal"] == node]
        places = own["place"].to_numpy()
        hull = shapely.multipoints(plane.points[np.r_[node, places]]).convex_hull
        shape = hull.buffer(_MARGIN * max(right - left, top - bottom), quad_segs=5)
        ashore = shape.intersection(land_around(plane.box))
        found.append(Catchment(node, places, float(own["volume"].sum()), ashore if ashore.area else shape))
    return found
