"""Which lanes share a cut. A cut for each lane makes a slow program, and one for all a weak one."""

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.solving.hub_location.problem import HubProblem

_REGIONS = 20


def lane_groups(problem: HubProblem) -> Ints:
    """Lanes between the same two regions want the same hubs, so little is lost by adding up their cuts."""
    origin, destination, volume = problem.demand[:3]
    if len(volume) <= _REGIONS**2 / 2:
        return np.arange(len(volume))
    nearest = problem.legs.collect.argmin(axis=1)
    traffic = sum(np.bincount(nearest[end], volume, len(problem)) for end in (origin, destination))
    region = _regions(problem.legs.between, np.asarray(traffic))[nearest]
    ends = np.sort([region[origin], region[destination]], axis=0)
    return np.unique(ends[0] * _REGIONS + ends[1], return_inverse=True)[1]


def _regions(between: Floats, traffic: Floats) -> Ints:
    """Each hub's region. The next centre is the hub whose traffic times its distance from a centre is greatest."""
    far = 2 * between.max(where=np.isfinite(between), initial=0) + 1
    region, distance = np.zeros(len(traffic), np.int64), np.full(len(traffic), 2 * far)
    for number in range(min(_REGIONS, len(traffic))):
        centre = (traffic * distance).argmax()
        to_centre = np.minimum(between[:, centre], far)
        to_centre[centre] = 0
        region[to_centre < distance], distance = number, np.minimum(distance, to_centre)
    return region
