"""The paper's integer program, with each cost curve cut into `pieces` equal segments. Numbers are its equations'.

The segments are chords, which lie below a concave curve, so the program's bound holds for the true cost too.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pulp

from hubcore.arrays import Floats, Ints
from hubcore.models.consolidation.case import DIRECT, Case, Plan, Service, too_few_hubs
from hubcore.models.consolidation.routes import Routes, hubs_of, list_routes
from hubcore.solving.control import OPTIMAL_GAP, Control
from hubcore.solving.formulation import MAX_TERMS, linear, refuse_if_too_large, to_program
from hubcore.solving.scaling import solve_scaled, solver_failed

_TERMS_A_ROUTE = 12
_TERMS_A_SEGMENT = 12

_APART_ABOVE_TERMS = 3_000

Leg = tuple[Service, int, int]


class Segments:
    """`share` is the part of a lane on each route, `opened` each hub, and `fill` each segment of each leg.

    A leg is ("shuttle", first hub, second hub) or ("feeder", destination, hub). Without `whole`, nothing is integer
    and segments fill in any order: the heuristics price them.
    """

    def __init__(self, case: Case, control: Control[Plan], pieces: int, whole: bool) -> None:
        self.case, self.control, self.pieces, self.whole = case, control, pieces, whole
        lanes, hubs, room = len(case.order), len(case.sites), MAX_TERMS // _TERMS_A_ROUTE
        count = lanes * hubs**2
        routes = list_routes(case.costs, room, control) if case.complete and count < 100 * room else count
        count = len(routes.lane) if isinstance(routes, Routes) else max(routes, room + 1)
        legs = hubs * (hubs + len(np.unique(case.costs.destination)))
        terms = (count + lanes) * _TERMS_A_ROUTE + min(legs, 2 * count) * pieces * _TERMS_A_SEGMENT
        refuse_if_too_large(terms, "piecewise" if whole else "reduction_1 or reduction_2")
        assert isinstance(routes, Routes)
        self.least = routes.least + float(case.costs.fixed @ case.costs.forced)
        # A row for each way, by lane, with its direct way first.
        lane = np.append(np.arange(lanes), routes.lanes[routes.lane])
        order = np.argsort(lane, kind="stable")
        self.lane = lane[order]
        self.first, self.second = (np.append(np.full(lanes, DIRECT), ends)[order] for ends in hubs_of(routes.starts))
        self.possible = (self.first != DIRECT) | ~case.costs.stranded[self.lane]
        self.problem = pulp.LpProblem("consolidation", pulp.LpMinimize)
        self.opened = [self._switch(f"open_{hub}", int(forced)) for hub, forced in enumerate(case.sites.forced)]
        self.share: list[pulp.LpVariable] = []
        self.fill: dict[Leg, list[pulp.LpVariable]] = {}
        self.most: dict[Leg, float] = {}
        self._cost = list(zip(self.opened, case.costs.fixed.tolist(), strict=True))
        self._route_every_lane()
        self._pass_only_open_hubs()
        self._fill_segments_with_flow()
        if whole:
            self._fill_segments_in_order()
        if case.most_hubs < len(case.sites):
            self.problem += pulp.lpSum(self.opened) <= case.most_hubs, "most_hubs"
        self.problem += linear(self._cost)

    def _switch(self, name: str, least: int = 0) -> pulp.LpVariable:
        return self.problem.add_variable(name, least, 1, pulp.LpInteger if self.whole else pulp.LpContinuous)

    def _lanes(self) -> Iterator[tuple[int, list[list[int]]]]:
        """Each lane, with the number and the hubs of each of its routes."""
        for routes in np.split(np.arange(len(self.lane)), np.flatnonzero(np.diff(self.lane)) + 1):
            self.control.check()
            yield int(self.lane[routes[0]]), np.column_stack([routes, self.first[routes], self.second[routes]]).tolist()

    def _route_every_lane(self) -> None:
        """(11), and the costs that are in proportion to flow."""
        costs = self.case.costs
        for lane, routes in self._lanes():
            for route, first, _ in routes:
                self.share.append(self.problem.add_variable(f"share_{route}", 0, int(self.possible[route])))
                unit = costs.direct[lane] if first == DIRECT else costs.access[costs.source[lane], first]
                self._cost.append((self.share[route], float(costs.volume[lane] * unit * self.possible[route])))
            self.problem += pulp.lpSum(self.share[routes[0][0] :]) == 1, f"demand_{lane}"

    def _pass_only_open_hubs(self) -> None:
        """(27): one inequality for both ends, which is tighter than (3) and (4)."""
        for lane, routes in self._lanes():
            through = defaultdict(list)
            for route, first, second in routes:
                for hub in {first, second} - {DIRECT}:
                    through[hub].append(self.share[route])
            for hub, shares in through.items():
                self.problem += pulp.lpSum(shares) <= self.opened[hub], f"hub_{lane}_{hub}"

    def _fill_segments_with_flow(self) -> None:
        """(21) and (22), and the costs of (15). A leg's segments span the most that it could carry."""
        costs, pieces = self.case.costs, self.pieces
        carried: dict[Leg, list[tuple[pulp.LpVariable, float]]] = defaultdict(list)
        most: dict[Leg, dict[int, float]] = defaultdict(dict)
        for lane, routes in self._lanes():
            node, volume = int(costs.destination[lane]), float(costs.volume[lane])
            for route, first, second in routes[1:]:
                legs: list[Leg] = [("shuttle", first, second), ("feeder", node, second)]
                for leg in legs:
                    carried[leg].append((self.share[route], volume))
                    most[leg][lane] = volume
        for leg, loads in carried.items():
            self.control.check()
            length = sum(most[leg].values()) / pieces
            steps = np.diff(self.cost_of(leg, np.linspace(0, length * pieces, pieces + 1)))
            if steps.any():
                name, self.most[leg] = "_".join(map(str, leg)), length * pieces
                self.fill[leg] = [self.problem.add_variable(f"{name}_fill_{piece}", 0, 1) for piece in range(pieces)]
                self._cost += zip(self.fill[leg], steps.tolist(), strict=True)
                flow = linear([(share, volume / length) for share, volume in loads])
                self.problem += flow == pulp.lpSum(self.fill[leg]), f"{name}_flow"

    def cost_of(self, leg: Leg, flows: Floats) -> Floats:
        return self.case.costs.of_legs(leg[0], np.full(len(flows), leg[1]), np.full(len(flows), leg[2]), flows)

    def _fill_segments_in_order(self) -> None:
        """(17) to (20). The whole-number switch is between segments, so that the last one in use may fill partly."""
        for fills in self.fill.values():
            self.control.check()
            for dearer, cheaper in pairwise(fills):
                full = self._switch(f"{dearer.name}_full")
                self.problem += dearer >= full
                self.problem += full >= cheaper

    def offer_real_plan(self, opened: Floats, share: Floats) -> None:
        """The best plan that opens the hubs down to some level of `opened`, each lane on its likeliest route left."""
        case, forced = self.case, self.case.sites.forced
        ranked = np.argsort(-(opened + 2 * forced), kind="stable")
        rank = np.append(np.argsort(ranked), -1)
        last_needed = np.maximum(rank[self.first], rank[self.second])
        preference = np.lexsort((-np.where(self.possible, share, -1), self.lane))
        for count in range(forced.sum(), min(case.most_hubs, int((opened + forced > 1e-6).sum())) + 1):
            allowed = preference[last_needed[preference] < count]
            chosen = allowed[np.diff(self.lane[allowed], prepend=-1) > 0]
            plan, cost = case.costed_plan(self.first[chosen], self.second[chosen])
            if cost < np.inf:
                self.control.offer(plan, cost)


def columns(number: dict[str, int], variables: list[pulp.LpVariable]) -> Ints:
    """A variable that is in no row and costs nothing has no column, and reads as the last value."""
    return np.array([number.get(variable.name, -1) for variable in variables], np.int32)


def run(case: Case, control: Control[Plan], pieces: int | None = None) -> None:
    segments = Segments(case, control, pieces or case.settings.pieces, whole=True)
    program, number = to_program(segments.problem, control)
    opened, share = columns(number, segments.opened), columns(number, segments.share)

    def offer(values: Floats) -> None:
        segments.offer_real_plan(np.append(values, 0)[opened], values[share])

    # The solver's gap is a share of the total. Of a saving, ask for that share of the least that counts.
    gap = (case.settings.target_gap or 0.9 * OPTIMAL_GAP) * (1 if control.baseline is None else 0.01)
    outcome = solve_scaled(
        program, control, segments.least, on_solution=offer, on_bound=control.prove, gap=gap,
        apart=len(program.values) > _APART_ABOVE_TERMS,
    )  # fmt: skip
    if outcome.infeasible and control.plan is None:
        raise too_few_hubs(case)
    if outcome.infeasible or not outcome.finished:
        control.check()
        raise solver_failed()
