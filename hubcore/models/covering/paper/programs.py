"""Maleki's integer programs, in PuLP: P1, P6, and the path model for hubs that may be busy."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pulp

from hubcore.errors import InputError, Problem
from hubcore.models.covering.case import Case, Plan
from hubcore.models.covering.reach import Reach, build_reach
from hubcore.solving.control import Control
from hubcore.solving.formulation import Formulation, Value, linear, refuse_if_too_large, solve_formulation

Option = tuple[int, int]
Options = dict[Option, pulp.LpVariable]
Pairs = dict[tuple[int, int], pulp.LpVariable]


def solve_mip(case: Case, control: Control[Plan]) -> None:
    solve_formulation(formulate(case, control), control)


def solve_mip_basic(case: Case, control: Control[Plan]) -> None:
    if case.settings.availability != "ignore":
        remedy = "Set availability (Congestion) to ignore, or use the method mip."
        raise InputError(Problem("The method mip_basic has no busy hubs.", remedy))
    solve_formulation(basic_program(build_reach(case, control), control), control)


def formulate(case: Case, control: Control[Plan]) -> Formulation[Plan]:
    build = tight_program if case.settings.availability == "ignore" else path_program
    return build(build_reach(case, control), control)


def basic_program(reach: Reach, control: Control[Plan]) -> Formulation[Plan]:
    """P1, of Qu and Weng (2009): z opens a hub, x a pair, and R covers a lane."""
    problem, hubs = pulp.LpProblem("covering_P1", pulp.LpMaximize), range(len(reach.slot))
    z = {(k, 0): problem.add_variable(f"z_{k}", cat="Binary") for k in hubs}
    x = _pair_variables(problem, hubs)
    open_exactly_p_hubs(problem, reach, z)
    cover_only_by_open_pairs(problem, reach, x, "Binary", control)
    pair_needs_both_hubs_on_average(problem, z, x)
    return Formulation(problem, _reader(reach, z))


def tight_program(reach: Reach, control: Control[Plan]) -> Formulation[Plan]:
    """P6: x[k, k] opens a hub, and the open pairs form a clique."""
    problem, hubs = pulp.LpProblem("covering_P6", pulp.LpMaximize), range(len(reach.slot))
    x = _pair_variables(problem, hubs)
    z = {(k, 0): x[k, k] for k in hubs}
    open_exactly_p_hubs(problem, reach, z)
    cover_only_by_open_pairs(problem, reach, x, "Continuous", control)
    pair_is_open_exactly_with_both_hubs(problem, hubs, x)
    pairs_form_a_clique(problem, hubs, x, reach.case.settings.hubs)
    return Formulation(problem, _reader(reach, z))


def path_program(reach: Reach, control: Control[Plan]) -> Formulation[Plan]:
    """H opens a hub with a number of servers, and Y sends a lane through one or two of them."""
    sizes = reach.room + 1
    routes = np.bitwise_count(reach.bits).sum(axis=1)[reach.slot] * np.outer(sizes, sizes)
    refuse_if_too_large(8 * float(np.triu(routes).sum()), "mip")
    problem = pulp.LpProblem("covering_paths", pulp.LpMaximize)
    options = [(k, extra) for k, size in enumerate(sizes.tolist()) for extra in range(size)]
    h = {(k, extra): problem.add_variable(f"H_{k}_{extra}", cat="Binary") for k, extra in options}
    by_lane, by_lane_and_hub, objective = defaultdict(list), defaultdict(list), []
    for number, (lane, ends, chance) in enumerate(_paths(reach, control)):
        y = problem.add_variable(f"Y_{number}", 0)
        objective.append((y, reach.volume[lane] * chance))
        by_lane[lane].append(y)
        for end in ends:
            by_lane_and_hub[lane, end].append(y)
    problem += linear(objective)
    open_exactly_p_hubs(problem, reach, h)
    servers_stay_within_budget(problem, reach, h)
    lane_takes_one_route(problem, by_lane)
    route_needs_open_hubs(problem, by_lane_and_hub, h, control)
    return Formulation(problem, _reader(reach, h))


def open_exactly_p_hubs(problem: pulp.LpProblem, reach: Reach, opened: Options) -> None:
    """(4.3), (4.12) and (3.4), with one size to a hub, and the forced hubs open."""
    problem += pulp.lpSum(opened.values()) == reach.case.settings.hubs
    for k, forced in enumerate(reach.case.sites.forced):
        sizes = pulp.lpSum(opened[k, extra] for extra in range(reach.room[k] + 1))
        if forced or reach.room[k]:
            problem += sizes == 1 if forced else sizes <= 1


def cover_only_by_open_pairs(
    problem: pulp.LpProblem, reach: Reach, x: Pairs, kind: str, control: Control[Plan]
) -> None:
    """(4.2) and (4.4)."""
    refuse_if_too_large(float(np.bitwise_count(reach.bits).sum()) + 10 * len(x), "mip")
    covering = defaultdict(list)
    for (k, m), pair in x.items():
        control.check()
        for lane in reach.lanes_of(k, m).tolist():
            covering[lane].append((pair, 1))
    r = {lane: problem.add_variable(f"R_{lane}", 0, 1, cat=kind) for lane in covering}
    problem += pulp.lpSum(reach.volume[lane] * covered for lane, covered in r.items())
    for lane, pairs in covering.items():
        control.check()
        problem += linear([*pairs, (r[lane], -1)]) >= 0


def pair_needs_both_hubs_on_average(problem: pulp.LpProblem, z: Options, x: Pairs) -> None:
    """(4.5)."""
    for (k, m), pair in x.items():
        problem += z[k, 0] + z[m, 0] >= 2 * pair


def pair_is_open_exactly_with_both_hubs(problem: pulp.LpProblem, hubs: range, x: Pairs) -> None:
    """(4.13) to (4.15)."""
    for k, m in combinations(hubs, 2):
        problem += x[k, m] <= x[k, k]
        problem += x[k, m] <= x[m, m]
        problem += x[k, m] >= x[k, k] + x[m, m] - 1


def pairs_form_a_clique(problem: pulp.LpProblem, hubs: range, x: Pairs, p: int) -> None:
    """(4.16), (4.20) and (4.23)."""
    if len(hubs) > 1:
        problem += pulp.lpSum(x[pair] for pair in combinations(hubs, 2)) == p * (p - 1) // 2
        for k in hubs:
            problem += pulp.lpSum(x[min(k, m), max(k, m)] for m in hubs if m != k) <= (p - 1) * x[k, k]
        for k in hubs[1:]:
            problem += pulp.lpSum(x[m, k] for m in range(k)) <= p - 1


def servers_stay_within_budget(problem: pulp.LpProblem, reach: Reach, h: Options) -> None:
    """(3.11)."""
    if reach.budget:
        problem += pulp.lpSum(int(reach.need[k] + extra) * hub for (k, extra), hub in h.items()) <= reach.budget


def lane_takes_one_route(problem: pulp.LpProblem, by_lane: dict[int, list[pulp.LpVariable]]) -> None:
    """(3.5). Routes that do not cover are left out, so a lane may take none."""
    for routes in by_lane.values():
        problem += pulp.lpSum(routes) <= 1


def route_needs_open_hubs(
    problem: pulp.LpProblem,
    by_lane_and_hub: dict[tuple[int, Option], list[pulp.LpVariable]],
    h: Options,
    control: Control[Plan],
) -> None:
    """(3.6) and (3.7), added up over a lane's routes through the hub: fewer rows, and a tighter bound."""
    for (_, option), routes in by_lane_and_hub.items():
        control.check()
        problem += pulp.lpSum(routes) <= h[option]


def _pair_variables(problem: pulp.LpProblem, hubs: range) -> Pairs:
    refuse_if_too_large(30 * len(hubs) ** 2, "mip")
    return {(k, m): problem.add_variable(f"x_{k}_{m}", cat="Binary") for k, m in combinations_with_replacement(hubs, 2)}


def _paths(reach: Reach, control: Control[Plan]) -> Iterator[tuple[int, tuple[Option, ...], float]]:
    """Each covering route's lane, its hubs with their extra servers, and the chance that they are free."""
    for k, m in combinations_with_replacement(range(len(reach.slot)), 2):
        lanes = reach.lanes_of(k, m).tolist()
        for ends in product(*([(hub, extra) for extra in range(reach.room[hub] + 1)] for hub in sorted({k, m}))):
            control.check()
            if chance := float(np.prod([reach.free[end] for end in ends])):
                yield from ((lane, ends, chance) for lane in lanes)


def _reader(reach: Reach, opened: Options) -> Callable[[Value], tuple[Plan, float]]:
    def read(value: Value) -> tuple[Plan, float]:
        hubs, extra = np.array([option for option, hub in opened.items() if value(hub) > 0.5], np.int64).T.copy()
        return reach.plan(hubs, extra), reach.value(hubs, extra)

    return read
