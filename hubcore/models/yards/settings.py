"""The settings of yard design."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from hubcore.models.common.freight import DemandSettings, EmissionSettings, RouteSettings
from hubcore.models.common.settings import Range, Settings, setting
from hubcore.models.common.sites import SiteSettings
from hubcore.models.common.target_gap import TargetGapSettings
from hubcore.models.yards.capacity.arithmetic import Operation, percentile_over_mean
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.results.units import Unit

_UNSYNCHRONIZED = {"synchronized": (False,)}
_TIMES_THE_MEAN = Unit("× mean")
_CATALOGUE_DISCOUNT = 0.7
_THOUSANDS_BELOW = 100_000
_DRAYAGE_MILES = 150.0
_REACHED_SHARE = 0.8


class OperationSettings(Settings):
    """How a yard is run. The one-yard calculator needs no more than these and a design."""

    direct_export: float = setting(
        0.5, "Exports lifted direct", "Share that goes straight from truck to train. The rest waits in storage.",
        units.SHARE, gt=0, le=1, span=(0.05, 1), place="main", when=_UNSYNCHRONIZED,
    )  # fmt: skip
    direct_import: float = setting(
        0.3, "Imports lifted direct", "Share that goes straight from train to truck. The rest waits in storage.",
        units.SHARE, gt=0, le=1, span=(0.05, 1), place="main", when=_UNSYNCHRONIZED,
    )  # fmt: skip
    max_utilization: float = setting(
        0.85, "Maximum utilization", "The most of the cranes' time, or of a listed resource, that a plan may use.",
        units.SHARE, gt=0, le=1, span=(0.3, 1), place="main",
    )  # fmt: skip
    cycle_percentile: float | None = setting(
        None, "Crane-time percentile", "Plan on a slow lift, such as the 80th percentile, in place of the mean.",
        ge=1, lt=100, span=(50, 99), place="main",
    )  # fmt: skip
    synchronized: bool = setting(False, "Perfect synchronization", "Every truck meets its train, so nothing is stored.")
    storage_utilization: float = setting(
        0.6, "Storage utilization", "The share of slots that may be full on average.",
        units.SHARE, gt=0, le=1, span=(0.2, 1),
    )  # fmt: skip
    operating_hours: float = setting(
        4200.0, "Operating hours a year", "Assumed: 14 hours on 300 days.", units.HOURS, gt=0, le=8784,
        span=(1000, 8760),
    )  # fmt: skip
    cycle_shortest: float = setting(
        0.4, "Quickest lift", "Assumed, for the percentile.", _TIMES_THE_MEAN, ge=0, lt=1, span=(0, 0.7)
    )
    cycle_longest: float = setting(
        2.5, "Slowest lift", "Assumed, for the percentile.", _TIMES_THE_MEAN, gt=1, span=(1.6, 5)
    )
    cycle_variation: float = setting(
        0.3, "Spread of lift times", "Standard deviation over the mean. Assumed, for the percentile.",
        units.SHARE, ge=0.01, span=(0.05, 0.4),
    )  # fmt: skip

    @model_validator(mode="after")
    def _spread_fits_the_range(self) -> Self:
        widest = ((1 - self.cycle_shortest) * (self.cycle_longest - 1)) ** 0.5
        if self.cycle_percentile is not None and self.cycle_variation >= widest:
            raise ValueError(f"Between this quickest and slowest lift, cycle_variation must be under {widest:.2f}")
        return self

    @property
    def crane_margin(self) -> float:
        """The crane time that is planned on, over its mean."""
        if self.cycle_percentile is None:
            return 1.0
        spread = self.cycle_shortest, self.cycle_longest, self.cycle_variation
        return max(percentile_over_mean(self.cycle_percentile, *spread), 0.01)

    def operation(self, direct_export: float, direct_import: float) -> Operation:
        shares = (1.0, 1.0) if self.synchronized else (direct_export, direct_import)
        limits = self.operating_hours, self.max_utilization, self.storage_utilization
        return Operation(*shares, *limits, self.crane_margin)


class CatalogueSettings(Settings):
    """The figures behind the built-in designs. They also fill blanks in a `yards` table."""

    yard_cost: float = setting(
        8e6, "Land, track and gate", "Assumed yearly cost of any built-in yard, before its cranes and storage.",
        units.MONEY_A_YEAR, ge=0, place="page",
    )  # fmt: skip
    crane_cost: float = setting(
        2e6, "Each crane", "Assumed yearly cost, with its crew.", units.MONEY_A_YEAR, ge=0, place="page"
    )
    row_cost: float = setting(
        1e5, "Each row of storage", "Assumed yearly cost of paving and crane span.", units.MONEY_A_YEAR, ge=0,
        place="page",
    )  # fmt: skip
    tier_cost: float = setting(
        5e4, "Each tier of storage", "Assumed yearly cost of crane height.", units.MONEY_A_YEAR, ge=0, place="page"
    )
    lift_minutes: float = setting(
        1.8, "Direct lift", "Assumed time for a lone crane between truck and wagon.", units.MINUTES, ge=0.01,
        place="page",
    )  # fmt: skip
    rehandle_minutes: float = setting(
        1.5, "Rehandle", "Assumed time to move a container that lies on an import.", units.MINUTES, ge=0, place="page"
    )
    batch_size: float = setting(
        240.0, "Batch size", "Containers lifted on and off the trains that are worked together.", units.COUNT, gt=0,
        place="page",
    )  # fmt: skip


class YardSettings(
    DemandSettings,
    TargetGapSettings,
    EmissionSettings,
    CatalogueSettings,
    SiteSettings,
    RouteSettings,
    OperationSettings,
):
    max_drayage: float | None = setting(
        _DRAYAGE_MILES, "Drayage limit", "The longest road leg to or from a yard.", units.DISTANCE, ge=0,
        span=(0, 500), place="main",
    )  # fmt: skip
    truck_rate: float = setting(
        2.0, "Truck rate", "Assumed cost of trucking one unit.", units.MONEY_PER_UNIT_DISTANCE, ge=0
    )
    handling_cost: float = setting(
        60.0, "Handling cost", "Assumed cost of one unit at each of its two yards.", units.MONEY_PER_UNIT, ge=0
    )
    cost_factor: float = setting(
        1.0, "Building cost factor", "Multiplies every design's fixed cost, where a node has no factor of its own.",
        ge=0, span=(0.25, 4),
    )  # fmt: skip
    fixed_designs: dict[str, str] = setting(
        {}, "Fixed designs", 'Sites that must open with a given design, as {"id": "design"}.', units.TEXT, place="page"
    )

    @classmethod
    def suggested(cls, network: Network) -> dict[str, Any]:
        values: dict[str, Any] = {} if network.has("yards") else {"discount": _CATALOGUE_DISCOUNT}
        if (reach := _reach(network)) > _DRAYAGE_MILES * network.options.mile:
            values["max_drayage"] = units.significant(1.05 * reach)
        if _priced_in_thousands(network):
            for name in ("truck_rate", "handling_cost"):
                default = cls.declarations()[name].unit.convert(cls.model_fields[name].default, network.options)
                values[name] = units.significant(default / 1000)
        return values

    @classmethod
    def spans(cls, network: Network) -> dict[str, Range]:
        return {"max_drayage": (0, units.significant(max(500 * network.options.mile, 2 * _reach(network)), 1))}

    def in_thousands(self, network: Network) -> bool:
        """Known only while the truck rate is the default that was scaled to match the yards' costs."""
        return self.truck_rate == self.suggested(network).get("truck_rate")


def _priced_in_thousands(network: Network) -> bool:
    """No yard can be had for under 100,000 a year, so such a table is in thousands, and default rates must match."""
    return network.has("yards") and 0 < network.table("yards")["fixed_cost"].max() < _THOUSANDS_BELOW


def _reach(network: Network) -> float:
    """The drayage at which most freight has a candidate at both ends."""
    lanes = network.lanes
    if not len(lanes) or not network.candidate.any() or network.candidate.all():
        return 0.0
    nearest = network.road[:, network.candidate].min(axis=1)
    needed = np.nan_to_num(np.maximum(nearest[lanes.origin], nearest[lanes.destination]), posinf=0)
    return float(np.quantile(needed, _REACHED_SHARE, weights=lanes.volume, method="inverted_cdf"))
