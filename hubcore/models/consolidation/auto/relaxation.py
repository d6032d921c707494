"""The lower bound on the plans that use only certain routes and open certain hubs. `sharing` has the theory."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hubcore.arrays import Bools, Floats
from hubcore.models.consolidation.auto.cost_sharing import make_slots, price_routes, share_costs
from hubcore.models.consolidation.case import Costs
from hubcore.models.consolidation.routes import Routes
from hubcore.solving.control import Control

_MOMENTUM = 0.9
_RENT_STEPS = np.sinh(np.linspace(-3, 3, 41))


@dataclass(frozen=True)
class Branch:
    """The routes that are still allowed, as packed bits, and the hubs that must open. None allows every route.

    The rest is where the search for prices starts; `prices` are those of each allowed route's four slots.
    """

    allowed: np.ndarray | None
    opened: Bools
    temperature: float
    rent: float = 0.0
    prices: np.ndarray | None = None


class Relaxation:
    """`rent` is the multiplier on the most hubs: each hub's cost rises by it, and the bound gives it back."""

    def __init__(self, costs: Costs, most_hubs: int, routes: Routes, branch: Branch, control: Control[Any]) -> None:
        self.costs, self.control, self.opened, self.temperature = costs, control, branch.opened, branch.temperature
        size, count = len(costs.fixed), len(routes.table)
        self.allowed = (
            np.ones(count, bool) if branch.allowed is None else np.unpackbits(branch.allowed, count=count) > 0
        )
        self.table = routes.table if branch.allowed is None else routes.table[self.allowed]
        self._scale = np.concatenate([costs.fixed, costs.shuttle.ravel(), costs.feeder.ravel()])
        exponents = [0.0, costs.shuttle_exponent, costs.feeder_exponent]
        self._exponent = np.repeat(exponents, [size, size**2, costs.feeder.size])
        self.slots = make_slots(costs, routes.lanes, self.table, self._scale, control.halt)
        control.check()
        self.price = np.zeros(len(self.slots.lane) + 1)
        if branch.prices is not None:
            self.price[self.slots.of_route] = branch.prices
        self.odds, self.excess = np.zeros(len(self.slots.lane)), np.zeros(len(self.table))
        self._order = np.arange(len(self.slots.lane), dtype=np.int32)
        self.free = ~branch.opened & (np.diff(self.slots.facility_starts[: size + 1]) > 0)
        self._room = most_hubs - int(branch.opened.sum())
        self.rent = branch.rent if self._room < self.free.sum() else 0.0
        self._constant = float(np.delete(routes.least, routes.lanes).sum() + costs.fixed @ branch.opened)
        self.value = -np.inf
        self._last, self._rises = self.price, 0

    def improve(self) -> float:
        """Share costs once more, and return the bound. Prices first run on as they were going, to get there sooner."""
        if self.value > -np.inf and self._room < self.free.sum():
            self._adjust_rent()
        self._scale[: len(self.free)] = self.free * (self.costs.fixed + self.rent)
        momentum = min(_MOMENTUM, max(0, self._rises - 1) / (self._rises + 3))
        self.price, self._last = self.price + momentum * (self.price - self._last), self.price
        price_routes(self.slots, self.price, self.excess)
        weight = np.multiply(self.excess, -1 / self.temperature, out=self.excess)
        np.exp(np.maximum(weight, -300, out=weight), out=weight)
        halt = self.control.halt
        share_costs(
            self.slots, self._scale, self._exponent, self.temperature, weight, self.price, self._order, self.odds, halt
        )
        self.control.check()
        value = self._constant - self.rent * self._room + price_routes(self.slots, self.price, self.excess)
        self._rises = self._rises + 1 if value > self.value else self._rises // 2
        self.value = value
        return value

    def _adjust_rent(self) -> None:
        """Move towards the rent at which the hubs' chances of opening add up to the limit."""
        odds, volume = np.zeros((2, int(self.free.sum())))
        for at, hub in enumerate(np.flatnonzero(self.free)):
            own = slice(*self.slots.facility_starts[hub : hub + 2])
            odds[at] = self.odds[own].max()
            volume[at] = self.slots.volume[self.slots.lane[own]] @ (self.odds[own] == odds[at])
        steps = volume.mean() * _RENT_STEPS
        opening = (1 + np.tanh((np.log(odds) - steps[:, None] / volume) / 2)).sum(1) / 2
        self.rent = max(0.0, self.rent + self.temperature * float(np.interp(-self._room, -opening, steps)))

    def _by_facility(self, combine: np.ufunc, values: Floats, count: int) -> Floats:
        starts = self.slots.facility_starts[: count + 1]
        present, combined = np.diff(starts) > 0, np.zeros(count)
        combined[present] = combine.reduceat(values[: starts[-1]], starts[:-1][present])
        return combined

    def hub_chances(self) -> Floats:
        odds = self._by_facility(np.maximum, self.odds, len(self.free))
        return np.where(self.opened, 1, odds / (1 + odds))

    def flows(self) -> tuple[Floats, Floats]:
        """The expected flow on each shuttle and feeder."""
        carried = self.odds / (1 + self.odds) * self.slots.volume[self.slots.lane]
        legs = self._by_facility(np.add, carried, len(self._scale)).reshape(-1, len(self.free))[1:]
        return legs[: len(self.free)], legs[len(self.free) :]

    def most_doubtful_slot(self, kept: Bools) -> int | None:
        """Of the slots that some but not all of a lane's kept routes use, the one with most money undecided."""
        slots = self.slots
        uses = np.add.reduceat(kept[slots.routes], slots.route_starts[:-1], dtype=np.int32)
        splits = (uses > 0) & (uses < np.add.reduceat(kept, slots.lane_starts[:-1], dtype=np.int32)[slots.lane])
        stake = self.odds / (1 + self.odds) ** 2 * slots.volume[slots.lane] * np.abs(self.price[:-1])
        return int(np.where(splits, stake, -1).argmax()) if splits.any() else None

    def through_only(self, hubs: Bools) -> Bools:
        """Which routes use none but these hubs."""
        allowed = np.append(hubs, True)
        return allowed[self.table[:, 1]] & allowed[self.table[:, 2]]

    def narrowed(self, kept: Bools, opened: Bools, temperature: float, warm: bool = True) -> Branch | None:
        """The branch with only these routes, unless that leaves a lane with none. A cold one takes little memory."""
        if not np.logical_or.reduceat(kept, self.slots.lane_starts[:-1]).all():
            return None
        allowed = self.allowed.copy()
        allowed[self.allowed] = kept
        prices = self.price.astype(np.float32)[self.slots.of_route[kept]] if warm else None
        return Branch(np.packbits(allowed), opened, temperature, self.rent, prices)
