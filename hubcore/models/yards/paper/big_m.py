"""The paper's big-M program (Section 3.1): one pair of flows, under limits that loosen for the design that is built."""

import pulp

from hubcore.models.yards.capacity.region import largest_use
from hubcore.models.yards.case import Case, Plan
from hubcore.models.yards.paper.program import Yard, YardProgram
from hubcore.solving.control import Control


def formulation(case: Case, control: Control[Plan]) -> YardProgram:
    return YardProgram(case, control, "big_m", _capacity)


def run(case: Case, control: Control[Plan]) -> None:
    formulation(case, control).solve()


def _capacity(problem: pulp.LpProblem, yard: Yard) -> None:
    exports, imports = (
        problem.add_variable(f"{flow}_{yard.name}", 0, max(point[kind] for points in yard.regions for point in points))
        for kind, flow in enumerate(("exports", "imports"))
    )
    _name_flows(problem, yard, exports, imports)
    _limit_by_design_built(problem, yard, exports, imports)


def _name_flows(problem: pulp.LpProblem, yard: Yard, exports: pulp.LpVariable, imports: pulp.LpVariable) -> None:
    """(2) and (3). The paper writes these sums out in every row of (8)."""
    problem += yard.exports - exports <= 0, f"export_flow_{yard.name}"
    problem += yard.imports - imports <= 0, f"import_flow_{yard.name}"


def _limit_by_design_built(
    problem: pulp.LpProblem, yard: Yard, exports: pulp.LpVariable, imports: pulp.LpVariable
) -> None:
    """(8), with the tightest M of (13). A dominant resource touches its own region, so there M is its limit."""
    for q, resources in enumerate(yard.resources):
        for r, resource in enumerate(resources):
            limit = pulp.lpSum(
                largest_use(resource, points) * z for points, z in zip(yard.regions, yard.built, strict=True)
            )
            problem += resource.use(exports, imports) <= limit, f"capacity_{yard.name}_{q}_{r}"
