"""What every method does around its search: price today's network, and mark a proof."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hubcore.errors import Infeasible
from hubcore.models.consolidation.auto import method as auto
from hubcore.models.consolidation.case import DIRECT, Case, Plan
from hubcore.solving.control import Control, Stopped

_BASELINE_SHARE = 0.3
_HEAD_START_SECONDS = 0.5

Run = Callable[[Case, Control[Plan]], None]


def from_today(search: Run) -> Run:
    """The method that runs this search, starting from the best use of the hubs that stand today.

    That is a problem of the same kind. If it is not settled at once, it goes on beside the search.
    """

    def run(case: Case, control: Control[Plan]) -> None:
        today, all_direct = case.as_today(), np.full((2, len(case.order)), DIRECT)
        side = case.today = control.side(_BASELINE_SHARE * control.remaining)

        def take_up_today() -> None:
            plan, cost, _ = side.standing()
            control.baseline = cost if plan and case.network.practical else None
            _offer(control, *case.costed_plan(*(case.numbered(plan) if plan else all_direct)))

        def solve_today() -> None:
            if len(today.sites):
                with side.watching(), suppress(Stopped, Infeasible):
                    auto.run(today, side)
                take_up_today()

        _offer(side, *today.costed_plan(*all_direct))
        take_up_today()
        control.prove(float(case.costs.fixed @ case.costs.forced))
        with ThreadPoolExecutor(1) as beside:
            solving = beside.submit(solve_today)
            wait([solving], _HEAD_START_SECONDS)
            take_up_today()
            search(case, control)
            solving.result()
        if control.plan and control.proven:
            control.offer(replace(control.plan, proven=True), control.objective)

    return run


def _offer(control: Control[Plan], plan: Plan, cost: float) -> None:
    if cost < np.inf:
        control.offer(plan, cost)
