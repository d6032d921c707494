"""What the paper's two integer programs share. They differ only in how they state a yard's capacity."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pulp

from hubcore.arrays import Floats, Ints
from hubcore.models.yards.allocation import allocate, least_transport, offer_fitted
from hubcore.models.yards.capacity.region import Point, Resource, corners, dominant
from hubcore.models.yards.case import CLOSED, Case, Plan
from hubcore.models.yards.routes import MAX_ROUTES, no_room, offered_routes, reach, require_a_way
from hubcore.solving.control import Control
from hubcore.solving.formulation import linear, refuse_if_too_large, to_program
from hubcore.solving.scaling import solve_scaled, solver_failed

_TERMS_A_ROUTE = 6
_APART_ABOVE_TERMS = 3_000


@dataclass(frozen=True)
class Yard:
    """One site in a program: z for each design, and the site's exports and imports as sums over routes.

    Each design has its dominant `resources`, and the corners of its region within what the site's lanes could fill.
    """

    name: str
    built: list[pulp.LpVariable]
    exports: pulp.LpAffineExpression
    imports: pulp.LpAffineExpression
    resources: list[list[Resource]]
    regions: list[list[Point]]


Capacity = Callable[[pulp.LpProblem, Yard], None]


class YardProgram:
    """`z` is by site and design, and `x` is a lane's share on each of `rows`.

    Every variable has the tightest upper bound that is known, since the solver's scaling goes by it.
    """

    def __init__(self, case: Case, control: Control[Plan], name: str, capacity: Capacity) -> None:
        routes = offered_routes(case, control)
        refuse_if_too_large(_TERMS_A_ROUTE * (len(routes.cost) if routes else MAX_ROUTES), name)
        assert routes
        require_a_way(case, np.diff(routes.start) == 0)
        self.case, self.control, self.rows = case, control, routes.rows()
        self.problem = pulp.LpProblem(name, pulp.LpMinimize)
        self.z = [
            [self.problem.add_variable(f"z_{h}_{q}", cat=pulp.LpBinary) for q in range(len(designs))]
            for h, designs in enumerate(case.designs)
        ]
        self.x: list[pulp.LpVariable] = []
        self._cost = [(z, case.designs[h][q].fixed_cost) for h, own in enumerate(self.z) for q, z in enumerate(own)]
        self._flows: list[list[list[tuple[pulp.LpVariable, float]]]] = [[[], []] for _ in self.z]
        most = reach(case.lanes.volume, routes, len(case.sites)).T.tolist()
        regions = [[corners(design.resources, *most[h]) for design in own] for h, own in enumerate(case.designs)]
        self._room = [np.concatenate(own).max(axis=0).tolist() for own in regions]
        for lane in np.flatnonzero(served := np.diff(routes.start) > 0).tolist():
            control.check()
            self._route(lane, slice(routes.start[lane], routes.start[lane + 1]))
        self.problem += linear(self._cost) + float(case.lanes.volume[~served] @ case.truck[~served])
        for h, designs in enumerate(case.designs):
            control.check()
            self._build_one_design(h)
            limits = [[_per_unit(side) for side in dominant(own.resources, case.total_volume)] for own in designs]
            exports, imports = map(linear, self._flows[h])
            capacity(self.problem, Yard(str(h), self.z[h], exports, imports, limits, regions[h]))

    def _route(self, lane: int, own: slice) -> None:
        """(6) and (7). The truck has a share of its own, so that every term of the objective is positive."""
        volume, problem, through = float(self.case.lanes.volume[lane]), self.problem, defaultdict(list)
        for k, m, cost in zip(*(column[own].tolist() for column in self.rows[1:]), strict=True):
            most = min(1.0, self._room[k][0] / volume, self._room[m][1] / volume)
            self.x.append(share := problem.add_variable(f"x_{lane}_{k}_{m}", 0, most))
            self._cost.append((share, volume * cost))
            for kind, h in enumerate((k, m)):
                self._flows[h][kind].append((share, volume))
                through[h].append((share, most))
        shares = self.x[own]
        if not self.case.roadless[lane]:
            shares.append(problem.add_variable(f"truck_{lane}", 0, 1))
            self._cost.append((shares[-1], volume * float(self.case.truck[lane])))
        problem += pulp.lpSum(shares) == 1, f"serve_{lane}"
        for h, passing in through.items():
            most = min(1.0, sum(most for _, most in passing))
            problem += pulp.lpSum(share for share, _ in passing) <= most * pulp.lpSum(self.z[h]), f"open_{lane}_{h}"

    def _build_one_design(self, h: int) -> None:
        """(9)."""
        built = pulp.lpSum(self.z[h])
        self.problem += built == 1 if self.case.forced[h] else built <= 1, f"design_{h}"

    def solve(self) -> None:
        """Solve, and route the freight again through the designs that were chosen.

        Within its tolerances the solver may fit freight that does not fit, and so prove too little. Those designs are
        then priced exactly, cut off, and the rest solved again.
        """
        case, control = self.case, self.control
        size = least_transport(case, self.rows) + max(control.bound, 0)
        while True:
            program, number = to_program(self.problem, control)
            z = [[number[built.name] for built in own] for own in self.z]
            x = np.array([number[share.name] for share in self.x], np.int64)

            def offer(values: Floats, z: list[list[int]] = z, x: Ints = x) -> None:
                offer_fitted(case, _chosen(values, z), self.rows, values[x], control)

            outcome = solve_scaled(
                program, control, size, on_solution=offer, gap=self._gap(),
                on_bound=lambda bound: control.prove(min(bound, control.objective)),
                apart=len(program.values) > _APART_ABOVE_TERMS,
            )  # fmt: skip
            if not outcome.finished:
                control.check()
                raise solver_failed()
            if outcome.values is None:
                if control.plan is None:
                    raise no_room(case)
                return control.prove(control.objective)
            control.prove(min(outcome.bound, control.objective))
            if control.within(case.gap / 0.999):
                return None
            self._settle(_chosen(outcome.values, z))
            if control.within(case.gap / 0.999):
                return None

    def _gap(self) -> float:
        """The solver's gap is a share of the total. Of a saving, ask for that share of the least that counts."""
        return self.case.gap * (1 if self.control.baseline is None else 0.01)

    def _settle(self, design: Ints) -> None:
        """Offer the best plan with these designs, and bar them from the program."""
        rows = self.rows.where((design[self.rows.first] != CLOSED) & (design[self.rows.second] != CLOSED))
        if not (found := allocate(self.case, design, rows, self.control)):
            self.control.check()
            raise solver_failed()
        if found.cost < np.inf and offer_fitted(self.case, design, rows, found.share, self.control) == np.inf:
            raise solver_failed()
        changes = [(z, -1.0 if q == design[h] else 1.0) for h, own in enumerate(self.z) for q, z in enumerate(own)]
        self.problem += linear(changes) >= 1 - int((design != CLOSED).sum())


def _chosen(values: Floats, z: list[list[int]]) -> Ints:
    return np.array([next((q for q, at in enumerate(own) if values[at] > 0.5), CLOSED) for own in z], np.int64)


def _per_unit(resource: Resource) -> Resource:
    """The same limit in units of volume, whatever the resource is measured in."""
    size = resource.use(1, 1)
    return Resource(resource.name, resource.export_use / size, resource.import_use / size, resource.limit / size)
