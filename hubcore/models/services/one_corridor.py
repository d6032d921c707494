"""The best number of trains on a corridor that has its lanes to itself.

Each direction fills its trains with its best loads first. So what n trains gain is concave in n, and the best whole n
lies next to the point where the two directions' last loads together stop paying for their room.

The kernels take a `Corridors`, and read each lane's `demand` multiplied by `scale`.
"""

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.models.services.kernel import inner
from hubcore.models.services.routes import Corridors

# More trains a week than a float counts exactly.
_ENDLESS = 2.0**52


@inner
def _gain(corridors: Corridors, corridor: int, trains: float, scale: float) -> float:
    total = -trains * corridors.train_cost[corridor]
    for arc in range(2 * corridor, 2 * corridor + 2):
        room = trains * corridors.room
        for route in range(corridors.starts[arc], corridors.starts[arc + 1]):
            loads = min(room, scale * corridors.demand[corridors.lane[route]])
            total += loads * corridors.margin[route]
            room -= loads
            if room <= 0:
                break
    return total


@inner
def best_trains(corridors: Corridors, corridor: int, scale: float) -> tuple[float, float]:
    """The fewest trains, from `min_trains` up, that gain most; and that gain, which may be a loss."""
    price = corridors.train_cost[corridor] / corridors.room
    out, back = corridors.starts[2 * corridor], corridors.starts[2 * corridor + 1]
    out_stop, back_stop = back, corridors.starts[2 * corridor + 2]
    # Walk both directions' loads in step. `depth` is the room that pays so far, and the other two are the depths
    # at which the present routes begin.
    depth = out_depth = back_depth = 0.0
    while out < out_stop or back < back_stop:
        pair, out_end, back_end = 0.0, np.inf, np.inf
        if out < out_stop:
            pair += corridors.margin[out]
            out_end = out_depth + scale * corridors.demand[corridors.lane[out]]
        if back < back_stop:
            pair += corridors.margin[back]
            back_end = back_depth + scale * corridors.demand[corridors.lane[back]]
        if pair <= price:
            break
        if out_end <= back_end:
            depth, out_depth, out = out_end, out_end, out + 1
        else:
            depth, back_depth, back = back_end, back_end, back + 1
    trains = max(np.floor(min(depth / corridors.room, _ENDLESS)), corridors.min_trains)
    fewer, more = _gain(corridors, corridor, trains, scale), _gain(corridors, corridor, trains + 1, scale)
    return (trains + 1, more) if more > fewer else (trains, fewer)


@njit(cache=True, nogil=True)
def _each(corridors: Corridors, chosen: Ints, scale: Floats, trains: Floats, gain: Floats) -> None:
    for at in range(len(chosen)):
        trains[at], gain[at] = best_trains(corridors, chosen[at], scale[at])


def each_alone(corridors: Corridors, chosen: Ints, scale: Floats | float = 1.0) -> tuple[Floats, Floats]:
    """`best_trains` for each chosen corridor."""
    trains, gain = np.zeros(len(chosen)), np.zeros(len(chosen))
    _each(corridors, np.ascontiguousarray(chosen, np.int64), np.full(len(chosen), scale), trains, gain)
    return trains, gain
