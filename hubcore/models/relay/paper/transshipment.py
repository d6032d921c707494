"""Pickup and delivery with transshipment (Rais et al., 2014, as equations 6.1 to 6.16 of Maleki, 2023), held to
this model's tours. `pdpt` is the program as published, in which a truck may take any route.

Each depot, relay, pickup and delivery is a vertex of its own, even where they share a node. Each depot has a vehicle
for each load, with only the arcs of this model's tours. Those arcs form no cycle, so (6.11) to (6.13) are not needed.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pulp

from hubcore.models.relay.case import Case
from hubcore.models.relay.evaluate import tour_lengths
from hubcore.models.relay.paper.given_sites import GivenSites, given_sites, site_counts
from hubcore.models.relay.plan import DIRECT, Baseline, Plan, Tours
from hubcore.models.relay.side_searches import refuse, without_relays
from hubcore.solving.control import Control
from hubcore.solving.formulation import Formulation, Value, linear, refuse_if_too_large, solve_formulation


class Vertex(NamedTuple):
    """`number` is a load's for a pickup or delivery, and a node's for the rest."""

    role: str
    number: int


def node_of(case: Case, vertex: Vertex) -> int:
    ends = {"pickup": case.loads.pickup, "delivery": case.loads.delivery}
    return int(ends[vertex.role][vertex.number]) if vertex.role in ends else vertex.number


@dataclass(frozen=True)
class Arc:
    """`x`: the vehicle takes the arc. `y`: it carries `request` there, the one that its tour has aboard."""

    tail: Vertex
    head: Vertex
    length: float
    x: pulp.LpVariable
    request: int | None
    y: pulp.LpVariable | None


def solve_transshipment(case: Case, control: Control[Plan]) -> None:
    depots, relays = site_counts(case)
    refuse_if_too_large(12 * len(case.loads) ** 2 * depots * (relays + 1), "transshipment")
    baseline, sites = without_relays(case, control), given_sites(case, control)
    if solve_formulation(_formulate(case, control, sites, baseline), control, proves=sites.fixed).infeasible:
        refuse(case, control)


def _formulate(case: Case, control: Control[Any], sites: GivenSites, baseline: Baseline) -> Formulation[Plan]:
    depots, relays, notes = sites.depots, sites.relays, sites.notes("transshipment")
    problem = pulp.LpProblem("relay_transshipment", pulp.LpMinimize)
    fleet, distances = [], []
    for load in range(len(case.loads)):
        for depot in depots:
            control.check()
            fleet.append(arcs := _vehicle(problem, case, load, depot, relays))
            _drive_one_route(problem, arcs)
            _carry_requests(problem, arcs)
            distances.append(pulp.lpSum(arc.length * arc.x for arc in arcs))
            if case.settings.max_tour is not None:
                problem += distances[-1] <= case.settings.max_tour
    _serve_requests(problem, [arc for arcs in fleet for arc in arcs], len(case.loads), relays)
    if case.settings.timed_swaps:
        _swap_in_pairs(problem, fleet, len(depots))
    problem.setObjective(pulp.lpSum(distances))

    def read(value: Value) -> tuple[Plan, float]:
        depot, relay, delivers = np.full((3, len(case.loads)), DIRECT)
        for arcs in fleet:
            if stops := dict(arc.head for arc in arcs if value(arc.x) > 0.5):
                driver = stops["pickup"]
                depot[driver], relay[driver], delivers[driver] = (
                    stops["end"],
                    stops.get("relay", DIRECT),
                    stops["delivery"],
                )
        tours = Tours(depot, relay, delivers)
        return Plan(tours, baseline, notes), float(tour_lengths(case, tours).sum())

    return Formulation(problem, read)


def _vehicle(problem: pulp.LpProblem, case: Case, load: int, depot: int, relays: list[int]) -> list[Arc]:
    """(6.14) and (6.15), on the arcs open to the vehicle of this depot that would collect this load."""
    start, end, pickup = Vertex("start", depot), Vertex("end", depot), Vertex("pickup", load)
    deliveries = [Vertex("delivery", q) for q in range(len(case.loads))]
    transfers = [Vertex("relay", node) for node in relays]
    ends = [
        (start, pickup, None),
        (pickup, deliveries[load], load),
        *((pickup, transfer, load) for transfer in transfers),
        *((transfer, delivery, q) for transfer in transfers for q, delivery in enumerate(deliveries) if q != load),
        *((delivery, end, None) for delivery in deliveries),
    ]
    arcs = []
    for at, (tail, head, request) in enumerate(ends):
        if math.isfinite(length := float(case.network.road[node_of(case, tail), node_of(case, head)])):
            x = problem.add_variable(f"x_{load}_{depot}_{at}", 0, 1, pulp.LpInteger)
            y = None if request is None else problem.add_variable(f"y_{load}_{depot}_{at}", 0, 1, pulp.LpInteger)
            arcs.append(Arc(tail, head, length, x, request, y))
    return arcs


def _drive_one_route(problem: pulp.LpProblem, arcs: list[Arc]) -> None:
    """(6.2) to (6.4)."""
    leaving, entering = defaultdict(list), defaultdict(list)
    for arc in arcs:
        leaving[arc.tail].append(arc.x)
        entering[arc.head].append(arc.x)
    starts = pulp.lpSum(arc.x for arc in arcs if arc.tail.role == "start")
    problem += starts <= 1
    problem += starts == pulp.lpSum(arc.x for arc in arcs if arc.head.role == "end")
    for vertex in sorted({*leaving, *entering}):
        if vertex.role not in ("start", "end"):
            problem += pulp.lpSum(leaving[vertex]) == pulp.lpSum(entering[vertex])


def _carry_requests(problem: pulp.LpProblem, arcs: list[Arc]) -> None:
    """(6.9), as an equation: these tours never run empty between pickup and delivery.

    An arc has one request, which is (6.10). A request's arcs meet no vertex but relays and its own pickup and delivery,
    which (6.8) exempts.
    """
    for arc in arcs:
        if arc.y is not None:
            problem += arc.y - arc.x == 0


def _swap_in_pairs(problem: pulp.LpProblem, fleet: list[list[Arc]], depots: int) -> None:
    """Not in the paper: if one load's vehicle takes another load on at a relay, that one's vehicle takes the first."""
    balance = defaultdict(list)
    for vehicle, arcs in enumerate(fleet):
        for arc in arcs:
            if arc.tail.role == "relay":
                own, other = vehicle // depots, arc.head.number
                balance[arc.tail, min(own, other), max(own, other)].append((arc.x, 1.0 if own < other else -1.0))
    for terms in balance.values():
        problem += linear(terms) == 0


def _serve_requests(problem: pulp.LpProblem, arcs: list[Arc], requests: int, relays: list[int]) -> None:
    """(6.5) to (6.7)."""
    leaving, entering = defaultdict(list), defaultdict(list)
    for arc in arcs:
        leaving[arc.request, arc.tail].append(arc.y)
        entering[arc.request, arc.head].append(arc.y)
    for q in range(requests):
        problem += pulp.lpSum(leaving[q, Vertex("pickup", q)]) == 1
        problem += pulp.lpSum(entering[q, Vertex("delivery", q)]) == 1
        for node in relays:
            problem += pulp.lpSum(leaving[q, Vertex("relay", node)]) == pulp.lpSum(entering[q, Vertex("relay", node)])
