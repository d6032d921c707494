"""One scenario's replayed schedule as the rows that a planner reads."""

from collections import Counter

import numpy as np
import pandas as pd

from hubcore.arrays import Ints
from hubcore.models.chassis.case import CHASSIS, EMPTY, LOADED, RAIL, ROAD, Case, Orders, Run, Scenario, Schedule
from hubcore.models.chassis.cycle import trains_on
from hubcore.models.chassis.evaluate import Replay
from hubcore.models.chassis.terms import CARGO_NAMES
from hubcore.network.schema import MODES

_RUN_COLUMNS = ["train", "departure_day", "arrival_day", "origin", "destination", "loaded_aboard", "empties_aboard"]


def scenario_tables(case: Case, scenario: Scenario, schedule: Schedule, replay: Replay) -> dict[str, pd.DataFrame]:
    tables = {
        "moves": _moves(case, schedule, replay),
        "terminals": _terminals(case, schedule),
        "stock": _stock(case, replay),
        "orders": _orders(case, scenario, schedule),
    }
    if case.given is not None:
        tables["shortages"] = _shortages(case, schedule)
    if case.tracked:
        tables["trains"] = _trains(case, scenario, schedule)
    return tables


def set_aside_table(case: Case, orders: Orders) -> pd.DataFrame:
    ends = {"origin": _ids(case, orders.origin), "destination": _ids(case, orders.destination)}
    return pd.DataFrame({"due_day": orders.day} | ends | {"quantity": orders.quantity})


def _ids(case: Case, terminals: Ints) -> pd.Series:
    return pd.Series(case.network.ids_at(case.terminals[terminals]), dtype="str")


def _moves(case: Case, schedule: Schedule, replay: Replay) -> pd.DataFrame:
    moves = schedule.moves
    columns = {
        "departure_day": moves.day,
        "arrival_day": replay.arrival,
        "origin": _ids(case, moves.origin),
        "destination": _ids(case, moves.destination),
        "cargo": np.array(CARGO_NAMES)[moves.cargo],
        "mode": np.array(MODES)[moves.mode],
        "quantity": moves.quantity,
        "distance": case.distance[moves.mode, moves.origin, moves.destination],
        "cost": replay.move_costs,
    }
    return pd.DataFrame(columns).sort_values(["departure_day", "origin", "destination", "cargo"], ignore_index=True)


def _terminals(case: Case, schedule: Schedule) -> pd.DataFrame:
    moves = schedule.moves
    containers = moves.quantity * (moves.cargo != CHASSIS)
    pickups, deliveries = (
        np.bincount(end, containers, case.size).astype(int) for end in (moves.origin, moves.destination)
    )
    columns = {
        "id": _ids(case, np.arange(case.size)),
        "activity": pickups + deliveries,
        "pickups": pickups,
        "deliveries": deliveries,
        "starting_chassis": schedule.stock[CHASSIS],
        "starting_empties": schedule.stock[EMPTY],
    }
    return pd.DataFrame(columns).sort_values("activity", ascending=False, kind="stable", ignore_index=True)


def _stock(case: Case, replay: Replay) -> pd.DataFrame:
    terminal, day = np.indices(case.floors.shape).reshape(2, -1)
    chassis, empties = replay.closing.reshape(2, -1)
    amounts = {"chassis": chassis, "empties": empties, "empties_ordered": case.floors.ravel()}
    return pd.DataFrame({"id": _ids(case, terminal), "day": day} | amounts)


def _shortages(case: Case, schedule: Schedule) -> pd.DataFrame:
    day, terminal = np.nonzero(schedule.rented.any(axis=0).T)
    rented = schedule.rented[:, terminal, day]
    amounts = {"chassis_short": rented[CHASSIS], "empties_short": rented[EMPTY]}
    cost = (rented * case.rents[:, day]).sum(axis=0)
    return pd.DataFrame({"day": day, "id": _ids(case, terminal)} | amounts | {"cost": cost})


def _orders(case: Case, scenario: Scenario, schedule: Schedule) -> pd.DataFrame:
    orders, moves = case.orders, schedule.moves
    split = np.zeros((len(MODES), len(orders.day)), int)
    loaded = moves.cargo == LOADED
    np.add.at(split, (moves.mode[loaded], moves.order[loaded]), moves.quantity[loaded])
    columns = {
        "due_day": orders.day,
        "arrival_day": scenario.due,
        "origin": _ids(case, orders.origin),
        "destination": _ids(case, orders.destination),
        "quantity": orders.quantity,
        "by_road": split[ROAD],
        "by_rail": split[RAIL],
    }
    return pd.DataFrame(columns)


def _trains(case: Case, scenario: Scenario, schedule: Schedule) -> pd.DataFrame:
    """Trains that make the same run are filled one after another, loaded containers first."""
    waiting: Counter[tuple[int, Run]] = Counter()
    for cargo, mode, origin, destination, day, _, quantity in zip(*schedule.moves, strict=True):
        waiting[cargo, Run(origin, destination, day)] += quantity * (mode == RAIL)
    rows, first = [], 1
    for runs in schedule.itineraries:
        trains = trains_on(case, scenario, runs)
        for unfolded in runs:
            # On a round of several cycles, each cycle's runs are made by the train that set out so many cycles ago.
            train, run = (
                first + (unfolded.day - 1) // case.days % trains,
                unfolded._replace(day=case.day_of(unfolded.day)),
            )
            aboard: list[int] = []
            for cargo in (LOADED, EMPTY):
                aboard.append(min(waiting[cargo, run], case.settings.train_capacity - sum(aboard)))
                waiting[cargo, run] -= aboard[-1]
            arrives = run.day + scenario.transit[RAIL, run.origin, run.destination]
            rows.append((train, run.day, arrives, run.origin, run.destination, *aboard))
        first += trains
    table = pd.DataFrame(sorted(rows), columns=_RUN_COLUMNS, dtype=int)
    origin, destination = table["origin"].to_numpy(), table["destination"].to_numpy()
    distance = case.distance[RAIL, origin, destination]
    ends = {"origin": _ids(case, origin), "destination": _ids(case, destination)}
    return table.assign(**ends, distance=distance, cost=distance * case.settings.train_rate)
