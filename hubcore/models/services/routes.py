"""Every way in which a lane could ride a train and gain on the truck, grouped by corridor."""

from typing import NamedTuple

import numpy as np

from hubcore.arrays import Floats, Ints, within
from hubcore.models.services.case import Case
from hubcore.network.costs.sheet import WEEKS

# The most routes that are priced. Beyond it, a place keeps only its nearest terminals.
MAX_ROUTES = 6_000_000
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


class Reach(NamedTuple):
    """The terminals within drayage of node i are `terminal[starts[i]:starts[i + 1]]`, the cheapest first.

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


def reach(case: Case, outbound: bool, most: int) -> Reach:
    """From each origin to its `most` cheapest terminals, or from those to each destination."""
    settings, road, terminals = case.settings, case.network.travel("road"), case.terminals
    distance, hours = (road.distance, road.hours) if outbound else (road.distance.T, road.hours.T)
    rate = settings.dray_rate + settings.carbon_price * settings.road_co2 / 1000
    places = np.unique(case.lanes.origin if outbound else case.lanes.destination)
    parts = []
    for block in np.array_split(places, 1 + len(places) * len(terminals) // _CHUNK):
        row, near = np.nonzero(within(distance[np.ix_(block, terminals)], settings.max_drayage))
        place, node = block[row], terminals[near]
        cost = settings.dray_fee + rate * distance[place, node] + case.handling_cost[node]
        order = np.lexsort((cost, place))
        kept = order[np.arange(len(order)) - np.searchsorted(place, place) < most]
        parts.append((place[kept], near[kept], cost[kept], hours[place[kept], node[kept]] + settings.dwell_hours))
    place, *columns = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Reach(np.searchsorted(place, np.arange(len(distance) + 1)), *columns)


def truck_cost(case: Case) -> Floats:
    """A load of each lane, with its carbon charge."""
    settings, direct = case.settings, case.network.road[case.lanes.origin, case.lanes.destination]
    return case.truck_price + settings.carbon_price * settings.road_co2 / 1000 * np.nan_to_num(direct, posinf=0)


def haul_rate(case: Case) -> float:
    """A load and distance on a train that runs anyway, with its carbon charge."""
    return case.settings.wagon_rate + case.settings.carbon_price * case.settings.rail_co2 / 1000


def list_corridors(case: Case) -> tuple[Corridors, bool]:
    """The corridors, and whether they hold every route."""
    settings, terminals, rail = case.settings, case.terminals, case.network.rail
    truck, size = truck_cost(case), len(terminals)
    most, lanes = _choices_that_fit(case, truck)
    pickup, delivery = reach(case, True, most), reach(case, False, most)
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
    return corridors, most == size


def _choices_that_fit(case: Case, truck: Floats) -> tuple[int, Ints]:
    """How many terminals each place may keep, and the lanes whose truck costs more than two fees and two lifts."""
    terminals, road, limit = case.terminals, case.network.road, case.settings.max_drayage
    ends = 2 * (case.settings.dray_fee + case.handling_cost[terminals].min(initial=np.inf))
    lanes, most = np.flatnonzero((truck > ends) & (case.settings.max_share > 0)), len(terminals)
    if len(lanes) * most**2 <= MAX_ROUTES:
        return most, lanes
    out = sum(within(road[:, node], limit).astype(int) for node in terminals)
    back = sum(within(road[node], limit).astype(int) for node in terminals)
    out, back = np.asarray(out)[case.lanes.origin[lanes]], np.asarray(back)[case.lanes.destination[lanes]]
    while most > 1 and np.minimum(out, most) @ np.minimum(back, most) > MAX_ROUTES:
        most = int(0.9 * most)
    return most, lanes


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
