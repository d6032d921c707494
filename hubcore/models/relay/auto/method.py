"""The method `auto`, and the two side searches that every method needs: the baseline, and why no plan exists."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from hubcore.errors import Infeasible
from hubcore.models.relay.auto.branch_and_bound import search
from hubcore.models.relay.auto.legs import Legs, legs_of
from hubcore.models.relay.auto.local_search import Improver
from hubcore.models.relay.case import DIRECT, Baseline, Case, Plan, Tours
from hubcore.models.relay.evaluate import tour_lengths
from hubcore.results import units
from hubcore.solving.control import Control, Stopped

_SIDE_SECONDS = 2.0
_CLOSE = 0.002


def solve_auto(case: Case, control: Control[Plan]) -> None:
    """A first plan comes before the baseline's search, and gets its baseline afterwards."""
    legs, baseline = legs_of(case, case.settings.max_tour), Baseline(None)
    improver = Improver(legs, control, lambda tours: Plan(tours, baseline))
    if legs.counts[1]:
        baseline = without_relays(case, control)
        if control.plan is not None:
            control.offer(Plan(control.plan.tours, baseline), control.objective)
        if baseline.tours is not None and (lengths := tour_lengths(case, baseline.tours)).max() <= legs.limit:
            control.offer(Plan(baseline.tours, baseline), lengths.sum())
    if search(improver):
        refuse(case, control)


def without_relays(case: Case, control: Control[Any]) -> Baseline:
    """The same question with no relays. Relays may be all that meets the longest tour allowed: then that is lifted."""
    for max_tour in dict.fromkeys([case.settings.max_tour, None]):
        with control.side(min(_SIDE_SECONDS, control.remaining / 5)).watching() as side, suppress(Stopped):
            search(Improver(legs_of(case, max_tour).without_relays(), side))
        if side.plan is not None:
            notes = []
            if max_tour != case.settings.max_tour:
                notes.append(
                    "No plan without relays was found within the longest tour allowed, so that one exceeds it."
                )
            if not side.proven:
                notes.append("The plan without relays is the best found in a short search, and is not proven the best.")
            return Baseline(side.plan, tuple(notes))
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
    road, loads, depots, relays = case.network.road, case.loads, case.depots.nodes, case.relays.nodes
    by_relay = np.isfinite(road[np.ix_(loads.pickup, relays)] + road[np.ix_(relays, loads.delivery)].T).any(axis=1)
    carried = np.isfinite(road[loads.pickup, loads.delivery]) | (by_relay & (case.settings.relays > 0))
    ends = np.isfinite([road[np.ix_(depots, loads.pickup)], road[np.ix_(loads.delivery, depots)].T]).any(axis=1)
    remedy = 'Add road links, or set unlisted_road to "shortest_path" or "estimate".'
    if stranded := [loads.names[load] for load in np.flatnonzero(~(carried & ends.all(axis=0)))]:
        return f"The listed roads give no tour that carries {units.listing(stranded)}. {remedy}"
    more = case.settings.model_copy(update={"depots": len(depots), "relays": len(relays)})
    every_site = legs_of(replace(case, settings=more), None)
    if (tours := _any_plan(every_site, control, _SIDE_SECONDS)) is not None:
        needed = (
            len({*tours.depot, *depots[case.depots.forced]}),
            len({*tours.relay, *relays[case.relays.forced]} - {DIRECT}),
        )
        remedy = f"Set depots to {needed[0]} and relays to {needed[1]}, which works, or add road links."
    return f"On the listed roads, so few depots and relays cannot bring every driver home. {remedy}"
