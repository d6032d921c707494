"""Market selection as hub location, which is the form that every method searches.

Declining a lane forgoes its price, and so is one more outside option. Profit is then all revenue less the least cost.
"""

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.markets.case import Case, Plan
from hubcore.solving.control import Control
from hubcore.solving.hub_location.problem import HubProblem, Incumbent


def hub_problem(case: Case, nodes: Ints, control: Control[Plan] | None = None) -> HubProblem:
    """With the candidates at these nodes, which must include the forced ones. A `control` can stop it."""
    forced = np.isin(nodes, case.sites.nodes[case.sites.forced])
    return HubProblem(case.demand, case.legs(nodes, control), case.fixed_cost[nodes], forced, case.settings.hubs)


def incumbent(case: Case, nodes: Ints, control: Control[Plan], proves: bool = True) -> Incumbent[Plan]:
    return Incumbent(control, lambda hubs: plan_of(nodes, hubs), case.revenue, proves)


def plan_of(nodes: Ints, hubs: Ints, allocation: Ints | None = None) -> Plan:
    """From hubs that are numbered as `nodes` are. In an allocation, the number after the last means no hub."""
    return Plan(tuple(nodes[hubs].tolist()), () if allocation is None else tuple(np.r_[nodes, -1][allocation].tolist()))
