"""Who carries the long-haul freight: today, once the closing terminals have gone, and with the plan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hubcore.arrays import Bools, Floats
from hubcore.models.common.freight import leg_table, mode_totals
from hubcore.models.competition.case import Case
from hubcore.models.competition.evaluate import Evaluation
from hubcore.models.competition.services import Services, Terminals, ratio
from hubcore.models.competition.settings import OWN


@dataclass(frozen=True)
class Split:
    """The expected volume, shared among the truck and the services of some open terminals."""

    case: Case
    terminals: Terminals
    services: Services

    @cached_property
    def volume(self) -> Floats:
        return self.case.demand.expected

    @cached_property
    def carried(self) -> Floats:
        """By service."""
        return self.services.shares(self.case.rail_pull) * self.volume[self.services.lane]

    @cached_property
    def trucked(self) -> Floats:
        """By lane."""
        services = self.services
        pull = self.case.rail_pull * services.by_lane(services.pull)
        return self.volume * ratio(services.truck, services.truck + pull)

    @cached_property
    def own_part(self) -> Floats:
        """How much of each service is the planner's: all, none, or half of an interline."""
        own = (self.terminals.owners == OWN) / 2
        return own[self.services.first] + own[self.services.last]

    @cached_property
    def throughput(self) -> Floats:
        """By terminal."""
        ends, size = (self.services.first, self.services.last), len(self.terminals)
        return np.sum([np.bincount(end, self.carried, size) for end in ends], axis=0, dtype=float)

    @property
    def own(self) -> float:
        return float(self.carried @ self.own_part)

    def of_owner(self, owner: str) -> float:
        return float(self.throughput[self.terminals.owners == owner].sum() / 2)

    def touching(self, terminals: Bools) -> Bools:
        return terminals[self.services.first] | terminals[self.services.last]

    def legs(self, kept: Bools) -> pd.DataFrame:
        """The rail and drayage legs of these services."""
        services, demand, nodes, carried = self.services, self.case.demand, self.terminals.nodes, self.carried[kept]
        lane, first, last = services.lane[kept], nodes[services.first[kept]], nodes[services.last[kept]]
        collected, delivered = (demand.origin[lane], first, carried), (last, demand.destination[lane], carried)
        return leg_table(self.case.network, ("rail", first, last, carried), ("road", *collected), ("road", *delivered))

    def by_mode(self) -> dict[str, float]:
        """Distance and CO2 of all the freight, short hauls included."""
        network, demand, short, nodes = self.case.network, self.case.demand, self.case.short_haul, self.terminals.nodes
        lane, first, last = self.services.lane, self.services.first, self.services.last
        rail = self.carried @ network.rail[np.ix_(nodes, nodes)][first, last]
        road = self.carried @ network.road[:, nodes][demand.origin[lane], first]
        road += self.carried @ network.road[nodes][last, demand.destination[lane]]
        for lanes, volume in ((demand, self.trucked), (short, short.expected)):
            direct = network.road[lanes.origin, lanes.destination]
            road += volume @ np.where(np.isfinite(direct), direct, 0)
        work = pd.DataFrame({"mode": ["rail", "road"], "volume": [rail, road], "distance": 1.0})
        return mode_totals(work, self.case.settings)

    def lost_if_closed(self) -> Floats:
        """For each of the planner's terminals, how much less the planner would carry if it alone closed."""
        services, owned = self.services, self.terminals.owners == OWN
        total = services.truck + self.case.rail_pull * services.by_lane(services.pull)
        mine = self.own_part > 0
        lanes, pull, part = services.lane[mine], self.case.rail_pull * services.pull[mine], self.own_part[mine]
        own = np.bincount(lanes, pull * part, len(total)).astype(float)
        lost = np.full(len(owned), np.nan)
        first, last = services.first[mine], services.last[mine]
        for terminal in np.flatnonzero(owned):
            at = np.flatnonzero((first == terminal) | (last == terminal))
            rest = total - np.bincount(lanes[at], pull[at], len(total))
            own_rest = own - np.bincount(lanes[at], pull[at] * part[at], len(total))
            # On a lane with no road, rounding may leave a speck where nothing at all is left.
            left = ratio(own_rest, np.where(rest > 1e-12 * total, rest, 0))
            lost[terminal] = self.volume @ (ratio(own, total) - left)
        return lost


def splits(case: Case, evaluation: Evaluation) -> tuple[Split, Split, Split]:
    """Today, after the closings alone, and with the plan."""
    new = np.ones(case.count, bool)
    today, closed, planned = (
        Split(case, evaluation.terminals, evaluation.services.among(np.concatenate(is_open)))
        for is_open in ((np.ones(len(case.today), bool), ~new), (case.stays, ~new), (case.stays, new))
    )
    return today, today if case.stays.all() else closed, planned
