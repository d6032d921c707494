"""For a case too large to search whole: the sites worth searching, and a bound that holds for all the others too."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from hubcore.arrays import Floats, Ints, within
from hubcore.models.competition.case import Case
from hubcore.models.competition.settings import OWN
from hubcore.solving.control import Control

MAX_ENTRIES = 12_000_000
MAX_SITE_PAIRS = 10_000_000
SHORTLIST = 300
_BLOCK, _MOST_NODES_IN_REACH = 250, 2_000_000


class Catchments:
    """`starts` and `ends` are site by node: whether a load from or to that node can use the site."""

    def __init__(self, case: Case) -> None:
        near = within(case.network.road, case.settings.max_drayage)
        self.case, self.starts, self.ends = case, near.T[case.sites], near[case.sites]
        self.volume = self._total(case.demand.volume)
        self.lanes = np.minimum(self._total(np.ones((len(case.demand.origin), 1)))[:, 0], len(case.demand.origin))

    def _total(self, by_lane: Floats) -> Floats:
        """Site by column: the sum over the lanes that start in reach, and over those that end in reach."""
        demand, total = self.case.demand, np.zeros((len(self.starts), by_lane.shape[1]))
        for near, nodes in ((self.starts, demand.origin), (self.ends, demand.destination)):
            ones = (np.ones(len(nodes)), (nodes, np.arange(len(nodes))))
            by_node = csr_array(ones, shape=(near.shape[1], len(nodes))) @ by_lane
            # In blocks, since the product makes a copy in floats.
            for start in range(0, len(near), _BLOCK):
                total[start : start + _BLOCK] += near[start : start + _BLOCK] @ by_node
        return total

    @property
    def busiest_first(self) -> Ints:
        return np.argsort(-self.volume @ self.case.demand.probability, kind="stable")

    def shortlist(self, start: Sequence[int]) -> Ints:
        """Every site, if memory allows. Otherwise those of `start`, and busy ones from all over the network."""
        case, everything = self.case, np.arange(len(self.case.sites))
        searches = 1 + len(case.demand.names) * case.regret
        if self.lanes.sum() <= MAX_ENTRIES and len(everything) ** 2 * max(searches / 5, 1) <= MAX_SITE_PAIRS:
            return everything
        # The busiest sites stand side by side, so each one taken sends its neighbours further back in the queue.
        promise = np.where(case.allowed, self.volume @ case.demand.probability, -1.0)
        kept, entries = np.isin(everything, start), 0.0
        for _ in range(min(SHORTLIST, len(everything) - len(start))):
            site = np.where(kept, -np.inf, promise).argmax()
            if (entries := entries + self.lanes[site]) > MAX_ENTRIES / 4:
                break
            kept[site] = True
            promise[self.starts[site, case.sites]] *= 0.9
        return np.flatnonzero(kept)

    def allow_for_partners(self, control: Control[Any]) -> None:
        """Cut each site's volume to that whose other end has a terminal to run trains with. This takes seconds.

        That is one of today's, or one of the other new sites: at best those that share the most volume with it.
        """
        # Where every site reaches much of the network, this would be slow and would cut little.
        if self.starts.sum() > _MOST_NODES_IN_REACH:
            return
        case, demand, size = self.case, self.case.demand, self.starts.shape[1]
        flows = csr_array((demand.volume.max(axis=1), (demand.origin, demand.destination)), shape=(size, size))
        partners = case.today.nodes[case.stays & (case.settings.interline | (case.today.owners == OWN))]
        road, limit = case.network.road, case.settings.max_drayage
        # The last row stands for all of today's partners.
        starts = csr_array(np.vstack([self.starts, within(road[:, partners], limit).any(axis=1)]))
        ends = csr_array(np.vstack([self.ends, within(road[partners], limit).any(axis=0)]))
        starts, ends = starts.astype(float), ends.astype(float)
        for first in range(0, len(self.starts), _BLOCK):
            control.check()
            block = slice(first, first + _BLOCK)
            shared = ends @ (flows.T @ self.starts[block].T) + starts @ (flows @ self.ends[block].T)
            most = shared[-1] - np.sort(-shared[:-1].T)[:, : case.count - 1].sum(axis=1)
            self.volume[block] = np.minimum(self.volume[block], most[:, None])

    def most_profit(self) -> Floats:
        """By scenario: no site handles more than the volume in its reach, and no load pays more than two sites."""
        case, allowed = self.case, self.case.allowed | self.case.regret
        margin, fixed_cost = np.maximum(case.handling_fee - case.handling_cost, 0)[allowed], case.fixed_cost[allowed]
        alone = margin[:, None] * self.volume[allowed] - fixed_cost[:, None]
        all_fees = 2 * margin.max(initial=0) * case.demand.volume.sum(axis=0)
        best_sites = -np.sort(-alone, axis=0)[: case.count].sum(axis=0)
        return np.minimum(best_sites, all_fees - np.sort(fixed_cost)[: case.count].sum())
