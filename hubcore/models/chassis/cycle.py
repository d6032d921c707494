"""What repeating days add to a plan: moves that bring equipment back, trains that come round, and a settled fleet."""

from collections import Counter, deque
from collections.abc import Sequence

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.chassis.case import CHASSIS, EMPTY, NEVER, RAIL, ROAD, Case, Moves, Run, Scenario


def return_moves(case: Case, scenario: Scenario, moves: Moves) -> list[tuple[int, ...]]:
    """Rows of further moves after which every terminal gets back as much as it sends: empties first, then chassis.

    Any balanced set of moves can be repeated, whatever their days, by a large enough fleet. So the days need no
    search, and the moves are spread evenly over them. Rail is used only where no road leads back.
    """
    no_road = scenario.transit[ROAD] >= NEVER
    by_road = np.where(no_road, np.inf, case.distance[ROAD])
    longer_than_any_road = 1 + by_road.sum(where=~no_road)
    by_rail = np.where(scenario.transit[RAIL] < NEVER, longer_than_any_road + case.distance[RAIL], np.inf)
    empties = _level(_surplus(case, moves, moves.cargo != CHASSIS), np.where(no_road, by_rail, by_road))
    surplus = _surplus(case, moves, moves.mode == ROAD)
    for (start, end), quantity in empties.items():
        if not no_road[start, end]:
            surplus[start] -= quantity
            surplus[end] += quantity
    return [
        (cargo, RAIL if no_road[start, end] else ROAD, start, end, day + 1, -1, (quantity + day) // case.days)
        for cargo, lanes in ((EMPTY, empties), (CHASSIS, _level(surplus, by_road)))
        for (start, end), quantity in lanes.items()
        for day in range(max(case.days - quantity, 0), case.days)
    ]


def _surplus(case: Case, moves: Moves, counted: np.ndarray) -> Ints:
    surplus = np.zeros(case.size, np.int64)
    np.add.at(surplus, moves.destination[counted], moves.quantity[counted])
    np.subtract.at(surplus, moves.origin[counted], moves.quantity[counted])
    return surplus


def _level(surplus: Ints, distance: np.ndarray) -> Counter[tuple[int, int]]:
    """Units on each link, to take every surplus to the nearest shortage. Links hold both ways, so there is a way."""
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    links: Counter[tuple[int, int]] = Counter()
    left, spare, short = surplus.copy(), np.flatnonzero(surplus > 0), np.flatnonzero(surplus < 0)
    if not len(spare):
        return links
    lengths, before = dijkstra(csgraph_from_dense(distance, np.inf), indices=spare, return_predecessors=True)
    for pair in np.argsort(lengths[:, short], axis=None, kind="stable"):
        row, column = divmod(int(pair), len(short))
        start, end = int(spare[row]), int(short[column])
        if quantity := int(min(left[start], -left[end])):
            left[[start, end]] += -quantity, quantity
            if distance[start, end] <= lengths[row, end] * (1 + 1e-9):
                before[row, end] = start
            while end != start:
                links[int(before[row, end]), end] += quantity
                end = int(before[row, end])
    return links


def rotations(case: Case, scenario: Scenario, runs: Sequence[Run]) -> list[list[Run]]:
    """Chain runs that balance at each terminal into closed rounds, with the fewest trains. Days count past the cycle.

    A terminal serves its departures first come, first served, beginning just after the moment when fewest trains
    stand there. No train then waits through that moment, so none is spare.
    """
    ready = [run.day + int(scenario.transit[RAIL, run.origin, run.destination]) + 1 for run in runs]
    events: list[list[tuple[int, int, int]]] = [[] for _ in range(case.size)]
    for number, run in enumerate(runs):
        events[run.destination].append((case.day_of(ready[number]), -1, number))
        events[run.origin].append((run.day, 1, number))
    following = {}
    for here in map(sorted, filter(None, events)):
        first, standing = int(np.cumsum([leaves for _, leaves, _ in here]).argmax()) + 1, deque[int]()
        for _, leaves, number in here[first:] + here[:first]:
            if leaves > 0:
                following[standing.popleft()] = number
            else:
                standing.append(number)
    rounds = []
    for number in sorted(following, key=lambda number: runs[number].day):
        own, free = [], 1
        while number in following:
            day = free + (runs[number].day - free) % case.days
            own.append(runs[number]._replace(day=day))
            free, number = day + ready[number] - runs[number].day, following.pop(number)
        rounds += [own] if own else []
    return rounds


def trains_on(case: Case, scenario: Scenario, runs: Sequence[Run]) -> int:
    """The trains that an itinerary takes: a round that lasts two cycles needs two, one cycle apart."""
    if not case.repeating:
        return 1
    last = runs[-1]
    return (last.day + int(scenario.transit[RAIL, last.origin, last.destination]) - runs[0].day) // case.days + 1


def settled(case: Case, given: Ints, need: Ints) -> Ints:
    """Today's units, with the spare ones moved once to the terminals that lack least. Both are by kind and terminal."""
    stock = np.minimum(given, need)
    for kind in (CHASSIS, EMPTY):
        for pool in np.unique(case.pools):
            members = np.flatnonzero(case.pools == pool)
            spare, lack = (given - stock)[kind, members], (need - stock)[kind, members]
            moved = min(spare.sum(), lack.sum())
            stock[kind, members] += _shared_out(moved, lack) + spare - _shared_out(moved, spare)
    return stock


def _shared_out(total: int, wants: Ints) -> Ints:
    """The smallest wants are met first."""
    order, shares = np.argsort(wants, kind="stable"), np.zeros_like(wants)
    shares[order] = np.diff(np.minimum(wants[order].cumsum(), total), prepend=0)
    return shares
