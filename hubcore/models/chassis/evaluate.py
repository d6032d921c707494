"""The evaluator: replay a plan day by day, check every rule, and price it from the settings."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.errors import require
from hubcore.models.chassis.case import CHASSIS, EMPTY, LOADED, NEVER, RAIL, ROAD, Case, Plan, Run, Scenario, Schedule


@dataclass(frozen=True)
class Replay:
    """`closing` is the stock by kind, terminal and day. `arrival` and `move_costs` have an entry for each move."""

    closing: Ints
    arrival: Ints
    move_costs: Floats
    fleet_cost: float
    rental_cost: float
    train_cost: float

    @property
    def cost(self) -> float:
        return self.fleet_cost + self.rental_cost + self.train_cost + float(self.move_costs.sum())


def evaluate(case: Case, plan: Plan) -> list[Replay]:
    require(len(plan) == len(case.scenarios), "there is not one schedule for each scenario")
    if case.shared:
        require(all(np.array_equal(one.stock, plan[0].stock) for one in plan), "the scenarios' fleets differ")
    replays = [replay(case, scenario, schedule) for scenario, schedule in zip(case.scenarios, plan, strict=True)]
    for scenario, schedule in zip(case.scenarios, plan, strict=True):
        _check_trains(case, scenario, schedule)
    return replays


def replay(case: Case, scenario: Scenario, schedule: Schedule) -> Replay:
    """Everything but the limits on trains, which the baseline does not keep."""
    settings, moves = case.settings, schedule.moves
    for amounts in (schedule.stock, schedule.rented, moves.quantity):
        require(amounts.dtype.kind == "i" and (amounts >= 0).all(), "an amount is negative or not whole")
    if case.given is None:
        require(not schedule.rented.any(), "a new fleet rents")
    elif case.repeating:
        gained = [np.bincount(case.pools, row) for row in schedule.stock - case.given]
        require(not np.any(gained), "the fleet is not the given one")
        require(not np.delete(schedule.rented, 1, axis=2).any(), "a rental does not last the whole cycle")
    else:
        require(np.array_equal(schedule.stock, case.given), "the stock on day 0 is not the given one")
    transit = scenario.transit[moves.mode, moves.origin, moves.destination]
    arrival = moves.day + transit
    require((transit < NEVER).all(), "a move takes a way that is not there")
    last = moves.day if case.repeating else arrival
    require(((moves.day >= 1) & (last <= case.days)).all(), "a move lies outside the days of the plan")
    require((moves.mode[moves.cargo == CHASSIS] == ROAD).all(), "a bare chassis goes by rail")
    _check_orders(case, scenario, schedule, arrival)
    run_lengths = [case.distance[RAIL, run.origin, run.destination] for runs in schedule.itineraries for run in runs]
    return Replay(
        closing=_closing_stock(case, schedule, arrival),
        arrival=arrival,
        move_costs=_move_costs(case, schedule),
        fleet_cost=float(case.prices @ schedule.stock.sum(axis=1)),
        rental_cost=float((schedule.rented * case.rents[:, None, :]).sum()),
        train_cost=float(settings.train_rate * sum(run_lengths)),
    )


def _move_costs(case: Case, schedule: Schedule) -> Floats:
    settings, moves = case.settings, schedule.moves
    tons = np.choose(moves.cargo, [0.0, settings.empty_tons, settings.loaded_tons])
    least_tons = (moves.cargo == EMPTY) * settings.empty_truck_share * (settings.loaded_tons + settings.chassis_tons)
    distance = case.distance[moves.mode, moves.origin, moves.destination]
    by_road = distance * np.maximum(tons + settings.chassis_tons, least_tons) * settings.road_ton_rate
    by_rail = distance * (tons * settings.rail_ton_rate + (0.0 if case.tracked else settings.space_rate))
    ends = 2 * (settings.lift_cost + settings.dray_fee * (moves.cargo == LOADED))
    return moves.quantity * np.where(moves.mode == ROAD, by_road, by_rail + ends)


def _check_orders(case: Case, scenario: Scenario, schedule: Schedule, arrival: Ints) -> None:
    moves, orders = schedule.moves, case.orders
    loaded = moves.cargo == LOADED
    order = moves.order[loaded]
    require((order >= 0).all(), "a loaded container belongs to no order")
    require(np.array_equal(moves.origin[loaded], orders.origin[order]), "an order leaves from the wrong terminal")
    require(np.array_equal(moves.destination[loaded], orders.destination[order]), "an order goes astray")
    require(np.array_equal(case.day_of(arrival[loaded]), scenario.due[order]), "an order arrives on the wrong day")
    delivered = np.bincount(order, moves.quantity[loaded], len(orders.quantity))
    require(np.array_equal(delivered, orders.quantity), "an order is not delivered exactly")


def _absences(case: Case, schedule: Schedule, arrival: Ints) -> Iterator[tuple[int, int, int, int, int | None, int]]:
    """Each time that units are out of stock: their kind, where and when they leave and are back, and how many."""
    kept = case.settings.chassis_return_days
    rows = zip(*(column.tolist() for column in (*schedule.moves, arrival)), strict=True)
    for cargo, mode, origin, destination, day, _, quantity, arrives in rows:
        returned = None if kept is None else arrives + kept
        if mode == ROAD:
            yield CHASSIS, origin, day, destination, arrives, quantity
        elif cargo == LOADED:
            yield CHASSIS, destination, arrives, destination, returned, quantity
        if cargo == EMPTY:
            yield EMPTY, origin, day, destination, arrives, quantity
        elif cargo == LOADED and case.repeating:
            yield EMPTY, origin, day, destination, returned, quantity


def _closing_stock(case: Case, schedule: Schedule, arrival: Ints) -> Ints:
    """Each day: rentals come in, then everything leaves, then everything arrives."""
    leaving: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
    arriving: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
    stock, rented = schedule.stock.copy(), schedule.rented
    if case.repeating:
        stock, rented = stock + rented[:, :, 1], np.zeros_like(rented)
    for kind, origin, leaves, destination, back, quantity in _absences(case, schedule, arrival):
        leaving[case.day_of(leaves)].append((kind, origin, quantity))
        if back is not None:
            arriving[case.day_of(back)].append((kind, destination, quantity))
            if case.repeating:
                # Those of earlier cycles that are still away on day 0 are not in its stock.
                stock[kind, destination] -= quantity * ((back - 1) // case.days - (leaves - 1) // case.days)
    closing = [stock.copy()]
    for day in range(1, case.days + 1):
        stock += rented[:, :, day]
        for kind, terminal, quantity in leaving[day]:
            stock[kind, terminal] -= quantity
        require((stock >= 0).all(), f"on day {day} more leaves a terminal than it held the evening before")
        for kind, terminal, quantity in arriving[day]:
            stock[kind, terminal] += quantity
        require((stock[EMPTY] >= case.floors[:, day]).all(), f"an empty order is not met on day {day}")
        closing.append(stock.copy())
    require(not case.repeating or np.array_equal(stock, closing[0]), "a stock does not end as it began")
    return np.stack(closing, axis=2)


def _check_trains(case: Case, scenario: Scenario, schedule: Schedule) -> None:
    settings, moves = case.settings, schedule.moves
    rail = np.flatnonzero(moves.mode == RAIL)
    if not case.tracked:
        require(not schedule.itineraries, "daily trains have itineraries")
        most = np.bincount(moves.day[rail], moves.quantity[rail]).max(initial=0)
        require(most <= case.most_trains * settings.train_capacity, "too many containers leave by rail in a day")
        return
    space: Counter[Run] = Counter()
    trains = 0
    for runs in schedule.itineraries:
        place, free = runs[0].origin, 1
        for run in runs:
            require(run.origin == place and run.day >= free, "a train leaves from where it is not")
            place, free = run.destination, run.day + scenario.transit[RAIL, run.origin, run.destination] + 1
            require(np.isfinite(case.distance[RAIL, run.origin, run.destination]), "a train runs on no track")
            space[run._replace(day=case.day_of(run.day))] += settings.train_capacity
        if case.repeating:
            require(place == runs[0].origin, "a train does not end where it began")
            trains += math.ceil((free - runs[0].day) / case.days)
        else:
            require(free <= case.days + 1, "a train runs past the last day")
            trains += 1
    require(trains <= case.most_trains, "there are too many trains")
    for move in rail:
        space[Run(moves.origin[move], moves.destination[move], moves.day[move])] -= moves.quantity[move]
    require(min(space.values(), default=0) >= 0, "containers ride on no train, or overfill one")
