"""First prices for many sites, from the relaxation on a few that are spread among them.

A subgradient step prices only the legs that it uses, so thousands of sites would each have to be found in turn.
"""

import numpy as np

from hubcore.arrays import Bools, Ints
from hubcore.models.relay.auto.lagrangian import Ascent, Start
from hubcore.models.relay.auto.legs import Legs
from hubcore.models.relay.auto.regions import Regions

_THINNING = 6
_FEWEST = 8
_ROUNDS = 4
_STEPS = 40
_TRIMS = 4


def coarse_start(legs: Legs, regions: Regions, likely: Bools, cutoff: float, halt: Ints) -> Start | None:
    """None where the sites are few already. The `likely` sites, each region's quota at least, are among the few."""
    if len(legs.nodes) < 3 * max(_FEWEST * np.count_nonzero(legs.counts), likely.sum()) or not legs.counts[1]:
        return None
    nearest = np.concatenate(
        [_spread(legs, np.arange(len(likely))[kind], likely[kind], halt) for kind, _ in legs.kinds]
    )
    few = np.union1d(nearest, np.flatnonzero(likely))
    coarse, coarse_regions = legs.only(few), regions.only(np.isin(np.arange(len(likely)), few))
    ascent = Ascent(coarse, coarse_regions, coarse_start(coarse, coarse_regions, likely[few], cutoff, halt), halt)
    for _ in range(_ROUNDS):
        ascent.run(_STEPS, cutoff).trimmed(cutoff)
    # Each site's priced legs are made those of its nearest, so that no tour gets cheaper. Trimming finds the slack.
    prices = (coarse.lengths + ascent.duals.prices)[:, np.searchsorted(few, nearest)] - legs.lengths
    usage, opened = np.zeros_like(prices), np.zeros(len(likely))
    usage[:, few], opened[few] = ascent.duals.usage, ascent.duals.opened
    fine = Ascent(legs, regions, Start(prices, usage, opened), halt).run(1, cutoff)
    for _ in range(_TRIMS):
        fine.trimmed(cutoff)
    return Start(fine.duals.prices, usage, opened)


def _spread(legs: Legs, sites: Ints, likely: Bools, halt: Ints) -> Ints:
    """For each site, the nearest of a few: the likely ones, and then always the site furthest from those so far."""
    nearest, apart, first = sites.copy(), np.full(len(sites), np.inf), sites[likely].tolist()
    for turn in range(max(len(first), _FEWEST, min(len(sites) // _THINNING, 150))):
        site = first[turn] if turn < len(first) else sites[apart.argmax()]
        unlike = legs.unlikeness(np.array([site]), sites)[0]
        nearest[unlike < apart], apart = site, np.minimum(apart, unlike)
        if halt[0]:
            break
    return nearest
