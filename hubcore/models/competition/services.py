"""Every rail service that a set of terminals offers, listed one by one. The searches do not use this."""

from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Bools, Floats, Ints, within
from hubcore.errors import InputError, Problem
from hubcore.models.competition.demand import Demand
from hubcore.models.competition.settings import OWN, CompetitionSettings
from hubcore.network.network import Network
from hubcore.results.units import percent

# A route of no length would have infinite pull: it counts as this fraction of the road distance.
SHORTEST_ROUTE = 1e-6
MAX_SERVICES = 10_000_000
MAX_RAIL_PULL = 1e6


@dataclass(frozen=True)
class Terminals:
    """A new terminal may stand at the same node as a rival's."""

    nodes: Ints
    owners: np.ndarray

    def __len__(self) -> int:
        return len(self.nodes)

    def among(self, kept: Bools) -> "Terminals":
        return Terminals(self.nodes[kept], self.owners[kept])

    def with_new(self, nodes: Ints) -> "Terminals":
        """These, and then the planner's new ones."""
        return Terminals(np.r_[self.nodes, nodes], np.concatenate([self.owners, np.full(len(nodes), OWN, object)]))


@dataclass(frozen=True)
class Services:
    """A row for each lane and ordered pair of terminals. `pull` is before `rail_pull`; `truck` is by lane."""

    lane: Ints
    first: Ints
    last: Ints
    pull: Floats
    truck: Floats

    def among(self, is_open: Bools) -> "Services":
        if is_open.all():
            return self
        kept = is_open[self.first] & is_open[self.last]
        return Services(self.lane[kept], self.first[kept], self.last[kept], self.pull[kept], self.truck)

    def by_lane(self, values: Floats) -> Floats:
        return np.bincount(self.lane, values, len(self.truck)).astype(float)

    def shares(self, rail_pull: float) -> Floats:
        """Each service's share of its lane."""
        total = self.truck + rail_pull * self.by_lane(self.pull)
        return self.pull * ratio(np.full(len(total), rail_pull), total)[self.lane]


def ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0)


def yardsticks(network: Network, demand: Demand) -> tuple[Floats, Floats]:
    """The length that has a pull of 1 on each lane, and the truck's pull: 1, or 0 where there is no road."""
    road = network.road[demand.origin, demand.destination]
    has_road = np.isfinite(road)
    return np.where(has_road, road, 1000.0), has_road.astype(float)


def linked(network: Network, terminals: Terminals, interline: bool) -> Floats:
    """Rail distance between terminals, and infinity where no train runs."""
    nodes, owners = terminals.nodes, terminals.owners
    runs = (nodes[:, None] != nodes) & (interline | (owners[:, None] == owners))
    return np.where(runs, network.rail[np.ix_(nodes, nodes)], np.inf)


def drayage(network: Network, nodes: Ints, limit: float | None) -> tuple[Floats, Floats]:
    """Road distance to and from each terminal, both node by terminal, and infinity beyond the limit."""
    to, back = network.road[:, nodes], network.road[nodes].T
    return np.where(within(to, limit), to, np.inf), np.where(within(back, limit), back, np.inf)


def list_services(
    network: Network, settings: CompetitionSettings, demand: Demand, terminals: Terminals, skip: int = 0
) -> Services:
    """Services with both ends among the first `skip` terminals are left out."""
    collect, deliver = drayage(network, terminals.nodes, settings.max_drayage)
    rail = linked(network, terminals, settings.interline)
    rail[:skip, :skip] = np.inf
    yardstick, truck = yardsticks(network, demand)
    parts = [(np.zeros(0, np.int32),) * 3 + (np.zeros(0),)]
    for first in range(len(terminals)):
        lanes = np.flatnonzero(np.isfinite(collect[:, first])[demand.origin])
        row, last = np.nonzero((np.isfinite(deliver) & np.isfinite(rail[first]))[demand.destination[lanes]])
        lane = lanes[row]
        length = collect[demand.origin[lane], first] + rail[first, last] + deliver[demand.destination[lane], last]
        pull = np.maximum(length / yardstick[lane], SHORTEST_ROUTE) ** -settings.decay
        parts.append((lane.astype(np.int32), np.full(len(lane), first, np.int32), last.astype(np.int32), pull))
    lane, firsts, last, pull = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Services(lane, firsts, last, pull, truck)


def count_services(network: Network, settings: CompetitionSettings, demand: Demand, terminals: Terminals) -> float:
    """How many rows `list_services` would give, without listing them."""
    collect, deliver = drayage(network, terminals.nodes, settings.max_drayage)
    starts, runs, ends = (
        np.isfinite(legs).astype(np.float32)
        for legs in (collect, linked(network, terminals, settings.interline), deliver)
    )
    return float((starts @ runs @ ends.T)[demand.origin, demand.destination].sum(dtype=float))


def fit_rail_pull(today: Services, volume: Floats, share: float) -> float:
    """The `rail_pull` at which today's services carry this share of the volume."""
    from scipy.optimize import brentq

    pull = today.by_lane(today.pull)

    def rail_share(log_pull: float) -> float:
        scaled = np.exp(log_pull) * pull
        return float(volume @ ratio(scaled, today.truck + scaled) / (volume.sum() or 1))

    lowest, highest = -100.0, np.log(MAX_RAIL_PULL)
    least, most = rail_share(lowest), rail_share(highest)
    if most == 0:
        message = "Today's rail share cannot be fitted: no terminals of today serve any long-haul lane."
        raise InputError(Problem(message, "Mark today's terminals in the owner column, or set rail_share to none."))
    if not least < share < most:
        message = (
            f"Today's terminals can carry between {percent(least)} and {percent(most)} of long-haul volume, "
            f"so their share cannot be {percent(share)}."
        )
        raise InputError(Problem(message, "Give a rail_share in that range, or change max_drayage."))
    return float(np.exp(brentq(lambda log_pull: rail_share(log_pull) - share, lowest, highest, xtol=1e-12)))
