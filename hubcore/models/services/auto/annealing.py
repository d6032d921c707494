"""Simulated annealing on the services, with every trial loaded exactly.

A move begins at random: it adds or drops a service or a train, or closes a terminal and moves its services to a
neighbour. It then follows with the changes nearby that look best at the loading's prices, and is kept or undone whole.

Terminal capacities do not fit a transportation problem. Each lift is charged its Lagrangian price instead, which the
terminal earns back up to its capacity, so the loads of a capacitated plan must be found again afterwards.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.services.auto.loading import Graph, Journal, Labels, Loading, empty_loading, set_room, settle
from hubcore.models.services.kernel import inner
from hubcore.models.services.problem import Problem
from hubcore.models.services.routes import Corridors

_RIVALS = 12
_FOLLOW_UPS = 3
_TERMINAL_MOVES = 0.05
_STAGES = 8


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


class Move(NamedTuple):
    """Corridors, and the trains that each is to run."""

    corridor: Ints
    trains: Floats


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


@inner
def _gain_so_far(corridors: Corridors, loading: Loading, journal: Journal, terminals: Terminals) -> float:
    """What the trial gains on the kept plan. Also works out the trial's services and lifts."""
    kept, services, lifts, gain = journal.kept, terminals.services, terminals.lifts, 0.0
    for terminal in range(len(terminals.fixed)):
        services[1, terminal], lifts[1, terminal] = services[0, terminal], lifts[0, terminal]
    for at in range(journal.filled[0]):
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


@inner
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


@inner
def _any_of(start: int, stop: int) -> int:
    return start + int(np.random.random() * (stop - start))


@inner
def _rival(graph: Graph, size: Floats, corridor: int) -> int:
    """A corridor that shares a lane with this one, drawn with a leaning to heavy lanes."""
    starts, other = graph.starts, graph.other
    lane = -1
    for _ in range(3):
        drawn = other[_any_of(starts[2 * corridor], starts[2 * corridor + 2])]
        lane = drawn if lane < 0 or size[drawn] > size[lane] else lane
    return other[_any_of(starts[lane], starts[lane + 1])] // 2


@inner
def _follow_up(state: State, around: int, move: int) -> tuple[int, float, float]:
    """The most promising change among the corridors that the move has touched, and some rivals of `around`."""
    corridors, most_trains, graph, loading, journal, _, terminals, changed = state
    best, best_trains, best_promise, fewest = -1, 0.0, 0.0, float(corridors.min_trains)
    for at in range(journal.filled[0] + _RIVALS):
        if at < journal.filled[0]:
            arc = journal.touched[at]
            if arc >= 2 * len(changed) or (arc % 2 and journal.marked[arc - 1]):
                continue
            corridor = arc // 2
        else:
            corridor = _rival(graph, loading.size, around)
        if changed[corridor] == move:
            continue
        now = np.rint(loading.size[2 * corridor] / corridors.room)
        # A new service may stand in for the one that the move began with, so its trains are tried too.
        like = min(np.rint(journal.kept.size[2 * around] / corridors.room), most_trains[corridor])
        for trains in (now + 1, now - 1, 0.0) if now else (fewest, like if like > fewest else 0.0, 0.0):
            if trains == now or 0 < trains < fewest or trains > most_trains[corridor]:
                continue
            promise = _promise(corridors, graph, loading, corridor, trains)
            for end in range(2):
                # A terminal's first service pays for it, and its last one saves that.
                terminal = corridors.ends[corridor, end]
                if not terminals.fixed[terminal] and terminals.services[1, terminal] == (now > 0) and not now * trains:
                    promise += terminals.fixed_cost[terminal] * (1 if now else -1)
            if promise > best_promise:
                best, best_trains, best_promise = corridor, trains, promise
    return best, best_trains, best_promise


@inner
def _draw_move(state: State, move: Move) -> int:
    """Write a random move's changes, and return their number."""
    corridors, size = state.corridors, state.loading.size
    corridor = _any_of(0, len(state.changed))
    if size[2 * corridor] <= 0:
        corridor = _any_of(0, len(state.changed))
    now, draw = np.rint(size[2 * corridor] / corridors.room), np.random.random()
    if not now or draw > _TERMINAL_MOVES:
        trains = corridors.min_trains if not now else now + 1 if draw < 0.35 else now - 1 if draw < 0.6 else 0.0
        move.corridor[0] = corridor
        move.trains[0] = trains if corridors.min_trains <= trains <= state.most_trains[corridor] else 0.0
        return 1
    # One end of the service closes. If a rival shares the other end, the trains move to the rival's far end.
    ends, side, rival = corridors.ends, _any_of(0, 2), _rival(state.graph, size, corridor)
    old, stays = ends[corridor, side], ends[corridor, 1 - side]
    new = ends[rival, 0] if ends[rival, 1] == stays else ends[rival, 1] if ends[rival, 0] == stays else old
    count = 0
    for each in range(len(ends)):
        if size[2 * each] > 0 and (ends[each, 0] == old or ends[each, 1] == old):
            move.corridor[count], move.trains[count] = each, 0.0
            count += 1
    closed = count
    for each in range(len(ends) if new != old else 0):
        for at in range(closed if ends[each, 0] == new or ends[each, 1] == new else 0):
            was = move.corridor[at]
            if was != each and ends[was, 0] + ends[was, 1] - old == ends[each, 0] + ends[each, 1] - new:
                trains = np.rint((size[2 * was] + size[2 * each]) / corridors.room)
                move.corridor[count], move.trains[count] = each, min(trains, state.most_trains[each])
                count += 1
    return 0 if state.terminals.fixed[old] else count


@njit(cache=True, nogil=True, _nrt=False)
def anneal(state: State, script: Move, move: Move, first: int, stop: int, temperature: float, halt: Ints) -> None:
    """Make the moves numbered from `first` to `stop`. `move` is scratch space.

    The first of them are the changes in `script`, one each. Those are kept unless they open too many terminals.
    """
    corridors, _, graph, loading, journal, labels, terminals, changed = state
    np.random.seed(first)
    for number in range(first, stop if len(changed) else first):
        if halt[0]:
            return
        if number - first < len(script.corridor):
            move.corridor[0], move.trains[0] = script.corridor[number - first], script.trains[number - first]
            count, steps, threshold = 1, 1, -np.inf
        else:
            count = _draw_move(state, move)
            # Metropolis's rule, with the draw made first, so that a move can end as soon as it is good enough.
            steps, threshold = 2 * count + _FOLLOW_UPS, temperature * np.log(1 - np.random.random())
        gain = -np.inf
        for step in range(steps if count else 0):
            if step < count:
                corridor, trains = move.corridor[step], move.trains[step]
            else:
                corridor, trains, promise = _follow_up(state, move.corridor[_any_of(0, count)], number)
                if count == 1 and (corridor < 0 or (step > 1 and gain + promise <= threshold)):
                    break
                if corridor < 0:
                    continue
            # What a terminal's move sets running may be trimmed again.
            changed[corridor] = number if count == 1 or step >= count or not trains else 0
            set_room(graph, loading, journal, labels, corridor, trains * corridors.room)
            if step >= count - 1:
                gain = _gain_so_far(corridors, loading, journal, terminals)
                if gain > threshold:
                    break
        source, target = (loading, journal.kept) if gain > threshold else (journal.kept, loading)
        settle(graph, source, target, journal, 2 * len(changed))
        for terminal in range(len(terminals.fixed) if gain > threshold else 0):
            terminals.services[0, terminal] = terminals.services[1, terminal]
            terminals.lifts[0, terminal] = terminals.lifts[1, terminal]


class Annealer:
    """A plan under change. `lift_price` is by terminal, and moves are numbered from `seed`."""

    def __init__(self, problem: Problem, lift_price: Floats, seed: int) -> None:
        self.problem, self.moves, corridors, count = problem, seed, problem.corridors, len(problem.nodes)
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
    def opened(self) -> Bools:
        return self.problem.fixed | (self.state.terminals.services[0] > 0)

    @property
    def loads(self) -> Floats:
        return self.state.loading.loads

    @property
    def trains(self) -> Floats:
        return np.rint(self.state.loading.size[: 2 * len(self.state.changed) : 2] / self.problem.corridors.room)

    def start_from(self, trains: Floats, priority: Floats, halt: Ints) -> None:
        """Run these trains. Where the count of terminals is limited, corridors of high priority come first."""
        order = np.lexsort((-priority, trains > 0))
        order = order[(trains != self.trains)[order]]
        self._make(Move(order, trains[order]), len(order), 0.0, halt)

    def cool(self, moves: int, heat: float, halt: Ints) -> None:
        """Anneal down to zero from `heat`, which is a share of the usual cost of a train."""
        costs = self.problem.corridors.train_cost
        hottest = heat * float(np.median(costs)) if len(costs) else 0.0
        for share in np.linspace(1, 0, _STAGES):
            self._make(_space_for(0), 1 + moves // _STAGES, hottest * share**2, halt)

    def _make(self, script: Move, moves: int, temperature: float, halt: Ints) -> None:
        scratch = _space_for(2 * len(self.problem.nodes))
        anneal(self.state, script, scratch, self.moves, self.moves + moves, temperature, halt)
        self.moves += moves


def _space_for(changes: int) -> Move:
    return Move(np.zeros(changes, np.int64), np.zeros(changes))
