"""Allocate freight to routes through given yards: the linear program, and from a solver's shares to an exact plan."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hubcore.arrays import TOLERANCE, Floats, Ints
from hubcore.models.yards.case import CLOSED, ROUNDING, Case, Plan
from hubcore.models.yards.routes import Rows, empty_routes
from hubcore.solving.control import Control
from hubcore.solving.program import ProgramBuilder
from hubcore.solving.scaling import solve_scaled

# A share this small, of its lane and of both its yards' traffic, is a solver's noise. So is a lane this short of full.
_NOISE = 1e-10
# A yard this little over its limit is within the evaluator's tolerance, and is left as it is.
_OVERFLOW = 0.9 * TOLERANCE
# The price of a flow for which a yard has no room at all: more than any route could cost.
_BARRED = 1e100


@dataclass(frozen=True)
class Allocation:
    """The best `share` of each row, and its `cost` with the yards', which is infinite if no shares fit.

    `prices` are the duals: what room for one more export (row 0) or import (row 1) would save at each site.
    """

    share: Floats
    cost: float
    prices: Floats


def fixed_cost(case: Case, design: Ints) -> float:
    return float(sum(case.designs[site][design[site]].fixed_cost for site in np.flatnonzero(design != CLOSED)))


def least_transport(case: Case, rows: Rows) -> float:
    """With every lane on the cheapest of these rows or the truck, whatever the limits. A lane with neither is free."""
    cheapest = case.truck.copy()
    np.minimum.at(cheapest, rows.lane, rows.cost)
    return float(case.lanes.volume @ np.nan_to_num(cheapest, posinf=0))


def _limits(case: Case, design: Ints) -> tuple[Floats, Floats]:
    """What an export and an import use (2 × site × resource), and the limits. Spare places use nothing."""
    built = {site: case.designs[site][design[site]].resources for site in np.flatnonzero(design != CLOSED)}
    table = np.zeros((3, len(design), max(map(len, built.values()), default=1)))
    for site, resources in built.items():
        table[:, site, : len(resources)] = np.transpose([(r.export_use, r.import_use, r.limit) for r in resources])
    return table[:2], table[2]


def allocate(case: Case, design: Ints, rows: Rows, control: Control[Any]) -> Allocation | None:
    """The cheapest shares on these rows, which pass open yards only. None if time ran out or the solver failed."""
    uses, limit = _limits(case, design)
    room = np.divide(limit, uses, out=np.full(uses.shape, np.inf), where=uses > 0).min(axis=2)
    lanes, lane = np.unique(np.append(rows.lane, np.flatnonzero(case.roadless)), return_inverse=True)
    volume, truck, carried = case.lanes.volume, np.nan_to_num(case.truck, posinf=0), case.lanes.volume[rows.lane]
    builder = ProgramBuilder()
    # Scaling goes by each variable's upper bound, so a lane far larger than a yard is given the most that could fit.
    most = np.minimum(np.minimum(room[0, rows.first], room[1, rows.second]) / carried, 1)
    share = builder.variables(carried * rows.cost, upper=np.minimum(2 * most, 2))
    trucked = builder.variables((volume * truck)[lanes], upper=2.0 * ~case.roadless[lanes])
    served, capacity = builder.rows(len(lanes), 1, 1), builder.rows(limit.shape, upper=limit)
    builder.terms(served[lane[: len(share)]], share)
    builder.terms(served, trucked)
    for use, site in zip(uses, (rows.first, rows.second), strict=True):
        builder.terms(capacity[site], share[:, None], use[site] * carried[:, None])
    fixed = fixed_cost(case, design)
    program = builder.build(fixed + float(np.delete(volume * truck, lanes).sum()))
    outcome = solve_scaled(program, control, fixed + least_transport(case, rows))
    if outcome.infeasible:
        return Allocation(np.zeros(len(share)), np.inf, np.zeros(room.shape))
    if outcome.values is None or outcome.row_duals is None:
        return None
    prices = (uses * np.maximum(-outcome.row_duals[capacity], 0)).sum(axis=2)
    return Allocation(outcome.values[share], outcome.objective, np.where(room > 0, prices, _BARRED))


def offer_fitted(case: Case, design: Ints, rows: Rows, share: Floats, control: Control[Plan]) -> float:
    """Offer the plan nearest to shares that keep the limits only nearly, and return its cost, or infinity if none is.

    What overfills a yard goes back to the road, and idle yards are shut. A lane with no road cannot give way.
    """
    volume, sites = case.lanes.volume, len(design)
    used = (share > 0) & (design[rows.first] != CLOSED) & (design[rows.second] != CLOSED)
    rows, share = rows.where(used), share[used]
    flow = share * volume[rows.lane]
    traffic = np.bincount(rows.first, flow, sites) + np.bincount(rows.second, flow, sites)
    used = (share > _NOISE) | (flow > _NOISE * np.minimum(traffic[rows.first], traffic[rows.second]))
    rows, share = rows.where(used), share[used]
    served = np.bincount(rows.lane, share, len(volume))
    if (served[case.roadless] == 0).any():
        return np.inf
    full = case.roadless | (served > 1 - _NOISE)
    share, must = share / np.where(full, served, 1)[rows.lane], case.roadless[rows.lane]
    uses, limit = _limits(case, design)

    def use(flow: Floats) -> Floats:
        return np.einsum("khr,kh->hr", uses, [np.bincount(end, flow, sites) for end in (rows.first, rows.second)])

    bound_use, free_use = use(share * volume[rows.lane] * must), use(share * volume[rows.lane] * ~must)
    if (bound_use > limit * (1 + _OVERFLOW)).any():
        return np.inf
    over = bound_use + free_use > limit * (1 + _OVERFLOW)
    fits = np.divide(np.maximum(limit - bound_use, 0), free_use, out=np.ones(limit.shape), where=over).min(axis=1)
    share = share * np.where(must, 1, np.minimum(fits[rows.first], fits[rows.second]))
    rows, share = rows.where(share > 0), share[share > 0]
    design = np.where(case.forced | np.isin(np.arange(sites), [rows.first, rows.second]), design, CLOSED)
    plan = Plan(design, rows.lane, rows.first, rows.second, share, case.baseline)
    left = 1 - np.bincount(rows.lane, share, len(volume))
    trucked = left > ROUNDING
    # Every term is positive, so a cost of exactly 0 is not lost as the difference of two large sums.
    cost = fixed_cost(case, design) + (share * volume[rows.lane]) @ rows.cost
    cost += (left * volume)[trucked] @ case.truck[trucked]
    control.offer(plan, cost)
    return float(cost)


def offer_all_by_truck(case: Case, control: Control[Plan]) -> None:
    """The plan that builds only what it must, as cheaply as it can, where every lane has a road."""
    offer_fitted(case, np.where(case.forced, 0, CLOSED), empty_routes(0, 0).rows(), np.zeros(0), control)
