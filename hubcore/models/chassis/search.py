"""The search for one fleet: a single scenario's, or the one that all scenarios share."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from hubcore.arrays import Bools, Floats
from hubcore.models.chassis.case import CHASSIS, EMPTY, LOADED, RAIL, ROAD, Case, Plan
from hubcore.models.chassis.flows import Block, build_flows
from hubcore.models.chassis.relaxation import Relaxation, dive, restrict
from hubcore.models.chassis.schedule import unit_prices
from hubcore.models.chassis.trains import best_runs, run_numbers
from hubcore.solving.control import OPTIMAL_GAP, Control, Stopped
from hubcore.solving.highs import solve_program
from hubcore.solving.program import Program

_NEIGHBOURS = 2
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
        return self.standing.gap <= self._target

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
            trains = np.concatenate([self._whole_trains(block, control) for block in flows.blocks])
            relaxation.limit(flows.trains, trains, trains)
            relaxation.solve(control, self._offer)
            self._best = relaxation.values

    def close(self, control: Control[Any]) -> None:
        if self.case.tracked:
            self._used |= self._best > _NOISE
            self._dive(control.side(control.remaining / 2), keep_trains=False)
            self._used |= self._best > _NOISE
            self._choose_trains(control.side(control.remaining / 3), among_used=True)
            self._choose_trains(control.side(control.remaining - min(3.0, control.remaining / 10)), among_used=False)
        self._dive(control, keep_trains=True)
        self._solve(control, self._flows.whole_program, self._worth_keeping(), self._best, {}, proves=True)

    def _offer(self, values: Floats) -> None:
        if self.standing.offer(*self._flows.read(values)):
            self._changed()

    def _prove(self, bound: float) -> None:
        self.standing.prove(min(bound, self.standing.objective))
        self._changed()

    def _likely(self) -> Bools:
        """Everything but repositioning between terminals that are not neighbours."""
        rank = self.case.distance[ROAD].argsort(axis=1).argsort(axis=1)
        near = np.minimum(rank, rank.T) <= _NEIGHBOURS
        likely = np.ones(len(self._flows.program.cost), bool)
        for block in self._flows.blocks:
            moves = block.moves
            likely[block.amounts] = (moves.cargo == LOADED) | near[moves.origin, moves.destination]
        return likely

    def _whole_trains(self, block: Block, control: Control[Any]) -> Floats:
        """Route whole trains to carry the most valuable part of what the relaxation puts on rail."""
        case, moves = self.case, block.moves
        rail = moves.mode == RAIL
        length = case.distance[:, moves.origin, moves.destination]
        by_road = case.rates[moves.cargo, ROAD] * np.where(
            np.isfinite(length[ROAD]), length[ROAD], length[moves.mode, 0]
        )
        run, loads = run_numbers(case, block.runs, moves)[rail], self._best[block.amounts[rail]]
        savings = loads * (by_road - unit_prices(case, moves))[rail]
        totals = (np.bincount(run, figure, len(block.trains)).astype(float) for figure in (loads, savings))
        return best_runs(case, block.scenario, block.runs, *totals, control=control)

    def _worth_keeping(self) -> Bools:
        """One unit of a move or run raises the relaxed cost by its reduced cost, which may pass the best plan's."""
        kept, whole = np.ones(len(self._best), bool), np.append(self._flows.amounts, self._flows.trains)
        kept[whole] = self._reduced_costs[whole] <= (self.standing.objective - self._relaxed) * (1 + _NOISE) + _NOISE
        return kept | self._used | (self._best > _NOISE)

    def _choose_trains(self, control: Control[Any], among_used: bool) -> None:
        """Branch on trains alone: first on the runs that the relaxation uses, for a plan, then on all, for a proof."""
        kept = self._worth_keeping()
        if among_used:
            kept &= self._relaxation.taken
            kept[self._flows.trains] = self._used[self._flows.trains]
        options = _BRANCH_ONLY | ({"mip_max_nodes": 50} if among_used else {})
        found = self._solve(control, self._flows.program, kept, self._best, options, proves=not among_used)
        if found is not None:
            self._best = found

    def _dive(self, control: Control[Any], keep_trains: bool) -> None:
        """Make whole, in turn, the trains, the orders' shares by rail and the empties. Chassis then follow."""
        if self.done:
            return
        flows, program = self._flows, self._flows.program
        kept = self._relaxation.taken | (self._best > _NOISE)
        if keep_trains:
            lower, upper = program.lower.copy(), program.upper.copy()
            lower[flows.trains] = upper[flows.trains] = np.rint(self._best[flows.trains])
            program = replace(program, lower=lower, upper=upper)
        cargo = np.concatenate([block.moves.cargo for block in flows.blocks])
        groups = [flows.trains, *(flows.amounts[cargo == kind] for kind in (LOADED, EMPTY, CHASSIS))]
        with suppress(Stopped):
            values = dive(program, kept, groups, control)
            if values is not None:
                self._offer(values)
                if keep_trains or program.cost @ values < program.cost @ self._best:
                    self._best = values

    def _solve(
        self,
        control: Control[Any],
        program: Program,
        kept: Bools,
        start: Floats | None,
        options: Mapping[str, Any],
        proves: bool = False,
    ) -> Floats | None:
        if self.done or control.expired:
            return None
        variables = np.flatnonzero(kept)

        def expand(values: Floats) -> Floats:
            full = np.zeros(len(kept))
            full[variables] = values
            return full

        outcome = solve_program(
            restrict(program, variables),
            control,
            on_solution=lambda values: self._offer(expand(values)),
            on_bound=self._prove if proves else lambda bound: None,
            start=None if start is None else start[variables],
            gap=self._target * (0.7 if proves else 0.3),
            options=options,
        )
        return None if outcome.values is None else expand(outcome.values)
