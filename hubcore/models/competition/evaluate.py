"""Check a plan, and work out its profit and regret from a plain list of every service."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from hubcore.arrays import Bools, Floats
from hubcore.errors import require
from hubcore.models.competition.case import Case, Plan
from hubcore.models.competition.services import Services, Terminals, list_services, ratio
from hubcore.models.competition.settings import OWN, at_least


@dataclass(frozen=True)
class Evaluation:
    """`terminals` are today's and then the plan's, and `services` are all that they could offer if none closed.

    `throughput` is new terminal by scenario. The other arrays are by scenario; `best_profit` is empty without regret.
    `magnitude` is the size of the sums behind the objective.
    """

    objective: float
    magnitude: float
    terminals: Terminals
    services: Services
    throughput: Floats
    profit: Floats
    best_profit: Floats


def evaluate(case: Case, plan: Plan) -> Evaluation:
    _check_sites(case, plan.sites)
    require(case.allowed[list(plan.sites)].all(), "a forbidden site is open")
    require(set(np.flatnonzero(case.forced)) <= set(plan.sites), "a forced site is closed")
    terminals = case.today.with_new(case.sites[list(plan.sites)])
    services = list_services(case.network, case.settings, case.demand, terminals)
    today, new = len(case.today), np.ones(case.count, bool)
    standing = services.among(np.r_[case.stays, ~new])
    rest = standing.truck + case.rail_pull * standing.by_lane(standing.pull)
    throughput = _throughput(case, services.among(np.r_[case.stays, new]), today, rest)
    profit = _profit(case, plan.sites, throughput, throughput.max(axis=1, keepdims=True))
    at = list(plan.sites)
    magnitude = float((case.handling_fee + case.handling_cost)[at] @ throughput.max(axis=1) + case.fixed_cost[at].sum())
    if not case.regret:
        return Evaluation(float(profit[0]), magnitude, terminals, services, throughput, profit, np.zeros(0))

    require(len(plan.hindsight) == len(plan.doubt) == len(profit), "a scenario has no best plan")
    alone = {sites: _profit_alone(case, sites, rest) for sites in set(plan.hindsight)}
    best = np.array([alone[sites][scenario] for scenario, sites in enumerate(plan.hindsight)])
    ceiling = best + plan.doubt
    known = np.max([_profit(case, plan.sites, throughput, throughput), *alone.values()], axis=0)
    magnitude += float(abs(ceiling).max())
    require((known - ceiling <= 1e-9 * magnitude).all(), "a scenario's best plan is beaten")
    regret = np.maximum(ceiling - profit, 0)
    objective = regret.max() if case.settings.criterion == "minimax_regret" else case.demand.probability @ regret
    return Evaluation(float(objective), magnitude, terminals, services, throughput, profit, best)


def _check_sites(case: Case, sites: tuple[int, ...]) -> None:
    require(len(set(sites)) == len(sites) == case.count, f"{len(set(sites))} terminals open, not {case.count}")
    nodes, own = case.sites[list(sites)], case.today.nodes[case.stays & (case.today.owners == OWN)]
    require(not np.isin(nodes, own).any(), "a new terminal stands on an own one")
    spacing = case.network.road[np.ix_(nodes, own)]
    require(at_least(spacing, case.settings.min_spacing).all(), "a new terminal is too near an own one")
    apart = at_least(case.network.road[np.ix_(nodes, nodes)], case.settings.min_spacing) | (nodes[:, None] == nodes)
    require(not case.settings.space_new or apart.all(), "two new terminals are too near each other")


def _throughput(case: Case, services: Services, first_new: int, rest: Floats) -> Floats:
    """`rest` is each lane's pull without the new terminals, which are numbered from `first_new`."""
    new: Bools = np.maximum(services.first, services.last) >= first_new
    lane, pull = services.lane[new], case.rail_pull * services.pull[new]
    share = ratio(pull, (rest + np.bincount(lane, pull, len(rest)))[lane])
    ends = np.concatenate([services.first[new], services.last[new]])
    handled = coo_array((np.tile(share, 2), (ends, np.tile(lane, 2))), shape=(first_new + case.count, len(rest)))
    return handled.tocsr()[first_new:] @ case.demand.volume


def _profit(case: Case, sites: tuple[int, ...], throughput: Floats, capacity: Floats) -> Floats:
    at = list(sites)
    return case.handling_fee[at] @ throughput - case.handling_cost[at] @ capacity - case.fixed_cost[at].sum()


def _profit_alone(case: Case, sites: tuple[int, ...], rest: Floats) -> Floats:
    """These sites' profit in each scenario, if built for that scenario alone."""
    _check_sites(case, sites)
    partners = case.stays & (case.settings.interline | (case.today.owners == OWN))
    terminals = case.today.among(partners).with_new(case.sites[list(sites)])
    services = list_services(case.network, case.settings, case.demand, terminals, int(partners.sum()))
    throughput = _throughput(case, services, int(partners.sum()), rest)
    return _profit(case, sites, throughput, throughput)
