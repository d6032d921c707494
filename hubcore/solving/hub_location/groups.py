"""Which lanes share a cut. A cut for each lane makes a slow program, and one for all a weak one."""

import numpy as np

from hubcore.arrays import Ints
from hubcore.solving.hub_location.coarsening import clusters
from hubcore.solving.hub_location.problem import HubProblem

_REGIONS = 20


def lane_groups(problem: HubProblem) -> Ints:
    """Lanes between the same two regions want the same hubs, so little is lost by adding up their cuts."""
    origin, destination, volume = problem.demand[:3]
    if not len(problem) or len(volume) <= _REGIONS**2 / 2:
        return np.arange(len(volume))
    nearest = problem.legs.collect.argmin(axis=1)
    traffic = sum(np.bincount(nearest[end], volume, len(problem)) for end in (origin, destination))
    region = clusters(lambda centre: problem.legs.between[centre], np.asarray(traffic), _REGIONS)[0][nearest]
    ends = np.sort([region[origin], region[destination]], axis=0)
    return np.unique(ends[0] * _REGIONS + ends[1], return_inverse=True)[1]
