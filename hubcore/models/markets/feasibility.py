"""Whether the lanes that must be served, and need hubs for that, can be within the other rules."""

from dataclasses import replace
from typing import Any

import numpy as np

from hubcore.arrays import Ints
from hubcore.errors import Infeasible
from hubcore.solving.control import Control
from hubcore.solving.hub_location import benders
from hubcore.solving.hub_location.local_search import rounded
from hubcore.solving.hub_location.problem import HubProblem, Incumbent

# Once too few hubs are proven too few, a number that is enough and within this factor of the least will do as advice.
_GOOD_ADVICE = 1.2


def enough_hubs(problem: HubProblem, control: Control[Any]) -> Ints:
    """As many hubs as the count, which give every lane a way to go. Raises `Infeasible` with a count that does.

    It is the same problem with free routes and hubs that cost 1, so the same search solves it.
    """
    allowed = len(problem) if problem.count is None else problem.count
    needy = problem.with_lanes(np.isinf(problem.demand.outside), problem.demand.outside).demand
    demand = needy._replace(volume=np.ones(len(needy.volume)), longest=np.full(len(needy.volume), np.inf))
    counting = replace(problem, demand=demand, fixed_cost=np.ones(len(problem)), count=None)

    class Counting(Incumbent[Ints]):
        @property
        def cutoff(self) -> float:
            least = -self.control.bound
            settled = self.cost <= allowed or allowed + 1e-6 < least >= self.cost / _GOOD_ADVICE
            return -np.inf if settled else self.cost - 1 + 1e-6

    side: Control[Ints] = control.side(maximize=True)
    with side.watching():
        benders.solve(counting, Counting(side, lambda hubs: hubs, 0.0), start=np.arange(len(problem)))
    hubs = np.arange(len(problem)) if side.plan is None else side.plan
    if len(hubs) > allowed:
        raise Infeasible(
            f"Every lane must be served, and that cannot be done with {allowed} as the number of hubs. "
            f"Raise it to {len(hubs)}, raise the drayage limit, or let lanes be declined."
        )
    return rounded(problem, np.isin(np.arange(len(problem)), hubs).astype(float))


def no_allocation() -> Infeasible:
    return Infeasible(
        "Every lane must be served, and that cannot be done with one hub for each place. "
        "Set allocation to multiple, allow more hubs or longer drayage, or let lanes be declined."
    )
