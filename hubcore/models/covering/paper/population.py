"""What tabu search and the genetic algorithm share: a plan with its value, kept within the server limits."""

from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.covering.case import Plan
from hubcore.models.covering.local_search import best_servers
from hubcore.models.covering.reach import Reach
from hubcore.solving.control import Control

# The paper's MaxIter: steps without a better plan before a search ends.
PATIENCE = 80


@dataclass(frozen=True)
class Member:
    value: float
    hubs: Ints
    extra: Ints

    @classmethod
    def of(cls, reach: Reach, control: Control[Plan], hubs: Ints, extra: Ints) -> "Member":
        """Trim the extra servers to each hub's room and to the budget, and offer the plan."""
        extra = np.clip(extra, 0, reach.room[hubs])
        for _ in range(extra.sum() - reach.spare(hubs)):
            extra[extra.argmax()] -= 1
        return cls(reach.offer(control, hubs, extra), hubs, extra)

    @property
    def genes(self) -> dict[int, int]:
        return dict(zip(self.hubs.tolist(), self.extra.tolist(), strict=True))


def complete(reach: Reach, preference: Ints) -> Ints:
    """The forced hubs, and then the first candidates in this order that the server budget allows."""
    hubs = np.flatnonzero(reach.case.sites.forced).tolist()
    while len(hubs) < reach.case.settings.hubs:
        hubs.append(int(preference[np.isin(preference, reach.affordable(hubs)).argmax()]))
    return np.array(hubs, np.int64)


def random_servers(reach: Reach, hubs: Ints, random: np.random.Generator) -> Ints:
    places = random.permutation(np.repeat(np.arange(len(hubs)), reach.room[hubs]))
    return np.bincount(places[: reach.spare(hubs)], minlength=len(hubs))


def exchange(reach: Reach, control: Control[Plan], member: Member, at: int, newcomer: int) -> Member | None:
    """The newcomer takes the place and the servers of hub number `at`, unless that is forced or too few are left."""
    hubs, extra = member.hubs.copy(), member.extra.copy()
    hubs[at] = newcomer
    if reach.case.sites.forced[member.hubs[at]] or reach.spare(hubs) < 0:
        return None
    extra[at] += reach.spare(hubs) - extra.sum()
    return Member.of(reach, control, hubs, extra)


def finish(reach: Reach, control: Control[Plan], best: Member) -> None:
    """Both searches end by sharing the servers among the best hubs in the best way."""
    best_servers(reach, control, best.hubs, np.zeros_like(best.extra), reach.room[best.hubs])
