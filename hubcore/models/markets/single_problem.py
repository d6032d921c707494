"""The single-allocation problem, and a local search that gives each node a hub.

An allocation has a hub's number for each node. One number more than the hubs have means "no hub": its legs are
barred, so the node's lanes all take their outside option.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.solving.hub_location.pricing import Demand
from hubcore.solving.hub_location.problem import HubProblem, per_unit, total
from hubcore.solving.hub_pairs import Legs


@dataclass(frozen=True)
class SingleProblem:
    """`multiple` is the same problem without the rule, and `nodes` says at which node each of its hubs stands."""

    multiple: HubProblem
    nodes: Ints

    @property
    def no_hub(self) -> int:
        return len(self.nodes)

    @cached_property
    def legs(self) -> Legs:
        collect, between, deliver = self.multiple.legs
        padded = (collect, (0, 0)), (between, (0, 1)), (deliver, (0, 0))
        return Legs(*(np.pad(part, (rows, (0, 1)), constant_values=np.inf) for part, rows in padded))

    @cached_property
    def demand(self) -> Demand:
        """With a penalty in place of an infinite `outside`, so that a search can see which way is better."""
        demand = self.multiple.demand
        return demand._replace(outside=np.minimum(demand.outside, per_unit(2 * self.multiple.dearest, demand.volume)))

    @cached_property
    def _lanes_by_node(self) -> tuple[Ints, Ints]:
        origin, destination = self.demand[:2]
        lanes = np.r_[np.arange(len(origin)), np.flatnonzero(origin != destination)]
        ends = np.r_[origin, destination[origin != destination]]
        starts = np.r_[0, np.bincount(ends, minlength=len(self.legs.collect)).cumsum()]
        return starts, lanes[np.argsort(ends, kind="stable")]

    def cost(self, hubs: Ints, allocation: Ints) -> float:
        """Infinite if a lane has no way to go."""
        (origin, destination, volume, outside, _), (collect, between, deliver) = self.multiple.demand, self.legs
        first, last = allocation[origin], allocation[destination]
        route = collect[origin, first] + between[first, last] + deliver[destination, last]
        return total(volume, np.minimum(outside, route)) + float(self.multiple.fixed_cost[hubs].sum())

    def allocate(self, hubs: Ints, start: Ints | None = None) -> Ints:
        """From `start`, or else from each node's nearest hub, move one node at a time while that helps."""
        choices = np.r_[hubs, self.no_hub]
        if start is None:
            start = choices[np.minimum(self.legs.collect[:, choices], self.legs.deliver[:, choices]).argmin(axis=1)]
        allocation, movable = start.astype(np.int64), np.ones(len(start), bool)
        allocation[self.nodes[hubs]], movable[self.nodes[hubs]] = hubs, False
        _reallocate(self.demand, self.legs, self._lanes_by_node, np.flatnonzero(movable), choices, allocation)
        return allocation


@njit(cache=True, nogil=True)
def _reallocate(
    demand: Demand, legs: Legs, by_node: tuple[Ints, Ints], movable: Ints, choices: Ints, allocation: Ints
) -> None:
    """Give each movable node the best of the `choices`, with the other nodes as they are, until none changes."""
    (collect, between, deliver), (starts, lanes) = legs, by_node
    costs: Floats = np.empty(len(between))
    changed = True
    while changed:
        changed = False
        for node in movable:
            for hub in choices:
                costs[hub] = 0.0
            for lane in lanes[starts[node] : starts[node + 1]]:
                i, j = demand.origin[lane], demand.destination[lane]
                for hub in choices:
                    k, m = hub if i == node else allocation[i], hub if j == node else allocation[j]
                    route = collect[i, k] + between[k, m] + deliver[j, m]
                    costs[hub] += demand.volume[lane] * min(route, demand.outside[lane])
            for hub in choices:
                # A gain within rounding could be undone by the next one, for ever.
                if costs[hub] < costs[allocation[node]] * (1 - 1e-11):
                    allocation[node], changed = hub, True
