"""The scale of a network's trips, from which defaults and slider ranges follow."""

import numpy as np

from hubcore.network.network import Network


def typical_trip(network: Network) -> float:
    """The mean road distance of a unit that leaves its node, or 0 if none does."""
    lanes = network.lanes
    distance = network.road[lanes.origin, lanes.destination]
    moves = np.isfinite(distance) & (distance > 0)
    return float(np.average(distance[moves], weights=lanes.volume[moves])) if moves.any() else 0.0
