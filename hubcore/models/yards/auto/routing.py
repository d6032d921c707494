"""The best routing through given yards."""

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.models.yards.auto.primal_dual import KINDS
from hubcore.models.yards.auto.relaxation import Iterate, Relaxation
from hubcore.models.yards.case import CLOSED
from hubcore.models.yards.fitting import fitted_plan
from hubcore.models.yards.routes import Routes
from hubcore.solving.highs import solve_program
from hubcore.solving.program import ProgramBuilder

_EXACT = 1e-7
_MOST_PASSES = 50


def offer_shares(relaxation: Relaxation, design: Ints, working: Routes, share: Floats) -> float:
    plan, cost = fitted_plan(relaxation.case, design, relaxation.lanes[working.lanes()], working, share)
    relaxation.control.offer(plan, cost)
    return cost


def route_exactly(relaxation: Relaxation, design: Ints, start: Iterate) -> float:
    """Offer the best routing through these yards, found by column generation, and return a bound on its cost."""
    live, sites = design != CLOSED, np.flatnonzero(design != CLOSED)
    routes, tolls = relaxation.between(live), np.zeros((len(relaxation.lanes), len(live)), np.float32)
    working, keep, prices, bound, cost = start.working, start.share, start.prices, -np.inf, np.inf
    for _ in range(_MOST_PASSES):
        transport, working, _, _ = relaxation.price(routes, live, tolls, prices, working, keep)
        bound = max(bound, transport - relaxation.profits(prices, np.zeros(len(live)))[sites, design[sites] + 1].sum())
        if cost - bound <= _EXACT * abs(bound) or not (solved := _solve(relaxation, design, working)):
            break
        share, prices = solved
        cost, keep = offer_shares(relaxation, design, working, share), np.ones(len(share))
    return float(bound)


def _solve(relaxation: Relaxation, design: Ints, working: Routes) -> tuple[Floats, Floats] | None:
    """The best shares on these routes, and each site's prices of an export and an import."""
    lane, builder, unit = working.lanes(), ProgramBuilder(), relaxation.volume.mean()
    volume = relaxation.volume / unit
    flow = builder.variables(-working.saving / relaxation.scale)
    builder.terms(builder.rows(len(volume), upper=volume)[lane], flow)
    handled, balance = builder.variables(np.zeros((2, len(design)))), builder.rows((2, len(design)), upper=0)
    builder.terms(balance, handled, -1)
    builder.terms([balance[0, working.first], balance[1, working.second]], flow)
    for site in np.flatnonzero(design != CLOSED):
        for resource in relaxation.case.designs[site][design[site]].resources:
            if size := resource.use(1, 1):
                uses = resource.export_use / size, resource.import_use / size
                builder.terms(builder.rows(1, upper=resource.limit / size / unit), handled[:, site], uses)
    outcome = solve_program(builder.build(), relaxation.control)
    if outcome.values is None or outcome.row_duals is None:
        return None
    prices = np.zeros((KINDS, len(design)))
    prices[:2] = np.maximum(-outcome.row_duals[balance], 0) * relaxation.scale
    return outcome.values[flow] / volume[lane], prices
