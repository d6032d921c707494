"""Trains as a flow through terminals and days, and how many the orders need."""

import math
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.errors import Infeasible
from hubcore.models.chassis.case import RAIL, Case, Moves, Scenario, Schedule
from hubcore.models.chassis.cycle import trains_on
from hubcore.models.chassis.schedule import trips, truck_first, trucks_only
from hubcore.solving.control import Control, Stopped
from hubcore.solving.highs import solve_program
from hubcore.solving.program import ProgramBuilder


def route_trains(builder: ProgramBuilder, case: Case, scenario: Scenario, runs: Ints) -> tuple[Ints, Ints]:
    """Variables for the trains on each run, and for those that start at each terminal."""
    origin, destination, day = runs
    price = scenario.probability * case.settings.train_rate * case.distance[RAIL, origin, destination]
    trains = builder.variables(price, _needed(case, scenario, runs), case.most_trains, integer=True)
    idle, balance = builder.variables(np.zeros((case.size, case.days))), builder.rows((case.size, case.days), 0, 0)
    starts, fleet = builder.variables(np.zeros(case.size)), builder.rows(1, upper=case.most_trains)
    builder.terms(fleet, starts)
    builder.terms(balance, idle, -1)
    builder.terms(balance[:, 1:], idle[:, :-1])
    builder.terms(balance[origin, day - 1], trains, -1)
    arrives = day + scenario.transit[RAIL, origin, destination]
    if case.repeating:
        # As the cycle ends, each train either stands idle, or is not yet free of a run.
        builder.terms(balance[:, 0], idle[:, -1])
        builder.terms(balance[destination, arrives % case.days], trains)
        builder.terms(fleet, idle[:, -1])
        builder.terms(fleet, trains, arrives // case.days)
    else:
        early = arrives < case.days
        builder.terms(balance[:, 0], starts)
        builder.terms(balance[destination[early], arrives[early]], trains[early])
    return trains, starts


def run_numbers(case: Case, runs: Ints, moves: Moves) -> Ints:
    """For each move by rail, the number of its run."""
    number = np.zeros((case.size, case.size, case.days + 1), np.int64)
    number[tuple(runs)] = np.arange(runs.shape[1])
    return number[moves.origin, moves.destination, moves.day]


def _needed(case: Case, scenario: Scenario, runs: Ints) -> Floats:
    """Trains on each run for the orders that no truck can bring in time."""
    moves = truck_first(case, scenario)
    rail = moves.mode == RAIL
    loads = np.bincount(run_numbers(case, runs, moves)[rail], moves.quantity[rail], runs.shape[1])
    return np.ceil(loads / case.settings.train_capacity)


def trains_taken(case: Case, scenario: Scenario, schedule: Schedule) -> int:
    """The least `train_count` that allows this schedule."""
    if case.tracked:
        return sum(trains_on(case, scenario, runs) for runs in schedule.itineraries)
    rail = schedule.moves.mode == RAIL
    busiest = np.bincount(schedule.moves.day[rail], schedule.moves.quantity[rail], 1).max()
    return math.ceil(busiest / case.settings.train_capacity)


def refuse_cycle(case: Case) -> NoReturn:
    """Given that repeating days have no plan. Only the trains are limited, and the baseline shows what suffices."""
    works = max(trains_taken(case, *one) for one in zip(case.scenarios, trucks_only(case)[0], strict=True))
    raise Infeasible(
        "Some orders have no road, so trains must bring them and take the empties back. "
        f"A train_count of {works:,} works, and it is {case.most_trains:,}."
    )


def check_train_count(case: Case, control: Control[Any]) -> None:
    """Stock can always be bought or rented, so a plan exists unless the orders that must go by rail do not fit.

    Where the days repeat, their empties need trains too, and only the search can tell.
    """
    if case.repeating or case.settings.train_count is None:
        return
    fewest = [_fewest_trains(case, scenario, control) for scenario in case.scenarios]
    if max(fewest) > case.settings.train_count:
        scenario = case.scenarios[fewest.index(max(fewest))]
        moves = truck_first(case, scenario)
        rail = moves.mode == RAIL
        largest = (moves.quantity * rail).argmax()
        where = f" under '{scenario.name}'" if len(case.scenarios) > 1 else ""
        raise Infeasible(
            f"Only a train can bring {moves.quantity[rail].sum():,} loaded containers in time{where}, such as the "
            f"{moves.quantity[largest]:,} from {case.name(moves.origin[largest])} to "
            f"{case.name(moves.destination[largest])} due on day {scenario.due[moves.order[largest]]}. That takes a "
            f"train_count of {max(fewest):,}, and it is {case.settings.train_count:,}."
        )


def _fewest_trains(case: Case, scenario: Scenario, control: Control[Any]) -> int:
    moves = truck_first(case, scenario)
    rail = moves.mode == RAIL
    if not rail.any():
        return 0
    if not case.tracked:
        return math.ceil(np.bincount(moves.day[rail], moves.quantity[rail]).max() / case.settings.train_capacity)
    unlimited = case.settings.model_copy(update={"train_count": None, "train_rate": 0.0})
    builder = ProgramBuilder()
    _, starts = route_trains(builder, replace(case, settings=unlimited), scenario, trips(case, scenario, RAIL))
    program = builder.build()
    program.cost[starts] = 1
    # This is a network flow, so the linear program's solution is whole.
    outcome = solve_program(replace(program, integer=np.zeros_like(program.integer)), control)
    if not outcome.finished:
        raise Stopped
    return round(outcome.objective)
