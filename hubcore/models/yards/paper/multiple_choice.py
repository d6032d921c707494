"""The paper's multiple-choice program (Section 3.2): each design has its own copy of a yard's two flows."""

import pulp

from hubcore.models.yards.capacity.region import largest_use
from hubcore.models.yards.case import Case, Plan
from hubcore.models.yards.paper.program import Yard, YardProgram
from hubcore.solving.control import Control


def formulation(case: Case, control: Control[Plan]) -> YardProgram:
    return YardProgram(case, control, "multiple_choice", _capacity)


def run(case: Case, control: Control[Plan]) -> None:
    formulation(case, control).solve()


def _capacity(problem: pulp.LpProblem, yard: Yard) -> None:
    exports, imports = (
        [_copy(problem, yard, q, kind, flow) for q in range(len(yard.built))]
        for kind, flow in enumerate(("exports", "imports"))
    )
    _share_flows_among_designs(problem, yard, exports, imports)
    for q, built in enumerate(yard.built):
        _limit_each_copy(problem, yard, q, built, exports[q], imports[q])


def _copy(problem: pulp.LpProblem, yard: Yard, q: int, kind: int, flow: str) -> pulp.LpVariable:
    """Design q's copy of a flow. It is nil unless that design is built, even where no resource limits it."""
    most = max(point[kind] for point in yard.regions[q])
    copy = problem.add_variable(f"{flow}_{yard.name}_{q}", 0, most)
    problem += copy - most * yard.built[q] <= 0, f"most_{flow}_{yard.name}_{q}"
    return copy


def _share_flows_among_designs(
    problem: pulp.LpProblem, yard: Yard, exports: list[pulp.LpVariable], imports: list[pulp.LpVariable]
) -> None:
    """(14) and (15)."""
    problem += yard.exports - pulp.lpSum(exports) <= 0, f"export_flow_{yard.name}"
    problem += yard.imports - pulp.lpSum(imports) <= 0, f"import_flow_{yard.name}"


def _limit_each_copy(
    problem: pulp.LpProblem,
    yard: Yard,
    q: int,
    built: pulp.LpVariable,
    exports: pulp.LpVariable,
    imports: pulp.LpVariable,
) -> None:
    """(16), with no limit above what the site's lanes could use."""
    for r, resource in enumerate(yard.resources[q]):
        limit = largest_use(resource, yard.regions[q])
        problem += resource.use(exports, imports) <= limit * built, f"capacity_{yard.name}_{q}_{r}"
