"""The searches that every method needs beside its own: the baselines, and why no plan exists."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from hubcore.errors import Infeasible
from hubcore.models.relay.auto.backhauls import with_backhauls
from hubcore.models.relay.auto.branch_and_bound import search
from hubcore.models.relay.auto.legs import Legs, legs_of
from hubcore.models.relay.auto.local_search import Improver
from hubcore.models.relay.case import Case, stranded
from hubcore.models.relay.evaluate import tour_lengths
from hubcore.models.relay.plan import DIRECT, Baseline, Tours
from hubcore.results import units
from hubcore.solving.control import Control, Stopped

_SIDE_SECONDS = 2.0
_CLOSE = 0.002
_LIFTED = "No plan without relays was found within the longest tour allowed, so that one exceeds it."
_UNPROVEN = "The plan without relays is the best found in a short search, and is not proven the best."
_BACKHAULS = (
    "With a load back, there are no relays and as many depots, and a driver may haul two loads in turn if that keeps "
    "within the longest tour allowed. That plan is the best found in a short search, and is not proven the best."
)


def without_relays(case: Case, control: Control[Any]) -> Baseline:
    """The same question with no relays. Relays may be all that meets the longest tour allowed: then that is lifted."""
    for max_tour in dict.fromkeys([case.settings.max_tour, None]):
        with control.side(min(_SIDE_SECONDS, control.remaining / 5)).watching() as side, suppress(Stopped):
            search(Improver(legs_of(case, max_tour).without_relays(), side))
        if side.plan is not None:
            notes = (_LIFTED,) * (max_tour != case.settings.max_tour) + (_UNPROVEN,) * (not side.proven)
            if not case.settings.backhauls:
                return Baseline(side.plan, notes, None, max_tour)
            with control.side(min(2 * _SIDE_SECONDS, control.remaining / 5)).watching() as second:
                return Baseline(
                    side.plan, (*notes, _BACKHAULS), with_backhauls(case, side.plan, max_tour, second), max_tour
                )
    return Baseline(None, ("No plan without relays was found on the listed roads, so there is none to compare with.",))


def _any_plan(legs: Legs, control: Control[Any], seconds: float) -> Tours | None:
    found = []

    def keep_and_stop(tours: Tours) -> NoReturn:
        found.append(tours)
        raise Stopped

    with control.side(seconds).watching() as side, suppress(Stopped):
        search(Improver(legs, side, keep_and_stop))
    return found[0] if found else None


def refuse(case: Case, control: Control[Any]) -> NoReturn:
    """Given that no plan exists, name the limit to blame and a value that would work."""
    max_tour, unit = case.settings.max_tour, case.network.options.distance_unit
    if max_tour is None or (unlimited := _any_plan(legs_of(case, None), control, _SIDE_SECONDS)) is None:
        raise Infeasible(_missing_roads(case, control))
    works = math.ceil(_tighten(case, control.side(_SIDE_SECONDS), unlimited, max_tour))
    raise Infeasible(
        f"No plan keeps every tour within {max_tour:,g} {unit}. "
        f"Raise the longest tour allowed to {works:,} {unit}, which works, or allow more sites."
    )


def _tighten(case: Case, control: Control[Any], tours: Tours, too_short: float) -> float:
    """A low limit on tours that some plan meets, by halving."""
    works = float(tour_lengths(case, tours).max())
    while works - too_short > _CLOSE * works and not control.expired:
        middle = (too_short + works) / 2
        if (found := _any_plan(legs_of(case, middle), control, control.remaining / 3)) is None:
            too_short = middle
        else:
            works = float(tour_lengths(case, found).max())
    return works


def _missing_roads(case: Case, control: Control[Any]) -> str:
    loads, depots, relays = case.loads, case.depots.nodes, case.relays.nodes
    remedy = 'Add road links, or set unlisted_road to "shortest_path" or "estimate".'
    if names := [loads.names[load] for load in np.flatnonzero(stranded(case))]:
        return f"The listed roads give no tour that carries {units.listing(names)}. {remedy}"
    more = case.settings.model_copy(update={"depots": len(depots), "relays": len(relays)})
    every_site = legs_of(replace(case, settings=more), None)
    if (tours := _any_plan(every_site, control, _SIDE_SECONDS)) is not None:
        needed = (
            len({*tours.depot, *depots[case.depots.forced]}),
            len({*tours.relay, *relays[case.relays.forced]} - {DIRECT}),
        )
        remedy = f"Set depots to {needed[0]} and relays to {needed[1]}, which works, or add road links."
    roads = "On the listed roads" if case.network.unlisted("road") != "routed" else "With water between the loads"
    return f"{roads}, so few depots and relays cannot bring every driver home. {remedy}"
