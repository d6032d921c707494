"""The loads and the sites that may open, and the form of a plan."""

from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Ints, within
from hubcore.errors import Infeasible, InputError, Problem
from hubcore.models.common.sites import Candidates, candidates
from hubcore.models.relay.settings import MAX_LOADS, RelaySettings
from hubcore.network.network import Network
from hubcore.results import units

DIRECT = -1
MAX_LOAD_SITES = 1_000_000


@dataclass(frozen=True)
class Loads:
    """Ends are node positions. `notes` say how the loads were derived, if they were."""

    names: tuple[str, ...]
    pickup: Ints
    delivery: Ints
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True)
class Case:
    network: Network
    settings: RelaySettings
    loads: Loads
    depots: Candidates
    relays: Candidates


@dataclass(frozen=True)
class Tours:
    """Driver k leaves node `depot[k]`, collects load k, and delivers load `delivers[k]`.

    The two loads are swapped at node `relay[k]`, which is `DIRECT` for a driver who keeps the load.
    """

    depot: Ints
    relay: Ints
    delivers: Ints


@dataclass(frozen=True)
class Baseline:
    """The best plan found without relays, if any, and what a reader must know about it."""

    tours: Tours | None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Plan:
    tours: Tours
    baseline: Baseline
    notes: tuple[str, ...] = ()


def prepare(network: Network, settings: RelaySettings) -> Case:
    loads = loads_of(network, settings)
    depots = candidates(network, settings.force_depots, settings.forbid, settings.only_forced)
    relays = candidates(network, settings.force_relays, settings.forbid, settings.only_forced)
    depots.check_count(settings.depots, "the number of depots", exactly=False)
    relays.check_count(settings.relays, "the number of relay points", exactly=False)
    if not len(depots):
        remedy = "Name one in force_depots." if settings.only_forced else "Mark a node as a candidate, or forbid fewer."
        raise Infeasible(f"Every driver needs a depot, but no site may be one. {remedy}")
    if len(loads) > MAX_LOADS or len(loads) * max(len(depots), len(relays)) > MAX_LOAD_SITES:
        message = f"{len(loads):,} loads on {len(depots):,} candidate sites are too many."
        remedy = (
            f"Plan at most {MAX_LOADS:,} loads at a time, and keep loads × candidates within {MAX_LOAD_SITES:,}: "
            "mark fewer candidates, or aggregate to zones."
        )
        raise InputError(Problem(message, remedy))
    return Case(network, settings, loads, depots, relays)


def loads_of(network: Network, settings: RelaySettings) -> Loads:
    return _listed_loads(network) if network.has("loads") else _heaviest_lanes(network, settings)


def _listed_loads(network: Network) -> Loads:
    table = network.table("loads")
    given = set(table["id"])
    spare = (name for name in _numbered(2 * len(table)) if name not in given)
    names = tuple(name or next(spare) for name in table["id"])
    return Loads(names, network.positions(table["pickup"]), network.positions(table["delivery"]))


def _heaviest_lanes(network: Network, settings: RelaySettings) -> Loads:
    lanes, options = network.lanes, network.options
    haul = network.road[lanes.origin, lanes.destination]
    usable = (lanes.origin != lanes.destination) & np.isfinite(haul)
    if not usable.any():
        remedy = "Add a loads table with pickup and delivery, or flows between two nodes that a road joins."
        raise InputError(Problem("This network has no loads, and no flows to take them from.", remedy, file="loads"))
    shortest = units.DISTANCE.write(settings.min_haul, options)
    eligible = np.flatnonzero(usable & within(settings.min_haul, haul))
    if not len(eligible):
        remedy = f"Lower the shortest haul to {np.floor(haul[usable].max()):,.0f} {options.distance_unit} or less."
        raise InputError(Problem(f"No lane is as long as the shortest haul, {shortest}.", remedy))
    taken = eligible[np.argsort(-lanes.volume[eligible], kind="stable")[: settings.load_count]]
    which = "the heaviest lane" if len(taken) == 1 else f"each of the {len(taken):,} heaviest lanes"
    length = f"of {shortest} or more" if settings.min_haul else "between two places"
    share = units.percent(lanes.volume[taken].sum() / lanes.volume.sum())
    note = f"There is no loads table, so one truckload is planned on {which} {length} ({share} of all volume)."
    return Loads(_numbered(len(taken)), lanes.origin[taken], lanes.destination[taken], (note,))


def _numbered(count: int) -> tuple[str, ...]:
    return tuple(f"L{number + 1}" for number in range(count))
