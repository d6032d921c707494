"""A hub that costs nothing, or less than a proof's tolerance, can be in a best plan and carry nothing."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from hubcore.models.markets.case import Case, Plan
from hubcore.models.markets.evaluate import ROUTED, serve
from hubcore.solving.control import Control, Stopped

Run = Callable[[Case, Control[Plan]], None]


def closing_idle_hubs(method: Run) -> Run:
    """The method, after which the best plan's idle hubs close unless they are forced or a count demands them."""

    def run(case: Case, control: Control[Plan]) -> None:
        with suppress(Stopped):
            method(case, control)
        if (plan := control.plan) is None or case.settings.hubs is not None:
            return
        service = serve(case, plan)
        routed = service.decision == ROUTED
        needed = np.r_[service.first[routed], service.second[routed], case.sites.nodes[case.sites.forced]]
        if len(idle := np.setdiff1d(np.array(plan.hubs, np.int64), needed)):
            allocation = np.where(np.isin(plan.allocation, idle), -1, plan.allocation)
            smaller = Plan(tuple(np.setdiff1d(plan.hubs, idle).tolist()), tuple(allocation.tolist()))
            control.offer(smaller, control.objective + case.fixed_cost[idle].sum())

    return run
