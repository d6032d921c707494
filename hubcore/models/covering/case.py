"""The inputs of one covering solve, filled in and checked, and the form of a plan."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubcore.arrays import TOLERANCE, Floats, Ints
from hubcore.errors import Infeasible
from hubcore.models.common.freight import lanes_of
from hubcore.models.common.return_lanes import with_returns
from hubcore.models.common.sites import Candidates, candidates
from hubcore.models.covering.settings import CoveringSettings
from hubcore.network.demand import Lanes
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.solving.hub_location.pricing import Demand
from hubcore.solving.hub_pairs import Legs, weighted

# With this many servers above its load, a hub is busy less than once in 10^13 times.
_USEFUL_SPARE_SERVERS = 30


class Plan(NamedTuple):
    """The hubs' node positions, and the servers at each."""

    hubs: tuple[int, ...]
    servers: tuple[int, ...]


@dataclass(frozen=True)
class Case:
    """`longest` is by lane; the other arrays are by node. A hub may have `fewest` to `most` servers."""

    network: Network
    settings: CoveringSettings
    lanes: Lanes
    sites: Candidates
    longest: Floats
    load: Floats
    today: Ints
    fewest: Ints
    most: Ints
    budget: int | None

    @property
    def flow(self) -> Floats:
        """The volume that starts or ends at each node."""
        ends = np.concatenate([self.lanes.origin, self.lanes.destination])
        return np.bincount(ends, np.tile(self.lanes.volume, 2), len(self.load)).astype(float)

    @property
    def budget_binds(self) -> bool:
        """If not, every hub has the `most` servers."""
        largest = np.sort(self.most[self.sites.nodes])[-self.settings.hubs :]
        return self.budget is not None and bool(self.budget < largest.sum())

    def legs(self, hubs: Ints, partners: Ints | None = None) -> Legs:
        """The weighted legs of routes through these nodes. Each leg that enters a hub includes the handling there.

        `between` runs from these to the `partners`, or else among themselves.
        """
        partners = hubs if partners is None else partners
        road, rail, settings = self.network.road, self.network.rail, self.settings
        collect = weighted(settings.collection, road[:, hubs])
        between = weighted(settings.discount, rail[np.ix_(hubs, partners)])
        same = hubs[:, None] == partners
        alone = np.inf if settings.two_hubs else between[same]
        collect += settings.handling_distance
        between += settings.handling_distance
        between[same] = alone
        return Legs(collect, between, weighted(settings.distribution, road[hubs].T))

    def among(self, kept: Ints) -> "Case":
        """The same case with only these numbers of `sites`."""
        part = replace(self, sites=Candidates(self.sites.nodes[kept], self.sites.forced[kept]))
        vars(part)["demand"] = self.demand
        return part

    @cached_property
    def demand(self) -> Demand:
        """The lanes as the searches take them. A lane and its return count as one where they are covered together."""
        lanes = self.lanes
        kept: Ints = np.arange(len(lanes))
        group = kept
        if self.settings.collection == self.settings.distribution:
            kept, group = with_returns(self.network, lanes.origin, lanes.destination)
        volume, longest = np.bincount(group, lanes.volume).astype(float), self.longest[kept] * (1 + TOLERANCE)
        return Demand(lanes.origin[kept], lanes.destination[kept], volume, np.ones(len(kept)), longest)


def availability(load: Floats, servers: Ints) -> Floats:
    """The chance that not every server is busy."""
    return 1 - np.float_power(np.minimum(1, load / servers), servers)


def servers_and_load(network: Network, settings: CoveringSettings) -> tuple[Ints, Floats]:
    """Each node's servers today, and its load before `busy_scale`."""
    servers = network.node_values("servers", settings.servers)
    by_rates = load_by_rates(network, settings)
    by_fraction = network.node_values("busy_fraction", settings.busy_fraction) * servers
    return servers.astype(np.int64), np.where(np.isnan(by_rates), by_fraction, by_rates)


def load_by_rates(network: Network, settings: CoveringSettings) -> Floats:
    """NaN where a node lacks either rate."""
    arrival, service = (
        network.node_values(name, np.nan if given is None else given)
        for name, given in (("arrival_rate", settings.arrival_rate), ("service_rate", settings.service_rate))
    )
    return arrival / service


def prepare(network: Network, settings: CoveringSettings) -> Case:
    lanes = lanes_of(network)
    sites = candidates(network, settings.force_open, settings.forbid, settings.only_forced)
    sites.check_count(settings.hubs, "the number of hubs")
    if settings.rule == "detour":
        longest = weighted(settings.detour * settings.direct, network.road[lanes.origin, lanes.destination])
    else:
        longest = np.full(len(lanes), np.inf if settings.limit is None else settings.limit)
    today, load = servers_and_load(network, settings)
    load = load * (0.0 if settings.availability == "ignore" else settings.busy_scale)
    if settings.availability != "optimize":
        return Case(network, settings, lanes, sites, longest, load, today, today, today, None)
    fewest = np.clip(np.ceil(load * (1 - TOLERANCE)), 1, 1e9).astype(np.int64)
    most = fewest + np.where(load > 0, _USEFUL_SPARE_SERVERS, 0)
    if settings.max_servers is not None:
        most = np.minimum(most, min(settings.max_servers, int(most.max())))
    _check_servers(network, settings, sites, fewest)
    fits = (fewest <= most)[sites.nodes]
    sites = Candidates(sites.nodes[fits], sites.forced[fits])
    return Case(network, settings, lanes, sites, longest, load, today, fewest, most, settings.server_budget)


def _check_servers(network: Network, settings: CoveringSettings, sites: Candidates, fewest: Ints) -> None:
    """The forced sites with the least loaded others need the fewest servers, both in all and at one hub."""
    lightest = sites.nodes[np.lexsort((fewest[sites.nodes], ~sites.forced))[: settings.hubs]]
    needs = fewest[lightest]
    if settings.max_servers is not None and needs.max() > settings.max_servers:
        names = units.listing(network.names[node] for node in lightest[needs > settings.max_servers])
        raise Infeasible(
            f"A hub may have {settings.max_servers} servers (max_servers), but even the lightest plan needs "
            f"{needs.max()} to keep up with outside traffic, at {names}. Raise the limit to {needs.max()}."
        )
    if settings.server_budget is not None and needs.sum() > settings.server_budget:
        raise Infeasible(
            f"The server budget is {settings.server_budget}, but even the lightest plan needs {needs.sum()} servers "
            f"to keep up with outside traffic. Raise it to {needs.sum()}, or open fewer hubs."
        )
