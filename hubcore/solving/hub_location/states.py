"""What a branch has decided about each hub, and the best way to decide the rest when each has a cost of its own."""

from typing import NamedTuple

import numpy as np

from hubcore.arrays import Floats, Ints

CLOSED, OPEN, UNDECIDED = 0, 1, 2


class Bound(NamedTuple):
    """No plan of a branch costs less than `value`, nor less than these if an undecided hub opens, or if it closes."""

    value: float
    if_open: Floats
    if_closed: Floats


def linear_bound(constant: float, net_cost: Floats, state: Ints, count: int | None) -> Bound:
    """The least of `constant` + `net_cost` · y over a branch that still has a choice to make."""
    undecided, opened = state == UNDECIDED, state == OPEN
    costs = np.sort(net_cost[undecided])
    # A hub that is made to open displaces the dearest one taken, and one made to close lets in the next.
    if count is None:
        taken, last_in, first_out = int((costs < 0).sum()), 0.0, 0.0
    else:
        taken = count - int(opened.sum())
        last_in, first_out = costs[taken - 1], costs[taken]
    value = float(constant + net_cost[opened].sum() + costs[:taken].sum())
    rises = (np.where(undecided, np.maximum(rise, 0), 0) for rise in (net_cost - last_in, first_out - net_cost))
    return Bound(value, *(value + rise for rise in rises))


def settle(state: Ints, count: int | None) -> bool:
    """Decide the hubs that the count leaves no choice about, and say whether any choice is left."""
    undecided, opened = state == UNDECIDED, int((state == OPEN).sum())
    if count is not None and not opened < count < opened + undecided.sum():
        state[undecided] = CLOSED if opened >= count else OPEN
    return bool((state == UNDECIDED).any())


def decide(state: Ints, bound: Bound, cutoff: float) -> float:
    """Decide each hub whose other choice reaches the cutoff. Gives the least bound of the choices so given up."""
    closing, opening = ((state == UNDECIDED) & (side >= cutoff) for side in (bound.if_open, bound.if_closed))
    state[closing], state[opening] = CLOSED, OPEN
    return float(min(bound.if_open[closing].min(initial=np.inf), bound.if_closed[opening].min(initial=np.inf)))
