"""The exact method: local search for a plan, then branch and bound on a Lagrangian bound."""

from dataclasses import fields, replace

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.common.sites import Candidates
from hubcore.models.markets.auto.branch_and_bound import Tree
from hubcore.models.markets.auto.feasibility import fewest_hubs
from hubcore.models.markets.auto.local_search import descend, first_plans
from hubcore.models.markets.auto.route_table import build_table, check_size
from hubcore.models.markets.case import Case, Plan
from hubcore.network.demand import Lanes
from hubcore.solving.control import Control

_SKETCH_DRAWS = 1000


def solve_auto(case: Case, control: Control[Plan]) -> None:
    if np.isfinite(case.fallback).all() and not case.sites.forced.any() and not case.settings.hubs:
        control.offer((), float(case.lanes.volume @ (case.price - case.fallback)))
    sketch = _sketch(case, control) if len(case.lanes) > 5 * _SKETCH_DRAWS else ()
    table = build_table(case, control)
    control.prove(table.revenue - table.least_cost)
    cost = descend(table, control, np.isin(table.nodes, sketch)) if sketch else first_plans(table, control)
    if cost >= table.penalty:
        descend(table, control, fewest_hubs(table, control))
    Tree(table, control).search()


def _sketch(case: Case, control: Control[Plan]) -> Plan:
    """Offer the hubs that suit a sample of the lanes, long before all routes of a large network are listed."""
    check_size(case, control)
    side: Control[Plan] = control.side()
    first_plans(build_table(_sample(case), side), side)
    if side.plan:
        opened = np.ones(len(side.plan), bool)
        table = build_table(replace(case, sites=Candidates(np.array(side.plan), opened)), control)
        table.offer(control, opened, table.cost(opened))
    return side.plan or ()


def _sample(case: Case) -> Case:
    """Lanes drawn at even steps along the total volume, each standing for one step."""
    total = case.lanes.volume.cumsum()
    step = total[-1] / _SKETCH_DRAWS
    drawn: Ints = np.searchsorted(total, step * (np.arange(_SKETCH_DRAWS) + 0.5))
    kept, draws = np.unique(drawn, return_counts=True)
    lanes = replace(Lanes(*(getattr(case.lanes, part.name)[kept] for part in fields(Lanes))), volume=step * draws)
    return replace(case, lanes=lanes, price=case.price[kept], outsource=case.outsource[kept], truck=case.truck[kept])
