"""A second bound, for a fixed number of hubs.

Half-open hubs let the master use far more pairs than r whole hubs form, which makes its bound weak where few hubs may
open and each lane has few within reach. Here a hub saves at most what it saves alone, plus half of what its r − 1 best
pairs add. That holds because a lane's saving is one hub's own, plus at most what one pair adds to it.
"""

import numpy as np

from hubcore.arrays import Ints
from hubcore.solving.hub_location.master import Master
from hubcore.solving.hub_location.states import CLOSED, OPEN, UNDECIDED, Bound, linear_bound


def pair_bound(master: Master, state: Ints) -> Bound | None:
    """For a branch that has a choice left. None if its lanes have too many pairs to price."""
    kept = np.flatnonzero(state[master.alive] != CLOSED)
    part, hubs = master.part.among(kept), master.alive[kept]
    opened, undecided = state[hubs] == OPEN, state[hubs] == UNDECIDED
    partners = (part.count or 0) - int(opened.sum()) - 1
    cost, gains, pairs = part.gains(opened, part.ways()) if partners else part.gains(opened)
    if partners and not len(pairs):
        return None
    net_cost = np.zeros(len(state))
    net_cost[hubs] = np.where(undecided, part.fixed_cost - gains, 0)
    if partners:
        pairs = (pairs + pairs.T)[np.ix_(undecided, undecided)]
        net_cost[hubs[undecided]] -= np.sort(pairs)[:, -partners:].sum(axis=1) / 2
    return linear_bound(master.settled.sum() + cost, net_cost, state, part.count)
