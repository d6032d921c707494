"""Covering as the problem that the shared Benders search solves: the least volume left uncovered."""

from typing import NamedTuple

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.covering.case import Case, Plan, availability
from hubcore.models.covering.local_search import SLACK
from hubcore.solving.control import Control
from hubcore.solving.hub_location.problem import HubProblem, Incumbent
from hubcore.solving.hub_pairs import Legs

# The volume covered is the total less a sum, and is trusted to this share of the total.
_ROUNDING = 2e-13


class Options(NamedTuple):
    """The search's hubs: each is a number in `Case.sites`, in order, with a number of servers."""

    site: Ints
    servers: Ints


def largest(case: Case) -> Options:
    """Each site with the most servers that the budget leaves it, if the other hubs have as few as any can."""
    nodes = case.sites.nodes
    others = np.sort(case.fewest[nodes])[: case.settings.hubs - 1].sum()
    most = case.most[nodes] if case.budget is None else np.minimum(case.most[nodes], case.budget - others)
    return Options(np.arange(len(nodes)), np.maximum(most, case.fewest[nodes]))


def by_size(case: Case) -> Options:
    """Each site with each number of servers that it may have."""
    fewest = case.fewest[case.sites.nodes]
    sizes = largest(case).servers - fewest + 1
    site = np.repeat(np.arange(len(sizes)), sizes)
    return Options(site, fewest[site] + np.arange(len(site)) - np.searchsorted(site, site))


def hub_problem(case: Case, options: Options, budget: bool = True) -> HubProblem:
    """Without `budget`, the limit on servers is left out."""
    nodes, count = case.sites.nodes[options.site], case.settings.hubs
    legs, forced, limits = case.legs(nodes), case.sites.forced[options.site], None
    if budget and case.budget_binds:
        # Two sizes of one site never open together, so no route may join them.
        twins = (nodes[:, None] == nodes) & ~np.eye(len(nodes), dtype=bool)
        legs = Legs(legs.collect, np.where(twins, np.inf, legs.between), legs.deliver)
        # A forced site opens in one size or another. With an exact count, that says: one fewer of all the rest.
        at_site = options.site == np.arange(len(case.sites))[:, None]
        rows = np.vstack([at_site, options.servers, ~forced]).astype(float)
        limits = rows, np.array([*np.ones(len(at_site)), case.budget, count - case.sites.forced.sum()], float)
        forced = np.zeros(len(nodes), bool)
    free = availability(case.load[nodes], options.servers)
    return HubProblem(case.demand, legs, np.zeros(len(nodes)), forced, count, free, limits)


class Scorer(Incumbent[Plan]):
    """Passes the search's plans to the control, and its bounds too unless it searches only some of the sites."""

    def __init__(self, case: Case, options: Options, control: Control[Plan], proves: bool = True) -> None:
        super().__init__(control, self._plan, float(case.demand.volume.sum()), proves)
        self.nodes, self.servers = case.sites.nodes[options.site], options.servers

    def _plan(self, hubs: Ints) -> Plan:
        return Plan(tuple(self.nodes[hubs].tolist()), tuple(self.servers[hubs].tolist()))

    @property
    def start(self) -> Ints:
        """The options of the control's plan: at each of its hubs, the first with as many servers."""
        plan = self.control.plan or Plan((), ())
        fits = [(self.nodes == hub) & (self.servers >= servers) for hub, servers in zip(*plan, strict=True)]
        return np.sort(np.argmax(fits, axis=1))

    @property
    def cutoff(self) -> float:
        return self.cost - max(SLACK * self.control.objective, _ROUNDING * self.revenue)


class Relaxation(Scorer):
    """For a search in which every hub has its most servers. Its bounds hold, but its plans may break the budget.

    `best` has the sites of the best of them.
    """

    def __init__(self, case: Case, options: Options, control: Control[Plan]) -> None:
        super().__init__(case, options, control)
        self.best: Ints = np.zeros(0, np.int64)
        self._least = np.inf

    def offer(self, hubs: Ints, cost: float) -> bool:
        if cost < self._least:
            self.best, self._least = hubs, cost
        return False
