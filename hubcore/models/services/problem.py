"""A case cut down to the corridors that could pay, as both methods search it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations
from typing import Any, NamedTuple

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.services.case import Case, Plan
from hubcore.models.services.one_corridor import each_alone
from hubcore.models.services.routes import Corridors
from hubcore.solving.control import Control
from hubcore.solving.highs import solve_program
from hubcore.solving.program import Program

_LARGEST_GAIN, _LARGEST_COST = 1e6, 1e18


class Solution(NamedTuple):
    """`opened` is by terminal, `trains` by corridor and `loads` by route."""

    opened: Bools
    trains: Floats
    loads: Floats
    saving: float


@dataclass(frozen=True)
class Problem:
    """Terminals are numbered as in `nodes`. Those that are `fixed` are open: today's, at no cost, and the forced.

    `new` marks those that count towards `min_new`, `max_new` and the rows of `excluded`. Some best plan runs at most
    `most_trains` on each corridor.
    """

    corridors: Corridors
    most_trains: Floats
    nodes: Ints
    new: Bools
    fixed: Bools
    fixed_cost: Floats
    capacity: Floats
    min_new: int
    max_new: int
    excluded: Bools

    @classmethod
    def of(cls, case: Case, corridors: Corridors) -> "Problem":
        """Other services only take loads away from a corridor, and dropping trains breaks no rule.

        So a corridor, or a further train, that does not pay with the lanes to itself is never needed.
        """
        nodes, settings, sites = case.terminals, case.settings, case.sites
        trains, gain = each_alone(corridors, np.arange(len(corridors.ends)))
        paying = np.flatnonzero((gain > 0) & (case.capacity[nodes[corridors.ends]] > 0).all(axis=1))
        new = np.isin(nodes, sites.nodes)
        possible = [list(chosen) for chosen in case.excluded if chosen <= set(sites.nodes.tolist())]
        return cls(
            corridors.only(paying),
            trains[paying],
            nodes,
            new,
            ~new | np.isin(nodes, sites.nodes[sites.forced]),
            case.fixed_cost[nodes] * new,
            case.capacity[nodes],
            settings.min_new,
            len(sites) if settings.max_new is None else min(settings.max_new, len(sites)),
            np.array([np.isin(nodes, chosen) for chosen in sorted(possible)], bool).reshape(len(possible), len(nodes)),
        )

    def only(self, chosen: Ints) -> "Problem":
        """With these corridors alone."""
        return replace(self, corridors=self.corridors.only(chosen), most_trains=self.most_trains[chosen])

    @cached_property
    def arc(self) -> Ints:
        return self.corridors.arc

    @cached_property
    def route_ends(self) -> Ints:
        """The first and second terminal of each route, as two rows."""
        ends = self.corridors.ends.ravel()
        return np.array([ends[self.arc], ends[self.arc ^ 1]])

    @cached_property
    def most_loads(self) -> Floats:
        """The most that each route can carry."""
        corridors = self.corridors
        room = np.minimum(corridors.room * self.most_trains, self.capacity[corridors.ends].min(axis=1))
        return np.minimum(corridors.demand[corridors.lane], room[self.arc // 2])

    def allows(self, opened: Bools) -> bool:
        built = opened & self.new
        return self.min_new <= built.sum() <= self.max_new and not (self.excluded == built).all(axis=1).any()

    def allowed_near(self, opened: Bools) -> list[Bools]:
        """This set of terminals, made up to `min_new` with the cheapest. If it is excluded, its allowed neighbours."""
        spare = np.flatnonzero(~opened)[np.argsort(self.fixed_cost[~opened], kind="stable")]
        lacking, opened = max(self.min_new - int((opened & self.new).sum()), 0), opened.copy()
        opened[spare[:lacking]] = True
        if self.allows(opened):
            return [opened]
        toggled = [*np.flatnonzero(opened & ~self.fixed), *spare[lacking : lacking + len(self.excluded)]]
        return list(filter(self.allows, (opened ^ (np.arange(len(opened)) == one) for one in toggled)))

    def no_trains(self) -> Solution:
        """The first allowed set of terminals, taking the cheapest first. `prepare` has shown that there is one."""
        free = np.flatnonzero(~self.fixed)[np.argsort(self.fixed_cost[~self.fixed], kind="stable")]
        fewest = max(self.min_new - int((self.fixed & self.new).sum()), 0)
        sets = chain.from_iterable(combinations(free, count) for count in range(fewest, len(free) + 1))
        opened = next(filter(self.allows, (self.fixed | np.isin(np.arange(len(self.nodes)), one) for one in sets)))
        return self.solution(opened, np.zeros(len(self.most_trains)), np.zeros(len(self.arc)))

    def solution(self, opened: Bools, trains: Floats, loads: Floats) -> Solution:
        """A solver's values made exact: cut to every limit, with no idle train, and no terminal that need not idle."""
        corridors, size = self.corridors, len(self.nodes)
        trains = np.round(trains) * opened[corridors.ends].all(axis=1)
        trains[trains < corridors.min_trains] = 0
        loads = np.where(loads > 1e-9 * self.most_loads, loads, 0.0)
        loads *= _cut(self.arc, loads, np.repeat(trains, 2) * corridors.room)[self.arc]
        loads *= _cut(corridors.lane, loads, corridors.demand)[corridors.lane]
        loads *= _cut(self.route_ends.ravel(), np.tile(loads, 2), self.capacity)[self.route_ends].min(axis=0)
        heavier = np.bincount(self.arc, loads, 2 * len(trains)).reshape(-1, 2).max(axis=1)
        trains = np.minimum(trains, np.maximum(np.ceil(heavier / corridors.room), corridors.min_trains)) * (heavier > 0)
        opened = opened.copy()
        for idle in np.flatnonzero(opened & ~self.fixed & ~np.isin(np.arange(size), corridors.ends[trains > 0])):
            opened[idle] = False
            opened[idle] = not self.allows(opened)
        saving = loads @ corridors.margin - trains @ corridors.train_cost - self.fixed_cost[opened].sum()
        return Solution(opened, trains, loads, float(saving))

    def plan(self, solution: Solution) -> Plan:
        running, used = solution.trains > 0, solution.loads > 0
        first, second = self.nodes[self.route_ends[:, used]]
        return Plan(
            self.nodes[solution.opened & self.new],
            self.nodes[self.corridors.ends[running]],
            solution.trains[running].astype(np.int64),
            self.corridors.lane[used],
            first,
            second,
            solution.loads[used],
        )


def _cut(group: Ints, loads: Floats, limit: Floats) -> Floats:
    """The factor that brings each group's loads within its limit."""
    total = np.bincount(group, loads, len(limit))
    return np.divide(limit, total, out=np.ones(len(limit)), where=total > limit)


def solve_scaled(
    program: Program,
    control: Control[Any],
    on_solution: Callable[[Floats], object],
    on_bound: Callable[[float], object],
    **arguments: Any,
) -> bool:
    """`solve_program` in a unit of money that suits HiGHS's absolute tolerances. Says whether it reached its gap."""
    unit = float(program.cost.max(initial=0)) / _LARGEST_GAIN or 1.0
    # A cost that HiGHS would take for infinite is understated, which leaves a bound valid.
    scaled = replace(program, cost=np.maximum(program.cost / unit, -_LARGEST_COST))
    outcome = solve_program(
        scaled, control, on_solution=on_solution, on_bound=lambda bound: on_bound(unit * bound), **arguments
    )
    return outcome.finished and not outcome.infeasible
