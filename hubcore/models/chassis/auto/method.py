"""The default method. Scenarios that share no fleet are searched apart, two at a time, and their results added."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hubcore.models.chassis.auto.search import Search
from hubcore.models.chassis.auto.time_space import build_flows
from hubcore.models.chassis.case import LOADED, NEVER, RAIL, ROAD, Case, Plan, Scenario
from hubcore.models.chassis.schedule import leaving_days, trucks_only
from hubcore.models.chassis.trains import check_train_count, refuse_cycle, trains_taken
from hubcore.solving.control import OPTIMAL_GAP, Control, Stopped
from hubcore.solving.highs import solve_program

_THREADS = 2


def plain_bound(case: Case, scenario: Scenario) -> float:
    """Each order by its cheaper mode, a chassis for each of a day's arrivals, and a container for each empty."""
    orders, in_time = case.orders, leaving_days(case, scenario) >= 1
    prices = case.move_prices[LOADED][:, orders.origin, orders.destination]
    haulage = np.where(in_time, prices, np.inf).min(axis=0) @ orders.quantity
    fleet = [np.bincount(scenario.due, orders.quantity, 1).max(), case.floors.sum(axis=0).max()]
    return float(haulage + case.prices @ fleet)


def solve_auto(case: Case, control: Control[Plan]) -> None:
    check_train_count(case, control)
    if case.repeating and not _roads_suffice(case):
        return _solve_outright(case, control)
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
        standing.baseline = cost if case.network.practical else None
        if _fits(part, plan):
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
    return None


def _fits(case: Case, plan: Plan) -> bool:
    return all(trains_taken(case, *one) <= case.most_trains for one in zip(case.scenarios, plan, strict=True))


def _roads_suffice(case: Case) -> bool:
    """Whether a truck can stand in for every train, so that any rounding of a repeating plan can be balanced."""
    return all(((one.transit[ROAD] < NEVER) | (one.transit[RAIL] >= NEVER)).all() for one in case.scenarios)


def _solve_outright(case: Case, control: Control[Plan]) -> None:
    plan, cost = trucks_only(case)
    if _fits(case, plan):
        control.offer(plan, cost)
    control.prove(sum(one.probability * plain_bound(case, one) for one in case.scenarios))
    flows = build_flows(case)
    outcome = solve_program(
        flows.whole_program,
        control,
        on_solution=lambda values: control.offer(*flows.read(values)),
        on_bound=control.prove,
        gap=0.5 * (case.settings.target_gap or OPTIMAL_GAP),
    )
    if outcome.infeasible and control.plan is None:
        refuse_cycle(case)
