"""List the routes that an optimal plan may need, for the bound and for the paper's programs.

Taking a lane off a leg saves at least the leg's marginal cost at the most flow that it could carry, its *floor*. A
route that at floor prices is no cheaper than going direct, or than going straight to its second hub, is never needed.
Dropping it lowers the most that its legs could carry, which raises their floors, and so on.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.models.consolidation.case import Costs
from hubcore.models.consolidation.legs import Curve, leg_cost, leg_of, marginal
from hubcore.solving.control import Control

_MOST_SCANNED = 1e9
_MOST_PASSES = 8


@dataclass(frozen=True)
class Routes:
    """The routes through hubs, grouped by their pair of hubs. Any lane may also go direct.

    With H hubs, those from k to m are `starts[m·H + k]` to the next start. Each holds its lane's place in `lanes`,
    which are the lanes that have any route, in order. No plan's transport costs less than `least`.
    """

    lanes: Ints
    starts: Ints
    lane: Ints
    least: float


def hubs_of(starts: Ints) -> tuple[Ints, Ints]:
    """Each route's first and second hub."""
    pairs = np.arange(len(starts) - 1)
    second, first = np.divmod(pairs, max(round(len(pairs) ** 0.5), 1))
    return np.repeat(first.astype(np.int16), np.diff(starts)), np.repeat(second.astype(np.int16), np.diff(starts))


class _Legs(NamedTuple):
    """A figure for each shuttle (second hub by first) and each feeder (destination by hub)."""

    shuttle: Floats
    feeder: Floats


class _Tally(NamedTuple):
    """What a scan finds. By leg: the most `flow`, and the most that a unit could `gain` there over its other ways.

    Then the number of `routes` by pair of hubs, and by lane its `place` among those with routes and its `least` cost.
    """

    flow: _Legs
    gain: _Legs
    routes: Ints
    place: Ints
    least: Floats


@njit(cache=True, nogil=True)
def _floors(curve: Curve, block: Floats, handling: Floats, truck: Floats, flow: Floats, gain: Floats) -> Floats:
    """A leg whose lanes gain less on a unit than its lowest average cost is never needed: its floor is infinite."""
    floors = np.full(block.shape, np.inf)
    for row in range(block.shape[0]):
        for column in range(block.shape[1]):
            leg, most = leg_of(curve, block[row, column], handling[row], truck[row, column]), flow[row, column]
            if most > 0 and leg_cost(leg, most) <= most * gain[row, column]:
                floors[row, column] = marginal(leg, most)
    return floors


@njit(cache=True, nogil=True)
def _scan(costs: Costs, floors: _Legs, tally: _Tally, listed: Ints, halt: Ints) -> None:
    """Fill in the tally. If `listed` has room, the routes are written there, from the places in `tally.routes`."""
    size, places = len(costs.fixed), 0
    (shuttle_flow, feeder_flow), (shuttle_gain, feeder_gain), count = tally.flow, tally.gain, tally.routes
    for lane in range(len(costs.volume)):
        if halt[0]:
            return
        access, node, volume = costs.access[costs.source[lane]], costs.destination[lane], costs.volume[lane]
        direct, nearest = costs.direct[lane], np.inf
        for hub in range(size):
            nearest = min(nearest, access[hub])
        tally.place[lane], tally.least[lane] = -1, direct
        for second in range(size):
            # What the lane can afford up to its second hub, and still beat the direct way.
            allowance, least = direct - floors.feeder[node, second], np.inf
            limit = min(allowance, access[second])
            for first in range(size if allowance > nearest else 0):
                reach = access[first] + floors.shuttle[second, first]
                if reach < (allowance if first == second else limit):
                    if len(listed):
                        listed[count[second, first]] = places
                    count[second, first] += 1
                    least = min(least, reach)
                    shuttle_flow[second, first] += volume
                    shuttle_gain[second, first] = max(shuttle_gain[second, first], limit - access[first])
            if least < np.inf:
                feeder_flow[node, second] += volume
                feeder_gain[node, second] = max(feeder_gain[node, second], direct - least)
                tally.place[lane] = places
                tally.least[lane] = min(tally.least[lane], least + floors.feeder[node, second])
        places += tally.place[lane] >= 0


def list_routes(costs: Costs, room: int, control: Control[Any]) -> Routes | int:
    """The routes, or their number if that is more than there is room for."""
    size, lanes, nothing = len(costs.fixed), len(costs.volume), np.zeros(0, np.int32)
    arriving = np.bincount(costs.destination, costs.volume, len(costs.feeder))
    flow = _Legs(np.full((size, size), costs.volume.sum()), np.repeat(arriving[:, None], size, axis=1))
    gain = _Legs(*(np.full(legs.shape, np.inf) for legs in flow))
    tally = _Tally(flow, gain, np.zeros((size, size), np.int64), np.zeros(lanes, np.int64), np.zeros(lanes))
    inward, no_truck, count = costs.shuttle.T.copy(), np.full((size, size), np.inf), np.inf
    for _ in range(int(np.clip(_MOST_SCANNED // (lanes * size**2 + 1), 2, _MOST_PASSES))):
        floors = _Legs(
            _floors(costs.shuttle_curve, inward, costs.handling, no_truck, flow.shuttle, gain.shuttle),
            _floors(costs.feeder_curve, costs.feeder, np.zeros(len(arriving)), costs.road, flow.feeder, gain.feeder),
        )
        np.fill_diagonal(floors.shuttle, 0)
        for figures in (*flow, *gain, tally.routes):
            figures.fill(0)
        _scan(costs, floors, tally, nothing, control.halt)
        control.check()
        before, count = count, tally.routes.sum()
        # Further passes seldom halve the count.
        if count > 0.98 * before or (count > 2 * room and before < np.inf):
            break
    if count > room:
        return int(count)
    starts, listed = np.append(0, np.cumsum(tally.routes)), np.empty(int(count), np.int32)
    tally.routes[:] = starts[:-1].reshape(size, size)
    _scan(costs, floors, tally, listed, control.halt)
    control.check()
    return Routes(np.flatnonzero(tally.place >= 0), starts, listed, float(costs.volume @ tally.least))
