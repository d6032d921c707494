"""The dissertation's integer programs, CECM and CECMTT, with its letters and the numbers of its equations.

X is empty containers, Y loaded containers and H bare chassis on a trip; IE and IC are closing stocks; Z is a run of
train k. A trip is (i, j, s, t, k): from i on day s to j on day t, by road if k is 0, and else by rail or on train k.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pulp
from pulp import lpSum

from hubcore.models.chassis.case import CHASSIS, EMPTY, LOADED, RAIL, ROAD, Case, Plan, Run, Scenario
from hubcore.models.chassis.schedule import Dispatch, complete, moves_of, split_into_trains, trips
from hubcore.models.chassis.trains import check_train_count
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


class Variables:
    """One scenario's variables. `hired` are the rentals, by kind, terminal and day."""

    def __init__(self, problem: pulp.LpProblem, case: Case, number: int, control: Control[Any]) -> None:
        def whole(letter: str, *indices: int, most: int | None = None) -> Any:
            control.check()
            return problem.add_variable("_".join(map(str, (letter, number, *indices))), 0, most, pulp.LpInteger)

        self.scenario = scenario = case.scenarios[number]
        self.trains = range(1, 1 + (case.settings.train_count if case.tracked else 1))
        self.X = {trip: whole("X", *trip) for trip in self._trips(case)}
        self.H = {trip: whole("H", *trip) for trip in self.X if not trip.k}
        self.Y = {}
        for order, (i, j, t) in enumerate(zip(case.orders.origin, case.orders.destination, scenario.due, strict=True)):
            for k in (0, *self.trains):
                if (s := t - scenario.transit[RAIL if k else ROAD, i, j]) >= 1:
                    self.Y[order, Trip(int(i), int(j), int(s), int(t), k)] = whole("Y", order, k)
        places = list(product(range(case.size), range(case.days + 1)))
        self.IE = {place: whole("IE", *place) for place in places}
        self.IC = {place: whole("IC", *place) for place in places}
        renting = [(kind, j, t) for kind in (CHASSIS, EMPTY) for j, t in places if t and case.given is not None]
        self.hired = {key: whole("R", *key) for key in renting}
        self.Z = {}
        if case.tracked:
            waits = [Trip(j, j, t, t, k) for j, t in places for k in self.trains]
            self.Z = {trip: whole("Z", *trip, most=1) for trip in [*waits, *(trip for trip in self.X if trip.k)]}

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
    rates, rents, (chassis_price, container_price) = case.rates, case.rents, case.prices.tolist()
    terms = [chassis_price * v.IC[j, 0] + container_price * v.IE[j, 0] for j in range(case.size)]
    for cargo, _, trip, amount in v.cargoes():
        terms.append(float(rates[cargo, trip.mode] * case.distance[trip.mode, trip.i, trip.j]) * amount)
    for trip, runs in v.Z.items():
        if trip.i != trip.j:
            terms.append(float(case.settings.train_rate * case.distance[RAIL, trip.i, trip.j]) * runs)
    return lpSum([*terms, *(float(rents[kind, t]) * amount for (kind, _, t), amount in v.hired.items())])


def _inventory(case: Case, v: Variables, kind: int, leaving: Terms, arriving: Terms) -> Iterator[Any]:
    stock = v.IC if kind == CHASSIS else v.IE
    for j, t in product(range(case.size), range(1, case.days + 1)):
        morning = stock[j, t - 1] + v.hired.get((kind, j, t), 0)
        yield morning + lpSum(arriving[j, t]) - lpSum(leaving[j, t]) == stock[j, t]
        yield lpSum(leaving[j, t]) <= morning


def empty_inventory(case: Case, v: Variables) -> Iterator[Any]:
    """(5.2) and (5.6): empties balance, and those that leave were in stock the evening before."""
    leaving: Terms = defaultdict(list)
    arriving: Terms = defaultdict(list)
    for trip, amount in v.X.items():
        leaving[trip.i, trip.s].append(amount)
        arriving[trip.j, trip.t].append(amount)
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
        yield lpSum(amounts) <= case.settings.train_capacity * trains


def train_flow(case: Case, v: Variables) -> Iterator[Any]:
    """(5.15) to (5.17): a train starts at one terminal, and each day waits or leaves where it was the day before."""
    if not case.tracked:
        return
    leaving, arriving = defaultdict(list), defaultdict(list)
    for trip, runs in v.Z.items():
        leaving[trip.k, trip.i, trip.s].append(runs)
        arriving[trip.k, trip.j, trip.t].append(runs)
    for k in v.trains:
        yield lpSum(v.Z[Trip(i, i, 0, 0, k)] for i in range(case.size)) == 1
        for i, s in product(range(case.size), range(1, case.days + 1)):
            yield lpSum(leaving[k, i, s]) == lpSum(arriving[k, i, s - 1])


def starting_stock(case: Case, v: Variables, first: Variables) -> Iterator[Any]:
    """Not in the dissertation: day 0 has the given stock, or the same in every scenario."""
    for j in range(case.size):
        for kind, own, shared in ((CHASSIS, v.IC, first.IC), (EMPTY, v.IE, first.IE)):
            if case.given is not None:
                yield own[j, 0] == int(case.given[kind, j])
            elif case.shared and v is not first:
                yield own[j, 0] - shared[j, 0] == 0


def _dispatch(case: Case, scenario: Scenario, v: Variables, value: Value) -> Dispatch:
    totals: defaultdict[tuple[int, ...], int] = defaultdict(int)
    for cargo, order, trip, amount in v.cargoes():
        totals[cargo, trip.mode, trip.i, trip.j, trip.s, order] += round(value(amount))
    moves = moves_of(np.array([(*key, total) for key, total in totals.items()], np.int64).reshape(-1, 7).T)
    runs = [Run(trip.i, trip.j, trip.s) for trip, made in v.Z.items() if trip.i != trip.j and value(made) > 0.5]
    return moves, split_into_trains(case, scenario, runs, moves)


def formulate(case: Case, control: Control[Any]) -> Formulation[Plan]:
    services = case.settings.train_count if case.tracked else 1
    refuse_if_too_large(30.0 * (1 + services) * case.size**2 * case.days * len(case.scenarios), "mip")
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
    solve_formulation(formulate(case, control), control, gap=0.9 * (case.settings.target_gap or OPTIMAL_GAP))
