"""Branch and bound on the sites, with the relaxation for bounds and local search for plans."""

import heapq
import itertools
from dataclasses import dataclass, replace

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.relay.auto.legs import Legs
from hubcore.models.relay.auto.local_search import Improver
from hubcore.models.relay.auto.relaxation import Relaxed, relax

_STORED_PRICES = 100_000_000


@dataclass(frozen=True)
class Effort:
    """A round's steps and tries at a better plan. Rounds go on while each closes the share `progress` of the gap."""

    steps: int
    tries: int
    progress: float


_AT_ROOT = Effort(400, 12, 0.05)
_IN_TREE = Effort(100, 2, 0.15)


@dataclass(frozen=True)
class Branch:
    """The plans that open every `forced` site and only `allowed` ones. `prices` are for the allowed sites."""

    bound: float
    allowed: Bools
    forced: Bools
    prices: Floats | None


def search(improver: Improver) -> bool:
    """Offer plans and bounds until the proof or the deadline. Returns whether it proved that there is no plan."""
    _Tree(improver).run()
    return improver.control.bound >= improver.ceiling


class _Tree:
    def __init__(self, improver: Improver) -> None:
        self.improver, self.legs, self.control = improver, improver.legs, improver.control
        self._queue: list[tuple[float, int, Branch]] = []
        self._order = itertools.count()
        self._unsettled = np.inf

    def run(self) -> None:
        self._prove(bound := self.legs.least_loaded_distance)
        self.improver.descend()
        self.control.check()
        self._explore(Branch(bound, np.ones_like(self.legs.forced), self.legs.forced, None), _AT_ROOT)
        while self._queue and self._queue[0][0] < self.improver.cutoff and not self.control.expired:
            self._explore(heapq.heappop(self._queue)[2], _IN_TREE)
        self._prove(np.inf)

    def _prove(self, current: float) -> None:
        waiting = self._queue[0][0] if self._queue else np.inf
        self.control.prove(min(current, waiting, self._unsettled, self.improver.cutoff))

    def _explore(self, branch: Branch, effort: Effort) -> None:
        """Raise the branch's bound and decide sites while that pays, and then split it."""
        improver, bound, allowed, forced = self.improver, branch.bound, branch.allowed.copy(), branch.forced.copy()
        prices = np.zeros((2, allowed.sum(), self.legs.load_count)) if branch.prices is None else branch.prices
        while True:
            priced = allowed.copy()
            self._apply_counts(allowed, forced)
            legs, sites = self.legs.only(allowed, forced), np.flatnonzero(allowed)
            relaxed = relax(legs, prices[:, allowed[priced]], improver.cutoff, effort.steps, self.control.halt)
            progress, bound = relaxed.bound - bound, max(bound, relaxed.bound)
            self._prove(bound)
            if bound < improver.cutoff:
                improver.descend(self._rounded(legs, sites, relaxed))
                improver.look_around(effort.tries)
            if bound >= improver.cutoff:
                return None
            if self.control.expired or legs.forced.all():
                self._unsettled = min(self._unsettled, max(bound, improver.settle(allowed, relaxed)))
                return None
            must_close, must_open = _decided(legs, relaxed, improver.cutoff)
            allowed[sites[must_close]], forced[sites[must_open]] = False, True
            prices, free = relaxed.prices[:, ~must_close], ~(must_close | must_open | legs.forced)
            if free.any() and progress <= effort.progress * (improver.cutoff - bound):
                site = sites[np.argmax(np.where(free, _doubt(legs, relaxed), -np.inf))]
                return self._split(Branch(bound, allowed, forced, prices.astype(np.float32)), site)

    def _split(self, branch: Branch, site: int) -> None:
        """With the site, and without it. Once memory runs short, branches wait without their prices."""
        chosen, prices, rest = np.arange(len(branch.allowed)) == site, None, None
        if branch.prices is not None and len(self._queue) * branch.prices.size < _STORED_PRICES:
            prices, rest = branch.prices, branch.prices[:, ~chosen[branch.allowed]]
        with_site = replace(branch, forced=branch.forced | chosen, prices=prices)
        for child in (with_site, replace(branch, allowed=branch.allowed & ~chosen, prices=rest)):
            if all(child.forced[kind].sum() <= count <= child.allowed[kind].sum() for kind, count in self.legs.kinds):
                heapq.heappush(self._queue, (child.bound, next(self._order), child))

    def _apply_counts(self, allowed: Bools, forced: Bools) -> None:
        """An open site costs nothing, so as many open as may."""
        for kind, count in self.legs.kinds:
            if forced[kind].sum() == count:
                allowed[kind] = forced[kind]
            elif allowed[kind].sum() == count:
                forced[kind] = allowed[kind]

    def _rounded(self, legs: Legs, sites: Ints, relaxed: Relaxed) -> Bools:
        is_open = np.zeros_like(self.legs.forced)
        for kind, count in legs.kinds:
            is_open[sites[kind][np.argsort(-(relaxed.opened + 2 * legs.forced)[kind], kind="stable")[:count]]] = True
        return is_open


def _decided(legs: Legs, relaxed: Relaxed, cutoff: float) -> tuple[Bools, Bools]:
    """The sites that would lift the bound to the cutoff if they opened, and those that would if they closed."""
    earnings, slack = relaxed.prices.sum(axis=(0, 2)), cutoff - relaxed.bound
    must_close, must_open = np.zeros_like(legs.forced), np.zeros_like(legs.forced)
    for sites, count in legs.kinds:
        free = ~legs.forced[sites]
        if free.any():
            ranked, room = np.sort(earnings[sites][free])[::-1], count - legs.forced[sites].sum()
            must_close[sites] = free & (ranked[room - 1] - earnings[sites] >= slack)
            must_open[sites] = free & (earnings[sites] - ranked[room] >= slack)
    return must_close, must_open


def _doubt(legs: Legs, relaxed: Relaxed) -> Floats:
    """How much deciding each site should move the bound: most if it is half open and busy, and a depot."""
    fraction = np.minimum(relaxed.opened, 1 - relaxed.opened) + 0.01
    return fraction * relaxed.usage.sum(axis=(0, 2)) * np.where(np.arange(len(fraction)) < legs.depot_sites, 4, 1)
