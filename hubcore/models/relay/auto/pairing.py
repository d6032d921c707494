"""Pair pickups with deliveries when the open sites are known: quickly by assignment, or exactly by a program."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.models.relay.auto.assignment import assign
from hubcore.models.relay.auto.lagrangian import Ascent
from hubcore.models.relay.auto.legs import Legs
from hubcore.models.relay.auto.matching import best_matching, quick_matching
from hubcore.models.relay.plan import DIRECT, Tours
from hubcore.solving.control import Control
from hubcore.solving.highs import solve_program
from hubcore.solving.program import ProgramBuilder

_TIE = 1e-7
_MAX_TOURS = 1_000_000


@dataclass(frozen=True)
class Pairing:
    """Tours by site number, with their lengths. Some may be over the limit; `cost` is `penalized`."""

    depot: Ints
    relay: Ints
    delivers: Ints
    lengths: Floats
    cost: float

    def tours(self, legs: Legs) -> Tours:
        return Tours(
            legs.nodes[self.depot], np.where(self.relay == DIRECT, DIRECT, legs.nodes[self.relay]), self.delivers
        )


def penalized(legs: Legs, lengths: Floats) -> Floats:
    """A tour over the limit costs far more, and the more so the longer it is, which leads a search back within it.

    A trace of the square breaks ties in favour of tours of even length.
    """
    allowed = lengths * (1 + _TIE * lengths / (legs.limit or 1))
    return np.where(lengths > legs.limit, 100 * lengths - 90 * legs.limit, allowed)


def pairing_of(legs: Legs, depots: Ints, relay: Ints, delivers: Ints) -> Pairing:
    """Base each tour at the nearest of these depots."""
    loads, (first, second) = np.arange(legs.load_count), legs.lengths
    empty = first[depots] + second[depots][:, delivers]
    swaps = delivers != loads
    lengths = empty.min(axis=0) + np.where(swaps, first[relay, loads] + second[relay, delivers], legs.direct)
    cost = float(penalized(legs, lengths).sum())
    return Pairing(depots[empty.argmin(axis=0)], np.where(swaps, relay, DIRECT), delivers, lengths, cost)


def pair_up(legs: Legs, depots: Ints, relay: Ints, halt: Ints) -> Pairing:
    """The best tours if each load goes direct or through its own `relay`. No swap is made for nothing."""
    delivers = np.arange(legs.load_count)
    for site in np.unique(relay[relay != DIRECT]):
        loads = np.flatnonzero(relay == site)
        lengths = _through(legs, site, loads) + empty_running(legs, depots, loads)
        cost = penalized(legs, lengths) + 2 * _TIE * lengths * ~np.eye(len(loads), dtype=bool)
        column_of = np.full(len(loads), -1)
        if assign(cost, np.zeros(len(loads)), column_of, halt):
            delivers[loads] = loads[column_of]
    return pairing_of(legs, depots, relay, delivers)


def pair_off(legs: Legs, depots: Ints, relays: Ints, halt: Ints) -> Pairing:
    """Good tours on these sites, where drivers swap in pairs."""
    cost, relay = _swap_costs(legs, depots, relays, lambda lengths: penalized(legs, lengths))
    mate = quick_matching(cost * (1 + 2 * _TIE * ~np.eye(legs.load_count, dtype=bool)), halt)
    return pairing_of(legs, depots, relay[np.arange(legs.load_count), mate], mate)


def best_pairs(
    legs: Legs, depots: Ints, relays: Ints, cutoff: float, control: Control[Any]
) -> tuple[Pairing | None, float]:
    """The best such tours under `cutoff`, and a bound on them."""
    cost, relay = _swap_costs(legs, depots, relays, lambda lengths: np.where(lengths <= legs.limit, lengths, np.inf))
    mate, bound = best_matching(cost, cutoff, control)
    return None if mate is None else pairing_of(legs, depots, relay[np.arange(legs.load_count), mate], mate), bound


def _swap_costs(legs: Legs, depots: Ints, relays: Ints, price: Callable[[Floats], Floats]) -> tuple[Floats, Ints]:
    """For each two loads: the mean `price` of their drivers' tours at the best relay, and that relay."""
    loads = np.arange(legs.load_count)
    empty = empty_running(legs, depots, loads)
    cost, relay = np.full(empty.shape, np.inf), np.full(empty.shape, relays[0])
    for site in relays:
        tours = price(empty + _through(legs, site, loads))
        mean = (tours + tours.T) / 2
        relay[mean < cost], cost = site, np.minimum(cost, mean)
    return cost, relay


def empty_running(legs: Legs, depots: Ints, loads: Ints) -> Floats:
    """From the best of these depots to each pickup, and home from each delivery."""
    least = np.full((len(loads), len(loads)), np.inf)
    for site in depots:
        np.minimum(least, legs.lengths[0, site, loads, None] + legs.lengths[1, site, loads], out=least)
    return least


def _through(legs: Legs, site: int, loads: Ints) -> Floats:
    lengths = legs.lengths[0, site, loads, None] + legs.lengths[1, site, loads]
    np.fill_diagonal(lengths, legs.direct[loads])
    return lengths


def best_relays(relaxed: Ascent, cutoff: float, control: Control[Any]) -> tuple[Ints | None, float]:
    """With all of its sites open: each load's relay in the best plan under `cutoff`, and a bound on such plans.

    The relaxation's reduced costs rule out most tours, so the program that chooses among the rest is small.
    """
    legs, duals = relaxed.legs, relaxed.duals
    loads, depots = np.arange(legs.load_count), np.arange(legs.depot_sites)
    empty = empty_running(legs, depots, loads)

    def reduced(site: int) -> tuple[Floats, Floats]:
        control.check()
        lengths = _through(legs, site, loads) + empty
        prices = duals.prices[0, site, :, None] + duals.prices[1, site]
        np.fill_diagonal(prices, 0)
        return lengths, np.where(lengths <= legs.limit, lengths + prices - duals.column_price, np.inf)

    sites = range(legs.depot_sites, len(legs.nodes))
    row_price = np.min([reduced(site)[1].min(axis=1) for site in sites], axis=0)
    slack = cutoff - row_price.sum() - duals.column_price.sum() + _TIE * legs.limit
    # The program counts in thousandths of a tour, so that the solver's tolerances suit any unit of distance.
    builder, parts, unit = ProgramBuilder(), [], cutoff / len(loads) / 1000
    collected, delivered = builder.rows(len(loads), 1, 1), builder.rows(len(loads), 1, 1)
    for site in sites:
        lengths, costs = reduced(site)
        useful = costs <= row_price[:, None] + slack
        useful[loads, loads] &= site == sites[0]
        first, second = np.nonzero(useful)
        if builder.variable_count + len(first) > _MAX_TOURS:
            return None, relaxed.bound
        tours, same_relay = builder.variables(lengths[useful] / unit, 0, 1, True), builder.rows(len(loads), 0, 0)
        for rows, sign in (
            (collected[first], 1),
            (delivered[second], 1),
            (same_relay[first], 1),
            (same_relay[second], -1),
        ):
            builder.terms(rows, tours, sign)
        parts.append(np.column_stack([first, np.where(first == second, DIRECT, site)]))
    outcome = solve_program(builder.build(), control, gap=1e-7)
    if outcome.values is None:
        return None, cutoff if outcome.infeasible else relaxed.bound
    chosen = np.vstack(parts)[outcome.values > 0.5]
    return chosen[np.argsort(chosen[:, 0]), 1], max(relaxed.bound, min(cutoff, unit * outcome.bound))
