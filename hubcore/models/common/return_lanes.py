"""Where distances are the same both ways, a lane and its return are served alike, and a search takes them as one."""

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.network.network import Network

_ROWS = 256


def with_returns(network: Network, origin: Ints, destination: Ints) -> tuple[Ints, Ints]:
    """The lanes that stand for all, and each lane's number among those."""
    if _symmetric(network.road) and _symmetric(network.rail):
        origin, destination = np.minimum(origin, destination), np.maximum(origin, destination)
    _, kept, group = np.unique(origin * len(network.ids) + destination, return_index=True, return_inverse=True)
    return kept, group


def _symmetric(distance: Floats) -> bool:
    """To rounding, since a path's length is added up from either end."""
    blocks = (slice(start, start + _ROWS) for start in range(0, len(distance), _ROWS))
    return all(np.allclose(distance[rows], distance[:, rows].T, rtol=1e-13, atol=0) for rows in blocks)
