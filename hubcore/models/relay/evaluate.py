"""Check a plan against every rule, and measure it from the road distances alone."""

from itertools import pairwise

import numpy as np

from hubcore.arrays import Ints, within
from hubcore.errors import require
from hubcore.models.common.sites import Candidates
from hubcore.models.relay.case import Case
from hubcore.models.relay.plan import DIRECT, NO_LOAD, Route, Routes, Tours, routes_of


def leg_lengths(case: Case, route: Route) -> list[float]:
    """To each stop, and home."""
    nodes = [route.depot, *(stop.node for stop in route.stops), route.depot]
    return [float(case.network.road[leg]) for leg in pairwise(nodes)]


def tour_lengths(case: Case, tours: Tours | Routes) -> np.ndarray:
    return np.array([sum(leg_lengths(case, route)) for route in routes_of(case.loads, tours)])


def sites_used(routes: Routes) -> tuple[Ints, Ints]:
    """The node of each route's depot, and of each stop at a relay."""
    relays = [stop.node for route in routes for stop in route.stops if stop.relay]
    return np.array([route.depot for route in routes], np.int64), np.array(relays, np.int64)


def open_sites(used: Ints, allowed: Candidates) -> Ints:
    """The nodes that tours use, and the forced ones."""
    return np.union1d(used, allowed.nodes[allowed.forced])


def check(case: Case, tours: Tours | Routes, max_tour: float | None) -> Routes:
    """Raise `InvalidPlan` unless every load is carried once from its pickup to its delivery, within the limits."""
    if isinstance(tours, Tours):
        _check_swaps(case, tours)
    routes = routes_of(case.loads, tours)
    require(len(routes) <= len(case.loads), "there are more drivers than loads")
    _check_loads(case, routes)
    kinds = zip(("depot", "relay"), sites_used(routes), (case.depots, case.relays), strict=True)
    for (kind, used, allowed), most in zip(kinds, (case.settings.depots, case.settings.relays), strict=True):
        opened = open_sites(used, allowed)
        require(np.isin(opened, allowed.nodes).all(), f"a {kind} stands where none may")
        require(len(opened) <= most, f"{len(opened)} {kind}s open, and the limit is {most}")
    require(within(tour_lengths(case, routes), max_tour).all(), "a tour is too long, or takes a road that is not there")
    return routes


def check_backhauls(case: Case, routes: Routes) -> None:
    """A baseline may have to exceed the limit on tours to carry one load, but never to carry a second."""
    with_two = tuple(route for route in routes if len(route.stops) > 2)
    require(within(tour_lengths(case, with_two), case.settings.max_tour).all(), "a load back makes a tour too long")


def _check_swaps(case: Case, tours: Tours) -> None:
    loads = np.arange(len(case.loads))
    require(len(tours.depot) == len(tours.relay) == len(loads), "there is not one driver for each load")
    require(np.array_equal(np.sort(tours.delivers), loads), "a load is not delivered exactly once")
    require(np.array_equal(tours.relay == DIRECT, tours.delivers == loads), "a load changes trucks with no swap")
    in_pairs = np.array_equal(tours.delivers[tours.delivers], loads)
    require(in_pairs or not case.settings.timed_swaps, "timed swaps are not in pairs")


def _check_loads(case: Case, routes: Routes) -> None:
    """Follow each load from truck to truck. A ride is keyed by the load and the relay where it began, if any."""
    loads, rides, count = case.loads, {}, 0
    for route in routes:
        aboard, began = NO_LOAD, DIRECT
        for stop in route.stops:
            relay = stop.node if stop.relay else DIRECT
            if stop.drops != NO_LOAD:
                require(stop.drops == aboard, "a driver drops a load that is not aboard")
                require(stop.relay or stop.node == loads.delivery[aboard], "a load is delivered to the wrong place")
                rides[aboard, began], aboard, count = relay, NO_LOAD, count + 1
            if stop.takes != NO_LOAD:
                require(aboard == NO_LOAD, "a truck carries two loads at once")
                require(stop.relay or stop.node == loads.pickup[stop.takes], "a load is collected at the wrong place")
                aboard, began = stop.takes, relay
        require(aboard == NO_LOAD, "a driver takes a load home")
    for load in range(len(loads)):
        relay = DIRECT
        while True:
            require((load, relay) in rides, "a load is not collected at its pickup, or where it was left")
            relay, count = rides.pop((load, relay)), count - 1
            if relay == DIRECT:
                break
    require(count == 0, "a load is carried twice")
