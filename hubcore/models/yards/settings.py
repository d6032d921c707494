"""The settings of yard design."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from hubcore.models.common import formulas
from hubcore.models.common.bought_space import BoughtSpaceSettings
from hubcore.models.common.freight import DemandSettings, EmissionSettings
from hubcore.models.common.settings import Range, Settings, setting
from hubcore.models.common.sites import ExistingSettings, SiteSettings
from hubcore.models.common.target_gap import TargetGapSettings
from hubcore.models.yards.capacity.arithmetic import Operation, percentile_over_mean
from hubcore.network.costs.sheet import CostSheet
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.results.units import Unit

_UNSYNCHRONIZED = {"synchronized": (False,)}
_TIMES_THE_MEAN = Unit("× mean")
_CATALOGUE_DISCOUNT = 0.7
_DRAYAGE_MILES = 150.0
_REACHED_SHARE = 0.8
_LEAST_SHARE = 1e-9
_MOST_MONEY = 1e14


def _part_of_a_terminal(share: float) -> formulas.Formula:
    """The smallest built-in design has one crane, two rows and two tiers, and its parts add up to one terminal."""
    return formulas.Formula(f"{share:.0%} of a terminal's yearly cost", lambda terminal_cost: share * terminal_cost)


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
    export_dwell: float | None = setting(
        None, "Export dwell", "A stored export's mean stay, by the clock. Without it, the direct share implies one.",
        units.HOURS, ge=0, le=1e5, span=(1, 120), place="main", when=_UNSYNCHRONIZED,
    )  # fmt: skip
    import_dwell: float | None = setting(
        None, "Import dwell", "A stored import's mean stay, by the clock. Without it, the direct share implies one.",
        units.HOURS, ge=0, le=1e5, span=(1, 120), place="main", when=_UNSYNCHRONIZED,
    )  # fmt: skip
    max_utilization: float = setting(
        0.85, "Maximum utilization", "The most of the cranes' time, or of a listed resource, that a plan may use.",
        units.SHARE, gt=0, le=1, span=(0.3, 1),
    )  # fmt: skip
    cycle_percentile: float | None = setting(
        None, "Crane-time percentile", "Plan on a slow lift, such as the 80th percentile, in place of the mean.",
        ge=1, le=99.999, span=(50, 99),
    )  # fmt: skip
    synchronized: bool = setting(False, "Perfect synchronization", "Every truck meets its train, so nothing is stored.")
    storage_utilization: float = setting(
        0.6, "Storage utilization", "The share of slots that may be full on average.",
        units.SHARE, gt=0, le=1, span=(0.2, 1),
    )  # fmt: skip
    operating_hours: float = setting(
        4200.0, "Operating hours a year", "Assumed: 14 hours on 300 days.", units.HOURS, ge=0.001, le=8784,
        span=(1000, 8760),
    )  # fmt: skip
    cycle_shortest: float = setting(
        0.4, "Quickest lift", "Assumed, for the percentile.", _TIMES_THE_MEAN, ge=0, lt=1, span=(0, 0.7)
    )
    cycle_longest: float = setting(
        2.5, "Slowest lift", "Assumed, for the percentile.", _TIMES_THE_MEAN, gt=1, le=100, span=(1.6, 5)
    )
    cycle_variation: float = setting(
        0.3, "Spread of lift times", "Standard deviation over the mean. Assumed, for the percentile.",
        units.SHARE, ge=0.01, le=10, span=(0.05, 0.4),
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

    @property
    def hours_in_yards(self) -> float:
        """What a route's two yards add to its hours: the stays that the planner has stated."""
        return 0.0 if self.synchronized else (self.export_dwell or 0.0) + (self.import_dwell or 0.0)

    def operation(self, direct_export: float, direct_import: float) -> Operation:
        limits = self.operating_hours, self.max_utilization, self.storage_utilization, self.crane_margin
        if self.synchronized:
            return Operation(1.0, 1.0, *limits)
        shares = max(direct_export, _LEAST_SHARE), max(direct_import, _LEAST_SHARE)
        return Operation(*shares, *limits, self.export_dwell, self.import_dwell)


class CatalogueSettings(Settings):
    """The figures behind the built-in designs. They also fill blanks in a `yards` table."""

    yard_cost: float = setting(
        8e6, "Land, track and gate", "Assumed yearly cost of any built-in yard, before its cranes and storage.",
        units.MONEY_A_YEAR, ge=0, le=_MOST_MONEY, place="page", practical=_part_of_a_terminal(0.3),
    )  # fmt: skip
    crane_cost: float = setting(
        2e6, "Each crane", "Assumed yearly cost, with the track and paving that it serves.", units.MONEY_A_YEAR, ge=0,
        le=_MOST_MONEY, place="page", practical=_part_of_a_terminal(0.6),
    )  # fmt: skip
    row_cost: float = setting(
        1e5, "Each row of storage", "Assumed yearly cost of paving and crane span.", units.MONEY_A_YEAR, ge=0,
        le=_MOST_MONEY, place="page", practical=_part_of_a_terminal(0.03),
    )  # fmt: skip
    tier_cost: float = setting(
        5e4, "Each tier of storage", "Assumed yearly cost of crane height.", units.MONEY_A_YEAR, ge=0, le=_MOST_MONEY,
        place="page", practical=_part_of_a_terminal(0.02),
    )  # fmt: skip
    lift_minutes: float = setting(
        1.8, "Direct lift", "Assumed time for a lone crane between truck and wagon.", units.MINUTES, ge=0.01, le=1e4,
        place="page",
    )  # fmt: skip
    rehandle_minutes: float = setting(
        1.5, "Rehandle", "Assumed time to move a container that lies on an import.", units.MINUTES, ge=0, le=1e4,
        place="page",
    )  # fmt: skip
    batch_size: float = setting(
        240.0, "Batch size", "Containers lifted on and off the trains that are worked together.", units.COUNT, gt=0,
        le=1e6, place="page",
    )  # fmt: skip

    @staticmethod
    def on_the_sheet(sheet: CostSheet) -> "CatalogueSettings":
        """The built-in figures with their costs from this sheet, whatever the basis."""
        defaults = {name: one.practical for name, one in CatalogueSettings.declarations().items()}
        costs = {name: one.value(sheet) for name, one in defaults.items() if isinstance(one, formulas.Formula)}
        return CatalogueSettings.model_validate(costs)


class YardSettings(
    DemandSettings,
    TargetGapSettings,
    EmissionSettings,
    CatalogueSettings,
    ExistingSettings,
    SiteSettings,
    BoughtSpaceSettings,
    OperationSettings,
):
    max_drayage: float | None = setting(
        _DRAYAGE_MILES, "Drayage limit", "The longest road leg to or from a yard.", units.DISTANCE, ge=0, le=1e9,
        span=(0, 500), place="main", practical=formulas.entry("max_drayage"),
    )  # fmt: skip
    truck_rate: float = setting(
        2.0, "Truck rate", "The cost of trucking one unit. Published basis: assumed.", units.MONEY_PER_UNIT_DISTANCE,
        ge=0, le=1e8, practical=formulas.entry("truck_rate"),
    )  # fmt: skip
    handling_cost: float = setting(
        60.0, "Handling cost", "The cost of one unit at each of its two yards. Published basis: assumed.",
        units.MONEY_PER_UNIT, ge=0, le=1e11, practical=formulas.LIFT_AND_DRAY_FEE,
    )  # fmt: skip
    cost_factor: float = setting(
        1.0, "Building cost factor", "Multiplies every design's fixed cost, where a node has no factor of its own.",
        ge=0, le=1e6, span=(0.25, 4),
    )  # fmt: skip
    fixed_designs: dict[str, str] = setting(
        {}, "Fixed designs", 'Sites that must open with a given design, as {"id": "design"}.', units.TEXT, place="page"
    )

    def forced_sites(self) -> tuple[str, ...]:
        return (*self.force_open, *(id_ for id_ in self.fixed_designs if id_ not in self.forbid))

    @classmethod
    def suggested(cls, network: Network) -> dict[str, Any]:
        values: dict[str, Any] = {} if network.has("yards") else {"discount": _CATALOGUE_DISCOUNT}
        if (reach := _reach(network)) > _DRAYAGE_MILES * network.options.mile:
            values["max_drayage"] = units.significant(1.05 * reach)
        return values

    @classmethod
    def spans(cls, network: Network) -> dict[str, Range]:
        return {"max_drayage": (0, units.significant(max(500 * network.options.mile, 2 * _reach(network)), 1))}

    @classmethod
    def practical_defaults(cls, network: Network) -> dict[str, Any]:
        """A network's own designs have their own costs. Those that are only listed resources cost a terminal each."""
        values = super().practical_defaults(network)
        if network.has("yards") or network.has("yard_resources"):
            values = {name: one for name, one in values.items() if name not in CatalogueSettings.model_fields}
        if network.has("yard_resources") and not network.has("yards"):
            values["yard_cost"] = formulas.TERMINAL_COST
        return values


def _reach(network: Network) -> float:
    """The drayage at which most freight has a candidate at both ends."""
    lanes = network.lanes
    if not len(lanes) or not network.candidate.any() or network.candidate.all() or network.practical:
        return 0.0
    nearest = network.road[:, network.candidate].min(axis=1)
    needed = np.nan_to_num(np.maximum(nearest[lanes.origin], nearest[lanes.destination]), posinf=0)
    return float(np.quantile(needed, _REACHED_SHARE, weights=lanes.volume, method="inverted_cdf"))
