"""What every method does before and after its search: price today's network, and mark a proof."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hubcore.errors import Infeasible
from hubcore.models.yards.allocation import offer_all_by_truck
from hubcore.models.yards.auto import method as auto
from hubcore.models.yards.case import Case, Plan
from hubcore.solving.control import Control, Stopped

_BASELINE_SHARE = 0.4

Run = Callable[[Case, Control[Plan]], None]


def from_today(search: Run) -> Run:
    """The method that runs this search, starting from the best use of the yards that stand today."""

    def run(case: Case, control: Control[Plan]) -> None:
        today, side = case.as_today(), control.side(_BASELINE_SHARE * control.remaining)
        today = replace(today, settings=case.settings.model_copy(update={"target_gap": 0.0}))
        offer_all_by_truck(today, side)
        if len(today.sites) > 1:
            with side.watching(), suppress(Stopped, Infeasible):
                auto.run(today, side)
        case = replace(case, baseline=side.plan)
        if side.plan:
            control.baseline = side.objective if case.network.practical else None
            _offer_today(case, side.plan, side.objective, control)
        offer_all_by_truck(case, control)
        control.prove(sum(site.designs[0].fixed_cost for site in case.sites if site.forced))
        search(case, control)
        if control.plan and control.proven:
            control.offer(replace(control.plan, proven=True), control.objective)

    return run


def _offer_today(case: Case, plan: Plan, cost: float, control: Control[Plan]) -> None:
    """Building nothing is a plan, unless the planner has forced something to be built."""
    if all(site.designs[0] == site.today for site in case.sites if site.forced):
        control.offer(replace(case.widened(plan, np.flatnonzero(case.forced)), baseline=plan), cost)
