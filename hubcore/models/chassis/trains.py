"""Trains as a flow through terminals and days: how many the orders need, and which runs are worth making."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.errors import Infeasible
from hubcore.models.chassis.auto.relaxation import Relaxation
from hubcore.models.chassis.case import RAIL, Case, Moves, Scenario
from hubcore.models.chassis.schedule import trips, truck_first
from hubcore.solving.control import Control
from hubcore.solving.program import ProgramBuilder


def route_trains(builder: ProgramBuilder, case: Case, scenario: Scenario, runs: Ints) -> tuple[Ints, Ints]:
    """Variables for the trains on each run, and for those that start at each terminal."""
    origin, destination, day = runs
    price = scenario.probability * case.settings.train_rate * case.distance[RAIL, origin, destination]
    trains = builder.variables(price, _needed(case, scenario, runs), case.settings.train_count, integer=True)
    idle, balance = builder.variables(np.zeros((case.size, case.days))), builder.rows((case.size, case.days), 0, 0)
    starts = builder.variables(np.zeros(case.size))
    builder.terms(builder.rows(1, upper=case.settings.train_count), starts)
    builder.terms(balance[:, 0], starts)
    builder.terms(balance, idle, -1)
    builder.terms(balance[:, 1:], idle[:, :-1])
    builder.terms(balance[origin, day - 1], trains, -1)
    arrives = day + scenario.transit[RAIL, origin, destination]
    early = arrives < case.days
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


def check_train_count(case: Case, control: Control[Any]) -> None:
    """Stock can always be bought or rented, so a plan exists unless the orders that must go by rail do not fit."""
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
    unlimited = case.settings.model_copy(update={"train_count": int(moves.quantity.sum()), "train_rate": 0.0})
    builder = ProgramBuilder()
    _, starts = route_trains(builder, replace(case, settings=unlimited), scenario, trips(case, scenario, RAIL))
    program = builder.build()
    program.cost[starts] = 1
    relaxation = Relaxation(program)
    relaxation.solve(control)
    return round(relaxation.objective)


def best_runs(
    case: Case, scenario: Scenario, runs: Ints, loads: Floats, savings: Floats, control: Control[Any]
) -> Floats:
    """Whole trains for each run, if it has `loads` containers on offer that would together save `savings` on rail.

    This is a network flow, so the linear program's solution is whole.
    """
    builder, capacity = ProgramBuilder(), case.settings.train_capacity
    trains, _ = route_trains(builder, case, scenario, runs)
    paying = (savings > 0) & (loads > 0)
    each = scenario.probability * savings[paying] / loads[paying]
    full, last = np.divmod(loads[paying], capacity)
    rows = builder.rows(paying.sum(), upper=0)
    builder.terms(rows, trains[paying], -1)
    builder.terms(rows, builder.variables(-each * capacity, upper=full))
    builder.terms(rows, builder.variables(-each * last, upper=1))
    relaxation = Relaxation(builder.build())
    relaxation.solve(control)
    return np.rint(relaxation.values[trains])
