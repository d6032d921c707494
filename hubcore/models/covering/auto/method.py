"""The exact method: Benders cuts on the hubs, and a search of its own where servers must be shared out."""

from dataclasses import replace

import numpy as np

from hubcore.arrays import Ints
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
    if case.budget_binds:
        _share_servers(case, control)
        return
    # With a good plan in hand, the first cuts rule out most candidates. The busiest sites give one at little cost.
    if len(case.sites) > 3 * SHORTLIST:
        few = case.among(_shortlist(case))
        benders.shortlist(hub_problem(few, largest(few)), Scorer(few, largest(few), control, proves=False))
    scorer = Scorer(case, largest(case), control)
    benders.solve(hub_problem(case, largest(case)), scorer, scorer.start)


def _share_servers(case: Case, control: Control[Plan]) -> None:
    """Rule out sites, and then numbers of servers, by ever closer bounds. Search what is left."""
    few = case.among(np.sort(_lightest(case)))
    least = Options(np.arange(len(few.sites)), case.fewest[few.sites.nodes])
    Scorer(few, least, control).offer(least.site, hub_problem(few, least, budget=False).cost(least.site))
    _search_locally(case.among(_shortlist(case)), control)
    if len(by_size(case).site) > MOST_OPTIONS:
        relaxation = Relaxation(case, largest(case), control)
        useful = benders.shortlist(hub_problem(case, largest(case), budget=False), relaxation, relaxation.start)
        _search_locally(case.among(np.union1d(_shortlist(case), relaxation.best)), control)
        case = case.among(np.union1d(np.flatnonzero(useful), _chosen(case, control)))
    if len((options := by_size(case)).site) <= MOST_OPTIONS and not control.within(2 * SLACK):
        scorer = Scorer(case, options, control)
        useful = benders.shortlist(hub_problem(case, options), scorer, scorer.start)
        useful[scorer.start] = True
        case = _within(case, Options(options.site[useful], options.servers[useful]))
    if not control.within(2 * SLACK) and (reach := _search_locally(case, control)):
        Tree(reach, control).search()


def _search_locally(case: Case, control: Control[Plan]) -> Reach | None:
    if bytes_needed(case) > MAX_BYTES:
        return None
    reach = build_reach(case, control)
    hubs = greedy_hubs(reach, control)
    improve(reach, control, hubs, even_servers(reach, hubs))
    return reach


def _shortlist(case: Case) -> Ints:
    return np.union1d(np.argsort(-case.flow[case.sites.nodes])[:SHORTLIST], _lightest(case))


def _lightest(case: Case) -> Ints:
    """The forced sites, and the busiest of those that need fewest servers: a plan, if any is."""
    nodes = case.sites.nodes
    needs = case.fewest[nodes] * case.budget_binds
    return np.lexsort((-case.flow[nodes], needs, ~case.sites.forced))[: case.settings.hubs]


def _chosen(case: Case, control: Control[Plan]) -> Ints:
    return np.searchsorted(case.sites.nodes, control.plan.hubs if control.plan else ())


def _within(case: Case, options: Options) -> Case:
    """The case with only these sites, each with the range of servers that its options span."""
    nodes, fewest, most = case.sites.nodes[options.site], case.most.copy(), case.fewest.copy()
    np.minimum.at(fewest, nodes, options.servers)
    np.maximum.at(most, nodes, options.servers)
    return replace(case.among(np.unique(options.site)), fewest=fewest, most=most)
