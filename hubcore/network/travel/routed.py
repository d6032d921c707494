"""From shortest paths to distances that a planner can use: holes are estimated, and short trips blended."""

import numpy as np

from hubcore.arrays import Bools, Floats
from hubcore.network.options import KM_PER_MILE, Options
from hubcore.network.travel.graph import bundled_graph
from hubcore.network.travel.router import ROUNDABOUT, SHORT_KM, Router, router_for
from hubcore.network.travel.sphere import km_between

# Drivers take the quickest road and not the shortest, and the graph straightens bends. An assumption.
ROAD_ALLOWANCE = 1.06
# A path is a hole if it is this many times the other mode's, or `ROUNDABOUT` times a dry straight line, and
# `_HOLE_KM` more. True railways in thinly settled country reach 2.3 times the road.
_TIMES_THE_OTHER = {"road": 2.0, "rail": 2.5}
_HOLE_KM = 50.0
# Over longer trips no ratio shows a hole: a train from Darwin to Queensland truly goes by way of Sydney.
_JUDGED_KM = 1000.0
# Further than this from a line, much of a place's way is a guess.
_REMOTE_KM = {"road": 75.0, "rail": 40.0}
_BLOCK = 256


def routed(mode: str, router: Router, options: Options) -> tuple[Floats, Bools]:
    """The distance between all places in the network's unit, and which of those are estimates for want of a path."""
    size = len(router.points)
    distance, estimated = np.empty((size, size)), np.zeros((size, size), bool)
    for first in range(0, size, _BLOCK):
        rows = slice(first, first + _BLOCK)
        straight = km_between(router.points[rows, None], router.points)
        if router.bundled:
            distance[rows], estimated[rows] = _judged(mode, router, rows, straight, options)
        else:
            # The planner's own lines are taken at their word, gaps and detours included.
            distance[rows] = np.where((straight == 0) & np.isfinite(router.paths.km[rows]), 0, router.paths.km[rows])
    distance *= options.mile / KM_PER_MILE
    return distance, estimated


def _judged(mode: str, router: Router, rows: slice, straight: Floats, options: Options) -> tuple[Floats, Bools]:
    other_mode = "rail" if mode == "road" else "road"
    second = router_for(bundled_graph(other_mode), router.points)
    path, other, dry = _driven(mode, router, rows), _driven(other_mode, second, rows), router.paths.dry[rows]
    remote, guess = _remote(mode, router, rows), options.circuity(mode) * straight
    if mode == "road":
        other[_remote("rail", second, rows)] = np.inf
        hole = dry & (path > ROUNDABOUT * straight + _HOLE_KM) & ~(np.isfinite(other) & (path < 1.5 * other))
        instead = np.where(dry | np.isinf(other), guess, np.maximum(other, guess))
    else:
        # The road goes round the same gulfs and ranges, so it is the better start for an estimate. A siding to a
        # remote place may have been drawn across one of them.
        other = np.where(router.paths.dry[rows] & (other > ROUNDABOUT * straight + _HOLE_KM), guess, other)
        instead = np.where(np.isinf(other), guess, other * options.rail_circuity / options.road_circuity)
        hole = remote
    hole = hole | np.isinf(path) | ((path > _TIMES_THE_OTHER[mode] * other + _HOLE_KM) & (other < _JUDGED_KM))
    path = np.where(hole, instead, path)
    # The path's weight rises from 0 to 1 as the trip grows from 75 to 150 km. Across water the trip is as long as
    # its path, so the way round a lake is never cut short.
    weight = np.clip(2 * np.where(dry, straight / SHORT_KM, path / 150) - 1, 0, 1)
    reached = router.system[rows, None] == router.system
    return np.where(reached, guess + weight * (path - guess), np.inf), reached & (hole | remote) & (weight > 0)


def _driven(mode: str, router: Router, rows: slice) -> Floats:
    return router.paths.km[rows].astype(float) * (ROAD_ALLOWANCE if mode == "road" else 1.0)


def _remote(mode: str, router: Router, rows: slice) -> Bools:
    far = router.gap > _REMOTE_KM[mode]
    return far[rows, None] | far
