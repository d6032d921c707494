"""Check a plan against every rule, and measure it from the road distances alone."""

import numpy as np

from hubcore.arrays import Floats, Ints, within
from hubcore.errors import require
from hubcore.models.common.sites import Candidates
from hubcore.models.relay.case import DIRECT, Case, Tours


def leg_lengths(case: Case, tours: Tours) -> Floats:
    """For each driver: out empty, with the first load, with the second load (zero if none), and home empty."""
    road, pickup, delivery = case.network.road, case.loads.pickup, case.loads.delivery[tours.delivers]
    swaps = tours.relay != DIRECT
    first_stop = np.where(swaps, tours.relay, delivery)
    second_leg = np.where(swaps, road[first_stop, delivery], 0.0)
    return np.column_stack(
        [road[tours.depot, pickup], road[pickup, first_stop], second_leg, road[delivery, tours.depot]]
    )


def tour_lengths(case: Case, tours: Tours) -> Floats:
    return leg_lengths(case, tours).sum(axis=1)


def open_sites(used: Ints, allowed: Candidates) -> Ints:
    """The nodes that tours use, and the forced ones."""
    return np.union1d(used[used != DIRECT], allowed.nodes[allowed.forced])


def check(case: Case, tours: Tours, max_tour: float | None) -> None:
    """Raise `InvalidPlan` unless the tours deliver every load once, within the limits."""
    loads = np.arange(len(case.loads))
    require(len(tours.depot) == len(tours.relay) == len(loads), "there is not one driver for each load")
    require(np.array_equal(np.sort(tours.delivers), loads), "a load is not delivered exactly once")
    require(np.array_equal(tours.relay == DIRECT, tours.delivers == loads), "a load changes trucks with no swap")
    require(np.array_equal(tours.relay[tours.delivers], tours.relay), "a load is not collected where it was left")
    require((tours.depot != DIRECT).all(), "a driver has no depot")
    kinds = (("depot", tours.depot, case.depots), ("relay", tours.relay, case.relays))
    for (kind, used, allowed), most in zip(kinds, (case.settings.depots, case.settings.relays), strict=True):
        opened = open_sites(used, allowed)
        require(np.isin(opened, allowed.nodes).all(), f"a {kind} stands where none may")
        require(len(opened) <= most, f"{len(opened)} {kind}s open, and the limit is {most}")
    require(within(tour_lengths(case, tours), max_tour).all(), "a tour is too long, or takes a road that is not there")
