"""The linear relaxation of the multiple-choice program, solved roughly and quickly from a warm start.

The bound is the Lagrangian value at the current tolls and prices, over all routes. It holds however rough they are.
"""

from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.yards.auto.primal_dual import KINDS, iterate, keep_routes, price, reach
from hubcore.models.yards.auto.site_choices import menu_of, worthwhile
from hubcore.models.yards.case import Case, Plan
from hubcore.models.yards.routes import Routes, empty_routes
from hubcore.solving.control import Control

STEPS_A_ROUND = 20
_SCALE = 0.3
_DUAL_STEP = 0.22
_ROOM_STEP = 0.3
_MARGIN = 0.1
_PATIENCE = 6
_REGULAR_SHARE = 0.1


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


class Relaxation:
    """Lanes with no route are left out, and `lanes` has the positions of the rest."""

    def __init__(self, case: Case, routes: Routes, control: Control[Plan]) -> None:
        self.case, self.control = case, control
        self.lanes = np.flatnonzero(np.diff(routes.start))
        self.routes = routes._replace(start=np.append(routes.start[self.lanes], routes.start[-1]))
        self.volume = case.lanes.volume[self.lanes]
        self._reach = reach(self.volume, self.routes, len(case.nodes))
        self.allowed = worthwhile(case, self._reach, control)
        self._regular = np.zeros((len(self.lanes), len(case.nodes), 2), bool)
        self._write_menu(np.zeros_like(self._reach))
        self._truck_cost = case.truck_cost
        best = np.maximum.reduceat(routes.saving, self.routes.start[:-1])
        # Steps are in proportion to a typical saving per unit and to each site's traffic, so units do not matter.
        self.scale = _SCALE * float(np.average(best, weights=self.volume))
        largest = np.maximum.reduceat(self.menu.room.max(axis=1), self.menu.start[:-1])
        self._least_traffic = np.clip(largest / 2, 1e-3 * self.volume.sum(), 0.05 * self.volume.sum())
        self.rounds = 0

    def _write_menu(self, regular_volume: Floats) -> None:
        self.menu = menu_of(self.case, self.allowed, self._reach, regular_volume, self.control)
        self.site = np.repeat(np.arange(len(self.allowed)), np.diff(self.menu.start))
        self._cell = self.site * self.allowed.shape[1] + self.menu.choice
        self._cell_start = np.flatnonzero(np.diff(self._cell, prepend=-1))

    def tighten(self, root: Node) -> Node:
        """Call the lanes that now use a site its regulars. Nodes made so far lapse, but for the one returned."""
        working, used = root.iterate.working, root.iterate.share > _REGULAR_SHARE
        for kind, ends in enumerate((working.first, working.second)):
            self._regular[working.lanes()[used], ends[used], kind] = True
        held = np.flatnonzero(root.iterate.mix)
        cells, points = self._cell[held], self.menu.room[held, :2]
        self._write_menu(np.einsum("l,lhk->kh", self.volume, self._regular))
        mix = np.zeros(len(self._cell))
        for cell, point, weight in zip(cells, points, root.iterate.mix[held], strict=True):
            mix[self._nearest(np.flatnonzero(self._cell == cell), point)] += weight
        return replace(root, iterate=replace(root.iterate, mix=mix))

    def cold(self) -> Node:
        nothing = np.zeros(0, np.int32), np.zeros(0, np.float32)
        prices, mix = np.zeros((KINDS, len(self.allowed))), (self.menu.choice == 0).astype(float)
        start = Iterate(empty_routes(len(self.lanes), 0), np.zeros(0), *nothing, prices, mix)
        return Node(self.allowed, -np.inf, np.full(self.allowed.shape, -np.inf), self._weights(mix), start)

    def between(self, live: Bools) -> Routes:
        kept = empty_routes(len(self.lanes), len(self.routes.saving) + 1)
        keep_routes(self.routes, live, kept)
        return kept.trimmed()

    def price(
        self, routes: Routes, live: Bools, tolls: np.ndarray, prices: Floats, working: Routes, share: Floats
    ) -> tuple[float, Routes, Floats, Floats]:
        """The cost of transport with every lane on its best route at these charges, and the new working routes."""
        most = min(len(routes.saving), len(share) + tolls.size)
        new, new_share, totals = empty_routes(len(tolls), most), np.empty(most), np.zeros((4, len(live)))
        margin = _MARGIN * self.scale
        old = working, share
        gain = price(self.volume, self._regular, routes, live, tolls, prices, margin, *old, new, new_share, totals)
        return self._truck_cost - gain, new.trimmed(), new_share[: new.start[-1]], totals

    def profits(self, prices: Floats, income: Floats) -> Floats:
        """What each choice would earn its site, at its best corner."""
        earned = np.einsum("ck,ck->c", prices.T[self.site], self.menu.room) - self.menu.cost
        profit = np.full(self.allowed.shape, -np.inf)
        profit.flat[self._cell[self._cell_start]] = np.maximum.reduceat(earned, self._cell_start)
        profit[:, 1:] += income[:, None]
        return profit

    def solve(self, parent: Node, allowed: Bools, cutoff: float, rounds: int, precision: float = 0.1) -> Node:
        """Go on from a node that allows at least as much, until the bound reaches the cutoff or will not.

        It will not once the two sides agree to within `precision` of the distance that is left.
        """
        start, live = parent.iterate, allowed[:, 1:].sum(axis=1) > 0
        routes = self.routes if live.mean() > 0.9 else self.between(live)
        tolls = np.zeros((len(self.lanes), len(live)), np.float32)
        tolls.flat[start.toll_places] = start.tolls
        working, share, prices = start.working, start.share, start.prices.copy()
        mix, damping = self._within(start.mix, allowed), min(1.0, 1.1 * start.damping)
        bounds = np.where(allowed, np.maximum(parent.bounds, parent.bound), np.inf)
        best, stalled, agreed = -np.inf, 0, 0
        for done in range(rounds + 1):
            transport, working, share, totals = self.price(routes, live, tolls, prices, working, share)
            profit = np.where(allowed, self.profits(prices, totals[0]), -np.inf)
            earned = profit.max(axis=1)
            value = transport - earned.sum()
            profit[:, 1:] -= (totals[0] - totals[1])[:, None]
            np.maximum(bounds, value + earned[:, None] - profit, out=bounds)
            bound = float(bounds.min(axis=1).max())
            estimate = self._truck_cost - totals[3].sum() + mix @ self.menu.cost
            agreed = agreed + 1 if done and abs(estimate - value) < precision * (cutoff - bound) else 0
            if bound >= cutoff or agreed >= 2 or done == rounds or self.control.expired:
                break
            # The steps are longer than theory allows. Where that makes the bound swing, shorten them.
            best, stalled = (value, 0) if value > best or done <= 1 else (best, stalled + 1)
            if stalled == _PATIENCE:
                damping, best = max(0.7 * damping, 0.1), value
                stalled = 0
            traffic, dual = np.maximum(totals[2], self._least_traffic), _DUAL_STEP * damping * self.scale
            site_steps = np.array([_ROOM_STEP * traffic] * KINDS + [1 / traffic]) / self.scale
            steps = 1 / self.scale, dual, site_steps, np.array([dual / traffic] * KINDS)
            state = working, share, tolls, prices, self.menu, allowed, mix
            iterate(STEPS_A_ROUND, self.volume, self._regular, *state, *steps, self.control.halt)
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
            begin, end = self.menu.start[self.site[corner] :][:2]
            mix[self._nearest(begin + np.flatnonzero(permitted[begin:end]), self.menu.room[corner, :2])] += mix[corner]
            mix[corner] = 0
        return mix

    def _nearest(self, corners: Ints, point: Floats) -> int:
        return corners[np.abs(self.menu.room[corners, :2] - point).sum(axis=1).argmin()]
