"""The settings of hub covering."""

from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np

from hubcore.errors import InputError
from hubcore.models.common.formulas import Formula
from hubcore.models.common.freight import DemandSettings, EmissionSettings, RouteSettings
from hubcore.models.common.settings import Range, setting
from hubcore.models.common.sites import SiteSettings, candidates
from hubcore.models.common.trips import typical_trip
from hubcore.network.network import Network
from hubcore.results import units

_DEFAULT_HUBS = 4
_DEFAULT_SERVERS = 3
_CONGESTED = {"availability": ("fixed", "optimize")}
_CHOSEN = {"availability": ("optimize",)}
_PRACTICAL_LIMIT = 1500.0
_MOST_SERVERS, _FARTHEST = 1_000_000, 1e9
_HANDLING = Formula(
    "(lift cost + drayage fee) ÷ truck rate",
    lambda lift_cost, dray_fee, truck_rate: min((lift_cost + dray_fee) / truck_rate, _FARTHEST),
)


class CoveringSettings(DemandSettings, EmissionSettings, SiteSettings, RouteSettings):
    hubs: int = setting(
        _DEFAULT_HUBS,
        "Hubs",
        "How many hubs to open.",
        units.COUNT,
        ge=1,
        le=10_000,
        span=(1, 10),
        place="main",
    )
    rule: Literal["detour", "limit"] = setting(
        "detour",
        "A lane is covered",
        "What makes a route through the hubs short enough.",
        choices={"detour": "Within a detour of the direct trip", "limit": "Within one length for all lanes"},
    )
    detour: float = setting(
        1.1,
        "Detour allowed",
        "The longest route that covers a lane, as a multiple of its direct trip. With the cost sheet's weights, 1 is "
        "as dear as the truck.",
        ge=0,
        le=1e6,
        span=(0.6, 2),
        place="main",
        practical=1.0,
        when={"rule": ("detour",)},
    )
    limit: float | None = setting(
        1000.0,
        "Longest route",
        "The longest route that covers a lane, with the leg between hubs discounted.",
        units.DISTANCE,
        ge=0,
        le=_FARTHEST,
        span=(100, 3000),
        place="main",
        when={"rule": ("limit",)},
    )
    two_hubs: bool = setting(
        False,
        "Routes need a train",
        "A route covers a lane only if it runs between two different hubs.",
        practical=True,
    )
    handling_distance: float = setting(
        0.0,
        "Handling at a hub",
        "Added to a route's length at each of its hubs: the distance that a truck covers for the same cost.",
        units.DISTANCE,
        ge=0,
        le=_FARTHEST,
        span=(0, 400),
        practical=_HANDLING,
    )
    availability: Literal["ignore", "fixed", "optimize"] = setting(
        "fixed",
        "Congestion",
        "A busy hub turns flow away. Servers are its runways, tracks or cranes.",
        place="main",
        choices={"ignore": "Ignore: hubs are always free", "fixed": "Today's servers", "optimize": "Choose servers"},
    )
    busy_scale: float = setting(
        1.0,
        "Outside traffic",
        "Multiplies every hub's load. The load is outside traffic: it does not grow with the flow routed through it.",
        ge=0,
        le=1e6,
        span=(0, 2),
        place="main",
        when=_CONGESTED,
    )
    server_budget: int | None = setting(
        _DEFAULT_HUBS * _DEFAULT_SERVERS,
        "Servers in all",
        "The most servers over all hubs. It starts at the most that so many hubs have today.",
        units.COUNT,
        ge=1,
        le=10_000 * _MOST_SERVERS,
        span=(1, 60),
        place="main",
        when=_CHOSEN,
    )
    max_servers: int | None = setting(
        8,
        "Servers at one hub",
        "The most servers that one hub can hold. It starts at no fewer than any has today.",
        units.COUNT,
        ge=1,
        le=_MOST_SERVERS,
        span=(1, 16),
        when=_CHOSEN,
    )
    servers: int = setting(
        _DEFAULT_SERVERS,
        "Servers today",
        "For sites that give none.",
        units.COUNT,
        ge=1,
        le=_MOST_SERVERS,
        span=(1, 10),
        when=_CONGESTED,
    )
    busy_fraction: float = setting(
        0.4,
        "Busy fraction",
        "Share of the time that each server is busy, for sites that give neither this nor rates.",
        units.SHARE,
        ge=0,
        le=1,
        span=(0, 1),
        when=_CONGESTED,
    )
    arrival_rate: float | None = setting(
        None,
        "Arrival rate",
        "Outside traffic in a period, for sites that give none.",
        ge=0,
        le=1e12,
        when=_CONGESTED,
    )
    service_rate: float | None = setting(
        None,
        "Service rate",
        "What one server handles in that period, for sites that give none.",
        ge=1e-12,
        le=1e12,
        when=_CONGESTED,
    )
    seed: int = setting(0, "Random seed", "For tabu search and the genetic algorithm.", units.COUNT, ge=0, le=2**53 - 1)

    @classmethod
    def practical_defaults(cls, network: Network) -> dict[str, Any]:
        limit = units.DISTANCE.convert(_PRACTICAL_LIMIT, network.options)
        return super().practical_defaults(network) | {"limit": limit}

    @classmethod
    def resolve(cls, network: Network, *layers: Mapping[str, Any]) -> Self:
        """The limits on servers start where they allow every plan with today's, so that choosing is never worse."""
        settings = super().resolve(network, *layers)
        try:
            sites = candidates(network, settings.force_open, settings.forbid, settings.only_forced)
        except InputError:
            # The solve will name the fault.
            return settings
        today = network.node_values("servers", settings.servers).clip(max=_MOST_SERVERS).astype(int)
        # A forced site counts even if it has no railway, since the planner is trusted on that.
        forced = np.unique(network.positions(settings.force_open))
        others = np.sort(today[np.setdiff1d(sites.nodes, forced)])[::-1]
        largest = np.concatenate([today[forced], others])[: settings.hubs]
        limits = {
            "server_budget": max(int(largest.sum()), settings.hubs),
            "max_servers": int(largest.max(initial=cls.model_fields["max_servers"].default)),
        }
        given = {name for layer in layers for name in layer}
        return settings.model_copy(update={name: limit for name, limit in limits.items() if name not in given})

    @classmethod
    def suggested(cls, network: Network) -> dict[str, Any]:
        sites = int(network.eligible.sum())
        fewest = 2 if network.practical and sites > 1 else 1
        values: dict[str, Any] = {"hubs": int(np.clip(sites // 2, fewest, _DEFAULT_HUBS))}
        if (typical := typical_trip(network)) > 0:
            values["limit"] = units.significant(typical)
        return values

    @classmethod
    def spans(cls, network: Network) -> dict[str, Range]:
        spans: dict[str, Range] = {"hubs": (1, int(np.clip(network.eligible.sum(), 2, 10)))}
        if network.practical:
            spans["limit"] = (0, units.DISTANCE.convert(2 * _PRACTICAL_LIMIT, network.options))
        elif (typical := typical_trip(network)) > 0:
            spans["limit"] = (0, units.significant(3 * typical))
        return spans
