"""From a relaxed solution towards whole choices."""

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.yards.auto.branching import FRACTIONAL
from hubcore.models.yards.auto.relaxation import Node, Relaxation

_STEEPNESS = 2.0
_WORTH_OPENING = 0.3


class Rounding:
    """A blend of designs is replaced by the one that suits its traffic, which need not be in the blend."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, designs = relaxation, relaxation.case.designs
        shape = relaxation.allowed.shape
        self._cost = np.zeros(shape)
        self._sides = np.zeros((2, *shape, max(len(design.resources) for own in designs for design in own)))
        for site, choice in np.argwhere(relaxation.allowed[:, 1:]).tolist():
            design = designs[site][choice]
            self._cost[site, choice + 1] = design.fixed_cost
            for at, side in enumerate(design.resources):
                limit = max(side.limit, 1e-30)
                self._sides[:, site, choice + 1, at] = side.export_use / limit, side.import_use / limit

    def _estimates(self, node: Node, allowed: Bools) -> Floats:
        """Each design's fixed cost, plus a guess at the savings on the traffic that it would turn away."""
        relaxation, mix = self._relaxation, node.iterate.mix
        room = np.array([np.bincount(relaxation.site, mix * flow) for flow in relaxation.corners.room.T], float)
        room /= np.maximum(1 - node.weights[:, 0], FRACTIONAL)
        load = (self._sides * room[:2, :, None, None]).sum(axis=0).max(axis=2)
        lost = 1 - 1 / np.maximum(load, 1)
        # The first lanes to go are worth the prices, and later ones more and more.
        marginal, rising = (
            (node.iterate.prices * room).sum(axis=0),
            _STEEPNESS * relaxation.scale * room[:2].sum(axis=0),
        )
        estimates = np.where(allowed, self._cost + marginal[:, None] * lost + rising[:, None] * lost**2, np.inf)
        estimates[:, 0] = np.inf
        return estimates

    def needed(self, node: Node) -> Bools:
        """The sites that lanes with no road use. A small lane's tolls take too long to open them."""
        working, needed = node.iterate.working, np.zeros(len(node.allowed), bool)
        if self._relaxation.roadless.any():
            used = self._relaxation.roadless[working.lanes()] & (node.iterate.share > _WORTH_OPENING)
            needed[working.first[used]] = needed[working.second[used]] = True
        return needed

    def nearest(self, node: Node, allowed: Bools) -> Ints:
        """Each site's choice, with those open that are at least half open."""
        choice = self._estimates(node, allowed).argmin(axis=1)
        return np.where(allowed[:, 0] & (node.weights[:, 0] > 0.5) & ~self.needed(node), 0, choice)

    def narrowed(self, node: Node, allowed: Bools) -> Bools:
        """The next step of a dive: settle the clearest choices, sites before designs."""
        narrowed, opened = allowed.copy(), 1 - node.weights[:, 0]
        opened = np.maximum(opened, 0.5 * self.needed(node))
        undecided = np.flatnonzero(allowed[:, 0] & allowed[:, 1:].any(axis=1))
        split = undecided[(opened[undecided] > FRACTIONAL) & (opened[undecided] < 1 - FRACTIONAL)]
        if len(split):
            fullest = split[np.argsort(-opened[split])[: 1 + len(split) // 4]]
            if opened[fullest[0]] > _WORTH_OPENING:
                narrowed[fullest[opened[fullest] > _WORTH_OPENING], 0] = False
            else:
                narrowed[split, 1:] = False
            return narrowed
        choice, several = self.nearest(node, allowed), np.flatnonzero(allowed.sum(axis=1) > 1)
        weight = node.weights[several, choice[several]]
        unclear = np.sort(weight[weight < 1 - FRACTIONAL])
        settled = several[weight >= (unclear[len(unclear) // 2] if len(unclear) else 0)]
        narrowed[settled] = False
        narrowed[settled, choice[settled]] = True
        return narrowed
