"""From a solver's shares, which keep the limits only nearly, to a plan that keeps them all."""

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.models.yards.case import CLOSED, Case, Plan
from hubcore.models.yards.routes import Routes, empty_routes

_NEGLIGIBLE = 1e-9


def fitted_plan(case: Case, design: Ints, lane: Ints, routes: Routes, share: Floats) -> tuple[Plan, float]:
    """The plan and its cost, once what overfills a lane or a yard is sent back to the road and idle yards are shut."""
    used = (share > _NEGLIGIBLE) & (design[routes.first] != CLOSED) & (design[routes.second] != CLOSED)
    lane, share, saving = lane[used], share[used], routes.saving[used]
    first, second = routes.first[used].astype(np.int64), routes.second[used].astype(np.int64)
    share = share / np.maximum(np.bincount(lane, share, len(case.lanes)), 1)[lane]
    exports, imports = (np.bincount(end, share * case.lanes.volume[lane], len(design)) for end in (first, second))
    design = np.where(case.forced | (exports + imports > 0), design, CLOSED)
    fits, fixed_cost = np.ones(len(design)), 0.0
    for site in np.flatnonzero(design != CLOSED):
        built = case.designs[site][design[site]]
        fits[site] = min(1, *(resource.headroom(exports[site], imports[site]) for resource in built.resources))
        fixed_cost += built.fixed_cost
    share = share * np.minimum(fits[first], fits[second])
    cost = case.truck_cost + fixed_cost - (share * case.lanes.volume[lane]) @ saving
    return Plan(design, *(column[share > 0] for column in (lane, first, second, share))), float(cost)


def all_by_truck(case: Case) -> tuple[Plan, float]:
    """The plan that builds only what it must, as cheaply as it can. Every lane needs a road."""
    return fitted_plan(case, np.where(case.forced, 0, CLOSED), np.zeros(0, np.int64), empty_routes(0, 0), np.zeros(0))
