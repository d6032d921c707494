"""Turn any set of moves into a whole plan: the least stock or rentals that allow them, and each train's runs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

import numpy as np
from numpy.typing import ArrayLike

from hubcore.arrays import Floats, Ints
from hubcore.models.chassis.case import (
    CHASSIS,
    EMPTY,
    LOADED,
    NEVER,
    RAIL,
    ROAD,
    Case,
    Moves,
    Plan,
    Run,
    Scenario,
    Schedule,
)
from hubcore.models.chassis.cycle import return_moves, rotations, settled

Itineraries = tuple[tuple[Run, ...], ...]
Dispatch = tuple[Moves, Itineraries]


def moves_of(*blocks: Iterable[ArrayLike]) -> Moves:
    """Join blocks whose columns broadcast, leaving out the rows that move nothing."""
    columns = [np.array(np.broadcast_arrays(*block), np.int64).reshape(len(Moves._fields), -1) for block in blocks]
    joined = np.concatenate(columns, axis=1)
    return Moves(*joined[:, joined[-1] > 0])


def unit_prices(case: Case, moves: Moves) -> Floats:
    return case.move_prices[moves.cargo, moves.mode, moves.origin, moves.destination]


def trips(case: Case, scenario: Scenario, mode: int) -> Ints:
    """Origins, destinations and days of leaving of all trips between two terminals that end in time."""
    days, transit = np.arange(case.days + 1), scenario.transit[mode][:, :, None]
    possible = (transit < NEVER if case.repeating else transit + days <= case.days) & (days > 0)
    return np.argwhere(possible & ~np.eye(case.size, dtype=bool)[:, :, None]).T


def leaving_days(case: Case, scenario: Scenario) -> Ints:
    """By mode and order, the day on which it must leave. Below 1, that mode is too slow."""
    transit = scenario.transit[:, case.orders.origin, case.orders.destination]
    return np.where(transit < NEVER, case.day_of(scenario.due - transit), 0)


def loaded_moves(case: Case, scenario: Scenario, by_rail: Ints) -> Moves:
    """These many of each order go by rail, and the rest by road."""
    orders, leaves = case.orders, leaving_days(case, scenario)
    return moves_of(
        *(
            (LOADED, mode, orders.origin, orders.destination, leaves[mode], np.arange(len(by_rail)), quantity)
            for mode, quantity in ((ROAD, orders.quantity - by_rail), (RAIL, by_rail))
        )
    )


def truck_first(case: Case, scenario: Scenario) -> Moves:
    """The loaded orders by road, but for those that only a train can bring in time."""
    return loaded_moves(case, scenario, case.orders.quantity * (leaving_days(case, scenario)[ROAD] < 1))


def balanced(case: Case, scenario: Scenario, moves: Moves) -> Moves:
    """These moves and, where the days repeat, those that bring back what they leave over."""
    if not case.repeating or not (returns := return_moves(case, scenario, moves)):
        return moves
    joined = np.array(moves_of(moves, np.array(returns).T))
    rows, row = np.unique(joined[:-1], axis=1, return_inverse=True)
    return moves_of([*rows, np.bincount(row.ravel(), joined[-1])])


def rail_loads(moves: Moves) -> Counter[Run]:
    loads: Counter[Run] = Counter()
    for origin, destination, day, quantity in zip(
        *(
            column[moves.mode == RAIL].tolist()
            for column in (moves.origin, moves.destination, moves.day, moves.quantity)
        ),
        strict=True,
    ):
        loads[Run(origin, destination, day)] += quantity
    return loads


def split_into_trains(case: Case, scenario: Scenario, runs: Sequence[Run], moves: Moves) -> Itineraries:
    """Give each run to a train that waits at its origin, or to a new one. No train begins or ends with an idle run."""
    loads, running, capacity = rail_loads(moves), Counter(runs), case.settings.train_capacity
    if case.repeating:
        rounds = []
        for own in rotations(case, scenario, runs):
            made = Counter(run._replace(day=case.day_of(run.day)) for run in own)
            if all((running[run] - count) * capacity >= loads[run] for run, count in made.items()):
                running -= made
            else:
                rounds.append(tuple(own))
        return tuple(rounds)
    trains: list[list[Run]] = []
    waiting: list[list[tuple[int, int]]] = [[] for _ in range(case.size)]
    for run in sorted(runs, key=lambda run: run.day):
        here = waiting[run.origin]
        if here and here[0][0] < run.day:
            train = heappop(here)[1]
        else:
            train = len(trains)
            trains.append([])
        trains[train].append(run)
        heappush(waiting[run.destination], (run.day + scenario.transit[RAIL, run.origin, run.destination], train))
    for own in trains:
        for end in (0, -1):
            while own and (running[own[end]] - 1) * capacity >= loads[own[end]]:
                running[own.pop(end)] -= 1
    return tuple(tuple(own) for own in trains if own)


def complete(case: Case, dispatches: Sequence[Dispatch]) -> tuple[Plan, float]:
    """The cheapest plan that makes these moves in each scenario, and its expected cost."""
    needs = [_needs(case, scenario, moves) for scenario, (moves, _) in zip(case.scenarios, dispatches, strict=True)]
    plan, expected = [], 0.0
    for scenario, (moves, itineraries), need in zip(case.scenarios, dispatches, needs, strict=True):
        stock = case.given
        if stock is None:
            stock = np.max(needs if case.shared else [need], axis=0)[:, :, -1]
        elif case.repeating:
            stock = settled(case, stock, need[:, :, -1])
        rented = np.diff(np.maximum(need - stock[:, :, None], 0), prepend=0)
        plan.append(Schedule(stock, rented, moves, itineraries))
        haulage = unit_prices(case, moves) @ moves.quantity
        running = sum(case.distance[RAIL, run.origin, run.destination] for runs in itineraries for run in runs)
        equipment = case.prices @ stock.sum(axis=1) + (case.rents * rented.sum(axis=1)).sum()
        expected += scenario.probability * (equipment + haulage + running * case.settings.train_rate)
    return tuple(plan), float(expected)


def stock_changes(case: Case, scenario: Scenario, moves: Moves) -> Sequence[tuple[int, Ints, Ints, Ints, bool]]:
    """What moves do to stock: (CHASSIS or EMPTY, which moves, at which terminals, on which days, whether it leaves).

    Where the days repeat, a change may fall after the last.
    """
    arrives = moves.day + scenario.transit[moves.mode, moves.origin, moves.destination]
    changes = []
    for kind, taken in ((CHASSIS, moves.mode == ROAD), (EMPTY, moves.cargo == EMPTY)):
        rows = np.flatnonzero(taken)
        changes.append((kind, rows, moves.origin[rows], moves.day[rows], True))
        changes.append((kind, rows, moves.destination[rows], arrives[rows], False))
    rows = np.flatnonzero((moves.cargo == LOADED) & (moves.mode == RAIL))
    changes.append((CHASSIS, rows, moves.destination[rows], arrives[rows], True))
    if away := case.settings.chassis_return_days:
        rows = rows if case.repeating else rows[arrives[rows] + away <= case.days]
        changes.append((CHASSIS, rows, moves.destination[rows], arrives[rows] + away, False))
        if case.repeating:
            rows = np.flatnonzero(moves.cargo == LOADED)
            changes.append((EMPTY, rows, moves.origin[rows], moves.day[rows], True))
            changes.append((EMPTY, rows, moves.destination[rows], arrives[rows] + away, False))
    return changes


def _needs(case: Case, scenario: Scenario, moves: Moves) -> Ints:
    """By kind, terminal and day: the units that must have been put in there by that morning."""
    leaving, arriving = np.zeros((2, 2, case.size, case.days + 1), np.int64)
    under_way = np.zeros((2, case.size), np.int64)
    for kind, rows, terminal, day, leaves in stock_changes(case, scenario, moves):
        np.add.at((leaving if leaves else arriving)[kind], (terminal, case.day_of(day)), moves.quantity[rows])
        # A unit is away at as many ends of a cycle as lie between its leaving and its arrival.
        np.add.at(under_way[kind], terminal, (day - 1) // case.days * moves.quantity[rows] * (-1 if leaves else 1))
    lost = (leaving - arriving).cumsum(axis=2)
    need = lost + arriving
    need[EMPTY] = np.maximum(need[EMPTY], lost[EMPTY] + case.floors)
    if case.repeating:
        need[:, :, 1] = need.max(axis=2) + under_way
    return np.maximum.accumulate(need, axis=2)


def trucks_only(case: Case) -> tuple[Plan, float]:
    """Doing nothing: no repositioning but what repeating days demand, and trains, whatever their limit, only for what
    no truck brings in time.
    """
    dispatches = []
    for scenario in case.scenarios:
        moves = balanced(case, scenario, truck_first(case, scenario))
        loads = rail_loads(moves).items() if case.tracked else ()
        runs = [run for run, load in loads for _ in range(-(-load // case.settings.train_capacity))]
        if case.repeating:
            arrivals = [run.day + int(scenario.transit[RAIL, run.origin, run.destination]) for run in runs]
            runs += [
                Run(run.destination, run.origin, case.day_of(day + 1)) for run, day in zip(runs, arrivals, strict=True)
            ]
        dispatches.append((moves, split_into_trains(case, scenario, runs, moves)))
    return complete(case, dispatches)
