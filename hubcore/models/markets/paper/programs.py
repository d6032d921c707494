"""The program IHL-MU of Wu, Dhaygude and Bhattacharjee, in PuLP, with a direct truck added."""

from collections import defaultdict

import numpy as np
import pulp

from hubcore.models.markets.auto.feasibility import fewest_hubs
from hubcore.models.markets.auto.route_table import Table, build_table
from hubcore.models.markets.case import Case, Plan
from hubcore.solving.control import Control
from hubcore.solving.formulation import Formulation, Value, linear, refuse_if_too_large, solve_formulation

Variables = list[pulp.LpVariable]


def solve_mip(case: Case, control: Control[Plan]) -> None:
    table = build_table(case, control)
    if solve_formulation(formulate(case, table, control), control).infeasible:
        fewest_hubs(table, control)


def export(case: Case, control: Control[Plan]) -> pulp.LpProblem:
    return formulate(case, build_table(case, control), control).problem


def formulate(case: Case, table: Table, control: Control[Plan]) -> Formulation[Plan]:
    """y opens a hub, s selects a lane, z routes it, v outsources it and t trucks it.

    (5) and (6) hold because only allowed routes have a variable. Routes that can never be the best have none either.
    """
    refuse_if_too_large(6 * len(table.routes) + 10 * len(case.lanes), "mip")
    problem, routes, volume = pulp.LpProblem("markets", pulp.LpMaximize), table.routes, case.lanes.volume
    y = [problem.add_variable(f"y_{h}", cat="Binary") for h in range(len(table.nodes))]
    objective = [(hub, -float(cost)) for hub, cost in zip(y, table.fixed_cost, strict=True)]
    for f in range(len(volume)):
        control.check()
        own = slice(routes.starts[f], routes.starts[f + 1])
        first, second = routes.first[own].tolist(), routes.second[own].tolist()
        s = problem.add_variable(f"s_{f}", int(case.settings.serve_all), 1, cat="Integer")
        z = [problem.add_variable(f"z_{f}_{h1}_{h2}", 0, 1) for h1, h2 in zip(first, second, strict=True)]
        direct = [
            (problem.add_variable(f"{name}_{f}", 0), -float(volume[f] * cost[f]))
            for name, cost in (("v", case.outsource), ("t", case.truck))
            if np.isfinite(cost[f])
        ]
        objective += [(s, float(volume[f] * case.price[f])), *direct]
        objective += zip(z, (-routes.cost[own]).tolist(), strict=True)
        routes_need_an_open_hub(problem, z, first, y)
        routes_need_an_open_hub(problem, z, second, y)
        selected_lane_is_shipped(problem, [*z, *(way for way, _ in direct)], s)
    problem += linear(objective)
    hubs_are_as_required(problem, table, y)

    def read(value: Value) -> tuple[Plan, float]:
        opened = np.array([value(hub) > 0.5 for hub in y], bool)
        return table.plan(opened), table.revenue - table.cost(opened)

    return Formulation(problem, read)


def routes_need_an_open_hub(problem: pulp.LpProblem, z: Variables, ends: list[int], y: Variables) -> None:
    """(2) for the routes' first hubs, and (3) for their second."""
    through = defaultdict(list)
    for route, hub in zip(z, ends, strict=True):
        through[hub].append(route)
    for hub, routes in through.items():
        problem += pulp.lpSum(routes) <= y[hub]


def selected_lane_is_shipped(problem: pulp.LpProblem, ways: Variables, s: pulp.LpVariable) -> None:
    """(4)."""
    problem += pulp.lpSum(ways) == s


def hubs_are_as_required(problem: pulp.LpProblem, table: Table, y: Variables) -> None:
    if table.count is not None and y:
        problem += pulp.lpSum(y) == table.count
    for hub in np.flatnonzero(table.forced):
        problem += y[hub] == 1
