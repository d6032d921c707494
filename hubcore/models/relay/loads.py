"""The loads to plan: the network's own, or one on each of the heaviest lanes."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from hubcore.arrays import Bools, Ints, within
from hubcore.errors import InputError, Problem
from hubcore.models.common.handed_lanes import handed_lanes
from hubcore.models.relay.settings import MAX_LOADS, RelaySettings
from hubcore.network.checks.findings import counted
from hubcore.network.network import Network
from hubcore.results import units


@dataclass(frozen=True)
class Loads:
    """Ends are node positions. `notes` say how the loads were derived, if they were, and which were left out."""

    names: tuple[str, ...]
    pickup: Ints
    delivery: Ints
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.names)

    def without(self, left_out: Bools, reason: str) -> "Loads":
        if not left_out.any():
            return self
        names = np.array(self.names, object)
        note = f"Left out of plan and baseline alike, {reason}: {units.listing(names[left_out])}."
        return Loads(tuple(names[~left_out]), self.pickup[~left_out], self.delivery[~left_out], (*self.notes, note))


def loads_of(network: Network, settings: RelaySettings) -> Loads:
    """At the demand level."""
    if settings.lanes or not network.has("loads"):
        loads = _heaviest_lanes(network, settings)
    else:
        loads = _listed_loads(network)
        if not settings.local_loads:
            loads = loads.without(loads.pickup == loads.delivery, "since a load from a place to itself is no tour")
    return _scaled(loads, settings.demand_scale)


def _listed_loads(network: Network) -> Loads:
    table = network.table("loads")
    given = set(table["id"])
    spare = (name for name in _numbered(2 * len(table)) if name not in given)
    names = tuple(name or next(spare) for name in table["id"])
    return Loads(names, network.positions(table["pickup"]), network.positions(table["delivery"]))


def _heaviest_lanes(network: Network, settings: RelaySettings) -> Loads:
    lanes, options = handed_lanes(network, settings) if settings.lanes else network.lanes, network.options
    haul = network.road[lanes.origin, lanes.destination]
    usable = (lanes.origin != lanes.destination) & np.isfinite(haul)
    if not usable.any() and settings.lanes:
        raise InputError(Problem("No lane handed over runs by road between two places.", "Clear the lanes."))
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
    source = (
        "There is no loads table, so" if not settings.lanes else f"Of the {counted(len(lanes), 'lane')} handed over,"
    )
    note = f"{source} one truckload is planned on {which} {length} ({share} of all volume)."
    return Loads(_numbered(len(taken)), lanes.origin[taken], lanes.destination[taken], (note,))


def _scaled(loads: Loads, scale: float) -> Loads:
    """Twice the demand is each load twice, and half is every other one. The running total is rounded up."""
    copies = np.diff(np.ceil(scale * np.arange(len(loads) + 1) * (1 - 1e-12))).astype(np.int64)
    if copies.sum() > MAX_LOADS:
        remedy = f"Plan at most {MAX_LOADS:,} loads at a time" + (", or lower the demand level." if scale > 1 else ".")
        raise InputError(Problem(f"{copies.sum():,} loads are too many.", remedy))
    if (copies == 1).all():
        return loads
    rows, names, seen, given = np.arange(len(loads)).repeat(copies), [], Counter[str](), set(loads.names)
    for name in (loads.names[row] for row in rows):
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in given:
            seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    how = "repeating them" if scale > 1 else "leaving some out"
    note = f"The demand level, {scale:g}, turns {counted(len(loads), 'load')} into {len(rows):,}, by {how} evenly."
    ends = loads.pickup[rows], loads.delivery[rows]
    return replace(loads, names=tuple(names), pickup=ends[0], delivery=ends[1], notes=(*loads.notes, note))


def _numbered(count: int) -> tuple[str, ...]:
    return tuple(f"L{number + 1}" for number in range(count))
