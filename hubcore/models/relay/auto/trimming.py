"""Lower the prices that are higher than they need be.

Subgradient steps overshoot, and a price that keeps a load off a site by more than enough only adds to the site's
earnings, which come off the bound. Any prices give a valid bound, so nothing here needs to be exact.
"""

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.relay.auto.legs import Legs
from hubcore.models.relay.auto.pricing import min_plus

# Taking all of the slack would make every site tie for every load, and leave the next steps no room.
_SHARE = 0.5


def trim(legs: Legs, prices: Floats, row_price: Floats, column_price: Floats, too_long: Bools, halt: Ints) -> None:
    """In place. A leg's slack is the least reduced cost, in the assignment at these prices, of a tour that uses it."""
    (depots, _), (relays, _) = legs.kinds
    if not len(legs.nodes[relays]):
        slack = (legs.lengths + prices).sum(axis=0) + legs.direct - row_price
        prices -= np.minimum(_SHARE / 2 * np.maximum(slack, 0), prices)
        return
    worth = row_price[:, None] + column_price
    worth = np.where(too_long, -np.inf, (worth + worth.T) / 2 if legs.paired else worth)

    def priced(sites: slice) -> Floats:
        both = legs.lengths[:, sites] + prices[:, sites]
        return np.array([both.mean(axis=0)] * 2) if legs.paired and sites == relays else both

    def product(left: Floats, right: Floats) -> Floats:
        least = np.zeros((left.shape[1], right.shape[1]))
        min_plus(np.ascontiguousarray(left), np.ascontiguousarray(right), least, halt)
        return least

    def cut(sites: slice, rest: Floats) -> None:
        """`rest` is the reduced cost of each tour, but for its legs to and from this kind of site."""
        # The pickups take half of the slack, and the deliveries what is then left.
        for end, share in ((0, _SHARE / 2), (1, _SHARE)):
            legs_now = priced(sites)
            slack = legs_now[end] + product(legs_now[1 - end].T, rest if end else rest.T)
            most = prices[end, sites] if sites == depots else prices[:, sites].sum(axis=0)
            amount = np.minimum(share * np.maximum(slack, 0), np.maximum(most, 0))
            if legs.paired and sites == relays:
                prices[:, sites] -= amount / 2
            else:
                prices[end, sites] -= amount

    rest = product(*priced(relays)) - worth
    if legs.paired:
        rest = 2 * rest + product(*priced(depots)).T
    np.fill_diagonal(rest, legs.direct - row_price - column_price)
    cut(depots, rest)
    empty = product(*priced(depots))
    rest = ((empty + empty.T) / 2 if legs.paired else empty) - worth
    np.fill_diagonal(rest, np.inf)
    cut(relays, rest)
