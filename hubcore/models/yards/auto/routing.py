"""The best routing through given yards, by column generation."""

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.yards.allocation import allocate, offer_fitted
from hubcore.models.yards.auto.primal_dual import Duals
from hubcore.models.yards.auto.relaxation import Iterate, Relaxation
from hubcore.models.yards.case import CLOSED
from hubcore.models.yards.routes import Routes

_EXACT = 1e-8
_MOST_PASSES = 50


def route_exactly(relaxation: Relaxation, design: Ints, start: Iterate) -> float:
    """Offer the best routing through these yards, and return a bound on its cost: infinite if nothing fits.

    If time runs out or the solver fails, the bound is the best Lagrangian one so far, which holds at any prices.
    """
    case, control = relaxation.case, relaxation.control
    live, sites = design != CLOSED, np.flatnonzero(design != CLOSED)
    routes, tolls = relaxation.between(live), np.zeros((len(relaxation.lanes), len(live)), np.float32)
    if (np.diff(routes.start) == 0)[relaxation.roadless].any():
        return np.inf
    working, keep, prices = start.working, start.share, start.prices
    bound, cost, found, complete = -np.inf, np.inf, None, False
    for _ in range(_MOST_PASSES):
        priced = relaxation.price(routes, live, Duals(tolls, prices), working, keep)
        earned = relaxation.profits(prices, np.zeros(len(live)))[sites, design[sites] + 1].sum()
        if earned > -np.inf:  # A design that a cheaper one contains has no corners, and so gets no such bound.
            bound = max(bound, priced.transport - earned)
        if found and len(priced.share) == len(keep):
            # No route is worth adding, so the program's optimum is the true one.
            return min(cost, max(bound, found.cost))
        if bound >= cost * (1 - _EXACT):
            break
        working = priced.working
        found = allocate(case, design, working.rows(relaxation.lanes), control)
        if found and found.cost == np.inf and not complete:
            # The lanes with no road may only lack the right routes, so give them every one.
            working, complete = _with_every_route(working, routes, relaxation.roadless), True
            found = allocate(case, design, working.rows(relaxation.lanes), control)
        if not found or found.cost == np.inf:
            return np.inf if found else float(bound)
        cost = min(cost, offer_fitted(case, design, working.rows(relaxation.lanes), found.share, control))
        keep, prices = np.ones(len(found.share)), np.concatenate([found.prices, np.zeros_like(found.prices)])
    return float(bound)


def _with_every_route(working: Routes, routes: Routes, lanes: np.ndarray) -> Routes:
    parts = working.rows().where(~lanes[working.lanes()]), routes.rows().where(lanes[routes.lanes()])
    lane, first, second, cost = (np.concatenate(columns) for columns in zip(*parts, strict=True))
    order = np.argsort(lane, kind="stable")
    start = np.searchsorted(lane[order], np.arange(len(lanes) + 1))
    return Routes(start, first[order].astype(np.uint16), second[order].astype(np.uint16), cost[order].astype(float))
