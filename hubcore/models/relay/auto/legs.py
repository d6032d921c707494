"""A case as the arrays that the search works on."""

from dataclasses import dataclass, replace

import numpy as np

from hubcore.arrays import TOLERANCE, Bools, Floats, Ints
from hubcore.models.relay.case import Case


@dataclass(frozen=True)
class Legs:
    """Sites are the possible depots followed by the possible relays, so a node may be two sites.

    `lengths[0, site, load]` lies between the site and the load's pickup, and `lengths[1, site, load]` between the
    site and its delivery, each in the direction driven. A missing road is finite, but longer than `limit`, the
    longest tour allowed, so that one rule excludes both. At most `counts[0]` depots and `counts[1]` relays open.
    """

    lengths: Floats
    direct: Floats
    nodes: Ints
    forced: Bools
    depot_sites: int
    counts: tuple[int, int]
    limit: float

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

    def only(self, kept: Bools, forced: Bools) -> "Legs":
        """The same with fewer sites. Both masks are over the present ones."""
        lengths, depot_sites = np.ascontiguousarray(self.lengths[:, kept]), int(kept[: self.depot_sites].sum())
        return replace(self, lengths=lengths, nodes=self.nodes[kept], forced=forced[kept], depot_sites=depot_sites)

    def without_relays(self) -> "Legs":
        return replace(
            self.only(np.arange(len(self.nodes)) < self.depot_sites, self.forced), counts=(self.counts[0], 0)
        )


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
    )
    return legs if legs.counts[1] else legs.without_relays()
