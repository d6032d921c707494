"""The planner's word and the unit for each figure and column of a result."""

from dataclasses import dataclass
from typing import Literal

from hubcore.network.options import Options
from hubcore.results import units
from hubcore.results.units import Unit


@dataclass(frozen=True)
class Term:
    label: str
    unit: Unit = units.PLAIN
    better: Literal["higher", "lower"] | None = None
    help: str = ""

    def heading(self, options: Options) -> str:
        """The label with its unit, for a column or an axis."""
        unit = self.unit.label(options)
        return f"{self.label} ({unit})" if unit else self.label


COMMON_TERMS = {
    "id": Term("Site", units.NODE),
    "origin": Term("From", units.NODE),
    "destination": Term("To", units.NODE),
    "first_hub": Term("First hub", units.NODE),
    "second_hub": Term("Second hub", units.NODE),
    "mode": Term("Mode", units.TEXT),
    "scenario": Term("Scenario", units.TEXT),
    "probability": Term("Probability", units.SHARE),
    "volume": Term("Volume", units.VOLUME_A_YEAR),
    "throughput": Term("Throughput", units.VOLUME_A_YEAR),
    "set_aside_volume": Term("Set aside", units.VOLUME_A_YEAR, help="On lanes that no land route can carry."),
    "distance": Term("Distance", units.DISTANCE),
    "fixed_cost": Term("Fixed cost", units.MONEY_A_YEAR, "lower"),
    "road_distance": Term("By road", units.UNIT_DISTANCE, "lower"),
    "rail_distance": Term("By rail", units.UNIT_DISTANCE),
    "road_co2": Term("Road CO₂", units.TONNES, "lower"),
    "rail_co2": Term("Rail CO₂", units.TONNES, "lower"),
    "co2": Term("CO₂", units.TONNES, "lower"),
}
