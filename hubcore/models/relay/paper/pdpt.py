"""The pickup-and-delivery problem with transshipment as published (Rais et al., 2014; Maleki, 2023, 6.1 to 6.16).

A truck may take any route: it may haul several loads in turn, and leave or take one at any relay. So this answers a
wider question than the other methods, and its plan may be shorter than their optimum.

Each depot, relay, pickup and delivery is a vertex of its own, even where they share a node. There is a truck for
each load, and it may be based at any given depot.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations, pairwise, product
from typing import Any

import pulp

from hubcore.errors import Infeasible, InputError, Problem
from hubcore.models.relay.case import Case
from hubcore.models.relay.evaluate import tour_lengths
from hubcore.models.relay.paper.given_sites import GivenSites, given_sites, site_counts
from hubcore.models.relay.paper.transshipment import Vertex, node_of
from hubcore.models.relay.plan import NO_LOAD, Baseline, Plan, Route, Routes, Stop
from hubcore.models.relay.side_searches import without_relays
from hubcore.solving.control import Control
from hubcore.solving.formulation import Formulation, Value, linear, refuse_if_too_large, solve_formulation

Arc = tuple[Vertex, Vertex]
_WIDER = (
    "The method pdpt lets a truck haul several loads in turn, so its plan may be shorter than the other methods' best."
)


@dataclass(frozen=True)
class Truck:
    """`x[arc]`: it takes the arc. `y[request][arc]`: it carries the request there."""

    x: dict[Arc, pulp.LpVariable]
    y: list[dict[Arc, pulp.LpVariable]]


def solve_pdpt(case: Case, control: Control[Plan]) -> None:
    if case.settings.timed_swaps:
        message = "The method pdpt cannot time swaps, since its program has no clock."
        raise InputError(Problem(message, "Set timed_swaps to false, or choose another method."))
    vertices = 2 * len(case.loads) + sum(site_counts(case))
    refuse_if_too_large(25 * len(case.loads) * vertices**2 * (len(case.loads) + vertices / 3), "pdpt")
    baseline, sites = without_relays(case, control), given_sites(case, control)
    if solve_formulation(_formulate(case, control, sites, baseline), control, proves=sites.fixed).infeasible:
        raise Infeasible("No routes on the given sites carry every load. Allow longer tours, or add sites or roads.")


def _formulate(case: Case, control: Control[Any], sites: GivenSites, baseline: Baseline) -> Formulation[Plan]:
    problem, requests = pulp.LpProblem("relay_pdpt", pulp.LpMinimize), range(len(case.loads))
    inner = [*map(Vertex._make, product(("pickup", "delivery"), requests)), *(Vertex("relay", r) for r in sites.relays)]
    starts, ends = ([Vertex(role, depot) for depot in sites.depots] for role in ("start", "end"))
    lengths = {
        (i, j): length
        for i, j in [*product(starts, inner), *product(inner, inner), *product(inner, ends)]
        if i != j and math.isfinite(length := float(case.network.road[node_of(case, i), node_of(case, j)]))
    }
    trucks, distances = [], []
    for k in requests:
        control.check()
        trucks.append(truck := _truck(problem, k, list(lengths), requests))
        _drive_one_route(problem, truck, inner, starts, ends)
        _carry_one_request(problem, truck, inner)
        _eliminate_subtours(problem, k, truck, inner)
        distances.append(linear([(x, lengths[arc]) for arc, x in truck.x.items()]))
        if case.settings.max_tour is not None:
            problem += distances[-1] <= case.settings.max_tour
    _serve_requests(problem, trucks, sites.relays)
    problem.setObjective(pulp.lpSum(distances))

    def read(value: Value) -> tuple[Plan, float]:
        routes = _routes(case, trucks, value)
        return Plan(routes, baseline, (*sites.notes("pdpt"), _WIDER)), float(tour_lengths(case, routes).sum())

    return Formulation(problem, read)


def _truck(problem: pulp.LpProblem, k: int, arcs: list[Arc], requests: range) -> Truck:
    """(6.14) and (6.15). No request enters its pickup or leaves its delivery, or it could circle each and never
    cross between them. Trucks are alike, so each is numbered by the first request that it collects.
    """

    def may_carry(q: int, i: Vertex, j: Vertex) -> bool:
        if i == ("pickup", q) and q < k:
            return False
        return i.role != "start" and j.role != "end" and j != ("pickup", q) and i != ("delivery", q)

    def binary(name: str) -> pulp.LpVariable:
        return problem.add_variable(name, 0, 1, pulp.LpInteger)

    y = [{arc: binary(f"y_{k}_{q}_{at}") for at, arc in enumerate(arcs) if may_carry(q, *arc)} for q in requests]
    return Truck({arc: binary(f"x_{k}_{at}") for at, arc in enumerate(arcs)}, y)


def _out_and_in(flow: dict[Arc, pulp.LpVariable]) -> tuple[dict[Vertex, list[Any]], dict[Vertex, list[Any]]]:
    leaving, entering = defaultdict(list), defaultdict(list)
    for (i, j), variable in flow.items():
        leaving[i].append(variable)
        entering[j].append(variable)
    return leaving, entering


def _drive_one_route(
    problem: pulp.LpProblem, truck: Truck, inner: list[Vertex], starts: list[Vertex], ends: list[Vertex]
) -> None:
    """(6.2) to (6.4)."""
    leaving, entering = _out_and_in(truck.x)
    problem += pulp.lpSum(x for start in starts for x in leaving[start]) <= 1
    for i, j in [*zip(starts, ends, strict=True), *zip(inner, inner, strict=True)]:
        problem += pulp.lpSum(leaving[i]) == pulp.lpSum(entering[j])


def _carry_one_request(problem: pulp.LpProblem, truck: Truck, inner: list[Vertex]) -> None:
    """(6.8), which exempts a request's own ends; and (6.9) with (6.10), as one row."""
    for q, flow in enumerate(truck.y):
        leaving, entering = _out_and_in(flow)
        for i in inner:
            if i.role != "relay" and i.number != q:
                problem += pulp.lpSum(leaving[i]) == pulp.lpSum(entering[i])
    for arc, x in truck.x.items():
        problem += pulp.lpSum(flow[arc] for flow in truck.y if arc in flow) <= x


def _eliminate_subtours(problem: pulp.LpProblem, k: int, truck: Truck, inner: list[Vertex]) -> None:
    """(6.11) to (6.13) and (6.16). (6.12) must be an equation, or only cycles of two and three arcs are cut off."""
    z = {}
    for (a, i), (b, j) in combinations(enumerate(inner), 2):
        z[i, j] = problem.add_variable(f"z_{k}_{a}_{b}", 0, 1, pulp.LpInteger)
        z[j, i] = 1 - z[i, j]
    for arc in filter(truck.x.__contains__, z):
        problem += truck.x[arc] - z[arc] <= 0
    for i, j, m in combinations(inner, 3):
        problem += z[i, j] + z[j, m] + z[m, i] <= 2
        problem += z[j, i] + z[m, j] + z[i, m] <= 2


def _serve_requests(problem: pulp.LpProblem, trucks: list[Truck], relays: list[int]) -> None:
    """(6.5) to (6.7)."""
    for q in range(len(trucks)):
        flows = [_out_and_in(truck.y[q]) for truck in trucks]
        problem += pulp.lpSum(y for leaving, _ in flows for y in leaving[Vertex("pickup", q)]) == 1
        problem += pulp.lpSum(y for _, entering in flows for y in entering[Vertex("delivery", q)]) == 1
        for i in (Vertex("relay", node) for node in relays):
            problem += pulp.lpSum(pulp.lpSum(leaving[i]) - pulp.lpSum(entering[i]) for leaving, entering in flows) == 0


def _routes(case: Case, trucks: list[Truck], value: Value) -> Routes:
    aboard = {ride: q for q in range(len(trucks)) for ride in _rides(trucks, q, value)}
    routes = []
    for k, truck in enumerate(trucks):
        following = dict(arc for arc, x in truck.x.items() if value(x) > 0.5)
        path = [i for i in following if i.role == "start"]
        while path and path[-1] in following:
            path.append(following[path[-1]])
        carried, stops = [aboard.get((k, arc), NO_LOAD) for arc in pairwise(path)], []
        for i, (before, after) in zip(path[1:-1], pairwise(carried), strict=True):
            node = node_of(case, i)
            stops.append(Stop(node) if before == after else Stop(node, before, after, relay=i.role == "relay"))
        if set(carried) - {NO_LOAD}:
            routes.append(Route(path[0].number, _without_idle_stops(case, path[0].number, stops)))
    return tuple(routes)


def _rides(trucks: list[Truck], q: int, value: Value) -> list[tuple[int, Arc]]:
    """The trucks and arcs that take a request to its delivery. Its flow may also circle for free, which is dropped."""
    left = [(k, arc) for k, truck in enumerate(trucks) for arc, y in truck.y[q].items() if value(y) > 0.5]
    rides, here = list[tuple[int, Arc]](), Vertex("pickup", q)
    while here != ("delivery", q):
        may_change = not rides or here.role == "relay"
        ride = next((k, arc) for k, arc in left if arc[0] == here and (may_change or k == rides[-1][0]))
        left.remove(ride)
        rides, here = [*rides, ride], ride[1][1]
        if here.role == "relay":
            rides = rides[: [arc[1] for _, arc in rides].index(here) + 1]
    return rides


def _without_idle_stops(case: Case, depot: int, stops: list[Stop]) -> tuple[Stop, ...]:
    """A stop where nothing is done stays only if it is a short cut."""
    road, kept = case.network.road, [Stop(depot)]
    for stop, following in pairwise([*stops, Stop(depot)]):
        through = road[kept[-1].node, stop.node] + road[stop.node, following.node]
        if stop.drops != stop.takes or through * (1 + 1e-12) < road[kept[-1].node, following.node]:
            kept.append(stop)
    return tuple(kept[1:])
