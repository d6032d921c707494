"""Local search for good plans."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hubcore.arrays import TOLERANCE, Bools, Ints, within
from hubcore.models.relay.auto.interchange import first_sites, nearby_moves, relocate
from hubcore.models.relay.auto.lagrangian import Ascent
from hubcore.models.relay.auto.legs import Legs
from hubcore.models.relay.auto.pairing import Pairing, best_pairs, best_relays, pair_off, pair_up
from hubcore.models.relay.auto.regions import Regions
from hubcore.models.relay.plan import DIRECT, Tours
from hubcore.solving.control import OPTIMAL_GAP, Control

_PRICING_STEPS = 60
_POLISHING_STEPS = 400
_PROMISING = 1.005


class Improver:
    """Offers `as_plan(tours)` to the control for each better plan. It tries one with no swaps at once.

    Sets of sites are masks over those of `legs`.
    """

    def __init__(
        self,
        legs: Legs,
        control: Control[Any],
        as_plan: Callable[[Tours], object] = lambda tours: tours,
        target_gap: float | None = None,
    ) -> None:
        self.legs, self.control, self._as_plan = legs, control, as_plan
        self._target = max(0.99 * (target_gap or 0), OPTIMAL_GAP / 2)
        self.ceiling = 1.01 * legs.limit * legs.load_count + 1e-6
        self._tried: set[bytes] = set()
        self.best_sites, self._best_cost = first_sites(legs, control.halt), np.inf
        self._untried: list[Bools] = []
        self._polished = False
        depots = np.flatnonzero(self.best_sites[: legs.depot_sites])
        self._offer(self.best_sites, pair_up(legs, depots, np.full(legs.load_count, DIRECT), control.halt))

    @property
    def cutoff(self) -> float:
        """Plans with this bound are not better by enough to matter. None at all is as long as `ceiling`."""
        known = self.control.objective
        if known == np.inf:
            return self.ceiling
        return known - min(self.control.tolerance(self._target), self._target * known)

    def descend(self, is_open: Bools | None = None) -> None:
        """Route on these sites, or the best so far; move the sites to suit the routes; and repeat."""
        is_open = self.best_sites if is_open is None else is_open
        while is_open.tobytes() not in self._tried and not self.control.expired:
            self._tried.add(is_open.tobytes())
            pairing = self._route(is_open)
            if pairing is None:
                return
            self._offer(is_open, pairing)
            self.control.check()
            is_open, pairing = relocate(self.legs, is_open, pairing, self.control.halt)
            self._offer(is_open, pairing)

    def look_around(self, tries: int) -> None:
        """Try the best sites with one moved nearby. Once no such move is left, route exactly on them."""
        for _ in range(tries):
            if self.control.expired or self._polished:
                return
            if self._untried:
                self.descend(self._untried.pop())
            else:
                self._polished, is_open = True, self.best_sites
                self.settle(is_open, self._price(is_open, self.cutoff, _POLISHING_STEPS))

    def settle(self, is_open: Bools, relaxed: Ascent) -> float:
        """Find the best plan on these sites from their relaxation, and return a bound on their plans."""
        legs, sites = relaxed.legs, np.flatnonzero(is_open)
        if relaxed.bound >= self.cutoff or self.control.expired:
            return relaxed.bound
        if legs.paired and legs.counts[1]:
            depots, relays = np.split(sites, [legs.depot_sites])
            pairing, bound = best_pairs(self.legs, depots, relays, self.cutoff, self.control)
            if pairing is not None:
                self._offer(is_open, pairing)
            return max(bound, relaxed.bound)
        relay, bound = np.full(legs.load_count, DIRECT), relaxed.bound
        if legs.counts[1]:
            found, bound = best_relays(relaxed, self.cutoff, self.control)
            if found is None:
                return bound
            relay = np.where(found == DIRECT, DIRECT, sites[found])
        self._offer(is_open, pair_up(self.legs, sites[: legs.depot_sites], relay, self.control.halt))
        return bound

    def _price(self, is_open: Bools, target: float, steps: int) -> Ascent:
        legs = self.legs.only(np.flatnonzero(is_open))
        return Ascent(legs, Regions.of(legs), None, self.control.halt).run(steps, target)

    def _route(self, is_open: Bools) -> Pairing | None:
        """Send each load to the relay that the relaxation uses most. With no plan yet, first try the nearest."""
        legs, sites = self.legs, np.flatnonzero(is_open)
        depots, relays = sites[sites < legs.depot_sites], sites[sites >= legs.depot_sites]
        if legs.paired and len(relays):
            return pair_off(legs, depots, relays, self.control.halt)
        if len(relays) < 2:
            return self._pair(depots, relays, np.full(legs.load_count, DIRECT))
        detour = legs.lengths[:, relays].sum(axis=0) / (legs.limit or 1)
        if self.control.plan is None:
            self._offer(is_open, self._pair(depots, relays, relays[detour.argmin(axis=0)]))
        target = min(self.ceiling, _PROMISING * self.control.objective)
        relaxed = self._price(is_open, target, _PRICING_STEPS)
        if relaxed.bound >= target and self.control.plan is not None:
            return None
        preference = relaxed.duals.usage[:, len(depots) :].sum(axis=0) - 1e-3 * detour
        return self._pair(depots, relays, relays[preference.argmax(axis=0)])

    def _pair(self, depots: Ints, relays: Ints, relay: Ints) -> Pairing:
        """Pair the loads at their relays, and then offer each relay in turn to those that went direct."""
        legs, halt = self.legs, self.control.halt
        pairing = pair_up(legs, depots, relay, halt)
        for site in relays:
            if not self.control.expired:
                trial = pair_up(legs, depots, np.where(pairing.relay == DIRECT, site, pairing.relay), halt)
                pairing = trial if trial.cost <= pairing.cost else pairing
        return pairing

    def _offer(self, is_open: Bools, pairing: Pairing) -> None:
        distance, known = float(pairing.lengths.sum()), self.control.objective
        if improved := pairing.cost < self._best_cost * (1 - 1e-12):
            self.best_sites, self._best_cost = is_open, pairing.cost
            self._untried, self._polished = nearby_moves(self.legs, is_open), False
        shorter = distance < known * (1 - TOLERANCE)
        as_short_and_more_even = improved and within(distance, known)
        if pairing.lengths.max() <= self.legs.limit and (shorter or as_short_and_more_even):
            self.control.offer(self._as_plan(pairing.tours(self.legs)), min(distance, known))
