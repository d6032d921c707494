"""The checked inputs of one solve, and the form of a plan."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from hubcore.arrays import Floats, Ints
from hubcore.errors import Infeasible, InputError, Problem, TooLarge
from hubcore.models.chassis.orders import OrderBook, Orders, order_book
from hubcore.models.chassis.settings import ChassisSettings
from hubcore.network.costs.sheet import annuity_factor
from hubcore.network.demand import complete_probabilities
from hubcore.network.network import Network
from hubcore.network.schema import MODES

ROAD, RAIL = 0, 1
CHASSIS, EMPTY, LOADED = 0, 1, 2
NEVER = 10**9
NORMAL = "No disruption"
_MOST_MOVES = 1_500_000
_MOST_CONTAINERS = 1e9
_NAMED_LATE = 5

Day = TypeVar("Day", int, Ints)


class Moves(NamedTuple):
    """A row for each dispatch. `day` is the day of leaving; `order` numbers a loaded order, and is -1 otherwise."""

    cargo: Ints
    mode: Ints
    origin: Ints
    destination: Ints
    day: Ints
    order: Ints
    quantity: Ints


class Run(NamedTuple):
    origin: int
    destination: int
    day: int


@dataclass(frozen=True)
class Schedule:
    """One scenario's decisions. `stock` is by CHASSIS or EMPTY and terminal; `rented` has the day as a third axis.

    Where the days repeat, `stock` includes the units on their way to the terminal, all rentals are day 1's, and an
    itinerary is a closed round whose days count on past the cycle.
    """

    stock: Ints
    rented: Ints
    moves: Moves
    itineraries: tuple[tuple[Run, ...], ...]


Plan = tuple[Schedule, ...]


@dataclass(frozen=True)
class Scenario:
    """`transit` is whole days by mode, origin and destination. `due` is the day on which each loaded order arrives."""

    name: str
    probability: float
    transit: Ints
    due: Ints


@dataclass(frozen=True)
class Case:
    """Terminals are numbered from 0 and days from 1. `floors` is by terminal and day, `distance` as `transit` is."""

    network: Network
    settings: ChassisSettings
    terminals: Ints
    days: int
    orders: Orders
    floors: Ints
    distance: Floats
    scenarios: tuple[Scenario, ...]
    given: Ints | None
    notes: tuple[str, ...]
    set_aside: Orders | None = None

    @property
    def size(self) -> int:
        return len(self.terminals)

    @property
    def tracked(self) -> bool:
        return self.settings.trains == "tracked"

    @property
    def repeating(self) -> bool:
        return self.settings.repeating

    def day_of(self, day: Day) -> Day:
        """Where the days repeat, the day of the cycle on which any day falls."""
        return (day - 1) % self.days + 1 if self.repeating else day

    @property
    def most_trains(self) -> float:
        return math.inf if self.settings.train_count is None else self.settings.train_count

    @cached_property
    def pools(self) -> Ints:
        """A label for each terminal, the same for those that roads join."""
        from scipy.sparse.csgraph import connected_components

        return connected_components(np.isfinite(self.distance[ROAD]), directed=False)[1]

    @property
    def shared(self) -> bool:
        """Whether one choice of stock ties the scenarios together."""
        return self.settings.disruptions == "shared_fleet" and self.given is None

    @property
    def prices(self) -> Floats:
        """What the plan is charged for owning a chassis, and a container."""
        years, interest = self.settings.service_life, self.settings.interest_rate
        share = 1.0 if years is None else self.days / max(365 * annuity_factor(interest, years), self.days)
        return np.array([self.settings.chassis_cost, self.settings.container_cost]) * share * (self.given is None)

    @property
    def rents(self) -> Floats:
        """The price of renting a chassis, and a container, from each day to the last. A standing rental has no fee."""
        daily = [self.settings.chassis_rental, self.settings.container_rental]
        fee = 0.0 if self.repeating else self.settings.rental_fee
        return fee + np.outer(daily, self.days + 1 - np.arange(self.days + 1))

    @cached_property
    def move_prices(self) -> Floats:
        """The price of moving one unit, by cargo, mode, origin and destination. Infinite where there is no way."""
        given, way = self.settings, np.isfinite(self.distance)
        tons = np.array([[0.0], [given.empty_tons], [given.loaded_tons]]) + np.array([given.chassis_tons, 0.0])
        rates, fees = tons * np.array([given.road_ton_rate, given.rail_ton_rate]), np.zeros((3, 2))
        rates[EMPTY, ROAD] = max(rates[EMPTY, ROAD], given.empty_truck_share * rates[LOADED, ROAD])
        rates[:, RAIL] += 0.0 if self.tracked else given.space_rate
        fees[[EMPTY, LOADED], RAIL] = 2 * given.lift_cost, 2 * (given.lift_cost + given.dray_fee)
        prices = rates[:, :, None, None] * np.where(way, self.distance, 0) + fees[:, :, None, None]
        return np.where(way, prices, np.inf)

    def name(self, terminal: int) -> str:
        return self.network.names[self.terminals[terminal]]


def prepare(network: Network, settings: ChassisSettings) -> Case:
    if not (settings.lanes or network.has("orders") or len(network.lanes)):
        remedy = "Add an orders table with day, kind, origin, destination and quantity, or a flows table."
        raise InputError(Problem("This network has neither orders nor flows.", remedy, file="orders"))
    if settings.repeating and settings.chassis_return_days is None:
        message = "The days cannot repeat if customers keep their chassis and containers for good."
        raise InputError(Problem(message, "Give chassis_return_days a number, or set repeating to false."))
    book = order_book(network, settings.sourcing(network))
    if settings.repeating:
        listed = network.has("orders") and not settings.lanes
        book = _folded(book, (listed and settings.cycle_days) or book.days)
    notes = list(book.notes)
    delays = pd.DataFrame({"scenario": [NORMAL], "probability": 1.0, "node": "", "mode": "", "delay_hours": 0.0})
    if settings.disruptions != "off":
        delays = disruption_table(network, book)
        if not network.has("disruptions"):
            notes.append(
                f"There is no disruptions table. Assumed at {network.names_of(delays['node'][1:2])[0]}, the busiest "
                "terminal: a 20% chance that trains lose 20 hours, and a 30% chance that trucks lose 10."
            )
    _refuse_if_too_large(book, book.days, delays["scenario"].nunique())
    scenarios = _scenarios(network, settings, book, delays, notes)
    days = max(book.days, *(int(scenario.due.max(initial=0)) for scenario in scenarios))
    _refuse_if_too_large(book, days, len(scenarios))
    floors = np.zeros((len(book.terminals), days + 1), np.int64)
    np.add.at(floors, (book.empty.destination, book.empty.day), book.empty.quantity)
    given = None
    if settings.fleet == "given":
        columns = [network.node_values(name, getattr(settings, name)) for name in ("chassis", "empties")]
        given = np.array(columns)[:, book.terminals].clip(0, 2**40).astype(np.int64)
    distance = _between(book, [network.travel(mode).distance for mode in MODES])
    return Case(
        network, settings, book.terminals, days, book.loaded, floors, distance, scenarios, given, tuple(notes),
        book.set_aside,
    )  # fmt: skip


def _folded(book: OrderBook, days: int) -> OrderBook:
    """An order past the end of the cycle falls due in every cycle, on the same day of it."""
    loaded, empty = (orders._replace(day=(orders.day - 1) % days + 1) for orders in (book.loaded, book.empty))
    return replace(book, loaded=loaded, empty=empty, days=days)


def disruption_table(network: Network, book: OrderBook) -> pd.DataFrame:
    """The network's disruptions, or the dissertation's three scenarios at the busiest terminal."""
    if network.has("disruptions"):
        return network.table("disruptions")
    ends = np.append(book.loaded.origin, book.loaded.destination)
    busiest = network.ids[book.terminals[np.bincount(ends, np.tile(book.loaded.quantity, 2), 1).argmax()]]
    rows = [
        (NORMAL, 0.5, "", "", 0.0),
        ("Trains delayed", 0.2, busiest, "rail", 20.0),
        ("Trucks delayed", 0.3, busiest, "road", 10.0),
    ]
    return pd.DataFrame(rows, columns=["scenario", "probability", "node", "mode", "delay_hours"])


def _between(book: OrderBook, matrices: list[Floats]) -> Floats:
    """The terminals' part of each mode's matrix. A move within a terminal has no length, and needs no train."""
    part = np.array([matrix[np.ix_(book.terminals, book.terminals)] for matrix in matrices])
    np.fill_diagonal(part[ROAD], 0)
    np.fill_diagonal(part[RAIL], np.inf)
    return part


def _refuse_if_too_large(book: OrderBook, days: int, scenarios: int) -> None:
    size = len(book.terminals)
    moves = 3 * size * (size + 2) * days * scenarios
    if moves > _MOST_MOVES:
        message = (
            f"{size:,} terminals over {days:,} days{f' in {scenarios} scenarios' if scenarios > 1 else ''} give about "
            f"{moves:,} possible moves; the limit is {_MOST_MOVES:,}."
        )
        raise TooLarge(Problem(message, "Plan fewer days or scenarios at a time, or aggregate to zones."))
    if book.loaded.quantity.sum(dtype=float) + book.empty.quantity.sum(dtype=float) > _MOST_CONTAINERS:
        raise InputError(Problem("The orders come to over a billion containers.", "Check their unit.", file="orders"))


def _scenarios(
    network: Network, settings: ChassisSettings, book: OrderBook, delays: pd.DataFrame, notes: list[str]
) -> tuple[Scenario, ...]:
    chances = delays.groupby("scenario", sort=False)["probability"].first()
    if chances.sum() < 1 - 1e-6:
        notes.append(f"The disruptions' probabilities leave {1 - chances.sum():.0%}, taken as no disruption.")
        chances[NORMAL if NORMAL not in chances else f"{NORMAL} (the rest)"] = 1 - chances.sum()
    elif chances.sum() > 1 + 1e-6:
        notes.append(f"The disruptions' probabilities add up to {chances.sum():.0%}, and were scaled to 100%.")
    if (chances == 0).any():
        notes.append("Disruptions with a probability of zero are left out.")
    chances = chances[chances > 0]
    usual, orders, scenarios = _between(book, [network.travel(mode).hours for mode in MODES]), book.loaded, []
    for name, probability in zip(chances.index, complete_probabilities(chances.to_numpy(float)), strict=True):
        hours = usual.copy()
        for row in (
            delays[(delays["scenario"] == name) & (delays["node"] != "")].fillna({"delay_hours": 0}).itertuples()
        ):
            hit = book.terminals == network.positions([row.node])[0]
            hours[[row.mode in ("", mode) for mode in MODES]] += row.delay_hours * (hit[:, None] | hit)
        transit = np.minimum(np.floor(hours / 24 + 1e-9), NEVER).astype(np.int64)
        by_road, by_rail = transit[:, orders.origin, orders.destination]
        must_truck = settings.allow_late and settings.train_count == 0
        earliest = 1 + np.where(must_truck & (by_road < NEVER), by_road, np.minimum(by_road, by_rail))
        if settings.repeating:
            # An order can always leave in an earlier cycle.
            earliest = np.where(earliest > NEVER, earliest, 1)
        where = "" if settings.disruptions == "off" else f" under '{name}'"
        _refuse_late_orders(network, settings, book, earliest, where)
        scenarios.append(Scenario(name, float(probability), transit, np.maximum(orders.day, earliest)))
    return tuple(scenarios)


def _refuse_late_orders(
    network: Network, settings: ChassisSettings, book: OrderBook, earliest: Ints, where: str
) -> None:
    orders = book.loaded
    late = np.flatnonzero(earliest > (NEVER if settings.allow_late else orders.day))
    if not len(late):
        return
    sentences = []
    for order in late[:_NAMED_LATE]:
        start, end = orders.origin[order], orders.destination[order]
        origin, destination = (network.names[book.terminals[terminal]] for terminal in (start, end))
        fault = f"cannot arrive before day {earliest[order]}" if earliest[order] <= NEVER else "has no way to get there"
        sentences.append(
            f"The order of {orders.quantity[order]:,} from {origin} to {destination}, due on day {orders.day[order]}, "
            f"{fault}{where}."
        )
    if len(late) > _NAMED_LATE:
        sentences.append(f"So it is with {len(late) - _NAMED_LATE:,} more.")
    if (earliest[late] > NEVER).any():
        sentences.append("Add the missing links, or remove the orders.")
    else:
        sentences.append("Change the days due, or allow late orders (allow_late).")
    raise Infeasible(" ".join(sentences))
