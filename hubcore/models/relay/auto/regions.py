"""What a branch knows about the sites: they are parted into regions, and so many open in each.

Closing one site hardly moves the bound, since its neighbour takes over. Saying how many open in a whole region does.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.relay.auto.legs import Legs

_POLES = 8
_EVEN_SHARE = 0.01


class Regions(NamedTuple):
    """Exactly `quota[region]` of the sites whose `of_site` is that region open. No region mixes depots and relays.

    An open site costs nothing, so some best plan opens as many as may.
    """

    of_site: Ints
    quota: Ints

    @classmethod
    def of(cls, legs: Legs) -> "Regions":
        """The free depots, the free relays, the forced depots and the forced relays. Some may have no sites."""
        forced = [legs.forced[sites].sum() for sites, _ in legs.kinds]
        of_site = (np.arange(len(legs.nodes)) >= legs.depot_sites) + 2 * legs.forced.astype(np.int64)
        return cls(of_site, np.array([*np.subtract(legs.counts, forced), *forced], np.int64))

    @property
    def decided(self) -> Bools:
        """The sites that are sure to open."""
        return (np.bincount(self.of_site, minlength=len(self.quota)) == self.quota)[self.of_site]

    def only(self, kept: Bools) -> "Regions":
        return self._replace(of_site=self.of_site[kept])

    def best(self, merit: Floats) -> Bools:
        """Each region's quota of the sites with the most merit."""
        order = np.lexsort((-merit, self.of_site))
        region, chosen = self.of_site[order], np.zeros(len(merit), bool)
        chosen[order] = np.arange(len(order)) - np.searchsorted(region, region) < self.quota[region]
        return chosen

    def cost_of_opening(self, earnings: Floats) -> Floats:
        """What the bound would gain if a site opened, in place of the one in its region that earns least."""
        chosen, least = self.best(earnings), np.full(len(self.quota), np.inf)
        np.minimum.at(least, self.of_site[chosen], earnings[chosen])
        return np.maximum(least[self.of_site] - earnings, 0)

    def split(self, part: Bools) -> Iterator["Regions"]:
        """One for each number of sites that can open in this part of a region. Together they hold the same plans."""
        region = self.of_site[part.argmax()]
        quota, inside = self.quota[region], part.sum()
        outside, of_site = (self.of_site == region).sum() - inside, np.where(part, len(self.quota), self.of_site)
        for count in range(max(0, quota - outside), min(quota, inside) + 1):
            quotas = np.append(self.quota, count)
            quotas[region] -= count
            yield Regions(of_site, quotas)


def most_doubtful_part(legs: Legs, regions: Regions, opened: Floats, usage: Floats) -> Bools:
    """The part of a region in which it matters most that a fractional number of sites is open.

    The cuts tried are circles round the sites that are most open, and lines between two of them.
    """
    best_score, best_part = -1.0, np.zeros(len(opened), bool)
    for region in np.unique(regions.of_site[~regions.decided]):
        sites, quota = np.flatnonzero(regions.of_site == region), regions.quota[region]
        share = (1 - _EVEN_SHARE) * opened[sites] + _EVEN_SHARE * quota / len(sites)
        apart = legs.unlikeness(sites[np.argsort(-share, kind="stable")[:_POLES]], sites)
        places = np.array([*apart, *((one - other) / 2 for one, other in combinations(apart, 2))])
        order = places.argsort(axis=1, kind="stable")
        scores = _cut_scores(np.take_along_axis(places, order, 1), share[order], quota)
        line, last = np.unravel_index(scores.argmax(), scores.shape)
        if (score := scores[line, last] * usage[:, sites].sum() / quota) > best_score:
            best_score, best_part = score, np.isin(np.arange(len(opened)), sites[order[line, : last + 1]])
    return best_part


def _cut_scores(places: Floats, shares: Floats, quota: int) -> Floats:
    """Each row has sites in order along a line. For a cut after each: how far open shares must move along the line
    to leave a whole number on its near side, as the geometric mean of rounding down and rounding up.
    """
    open_before, width = shares.cumsum(axis=1)[:, :-1], np.diff(places, axis=1)
    scores, level, fraction = np.zeros_like(width), *np.divmod(open_before, 1)
    for count in range(quota):
        down, up = (level == count) * fraction * width, (level == count) * (1 - fraction) * width
        scores += (level == count) * np.sqrt(down.cumsum(axis=1) * up[:, ::-1].cumsum(axis=1)[:, ::-1])
    return scores
