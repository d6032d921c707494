"""The linear relaxation of the multiple-choice program, solved roughly and quickly from a warm start.

The bound is the Lagrangian value at the current tolls and prices, over all routes. It holds however rough they are.
"""

from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.yards.case import Case, Plan
from hubcore.models.yards.kernels import iterate, keep_routes, price, reach
from hubcore.models.yards.menu import menu_of
from hubcore.models.yards.routes import Routes, empty_routes
from hubcore.solving.control import Control

STEPS_A_ROUND = 20
_SCALE = 0.3
_DUAL_STEP = 0.22
_ROOM_STEP = 0.3
_MARGIN = 0.1
_PATIENCE = 6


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
        self.menu, self.allowed = menu_of(case, reach(self.volume, self.routes, len(case.nodes)))
        self.site = np.repeat(np.arange(len(self.allowed)), np.diff(self.menu.start))
        self._cell = self.site * self.allowed.shape[1] + self.menu.choice
        self._cell_start = np.flatnonzero(np.diff(self._cell, prepend=-1))
        self._truck_cost = case.truck_cost
        best = np.maximum.reduceat(routes.saving, self.routes.start[:-1])
        # Steps are in proportion to a typical saving per unit and to each site's traffic, so units do not matter.
        self.scale = _SCALE * float(np.average(best, weights=self.volume))
        largest = np.maximum.reduceat(np.maximum(self.menu.exports, self.menu.imports), self.menu.start[:-1])
        self._least_traffic = np.clip(largest / 2, 1e-3 * self.volume.sum(), 0.05 * self.volume.sum())
        self.rounds = 0

    def cold(self) -> Node:
        nothing = np.zeros(0, np.int32), np.zeros(0, np.float32)
        prices, mix = np.zeros((2, len(self.allowed))), (self.menu.choice == 0).astype(float)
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
        gain = price(self.volume, routes, live, tolls, prices, margin, working, share, new, new_share, totals)
        return self._truck_cost - gain, new.trimmed(), new_share[: new.start[-1]], totals

    def profits(self, prices: Floats, income: Floats) -> Floats:
        """What each choice would earn its site, at its best corner."""
        menu, site = self.menu, self.site
        earned = prices[0, site] * menu.exports + prices[1, site] * menu.imports - menu.cost
        profit = np.full(self.allowed.shape, -np.inf)
        profit.flat[self._cell[self._cell_start]] = np.maximum.reduceat(earned, self._cell_start)
        profit[:, 1:] += income[:, None]
        return profit

    def solve(self, parent: Node, allowed: Bools, cutoff: float, rounds: int, precision: float = 0.1) -> Node:
        """Go on from a node that allows at least as much, until the bound reaches the cutoff or will not.

        It will not once the two sides agree to within `precision` of the distance that is left.
        """
        start, live = parent.iterate, allowed[:, 1:].any(axis=1)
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
            site_steps = np.array([1 / traffic, _ROOM_STEP * traffic, _ROOM_STEP * traffic]) / self.scale
            steps = 1 / self.scale, dual, site_steps, np.array([dual / traffic] * 2)
            state = working, share, tolls, prices, self.menu, allowed, mix
            iterate(STEPS_A_ROUND, self.volume, *state, *steps, self.control.halt)
            self.rounds += 1
        places = np.flatnonzero((tolls > 0) & live).astype(np.int32)
        working = Routes(*(column.copy() for column in working))
        reached = Iterate(working, share.copy(), places, tolls.flat[places], prices, mix, damping)
        return Node(allowed, bound, bounds, self._weights(mix), reached)

    def _weights(self, mix: Floats) -> Floats:
        return np.bincount(self._cell, mix, self.allowed.size).reshape(self.allowed.shape)

    def _within(self, mix: Floats, allowed: Bools) -> Floats:
        """Move the weight on each barred corner to the allowed one that is most like it."""
        menu, permitted, mix = self.menu, allowed.flat[self._cell], mix.copy()
        for corner in np.flatnonzero((mix > 0) & ~permitted):
            begin, end = menu.start[self.site[corner] :][:2]
            apart = np.hypot(*(flow[begin:end] - flow[corner] for flow in (menu.exports, menu.imports)))
            mix[begin + np.where(permitted[begin:end], apart, np.inf).argmin()] += mix[corner]
            mix[corner] = 0
        return mix
