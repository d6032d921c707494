"""Simulated annealing on the services, with every trial loaded exactly.

A move makes one change at random: it adds or drops a service or a train, or shifts a terminal's services to a
neighbour. It then follows with the changes nearby that look best at the loading's prices, and is kept or undone whole.

Terminal capacities do not fit a transportation problem. Each lift is charged its Lagrangian price instead, which the
terminal earns back up to its capacity, so the loads of a capacitated plan must be found again afterwards.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.services.auto.loading import Graph, Journal, Labels, Loading, empty_loading, set_room, settle
from hubcore.models.services.problem import Problem, Solution
from hubcore.models.services.routes import Corridors

_RIVALS = 12
_FOLLOW_UPS = 4
_SHIFT_SHARE = 0.02


class Terminals(NamedTuple):
    """A terminal that is not `fixed` is open while it has `services`, and at most `most_open` such may be.

    `services` and `lifts` are as last kept, in row 0, and as in the trial, in row 1. A lift within `capacity` earns
    `lift_price`, and one beyond it costs `penalty`.
    """

    fixed: Bools
    fixed_cost: Floats
    most_open: int
    capacity: Floats
    lift_price: Floats
    penalty: float
    services: Ints
    lifts: Floats


class State(NamedTuple):
    """`changed[c]` is the number of the last move that changed corridor c, which that move then leaves alone."""

    corridors: Corridors
    most_trains: Floats
    graph: Graph
    loading: Loading
    journal: Journal
    labels: Labels
    terminals: Terminals
    changed: Ints


@njit(cache=True, nogil=True)
def _gain_so_far(corridors: Corridors, loading: Loading, journal: Journal, terminals: Terminals) -> float:
    """What the trial gains on the kept plan. Also works out the trial's services and lifts."""
    kept, services, lifts, gain = journal.kept, terminals.services, terminals.lifts, 0.0
    for terminal in range(len(terminals.fixed)):
        services[1, terminal], lifts[1, terminal] = services[0, terminal], lifts[0, terminal]
    for at in range(journal.count[0]):
        arc = journal.touched[at]
        if arc >= 2 * len(corridors.ends):
            continue
        more = 0.0
        for route in range(corridors.starts[arc], corridors.starts[arc + 1]):
            gain += (loading.loads[route] - kept.loads[route]) * corridors.margin[route]
            more += loading.loads[route] - kept.loads[route]
        # Each of a corridor's two arcs answers for half its trains, and for its service at one end.
        gain -= (loading.size[arc] - kept.size[arc]) / corridors.room * corridors.train_cost[arc // 2] / 2
        services[1, corridors.ends[arc // 2, arc % 2]] += int(loading.size[arc] > 0) - int(kept.size[arc] > 0)
        for end in range(2):
            lifts[1, corridors.ends[arc // 2, end]] += more
    opened = 0
    for terminal in range(len(terminals.fixed)):
        for row in range(2):
            worth = terminals.lift_price[terminal] * min(lifts[row, terminal], terminals.capacity[terminal])
            worth -= terminals.penalty * max(lifts[row, terminal] - terminals.capacity[terminal], 0.0)
            if services[row, terminal] and not terminals.fixed[terminal]:
                worth -= terminals.fixed_cost[terminal]
                opened += row
            gain += worth if row else -worth
    return gain if opened <= terminals.most_open else -np.inf


@njit(cache=True, nogil=True)
def _promise(corridors: Corridors, graph: Graph, loading: Loading, corridor: int, trains: float) -> float:
    """At most what the loads and trains gain if a corridor changes to these trains. Terminals are left out.

    Any prices that leave no slack negative bound the best loading, and these are the present ones, mended.
    """
    starts, route, other, margin = graph
    size, _, price, loads = loading
    room = trains * corridors.room
    gain = (size[2 * corridor] - room) / corridors.room * corridors.train_cost[corridor]
    for arc in range(2 * corridor, 2 * corridor + 2):
        if size[arc] > 0 and room > 0:
            gain += (room - size[arc]) * price[arc]
        elif room > 0:
            # The arc's price is set to the mean that its loads gain, if they would more than fill it, and else zero.
            volume = total = 0.0
            for edge in range(starts[arc], starts[arc + 1]):
                net = margin[edge] - price[other[edge]]
                if net > 0:
                    volume, total = volume + size[other[edge]], total + net * size[other[edge]]
            charge = total / volume * (1 - room / volume) if volume > room else 0.0
            gain += room * charge
            for edge in range(starts[arc], starts[arc + 1]):
                gain += size[other[edge]] * max(margin[edge] - price[other[edge]] - charge, 0.0)
        else:
            # Each load falls back on its lane's next-best arc, or on the truck.
            for edge in range(starts[arc], starts[arc + 1]):
                if loads[edge] > 0:
                    fallback = 0.0
                    for onward in range(starts[other[edge]], starts[other[edge] + 1]):
                        if other[onward] != arc and size[other[onward]] > 0:
                            fallback = max(fallback, margin[route[onward]] - price[other[onward]])
                    gain -= loads[edge] * (margin[edge] - fallback)
    return gain


@njit(cache=True, nogil=True)
def _rival(starts: Ints, other: Ints, size: Floats, corridor: int) -> int:
    """A corridor that shares a lane with this one, drawn with a leaning to heavy lanes."""
    first, stop = starts[2 * corridor], starts[2 * corridor + 2]
    lane = other[np.random.randint(first, stop)]
    for _ in range(2):
        drawn = other[np.random.randint(first, stop)]
        lane = drawn if size[drawn] > size[lane] else lane
    return other[np.random.randint(starts[lane], starts[lane + 1])] // 2


@njit(cache=True, nogil=True)
def _follow_up(state: State, around: int, move: int) -> tuple[int, float, float]:
    """The most promising change among the corridors that the move has touched, and some rivals of `around`."""
    corridors, most_trains, graph, loading, journal, _, terminals, changed = state
    best, best_trains, best_promise, fewest = -1, 0.0, 0.0, float(corridors.min_trains)
    for at in range(journal.count[0] + _RIVALS):
        if at < journal.count[0]:
            arc = journal.touched[at]
            if arc >= 2 * len(changed) or (arc % 2 and journal.marked[arc - 1]):
                continue
            corridor = arc // 2
        else:
            corridor = _rival(graph.starts, graph.other, loading.size, around)
        if changed[corridor] == move:
            continue
        now = np.rint(loading.size[2 * corridor] / corridors.room)
        like = max(min(np.rint(journal.kept.size[2 * around] / corridors.room), most_trains[corridor]), fewest)
        for trains in (now + 1, now - 1, 0.0) if now else (fewest, like if like > fewest else 0.0, 0.0):
            if trains == now or 0 < trains < fewest or trains > most_trains[corridor]:
                continue
            promise = _promise(corridors, graph, loading, corridor, trains)
            for end in range(2):
                terminal = corridors.ends[corridor, end]
                if not terminals.fixed[terminal] and terminals.services[1, terminal] == (now > 0) and not now * trains:
                    promise += terminals.fixed_cost[terminal] * (1 if now else -1)
            if promise > best_promise:
                best, best_trains, best_promise = corridor, trains, promise
    return best, best_trains, best_promise


@njit(cache=True, nogil=True)
def _change(state: State, corridor: int, trains: float, move: int) -> None:
    state.changed[corridor] = move
    set_room(state.graph, state.loading, state.journal, state.labels, corridor, trains * state.corridors.room)


@njit(cache=True, nogil=True)
def _shift_terminal(state: State, corridor: int, move: int) -> int:
    """Move every service at one end of this corridor to the end of a rival. Returns how many there were."""
    ends, size, room = state.corridors.ends, state.loading.size, state.corridors.room
    rival = _rival(state.graph.starts, state.graph.other, size, corridor)
    side = np.random.randint(0, 2)
    old, stays = ends[corridor, side], ends[corridor, 1 - side]
    new = ends[rival, 0] + ends[rival, 1] - stays
    if state.terminals.fixed[old] or new == old or stays not in (ends[rival, 0], ends[rival, 1]):
        return 0
    trains, count = np.zeros(len(state.terminals.fixed)), 0
    for each in range(len(ends)):
        if size[2 * each] > 0 and old in (ends[each, 0], ends[each, 1]):
            trains[ends[each, 0] + ends[each, 1] - old], count = np.rint(size[2 * each] / room), count + 1
            _change(state, each, 0.0, move)
    for each in range(len(ends)):
        more = trains[ends[each, 0] + ends[each, 1] - new] if new in (ends[each, 0], ends[each, 1]) else 0.0
        if more:
            _change(state, each, min(np.rint(size[2 * each] / room) + more, state.most_trains[each]), move - 1)
    return count


@njit(cache=True, nogil=True)
def _conclude(state: State, keep: bool) -> None:
    now, kept, terminals = state.loading, state.journal.kept, state.terminals
    settle(state.graph, now if keep else kept, kept if keep else now, state.journal, 2 * len(state.changed))
    for terminal in range(len(terminals.fixed) * keep):
        terminals.services[0, terminal] = terminals.services[1, terminal]
        terminals.lifts[0, terminal] = terminals.lifts[1, terminal]


@njit(cache=True, nogil=True)
def load_services(state: State, order: Ints, trains: Floats, halt: Ints) -> None:
    """Set these corridors' trains one by one, passing over any that would open too many terminals."""
    for corridor in order:
        if halt[0]:
            return
        _change(state, corridor, trains[corridor], -1)
        _conclude(state, _gain_so_far(state.corridors, state.loading, state.journal, state.terminals) > -np.inf)


@njit(cache=True, nogil=True)
def anneal(state: State, first_move: int, moves: int, temperature: float, halt: Ints) -> None:
    corridors, size, count = state.corridors, state.loading.size, len(state.changed)
    np.random.seed(first_move)
    for move in range(first_move, first_move + moves * (count > 0)):
        if halt[0]:
            return
        # Metropolis's rule, with the draw made first, so that a move can end as soon as it is good enough.
        threshold = temperature * np.log(1 - np.random.random())
        corridor = np.random.randint(0, count)
        if size[2 * corridor] <= 0:
            corridor = np.random.randint(0, count)
        now, draw, follow_ups = np.rint(size[2 * corridor] / corridors.room), np.random.random(), _FOLLOW_UPS
        if now and draw < _SHIFT_SHARE:
            shifted = _shift_terminal(state, corridor, move)
            if not shifted:
                continue
            follow_ups += shifted
        else:
            trains = corridors.min_trains if not now else now + 1 if draw < 0.3 else now - 1 if draw < 0.6 else 0.0
            trains = trains if corridors.min_trains <= trains <= state.most_trains[corridor] else 0.0
            _change(state, corridor, trains, move)
        gain = _gain_so_far(corridors, state.loading, state.journal, state.terminals)
        for step in range(follow_ups):
            if gain > threshold:
                break
            other, trains, promise = _follow_up(state, corridor, move)
            if other < 0 or (step and follow_ups == _FOLLOW_UPS and gain + promise <= threshold):
                break
            _change(state, other, trains, move)
            gain = _gain_so_far(corridors, state.loading, state.journal, state.terminals)
        _conclude(state, gain > threshold)


class Annealer:
    """A plan under change. `lift_price` is by terminal."""

    def __init__(self, problem: Problem, lift_price: Floats) -> None:
        self.problem, self.moves, corridors, count = problem, 1, problem.corridors, len(problem.nodes)
        charged = corridors._replace(margin=corridors.margin - lift_price[problem.route_ends].sum(axis=0))
        terminals = Terminals(
            problem.fixed,
            problem.fixed_cost,
            problem.max_new - int((problem.fixed & problem.new).sum()),
            problem.capacity,
            lift_price,
            # A load that is turned away leaves room that was paid for.
            float(corridors.train_cost.sum() / max(len(corridors.ends), 1) / (2 * corridors.room)),
            np.zeros((2, count), np.int64),
            np.zeros((2, count)),
        )
        changed = np.zeros(len(corridors.ends), np.int64)
        self.state = State(charged, problem.most_trains, *empty_loading(charged), terminals, changed)

    @property
    def trains(self) -> Floats:
        return np.rint(self.state.loading.size[: 2 * len(self.state.changed) : 2] / self.problem.corridors.room)

    def start_from(self, trains: Floats, priority: Floats, halt: Ints) -> None:
        """Run these trains. Where the count of terminals is limited, corridors of high priority come first."""
        order = np.lexsort((-priority, trains > 0))
        load_services(self.state, order[(trains != self.trains)[order]], trains, halt)

    def run(self, moves: int, temperature: float, halt: Ints) -> None:
        anneal(self.state, self.moves, moves, temperature, halt)
        self.moves += moves

    def solution(self) -> Solution:
        opened = self.problem.fixed | (self.state.terminals.services[0] > 0)
        return self.problem.solution(opened, self.trains, self.state.loading.loads)
