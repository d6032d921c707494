"""The search for one fleet: a single scenario's, or the one that all scenarios share."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.chassis.auto.relaxation import Relaxation, dive, restrict
from hubcore.models.chassis.auto.time_space import build_flows
from hubcore.models.chassis.auto.whole_trains import whole_trains
from hubcore.models.chassis.case import CHASSIS, EMPTY, LOADED, ROAD, Case, Plan
from hubcore.solving.control import OPTIMAL_GAP, Control
from hubcore.solving.highs import solve_program
from hubcore.solving.program import Program

_NEIGHBOURS = 2
_RUNS_AT_A_TIME = 150
_REACH = 3
_NOISE = 1e-6
# The search hands HiGHS a good plan, so its own searches for one, and its restarts, only cost time.
_BRANCH_ONLY = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 2,
}


class Search:
    """`relax` gives a plan and a bound quickly, and `close` narrows the gap. Both go to `standing`."""

    def __init__(self, case: Case, standing: Control[Plan], changed: Callable[[], None]) -> None:
        self.case, self.standing, self._changed = case, standing, changed
        self._target = case.settings.target_gap or OPTIMAL_GAP

    @property
    def done(self) -> bool:
        return self.standing.within(self._target)

    @property
    def _relative_gap(self) -> float:
        """The target as HiGHS measures it: a share of the cost, even where ours is a share of the saving."""
        standing = self.standing
        return standing.tolerance(self._target) / max(standing.objective, 1.0) if standing.plan else self._target

    def relax(self, control: Control[Any]) -> None:
        self._flows = flows = build_flows(self.case)
        control.check()
        self._relaxation = relaxation = Relaxation(flows.program, self._likely())
        relaxation.solve(control, (lambda values: None) if self.case.tracked else self._offer)
        self._prove(relaxation.objective)
        self._relaxed, self._reduced_costs = relaxation.objective, relaxation.reduced_costs
        self._used = relaxation.values > _NOISE
        self._best = relaxation.values
        if self.case.tracked:
            trains = np.concatenate([whole_trains(self.case, block, self._best, control) for block in flows.blocks])
            relaxation.limit(flows.trains, trains, trains)
            relaxation.solve(control, self._offer)
            self._best = relaxation.values

    def close(self, control: Control[Any]) -> None:
        """Branch on trains alone, make the amounts whole, and only if that leaves a gap, branch on everything."""
        trains_settled = True
        if self.case.tracked:
            self._reroute(control.side(control.remaining / 2))
            branching = control.side(control.remaining - min(3.0, control.remaining / 10))
            self._solve(branching, self._tightened(self._flows.program), _BRANCH_ONLY, proves=True)
            trains_settled = not branching.expired
        self._make_whole(control)
        if trains_settled:
            self._solve(control, self._tightened(self._flows.whole_program), {}, proves=True)

    def _offer(self, values: Floats) -> None:
        if self.standing.offer(*self._flows.read(values)):
            self._changed()

    def _prove(self, bound: float) -> None:
        self.standing.prove(min(bound, self.standing.objective))
        self._changed()

    def _likely(self) -> Bools:
        """Everything but repositioning between terminals that are not neighbours. Where the days repeat, the
        empties may also go back the way that they came, so that there is a plan among these.
        """
        rank = self.case.distance[ROAD].argsort(axis=1).argsort(axis=1)
        near = np.minimum(rank, rank.T) <= _NEIGHBOURS
        near[self.case.orders.destination, self.case.orders.origin] |= self.case.repeating
        likely = np.ones(len(self._flows.program.cost), bool)
        for block in self._flows.blocks:
            moves = block.moves
            likely[block.amounts] = (moves.cargo == LOADED) | near[moves.origin, moves.destination]
        return likely

    def _tightened(self, program: Program) -> Program:
        """Each unit of a move or run adds its reduced cost to the relaxed cost, so a better plan has only so many."""
        whole = np.append(self._flows.amounts, self._flows.trains)
        dear = whole[self._reduced_costs[whole] > _NOISE]
        room = max(self.standing.objective - self._relaxed, 0) + _NOISE * abs(self._relaxed)
        most = np.maximum(program.lower[dear] + np.floor(room / self._reduced_costs[dear]), np.ceil(self._best[dear]))
        upper = program.upper.copy()
        upper[dear] = np.minimum(upper[dear], most)
        return replace(program, upper=upper)

    def _taken_only(self, program: Program) -> Program:
        """Without the moves that neither the relaxation nor the best solution has had a use for."""
        return replace(program, upper=np.where(self._relaxation.taken | (self._best > _NOISE), program.upper, 0))

    def _near_best(self, program: Program, variables: Ints, reach: int = 0) -> Program:
        """The program with these variables held this close to their best values, rounded."""
        lower, upper, near = program.lower.copy(), program.upper.copy(), np.rint(self._best[variables])
        lower[variables], upper[variables] = np.maximum(near - reach, 0), near + reach
        return replace(program, lower=lower, upper=upper)

    def _reroute(self, control: Control[Any]) -> None:
        """Choose the trains afresh for a few days at a time, among the runs that the relaxation or the plan uses."""
        flows = self._flows
        day = np.concatenate([block.runs[2] for block in flows.blocks])
        self._used |= self._best > _NOISE
        used = self._used[flows.trains]
        width = max(3, self.case.days * _RUNS_AT_A_TIME // max(used.sum(), 1))
        firsts = range(1, max(self.case.days - width, 0) + width // 2 + 1, width // 2)
        for first in firsts:
            held = ~used | (day < first) | (day >= first + width)
            program = self._near_best(flows.program, flows.trains[held])
            share = control.side(2 * control.remaining / len(range(first, firsts.stop, firsts.step)))
            self._solve(share, self._taken_only(program), _BRANCH_ONLY | {"mip_max_nodes": 50})

    def _make_whole(self, control: Control[Any]) -> None:
        """Keep the trains. Round the orders' shares by rail, then empties, then chassis; then search close by."""
        if self.done:
            return
        flows = self._flows
        program = self._near_best(flows.whole_program, flows.trains)
        cargo = np.concatenate([block.moves.cargo for block in flows.blocks])
        groups = [flows.amounts[cargo == kind] for kind in (LOADED, EMPTY, CHASSIS)]
        values = dive(self._taken_only(program), groups, control)
        if values is not None:
            self._offer(values)
            self._best = values
        nearby = self._taken_only(self._near_best(program, flows.amounts, _REACH))
        self._solve(control.side(control.remaining / 2), nearby, _BRANCH_ONLY | {"mip_max_nodes": 200})

    def _solve(self, control: Control[Any], program: Program, options: Mapping[str, Any], proves: bool = False) -> None:
        """Branch from the best solution. Only if the program leaves out no better plan is its bound a proof."""
        if self.done or control.expired:
            return
        variables = np.flatnonzero(program.upper > 0)

        def improve(values: Floats) -> None:
            self._best = np.zeros(len(program.cost))
            self._best[variables] = values
            self._offer(self._best)

        solve_program(
            restrict(program, variables),
            control,
            on_solution=improve,
            on_bound=self._prove if proves else lambda bound: None,
            start=self._best[variables],
            gap=self._relative_gap * (0.7 if proves else 0.3),
            options=options,
        )
