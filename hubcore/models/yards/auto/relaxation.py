"""The linear relaxation of the multiple-choice program, solved roughly and quickly from a warm start.

The bound is the Lagrangian value at the current tolls and prices, over all routes. It holds however rough they are.
"""

from copy import deepcopy
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.yards.auto.primal_dual import (
    KINDS,
    NO_ROAD,
    Demand,
    Duals,
    Primal,
    Steps,
    Takings,
    iterate,
    keep_routes,
    price,
)
from hubcore.models.yards.auto.site_choices import corners_of, worthwhile
from hubcore.models.yards.case import Case, Plan
from hubcore.models.yards.routes import Routes, empty_routes, reach
from hubcore.solving.control import Control

STEPS_A_ROUND = 20
_SCALE = 0.3
_DUAL_STEP = 0.22
_ROOM_STEP = 0.3
_MARGIN = 0.1
_PATIENCE = 6
_REGULAR_SHARE = 0.1
_MOST_SAVING = 10
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Iterate:
    """Where the method stands. Few tolls are above zero, so only those are kept, at their flat positions."""

    working: Routes
    share: Floats
    toll_places: Ints
    tolls: np.ndarray
    prices: Floats
    mix: Floats
    damping: float = 1.0

    @property
    def bytes(self) -> int:
        return 20 * len(self.share) + 8 * len(self.tolls) + self.working.start.nbytes


@dataclass(frozen=True)
class Node:
    """The plans that keep to `allowed`, site by choice. None beats `bound`, or `bounds` given a choice."""

    allowed: Bools
    bound: float
    bounds: Floats
    weights: Floats
    iterate: Iterate


class Priced(NamedTuple):
    """`transport` has every lane on its cheapest way at the duals, and `spent` has them on their present shares."""

    transport: float
    spent: float
    working: Routes
    share: Floats
    takings: Takings


class Relaxation:
    """Lanes with no route are left out, and `lanes` has the positions of the rest. No plan costs `ceiling` or more."""

    def __init__(self, case: Case, routes: Routes, control: Control[Plan]) -> None:
        self.case, self.control = case, control
        self.lanes = np.flatnonzero(np.diff(routes.start))
        self.routes = routes._replace(start=np.append(routes.start[self.lanes], routes.start[-1]))
        self.volume = case.lanes.volume[self.lanes]
        self._reach = reach(self.volume, self.routes, len(case.nodes))
        self.allowed = worthwhile(case, self._reach, control)
        self.roadless, truck = case.roadless[self.lanes], case.truck[self.lanes]
        self._regular = np.zeros((len(self.lanes), len(case.nodes), 2), bool)
        self._demand = Demand(self.volume, np.minimum(truck, NO_ROAD), self._regular)
        self._list_corners(np.zeros_like(self._reach))
        self._left_out = float(np.delete(case.lanes.volume, self.lanes) @ np.delete(case.truck, self.lanes))
        best, worst = (pick.reduceat(routes.cost, self.routes.start[:-1]) for pick in (np.minimum, np.maximum))
        dearest = sum(own[-1].fixed_cost for own in case.designs) + self.volume @ np.where(self.roadless, worst, truck)
        self.ceiling = 1.001 * float(self._left_out + dearest) + 1
        # Steps are in proportion to a typical saving per unit and to each site's traffic, so units do not matter. A
        # truck that is no real alternative would make them far too long, so the cost of rail limits the saving.
        fixed = np.mean([own[-1].fixed_cost for own in case.designs])
        by_rail = float((self.volume @ best + 2 * fixed) / self.volume.sum()) or 1.0
        saving = np.where(self.roadless, by_rail, np.minimum(truck - best, _MOST_SAVING * by_rail))
        self.scale = _SCALE * max(float(np.average(saving, weights=self.volume)), 1e-9 * by_rail)
        largest = np.maximum.reduceat(self.corners.room.max(axis=1), self.corners.start[:-1])
        self._least_traffic = np.clip(largest / 2, 1e-3 * self.volume.sum(), 0.05 * self.volume.sum())
        self.rounds = 0

    def _list_corners(self, regular_volume: Floats) -> None:
        self.corners = corners_of(self.case, self.allowed, self._reach, regular_volume, self.control)
        self.site = np.repeat(np.arange(len(self.allowed)), np.diff(self.corners.start))
        self._cell = self.site * self.allowed.shape[1] + self.corners.choice
        self._cell_start = np.flatnonzero(np.diff(self._cell, prepend=-1))

    def tighten(self, root: Node) -> Node:
        """Call the lanes that now use a site its regulars. Nodes made so far lapse, but for the one returned."""
        working, used = root.iterate.working, root.iterate.share > _REGULAR_SHARE
        for kind, ends in enumerate((working.first, working.second)):
            self._regular[working.lanes()[used], ends[used], kind] = True
        held = np.flatnonzero(root.iterate.mix)
        cells, points = self._cell[held], self.corners.room[held, :2]
        self._list_corners(np.einsum("l,lhk->kh", self.volume, self._regular))
        mix = np.zeros(len(self._cell))
        for cell, point, weight in zip(cells, points, root.iterate.mix[held], strict=True):
            mix[self._nearest(np.flatnonzero(self._cell == cell), point)] += weight
        return replace(root, iterate=replace(root.iterate, mix=mix))

    def cold(self) -> Node:
        nothing = np.zeros(0, np.int32), np.zeros(0, np.float32)
        prices, mix = np.zeros((KINDS, len(self.allowed))), (self.corners.choice == 0).astype(float)
        start = Iterate(empty_routes(len(self.lanes), 0), np.zeros(0), *nothing, prices, mix)
        return Node(self.allowed, -np.inf, np.full(self.allowed.shape, -np.inf), self._weights(mix), start)

    def between(self, live: Bools) -> Routes:
        kept = empty_routes(len(self.lanes), len(self.routes.cost) + 1)
        keep_routes(self.routes, live, kept)
        return kept.trimmed()

    def price(self, routes: Routes, live: Bools, duals: Duals, working: Routes, share: Floats) -> Priced:
        most, no_mix = min(len(routes.cost), len(share) + duals.tolls.size), np.zeros(0)
        new = Primal(empty_routes(len(self.lanes), most), np.empty(most), no_mix)
        old, takings = Primal(working, share, no_mix), Takings(*np.zeros((3, len(live))))
        paid, spent = price(self._demand, routes, live, duals, _MARGIN * self.scale, old, new, takings)
        renewed = new.working.trimmed(), new.share[: new.working.start[-1]]
        return Priced(self._left_out + paid, self._left_out + spent, *renewed, takings)

    def profits(self, prices: Floats, income: Floats) -> Floats:
        """What each choice would earn its site, at its best corner."""
        earned = np.einsum("ck,ck->c", prices.T[self.site], self.corners.room) - self.corners.cost
        profit = np.full(self.allowed.shape, -np.inf)
        profit.flat[self._cell[self._cell_start]] = np.maximum.reduceat(earned, self._cell_start)
        profit[:, 1:] += income[:, None]
        return profit

    def solve(self, parent: Node, allowed: Bools, cutoff: float, rounds: int, precision: float = 0.1) -> Node:
        """Go on from a node that allows at least as much, until the bound reaches the cutoff or will not.

        It will not once the two sides agree to within `precision` of the distance that is left.
        """
        start, live = parent.iterate, allowed[:, 1:].sum(axis=1) > 0
        # Routes through closed sites only weaken the bound until their tolls rise, so a few are not worth a copy.
        routes = self.routes if live.mean() > 0.9 and not self.roadless.any() else self.between(live)
        tolls = np.zeros((len(self.lanes), len(live)), np.float32)
        tolls.flat[start.toll_places] = start.tolls
        working, share, prices = start.working, start.share, start.prices.copy()
        mix, damping = self._within(start.mix, allowed), min(1.0, 1.1 * start.damping)
        bounds = np.where(allowed, np.maximum(parent.bounds, parent.bound), np.inf)
        duals, best, stalled, agreed = Duals(tolls, prices), -np.inf, 0, 0
        for done in range(rounds + 1):
            transport, spent, working, share, takings = self.price(routes, live, duals, working, share)
            # The Lagrangian value: what the lanes pay, less what each site earns at its most profitable choice.
            profit = np.where(allowed, self.profits(prices, takings.income), -np.inf)
            earned = profit.max(axis=1)
            value = transport - earned.sum()
            # Holding one site to a choice raises it by the profit forgone, and more once needless tolls are waived.
            profit[:, 1:] -= (takings.income - takings.needed)[:, None]
            # Huge duals cancel in these sums, so their rounding error is taken off.
            error = _ROUNDING * (transport + np.abs(earned).sum())
            np.maximum(bounds, value - error + earned[:, None] - profit, out=bounds)
            bound = float(bounds.min(axis=1).max())
            estimate = spent + mix @ self.corners.cost
            agreed = agreed + 1 if done and abs(estimate - value) < precision * (cutoff - bound) else 0
            if bound >= cutoff or agreed >= 2 or done == rounds or self.control.expired:
                break
            # The steps are longer than theory allows. Where that makes the bound swing, shorten them.
            best, stalled = (value, 0) if value > best or done <= 1 else (best, stalled + 1)
            if stalled == _PATIENCE:
                damping, best = max(0.7 * damping, 0.1), value
                stalled = 0
            traffic, dual = np.maximum(takings.traffic, self._least_traffic), _DUAL_STEP * damping * self.scale
            site_steps = np.array([_ROOM_STEP * traffic] * KINDS + [1 / traffic]) / self.scale
            steps = Steps(1 / self.scale, dual, site_steps, np.array([dual / traffic] * KINDS))
            primal, halt = Primal(working, share, mix), self.control.halt
            iterate(STEPS_A_ROUND, self._demand, self.corners, allowed, primal, duals, steps, halt)
            self.rounds += 1
        places = np.flatnonzero((tolls > 0) & live).astype(np.int32)
        reached = Iterate(deepcopy(working), share.copy(), places, tolls.flat[places], prices, mix, damping)
        return Node(allowed, bound, bounds, self._weights(mix), reached)

    def _weights(self, mix: Floats) -> Floats:
        return np.bincount(self._cell, mix, self.allowed.size).astype(float).reshape(self.allowed.shape)

    def _within(self, mix: Floats, allowed: Bools) -> Floats:
        """Move the weight on each barred corner to the allowed one that is most like it."""
        permitted, mix = allowed.flat[self._cell], mix.copy()
        for corner in np.flatnonzero((mix > 0) & ~permitted):
            begin, end = self.corners.start[self.site[corner] :][:2]
            mix[self._nearest(begin + np.flatnonzero(permitted[begin:end]), self.corners.room[corner, :2])] += mix[
                corner
            ]
            mix[corner] = 0
        return mix

    def _nearest(self, corners: Ints, point: Floats) -> int:
        return corners[np.abs(self.corners.room[corners, :2] - point).sum(axis=1).argmin()]
