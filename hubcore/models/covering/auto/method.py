"""The exact method: Benders cuts on the hubs, and a search of its own where servers must be shared out."""

from dataclasses import replace

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.covering.auto import large_networks
from hubcore.models.covering.auto.branch_and_bound import Tree
from hubcore.models.covering.auto.hub_problems import Options, Relaxation, Scorer, by_size, hub_problem, largest
from hubcore.models.covering.case import Case, Plan
from hubcore.models.covering.local_search import SLACK, even_servers, greedy_hubs, improve
from hubcore.models.covering.reach import MAX_BYTES, Reach, build_reach, bytes_needed
from hubcore.solving.control import Control
from hubcore.solving.hub_location import benders

SHORTLIST = 40
# The most sites, counted once for each number of servers, that are worth giving to the Benders search.
MOST_OPTIONS = 1000


def solve_auto(case: Case, control: Control[Plan]) -> None:
    control.check()
    control.prove(float(case.demand.volume.sum()))
    _offer_lightest(case, control)
    # With a good plan in hand, the first cuts rule out most candidates. The busiest sites give one at little cost.
    if case.budget_binds or len(case.sites) > 3 * SHORTLIST:
        _search_among(case, np.argsort(-case.flow[case.sites.nodes])[:SHORTLIST], control)
    if not large_networks.fits(case):
        large_networks.bound_and_search(case, control, lambda sites: _search_among(case, sites, control))
    elif case.budget_binds:
        _share_servers(case, control)
    else:
        scorer = Scorer(case, largest(case), control)
        benders.solve(hub_problem(case, largest(case)), scorer, scorer.start)


def _offer_lightest(case: Case, control: Control[Plan]) -> None:
    """The forced sites, and the busiest of those that need fewest servers. That is a plan, if any is."""
    nodes, binds = case.sites.nodes, case.budget_binds
    order = np.lexsort((-case.flow[nodes], case.fewest[nodes] * binds, ~case.sites.forced))
    few = case.among(np.sort(order[: case.settings.hubs]))
    options = Options(np.arange(len(few.sites)), (case.fewest if binds else case.most)[few.sites.nodes])
    Scorer(few, options, control).offer(options.site, hub_problem(few, options, budget=False).cost(options.site))


def _search_among(case: Case, sites: Ints, control: Control[Plan]) -> None:
    """Look for a better plan among these numbers of sites and the best plan's. It proves nothing."""
    few = _with_best(case, sites, control)
    if few.budget_binds:
        _search_locally(few, control)
    else:
        scorer = Scorer(few, largest(few), control, proves=False)
        benders.shortlist(hub_problem(few, largest(few)), scorer, scorer.start)


def _share_servers(case: Case, control: Control[Plan]) -> None:
    """Rule out sites, and then numbers of servers, by ever closer bounds. Search what is left."""
    if len(by_size(case).site) > MOST_OPTIONS:
        relaxation = Relaxation(case, largest(case), control)
        useful = benders.shortlist(hub_problem(case, largest(case), budget=False), relaxation, relaxation.start).hubs
        _search_among(case, relaxation.best, control)
        case = _with_best(case, useful, control)
    if len((options := by_size(case)).site) <= MOST_OPTIONS and not control.within(2 * SLACK):
        scorer = Scorer(case, options, control)
        useful = np.union1d(benders.shortlist(hub_problem(case, options), scorer, scorer.start).hubs, scorer.start)
        case = _within(case, Options(options.site[useful], options.servers[useful]))
    if not control.within(2 * SLACK) and (reach := _search_locally(case, control)):
        Tree(reach, control).search()


def _search_locally(case: Case, control: Control[Plan]) -> Reach | None:
    """Gives the bit sets that it searched, or None if they do not fit in memory."""
    if bytes_needed(case) > MAX_BYTES:
        return None
    reach = build_reach(case, control)
    hubs = greedy_hubs(reach, control)
    improve(reach, control, hubs, even_servers(reach, hubs))
    return reach


def _with_best(case: Case, sites: Ints, control: Control[Plan]) -> Case:
    """The case with only these numbers of sites and the best plan's, which include the forced ones."""
    best = np.searchsorted(case.sites.nodes, control.plan.hubs if control.plan else ())
    return case.among(np.union1d(sites, best))


def _within(case: Case, options: Options) -> Case:
    """The case with only these sites, each with the range of servers that its options span."""
    nodes, fewest, most = case.sites.nodes[options.site], case.most.copy(), case.fewest.copy()
    np.minimum.at(fewest, nodes, options.servers)
    np.maximum.at(most, nodes, options.servers)
    return replace(case.among(np.unique(options.site)), fewest=fewest, most=most)
