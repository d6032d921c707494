"""The program IHL-MU of Wu, Dhaygude and Bhattacharjee, in PuLP, with a direct truck and single allocation added."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pulp

from hubcore.arrays import Floats, Ints
from hubcore.errors import InputError, Problem
from hubcore.models.markets.case import Case, Plan
from hubcore.models.markets.feasibility import enough_hubs, no_allocation
from hubcore.models.markets.problem import hub_problem, plan_of
from hubcore.models.markets.single_problem import SingleProblem
from hubcore.solving.control import Control
from hubcore.solving.formulation import Formulation, Value, linear, refuse_if_too_large, solve_formulation
from hubcore.solving.hub_location.problem import HubProblem
from hubcore.solving.hub_pairs import route_blocks
from hubcore.solving.scaling import solver_failed

Variables = Sequence[pulp.LpVariable]
_LARGEST_COEFFICIENT = 1e18


def solve_mip(case: Case, control: Control[Plan]) -> None:
    outcome = solve_formulation(formulate(case, control), control)
    if outcome.infeasible and np.isinf(case.fallback).any():
        enough_hubs(hub_problem(case, case.sites.nodes), control)
        if case.settings.allocation == "single":
            raise no_allocation()
    if control.plan is None and not control.expired:
        raise solver_failed()


def export(case: Case, control: Control[Plan]) -> pulp.LpProblem:
    return formulate(case, control).problem


def formulate(case: Case, control: Control[Plan]) -> Formulation[Plan]:
    """y opens a hub, s selects a lane, z routes it, v outsources it and t trucks it. x gives a node its one hub.

    (5) and (6) hold because only allowed routes have a variable. Routes that can never be the best have none either.
    """
    nodes, lanes, single = case.sites.nodes, case.lanes, case.settings.allocation == "single"
    refuse_if_too_large(10 * len(lanes) + len(nodes) * len(case.network.ids) * (3 if single else 1), "mip")
    hubs, problem = hub_problem(case, nodes, control), pulp.LpProblem("markets", pulp.LpMaximize)
    routes = _listed(case, hubs, control)
    y = [problem.add_variable(f"y_{h}", cat="Binary") for h in range(len(nodes))]
    x = nodes_use_one_open_hub(problem, nodes, len(case.network.ids), y) if single else [y] * len(case.network.ids)
    objective = [(hub, -float(cost)) for hub, cost in zip(y, hubs.fixed_cost, strict=True)]
    for f, (first, second, cost) in enumerate(routes):
        control.check()
        volume = lanes.volume[f]
        s = problem.add_variable(f"s_{f}", int(case.settings.serve_all), 1, cat="Integer")
        z = [problem.add_variable(f"z_{f}_{h1}_{h2}", 0, 1) for h1, h2 in zip(first, second, strict=True)]
        direct = [
            (problem.add_variable(f"{name}_{f}", 0), -float(volume * unit_cost[f]))
            for name, unit_cost in (("v", case.outsource), ("t", case.truck))
            if np.isfinite(unit_cost[f])
        ]
        objective += [(s, float(volume * case.price[f])), *direct]
        objective += zip(z, (-volume * cost).tolist(), strict=True)
        routes_need_an_open_hub(problem, z, first, x[lanes.origin[f]])
        routes_need_an_open_hub(problem, z, second, x[lanes.destination[f]])
        selected_lane_is_shipped(problem, [*z, *(way for way, _ in direct)], s)
    if max(abs(coefficient) for _, coefficient in objective) > _LARGEST_COEFFICIENT:
        remedy = "State money in larger units, or use the method auto."
        raise InputError(Problem("Some yearly sums are too large for an integer program.", remedy))
    problem += linear(objective)
    hubs_are_as_required(problem, hubs, y)

    def read(value: Value) -> tuple[Plan, float]:
        opened = np.flatnonzero([value(hub) > 0.5 for hub in y])
        if not single:
            return plan_of(nodes, opened), case.revenue - hubs.cost(opened)
        allocation = np.array([np.argmax([*map(value, row), 0.5]) for row in x])
        return plan_of(nodes, opened, allocation), case.revenue - SingleProblem(hubs, nodes).cost(opened, allocation)

    return Formulation(problem, read)


def _listed(case: Case, hubs: HubProblem, control: Control[Plan]) -> list[tuple[Ints, Ints, Floats]]:
    """By lane, its routes' first hubs, second hubs and costs a unit. Too many are refused as soon as that is clear."""
    listed, count = [], 0
    for routes in (_every_route if case.settings.allocation == "single" else _best_routes)(case, hubs, control):
        listed.append(routes)
        refuse_if_too_large(6 * (count := count + len(routes[0])), "mip")
    return listed


def _best_routes(case: Case, hubs: HubProblem, control: Control[Plan]) -> Iterator[tuple[Ints, Ints, Floats]]:
    for _, block in route_blocks(hubs.legs, case.lanes.origin, case.lanes.destination, case.fallback, control):
        columns = (np.split(column, block.starts[1:-1]) for column in (block.first, block.second, block.cost))
        yield from zip(*columns, strict=True)


def _every_route(case: Case, hubs: HubProblem, control: Control[Plan]) -> Iterator[tuple[Ints, Ints, Floats]]:
    """A lane cannot choose its direction or leave out a hub, once its ends have theirs."""
    collect, between, deliver = hubs.legs
    for i, j, fallback in zip(case.lanes.origin, case.lanes.destination, case.fallback, strict=True):
        control.check()
        cost = collect[i, :, None] + between + deliver[j]
        first, second = np.nonzero(cost < fallback)
        yield first, second, cost[first, second]


def nodes_use_one_open_hub(problem: pulp.LpProblem, hub_nodes: Ints, nodes: int, y: Variables) -> list[Variables]:
    """x by node and hub. At a hub's own node it is y itself, so an open hub uses no other."""
    x: list[Variables] = []
    for i in range(nodes):
        x.append(
            [y[h] if at == i else problem.add_variable(f"x_{i}_{h}", cat="Binary") for h, at in enumerate(hub_nodes)]
        )
        for h in np.flatnonzero(hub_nodes != i).tolist():
            problem += x[i][h] - y[h] <= 0
        if y:
            problem += pulp.lpSum(x[i]) <= 1
    return x


def routes_need_an_open_hub(problem: pulp.LpProblem, z: Variables, ends: Ints, y: Variables) -> None:
    """(2) for the routes' first hubs, and (3) for their second. With single allocation, `y` is the end's own x."""
    through = defaultdict(list)
    for route, hub in zip(z, ends.tolist(), strict=True):
        through[hub].append(route)
    for hub, routes in through.items():
        problem += pulp.lpSum(routes) <= y[hub]


def selected_lane_is_shipped(problem: pulp.LpProblem, ways: Variables, s: pulp.LpVariable) -> None:
    """(4)."""
    problem += pulp.lpSum(ways) == s


def hubs_are_as_required(problem: pulp.LpProblem, hubs: HubProblem, y: Variables) -> None:
    if hubs.count is not None and y:
        problem += pulp.lpSum(y) == hubs.count
    for hub in np.flatnonzero(hubs.forced).tolist():
        problem += y[hub] == 1
