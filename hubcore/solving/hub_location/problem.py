"""The problem that the search solves, and the best plan that it knows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic

import numpy as np

from hubcore.arrays import Bools, Floats, Ints, within
from hubcore.solving.control import OPTIMAL_GAP, Control, Plan
from hubcore.solving.hub_location.pricing import Demand, Opened, Ways, lane_costs, min_plus, opening_gains
from hubcore.solving.hub_pairs import Legs

# Sums of costs are trusted to this share of their size, and no further.
_ROUNDING = 2e-13
_NO_WAYS = Ways(np.zeros((0, 0)), np.zeros((0, 0)))


@dataclass(frozen=True)
class HubProblem:
    """Open hubs so that their `fixed_cost` and the lanes' costs are least. No cost is negative.

    Hubs are numbered as the columns of `legs`. Exactly `count` open, unless that is None. `free` is the chance that
    each is not busy, for covering. With `limits` = (A, b), of which A is not negative, the open hubs y keep A·y ≤ b.
    """

    demand: Demand
    legs: Legs
    fixed_cost: Floats
    forced: Bools
    count: int | None = None
    free: Floats | None = None
    limits: tuple[Floats, Floats] | None = None

    def __post_init__(self) -> None:
        """Give the kernels one layout of each array, so that each is compiled once."""
        kinds = (np.int64, np.int64, float, float, float)
        object.__setattr__(self, "demand", Demand(*map(_plain, self.demand, kinds)))
        object.__setattr__(self, "legs", Legs(*(_plain(part, float) for part in self.legs)))

    def __len__(self) -> int:
        return len(self.fixed_cost)

    @cached_property
    def availability(self) -> Floats:
        return np.ones(len(self)) if self.free is None else _plain(self.free, float)

    @property
    def busy(self) -> bool:
        return bool((self.availability < 1).any())

    @cached_property
    def rows(self) -> tuple[Floats, Floats]:
        return self.limits or (np.zeros((0, len(self))), np.zeros(0))

    def among(self, hubs: Ints) -> "HubProblem":
        """The problem with only these hubs, numbered anew."""
        collect, between, deliver = self.legs
        legs = Legs(collect.take(hubs, axis=1), between[np.ix_(hubs, hubs)], deliver.take(hubs, axis=1))
        limits = self.rows[0][:, hubs], self.rows[1]
        costs, forced, free = self.fixed_cost[hubs], self.forced[hubs], self.availability[hubs]
        return HubProblem(self.demand, legs, costs, forced, self.count, free, limits)

    def with_lanes(self, lanes: Ints | Bools | slice, outside: Floats) -> "HubProblem":
        """The problem with only these lanes, once all have been given this `outside`."""
        demand = self.demand._replace(outside=outside)
        return replace(self, demand=Demand._make(part[lanes] if len(part) else part for part in demand))

    def unit_costs(self, hubs: Ints | None = None, ways: Ways | None = None) -> Floats:
        """What a unit of each lane costs with these hubs open, or with all, whose `ways` may be known."""
        part = self if hubs is None else self.among(hubs)
        arrive = ways.arrive if ways else min_plus(part.legs.collect, part.legs.between)
        return lane_costs(part.demand, part.legs, arrive, part.availability, part.busy)

    def cost(self, hubs: Ints) -> float:
        """Infinite if a lane has no way to go."""
        return total(self.demand.volume, self.unit_costs(hubs)) + float(self.fixed_cost[hubs].sum())

    def allows(self, hubs: Ints) -> bool:
        whole = self.count in (None, len(hubs)) and self.forced[hubs].sum() == self.forced.sum()
        return bool(whole and within(self.rows[0][:, hubs].sum(axis=1), self.rows[1]).all())

    def ways(self, partners: Ints | slice = slice(None)) -> Ways:
        """The shortest ways to and from each hub, with one of `partners` as the route's other hub."""
        collect, between, deliver = self.legs
        pairs = (collect[:, partners], between[partners]), (deliver[:, partners], between.T[partners])
        return Ways(*(min_plus(_plain(left, float), _plain(right, float)) for left, right in pairs))

    def gains(self, opened: Bools, reach: Ways = _NO_WAYS) -> tuple[float, Floats, Floats]:
        """The cost with these hubs open, and `opening_gains` from there. `outside` must be finite."""
        hubs = np.flatnonzero(opened)
        demand = self.demand._replace(outside=self.unit_costs(hubs))
        alone, pairs = opening_gains(
            demand, self.legs, self.availability, Opened(hubs, self.ways(hubs), self.busy), reach
        )
        return total(demand.volume, demand.outside) + float(self.fixed_cost[hubs].sum()), alone, pairs

    @cached_property
    def dearest(self) -> float:
        """More than any plan costs that gives every lane a way to go."""
        route = 1 + sum(float(part.max(where=np.isfinite(part), initial=0)) for part in self.legs)
        outside = np.where(np.isfinite(self.demand.outside), self.demand.outside, route)
        return 1.5 * (total(self.demand.volume, outside) + float(self.fixed_cost.sum())) + 1


def _plain(array: Any, kind: Any) -> Any:
    return np.require(array, kind, ["C", "W"])


def total(volume: Floats, unit_cost: Floats) -> float:
    """NumPy's sum adds in pairs, and so loses far less to rounding than a dot product."""
    return float((volume * unit_cost).sum())


def per_unit(amount: float, volume: Floats) -> Floats:
    """A penalty for each unit of volume, which stays finite however small that is."""
    return amount / np.maximum(volume, 1e-200 * amount)


class Incumbent(Generic[Plan]):
    """The best plan known, as a cost, for a control that maximizes `revenue` less that cost.

    A search of only some plans either `proves` nothing, or knows that the others cost at least `elsewhere`.
    """

    def __init__(
        self, control: Control[Plan], plan_of: Callable[[Ints], Plan], revenue: float, proves: bool = True
    ) -> None:
        self.control, self.plan_of, self.revenue = control, plan_of, revenue
        self.elsewhere = np.inf if proves else -np.inf

    @property
    def cost(self) -> float:
        return self.revenue - self.control.objective

    @property
    def cutoff(self) -> float:
        """A branch whose bound reaches this has nothing worth finding. Infinite until there is a plan."""
        if self.control.plan is None:
            return np.inf
        return self.cost - max(self.control.tolerance(0.9 * OPTIMAL_GAP), _ROUNDING * self.cost)

    def offer(self, hubs: Ints, cost: float) -> bool:
        """Say whether these hubs improve on the best plan."""
        better = self.revenue - cost > self.control.objective
        return better and self.control.offer(self.plan_of(hubs), self.revenue - cost)

    def prove(self, bound: float) -> None:
        """No plan costs less than this, unless the best known does."""
        if np.isfinite(least := min(bound, self.cost, self.elsewhere)):
            self.control.prove(self.revenue - least)
