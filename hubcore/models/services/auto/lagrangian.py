"""A bound by Lagrangian relaxation, with prices found by the volume algorithm (Barahona and Anbil, 2000).

Every row that joins two corridors, or a corridor and a terminal, is priced instead of enforced:

- a lane sends at most its demand;
- through a terminal that may stay closed, a lane sends at most its demand times that terminal's switch;
- a service runs only if both its terminals are open;
- a terminal lifts at most its capacity.

Each corridor then chooses its own whole trains, exactly, and each terminal opens if its rents exceed its cost. For any
prices of zero or more the total is a bound, and at the best prices it is tighter than the linear program's.
"""

from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.services.kernel import inner
from hubcore.models.services.one_corridor import best_trains
from hubcore.models.services.problem import Problem
from hubcore.models.services.routes import Corridors
from hubcore.solving.control import Control

_FIRST_STEP = 0.1
_LONGER, _SHORTER = 1.1, 0.96
_WEIGHTS = 0.02, 0.3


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

    must_open: Bools
    may_open: Bools
    must_run: Bools
    may_run: Bools

    @classmethod
    def of(cls, problem: Problem) -> "Choices":
        count = len(problem.most_trains)
        return cls(problem.fixed, np.ones(len(problem.nodes), bool), np.zeros(count, bool), np.ones(count, bool))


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


@inner
def _sort_falling(value: Floats, item: Ints, start: int, stop: int) -> None:
    """Shell's sort. The routes come nearly in order, and most lists are short."""
    gap = 1
    while 9 * gap < stop - start:
        gap = 3 * gap + 1
    while gap:
        for at in range(start + gap, stop):
            held, held_item, to = value[at], item[at], at
            while to - gap >= start and value[to - gap] < held:
                value[to], item[to] = value[to - gap], item[to - gap]
                to -= gap
            value[to], item[to] = held, held_item
        gap //= 3


@njit(cache=True, nogil=True, _nrt=False)
def _run_corridors(
    corridors: Corridors, rows: Rows, choices: Choices, price: Floats, point: Point, one: Corridors, listed: Ints
) -> float:
    """What the corridors gain at these prices, each by itself. Leaves each row's loads in `point.excess`.

    `one` and `listed` are scratch space for one corridor, with only the routes that still gain.
    """
    starts, lane, demand, size, of_route = corridors.starts, corridors.lane, corridors.demand, rows.size, rows.of_route
    used, total = point.excess, 0.0
    for corridor in range(len(corridors.ends)):
        point.running[corridor] = point.trains[corridor] = 0.0
        if not choices.may_run[corridor]:
            continue
        charge = toll = 0.0
        for end in range(2):
            charge += price[rows.lifts[corridor, end]]
            toll += price[rows.switch[corridor, end]] * size[rows.switch[corridor, end]]
        count, most = 0, -toll - corridors.min_trains * corridors.train_cost[corridor]
        for way in range(2):
            for route in range(starts[2 * corridor + way], starts[2 * corridor + way + 1]):
                net = corridors.margin[route] - charge - price[of_route[route, 0]]
                net -= price[of_route[route, 1]] + price[of_route[route, 2]]
                if net > 0:
                    listed[count], one.margin[count] = route, net
                    most += net * demand[lane[route]]
                    count += 1
            one.starts[way + 1] = count
        # If it loses even with every load on the fewest trains, `most` stands in for its gain, from above.
        point.gain[corridor] = most
        if most <= 0 and not choices.must_run[corridor]:
            continue
        for way in range(2):
            _sort_falling(one.margin, listed, one.starts[way], one.starts[way + 1])
        for at in range(count):
            one.lane[at] = lane[listed[at]]
        one.train_cost[0] = corridors.train_cost[corridor]
        trains, gain = best_trains(one, np.int64(0), 1.0)
        point.gain[corridor] = gain - toll
        if gain <= toll and not choices.must_run[corridor]:
            continue
        total += gain - toll
        point.running[corridor], point.trains[corridor] = 1.0, trains
        for way in range(2):
            room = trains * corridors.room
            used[rows.switch[corridor, way]] = size[rows.switch[corridor, way]]
            for at in range(one.starts[way], one.starts[way + 1]):
                loads = min(room, demand[one.lane[at]])
                room -= loads
                for which in range(3):
                    used[of_route[listed[at], which]] += loads
                for end in range(2):
                    used[rows.lifts[corridor, end]] += loads
    return total


class Relaxation:
    """The prices of one problem. `point` is their relaxed solution, and `bound` its value.

    `mean` is a running average of relaxed solutions: the direction in which prices move, and a fractional plan.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.rows, corridors = problem, rows_of(problem), problem.corridors
        self.choices = Choices.of(problem)
        longest = int(np.diff(corridors.starts[::2]).max(initial=0))
        self._listed = np.zeros(longest, np.int64)
        self._one = corridors._replace(
            train_cost=np.zeros(1), starts=np.zeros(3, np.int64), lane=self._listed.copy(), margin=np.zeros(longest)
        )
        # A lane starts at the most that a load can gain on trains that are full both ways.
        self.price = np.zeros(len(self.rows.size))
        full = corridors.margin - corridors.train_cost[problem.arc // 2] / (2 * corridors.room)
        np.maximum.at(self.price, self.rows.of_route[:, 0], full)
        self.bound, self.point = self._relax(self.price)
        self.mean, self._step = self.point, np.inf

    @property
    def lift_price(self) -> Floats:
        """What each terminal's capacity is worth, a lift."""
        prices = np.zeros(len(self.problem.nodes))
        prices[self.problem.corridors.ends] = self.price[self.rows.lifts]
        return prices

    def narrow(self, choices: Choices) -> None:
        self.choices = choices
        self.bound, self.point = self._relax(self.price)

    def under(self, choices: Choices) -> "Relaxation":
        """A copy with other choices left open, which starts from these prices."""
        other = copy(self)
        other.narrow(choices)
        other._step = np.inf
        return other

    def descend(self, target: float, steps: int, control: Control[Any], enough: float = -np.inf) -> None:
        """Lower the bound towards `target` for so many steps, or until it is below `enough`."""
        size = self.rows.size
        for _ in range(steps):
            # Each row is weighed by its size, so that a small lane's price moves as readily as a large one's.
            direction = np.where(self.price > 0, self.mean.excess, np.maximum(self.mean.excess, 0))
            norm = (size * direction * direction).sum()
            if norm <= 0 or self.bound <= target or self.bound < enough or control.halt[0]:
                return
            # The step is the fall in the bound that a linear forecast gives.
            room = self.bound - target
            self._step = _FIRST_STEP * room if self._step == np.inf else min(self._step, 2 * room)
            price = np.maximum(self.price + self._step / norm * direction, 0)
            bound, point = self._relax(price)
            weighed = size * point.excess
            if bound < self.bound:
                self._step *= _LONGER if (weighed * direction).sum() >= 0 else 1
                self.bound, self.point, self.price = bound, point, price
            else:
                self._step *= _SHORTER
            # The new solution gets the weight that makes the next direction shortest, within limits.
            change = (point.excess - self.mean.excess) * ((price > 0) | (point.excess > 0))
            square = (size * change * change).sum()
            weight = np.clip(-(size * self.mean.excess * change).sum() / square if square else 1.0, *_WEIGHTS)
            self.mean = Point(*(old + weight * (new - old) for old, new in zip(self.mean, point, strict=True)))

    def _relax(self, price: Floats) -> tuple[float, Point]:
        problem, rows, count = self.problem, self.rows, len(self.problem.most_trains)
        # Owner -1 collects the rows that hold whatever is open.
        rents = np.bincount(rows.owner + 1, price * rows.size, len(problem.nodes) + 1)
        rent = rents[1:] - problem.fixed_cost
        opened = self._best_terminals(rent)
        point = Point(
            np.zeros(len(price)), np.zeros(count), np.zeros(count), opened.astype(float), np.zeros(count), rent
        )
        gain = _run_corridors(problem.corridors, rows, self.choices, price, point, self._one, self._listed)
        point.excess[1:] = point.excess[1:] / rows.size[1:] - np.append(point.opened, 1.0)[rows.owner[1:]]
        point.excess[0] = 0
        return float(gain + rents[0] + rent[opened].sum()), point

    def _best_terminals(self, rent: Floats) -> Bools:
        """Those that must open, and then those of highest rent, within the limits on the count."""
        problem, opened = self.problem, self.choices.must_open.copy()
        free, built = np.flatnonzero(self.choices.may_open & ~opened), np.count_nonzero(opened & problem.new)
        count = min(max(np.count_nonzero(rent[free] > 0), problem.min_new - built), problem.max_new - built)
        opened[free[np.argsort(-rent[free], kind="stable")[: max(count, 0)]]] = True
        return opened
