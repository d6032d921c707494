"""Which choice to branch on. A branch splits a site's choices, in order of cost, after some place."""

from typing import NamedTuple

import numpy as np

from hubcore.arrays import Bools
from hubcore.models.yards.auto.relaxation import Node

FRACTIONAL = 0.02


class Split(NamedTuple):
    """`below` is the weight on choices up to and including `place`. Place 0 parts closed from open."""

    site: int
    place: int
    below: float

    def sides(self, allowed: Bools) -> tuple[Bools, Bools]:
        smaller, larger = allowed.copy(), allowed.copy()
        smaller[self.site, self.place + 1 :] = larger[self.site, : self.place + 1] = False
        return smaller, larger


class Pseudocosts:
    """How far each split has raised the bound on each side, for each unit of weight that it moved."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._rise = np.zeros((2, *shape))
        self._count = np.zeros(shape)

    def known(self, split: Split) -> bool:
        return bool(self._count[split.site, split.place])

    def learn(self, split: Split, smaller: float, larger: float) -> None:
        moved = np.maximum([1 - split.below, split.below], 0.1)
        self._rise[:, split.site, split.place] += np.array([smaller, larger]) / moved
        self._count[split.site, split.place] += 1

    def ranked(self, node: Node, allowed: Bools) -> list[Split]:
        """The splits with weight on both sides, the most promising first."""
        weights = node.weights * allowed
        below = np.cumsum(weights, axis=1) / np.maximum(weights.sum(axis=1, keepdims=True), 1e-12)
        usual = (self._rise.sum(axis=(1, 2), keepdims=True) + 1e-9) / max(self._count.sum(), 1)
        rate = np.where(self._count > 0, self._rise / np.maximum(self._count, 1), usual) + 1e-3 * usual
        score = rate[0] * (1 - below) * rate[1] * below
        site, place = np.nonzero((weights > FRACTIONAL / 2) & (below > FRACTIONAL) & (below < 1 - FRACTIONAL))
        order = np.argsort(-score[site, place], kind="stable")
        return [Split(int(site[at]), int(place[at]), float(below[site[at], place[at]])) for at in order]


def any_split(node: Node, allowed: Bools) -> Split:
    """For a node that looks whole but is not proven: part the favourite from its closest rival."""
    favourite = np.where(allowed, node.weights, -1).argmax(axis=1)
    others = np.where(allowed, node.bounds, np.inf)
    others[np.arange(len(favourite)), favourite] = np.inf
    site, choice = np.unravel_index(others.argmin(), others.shape)
    lower = choice < favourite[site]
    return Split(int(site), int(choice if lower else favourite[site]), float(not lower))
