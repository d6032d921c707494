"""Branch and bound on how many sites open in each region, with Lagrangian bounds and local search for plans."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from hubcore.arrays import Bools, Ints
from hubcore.models.relay.auto.coarsening import coarse_start
from hubcore.models.relay.auto.lagrangian import Ascent, Start
from hubcore.models.relay.auto.local_search import Improver
from hubcore.models.relay.auto.regions import Regions, most_doubtful_part

_STORED_PRICES = 40_000_000


class Effort(NamedTuple):
    """Rounds of `steps` go on while each closes the share `progress` of the gap. `tries` are for a better plan."""

    steps: int
    progress: float
    tries: int


_AT_ROOT = Effort(40, 0.04, 12)
_IN_TREE = Effort(40, 0.08, 1)


class Branch(NamedTuple):
    """The plans that open only `sites`, as `regions` says. No such plan is shorter than `bound`."""

    bound: float
    sites: Ints
    regions: Regions
    start: Start | None

    def only(self, kept: Bools) -> "Branch":
        return Branch(self.bound, self.sites[kept], self.regions.only(kept), self.start and self.start.only(kept))


def search(improver: Improver) -> bool:
    """Offer plans and bounds until the proof or the deadline. Returns whether it proved that there is no plan."""
    _Tree(improver).run()
    return improver.control.bound >= improver.ceiling


class _Tree:
    """Every plan under the cutoff is in a waiting branch, in the one being explored, or is at least `_unsettled`."""

    def __init__(self, improver: Improver) -> None:
        self.improver, self.legs, self.control = improver, improver.legs, improver.control
        self._queue: list[tuple[float, int, Branch]] = []
        self._order = itertools.count()
        self._unsettled, self._stored = np.inf, 0

    def run(self) -> None:
        self._prove(bound := self.legs.least_loaded_distance)
        self.improver.descend()
        self.control.check()
        regions = Regions.of(self.legs)
        sites = np.flatnonzero(regions.quota[regions.of_site] > 0)
        regions = regions.only(regions.quota[regions.of_site] > 0)
        likely = regions.best(self.improver.best_sites[sites].astype(float))
        start = coarse_start(self.legs.only(sites), regions, likely, self.improver.cutoff, self.control.halt)
        self._explore(Branch(bound, sites, regions, start), _AT_ROOT)
        while self._queue and self._queue[0][0] < self.improver.cutoff and not self.control.expired:
            branch = heapq.heappop(self._queue)[2]
            self._stored -= branch.start.prices.size if branch.start else 0
            self._explore(branch, _IN_TREE)
        self._prove(np.inf)

    def _prove(self, current: float) -> None:
        waiting = self._queue[0][0] if self._queue else np.inf
        self.control.prove(min(current, waiting, self._unsettled, self.improver.cutoff))

    def _explore(self, branch: Branch, effort: Effort) -> None:
        improver, legs = self.improver, self.legs.only(branch.sites)
        ascent, bound = (
            Ascent(legs, branch.regions, branch.start, self.control.halt).run(1, improver.cutoff),
            branch.bound,
        )
        progress = np.inf
        self._prove(bound := max(bound, ascent.bound))
        while bound < improver.cutoff and progress > effort.progress * (improver.cutoff - bound):
            before = ascent.bound
            bound = max(bound, ascent.run(effort.steps, improver.cutoff).bound)
            bound = max(bound, ascent.trimmed(improver.cutoff).bound)
            progress = ascent.bound - before if ascent.bound > before else 0.0
            self._prove(bound)
        if bound >= improver.cutoff:
            return
        if self.control.expired:
            self._unsettled = min(self._unsettled, bound)
            return
        rounded = np.isin(np.arange(len(self.legs.nodes)), branch.sites[branch.regions.best(ascent.duals.opened)])
        if branch.regions.decided.all():
            self._unsettled = min(self._unsettled, max(bound, improver.settle(rounded, ascent)))
            return
        improver.descend(rounded)
        improver.look_around(effort.tries)
        self._split(branch._replace(bound=bound), ascent)

    def _split(self, branch: Branch, ascent: Ascent) -> None:
        """The parent's prices are valid in each child, and give it a bound at once: only the earnings change."""
        earnings, duals, cutoff = ascent.earnings, ascent.duals, self.improver.cutoff
        routing_cost = ascent.bound + earnings[branch.regions.best(earnings)].sum()
        # Once memory runs short, branches wait without a start.
        start = Start(duals.prices, duals.usage, duals.opened) if self._stored < _STORED_PRICES else None
        branch = branch._replace(start=start)
        for regions in branch.regions.split(most_doubtful_part(ascent.legs, branch.regions, duals.opened, duals.usage)):
            bound = routing_cost - earnings[regions.best(earnings)].sum()
            if max(bound, branch.bound) < cutoff:
                # A site whose opening would lift the bound to the cutoff is in no better plan.
                useful = bound + regions.cost_of_opening(earnings) < cutoff
                child = branch._replace(bound=max(bound, branch.bound), regions=regions).only(useful)
                self._stored += child.start.prices.size if child.start else 0
                heapq.heappush(self._queue, (child.bound, next(self._order), child))
