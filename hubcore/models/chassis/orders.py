"""The orders to plan for: the network's own, or a week derived from its flows."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.models.common.freight import lanes_of
from hubcore.network.network import Network
from hubcore.results.units import compact, percent

DERIVED_TERMINALS = 10
WEEK = 7
_ALL_NODES_UP_TO = 60
_CONTAINERS_A_LOT = 100
_MOST_LOTS = 3
_LONGEST_TRIP = 14
_SPARE_ROAD_HOURS = 12


class Orders(NamedTuple):
    """Ends are numbers of terminals. An empty order's origin is its destination."""

    day: Ints
    origin: Ints
    destination: Ints
    quantity: Ints


@dataclass(frozen=True)
class OrderBook:
    """`terminals` are the positions of the nodes that can hold stock."""

    terminals: Ints
    loaded: Orders
    empty: Orders
    days: int
    notes: tuple[str, ...]


def order_book(network: Network, terminals: int = DERIVED_TERMINALS, flow_share: float = 1.0) -> OrderBook:
    return _listed(network) if network.has("orders") else _derived(network, terminals, flow_share)


def _orders(rows: object) -> Orders:
    return Orders(*np.array(rows, np.int64).reshape(-1, 4).T)


def _listed(network: Network) -> OrderBook:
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
    rows = np.column_stack([table["day"], *np.searchsorted(terminals, [start, end]), table["quantity"]]).clip(0, 2**40)
    wanted = rows[:, 3] > 0
    days = int(rows[:, 0].max())
    return OrderBook(terminals, _orders(rows[wanted & loaded]), _orders(rows[wanted & ~loaded]), days, tuple(notes))


@lru_cache(maxsize=2)
def _derived(network: Network, count: int, flow_share: float) -> OrderBook:
    """Each lane between terminals ships its week's volume in a few equal lots, which either mode can bring in time."""
    lanes = lanes_of(network)
    terminals, kind = _gathering_terminals(network, count)
    size, among = len(terminals), np.ix_(terminals, terminals)
    nearest = network.road[:, terminals].argmin(axis=1)
    reached = np.isfinite(network.road[:, terminals].min(axis=1))
    volume = lanes.volume * flow_share / network.options.load * WEEK / 365
    weekly = np.zeros((size, size))
    np.add.at(
        weekly,
        (nearest[lanes.origin], nearest[lanes.destination]),
        volume * (reached[lanes.origin] & reached[lanes.destination]),
    )
    by_road = np.floor((network.travel("road").hours[among] + _SPARE_ROAD_HOURS) / 24)
    by_rail = np.floor(network.travel("rail").hours[among] / 24)
    lead = np.where(by_rail < _LONGEST_TRIP, np.maximum(by_rail, by_road), by_road)
    weekly[(lead >= _LONGEST_TRIP) | np.eye(size, dtype=bool)] = 0
    whole = np.diff(np.rint(weekly.cumsum()), prepend=0).reshape(size, size).clip(0, 2**40).astype(np.int64)
    loaded, loading = [], np.zeros((size, WEEK + 1), np.int64)
    for lane, (start, end) in enumerate(np.argwhere(whole > 0)):
        lots = min(_MOST_LOTS, math.ceil(whole[start, end] / _CONTAINERS_A_LOT))
        for lot in range(lots):
            leaves = 1 + (lane + lot * WEEK // lots) % WEEK
            quantity = (whole[start, end] + lot) // lots
            loaded.append((leaves + int(lead[start, end]), start, end, quantity))
            loading[start, leaves] += quantity
    empty = [(day, terminal, terminal, loading[terminal, day]) for terminal, day in np.argwhere(loading > 0)]
    left_out = max(0, 1 - weekly.sum() / volume.sum())
    notes = (
        f"There is no orders table, so a week of orders was derived from {percent(flow_share)} of the flows: "
        f"{compact(whole.sum())} loaded containers, at one truckload to a container.",
        f"Each node's freight goes through the nearest of {size} {kind}, chosen to shorten drayage. Freight that stays "
        f"at one terminal, or has no way to arrive within two weeks, is left out: {percent(left_out)} of it.",
        f"Each lane loads on up to {_MOST_LOTS} of days 1 to {WEEK}, and is due when both truck and train can arrive. "
        "A terminal must hold as many empties as it loads that day.",
    )
    days = max([WEEK, *(due for due, *_ in loaded)])
    return OrderBook(terminals, _orders(sorted(loaded)), _orders(empty), days, notes)


def _gathering_terminals(network: Network, count: int) -> tuple[Ints, str]:
    """Add, one at a time, the site that most shortens drayage. Sites with listed stock come before any others."""
    lanes, owners = network.lanes, np.array(network.owners)
    stocked = network.node_values("chassis", 0) + network.node_values("empties", 0) > 0
    pools = {
        "terminals with stock": stocked,
        "of today's terminals": owners != "",
        "candidate sites": network.candidate,
    }
    kind = next((kind for kind, pool in pools.items() if pool.sum() >= 2), "nodes")
    pool = np.flatnonzero(pools.get(kind, np.ones(len(owners), bool)))
    if len(pool) <= count:
        return pool, kind
    weight = np.bincount(np.append(lanes.origin, lanes.destination), np.tile(lanes.volume, 2), len(owners))
    drayage: Floats = np.minimum(network.road[np.ix_(weight > 0, pool)], 1e9) * weight[weight > 0, None]
    shortest, chosen = np.full(len(drayage), np.inf), list[int]()
    for _ in range(count):
        totals = np.minimum(drayage, shortest[:, None]).sum(axis=0)
        totals[chosen] = np.inf
        chosen.append(int(totals.argmin()))
        shortest = np.minimum(shortest, drayage[:, chosen[-1]])
    return np.sort(pool[chosen]), kind
