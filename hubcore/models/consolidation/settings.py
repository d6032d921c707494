"""The settings of the consolidation model."""

from typing import Any

import numpy as np

from hubcore.arrays import Floats
from hubcore.models.common import formulas
from hubcore.models.common.freight import DemandSettings, EmissionSettings
from hubcore.models.common.settings import Range, setting
from hubcore.models.common.sites import ExistingSettings, SiteSettings
from hubcore.models.common.target_gap import TargetGapSettings
from hubcore.network.costs.sheet import WEEKS
from hubcore.network.network import Network
from hubcore.results import units

_TRAIN_LOAD = 200.0
_RAIL_RATE = 1.2
_BREAK_EVEN_SHARE = 0.01
_FEEDER_SHARE = 0.3
_HUB_COST_SHARE = 0.003
_LEAST_FLOW, _MOST_FLOW = 1e-12, 1e16

_A_SERVICE = formulas.Formula(
    "fewest trains a week × full train × 52", lambda min_trains, train_load: max(min_trains, 1) * train_load * WEEKS
)
_WAGONS_SHARE = formulas.Formula(
    "wagon rate as a share of a well-filled train's", lambda wagon_rate, rail_rate: wagon_rate / (rail_rate or 1)
)


class ConsolidationSettings(DemandSettings, TargetGapSettings, ExistingSettings, SiteSettings, EmissionSettings):
    shuttle_break_even: float = setting(
        52_000.0, "Shuttle break-even", "The flow at which a shuttle between hubs costs the same as block trains.",
        units.VOLUME_A_YEAR, ge=_LEAST_FLOW, le=_MOST_FLOW, span=(2_600, 104_000), place="page", practical=_A_SERVICE,
    )  # fmt: skip
    feeder_break_even: float = setting(
        31_200.0, "Feeder break-even", "The same for a feeder train from the last hub to the destination.",
        units.VOLUME_A_YEAR, ge=_LEAST_FLOW, le=_MOST_FLOW, span=(2_600, 104_000), place="page", practical=_A_SERVICE,
    )  # fmt: skip
    train_load: float = setting(
        _TRAIN_LOAD, "Train load", "What one train carries. It turns flows into trains a week.", units.VOLUME,
        ge=1e-15, le=1e12, span=(10, 300), place="page", practical=formulas.entry("train_load"),
    )  # fmt: skip
    fixed_cost: float = setting(
        5_000_000.0, "Hub cost", "Cost a year of a hub, where the nodes table gives none.", units.MONEY_A_YEAR,
        ge=0, le=1e18, span=(0, 20_000_000), place="main", practical=formulas.TERMINAL_COST,
    )  # fmt: skip
    max_hubs: int | None = setting(
        None, "Most hubs", "Open no more than this many hubs, today's included.", units.COUNT, ge=0, le=1_000_000,
        span=(0, 12), place="main",
    )  # fmt: skip
    rail_rate: float = setting(
        _RAIL_RATE, "Block train rate", "Cost of rail without consolidation; shuttles and feeders are priced from it.",
        units.MONEY_PER_UNIT_DISTANCE, ge=0, le=1e9, span=(0.3, 3), place="main", practical=formulas.RAIL_RATE,
    )  # fmt: skip
    truck_rate: float = setting(
        2.0, "Truck rate", "Cost of trucking, from door to door or on a road leg.", units.MONEY_PER_UNIT_DISTANCE,
        ge=0, le=1e9, span=(0.5, 4), practical=formulas.entry("truck_rate"),
    )  # fmt: skip
    variable_share: float = setting(
        0.0, "Cost that follows the load", "The share of a train's cost for each unit that no economy of scale lowers.",
        units.SHARE, ge=0, le=1, span=(0, 1), practical=_WAGONS_SHARE, rule=True,
    )  # fmt: skip
    min_block: float = setting(
        0.0, "Least lane for block trains", "A smaller lane fills no train of its own, direct or to its first hub.",
        units.VOLUME_A_YEAR, ge=0, le=_MOST_FLOW, span=(0, 52_000), practical=formulas.A_WEEKLY_TRAIN, rule=True,
    )  # fmt: skip
    road_legs: bool = setting(
        False, "Trucks to and from hubs", "A route's first and last legs may go by truck.", practical=True
    )
    handling_cost: float | None = setting(
        None, "Handling cost", "Of one unit at each hub that it passes, where nodes gives none. Off: all are free.",
        units.MONEY_PER_UNIT, ge=0, le=1e11, span=(0, 600), practical=formulas.LIFT_AND_DRAY_FEE, rule=True,
    )  # fmt: skip
    shuttle_exponent: float = setting(
        0.5, "Shuttle scale exponent", "A shuttle's cost grows as its flow to this power; 1 means no economy of scale.",
        gt=0, le=1, span=(0.3, 1),
    )  # fmt: skip
    feeder_exponent: float = setting(
        0.6, "Feeder scale exponent", "The same for a feeder train.", gt=0, le=1, span=(0.3, 1)
    )
    pieces: int = setting(
        25, "Curve segments", "Straight segments in each cost curve, for the paper's three methods only.", units.COUNT,
        ge=1, le=1000, span=(1, 100),
    )  # fmt: skip

    def handling_costs(self, network: Network) -> Floats:
        """By node. With the setting off, the nodes' own figures are not charged either."""
        if self.handling_cost is None:
            return np.zeros(len(network.ids))
        return network.node_values("handling_cost", self.handling_cost)

    @classmethod
    def suggested(cls, network: Network) -> dict[str, Any]:
        """On the published basis: break-evens of whole trains a week, and a hub cost, in proportion to the freight."""
        lanes, options = network.lanes, network.options
        if network.practical or not len(lanes):
            return {}
        break_even = max(_BREAK_EVEN_SHARE * lanes.volume.sum(), 2 * lanes.volume.mean())
        train_load = min(_TRAIN_LOAD * options.load, units.significant(break_even / (5 * WEEKS), 1))
        trains = round(break_even / (WEEKS * train_load))
        arriving = lanes.volume.sum() / len(np.unique(lanes.destination)) / (WEEKS * train_load)
        feeder_trains = min(round(trains / 2), units.significant(_FEEDER_SHARE * arriving, 1))
        distance = np.minimum(
            network.rail[lanes.origin, lanes.destination], network.road[lanes.origin, lanes.destination]
        )
        haulage = lanes.volume @ np.nan_to_num(distance, posinf=0) * _RAIL_RATE / (options.mile * options.load)
        return {
            "train_load": train_load,
            "shuttle_break_even": units.significant(trains * WEEKS * train_load, 9),
            "feeder_break_even": units.significant(feeder_trains * WEEKS * train_load, 9),
            "fixed_cost": units.significant(_HUB_COST_SHARE * haulage),
        }

    @classmethod
    def spans(cls, network: Network) -> dict[str, Range]:
        spans: dict[str, Range] = {
            "max_hubs": (0, max(1, min(30, int(network.eligible.sum())) + network.owners.count("own")))
        }
        for name, value in cls.suggestions(network).items():
            if value > 0:
                spans[name] = (0, 10 * value) if name == "fixed_cost" else (value / 10, 4 * value)
        return spans
