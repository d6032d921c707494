"""The orders to plan for: the network's own, or a week derived from its flows or from lanes handed over."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hubcore.arrays import Floats, Ints, within
from hubcore.errors import Problem, TooLarge
from hubcore.models.common.freight import lanes_of
from hubcore.network.checks.findings import counted
from hubcore.network.demand import Lanes
from hubcore.network.network import Network
from hubcore.results.units import DISTANCE, compact, listing, percent

DERIVED_TERMINALS = 10
TRAIN_CAPACITY = 300
WEEK = 7
_ALL_NODES_UP_TO = 60
_MOST_TERMINALS = 500
_CONTAINERS_A_LOT = 100
_USUAL_LOTS = 3
_LONGEST_TRIP = 14
_SPARE_ROAD_HOURS = 12
_SITES_AT_A_TIME = 256


class Orders(NamedTuple):
    """Ends are numbers of terminals. An empty order's origin is its destination."""

    day: Ints
    origin: Ints
    destination: Ints
    quantity: Ints

    def only(self, kept: np.ndarray) -> "Orders":
        return Orders(*(column[kept] for column in self))


@dataclass(frozen=True)
class OrderBook:
    """`terminals` are the positions of the nodes that can hold stock. No road or railway carries `set_aside`."""

    terminals: Ints
    loaded: Orders
    empty: Orders
    days: int
    notes: tuple[str, ...]
    set_aside: Orders | None = None


@dataclass(frozen=True)
class Sourcing:
    """The settings that shape the orders. The network's flows and `handed` are at the demand level already."""

    terminals: int = DERIVED_TERMINALS
    flow_share: float = 1.0
    max_drayage: float | None = None
    demand_scale: float = 1.0
    repeating: bool = False
    train_capacity: int = TRAIN_CAPACITY
    handed: Lanes | None = None


def order_book(network: Network, sourcing: Sourcing) -> OrderBook:
    if sourcing.handed is not None:
        return _from_handed_lanes(network, sourcing, sourcing.handed)
    if not network.has("orders"):
        return _from_flows(network, sourcing)
    book = _listed(network, sourcing.demand_scale)
    return _without_stranded(network, book) if network.practical else book


def _orders(rows: object) -> Orders:
    return Orders(*np.array(rows, np.int64).reshape(-1, 4).T)


def _whole(amounts: Floats) -> Ints:
    """Rounded so that the total is kept."""
    return np.diff(np.rint(amounts.cumsum()), prepend=0).reshape(amounts.shape).clip(0, 2**40).astype(np.int64)


def _listed(network: Network, scale: float) -> OrderBook:
    table = network.table("orders")
    loaded = (table["kind"] == "loaded").to_numpy()
    start = network.positions(table["origin"].where(loaded, table["destination"]))
    end = network.positions(table["destination"])
    terminals, notes = np.arange(len(network.ids)), []
    if len(terminals) > _ALL_NODES_UP_TO:
        stocked = np.flatnonzero(network.node_values("chassis", 0) + network.node_values("empties", 0))
        terminals = np.unique(np.concatenate([start, end, stocked]))
        if len(terminals) < len(network.ids):
            notes.append(f"Only the {len(terminals):,} nodes with orders or stock are used as terminals.")
    if scale != 1:
        notes.append(f"Every order is multiplied by the demand level, {scale:g}, and rounded to whole containers.")
    quantity = _whole(scale * table["quantity"].to_numpy(float).clip(0, 2**40))
    rows = np.column_stack([table["day"], *np.searchsorted(terminals, [start, end]), quantity]).clip(0, 2**40)
    wanted = rows[:, 3] > 0
    days = int(rows[:, 0].max())
    return OrderBook(terminals, _orders(rows[wanted & loaded]), _orders(rows[wanted & ~loaded]), days, tuple(notes))


def _without_stranded(network: Network, book: OrderBook) -> OrderBook:
    ends = book.terminals[book.loaded.origin], book.terminals[book.loaded.destination]
    stranded = np.isinf(network.road[ends]) & np.isinf(network.rail[ends])
    if not stranded.any():
        return book
    aside = book.loaded.only(stranded)
    pairs = dict.fromkeys(zip(ends[0][stranded], ends[1][stranded], strict=True))
    note = (
        f"No road or railway carries {counted(int(aside.quantity.sum()), 'loaded container')}, left out of plan and "
        f"baseline alike: {listing(f'{network.names[start]} to {network.names[end]}' for start, end in pairs)}."
    )
    return replace(book, loaded=book.loaded.only(~stranded), notes=(*book.notes, note), set_aside=aside)


def _from_handed_lanes(network: Network, sourcing: Sourcing, lanes: Lanes) -> OrderBook:
    terminals = np.union1d(lanes.origin, lanes.destination) if len(lanes) else np.zeros(1, np.int64)
    origin, destination = np.searchsorted(terminals, [lanes.origin, lanes.destination])
    weekly = _weekly(len(terminals), origin, destination, lanes.volume)
    book, left_out = _week(network, sourcing, terminals, weekly / network.options.load, either_mode=True)
    notes = [
        f"The orders are a week of the {counted(len(lanes), 'lane')} handed over: "
        f"{compact(book.loaded.quantity.sum())} loaded containers, at one truckload to a container."
    ]
    if left_out:
        notes.append(
            "Lanes that stay at one terminal, or have no way to arrive within two weeks, are left out: "
            f"{compact(left_out)} containers a week."
        )
    return replace(book, notes=(*notes, *book.notes))


def _from_flows(network: Network, sourcing: Sourcing) -> OrderBook:
    lanes = lanes_of(network)
    terminals, kind = _gathering_terminals(network, lanes, sourcing)
    drayage = network.road[:, terminals]
    nearest, reached = drayage.argmin(axis=1), within(drayage.min(axis=1), sourcing.max_drayage)
    volume = lanes.volume * sourcing.flow_share / network.options.load
    gathered = volume * (reached[lanes.origin] & reached[lanes.destination])
    weekly = _weekly(len(terminals), nearest[lanes.origin], nearest[lanes.destination], gathered)
    book, unshipped = _week(network, sourcing, terminals, weekly, either_mode=network.practical)
    left_out = max(0, 1 - (weekly.sum() - unshipped) / (volume.sum() * WEEK / 365 or 1))
    too_far = ""
    if sourcing.max_drayage is not None:
        too_far = f"lies over {DISTANCE.write(sourcing.max_drayage, network.options)} from them all, "
    notes = (
        f"There is no orders table, so a week of orders was derived from {percent(sourcing.flow_share)} of the flows: "
        f"{compact(book.loaded.quantity.sum())} loaded containers, at one truckload to a container.",
        f"Each node's freight goes through the nearest of {len(terminals)} {kind}, chosen to shorten drayage. Freight "
        f"that stays at one terminal, {too_far}or has no way to arrive within two weeks, is left out: "
        f"{percent(left_out)} of it.",
    )
    return replace(book, notes=(*notes, *book.notes))


def _weekly(size: int, origin: Ints, destination: Ints, yearly: Floats) -> Floats:
    _check_terminal_count(size)
    weekly = np.zeros((size, size))
    np.add.at(weekly, (origin, destination), yearly * WEEK / 365)
    return weekly


def _check_terminal_count(size: int) -> None:
    if size > _MOST_TERMINALS:
        message = f"A week between {size:,} terminals has too many possible moves."
        raise TooLarge(Problem(message, "Use fewer terminals, or aggregate to zones."))


def _week(
    network: Network, sourcing: Sourcing, terminals: Ints, weekly: Floats, either_mode: bool
) -> tuple[OrderBook, float]:
    """Each lane ships its week's containers in a few equal lots, due when both modes can bring them. Also returns
    the containers left out. With `either_mode`, a lane with no road in time is kept if a train can run it.
    """
    among = np.ix_(terminals, terminals)
    by_road = np.floor((network.travel("road").hours[among] + _SPARE_ROAD_HOURS) / 24)
    by_rail = np.floor(network.travel("rail").hours[among] / 24)
    lead = np.where(by_rail < _LONGEST_TRIP, np.maximum(by_rail, by_road), by_road)
    lead = np.where(either_mode & (lead >= _LONGEST_TRIP), by_rail, lead)
    shipped = (lead < _LONGEST_TRIP) & ~np.eye(len(terminals), dtype=bool)
    whole, loaded, loading = _whole(weekly * shipped), [], np.zeros((len(terminals), WEEK + 1), np.int64)
    for lane, (start, end) in enumerate(np.argwhere(whole > 0)):
        lots = _lots(int(whole[start, end]), sourcing)
        for lot in range(lots):
            leaves = 1 + (lane + lot * WEEK // lots) % WEEK
            quantity = (whole[start, end] + lot) // lots
            loaded.append((leaves + int(lead[start, end]), start, end, quantity))
            loading[start, leaves] += quantity
    if sourcing.repeating:
        # Here a load takes its own empty, so no order need hold one for it.
        note = f"Each lane loads on {_USUAL_LOTS} days of the week, or on more where it fills more trains."
        book = OrderBook(terminals, _orders(sorted(loaded)), _orders([]), WEEK, (note,))
    else:
        empty = [(day, terminal, terminal, loading[terminal, day]) for terminal, day in np.argwhere(loading > 0)]
        note = (
            f"Each lane loads on up to {_USUAL_LOTS} of days 1 to {WEEK}, and is due when both truck and train can "
            "arrive. A terminal must hold as many empties as it loads that day."
        )
        days = max([WEEK, *(due for due, *_ in loaded)])
        book = OrderBook(terminals, _orders(sorted(loaded)), _orders(empty), days, (note,))
    return book, float(weekly.sum(where=~shipped))


def _lots(containers: int, sourcing: Sourcing) -> int:
    if sourcing.repeating:
        return min(max(_USUAL_LOTS, math.ceil(containers / sourcing.train_capacity)), WEEK, containers)
    return min(_USUAL_LOTS, math.ceil(containers / _CONTAINERS_A_LOT))


def _gathering_terminals(network: Network, lanes: Lanes, sourcing: Sourcing) -> tuple[Ints, str]:
    """Add, one at a time, the site that most shortens drayage. Sites with listed stock come before any others."""
    owners = np.array(network.owners)
    stocked = network.node_values("chassis", 0) + network.node_values("empties", 0) > 0
    pools = {
        "terminals with stock": stocked,
        "of today's terminals": owners != "",
        "candidate sites": network.candidate,
    }
    kind = next((kind for kind, pool in pools.items() if pool.sum() >= 2), "nodes")
    pool = np.flatnonzero(pools.get(kind, np.ones(len(owners), bool)))
    _check_terminal_count(min(len(pool), sourcing.terminals))
    if len(pool) <= sourcing.terminals:
        return pool, kind
    volume, limit = lanes.volume, sourcing.max_drayage
    if limit is not None:
        # Within a limit not all freight can be reached, so the long hauls, which a container serves, count most.
        volume = volume * np.nan_to_num(network.road[lanes.origin, lanes.destination], posinf=0)
    weight = np.bincount(np.append(lanes.origin, lanes.destination), np.tile(volume, 2), len(owners))
    drayage: Floats = network.road[np.ix_(weight > 0, pool)]
    drayage[~within(drayage, limit)] = 1e9 if limit is None else 10 * limit + 1
    drayage *= weight[weight > 0, None]
    shortest, chosen = np.full(len(drayage), np.inf), list[int]()
    blocks = np.array_split(drayage, len(pool) // _SITES_AT_A_TIME + 1, axis=1)
    for _ in range(sourcing.terminals):
        totals = np.concatenate([np.minimum(block, shortest[:, None]).sum(axis=0) for block in blocks])
        totals[chosen] = np.inf
        chosen.append(int(totals.argmin()))
        shortest = np.minimum(shortest, drayage[:, chosen[-1]])
    return np.sort(pool[chosen]), kind
