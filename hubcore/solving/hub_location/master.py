"""The master program: a share of each hub, a cost for each group of lanes, and the cuts found so far.

HiGHS only proposes. Its duals serve as weights on the cuts, and the bound is worked out here from those weights, so
it holds whatever the solver's tolerances are, and even if the solver fails.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.solving.control import Control
from hubcore.solving.highs import load
from hubcore.solving.hub_location.cuts import Cuts, Hubs, add_cuts, shares
from hubcore.solving.hub_location.groups import lane_groups
from hubcore.solving.hub_location.problem import HubProblem, per_unit, total
from hubcore.solving.hub_location.states import CLOSED, OPEN, Bound, linear_bound
from hubcore.solving.program import ProgramBuilder

# The program counts cost so that the gap is this many units when it is built, which suits the solver's tolerances.
_UNITS = 1e4
_LEAST_VIOLATION = 1e-7
_LARGEST_COEFFICIENT = 1e10
# No lane is charged more than this many gaps above its least cost. That only lowers the bound, and keeps cuts finite.
_PENALTY = 50
_MOST_SLACK_ROUNDS = 8
_THREADS_FROM_CELLS = 300_000


class Pool(NamedTuple):
    """By cut: its `group` costs at least `constant - slope @ y`, and for how many rounds it has been `slack`."""

    group: Ints
    constant: Floats
    slope: Floats
    slack: Ints

    def only(self, cuts: Bools) -> "Pool":
        return Pool._make(part[cuts] for part in self)


class Master:
    """The cuts hold for every plan that the root allows, so all branches share them.

    `part` has the `alive` hubs, which the root has not closed, and the lanes that some undecided hub can help, in
    order of `group`. The other lanes' cost is `settled`. `floor` is the least that each group can cost. `y` is the
    last solution by hub of the whole problem, and `estimate` is what it takes each group to cost.
    """

    def __init__(self, problem: HubProblem, state: Ints, ceiling: float, control: Control[Any]) -> None:
        self.control, self.alive, self.part = control, np.arange(len(problem)), problem
        self.y, self.takings = np.zeros(len(problem)), np.zeros(len(problem))
        self.group = lane_groups(problem)
        order, groups = np.argsort(self.group, kind="stable"), self.group.max(initial=0) + 1
        self.part, self.group = problem.with_lanes(order, problem.demand.outside), self.group[order]
        self.price, self.settled, self.estimate = np.zeros(len(order)), np.zeros(groups), np.zeros(groups)
        self.pool = Pool(np.zeros(0, np.int64), np.zeros(0), np.zeros((0, len(problem))), np.zeros(0, np.int64))
        self.restrict(state, ceiling)

    def restrict(self, state: Ints, ceiling: float) -> None:
        """Take the root's decisions as final, and build the program anew for plans that cost less than `ceiling`."""
        kept = np.flatnonzero(state[self.alive] != CLOSED)
        part = self.part.among(kept) if len(kept) < len(self.alive) else self.part
        self.alive, self.ways = self.alive[kept], part.ways()
        volume, least = part.demand.volume, part.unit_costs(ways=self.ways)
        self.floor: Floats = self.settled + np.bincount(self.group, volume * least, len(self.settled))
        self.gap = max(ceiling - self.floor.sum(), 1e-15 * ceiling, 1e-30)
        self.unit, forced = self.gap / _UNITS, state[self.alive] == OPEN
        outside = np.minimum(part.unit_costs(np.flatnonzero(forced)), least + per_unit(_PENALTY * self.gap, volume))
        live = least < outside
        self.settled += np.bincount(self.group[~live], (volume * least)[~live], len(self.settled))
        self.part = replace(part, forced=forced).with_lanes(live, outside)
        self.group, self.price = self.group[live], np.maximum(self.price, least)[live]
        self.control.check()
        self.lp = self._program()
        pool = self.pool._replace(slope=self.pool.slope[:, kept])
        height = (pool.constant - self.floor[pool.group]) / self.unit
        self.pool = pool.only(np.zeros(len(height), bool))
        self._add(pool.only((height > 0) & (height < _LARGEST_COEFFICIENT)))

    def _program(self) -> highspy.Highs:
        """Its columns are the alive hubs, and then what each group costs above its floor."""
        part, builder, (matrix, limits) = self.part, ProgramBuilder(), self.part.rows
        # With a count, a cost that all the chosen hubs share decides nothing, and could drown the rest.
        shared = np.sort(part.fixed_cost)[: part.count].max(initial=0) if part.count else 0.0
        y = builder.variables(np.clip((part.fixed_cost - shared) / self.unit, -1e3 * _UNITS, 1e3 * _UNITS), 0, 1)
        builder.variables(np.ones(len(self.floor)))
        builder.terms(builder.rows(len(limits), upper=limits)[:, None], y, matrix)
        builder.terms(builder.rows(1, part.count or 0, len(y) if part.count is None else part.count), y)
        return load(builder.build(), {"presolve": "off"})

    def _add(self, cuts: Pool) -> None:
        # One whole hub with a slope this steep brings the cut down to the floor already, so more gains nothing.
        height = cuts.constant - self.floor[cuts.group]
        cuts = cuts._replace(slope=np.minimum(cuts.slope, height[:, None]))
        terms = np.column_stack([cuts.slope / self.unit, np.ones(len(height))])
        row, column = np.nonzero(terms > 1e-9)
        values, starts = terms[row, column], np.searchsorted(row, np.arange(len(height)))
        column += (column == len(self.alive)) * cuts.group[row]
        self.lp.addRows(
            len(height), height / self.unit, np.full(len(height), np.inf), len(values), starts, column, values
        )
        self.pool = Pool._make(map(np.concatenate, zip(self.pool, cuts, strict=True)))

    def solve(self, state: Ints) -> Bound | None:
        """Solve for a branch that has a choice left. None if no shares of hubs keep the problem's limits."""
        part, pool, own, hubs = self.part, self.pool, state[self.alive], len(self.alive)
        matrix, limits = part.rows
        self.lp.changeColsBounds(hubs, np.arange(hubs), 1.0 * (own == OPEN), 1.0 * (own != CLOSED))
        self.lp.setOptionValue("time_limit", self.lp.getRunTime() + self.control.remaining)
        self.lp.run()
        status, solution = self.lp.getModelStatus(), self.lp.getSolution()
        if len(limits) and status == highspy.HighsModelStatus.kInfeasible:
            return None
        if status == highspy.HighsModelStatus.kOptimal:
            values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        else:
            self.lp.clearSolver()
            values, duals = np.r_[own == OPEN, np.zeros(len(self.floor))], np.zeros(self.lp.getNumRow())
        self.y[:], self.estimate = 0, self.floor + self.unit * values[hubs:]
        self.y[self.alive] = values[:hubs]

        # A group costs at least any average of its cuts and its floor, and a limit may be charged at any price.
        weight, charge = np.maximum(duals[len(limits) + 1 :], 0), self.unit * np.maximum(-duals[: len(limits)], 0)
        weight /= np.maximum(np.bincount(pool.group, weight, len(self.floor)), 1)[pool.group]
        constant = self.floor.sum() + total(weight, pool.constant - self.floor[pool.group]) - charge @ limits
        net_cost = np.zeros(len(state))
        self.takings[self.alive] = takings = np.einsum("c,ch->h", weight, pool.slope)
        net_cost[self.alive] = part.fixed_cost - takings + charge @ matrix
        self._forget_slack_cuts()
        return linear_bound(constant, net_cost, state, part.count)

    def _forget_slack_cuts(self) -> None:
        slack = -self._violation(self.pool) > 10 * _LEAST_VIOLATION * self.unit
        self.pool = self.pool._replace(slack=(self.pool.slack + 1) * slack)
        if (old := self.pool.slack > _MOST_SLACK_ROUNDS).any():
            self.lp.deleteRows(int(old.sum()), np.flatnonzero(old) + len(self.part.rows[1]) + 1)
            self.pool = self.pool.only(~old)

    def _violation(self, cuts: Pool) -> Floats:
        return cuts.constant - np.einsum("ch,h->c", cuts.slope, self.y[self.alive]) - self.estimate[cuts.group]

    def separate(self) -> float:
        """Add the cuts that the last solution breaks. Gives by how much in all, the most that they can add to it."""
        groups, lanes, part = len(self.floor), len(self.group), self.part
        hubs = Hubs(part.legs, part.availability, self.ways, shares(self.y[self.alive]))
        found = Cuts(self.group, self.price, np.zeros(groups), np.zeros((groups, len(part))))

        def add(start: int, stop: int) -> None:
            add_cuts(part.demand, hubs, found, start, stop, self.control.halt)

        if lanes * len(part) < _THREADS_FROM_CELLS:
            add(0, lanes)
        else:
            # Each piece holds whole groups, so no two threads write to one cut.
            starts = np.unique(np.searchsorted(self.group, self.group[:: lanes // 8 + 1])).tolist()
            with ThreadPoolExecutor(2) as threads:
                list(threads.map(add, starts, [*starts[1:], lanes]))
        self.control.check()
        height = np.maximum(self.settled + found.constant - self.floor, 0)
        slope = np.minimum(found.slope, height[:, None])
        cuts = Pool(np.arange(groups), self.floor + height, slope, np.zeros(groups, np.int64))
        violation = self._violation(cuts)
        self._add(cuts.only(broken := violation > _LEAST_VIOLATION * self.unit))
        return float(violation[broken].sum())
