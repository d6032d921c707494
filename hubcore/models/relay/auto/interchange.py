"""Move depots and relays to suit a set of tours."""

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.relay.auto.legs import Legs
from hubcore.models.relay.auto.pairing import Pairing, pairing_of, penalized
from hubcore.models.relay.plan import DIRECT

_SITES_IF_HALTED = 12
_NEIGHBOURS = 6


def first_sites(legs: Legs, halt: Ints) -> Bools:
    """Relays on the loads' ways, and depots near their ends, or near both ends of each if no relay may open."""
    (depots, _), (relays, _) = legs.kinds
    is_open, both = legs.forced.copy(), legs.lengths.sum(axis=0)
    ends = np.hstack([*legs.lengths[:, depots]]) if legs.counts[1] else penalized(legs, both[depots] + legs.direct)
    choose_sites(legs, 0, ends, is_open, halt)
    choose_sites(legs, 1, both[relays], is_open, halt)
    return is_open


def relocate(legs: Legs, is_open: Bools, pairing: Pairing, halt: Ints) -> tuple[Bools, Pairing]:
    """Better sites for the same pairs of loads. The loads of one cycle of swaps move to a new relay together."""
    (depots, _), (relays, _) = legs.kinds
    is_open, loads, relay = is_open.copy(), np.arange(legs.load_count), pairing.relay.copy()
    through = legs.lengths[0] + legs.lengths[1][:, pairing.delivers]
    loaded = np.where(relay == DIRECT, legs.direct, through[relay, loads])
    choose_sites(legs, 0, penalized(legs, through[depots] + loaded), is_open, halt)
    open_depots, swaps = np.flatnonzero(is_open[depots]), np.flatnonzero(relay != DIRECT)
    if len(swaps):
        cost = penalized(legs, through[relays] + through[open_depots].min(axis=0))
        names, cycle = np.unique(cycles(pairing.delivers)[swaps], return_inverse=True)
        by_cycle = cost[:, swaps] @ (cycle[:, None] == np.arange(len(names)))
        choose_sites(legs, 1, by_cycle, is_open, halt)
        open_relays = np.flatnonzero(is_open[relays])
        relay[swaps] = legs.depot_sites + open_relays[by_cycle[open_relays].argmin(axis=0)][cycle]
    return is_open, pairing_of(legs, open_depots, relay, pairing.delivers)


def nearby_moves(legs: Legs, is_open: Bools) -> list[Bools]:
    """The sets with one site moved to one of the most alike of its kind, the smallest moves last."""
    moves = []
    for kind, _ in legs.kinds:
        closed, movable = (kind.start + np.flatnonzero(mask[kind]) for mask in (~is_open, is_open & ~legs.forced))
        for site, unlike in zip(movable, legs.unlikeness(movable, closed), strict=True):
            moves += [(rank, site, other) for rank, other in enumerate(closed[np.argsort(unlike)[:_NEIGHBOURS]])]
    numbers = np.arange(len(is_open))
    return [is_open ^ ((numbers == site) | (numbers == other)) for _, site, other in sorted(moves, reverse=True)]


def cycles(delivers: Ints) -> Ints:
    """The lowest load of each load's cycle, by pointer doubling."""
    lowest = np.arange(len(delivers))
    for _ in range(len(delivers).bit_length()):
        lowest, delivers = np.minimum(lowest, lowest[delivers]), delivers[delivers]
    return lowest


def choose_sites(legs: Legs, kind: int, cost: Floats, is_open: Bools, halt: Ints) -> None:
    """Improve the open depots (kind 0) or relays (1) in place. `cost` is by site of that kind and client."""
    sites, count = legs.kinds[kind]
    if count:
        _interchange(np.ascontiguousarray(cost), legs.forced[sites], count, is_open[sites], halt)


@njit(cache=True, nogil=True)
def _interchange(cost: Floats, forced: Bools, count: int, is_open: Bools, halt: Ints) -> None:
    """Open up to `count` sites, then swap them while clients gain (Whitaker, 1983). A few open even if halted.

    `least` and `runner_up` are each client's two lowest costs at open sites, and `nearest` is the site of the first.
    Opening a site gains `gain`; closing `other` as well then sends its clients to the new site or their runner-up,
    which loses `loss[other]`. So one pass over the clients prices every swap for that site.
    """
    sites, clients = cost.shape
    nearest, least, runner_up = np.zeros(clients, np.int64), np.empty(clients), np.empty(clients)
    loss, highest, open_sites = np.zeros(sites), 0.0, np.empty(sites, np.int64)
    for value in cost.flat:
        highest = max(highest, value)
    while True:
        opened = 0
        for client in range(clients):
            least[client] = runner_up[client] = 2 * highest + 1
        for site in range(sites):
            if is_open[site]:
                open_sites[opened], opened = site, opened + 1
                for client in range(clients):
                    runner_up[client] = min(runner_up[client], max(least[client], cost[site, client]))
                    if cost[site, client] < least[client]:
                        least[client], nearest[client] = cost[site, client], site
        if halt[0] and opened >= min(count, _SITES_IF_HALTED):
            return
        best, entering, leaving = -1.0 if opened < count else 1e-11 * highest, -1, -1
        for site in range(sites):
            if is_open[site]:
                continue
            gain = 0.0
            for other in open_sites[:opened]:
                loss[other] = 0.0
            for client in range(clients):
                gain += max(least[client] - cost[site, client], 0.0)
                loss[nearest[client]] += max(min(cost[site, client], runner_up[client]) - least[client], 0.0)
            if opened < count:
                if gain > best:
                    best, entering = gain, site
                continue
            for other in open_sites[:opened]:
                if not forced[other] and gain - loss[other] > best:
                    best, entering, leaving = gain - loss[other], site, other
        if entering < 0:
            return
        is_open[entering] = True
        if leaving >= 0:
            is_open[leaving] = False
