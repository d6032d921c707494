"""The model as flows through terminals and days, in sparse arrays. Trains are counted on each run, not numbered."""

from dataclasses import dataclass, replace

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.models.chassis.case import CHASSIS, EMPTY, LOADED, RAIL, ROAD, Case, Moves, Plan, Run, Scenario
from hubcore.models.chassis.schedule import (
    Dispatch,
    balanced,
    complete,
    leaving_days,
    loaded_moves,
    moves_of,
    split_into_trains,
    stock_changes,
    trips,
    unit_prices,
)
from hubcore.models.chassis.trains import route_trains, run_numbers
from hubcore.solving.program import Program, ProgramBuilder

_NOISE = 1e-5


@dataclass(frozen=True)
class Block:
    """One scenario's possible moves and train runs (origins, destinations and days), with their variables."""

    scenario: Scenario
    moves: Moves
    amounts: Ints
    runs: Ints
    trains: Ints


@dataclass(frozen=True)
class Flows:
    """In `program`, only train counts are whole numbers: most amounts come out whole by themselves."""

    case: Case
    program: Program
    blocks: tuple[Block, ...]

    @property
    def amounts(self) -> Ints:
        return np.concatenate([block.amounts for block in self.blocks])

    @property
    def trains(self) -> Ints:
        return np.concatenate([block.trains for block in self.blocks])

    @property
    def whole_program(self) -> Program:
        integer = self.program.integer.copy()
        integer[self.amounts] = True
        return replace(self.program, integer=integer)

    def read(self, values: Floats) -> tuple[Plan, float]:
        """A plan from any solution with whole trains. Rail loads round down, so that they still fit."""
        return complete(self.case, [self._dispatch(block, values) for block in self.blocks])

    def _dispatch(self, block: Block, values: Floats) -> Dispatch:
        possible, amounts = block.moves, values[block.amounts]
        whole = np.floor(amounts + np.where(possible.mode == RAIL, _NOISE, 0.5)).astype(np.int64)
        by_rail = np.zeros_like(self.case.orders.quantity)
        railed = (possible.cargo == LOADED) & (possible.mode == RAIL)
        by_rail[possible.order[railed]] = whole[railed]
        others = possible._replace(quantity=whole * (possible.cargo != LOADED))
        moves = balanced(self.case, block.scenario, moves_of(others, loaded_moves(self.case, block.scenario, by_rail)))
        runs = [Run(*row) for row in block.runs.T.repeat(np.rint(values[block.trains]).astype(int), axis=0).tolist()]
        return moves, split_into_trains(self.case, block.scenario, runs, moves)


def build_flows(case: Case) -> Flows:
    builder, blocks, stock = ProgramBuilder(), [], None
    for scenario in case.scenarios:
        if case.given is not None:
            stock = _given_stock(builder, case, scenario, case.given)
        elif stock is None or not case.shared:
            prices = case.prices * (1.0 if case.shared else scenario.probability)
            stock = builder.variables(prices[:, None] * np.ones(case.size))
        moves = _possible_moves(case, scenario)
        amounts = builder.variables(scenario.probability * unit_prices(case, moves))
        loaded = moves.cargo == LOADED
        builder.terms(
            builder.rows(len(scenario.due), case.orders.quantity, case.orders.quantity)[moves.order[loaded]],
            amounts[loaded],
        )
        spare = _balance_stock(builder, case, scenario, moves, amounts, stock)
        if case.tracked:
            runs = trips(case, scenario, RAIL)
            block = Block(scenario, moves, amounts, runs, route_trains(builder, case, scenario, runs)[0])
            _load_trains(builder, case, block)
            _tie_empties_to_trains(builder, case, block, spare)
        else:
            block = Block(scenario, moves, amounts, np.zeros((3, 0), np.int64), np.zeros(0, np.int64))
            space = builder.rows(case.days + 1, upper=case.most_trains * case.settings.train_capacity)
            builder.terms(space[moves.day[moves.mode == RAIL]], amounts[moves.mode == RAIL])
        blocks.append(block)
    return Flows(case, builder.build(), tuple(blocks))


def _given_stock(builder: ProgramBuilder, case: Case, scenario: Scenario, given: Ints) -> Ints:
    """Where the days repeat, today's units settle wherever roads lead, and those that are short are rented for good."""
    if not case.repeating:
        return builder.variables(0.0, given, given)
    stock, owned = builder.variables(np.zeros(given.shape)), np.array([np.bincount(case.pools, row) for row in given])
    enough = builder.rows(owned.shape, upper=owned)
    builder.terms(enough[:, case.pools], stock)
    builder.terms(enough, builder.variables(scenario.probability * case.rents[:, [1]] * np.ones(owned.shape)), -1)
    return stock


def _possible_moves(case: Case, scenario: Scenario) -> Moves:
    """Each with the most that it could carry, or 1 where only the stock limits it."""
    orders, leaves = case.orders, leaving_days(case, scenario)
    numbers = np.arange(len(scenario.due))
    return moves_of(
        *(
            (cargo, mode, *trips(case, scenario, mode), -1, 1)
            for cargo, mode in ((CHASSIS, ROAD), (EMPTY, ROAD), (EMPTY, RAIL))
        ),
        *(
            (LOADED, mode, orders.origin, orders.destination, day, numbers, orders.quantity * (day > 0))
            for mode, day in enumerate(leaves)
        ),
    )


def _balance_stock(
    builder: ProgramBuilder, case: Case, scenario: Scenario, moves: Moves, amounts: Ints, stock: Ints
) -> Ints:
    """Stock is counted at noon, after the day's departures and before its arrivals, so one row says both that it
    balances and that what leaves was there the evening before. Returns the empties above each floor (-1: no floor).
    """
    shape = (2, case.size, case.days)
    noon, balance = builder.variables(np.zeros(shape)), builder.rows(shape, 0, 0)
    builder.terms(balance, noon, -1)
    builder.terms(balance[:, :, 1:], noon[:, :, :-1])
    builder.terms(balance[:, :, 0], noon[:, :, -1] if case.repeating else stock)
    if case.repeating:
        # A terminal's fleet is counted at the last noon: what stands there, and what is on its way there.
        fleet = builder.rows(shape[:2], lower=0)
        builder.terms(fleet, stock)
        builder.terms(fleet, noon[:, :, -1], -1)
    elif case.given is not None:
        builder.terms(balance, builder.variables(scenario.probability * case.rents[:, None, 1:] * np.ones(shape)))
    floors = case.floors[:, 1:]
    ordered = floors > 0
    floor, spare = np.full((2, *floors.shape), -1)
    floor[ordered] = builder.rows(ordered.sum(), floors[ordered], floors[ordered])
    spare[ordered] = builder.variables(np.zeros(ordered.sum()))
    builder.terms(floor[ordered], noon[EMPTY][ordered])
    builder.terms(floor[ordered], spare[ordered], -1)
    for kind, rows, terminal, day, leaves in stock_changes(case, scenario, moves):
        if case.repeating:
            builder.terms(
                fleet[kind, terminal], amounts[rows], (day - 1) // case.days if leaves else -(day // case.days)
            )
            day = case.day_of(day)
        if leaves:
            builder.terms(balance[kind, terminal, day - 1], amounts[rows], -1)
            continue
        early = (day < case.days) | case.repeating
        builder.terms(balance[kind, terminal[early], day[early] % case.days], amounts[rows[early]])
        if kind == EMPTY:
            counts = ordered[terminal, day - 1]
            builder.terms(floor[terminal, day - 1][counts], amounts[rows[counts]])
    return spare


def _load_trains(builder: ProgramBuilder, case: Case, block: Block) -> None:
    """Containers fit on the trains. An order's last train is only part full, so it cannot ride on a fraction of one."""
    capacity, moves, amounts, trains = case.settings.train_capacity, block.moves, block.amounts, block.trains
    rail = np.flatnonzero(moves.mode == RAIL)
    run = run_numbers(case, block.runs, moves)[rail]
    space = builder.rows(len(trains), upper=0)
    builder.terms(space, trains, -capacity)
    builder.terms(space[run], amounts[rail])
    loaded = moves.cargo[rail] == LOADED
    full, last = np.divmod(moves.quantity[rail[loaded]], capacity)
    part = builder.rows(len(last), upper=full * (capacity - last))
    builder.terms(part, amounts[rail[loaded]])
    builder.terms(part, trains[run[loaded]], -last)


def _tie_empties_to_trains(builder: ProgramBuilder, case: Case, block: Block, spare: Ints) -> None:
    """A run's empties are in the closing stock before it leaves, and in the one on the day it arrives. Where that stock
    has a floor, they are thus at most the floor for each train, plus a share of the stock above the floor.
    """
    empties = block.amounts[(block.moves.mode == RAIL) & (block.moves.cargo == EMPTY)]
    origin, destination, day = block.runs
    for terminal, evening in (
        (origin, case.day_of(day - 1)),
        (destination, case.day_of(day + block.scenario.transit[RAIL, origin, destination])),
    ):
        floor = case.floors[terminal, evening]
        tied = (floor > 0) & (floor < case.settings.train_capacity)
        rows, shares = builder.rows(tied.sum(), upper=0), builder.variables(np.zeros(tied.sum()))
        builder.terms(rows, empties[tied])
        builder.terms(rows, block.trains[tied], -floor[tied])
        builder.terms(rows, shares, -1)
        totals = np.full(spare.shape, -1)
        totals[spare >= 0] = builder.rows((spare >= 0).sum(), upper=0)
        builder.terms(totals[terminal[tied], evening[tied] - 1], shares)
        builder.terms(totals[spare >= 0], spare[spare >= 0], -1)
