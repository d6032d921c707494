"""The default method. Scenarios that share no fleet are searched apart, two at a time, and their results added."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hubcore.models.chassis.auto.search import Search
from hubcore.models.chassis.case import LOADED, RAIL, Case, Plan, Scenario
from hubcore.models.chassis.schedule import leaving_days, trucks_only
from hubcore.models.chassis.trains import check_train_count
from hubcore.solving.control import Control, Stopped

_THREADS = 2


def plain_bound(case: Case, scenario: Scenario) -> float:
    """Each order by its cheaper mode, a chassis for each of a day's arrivals, and a container for each empty."""
    orders, in_time = case.orders, leaving_days(case, scenario) >= 1
    distance = np.where(in_time, case.distance[:, orders.origin, orders.destination], 0)
    haulage = np.where(in_time, case.rates[LOADED, :, None] * distance, np.inf).min(axis=0) @ orders.quantity
    fleet = [np.bincount(scenario.due, orders.quantity, 1).max(), case.floors.sum(axis=0).max()]
    return float(haulage + case.prices @ fleet)


def solve_auto(case: Case, control: Control[Plan]) -> None:
    check_train_count(case, control)
    parts = [(1.0, case)]
    if not case.shared:
        parts = [(one.probability, replace(case, scenarios=(replace(one, probability=1.0),))) for one in case.scenarios]
    standings: list[Control[Plan]] = [control.side() for _ in parts]
    adding = threading.Lock()

    def add_up() -> None:
        with adding:
            plans, objectives, bounds = zip(*(standing.standing() for standing in standings), strict=True)
            if all(plans):
                expected = sum(weight * value for (weight, _), value in zip(parts, objectives, strict=True))
                control.offer(sum(plans, ()), expected)
            control.prove(sum(weight * bound for (weight, _), bound in zip(parts, bounds, strict=True)))

    for (_, part), standing in zip(parts, standings, strict=True):
        plan, cost = trucks_only(part)
        if not case.tracked or not any((schedule.moves.mode == RAIL).any() for schedule in plan):
            standing.offer(plan, cost)
        standing.prove(sum(one.probability * plain_bound(part, one) for one in part.scenarios))
    add_up()
    searches = [Search(part, standing, add_up) for (_, part), standing in zip(parts, standings, strict=True)]

    def close(search: Search, waiting: int) -> None:
        with suppress(Stopped):
            search.close(control.side(control.remaining * min(1.0, _THREADS / waiting)))

    with ThreadPoolExecutor(_THREADS) as pool:
        list(pool.map(lambda search: search.relax(control), searches))
        unproven = [search for search in searches if not search.done]
        list(pool.map(close, unproven, range(len(unproven), 0, -1)))
