"""Who carries the long-haul freight: today, once the closing terminals have gone, and with the plan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from hubcore.arrays import Bools, Floats
from hubcore.models.competition.case import Case
from hubcore.models.competition.evaluate import Evaluation
from hubcore.models.competition.services import Services, Terminals, ratio
from hubcore.models.competition.settings import OWN
from hubcore.models.freight import leg_table, mode_totals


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
        services, demand, carried = self.services, self.case.demand, self.carried[kept]
        lane, first, last = services.lane[kept], *(self.terminals.nodes[end[kept]] for end in self._ends)
        collected, delivered = (demand.origin[lane], first, carried), (last, demand.destination[lane], carried)
        return leg_table(self.case.network, ("rail", first, last, carried), ("road", *collected), ("road", *delivered))

    @property
    def _ends(self) -> tuple[np.ndarray, np.ndarray]:
        return self.services.first, self.services.last

    def by_mode(self) -> dict[str, float]:
        """Distance and CO2 of all the freight, short hauls included."""
        network, demand, short, lane = self.case.network, self.case.demand, self.case.short_haul, self.services.lane
        first, last = (self.terminals.nodes[end] for end in self._ends)
        drayage = network.road[demand.origin[lane], first] + network.road[last, demand.destination[lane]]
        work = [self.carried @ network.rail[first, last], self.carried @ drayage]
        for lanes, volume in ((demand, self.trucked), (short, short.expected)):
            road = network.road[lanes.origin, lanes.destination]
            work.append(volume @ np.where(np.isfinite(road), road, 0))
        legs = pd.DataFrame({"mode": ["rail", "road", "road", "road"], "volume": work, "distance": 1.0})
        return mode_totals(legs, self.case.settings)

    def lost_if_closed(self) -> Floats:
        """For each terminal, how much less the planner would carry if it alone closed."""
        services, pull = self.services, self.case.rail_pull * self.services.pull
        total, own = services.truck + services.by_lane(pull), services.by_lane(pull * self.own_part)
        # One sum of complex numbers adds up both a terminal's pull on a lane and the planner's part of it.
        both = np.tile(pull * (1 + 1j * self.own_part), 2)
        places = np.concatenate(self._ends), np.tile(services.lane, 2)
        through = coo_array((both, places), shape=(len(self.terminals), len(total))).tocsr().tocoo()
        terminal, lane = through.row, through.col
        rest = total[lane] - through.data.real
        left = ratio(own[lane] - through.data.imag, np.where(rest > 1e-12 * total[lane], rest, 0))
        lost = self.volume[lane] * (ratio(own, total)[lane] - left)
        return np.bincount(terminal, lost, len(self.terminals)).astype(float)


def splits(case: Case, evaluation: Evaluation) -> tuple[Split, Split, Split]:
    """Today, after the closings alone, and with the plan."""
    new = np.ones(case.count, bool)
    today, closed, planned = (
        Split(case, evaluation.terminals, evaluation.services.among(np.concatenate(is_open)))
        for is_open in ((np.ones(len(case.today), bool), ~new), (case.stays, ~new), (case.stays, new))
    )
    return today, today if case.stays.all() else closed, planned
