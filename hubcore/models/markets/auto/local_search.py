"""Quick plans: open, close and swap hubs while that helps."""

import numpy as np

from hubcore.arrays import Bools
from hubcore.models.markets.auto.moves import move_costs
from hubcore.models.markets.auto.route_table import Table
from hubcore.models.markets.case import Plan
from hubcore.solving.control import Control


def descend(table: Table, control: Control[Plan], start: Bools) -> float:
    """Reach the required number of hubs, then make the best flip, or else swap, until none helps. Offers each plan."""
    opened = start | table.forced
    while True:
        control.check()
        lane_cost, flips, swaps = move_costs(*table.arrays, opened)
        cost = float(lane_cost + table.fixed_cost[opened].sum())
        flips += np.where(opened, -table.fixed_cost, table.fixed_cost)
        flips[table.forced] = np.inf
        excess = 0 if table.count is None else int(opened.sum()) - table.count
        if excess:
            opened[np.where(opened == (excess > 0), flips, np.inf).argmin()] ^= True
            continue
        table.offer(control, opened, cost)
        noise = 1e-9 * max(cost, table.penalty * 1e-3)
        if table.count is None and flips.min(initial=np.inf) < -noise:
            opened[flips.argmin()] ^= True
            continue
        swaps = np.where(np.outer(~opened, opened), swaps + flips[:, None] + flips, np.inf)
        if swaps.min(initial=np.inf) >= -noise:
            return cost
        opened[list(divmod(swaps.argmin(), len(opened)))] ^= True


def first_plans(table: Table, control: Control[Plan]) -> float:
    """Build up from no hubs. Where a route needs two, the first gains nothing, so then cut down from all of them."""
    cost = descend(table, control, table.forced)
    if cost >= table.penalty or (table.count is None and cost >= table.cost(table.forced)):
        cost = min(cost, descend(table, control, np.ones_like(table.forced)))
    return cost
