"""Pickup and delivery with transshipment (Rais et al., 2014, as equations 6.1 to 6.16 of Maleki, 2023).

Each depot, relay, pickup and delivery is a vertex of its own, even where they share a node. Each depot has a vehicle
for each load, with only the arcs of this model's tours. Those arcs form no cycle, so (6.11) to (6.13) are not needed.
"""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pulp

from hubcore.models.relay.auto.branch_and_bound import search
from hubcore.models.relay.auto.legs import legs_of
from hubcore.models.relay.auto.local_search import Improver
from hubcore.models.relay.auto.method import refuse, without_relays
from hubcore.models.relay.case import DIRECT, Baseline, Case, Plan, Tours
from hubcore.models.relay.evaluate import open_sites, tour_lengths
from hubcore.solving.control import Control, Stopped
from hubcore.solving.formulation import Formulation, Value, refuse_if_too_large, solve_formulation

_CHOSEN_BY_AUTO = (
    "The method transshipment routes on given sites. The forced ones left a choice, so the method auto made it."
)


class Vertex(NamedTuple):
    """`number` is a load's for a pickup or delivery, and a node's for the rest."""

    role: str
    number: int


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
    """On sites that were not all given, its optimum is no bound on the model's, so it proves none."""
    settings, kinds = case.settings, (case.depots, case.relays)
    counts = min(settings.depots, len(case.depots)), min(settings.relays, len(case.relays))
    refuse_if_too_large(12 * len(case.loads) ** 2 * counts[0] * (counts[1] + 1), "transshipment")
    baseline = without_relays(case, control)
    sites = [
        kind.nodes if len(kind) == most else kind.nodes[kind.forced] for kind, most in zip(kinds, counts, strict=True)
    ]
    given = tuple(map(len, sites)) == counts
    if not given:
        tours = _tours_by_auto(case, control)
        sites = [open_sites(tours.depot, case.depots), open_sites(tours.relay, case.relays)]
    notes = () if given else (_CHOSEN_BY_AUTO,)
    formulation = _formulate(case, control, sites[0].tolist(), sites[1].tolist(), baseline, notes)
    if solve_formulation(formulation, control, proves=given).infeasible:
        refuse(case, control)


def _tours_by_auto(case: Case, control: Control[Any]) -> Tours:
    with control.side(control.remaining / 3).watching() as side, suppress(Stopped):
        if search(Improver(legs_of(case, case.settings.max_tour), side)):
            refuse(case, control)
    if side.plan is None:
        raise Stopped
    return side.plan


def _formulate(
    case: Case, control: Control[Any], depots: list[int], relays: list[int], baseline: Baseline, notes: tuple[str, ...]
) -> Formulation[Plan]:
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
    nodes = {"pickup": case.loads.pickup, "delivery": case.loads.delivery}
    arcs = []
    for at, (tail, head, request) in enumerate(ends):
        i, j = (nodes[role][number] if role in nodes else number for role, number in (tail, head))
        if math.isfinite(length := float(case.network.road[i, j])):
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
