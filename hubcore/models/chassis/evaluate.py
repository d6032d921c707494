"""The evaluator: replay a plan day by day, check every rule, and price it from the settings."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.errors import require
from hubcore.models.chassis.case import CHASSIS, EMPTY, LOADED, RAIL, ROAD, Case, Plan, Run, Scenario, Schedule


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
    else:
        require(np.array_equal(schedule.stock, case.given), "the stock on day 0 is not the given one")
    arrival = moves.day + scenario.transit[moves.mode, moves.origin, moves.destination]
    require(((moves.day >= 1) & (arrival <= case.days)).all(), "a move lies outside the days of the plan")
    require((moves.mode[moves.cargo == CHASSIS] == ROAD).all(), "a bare chassis goes by rail")
    _check_orders(case, scenario, schedule, arrival)
    by_road = moves.mode == ROAD
    tons = np.choose(moves.cargo, [0.0, settings.empty_tons, settings.loaded_tons]) + settings.chassis_tons * by_road
    distance = case.distance[moves.mode, moves.origin, moves.destination]
    run_lengths = [case.distance[RAIL, run.origin, run.destination] for runs in schedule.itineraries for run in runs]
    return Replay(
        closing=_closing_stock(case, schedule, arrival),
        arrival=arrival,
        move_costs=moves.quantity * distance * tons * np.where(by_road, settings.road_ton_rate, settings.rail_ton_rate),
        fleet_cost=float(case.prices @ schedule.stock.sum(axis=1)),
        rental_cost=float((schedule.rented * case.rents[:, None, :]).sum()),
        train_cost=float(settings.train_rate * sum(run_lengths)),
    )


def _check_orders(case: Case, scenario: Scenario, schedule: Schedule, arrival: Ints) -> None:
    moves, orders = schedule.moves, case.orders
    loaded = moves.cargo == LOADED
    order = moves.order[loaded]
    require((order >= 0).all(), "a loaded container belongs to no order")
    require(np.array_equal(moves.origin[loaded], orders.origin[order]), "an order leaves from the wrong terminal")
    require(np.array_equal(moves.destination[loaded], orders.destination[order]), "an order goes astray")
    require(np.array_equal(arrival[loaded], scenario.due[order]), "an order arrives on the wrong day")
    delivered = np.bincount(order, moves.quantity[loaded], len(orders.quantity))
    require(np.array_equal(delivered, orders.quantity), "an order is not delivered exactly")


def _closing_stock(case: Case, schedule: Schedule, arrival: Ints) -> Ints:
    """Each day: rentals come in, then everything leaves, then everything arrives."""
    leaving: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
    arriving: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
    rows = zip(*(column.tolist() for column in (*schedule.moves, arrival)), strict=True)
    for cargo, mode, origin, destination, day, _, quantity, arrives in rows:
        for kind in [CHASSIS] * (mode == ROAD) + [EMPTY] * (cargo == EMPTY):
            leaving[day].append((kind, origin, quantity))
            arriving[arrives].append((kind, destination, quantity))
        if cargo == LOADED and mode == RAIL:
            leaving[arrives].append((CHASSIS, destination, quantity))
            if case.settings.chassis_return_days is not None:
                arriving[arrives + case.settings.chassis_return_days].append((CHASSIS, destination, quantity))
    stock = schedule.stock.copy()
    closing = [stock.copy()]
    for day in range(1, case.days + 1):
        stock += schedule.rented[:, :, day]
        for kind, terminal, quantity in leaving[day]:
            stock[kind, terminal] -= quantity
        require((stock >= 0).all(), f"on day {day} more leaves a terminal than it held the evening before")
        for kind, terminal, quantity in arriving[day]:
            stock[kind, terminal] += quantity
        require((stock[EMPTY] >= case.floors[:, day]).all(), f"an empty order is not met on day {day}")
        closing.append(stock.copy())
    return np.stack(closing, axis=2)


def _check_trains(case: Case, scenario: Scenario, schedule: Schedule) -> None:
    settings, moves = case.settings, schedule.moves
    rail = np.flatnonzero(moves.mode == RAIL)
    if not case.tracked:
        require(not schedule.itineraries, "daily trains have itineraries")
        most = np.bincount(moves.day[rail], moves.quantity[rail]).max(initial=0)
        require(most <= settings.train_count * settings.train_capacity, "too many containers leave by rail in a day")
        return
    require(len(schedule.itineraries) <= settings.train_count, "there are too many trains")
    space: Counter[Run] = Counter()
    for runs in schedule.itineraries:
        place, free = runs[0].origin, 1
        for run in runs:
            require(run.origin == place and run.day >= free, "a train leaves from where it is not")
            place, free = run.destination, run.day + scenario.transit[RAIL, run.origin, run.destination] + 1
            space[run] += settings.train_capacity
        require(free <= case.days + 1, "a train runs past the last day")
    for move in rail:
        space[Run(moves.origin[move], moves.destination[move], moves.day[move])] -= moves.quantity[move]
    require(min(space.values(), default=0) >= 0, "containers ride on no train, or overfill one")
