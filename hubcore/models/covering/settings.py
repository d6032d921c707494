"""The settings of hub covering."""

import math
from typing import Any, Literal

import numpy as np

from hubcore.models.common.freight import DemandSettings, EmissionSettings, RouteSettings
from hubcore.models.common.settings import Range, setting
from hubcore.models.common.sites import SiteSettings
from hubcore.models.common.trips import typical_trip
from hubcore.network.network import Network
from hubcore.results import units

_DEFAULT_HUBS = 4
_DEFAULT_SERVERS = 3
_CONGESTED = {"availability": ("fixed", "optimize")}
_CHOSEN = {"availability": ("optimize",)}


class CoveringSettings(DemandSettings, EmissionSettings, SiteSettings, RouteSettings):
    hubs: int = setting(_DEFAULT_HUBS, "Hubs", "How many hubs to open.", units.COUNT, ge=1, span=(1, 10), place="main")
    rule: Literal["detour", "limit"] = setting(
        "detour",
        "A lane is covered",
        "What makes a route through the hubs short enough.",
        choices={"detour": "Within a detour of the direct trip", "limit": "Within one length for all lanes"},
    )
    detour: float = setting(
        1.1,
        "Detour allowed",
        "The longest route that covers a lane, as a multiple of its direct trip.",
        ge=0,
        span=(0.6, 2),
        place="main",
        when={"rule": ("detour",)},
    )
    limit: float | None = setting(
        1000.0,
        "Longest route",
        "The longest route that covers a lane, with the leg between hubs discounted.",
        units.DISTANCE,
        ge=0,
        span=(100, 3000),
        place="main",
        when={"rule": ("limit",)},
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
        span=(0, 2),
        place="main",
        when=_CONGESTED,
    )
    server_budget: int | None = setting(
        _DEFAULT_HUBS * _DEFAULT_SERVERS,
        "Servers in all",
        "The most servers over all hubs. It starts at today's average for each hub.",
        units.COUNT,
        ge=1,
        span=(1, 60),
        place="main",
        when=_CHOSEN,
    )
    max_servers: int | None = setting(
        8,
        "Servers at one hub",
        "The most servers that one hub can hold.",
        units.COUNT,
        ge=1,
        span=(1, 16),
        when=_CHOSEN,
    )
    servers: int = setting(
        _DEFAULT_SERVERS,
        "Servers today",
        "For sites that give none.",
        units.COUNT,
        ge=1,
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
        None, "Arrival rate", "Outside traffic in a period, for sites that give none.", ge=0, when=_CONGESTED
    )
    service_rate: float | None = setting(
        None, "Service rate", "What one server handles in that period, for sites that give none.", gt=0, when=_CONGESTED
    )
    seed: int = setting(0, "Random seed", "For tabu search and the genetic algorithm.", units.COUNT, ge=0)

    @classmethod
    def suggested(cls, network: Network) -> dict[str, Any]:
        hubs = int(np.clip(network.candidate.sum() // 2, 1, _DEFAULT_HUBS))
        servers = network.node_values("servers", _DEFAULT_SERVERS)
        values: dict[str, Any] = {"hubs": hubs, "server_budget": math.ceil(hubs * servers.mean())}
        if (typical := typical_trip(network)) > 0:
            values["limit"] = units.significant(typical)
        return values

    @classmethod
    def spans(cls, network: Network) -> dict[str, Range]:
        spans: dict[str, Range] = {"hubs": (1, int(np.clip(network.candidate.sum(), 2, 10)))}
        if (typical := typical_trip(network)) > 0:
            spans["limit"] = (0, units.significant(3 * typical))
        return spans
