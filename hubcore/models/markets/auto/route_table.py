"""The problem as every method searches it: each lane's routes from the cheapest up, and what it costs with none."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.errors import InputError, Problem
from hubcore.models.markets.auto.moves import plan_cost
from hubcore.models.markets.case import Case, Plan
from hubcore.solving.control import Control
from hubcore.solving.hub_pairs import Routes, route_blocks

_MAX_ROUTES = 30_000_000
_SAMPLED_LANES = 100


@dataclass(frozen=True)
class Table:
    """Minimize the lanes' costs plus the open hubs' fixed costs; profit is `revenue` less that.

    Hubs are numbered as candidates, and costs are for a lane's whole volume. A lane that cannot do without hubs has
    `penalty` as its fallback, which is more than any real plan costs.
    """

    nodes: Ints
    forced: Bools
    count: int | None
    fixed_cost: Floats
    routes: Routes
    fallback: Floats
    volume: Floats
    revenue: float
    penalty: float

    @property
    def arrays(self) -> tuple[Ints, Ints, Ints, Floats, Floats]:
        return self.routes.starts, self.routes.first, self.routes.second, self.routes.cost, self.fallback

    @property
    def least_cost(self) -> float:
        """A first bound: every hub open, and only the forced ones paid for."""
        return float(plan_cost(*self.arrays, np.ones_like(self.forced)) + self.fixed_cost[self.forced].sum())

    def cost(self, opened: Bools) -> float:
        return float(plan_cost(*self.arrays, opened) + self.fixed_cost[opened].sum())

    def plan(self, opened: Bools) -> Plan:
        return tuple(self.nodes[opened].tolist())

    def offer(self, control: Control[Plan], opened: Bools, cost: float) -> None:
        if cost < self.penalty:
            control.offer(self.plan(opened), self.revenue - cost)


def build_table(case: Case, control: Control[Any]) -> Table:
    lanes, nodes = case.lanes, case.sites.nodes
    routes = _sorted_routes(case, control)
    needy, fixed_cost = np.isinf(case.fallback), case.fixed_cost[nodes]
    fallback = lanes.volume * case.fallback
    dearest = routes.cost[routes.starts[1:][needy] - 1].sum() + fallback[~needy].sum() + fixed_cost.sum()
    fallback[needy] = penalty = float(2 * dearest + 1)
    revenue = float(lanes.volume @ case.price)
    count = case.settings.hubs
    return Table(nodes, case.sites.forced, count, fixed_cost, routes, fallback, lanes.volume.copy(), revenue, penalty)


def check_size(case: Case, control: Control[Any]) -> None:
    """Count the routes of some lanes, so that a network that would not fit is refused at once."""
    lanes, step = case.lanes, max(len(case.lanes) // _SAMPLED_LANES, 1)
    if len(lanes) * len(case.sites) ** 2 / 2 > _MAX_ROUTES:
        legs = case.legs(case.sites.nodes)
        sample = route_blocks(legs, lanes.origin[::step], lanes.destination[::step], case.fallback[::step], control)
        _refuse_if_too_many(step * sum(len(block) for _, block in sample))


def _sorted_routes(case: Case, control: Control[Any]) -> Routes:
    check_size(case, control)
    lanes, legs, blocks, listed = case.lanes, case.legs(case.sites.nodes), [], 0
    for start, block in route_blocks(legs, lanes.origin, lanes.destination, case.fallback, control):
        for lane in np.flatnonzero(np.diff(block.starts)).tolist():
            own = slice(block.starts[lane], block.starts[lane + 1])
            order = block.cost[own].argsort()
            block.first[own], block.second[own] = block.first[own][order], block.second[own][order]
            block.cost[own] = block.cost[own][order] * lanes.volume[start + lane]
        blocks.append(block)
        _refuse_if_too_many(listed := listed + len(block))
    starts = np.concatenate([[0], *(np.diff(block.starts) for block in blocks)]).cumsum()
    columns = (np.concatenate([getattr(block, name) for block in blocks]) for name in ("first", "second", "cost"))
    return Routes(starts, *columns)


def _refuse_if_too_many(routes: int) -> None:
    if routes > _MAX_ROUTES:
        message = f"There are about {routes:,} routes worth comparing, and {_MAX_ROUTES:,} fit in memory."
        raise InputError(Problem(message, "Lower the drayage limit, keep fewer candidates, or aggregate to zones."))
