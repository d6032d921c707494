"""The settings of relay routing."""

from typing import Any

import numpy as np

from hubcore.models.common.formulas import Formula
from hubcore.models.common.handed_lanes import HandedLaneSettings
from hubcore.models.common.settings import Range, setting
from hubcore.models.common.target_gap import TargetGapSettings
from hubcore.network.network import Network
from hubcore.results import units

MAX_LOADS = 2000
_MOST_SITES = 100_000
_LONG_HAUL = 500.0
SPEED = units.Unit("{distance}/h", distance_power=1)


class RelaySettings(HandedLaneSettings, TargetGapSettings):
    depots: int = setting(
        3, "Depots", "The most home bases to open. Each driver starts and ends at one.", units.COUNT,
        ge=1, le=_MOST_SITES, span=(1, 10), place="main",
    )  # fmt: skip
    relays: int = setting(
        2, "Relay points", "The most places to open where drivers swap loads.", units.COUNT,
        ge=0, le=_MOST_SITES, span=(0, 10), place="main",
    )  # fmt: skip
    max_tour: float | None = setting(
        None, "Longest tour allowed", "One driver's distance, depot to depot. A limit draws relays to mid-haul.",
        units.DISTANCE, ge=0, le=1e13, span=(500, 8000), place="main",
    )  # fmt: skip
    timed_swaps: bool = setting(
        False, "Drivers meet", "Drivers swap in pairs, and leave their depots so as to meet. Off: trailers wait.",
        place="main", practical=True,
    )  # fmt: skip
    latest_start: float | None = setting(
        None, "Latest departure", "How long a driver may stay home for a partner. Any more is waited at the relay.",
        units.HOURS, ge=0, le=1e4, span=(0, 48), when={"timed_swaps": (True,)},
    )  # fmt: skip
    backhauls: bool = setting(
        False, "Compare with a load back", "Also plan without relays, where each driver may haul a second load.",
        practical=True,
    )  # fmt: skip
    local_loads: bool = setting(
        True, "Plan loads within one place", "Send a driver for a listed load whose pickup is its delivery.",
        practical=False,
    )  # fmt: skip
    load_count: int = setting(
        20, "Loads to plan", "Without a loads table: one truckload on each of this many heaviest lanes.", units.COUNT,
        ge=1, le=MAX_LOADS, span=(2, 100), place="page",
    )  # fmt: skip
    min_haul: float = setting(
        0.0, "Shortest haul", "Without a loads table: leave out shorter lanes, which gain little from a relay.",
        units.DISTANCE, ge=0, le=1e13, span=(0, 1500), place="page",
    )  # fmt: skip
    force_depots: tuple[str, ...] = setting((), "Always a depot", "Depots that every plan must include.", units.NODE)
    force_relays: tuple[str, ...] = setting((), "Always a relay", "Relays that every plan must include.", units.NODE)
    forbid: tuple[str, ...] = setting((), "Never open", "Sites that may be neither depot nor relay.", units.NODE)
    only_forced: bool = setting(
        False, "Open nothing else", "Price your own plan: open the forced depots and relays and no others."
    )
    driving_speed: float = setting(
        55.0, "Driving speed", "Assumed: the average while the truck is moving.", SPEED, ge=1, le=1e6, span=(30, 75)
    )
    driving_hours: float = setting(
        11.0, "Driving in a shift", "The most driving between two rests. US rule: 11.", units.HOURS,
        ge=1, le=24, span=(4, 14),
    )  # fmt: skip
    shift_hours: float = setting(
        14.0, "Length of a shift", "No driving this long after the end of a rest. US rule: 14.", units.HOURS,
        ge=1, le=24, span=(8, 18),
    )  # fmt: skip
    rest_hours: float = setting(
        10.0, "Rest between shifts", "Each rest on the road is a night away. US rule: 10.", units.HOURS,
        ge=1, le=24, span=(6, 14),
    )  # fmt: skip
    break_after_hours: float = setting(
        8.0, "Driving before a break", "The most driving without a pause. US rule: 8.", units.HOURS,
        ge=1, le=24, span=(2, 12),
    )  # fmt: skip
    break_hours: float = setting(
        0.5, "Length of a break", "Any stop this long counts as the break. US rule: half an hour.", units.HOURS,
        ge=0, le=24, span=(0, 2),
    )  # fmt: skip
    week_hours: float = setting(
        70.0, "Work before a restart", "No driving after this much work. US rule: 70 in eight days.", units.HOURS,
        ge=1, le=192, span=(40, 90),
    )  # fmt: skip
    restart_hours: float = setting(
        34.0, "Length of a restart", "The long rest that begins a new working week. US rule: 34.", units.HOURS,
        ge=1, le=168, span=(24, 48),
    )  # fmt: skip
    stop_hours: float = setting(
        1.0, "Time at a customer", "Assumed: to load, and again to unload.", units.HOURS, ge=0, le=24, span=(0, 4)
    )
    swap_hours: float = setting(
        0.5, "Time at a relay", "Assumed: to drop one trailer and hook another.", units.HOURS, ge=0, le=24, span=(0, 2)
    )
    truck_co2: float = setting(
        1.5, "Truck CO₂", "Loaded or empty. Published basis: assumed, for 6.8 miles a gallon.",
        units.Unit("kg/{distance}", distance_power=-1), ge=0, le=1e8,
    )  # fmt: skip

    @classmethod
    def practical_defaults(cls, network: Network) -> dict[str, Any]:
        """A haul of under a day's drive needs no relay, so such lanes are left out, unless there are no others."""
        load, lanes = network.options.load, network.lanes
        co2 = Formula("road co₂", lambda road_co2: road_co2 * load)
        long_haul = units.DISTANCE.convert(_LONG_HAUL, network.options)
        hauls = network.road[lanes.origin, lanes.destination]
        shortest = long_haul if (np.isfinite(hauls) & (hauls >= long_haul)).any() else 0.0
        return super().practical_defaults(network) | {"truck_co2": co2, "min_haul": shortest}

    @classmethod
    def spans(cls, network: Network) -> dict[str, Range]:
        sites = min(10, max(2, int(network.candidate.sum())))
        spans: dict[str, Range] = {"depots": (1, sites), "relays": (0, sites)}
        spans["load_count"] = (1, min(100, max(2, len(network.lanes))))
        widest = float(network.road.max(initial=0, where=network.road < float("inf")))
        if widest > 0:
            spans["max_tour"] = (units.significant(widest / 10, 1), units.significant(3 * widest))
            spans["min_haul"] = (0, units.significant(widest / 2))
        return spans
