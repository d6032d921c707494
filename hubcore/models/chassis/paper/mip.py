"""The dissertation's integer programs, CECM and CECMTT, with its letters and the numbers of its equations.

X is empty containers, Y loaded containers and H bare chassis on a trip; IE and IC are closing stocks; Z is a run of
train k. A trip is (i, j, s, t, k): from i on day s to j on day t, by road if k is 0, and else by rail or on train k.

Repeating days are not in the dissertation. With them, t may lie past the last day, and falls on the same day of the
next cycle. Trains are then counted and not numbered, since one may take over another's round.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pulp
from pulp import lpSum

from hubcore.models.chassis.case import CHASSIS, EMPTY, LOADED, RAIL, ROAD, Case, Plan, Run, Scenario
from hubcore.models.chassis.schedule import Dispatch, complete, leaving_days, moves_of, split_into_trains, trips
from hubcore.models.chassis.trains import check_train_count, refuse_cycle
from hubcore.solving.control import OPTIMAL_GAP, Control
from hubcore.solving.formulation import Formulation, Value, refuse_if_too_large, solve_formulation

Terms = defaultdict[tuple[int, ...], list[Any]]


class Trip(NamedTuple):
    i: int
    j: int
    s: int
    t: int
    k: int

    @property
    def mode(self) -> int:
        return RAIL if self.k else ROAD


def _numbered(case: Case) -> bool:
    return case.tracked and not case.repeating and case.settings.train_count is not None


def _services(case: Case) -> int:
    return int(case.most_trains) if _numbered(case) else 1


class Variables:
    """One scenario's variables. `hired` are the rentals, by kind, terminal and day, and `fleet` the units owned."""

    def __init__(self, problem: pulp.LpProblem, case: Case, number: int, control: Control[Any]) -> None:
        def whole(letter: str, *indices: int, most: int | None = None) -> Any:
            control.check()
            return problem.add_variable("_".join(map(str, (letter, number, *indices))), 0, most, pulp.LpInteger)

        self.scenario = scenario = case.scenarios[number]
        self.trains = range(1, 1 + _services(case))
        self.X = {trip: whole("X", *trip) for trip in self._trips(case)}
        self.H = {trip: whole("H", *trip) for trip in self.X if not trip.k}
        self.Y = {}
        leaves = leaving_days(case, scenario)
        for order, (i, j) in enumerate(zip(case.orders.origin.tolist(), case.orders.destination.tolist(), strict=True)):
            for k in (0, *self.trains):
                mode = RAIL if k else ROAD
                if (s := int(leaves[mode, order])) >= 1:
                    self.Y[order, Trip(i, j, s, s + int(scenario.transit[mode, i, j]), k)] = whole("Y", order, k)
        places = list(product(range(case.size), range(case.days + 1)))
        self.IE = {place: whole("IE", *place) for place in places}
        self.IC = {place: whole("IC", *place) for place in places}
        days = () if case.given is None else (1,) if case.repeating else range(1, case.days + 1)
        self.hired = {key: whole("R", *key) for key in product((CHASSIS, EMPTY), range(case.size), days)}
        self.fleet = {
            (kind, j): whole("F", kind, j) if case.repeating else stock[j, 0]
            for kind, stock in ((CHASSIS, self.IC), (EMPTY, self.IE))
            for j in range(case.size)
        }
        self.Z = {}
        if case.tracked:
            waits = [Trip(j, j, t, t, k) for j, t in places for k in self.trains if t or not case.repeating]
            most = 1 if _numbered(case) else None
            self.Z = {trip: whole("Z", *trip, most=most) for trip in [*waits, *(trip for trip in self.X if trip.k)]}

    def _trips(self, case: Case) -> Iterator[Trip]:
        for mode, services in ((ROAD, [0]), (RAIL, self.trains)):
            for (i, j, s), k in product(trips(case, self.scenario, mode).T.tolist(), services):
                yield Trip(i, j, s, s + int(self.scenario.transit[mode, i, j]), k)

    def cargoes(self) -> Iterator[tuple[int, int, Trip, Any]]:
        """Every move's cargo, order, trip and variable."""
        yield from ((CHASSIS, -1, trip, amount) for trip, amount in self.H.items())
        yield from ((EMPTY, -1, trip, amount) for trip, amount in self.X.items())
        yield from ((LOADED, order, trip, amount) for (order, trip), amount in self.Y.items())


def cost(case: Case, v: Variables) -> Any:
    """(5.1) and (5.23), with rentals. Every run of a train is charged, not only the empty ones of (5.20)."""
    prices, rents = case.prices.tolist(), case.rents
    terms = [prices[kind] * owned for (kind, _), owned in v.fleet.items()]
    for cargo, _, trip, amount in v.cargoes():
        terms.append(float(case.move_prices[cargo, trip.mode, trip.i, trip.j]) * amount)
    for trip, runs in v.Z.items():
        if trip.i != trip.j:
            terms.append(float(case.settings.train_rate * case.distance[RAIL, trip.i, trip.j]) * runs)
    return lpSum([*terms, *(float(rents[kind, t]) * amount for (kind, _, t), amount in v.hired.items())])


def _inventory(case: Case, v: Variables, kind: int, leaving: Terms, arriving: Terms) -> Iterator[Any]:
    stock = v.IC if kind == CHASSIS else v.IE
    if case.repeating:
        yield from _close_cycle(case, v, kind, leaving, arriving)
        leaving, arriving = _folded(case, leaving), _folded(case, arriving)
    for j, t in product(range(case.size), range(1, case.days + 1)):
        morning = stock[j, t - 1] + (0 if case.repeating else v.hired.get((kind, j, t), 0))
        yield morning + lpSum(arriving[j, t]) - lpSum(leaving[j, t]) == stock[j, t]
        yield lpSum(leaving[j, t]) <= morning


def _folded(case: Case, terms: Terms) -> Terms:
    folded: Terms = defaultdict(list)
    for (j, t), amounts in terms.items():
        folded[j, case.day_of(t)] += amounts
    return folded


def _close_cycle(case: Case, v: Variables, kind: int, leaving: Terms, arriving: Terms) -> Iterator[Any]:
    """Stocks end as they began, and the fleet is the stock of day 0 with the units that are then under way."""
    stock, under_way = v.IC if kind == CHASSIS else v.IE, defaultdict(list)
    for sign, terms in ((-1, leaving), (1, arriving)):
        for (j, t), amounts in terms.items():
            under_way[j].append(sign * ((t - 1) // case.days) * lpSum(amounts))
    for j in range(case.size):
        yield stock[j, case.days] - stock[j, 0] == 0
        yield stock[j, 0] + lpSum(under_way[j]) == v.fleet[kind, j] + v.hired.get((kind, j, 1), 0)


def empty_inventory(case: Case, v: Variables) -> Iterator[Any]:
    """(5.2) and (5.6): empties balance, and those that leave were in stock the evening before."""
    leaving: Terms = defaultdict(list)
    arriving: Terms = defaultdict(list)
    for trip, amount in v.X.items():
        leaving[trip.i, trip.s].append(amount)
        arriving[trip.j, trip.t].append(amount)
    if case.repeating and (kept := case.settings.chassis_return_days):
        for (_, trip), amount in v.Y.items():
            leaving[trip.i, trip.s].append(amount)
            arriving[trip.j, trip.t + kept].append(amount)
    return _inventory(case, v, EMPTY, leaving, arriving)


def chassis_inventory(case: Case, v: Variables) -> Iterator[Any]:
    """(5.5) and (5.7), likewise. A chassis that takes a load off a train may come back."""
    leaving: Terms = defaultdict(list)
    arriving: Terms = defaultdict(list)
    for cargo, _, trip, amount in v.cargoes():
        if not trip.k:
            leaving[trip.i, trip.s].append(amount)
            arriving[trip.j, trip.t].append(amount)
        elif cargo == LOADED:
            leaving[trip.j, trip.t].append(amount)
            if case.settings.chassis_return_days:
                arriving[trip.j, trip.t + case.settings.chassis_return_days].append(amount)
    return _inventory(case, v, CHASSIS, leaving, arriving)


def demand(case: Case, v: Variables) -> Iterator[Any]:
    """(5.3) and (5.4), the second for each order."""
    for j, t in np.argwhere(case.floors > 0).tolist():
        yield v.IE[j, t] >= int(case.floors[j, t])
    parts = defaultdict(list)
    for (order, _), amount in v.Y.items():
        parts[order].append(amount)
    for order, quantity in enumerate(case.orders.quantity.tolist()):
        yield lpSum(parts[order]) == quantity


def rail_capacity(case: Case, v: Variables) -> Iterator[Any]:
    """(5.13) for each day, or (5.18) for each run of a tracked train."""
    aboard = defaultdict(list)
    for _, _, trip, amount in v.cargoes():
        if trip.k:
            aboard[trip if case.tracked else trip.s].append(amount)
    for key, amounts in aboard.items():
        trains = v.Z[key] if isinstance(key, Trip) else case.settings.train_count
        if trains is not None:
            yield lpSum(amounts) <= case.settings.train_capacity * trains


def train_flow(case: Case, v: Variables) -> Iterator[Any]:
    """(5.15) to (5.17): a train starts at one terminal, and each day waits or leaves where it was the day before."""
    if not case.tracked or not (case.repeating or _numbered(case)):
        return
    leaving, arriving = defaultdict(list), defaultdict(list)
    for trip, runs in v.Z.items():
        leaving[trip.k, trip.i, trip.s].append(runs)
        arriving[trip.k, trip.j, case.day_of(trip.t)].append(runs)
    for k in v.trains:
        if not case.repeating:
            yield lpSum(v.Z[Trip(i, i, 0, 0, k)] for i in range(case.size)) == 1
        elif case.settings.train_count is not None:
            yield lpSum(trip.t // case.days * runs for trip, runs in v.Z.items()) <= case.settings.train_count
        for i, s in product(range(case.size), range(1, case.days + 1)):
            yield lpSum(leaving[k, i, s]) == lpSum(arriving[k, i, case.day_of(s - 1)])


def starting_stock(case: Case, v: Variables, first: Variables) -> Iterator[Any]:
    """Not in the dissertation: day 0 has the given stock, or the same in every scenario."""
    if case.given is not None:
        pools = case.pools if case.repeating else np.arange(case.size)
        for kind, pool in product((CHASSIS, EMPTY), np.unique(pools)):
            members = np.flatnonzero(pools == pool).tolist()
            yield lpSum(v.fleet[kind, j] for j in members) == int(case.given[kind, members].sum())
    elif case.shared and v is not first:
        yield from (owned - first.fleet[key] == 0 for key, owned in v.fleet.items())


def _dispatch(case: Case, scenario: Scenario, v: Variables, value: Value) -> Dispatch:
    totals: defaultdict[tuple[int, ...], int] = defaultdict(int)
    for cargo, order, trip, amount in v.cargoes():
        totals[cargo, trip.mode, trip.i, trip.j, trip.s, order] += round(value(amount))
    moves = moves_of(np.array([(*key, total) for key, total in totals.items()], np.int64).reshape(-1, 7).T)
    runs = [Run(*trip[:3]) for trip, made in v.Z.items() if trip.i != trip.j for _ in range(round(value(made)))]
    return moves, split_into_trains(case, scenario, runs, moves)


def formulate(case: Case, control: Control[Any]) -> Formulation[Plan]:
    refuse_if_too_large(30.0 * (1 + _services(case)) * case.size**2 * case.days * len(case.scenarios), "mip")
    problem = pulp.LpProblem("chassis", pulp.LpMinimize)
    scenarios = [Variables(problem, case, number, control) for number in range(len(case.scenarios))]
    problem += lpSum(v.scenario.probability * cost(case, v) for v in scenarios)
    for v in scenarios:
        families = [
            family(case, v) for family in (empty_inventory, chassis_inventory, demand, rail_capacity, train_flow)
        ]
        for family in (*families, starting_stock(case, v, scenarios[0])):
            for constraint in family:
                control.check()
                problem += constraint
    return Formulation(
        problem, lambda value: complete(case, [_dispatch(case, v.scenario, v, value) for v in scenarios])
    )


def solve_mip(case: Case, control: Control[Plan]) -> None:
    check_train_count(case, control)
    gap = 0.9 * (case.settings.target_gap or OPTIMAL_GAP)
    if solve_formulation(formulate(case, control), control, gap=gap).infeasible and case.repeating:
        refuse_cycle(case)
