"""The paper's programs P1 to P3, with the shares (8) made linear without approximation.

On each lane, `kept` is the share left to the truck and today's services. A new service's share is `kept` times its
pull over theirs, if its terminals are open. So only products of `kept` with open-or-closed choices are needed.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import pulp

from hubcore.arrays import Bools
from hubcore.errors import InputError, Problem, TooLarge
from hubcore.models.competition.case import Case, Plan
from hubcore.models.competition.criterion import Criterion
from hubcore.models.competition.market import NO_ROAD, Market, pull_between
from hubcore.solving.control import Control
from hubcore.solving.formulation import Formulation, linear, refuse_if_too_large, solve_formulation

# Shares are small numbers multiplied by large volumes, so the usual tolerance would blur the objective.
_TOLERANCE = 1e-9


@dataclass
class Parts:
    """`handled` has each site's terms of lane, variable and the share that one unit of the variable brings."""

    problem: pulp.LpProblem
    opens: list[pulp.LpVariable]
    handled: dict[int, list[tuple[int, pulp.LpVariable, float]]] = field(default_factory=lambda: defaultdict(list))


def run(case: Case, control: Control[Plan]) -> None:
    criterion = Criterion(case, control)
    formulation, stake = formulate(criterion, control)
    control.prove(criterion.bound)
    # The solver may misjudge a share by its tolerance, so its bound is loosened by what that could be worth.
    problem, doubt = formulation.problem, _TOLERANCE * stake
    problem.setObjective(problem.objective + (-doubt if case.regret else doubt))
    options = {"mip_feasibility_tolerance": _TOLERANCE, "primal_feasibility_tolerance": _TOLERANCE}
    solve_formulation(formulation, control, options=options | {"small_matrix_value": 1e-12})


def program(case: Case, control: Control[Plan]) -> pulp.LpProblem:
    return formulate(Criterion(case, control), control)[0].problem


def formulate(criterion: Criterion, control: Control[Plan]) -> tuple[Formulation[Plan], float]:
    """The program, and the money at stake in its largest coefficients."""
    case, market = criterion.case, criterion.market
    if criterion.shortlisted:
        message = "The method mip cannot hold so many candidates on this network."
        raise TooLarge(Problem(message, "Use the method auto, fewer candidates, or a network aggregated to zones."))
    _check_fit(case, market)
    criterion.settle_hindsight()
    problem = pulp.LpProblem("competition", pulp.LpMinimize if case.regret else pulp.LpMaximize)
    opens = [
        problem.add_variable(f"open_{site}", int(case.forced[site]), int(case.allowed[site]), pulp.LpInteger)
        for site in range(len(case.sites))
    ]
    parts = Parts(problem, opens)
    open_exactly(parts, case.count)
    keep_apart(parts, criterion.choice.clash)
    for lane in np.flatnonzero(market.ceiling > market.standing).tolist():
        control.check()
        share_lane(parts, market, lane)
    profit, stake = size_terminals(parts, case, control)
    if case.regret:
        minimize_regret(problem, case, profit, criterion.main.goal.target.tolist(), stake)
    else:
        problem.setObjective(profit[0])
    return Formulation(problem, lambda value: criterion.priced(np.flatnonzero([value(y) > 0.5 for y in opens]))), stake


def _check_fit(case: Case, market: Market) -> None:
    starts, ends = (np.isfinite(legs[:, : len(case.sites)]).sum(axis=1) for legs in (market.collect, market.deliver))
    pairs, scenarios = float(starts[market.origin] @ ends[market.destination]), len(case.demand.names)
    refuse_if_too_large(pairs * (30 + 2 * scenarios) + len(market.site) * (25 + scenarios), "mip")
    if ((market.standing <= NO_ROAD) & (market.ceiling > market.standing)).any():
        message = "The integer program needs a road or a service of today on every lane that a new terminal can serve."
        raise InputError(Problem(message, "Use the method auto, or let unlisted road distances be estimated."))


def open_exactly(parts: Parts, count: int) -> None:
    """Constraint (9)."""
    parts.problem.addConstraint(pulp.lpSum(parts.opens) == count, "count")


def keep_apart(parts: Parts, clash: Bools) -> None:
    """Not in the paper: under `space_new`, at most one of two sites that are nearer than the spacing."""
    for one, other in np.argwhere(np.triu(clash, 1)).tolist():
        parts.problem.addConstraint(parts.opens[one] + parts.opens[other] <= 1, f"apart_{one}_{other}")


def share_lane(parts: Parts, market: Market, lane: int) -> None:
    """Constraints (8), (10) and (11): a service has a share only if both its ends are open; shares add up to 1."""
    problem, standing = parts.problem, market.standing[lane]
    least = float(standing / market.ceiling[lane])
    kept = problem.add_variable(f"kept_{lane}", least, 1)
    shares, at_site = [(kept, 1.0)], {}
    for entry in range(market.lane_start[lane], market.lane_start[lane + 1]):
        site, pull = int(market.site[entry]), float(market.pull[entry] / standing)
        at_site[site] = product = problem.add_variable(f"kept_{lane}_{site}", 0, 1)
        is_open = parts.opens[site]
        problem.addConstraint(product <= is_open * (1 / (1 + pull)))
        problem.addConstraint(product <= kept - least * (1 - is_open))
        problem.addConstraint(product >= kept - (1 - is_open))
        shares.append((product, pull))
        parts.handled[site].append((lane, product, pull))
    for one, other in combinations(at_site, 2):
        if pull := float(pull_between(market, lane, one, other) / standing):
            product = problem.add_variable(f"kept_{lane}_{one}_{other}", 0, 1)
            problem.addConstraint(product >= at_site[one] + at_site[other] - kept)
            shares.append((product, pull))
            for site in (one, other):
                problem.addConstraint(product <= at_site[site])
                parts.handled[site].append((lane, product, pull))
    problem.addConstraint(linear(shares) == 1, f"shares_{lane}")


def size_terminals(parts: Parts, case: Case, control: Control[Plan]) -> tuple[list[pulp.LpAffineExpression], float]:
    """Constraint (12): capacity covers every scenario's throughput. Returns each scenario's profit, (14).

    A site's throughput and capacity are in units of its largest coefficient, so that a quiet site does not vanish in
    the solver's tolerance. The fees and costs of one such unit at every site are returned too.
    """
    problem, largest, stake = parts.problem, case.demand.volume.max(axis=1, initial=0), 0.0
    profit = [linear([]) for _ in case.demand.names]
    for site, is_open in enumerate(parts.opens):
        if not (unit := float(max((largest[lane] * pull for lane, _, pull in parts.handled[site]), default=0))):
            profit = [earned - float(case.fixed_cost[site]) * is_open for earned in profit]
            continue
        capacity = problem.add_variable(f"capacity_{site}", 0)
        fee, cost = float(case.handling_fee[site]) * unit, float(case.handling_cost[site]) * unit
        stake += fee + cost
        for scenario, volume in enumerate(case.demand.volume.T):
            control.check()
            throughput = problem.add_variable(f"throughput_{site}_{scenario}", 0)
            terms = [(product, float(volume[lane]) * pull / unit) for lane, product, pull in parts.handled[site]]
            problem.addConstraint(linear(terms) == throughput)
            problem.addConstraint(throughput <= capacity)
            profit[scenario] += fee * throughput - cost * capacity - float(case.fixed_cost[site]) * is_open
    return profit, stake


def minimize_regret(
    problem: pulp.LpProblem, case: Case, profit: list[pulp.LpAffineExpression], best: list[float], stake: float
) -> None:
    """Constraints (7) with objective (6), or (16) with (15). Each scenario's best profit enters as a constant."""
    regret = [target - earned for target, earned in zip(best, profit, strict=True)]
    if case.settings.criterion == "expected_regret":
        problem.setObjective(pulp.lpDot(case.demand.probability.tolist(), regret))
        return
    unit = stake or 1.0
    worst = problem.add_variable("worst_regret", 0)
    for scenario, missed in enumerate(regret):
        problem.addConstraint(missed * (1 / unit) <= worst, f"regret_{scenario}")
    problem.setObjective(unit * worst)
