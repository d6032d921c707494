"""The entries of the cost sheet: what each means, its unit, and the values that `[costs]` may give it."""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict, Field


@dataclass(frozen=True)
class Entry:
    """`unit` may use {currency}, {distance}, {volumes} and {volume}. The powers convert between units."""

    label: str
    unit: str
    distance_power: int = 0
    volume_power: int = 0


def _entry(help: str, entry: Entry, most: float, positive: bool = False) -> Any:
    """`most` is far above real use, even in a currency of small units."""
    limits: dict[str, Any] = {"gt" if positive else "ge": 0, "le": most}
    declared = Field(None, description=help, **limits)
    declared.metadata.append(entry)
    return declared


_A_MOVE, _A_LOAD_MILE, _CO2 = "{currency}/{volume}", "{currency}/{volume}-{distance}", "kg/{volume}-{distance}"


class StatedCosts(BaseModel):
    """`[costs]` in network.toml, in the network's own units. An entry that is stated counts as confirmed."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    truck_rate: float | None = _entry("A load door to door.", Entry("Truck rate", _A_LOAD_MILE, -1, -1), 1e8, True)
    dray_fee: float | None = _entry("Each move to or from a terminal.", Entry("Drayage fee", _A_MOVE, 0, -1), 1e10)
    dray_rate: float | None = _entry("On top of the fee.", Entry("Drayage rate", _A_LOAD_MILE, -1, -1), 1e8)
    max_drayage: float | None = _entry(
        "The longest move to or from a terminal.", Entry("Drayage limit", "{distance}", 1), 1e6
    )
    lift_cost: float | None = _entry("A load at each terminal.", Entry("Lift cost", _A_MOVE, 0, -1), 1e10)
    train_rate: float | None = _entry("A train, full or empty.", Entry("Train rate", "{currency}/{distance}", -1), 1e9)
    wagon_rate: float | None = _entry("A load, on top of its train.", Entry("Wagon rate", _A_LOAD_MILE, -1, -1), 1e8)
    train_load: float | None = _entry("What a full train carries.", Entry("Full train", "{volumes}", 0, 1), 1e8, True)
    min_trains: int | None = _entry("The fewest each way that make a service.", Entry("Fewest trains", "a week"), 1000)
    terminal_investment: float | None = _entry(
        "To build the smallest terminal.", Entry("Terminal investment", "{currency}"), 1e14
    )
    terminal_upkeep: float | None = _entry(
        "To run it for a year, lifts apart.", Entry("Terminal upkeep", "{currency}/yr"), 1e14
    )
    interest_rate: float | None = _entry(
        "Real, a year, as a fraction. It turns an investment into a yearly cost.", Entry("Interest rate", "%"), 1
    )
    years: int | None = _entry("The years over which a terminal must pay.", Entry("Horizon", "years"), 200, True)
    road_co2: float | None = _entry("From the exhaust.", Entry("Road CO₂", _CO2, -1, -1), 1e6)
    rail_co2: float | None = _entry("From the exhaust or the power station.", Entry("Rail CO₂", _CO2, -1, -1), 1e6)
    carbon_price: float | None = _entry("Charged on each tonne.", Entry("Carbon price", "{currency}/t"), 1e9)

    def given(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)


ENTRIES = {
    name: next(item for item in info.metadata if isinstance(item, Entry))
    for name, info in StatedCosts.model_fields.items()
}
