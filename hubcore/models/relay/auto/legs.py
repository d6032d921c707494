"""A case as the arrays that the search works on."""

from typing import NamedTuple

import numpy as np

from hubcore.arrays import TOLERANCE, Bools, Floats, Ints
from hubcore.models.relay.case import Case


class Legs(NamedTuple):
    """Sites are the possible depots followed by the possible relays, so a node may be two sites.

    `lengths[0, site, load]` lies between the site and the load's pickup, and `lengths[1, site, load]` between the
    site and its delivery, each in the direction driven. A missing road is finite, but longer than `limit`, the
    longest tour allowed, so that one rule excludes both. At most `counts[0]` depots and `counts[1]` relays open.
    Swaps are in pairs if `paired`. The relaxation rounds priced legs down to multiples of `grain`, a power of two,
    so that their sums are exact and ties stay ties.
    """

    lengths: Floats
    direct: Floats
    nodes: Ints
    forced: Bools
    depot_sites: int
    counts: tuple[int, int]
    limit: float
    paired: bool
    grain: float

    @property
    def load_count(self) -> int:
        return len(self.direct)

    @property
    def kinds(self) -> tuple[tuple[slice, int], tuple[slice, int]]:
        """The depots' sites and how many may open, then the same for relays."""
        return (slice(0, self.depot_sites), self.counts[0]), (slice(self.depot_sites, len(self.nodes)), self.counts[1])

    @property
    def least_loaded_distance(self) -> float:
        """A first bound: every load must at least be carried."""
        by_relay = self.lengths[:, self.depot_sites :].sum(axis=0).min(axis=0, initial=np.inf)
        return float(np.minimum(self.direct, by_relay).sum())

    def unlikeness(self, sites: Ints, others: Ints) -> Floats:
        """How far apart sites are, as a sample of the loads sees them."""
        sample = self.lengths[:, :, :: self.load_count // 32 + 1]
        return np.array([np.abs(sample[:, others] - sample[:, [site]]).mean(axis=(0, 2)) for site in sites])

    def only(self, sites: Ints) -> "Legs":
        """The same with just these sites, which are in order."""
        lengths, depots = np.ascontiguousarray(self.lengths[:, sites]), int((sites < self.depot_sites).sum())
        return self._replace(lengths=lengths, nodes=self.nodes[sites], forced=self.forced[sites], depot_sites=depots)

    def without_relays(self) -> "Legs":
        return self.only(np.arange(self.depot_sites))._replace(counts=(self.counts[0], 0))


def legs_of(case: Case, max_tour: float | None) -> Legs:
    road, pickup, delivery = case.network.road, case.loads.pickup, case.loads.delivery
    depots, relays = case.depots.nodes, case.relays.nodes
    first = np.vstack([road[np.ix_(depots, pickup)], road[np.ix_(pickup, relays)].T])
    second = np.vstack([road[np.ix_(delivery, depots)].T, road[np.ix_(relays, delivery)]])
    lengths, direct = np.ascontiguousarray([first, second]), road[pickup, delivery]
    longest = 4 * max(float(array.max(initial=0, where=np.isfinite(array))) for array in (lengths, direct)) or 1.0
    legs = Legs(
        np.minimum(lengths, 2 * longest),
        np.minimum(direct, 2 * longest),
        np.concatenate([depots, relays]),
        np.concatenate([case.depots.forced, case.relays.forced]),
        len(depots),
        (min(case.settings.depots, len(depots)), min(case.settings.relays, len(relays))),
        (longest if max_tour is None else min(longest, max_tour)) * (1 + TOLERANCE),
        case.settings.timed_swaps,
        2.0 ** np.floor(np.log2(longest) - 44),
    )
    return legs if legs.counts[1] else legs.without_relays()
