"""What the paper's two integer programs share. They differ only in how they state a yard's capacity."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pulp

from hubcore.errors import Infeasible
from hubcore.models.yards.capacity.region import Resource, dominant
from hubcore.models.yards.case import CLOSED, Case, Plan
from hubcore.models.yards.fitting import all_by_truck, fitted_plan
from hubcore.models.yards.routes import Routes, offered_routes
from hubcore.results import units
from hubcore.solving.control import Control
from hubcore.solving.formulation import Formulation, Value, linear, refuse_if_too_large, solve_formulation

_TERMS_A_ROUTE = 6


@dataclass(frozen=True)
class Yard:
    """One site in a program: z for each design, and the export and import flows, all volumes in `unit`s."""

    name: str
    built: list[pulp.LpVariable]
    exports: pulp.LpAffineExpression
    imports: pulp.LpAffineExpression
    resources: list[list[Resource]]
    most: float


Capacity = Callable[[pulp.LpProblem, Yard], None]


def formulate(case: Case, control: Control[Plan], name: str, capacity: Capacity) -> Formulation[Plan]:
    routes = offered_routes(case, control)
    refuse_if_too_large(_TERMS_A_ROUTE * len(routes.saving), name)
    if len(stranded := np.flatnonzero(case.roadless & (np.diff(routes.start) == 0))):
        raise Infeasible(
            f"{_lane_names(case, stranded)} can go neither by road nor through two yards. "
            "Raise the drayage limit or the lane's max_hours, allow more sites, or add links."
        )
    problem, lane = pulp.LpProblem(name, pulp.LpMinimize), routes.lanes()
    z = [
        [problem.add_variable(f"z_{h}_{q}", cat=pulp.LpBinary) for q in range(len(designs))]
        for h, designs in enumerate(case.designs)
    ]
    x: list[pulp.LpVariable] = []
    unit = float(case.lanes.volume.mean())
    exports, imports = ([linear([]) for _ in z] for _ in range(2))
    cost = pulp.lpSum(design.fixed_cost * z[h][q] for h, own in enumerate(case.designs) for q, design in enumerate(own))
    for k, volume in enumerate(case.lanes.volume.tolist()):
        control.check()
        own = slice(routes.start[k], routes.start[k + 1])
        arcs = list(zip(routes.first[own].tolist(), routes.second[own].tolist(), strict=True))
        shares = {arc: problem.add_variable(f"x_{k}_{arc[0]}_{arc[1]}", 0, 1) for arc in arcs}
        for ((first, second), share), saving in zip(shares.items(), routes.saving[own].tolist(), strict=True):
            cost += -volume * saving * share
            exports[first] += volume / unit * share
            imports[second] += volume / unit * share
        if shares:
            _serve_at_most_once(problem, k, list(shares.values()), np.isinf(case.truck[k]))
            _use_open_yards_only(problem, k, shares, z)
        x += shares.values()
    problem += cost + case.truck_cost
    for h, designs in enumerate(case.designs):
        control.check()
        _build_one_design(problem, h, z[h], case.forced[h])
        limits = [[_scaled(side, unit) for side in dominant(own.resources, case.total_volume)] for own in designs]
        capacity(problem, Yard(str(h), z[h], exports[h], imports[h], limits, case.total_volume / unit))
    return Formulation(problem, lambda value: _read(case, routes, lane, x, z, value))


def _serve_at_most_once(problem: pulp.LpProblem, k: int, shares: list[pulp.LpVariable], roadless: bool) -> None:
    """(6). What is left goes by truck, so a lane with no road must be served in full."""
    problem += pulp.lpSum(shares) == 1 if roadless else pulp.lpSum(shares) <= 1, f"serve_{k}"


def _use_open_yards_only(
    problem: pulp.LpProblem, k: int, shares: dict[tuple[int, int], pulp.LpVariable], z: list[list[pulp.LpVariable]]
) -> None:
    """(7)."""
    through = defaultdict(list)
    for arc, share in shares.items():
        for h in arc:
            through[h].append(share)
    for h, passing in through.items():
        problem += pulp.lpSum(passing) <= pulp.lpSum(z[h]), f"open_{k}_{h}"


def _build_one_design(problem: pulp.LpProblem, h: int, built: list[pulp.LpVariable], forced: bool) -> None:
    """(9)."""
    problem += pulp.lpSum(built) == 1 if forced else pulp.lpSum(built) <= 1, f"design_{h}"


def _scaled(resource: Resource, unit: float) -> Resource:
    """The same limit with coefficients near 1, as a solver's tolerances assume."""
    size = resource.use(1, 1)
    return Resource(resource.name, resource.export_use / size, resource.import_use / size, resource.limit / size / unit)


def _read(
    case: Case, routes: Routes, lane: np.ndarray, x: list[pulp.LpVariable], z: list[list[pulp.LpVariable]], value: Value
) -> tuple[Plan, float]:
    design = [next((q for q, built in enumerate(own) if value(built) > 0.5), CLOSED) for own in z]
    return fitted_plan(case, np.array(design, np.int64), lane, routes, np.array([value(share) for share in x]))


def run_program(build: Callable[[Case, Control[Plan]], Formulation[Plan]], case: Case, control: Control[Plan]) -> None:
    if not case.roadless.any():
        control.offer(*all_by_truck(case))
    if solve_formulation(build(case, control), control, gap=case.gap).infeasible:
        roadless = np.flatnonzero(case.roadless)
        volume = units.VOLUME_A_YEAR.write(float(case.lanes.volume[roadless].sum()), case.network.options)
        raise Infeasible(
            f"No road serves {_lane_names(case, roadless)}, and no choice of yards has room for these {volume}. "
            "Raise the maximum utilization, add a larger design, or add road links."
        )


def _lane_names(case: Case, lanes: np.ndarray) -> str:
    names = case.network.names
    return units.listing(f"{names[case.lanes.origin[k]]} → {names[case.lanes.destination[k]]}" for k in lanes)
