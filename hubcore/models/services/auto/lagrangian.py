"""A bound by Lagrangian relaxation, with prices found by the volume algorithm (Barahona and Anbil, 2000).

Every row that joins two corridors, or a corridor and a terminal, is priced instead of enforced:

- a lane sends at most its demand;
- through a terminal that may stay closed, a lane sends at most its demand times that terminal's switch;
- a service runs only if both its terminals are open;
- a terminal lifts at most its capacity.

Each corridor then chooses its own whole trains, exactly, and each terminal opens if its rents exceed its cost. For any
prices of zero or more the total is a bound, and at the best prices it is tighter than the linear program's.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.services.one_corridor import best_trains
from hubcore.models.services.problem import Problem
from hubcore.models.services.routes import Corridors


class Rows(NamedTuple):
    """Row i holds its loads to `size[i]`, times the switch of terminal `owner[i]` where that is not -1.

    Row 0 has size 0 and stands for no row. A route loads the three rows `of_route`: its lane's, and its lane's at each
    terminal. All a corridor's loads count in its two `lifts` rows, and by running it fills its two `switch` rows.
    """

    size: Floats
    owner: Ints
    of_route: Ints
    lifts: Ints
    switch: Ints


class Choices(NamedTuple):
    """What is left to choose: terminals that `may_open` or `must_open`, and the same for services."""

    fixed_cost: Floats
    new: Bools
    min_new: int
    max_new: int
    must_open: Bools
    may_open: Bools
    must_run: Bools
    may_run: Bools


class Point(NamedTuple):
    """A relaxed solution, or an average of them: each row's `excess` as a share of its size, and the switches.

    `gain` is what a corridor would make by running at these prices, and `rent` what a terminal would by opening.
    """

    excess: Floats
    running: Floats
    trains: Floats
    opened: Floats
    gain: Floats
    rent: Floats


def rows_of(problem: Problem) -> Rows:
    corridors, count = problem.corridors, len(problem.nodes)
    sizes, owners = [np.zeros(1)], [np.full(1, -1)]

    def add(needed: Bools, key: Ints, size: Floats, owner: Ints) -> Ints:
        """A row for each distinct key where one is needed. Returns each entry's row."""
        _, first, inverse = np.unique(key[needed], return_index=True, return_inverse=True)
        row = np.zeros(key.shape, np.int32)
        row[needed] = sum(map(len, sizes)) + inverse
        sizes.append(np.broadcast_to(size, key.shape)[needed][first])
        owners.append(np.broadcast_to(owner, key.shape)[needed][first])
        return row

    lane, at, ends = corridors.lane, problem.route_ends, corridors.ends
    demand, capacity = corridors.demand[lane], problem.capacity[ends]
    whole = add(np.ones(len(lane), bool), lane, demand, np.array(-1))
    through = add(~problem.fixed[at], lane * count + at, demand, at)
    lifts = add(np.isfinite(capacity), ends, capacity, ends)
    # A switch row's size only sets the scale of its price: that of a load on the smallest service.
    smallest = np.array(corridors.room * corridors.min_trains)
    switch = add(~problem.fixed[ends], np.arange(ends.size).reshape(ends.shape), smallest, ends)
    return Rows(np.concatenate(sizes), np.concatenate(owners), np.column_stack([whole, *through]), lifts, switch)


@njit(cache=True, nogil=True)
def _sort_falling(margin: Floats, route: Ints, start: int, stop: int) -> None:
    """Shell's sort. The routes come nearly in order, and most lists are short."""
    gap = 1
    while 9 * gap < stop - start:
        gap = 3 * gap + 1
    while gap:
        for at in range(start + gap, stop):
            value, item, to = margin[at], route[at], at
            while to - gap >= start and margin[to - gap] < value:
                margin[to], route[to] = margin[to - gap], route[to - gap]
                to -= gap
            margin[to], route[to] = value, item
        gap //= 3


@njit(cache=True, nogil=True)
def relax(corridors: Corridors, rows: Rows, choices: Choices, price: Floats, point: Point) -> float:
    """The bound at these prices. Fills `point` with the solution that gives it."""
    starts, size, of_route, used = corridors.starts, rows.size, rows.of_route, point.excess
    lane, margin, demand = corridors.lane, corridors.margin, corridors.demand
    longest = 0
    for corridor in range(len(corridors.ends)):
        longest = max(longest, starts[2 * corridor + 2] - starts[2 * corridor])
    # One corridor at a time, with only the routes that still gain at these prices.
    split, cost = np.zeros(3, np.int64), np.zeros(1)
    listed, lanes, net = np.empty(longest, np.int64), np.empty(longest, np.int64), np.empty(longest)
    one = Corridors(corridors.ends, cost, split, lanes, net, demand, corridors.room, corridors.min_trains)
    used[:], point.running[:], point.trains[:] = 0.0, 0.0, 0.0
    bound = 0.0
    for corridor in range(len(corridors.ends)):
        if not choices.may_run[corridor]:
            continue
        charge = price[rows.lifts[corridor, 0]] + price[rows.lifts[corridor, 1]]
        toll = 0.0
        for end in range(2):
            toll += price[rows.switch[corridor, end]] * size[rows.switch[corridor, end]]
        count, most = 0, -toll - corridors.min_trains * corridors.train_cost[corridor]
        for way in range(2):
            for route in range(starts[2 * corridor + way], starts[2 * corridor + way + 1]):
                left = margin[route] - charge - price[of_route[route, 0]]
                left -= price[of_route[route, 1]] + price[of_route[route, 2]]
                if left > 0:
                    listed[count], net[count] = route, left
                    most += left * demand[lane[route]]
                    count += 1
            split[way + 1] = count
        # It loses even if the fewest trains could take every load. `most` then stands in for its gain, from above.
        point.gain[corridor] = most
        if most <= 0 and not choices.must_run[corridor]:
            continue
        _sort_falling(net, listed, 0, split[1])
        _sort_falling(net, listed, split[1], count)
        for at in range(count):
            lanes[at] = lane[listed[at]]
        cost[0] = corridors.train_cost[corridor]
        trains, gain = best_trains(one, 0, 1.0)
        point.gain[corridor] = gain - toll
        if gain <= toll and not choices.must_run[corridor]:
            continue
        bound += gain - toll
        point.running[corridor], point.trains[corridor] = 1.0, trains
        for way in range(2):
            room = trains * corridors.room
            used[rows.switch[corridor, way]] = size[rows.switch[corridor, way]]
            for at in range(split[way], split[way + 1]):
                loads = min(room, demand[lanes[at]])
                room -= loads
                for which in range(3):
                    used[of_route[listed[at], which]] += loads
                for end in range(2):
                    used[rows.lifts[corridor, end]] += loads
    rent = point.rent
    for terminal in range(len(rent)):
        rent[terminal] = -choices.fixed_cost[terminal]
    for row in range(1, len(size)):
        if rows.owner[row] < 0:
            bound += price[row] * size[row]
        else:
            rent[rows.owner[row]] += price[row] * size[row]
    bound += _open_terminals(choices, rent, point.opened)
    used[0] = 0.0
    for row in range(1, len(size)):
        used[row] = used[row] / size[row] - (1.0 if rows.owner[row] < 0 else point.opened[rows.owner[row]])
    return bound


@njit(cache=True, nogil=True)
def _open_terminals(choices: Choices, rent: Floats, opened: Floats) -> float:
    """Open those that must, and then by falling rent, within the limits on the count. Returns their rents."""
    total, built, count = 0.0, 0, 0
    free, free_rent = np.empty(len(rent), np.int64), np.empty(len(rent))
    for terminal in range(len(rent)):
        opened[terminal] = choices.must_open[terminal]
        if choices.must_open[terminal]:
            total += rent[terminal]
            built += choices.new[terminal]
        elif choices.may_open[terminal]:
            free[count], free_rent[count] = terminal, rent[terminal]
            count += 1
    _sort_falling(free_rent, free, 0, count)
    for at in range(count):
        if built < choices.min_new or (built < choices.max_new and free_rent[at] > 0):
            opened[free[at]] = 1.0
            total += free_rent[at]
            built += 1
    return total


@njit(cache=True, nogil=True)
def _blend(mean: Floats, latest: Floats, weight: float) -> None:
    for at in range(len(mean)):
        mean[at] += weight * (latest[at] - mean[at])


@njit(cache=True, nogil=True)
def descend(
    corridors: Corridors, rows: Rows, choices: Choices, price: Floats, mean: Point, point: Point, pace: Floats,
    target: float, steps: int,
) -> float:  # fmt: skip
    """Lower the bound in `steps` steps, and return it. `price` is always the best so far, and `point` ends as its own.

    Prices move along `mean`, a running average of relaxed solutions, which also tends to a fractional plan. `pace`
    holds the step's length and the largest weight of a new solution, and `target` is a value that no bound is below.
    """
    size, trial = rows.size, price.copy()
    bound, failures = relax(corridors, rows, choices, price, point), 0
    for _ in range(steps):
        # Each row is weighed by its size, so that a small lane's price moves as readily as a large one's.
        norm = 0.0
        for row in range(len(size)):
            if price[row] > 0 or mean.excess[row] > 0:
                norm += size[row] * mean.excess[row] ** 2
        if norm <= 0 or bound <= target:
            break
        length = pace[0] * (bound - target) / norm
        for row in range(len(size)):
            trial[row] = max(0.0, price[row] + length * mean.excess[row])
        value = relax(corridors, rows, choices, trial, point)
        across = square = agreement = 0.0
        for row in range(len(size)):
            if trial[row] > 0 or point.excess[row] > 0:
                change = point.excess[row] - mean.excess[row]
                across -= size[row] * mean.excess[row] * change
                square += size[row] * change**2
                agreement += size[row] * mean.excess[row] * point.excess[row]
        # The weight that makes the new direction shortest.
        weight = min(max(across / square if square > 0 else 1.0, pace[1] / 10), pace[1])
        _blend(mean.excess, point.excess, weight)
        _blend(mean.running, point.running, weight)
        _blend(mean.trains, point.trains, weight)
        _blend(mean.opened, point.opened, weight)
        if value < bound:
            bound, failures = value, 0
            _blend(price, trial, 1.0)
            if agreement >= 0:
                pace[0] = min(1.1 * pace[0], 2.0)
        else:
            failures += 1
            if failures % 20 == 0:
                pace[0] *= 0.66
    return relax(corridors, rows, choices, price, point)


class Relaxation:
    """The prices of one problem, and the bound and fractional plan that they give."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.rows = problem, rows_of(problem)
        count, terminals = len(problem.most_trains), len(problem.nodes)
        self.choices = Choices(
            problem.fixed_cost, problem.new, problem.min_new, problem.max_new,
            problem.fixed.copy(), np.ones(terminals, bool), np.zeros(count, bool), np.ones(count, bool),
        )  # fmt: skip
        shape = (len(self.rows.size), count, count, terminals, count, terminals)
        self.point, self.mean = (Point(*(np.zeros(size) for size in shape)) for _ in range(2))
        self.price, self.pace = np.zeros(len(self.rows.size)), np.array([0.1, 0.1])
        # A lane starts at the most that a load can gain on trains that are full both ways.
        corridors = problem.corridors
        full = corridors.margin - corridors.train_cost[problem.arc // 2] / (2 * corridors.room)
        np.maximum.at(self.price, self.rows.of_route[:, 0], full)
        self.bound = relax(corridors, self.rows, self.choices, self.price, self.mean)

    def improve(self, target: float, steps: int) -> float:
        arguments = (self.problem.corridors, self.rows, self.choices, self.price, self.mean, self.point, self.pace)
        self.bound = descend(*arguments, target, steps)
        return self.bound
