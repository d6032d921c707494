"""List the routes that an optimal plan may need, for the bound and for the paper's programs.

Taking a lane off a leg saves at least the leg's marginal cost at the most flow that it could carry, its floor. A route
that at floor prices is no cheaper than going direct, or than going straight to its second hub, is never needed.
Dropping it lowers the most that its legs could carry, which raises their floors, and so on.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.models.consolidation.case import DIRECT, Costs
from hubcore.models.consolidation.routing import cheapest_reach, marginal
from hubcore.solving.control import Control

_MOST_SCANNED = 1e9
_MOST_PASSES = 8


@dataclass(frozen=True)
class Routes:
    """The routes of `lanes`, which are those that there was room for, the costliest first.

    A row of `table` is a place in `lanes`, a first hub and a second; each lane's rows begin with its direct way.
    `least` is a floor under each lane's cost a year, which holds on top of any bound for the other lanes alone.
    """

    lanes: Ints
    table: Ints
    least: Floats


@njit(cache=True, nogil=True)
def _floors(scale: Floats, exponent: float, flow: Floats, gain: Floats) -> Floats:
    """A leg whose lanes gain less on a unit than its lowest average cost is never needed: its floor is infinite."""
    floors = np.empty(scale.shape)
    for row in range(scale.shape[0]):
        for column in range(scale.shape[1]):
            floor = marginal(scale[row, column], exponent, flow[row, column])
            floors[row, column] = floor if floor == 0 or floor / exponent < gain[row, column] else np.inf
    return floors


@njit(cache=True, nogil=True)
def _scan(
    costs: Costs, lanes: Ints, shuttle_floor: Floats, feeder_floor: Floats,
    shuttles: Floats, feeders: Floats, found: Ints, halt: Ints,
) -> tuple[int, int]:  # fmt: skip
    """Note each leg's most flow (layer 0) and best gain (layer 1), and write the routes to `found` if it has rows.

    Returns how many lanes were done, and how many routes they have.
    """
    size, count = len(costs.fixed), 0
    for done in range(len(lanes)):
        lane, before = lanes[done], count
        origin, node, volume = costs.origin[lane], costs.destination[lane], costs.volume[lane]
        if halt[0] or 0 < len(found) == count:
            return done, before
        if len(found):
            found[count, 0], found[count, 1], found[count, 2] = done, DIRECT, DIRECT
        count += 1
        for second in range(size):
            allowance = costs.direct[lane] - feeder_floor[node, second]
            limit, least = min(allowance, costs.access[origin, second]), np.inf
            for first in range(size if allowance > 0 else 0):
                reach = costs.access[origin, first] + shuttle_floor[first, second]
                if reach < (allowance if first == second else limit):
                    if len(found):
                        if count == len(found):
                            return done, before
                        found[count, 0], found[count, 1], found[count, 2] = done, first, second
                    count += 1
                    least = min(least, reach)
                    shuttles[0, first, second] += volume
                    shuttles[1, first, second] = max(shuttles[1, first, second], limit - costs.access[origin, first])
            if least < np.inf:
                feeders[0, node, second] += volume
                feeders[1, node, second] = max(feeders[1, node, second], costs.direct[lane] - least)
    return len(lanes), count


@njit(cache=True, nogil=True)
def _least_costs(costs: Costs, hubs: Ints, shuttle_floor: Floats, feeder_floor: Floats, halt: Ints) -> Floats:
    reach, via, least = np.empty(costs.access.shape), np.empty(len(hubs), np.int64), costs.direct.copy()
    for node in range(len(reach)):
        if halt[0]:
            return least
        cheapest_reach(costs.access[node], hubs, shuttle_floor, reach[node], via)
    for lane in range(len(least)):
        if halt[0]:
            return least
        for hub in range(len(hubs)):
            least[lane] = min(least[lane], reach[costs.origin[lane], hub] + feeder_floor[costs.destination[lane], hub])
    return least


def list_routes(costs: Costs, room: int, control: Control[Any]) -> Routes:
    """Up to `room` routes."""
    size, lanes = len(costs.fixed), np.argsort(-costs.volume * costs.direct, kind="stable")
    shuttles, feeders = np.full((2, size, size), np.inf), np.full((2, *costs.feeder.shape), np.inf)
    shuttles[0], feeders[0] = costs.volume.sum(), np.bincount(costs.destination, costs.volume, len(feeders[0]))[:, None]

    def floors() -> tuple[Floats, Floats]:
        shuttle_floor = _floors(costs.shuttle, costs.shuttle_exponent, shuttles[0], shuttles[1])
        return shuttle_floor, _floors(costs.feeder, costs.feeder_exponent, feeders[0], feeders[1])

    count = len(lanes) * (size**2 + 1)
    for _ in range(min(_MOST_PASSES, int(_MOST_SCANNED // count))):
        before, known = count, floors()
        shuttles[:], feeders[:] = 0, 0
        _, count = _scan(costs, lanes, *known, shuttles, feeders, np.empty((0, 3), np.int32), control.halt)
        control.check()
        if count > 0.98 * before:
            break
    known = floors()
    least = _least_costs(costs, np.arange(size), *known, control.halt)
    found = np.empty((max(1, min(room, count)), 3), np.int32)
    done, count = _scan(costs, lanes, *known, shuttles, feeders, found, control.halt)
    control.check()
    return Routes(lanes[:done], found[:count], least * costs.volume)
