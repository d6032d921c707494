"""The program with link types (Maleki, 2023, equations 6.17 to 6.31), mended.

Links are indexed by load, since loads can share a node. Trucks are alike, so truck k is the one that collects load k,
which makes (6.18) and (6.20) one rule. A link with no road has no variable.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pulp

from hubcore.models.common.sites import Candidates
from hubcore.models.relay.case import Case
from hubcore.models.relay.evaluate import tour_lengths
from hubcore.models.relay.plan import DIRECT, Baseline, Plan, Tours
from hubcore.models.relay.side_searches import refuse, without_relays
from hubcore.solving.control import Control
from hubcore.solving.formulation import Formulation, Value, refuse_if_too_large, solve_formulation

OUT, STRAIGHT, TO_RELAY, FROM_RELAY, HOME = range(5)
Sites = dict[int, pulp.LpVariable]


@dataclass(frozen=True)
class Truck:
    """`links[type][load][site]` is x for the link of that type between the site and an end of the load."""

    links: list[dict[int, Sites]]
    distance: pulp.LpAffineExpression

    def taken(self, kind: int, load: int | None = None, site: int | None = None) -> pulp.LpAffineExpression:
        """The sum of its links of one type, for one load or all, and one site or all."""
        by_load = self.links[kind].values() if load is None else [self.links[kind].get(load, {})]
        if site is None:
            return pulp.lpSum(x for sites in by_load for x in sites.values())
        return pulp.lpSum(sites[site] for sites in by_load if site in sites)


def solve_link_types(case: Case, control: Control[Plan]) -> None:
    _check_size(case)
    if solve_formulation(_formulate(case, control, without_relays(case, control)), control).infeasible:
        refuse(case, control)


def program(case: Case, control: Control[Plan]) -> pulp.LpProblem:
    _check_size(case)
    return _formulate(case, control, Baseline(None)).problem


def _check_size(case: Case) -> None:
    refuse_if_too_large(8 * len(case.loads) ** 2 * (len(case.depots) + len(case.relays)), "link_types")


def _formulate(case: Case, control: Control[Any], baseline: Baseline) -> Formulation[Plan]:
    problem = pulp.LpProblem("relay", pulp.LpMinimize)
    depots = _limit_sites(problem, "D", case.depots, case.settings.depots)
    relays = _limit_sites(problem, "R", case.relays, case.settings.relays) if case.settings.relays else {}
    trucks = []
    for k in range(len(case.loads)):
        control.check()
        trucks.append(truck := _truck(problem, case, k, depots, relays))
        _leave_one_open_depot(problem, truck, depots)
        _swap_at_open_relays(problem, truck, relays)
        _return_to_same_depot(problem, truck, depots)
        _conserve_flow(problem, truck, relays, len(case.loads))
        if case.settings.max_tour is not None:
            problem += truck.distance <= case.settings.max_tour
    for load in range(len(trucks)):
        control.check()
        _deliver_from_where_left(problem, trucks, load, relays)
        if case.settings.timed_swaps:
            _swap_in_pairs(problem, trucks, load, relays)
    problem.setObjective(pulp.lpSum(truck.distance for truck in trucks))

    def read(value: Value) -> tuple[Plan, float]:
        def chosen(truck: Truck, kind: int) -> tuple[int, int]:
            links = (
                (load, site) for load, sites in truck.links[kind].items() for site, x in sites.items() if value(x) > 0.5
            )
            return next(links, (DIRECT, DIRECT))

        delivers, depot = np.array([chosen(truck, HOME) for truck in trucks]).T
        tours = Tours(depot, np.array([chosen(truck, TO_RELAY)[1] for truck in trucks]), delivers)
        return Plan(tours, baseline), float(tour_lengths(case, tours).sum())

    return Formulation(problem, read)


def _truck(problem: pulp.LpProblem, case: Case, k: int, depots: Sites, relays: Sites) -> Truck:
    """The links of (6.29) and their share of (6.17). None leads from a relay to the truck's own delivery (6.28)."""
    road, pickup, deliveries = case.network.road, case.loads.pickup[k], list(enumerate(case.loads.delivery))
    arcs = [
        *((OUT, k, i, road[i, pickup]) for i in depots),
        (STRAIGHT, k, pickup, road[pickup, case.loads.delivery[k]]),
        *((TO_RELAY, k, j, road[pickup, j]) for j in relays),
        *((FROM_RELAY, q, j, road[j, delivery]) for q, delivery in deliveries if q != k for j in relays),
        *((HOME, q, i, road[delivery, i]) for q, delivery in deliveries for i in depots),
    ]
    links: list[dict[int, Sites]] = [{} for _ in range(HOME + 1)]
    lengths = []
    for kind, load, site, length in arcs:
        if math.isfinite(length):
            x = links[kind].setdefault(load, {})[site] = problem.add_variable(
                f"x{kind}_{k}_{load}_{site}", 0, 1, pulp.LpInteger
            )
            lengths.append(float(length) * x)
    return Truck(links, pulp.lpSum(lengths))


def _limit_sites(problem: pulp.LpProblem, letter: str, allowed: Candidates, most: int) -> Sites:
    """(6.22), (6.23), (6.30) and (6.31)."""
    sites = {
        node: problem.add_variable(f"{letter}_{node}", int(forced), 1, pulp.LpInteger)
        for node, forced in zip(allowed.nodes.tolist(), allowed.forced, strict=True)
    }
    problem += pulp.lpSum(sites.values()) <= most
    return sites


def _leave_one_open_depot(problem: pulp.LpProblem, truck: Truck, depots: Sites) -> None:
    """(6.18) to (6.20)."""
    problem += truck.taken(OUT) == 1
    for i, is_open in depots.items():
        problem += truck.taken(OUT, site=i) <= is_open


def _swap_at_open_relays(problem: pulp.LpProblem, truck: Truck, relays: Sites) -> None:
    """(6.21)."""
    for j, is_open in relays.items():
        problem += truck.taken(TO_RELAY, site=j) <= is_open


def _return_to_same_depot(problem: pulp.LpProblem, truck: Truck, depots: Sites) -> None:
    """(6.24)."""
    for i in depots:
        problem += truck.taken(OUT, site=i) == truck.taken(HOME, site=i)


def _conserve_flow(problem: pulp.LpProblem, truck: Truck, relays: Sites, loads: int) -> None:
    """(6.25) at the pickup, (6.26) at relays and (6.27) at deliveries."""
    problem += truck.taken(STRAIGHT) + truck.taken(TO_RELAY) == truck.taken(OUT)
    for j in relays:
        problem += truck.taken(FROM_RELAY, site=j) == truck.taken(TO_RELAY, site=j)
    for q in range(loads):
        problem += truck.taken(HOME, q) == truck.taken(STRAIGHT, q) + truck.taken(FROM_RELAY, q)


def _swap_in_pairs(problem: pulp.LpProblem, trucks: list[Truck], load: int, relays: Sites) -> None:
    """Not in the dissertation: a truck that takes this load on gives its own to this load's truck."""
    for other in range(load):
        for j in relays:
            problem += trucks[other].taken(FROM_RELAY, load, j) == trucks[load].taken(FROM_RELAY, other, j)


def _deliver_from_where_left(problem: pulp.LpProblem, trucks: list[Truck], load: int, relays: Sites) -> None:
    """The rule that the printed program lacks."""
    for j in relays:
        collected = pulp.lpSum(truck.taken(FROM_RELAY, load, j) for truck in trucks)
        problem += collected == trucks[load].taken(TO_RELAY, site=j)
