"""The forms of a plan: this model's tours, and routes of any shape, which baselines and one published method need."""

from dataclasses import dataclass
from typing import NamedTuple

from hubcore.arrays import Ints
from hubcore.models.relay.loads import Loads

DIRECT = -1
NO_LOAD = -1


@dataclass(frozen=True)
class Tours:
    """Driver k leaves node `depot[k]`, collects load k, and delivers load `delivers[k]`.

    The two loads are swapped at node `relay[k]`, which is `DIRECT` for a driver who keeps the load.
    """

    depot: Ints
    relay: Ints
    delivers: Ints


class Stop(NamedTuple):
    """At a customer, a driver takes a load or drops one. At a `relay`, the driver may do both."""

    node: int
    drops: int = NO_LOAD
    takes: int = NO_LOAD
    relay: bool = False


class Route(NamedTuple):
    """From the depot, through the stops, and home."""

    depot: int
    stops: tuple[Stop, ...]


Routes = tuple[Route, ...]


@dataclass(frozen=True)
class Baseline:
    """The best plans found without relays, if any: one load to a tour, and up to two. Both meet this `max_tour`."""

    tours: Tours | None
    notes: tuple[str, ...] = ()
    backhauls: Routes | None = None
    max_tour: float | None = None


@dataclass(frozen=True)
class Plan:
    tours: Tours | Routes
    baseline: Baseline
    notes: tuple[str, ...] = ()


def hauls(loads: Loads, *numbers: int) -> tuple[Stop, ...]:
    """These loads one after another, each straight to its delivery."""
    ends = ((Stop(int(loads.pickup[k]), takes=k), Stop(int(loads.delivery[k]), drops=k)) for k in numbers)
    return sum(ends, ())


def routes_of(loads: Loads, tours: Tours | Routes) -> Routes:
    if not isinstance(tours, Tours):
        return tours
    routes = []
    for first, (depot, relay, second) in enumerate(zip(tours.depot, tours.relay, tours.delivers.tolist(), strict=True)):
        swap = () if relay == DIRECT else (Stop(int(relay), first, second, relay=True),)
        routes.append(Route(int(depot), (hauls(loads, first)[0], *swap, hauls(loads, second)[1])))
    return tuple(routes)
