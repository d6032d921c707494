"""The lower bound on the plans that use only certain ways and open certain hubs. `cost_sharing` has the theory."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.consolidation.auto.cost_sharing import (
    Hubs,
    Prices,
    Ways,
    count_ways,
    extrapolate,
    price_ways,
    share_costs,
    weigh,
)
from hubcore.models.consolidation.case import DIRECT, Costs
from hubcore.models.consolidation.routes import Routes, hubs_of
from hubcore.solving.control import Control

_MOMENTUM = 0.9
_RENT_STEPS = np.sinh(np.linspace(-3, 3, 41))
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Branch:
    """The ways that are still allowed, as packed bits, and the hubs that must open. None allows every way.

    Ways are the routes, and after them each lane's direct way. The rest is where the search for prices starts.
    """

    allowed: np.ndarray | None
    opened: Bools
    temperature: float
    rent: float = 0.0
    prices: np.ndarray | None = None


class Relaxation:
    """`rent` is the multiplier on the most hubs: each hub's cost rises by it, and the bound gives it back.

    A mask `kept` is over this branch's routes, and then the direct way of every lane that has routes.
    """

    def __init__(self, costs: Costs, most_hubs: int, routes: Routes, branch: Branch, control: Control[Any]) -> None:
        self.costs, self.control, self.temperature, self.lanes = costs, control, branch.temperature, routes.lanes
        size, lanes, count = len(costs.fixed), routes.lanes, len(routes.lane)
        starts, lane, direct = routes.starts, routes.lane, ~costs.stranded[lanes]
        if branch.allowed is None:
            self._allowed = np.ones(count, bool)
        else:
            self._allowed, direct = np.split(np.unpackbits(branch.allowed, count=count + len(lanes)) > 0, [count])
            starts, lane = np.append(0, np.cumsum(self._allowed))[starts], lane[self._allowed]
        self.ways = ways = Ways(
            starts, lane, costs.volume[lanes], np.where(direct, costs.direct[lanes], np.inf), direct.astype(np.int32),
            np.searchsorted(lanes, costs.starts), np.ascontiguousarray(costs.access[costs.source[lanes]].T),
            *np.zeros((2, size, len(lanes)), np.int32),
        )  # fmt: skip
        count_ways(ways)
        control.check()
        # A hub that some lane cannot do without is as good as forced.
        self.opened = branch.opened | (ways.at_hub == ways.choices).any(axis=1)
        self.free = ~self.opened & ways.at_hub.any(axis=1)
        self.room = most_hubs - int(self.opened.sum())
        self.rent = branch.rent if self.room < self.free.sum() else 0.0
        dense = ways.access.size
        self._price = np.zeros(2 * dense + len(lane)) if branch.prices is None else branch.prices.astype(float)
        at_hubs, at_feeders = self._price[: 2 * dense].reshape(2, *ways.access.shape)
        self.prices = Prices(at_hubs, at_feeders, self._price[2 * dense :])
        self.prices.hub[~self.free] = 0
        self._hubs, self._last, self._rises = Hubs(*np.zeros((3, size))), self._price.copy(), 0
        self._cost, self._least = np.zeros(len(lane)), np.zeros(len(lanes))
        self._constant = float(np.delete(costs.volume * costs.direct, lanes).sum() + costs.fixed @ self.opened)
        self.value = -np.inf

    def improve(self) -> float:
        """Share costs once more, and return the bound. Prices first run on as they were going, to get there sooner."""
        if self.value > -np.inf and self.room < self.free.sum():
            self._adjust_rent()
        self._hubs.cost[:] = np.where(self.free, self.costs.fixed + self.rent, -1)
        extrapolate(self._price, self._last, min(_MOMENTUM, max(0, self._rises - 1) / (self._rises + 3)))
        weight, total = self._cost, np.empty(len(self._least))
        price_ways(self.ways, self.prices, weight, self._least)
        weigh(self.ways, self.temperature, self._least, weight, total)
        share_costs(self.costs, self.ways, self._hubs, self.prices, self.temperature, weight, total, self.control.halt)
        # A round that was cut short leaves unfair prices, so it must give no bound.
        self.control.check()
        price_ways(self.ways, self.prices, self._cost, self._least)
        value = self._constant - self.rent * self.room + float(self.ways.volume @ self._least)
        value -= _ROUNDING * (self._constant + self.rent * self.room + float(self.ways.volume @ np.abs(self._least)))
        self._rises = self._rises + 1 if value > self.value else self._rises // 2
        self.value = value
        return value

    def _adjust_rent(self) -> None:
        """Move towards the rent at which the hubs' chances of opening add up to the limit."""
        log_odds, volume = self._hubs.log_odds[self.free], self._hubs.volume[self.free]
        steps = volume.mean() * _RENT_STEPS
        opening = (1 + np.tanh((log_odds - steps[:, None] / volume) / 2)).sum(1) / 2
        self.rent = max(0.0, self.rent + self.temperature * float(np.interp(-self.room, -opening, steps)))

    @cached_property
    def hubs(self) -> tuple[Ints, Ints]:
        """Each route's first and second hub."""
        return hubs_of(self.ways.starts)

    def hub_chances(self) -> Floats:
        return np.where(self.opened, 1, self.free * (1 + np.tanh(self._hubs.log_odds / 2)) / 2)

    def _chances(self) -> tuple[Floats, Floats]:
        """That a lane takes each of its routes, and each hub's feeder (hub by lane)."""
        ways, chance, total = self.ways, self._cost.copy(), np.empty(len(self._least))
        weigh(ways, self.temperature, self._least, chance, total)
        chance /= total[ways.lane]
        return chance, self._by_feeder(chance)

    def _by_feeder(self, values: np.ndarray) -> Floats:
        ways, ends = self.ways, self.ways.starts[:: len(self.free)]
        own = (slice(begin, end) for begin, end in pairwise(ends))
        return np.array([np.bincount(ways.lane[at], values[at], len(ways.volume)) for at in own], float)

    def flows(self) -> tuple[Floats, Floats]:
        """The expected flow on each shuttle and feeder."""
        ways, size, (route, feeder) = self.ways, len(self.free), self._chances()
        route *= ways.volume[ways.lane]
        return _sums(route, ways.starts).reshape(size, size).T, _sums((feeder * ways.volume).T, ways.ends)

    def within(self, margin: float) -> Bools:
        """The ways that would alone lift the bound by no more than this."""
        ways, most = self.ways, self._least + margin / self.ways.volume
        return np.append(self._cost <= most[ways.lane], (ways.direct <= most) & (ways.direct < np.inf))

    def counts(self, kept: Bools) -> Ints:
        """How many of these ways each lane has."""
        routes = len(self.ways.lane)
        return np.bincount(self.ways.lane[kept[:routes]], minlength=len(self.lanes)) + kept[routes:]

    def most_doubtful_leg(self, kept: Bools) -> tuple[float, Bools, Bools]:
        """Of the legs that some but not all of a lane's kept ways use, the one with most money undecided.

        Returns that money, the lane's ways, and those of them through the leg. Some lane must have two kept ways.
        """
        ways, (route, feeder), count = self.ways, self._chances(), self.counts(kept)
        routes, using = kept[: len(ways.lane)], self._by_feeder(kept)
        route *= (1 - route) * ways.volume[ways.lane] * np.abs(self.prices.shuttle)
        route[~routes | (count < 2)[ways.lane]] = -1
        feeder *= (1 - feeder) * ways.volume * np.abs(self.prices.feeder)
        feeder[(using == 0) | (using == count)] = -1
        through = np.zeros(len(kept), bool)
        if route.max() > feeder.max():
            lane, through[route.argmax()] = ways.lane[route.argmax()], True
        else:
            hub, lane = np.unravel_index(feeder.argmax(), feeder.shape)
            through[: len(routes)] = (ways.lane == lane) & (self.hubs[1] == hub)
        own = np.append(ways.lane == lane, np.arange(len(count)) == lane)
        return float(max(route.max(), feeder.max())), own, through

    def only_plan(self, kept: Bools) -> tuple[Ints, Ints]:
        """Every lane's first and second hub, where each has just one of these ways."""
        routes, (first, second) = kept[: len(self.ways.lane)], np.full((2, len(self.costs.volume)), DIRECT)
        routed = self.lanes[self.ways.lane[routes]]
        first[routed], second[routed] = self.hubs[0][routes], self.hubs[1][routes]
        return first, second

    def through_only(self, hubs: Bools) -> Bools:
        """Which ways use none but these hubs."""
        routes = np.repeat(np.outer(hubs, hubs).ravel(), np.diff(self.ways.starts))
        return np.append(routes, self.ways.direct < np.inf)

    def narrowed(self, kept: Bools, opened: Bools, temperature: float, warm: bool = True) -> Branch | None:
        """The branch with only these ways, unless that leaves a lane with none. A cold one takes little memory."""
        if not self.counts(kept).all():
            return None
        allowed, (routes, direct) = self._allowed.copy(), np.split(kept, [len(self.ways.lane)])
        allowed[self._allowed] = routes
        parts = self._price[: 2 * self.ways.access.size], self.prices.shuttle[routes]
        prices = np.concatenate(parts, dtype=np.float32) if warm else None
        return Branch(np.packbits(np.append(allowed, direct)), opened, temperature, self.rent, prices)

    @property
    def size(self) -> int:
        """The number of prices."""
        return len(self._price)


def _sums(values: Floats, starts: Ints) -> Floats:
    """Of the rows from each start to the next."""
    sums, held = np.zeros((len(starts) - 1, *values.shape[1:])), np.diff(starts) > 0
    sums[held] = np.add.reduceat(values, starts[:-1][held])
    return sums
