"""The paper's multiple-choice program (Section 3.2): each design has its own copy of a yard's two flows."""

import pulp

from hubcore.models.yards.case import Case, Plan
from hubcore.models.yards.paper.program import Yard, formulate, run_program
from hubcore.solving.control import Control
from hubcore.solving.formulation import Formulation


def formulation(case: Case, control: Control[Plan]) -> Formulation[Plan]:
    return formulate(case, control, "multiple_choice", _capacity)


def run(case: Case, control: Control[Plan]) -> None:
    run_program(formulation, case, control)


def _capacity(problem: pulp.LpProblem, yard: Yard) -> None:
    exports, imports = (
        [problem.add_variable(f"{flow}_{yard.name}_{q}", 0) for q in range(len(yard.built))]
        for flow in ("exports", "imports")
    )
    _share_flows_among_designs(problem, yard, exports, imports)
    for q, built in enumerate(yard.built):
        _limit_each_copy(problem, yard, q, built, exports[q], imports[q])


def _share_flows_among_designs(
    problem: pulp.LpProblem, yard: Yard, exports: list[pulp.LpVariable], imports: list[pulp.LpVariable]
) -> None:
    """(14) and (15)."""
    problem += yard.exports == pulp.lpSum(exports), f"export_flow_{yard.name}"
    problem += yard.imports == pulp.lpSum(imports), f"import_flow_{yard.name}"


def _limit_each_copy(
    problem: pulp.LpProblem,
    yard: Yard,
    q: int,
    built: pulp.LpVariable,
    exports: pulp.LpVariable,
    imports: pulp.LpVariable,
) -> None:
    """(16). A flow that no resource limits must still be nil in a design that is not built."""
    resources = yard.resources[q]
    for r, resource in enumerate(resources):
        problem += resource.use(exports, imports) <= resource.limit * built, f"capacity_{yard.name}_{q}_{r}"
    if not any(resource.export_use and resource.import_use for resource in resources):
        problem += exports + imports <= yard.most * built, f"unlimited_{yard.name}_{q}"
