"""Every way in which a lane could ride a train and gain on the truck, grouped by corridor."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from hubcore.arrays import Bools, Floats, Ints, within
from hubcore.models.services.case import Case
from hubcore.network.costs.sheet import WEEKS

# The most routes that are priced. Beyond it, only some of the terminals are offered.
MAX_ROUTES = 2_000_000
_CHUNK = 500_000


class Corridors(NamedTuple):
    """A corridor is a pair of terminals, `ends[c]`, as positions in `Case.terminals` with the lower first.

    Its routes out are `starts[2c]:starts[2c + 1]` and those back follow, up to `starts[2c + 2]`, each by falling
    `margin`: what a load of `lane` gains on the truck before the train is paid for, which is above zero. One train a
    week costs `train_cost[c]` a year and has `room` for so many loads a year each way. `demand` is by lane.
    """

    ends: Ints
    train_cost: Floats
    starts: Ints
    lane: Ints
    margin: Floats
    demand: Floats
    room: float
    min_trains: int

    @property
    def arc(self) -> Ints:
        """For each route, twice its corridor, plus one on the way back."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def routes_of(self, chosen: Ints) -> Ints:
        return spread(self.starts[2 * chosen], self.starts[2 * chosen + 2])

    def only(self, chosen: Ints) -> "Corridors":
        routes, sizes = self.routes_of(chosen), np.diff(self.starts).reshape(-1, 2)[chosen]
        return self._replace(
            ends=self.ends[chosen],
            train_cost=self.train_cost[chosen],
            starts=np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64),
            lane=self.lane[routes],
            margin=self.margin[routes],
        )


_LISTED: WeakKeyDictionary[Case, tuple[Corridors, bool]] = WeakKeyDictionary()


class Reach(NamedTuple):
    """The terminals within drayage of node i are `terminal[starts[i]:starts[i + 1]]`.

    `cost` and `hours` are for one load's road leg and its lift there.
    """

    starts: Ints
    terminal: Ints
    cost: Floats
    hours: Floats


def spread(starts: Ints, stops: Ints) -> Ints:
    """The ranges from each start to its stop, joined."""
    sizes = stops - starts
    return np.repeat(stops - np.cumsum(sizes), sizes) + np.arange(sizes.sum())


def end_costs(case: Case, distance: Floats, terminal: Ints) -> Floats:
    """A load's road leg of this length and its lift at this node, with the carbon charge. Infinite beyond reach."""
    settings = case.settings
    rate, near = (
        settings.dray_rate + settings.carbon_price * settings.road_co2 / 1000,
        within(distance, settings.max_drayage),
    )
    return np.where(near, settings.dray_fee + rate * np.where(near, distance, 0) + case.handling_cost[terminal], np.inf)


def reach(case: Case, offered: Ints, outbound: bool) -> Reach:
    """From each place to these terminals, or from them to each place."""
    road, nodes = case.network.travel("road"), case.terminals[offered]
    distance, hours = (road.distance, road.hours) if outbound else (road.distance.T, road.hours.T)
    place, near = np.nonzero(_in_reach(case, distance, nodes))
    return Reach(
        np.searchsorted(place, np.arange(len(distance) + 1)),
        offered[near],
        end_costs(case, distance[place, nodes[near]], nodes[near]),
        hours[place, nodes[near]] + case.settings.dwell_hours,
    )


def _in_reach(case: Case, distance: Floats, nodes: Ints) -> Bools:
    """By place and terminal. It goes in blocks, since a whole matrix of distances is large to copy."""
    blocks = np.array_split(distance, 1 + distance.size // _CHUNK)
    return np.vstack([within(block[:, nodes], case.settings.max_drayage) for block in blocks])


def truck_cost(case: Case) -> Floats:
    """A load of each lane, with its carbon charge."""
    settings, direct = case.settings, case.network.road[case.lanes.origin, case.lanes.destination]
    return case.truck_price + settings.carbon_price * settings.road_co2 / 1000 * np.nan_to_num(direct, posinf=0)


def haul_rate(case: Case) -> float:
    """A load and distance on a train that runs anyway, with its carbon charge."""
    return case.settings.wagon_rate + case.settings.carbon_price * case.settings.rail_co2 / 1000


def list_corridors(case: Case) -> tuple[Corridors, bool]:
    """The corridors, and whether they hold every route. The search and each summary share one listing."""
    if case not in _LISTED:
        _LISTED[case] = _list_corridors(case)
    return _LISTED[case]


def _list_corridors(case: Case) -> tuple[Corridors, bool]:
    settings, terminals, rail = case.settings, case.terminals, case.network.rail
    truck, size = truck_cost(case), len(terminals)
    lanes = np.flatnonzero(truck > 2 * (settings.dray_fee + case.handling_cost[terminals].min(initial=np.inf)))
    lanes = lanes[settings.max_share * case.lanes.volume[lanes] > 0]
    offered = _terminals_that_fit(case, lanes)
    pickup, delivery = reach(case, offered, True), reach(case, offered, False)
    counts = np.diff(pickup.starts)[case.lanes.origin[lanes]] * np.diff(delivery.starts)[case.lanes.destination[lanes]]
    blocks = np.split(lanes, np.flatnonzero(np.diff(np.cumsum(counts) // _CHUNK)) + 1)
    parts = [_gainful_routes(case, block, truck, pickup, delivery) for block in blocks]
    key, lane, margin = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.lexsort((-margin, key))
    key, pairs = key[order], np.unique(key // 2)
    ends = np.column_stack(np.divmod(pairs, max(size, 1)))
    one, other = terminals[ends].T
    corridors = Corridors(
        ends,
        WEEKS * settings.train_rate * (rail[one, other] + rail[other, one]),
        np.append(np.searchsorted(key, (2 * pairs[:, None] + [0, 1]).ravel()), len(key)),
        lane[order],
        margin[order],
        settings.max_share * case.lanes.volume,
        float(WEEKS * settings.train_load),
        max(settings.min_trains, 1),
    )
    return corridors, len(offered) == size


def _terminals_that_fit(case: Case, lanes: Ints) -> Ints:
    """As many terminals as keep these lanes' routes within `MAX_ROUTES`, as positions in `Case.terminals`."""
    nodes, road = case.terminals, case.network.road
    if len(lanes) * len(nodes) ** 2 <= MAX_ROUTES:
        return np.arange(len(nodes))
    origin, destination, volume = case.lanes.origin[lanes], case.lanes.destination[lanes], case.lanes.volume[lanes]
    out, back = _in_reach(case, road, nodes), _in_reach(case, road.T, nodes)
    if out.sum(axis=1)[origin] @ back.sum(axis=1)[destination] <= MAX_ROUTES:
        return np.arange(len(nodes))
    # Those that are open anyway come first. Then each next one is heavy in freight and far from those before it.
    weight = np.bincount(np.append(origin, destination), np.tile(volume, 2), len(road))[nodes] + volume.mean()
    sure = np.isin(nodes, [*case.existing, *case.sites.nodes[case.sites.forced]])
    left, apart = np.ones(len(nodes), bool), np.full(len(nodes), np.finfo(np.float32).max, float)
    boarding = alighting = np.zeros(len(road), np.int64)
    while True:
        chosen = int(np.where(left & sure if (left & sure).any() else left, weight * apart, -1).argmax())
        boarding, alighting = boarding + out[:, chosen], alighting + back[:, chosen]
        if boarding[origin] @ alighting[destination] > MAX_ROUTES:
            return np.flatnonzero(~left)
        left[chosen], apart = False, np.minimum(apart, road[nodes[chosen], nodes])


def _gainful_routes(
    case: Case, lanes: Ints, truck: Floats, pickup: Reach, delivery: Reach
) -> tuple[Ints, Ints, Floats]:
    """For each route of these lanes: a key that sorts by corridor and direction, the lane, and the margin."""
    rail, terminals = case.network.travel("rail"), case.terminals
    origin = case.lanes.origin[lanes]
    lane = np.repeat(lanes, np.diff(pickup.starts)[origin])
    on = spread(pickup.starts[origin], pickup.starts[origin + 1])
    destination = case.lanes.destination[lane]
    lane, on = (np.repeat(column, np.diff(delivery.starts)[destination]) for column in (lane, on))
    off = spread(delivery.starts[destination], delivery.starts[destination + 1])
    first, second = pickup.terminal[on], delivery.terminal[off]
    haul = terminals[first], terminals[second]
    distance = rail.distance[haul]
    runs = (first != second) & np.isfinite(distance + rail.distance[haul[::-1]])
    margin = truck[lane] - pickup.cost[on] - delivery.cost[off] - haul_rate(case) * np.where(runs, distance, 0)
    limit = case.lanes.max_hours[lane]
    in_time = np.isnan(limit) | within(pickup.hours[on] + rail.hours[haul] + delivery.hours[off], limit)
    kept = runs & in_time & (margin > 0)
    key = 2 * (np.minimum(first, second) * len(terminals) + np.maximum(first, second)) + (first > second)
    return key[kept], lane[kept], margin[kept]
