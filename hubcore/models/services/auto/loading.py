"""The best loading of given trains, kept up to date as single services change.

With no terminal capacity, loading is a transportation problem between lanes and arcs, an arc being one direction of a
corridor. The kernels solve it by the primal-dual (Hungarian) method, so that a change costs a few short searches
around it. Between changes they keep these true, which together prove the loading optimal:

- no price is negative, and a vertex with spare room has price zero;
- on an arc with trains, a route's margin is at most its lane's price plus its arc's, and equal where it carries loads.
"""

from typing import NamedTuple

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.services.kernel import inner
from hubcore.models.services.routes import Corridors

# Rounding could make a search repeat. A loading that stops short still keeps every limit.
_MOST_PATHS = 10_000


class Graph(NamedTuple):
    """Vertex a is arc a, and the lanes follow. Its edges are `starts[v]:starts[v + 1]`, each a `route` to `other`.

    An arc's edges are numbered as its routes are.
    """

    starts: Ints
    route: Ints
    other: Ints
    margin: Floats


class Loading(NamedTuple):
    """By vertex: `size`, a lane's demand or an arc's room; what is `spare` of it; and `price`. By route: `loads`."""

    size: Floats
    spare: Floats
    price: Floats
    loads: Floats


class Journal(NamedTuple):
    """The loading as last `kept`, and the `filled[0]` vertices that are `marked` and `touched` since."""

    kept: Loading
    marked: Bools
    touched: Ints
    filled: Ints


class Labels(NamedTuple):
    """Scratch space of a search, by vertex. `distance` is infinite between searches."""

    distance: Floats
    parent: Ints
    through: Ints
    seen: Ints
    frontier: Ints


def empty_loading(corridors: Corridors) -> tuple[Graph, Loading, Journal, Labels]:
    arcs, routes = len(corridors.starts) - 1, np.arange(len(corridors.lane))
    lanes, lane = np.unique(corridors.lane, return_inverse=True)
    by_lane, count = np.argsort(lane, kind="stable"), arcs + len(lanes)
    graph = Graph(
        np.concatenate([corridors.starts, len(routes) + np.cumsum(np.bincount(lane))]),
        np.concatenate([routes, by_lane]),
        np.concatenate([arcs + lane, corridors.arc[by_lane]]),
        corridors.margin,
    )
    size = np.concatenate([np.zeros(arcs), corridors.demand[lanes]])
    now, kept = (Loading(size.copy(), size.copy(), np.zeros(count), np.zeros(len(routes))) for _ in range(2))
    journal = Journal(kept, np.zeros(count, bool), np.zeros(count, np.int64), np.zeros(1, np.int64))
    return graph, now, journal, Labels(np.full(count, np.inf), *(np.zeros(count, np.int64) for _ in range(4)))


@inner
def _touch(marked: Bools, touched: Ints, filled: Ints, vertex: int) -> None:
    if not marked[vertex]:
        marked[vertex], touched[filled[0]] = True, vertex
        filled[0] += 1


@inner
def _fill(graph: Graph, loading: Loading, journal: Journal, labels: Labels, root: int) -> None:
    """Use up the root's spare room, or bring its price to zero, by shortest augmenting paths.

    A path loads a route from a vertex on the root's side, unloads one back to that side, and so on. It ends on the far
    side at a vertex with spare room, or on the root's side at one that gives up loads for its price.
    """
    starts, route, other, margin = graph
    size, spare, price, loads = loading
    distance, parent, through, seen, frontier = labels
    _, marked, touched, filled = journal
    for _path in range(_MOST_PATHS):
        if spare[root] <= 0 or price[root] <= 0:
            return
        # Dijkstra's search on the slacks. `seen` lists far vertices as their complements.
        shortest, end, end_is_far = price[root], root, False
        distance[root], seen[0] = 0.0, root
        labelled, scanned, waiting = 1, 0, 0
        while True:
            while scanned < labelled:
                near = seen[scanned]
                scanned += 1
                if near < 0 or distance[near] >= shortest:
                    continue
                for edge in range(starts[near], starts[near + 1]):
                    far = other[edge]
                    if size[far] <= 0:
                        continue
                    length = distance[near] + max(price[near] + price[far] - margin[route[edge]], 0.0)
                    if length >= shortest or length >= distance[far]:
                        continue
                    if distance[far] == np.inf:
                        seen[labelled], frontier[waiting] = ~far, far
                        labelled, waiting = labelled + 1, waiting + 1
                    distance[far], parent[far], through[far] = length, near, route[edge]
                    if spare[far] > 0:
                        shortest, end, end_is_far = length, far, True
            nearest = 0
            for at in range(1, waiting):
                if distance[frontier[at]] < distance[frontier[nearest]]:
                    nearest = at
            if not waiting or distance[frontier[nearest]] >= shortest:
                break
            far, waiting = frontier[nearest], waiting - 1
            frontier[nearest] = frontier[waiting]
            for edge in range(starts[far], starts[far + 1]):
                near = other[edge]
                # A loaded route has no slack, so unloading it adds no distance.
                if loads[route[edge]] > 0 and distance[near] == np.inf:
                    distance[near], parent[near], through[near], seen[labelled] = distance[far], far, route[edge], near
                    labelled += 1
                    if distance[near] + price[near] < shortest:
                        shortest, end, end_is_far = distance[near] + price[near], near, False
        # Moving the prices by the distances takes the slack out of the path, and makes no slack negative.
        for at in range(labelled):
            reached = max(seen[at], ~seen[at])
            shift, distance[reached] = shortest - distance[reached], np.inf
            if shift > 0:
                _touch(marked, touched, filled, reached)
                price[reached] = max(price[reached] + (shift if seen[at] < 0 else -shift), 0.0)
        amount, vertex, is_far = min(spare[root], spare[end]) if end_is_far else spare[root], end, end_is_far
        while vertex != root:
            if not is_far:
                amount = min(amount, loads[through[vertex]])
            vertex, is_far = parent[vertex], not is_far
        vertex, is_far = end, end_is_far
        while vertex != root:
            _touch(marked, touched, filled, vertex)
            loads[through[vertex]] += amount if is_far else -amount
            vertex, is_far = parent[vertex], not is_far
        if not end_is_far:
            price[end] = 0.0
        if end != root:
            spare[root] -= amount
            spare[end] += -amount if end_is_far else amount


@inner
def set_room(graph: Graph, loading: Loading, journal: Journal, labels: Labels, corridor: int, room: float) -> None:
    """Give a corridor this room each way, and load all trains anew."""
    starts, _, other, margin = graph
    size, spare, price, loads = loading
    _, marked, touched, filled = journal
    for arc in range(2 * corridor, 2 * corridor + 2):
        _touch(marked, touched, filled, arc)
        if size[arc] <= 0:
            # An arc with no trains kept no price. This is the least that leaves no slack negative.
            price[arc] = 0.0
            for route in range(starts[arc], starts[arc + 1]):
                price[arc] = max(price[arc], margin[route] - price[other[route]])
        excess, size[arc] = size[arc] - spare[arc] - room, room
        spare[arc] = max(-excess, 0.0)
        # Any loads may be put off, since every loaded route is as good as another at these prices.
        for route in range(starts[arc + 1] - 1, starts[arc] - 1, -1):
            if loads[route] > 0 and (excess > 0 or room <= 0):
                amount = min(excess, loads[route]) if room > 0 else loads[route]
                _touch(marked, touched, filled, other[route])
                loads[route] -= amount
                spare[other[route]] += amount
                excess -= amount
        for route in range(starts[arc], starts[arc + 1] + 1):
            root = other[route] if route < starts[arc + 1] else arc
            if spare[root] > 0 and price[root] > 0:
                _fill(graph, loading, journal, labels, root)


@inner
def settle(graph: Graph, source: Loading, target: Loading, journal: Journal, arcs: int) -> None:
    """Copy what was touched, to keep the changes or to undo them. A route changes only with its arc."""
    for at in range(journal.filled[0]):
        vertex = journal.touched[at]
        journal.marked[vertex] = False
        target.size[vertex], target.spare[vertex] = source.size[vertex], source.spare[vertex]
        target.price[vertex] = source.price[vertex]
        if vertex < arcs:
            for route in range(graph.starts[vertex], graph.starts[vertex + 1]):
                target.loads[route] = source.loads[route]
    journal.filled[0] = 0
