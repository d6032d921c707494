"""A network's cost sheet: its edition's figures in its own units, under whatever the planner states."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Floats
from hubcore.network.costs.editions import EDITIONS, EUROPE, NORTH_AMERICA, Edition, Figure
from hubcore.network.costs.entries import ENTRIES
from hubcore.network.options import KM_PER_MILE, Options

# Assumed, for the models that price rail by the load: how full their trains run, both ways taken together, and how
# much longer the railway is than the road.
WELL_FILLED = 0.85
RAIL_OVER_ROAD = 1.3 / 1.2
WEEKS = 52

# West, south, east and north.
_EUROPE = (-25.0, 34.0, 45.0, 72.0)
_NORTH_AMERICA = (-170.0, 14.0, -50.0, 75.0)

# What each worked-out property of the sheet rests on.
DERIVED = {
    "annuity": ("interest_rate", "years"),
    "terminal_cost": ("terminal_investment", "terminal_upkeep", "interest_rate", "years"),
    "rail_rate": ("train_rate", "wagon_rate", "train_load"),
}


def annuity_factor(interest_rate: float, years: float) -> float:
    """What one unit a year, paid at the end of each year, is worth today."""
    return float(-np.expm1(-years * np.log1p(interest_rate)) / interest_rate) if interest_rate else float(years)


@dataclass(frozen=True)
class CostSheet:
    """`defaults` are the edition's figures in the network's units. `cautions` say where the edition may not fit."""

    edition: Edition
    defaults: Mapping[str, Figure]
    confirmed: frozenset[str]
    cautions: tuple[str, ...]
    truck_rate: float
    dray_fee: float
    dray_rate: float
    max_drayage: float
    lift_cost: float
    train_rate: float
    wagon_rate: float
    train_load: float
    min_trains: int
    terminal_investment: float
    terminal_upkeep: float
    interest_rate: float
    years: int
    road_co2: float
    rail_co2: float
    carbon_price: float

    @property
    def annuity(self) -> float:
        return annuity_factor(self.interest_rate, self.years)

    @property
    def terminal_cost(self) -> float:
        """The smallest terminal, a year."""
        return self.terminal_upkeep + self.terminal_investment / self.annuity

    @property
    def rail_rate(self) -> float:
        """A load and distance on a well-filled train."""
        return self.wagon_rate + self.train_rate / (WELL_FILLED * self.train_load)

    def saving(self, road: float, drayage: float) -> float:
        """What a load saves on a well-filled train, on a lane of this length, with this drayage at each end."""
        ends = 2 * (self.dray_fee + self.dray_rate * drayage + self.lift_cost)
        return (self.truck_rate - RAIL_OVER_ROAD * self.rail_rate) * road - ends

    def break_even_distance(self, drayage: float) -> float | None:
        """The length of lane at which `saving` is zero. None if the train never catches up."""
        gain = self.saving(1, drayage) - self.saving(0, drayage)
        return -self.saving(0, drayage) / gain if gain > 0 else None

    def trains_a_week(self, volume: float | Floats) -> float | Floats:
        """The full trains that a yearly volume in one direction makes."""
        return volume / (WEEKS * self.train_load)


def edition_for(points: Floats | None, currency: str) -> Edition:
    """By where most of the (lon, lat) points lie. Elsewhere, and with no points, by the currency."""
    if points is not None and _mostly_in(points, _EUROPE):
        return EUROPE
    if points is not None and _mostly_in(points, _NORTH_AMERICA):
        return NORTH_AMERICA
    return next((edition for edition in EDITIONS if currency.upper() in edition.currencies), NORTH_AMERICA)


def cost_sheet(points: Floats | None, options: Options) -> CostSheet:
    edition, stated = edition_for(points, options.currency), options.costs.given()
    distance = options.mile / (KM_PER_MILE if edition.distance_unit == "km" else 1.0)
    # A truck carries one forty-foot box.
    volume = 2.0 if options.volume_unit.casefold() in ("teu", "teus") else options.load
    defaults = {
        name: _converted(edition.figures[name], distance**entry.distance_power * volume**entry.volume_power)
        for name, entry in ENTRIES.items()
    }
    values: dict = {name: figure.value for name, figure in defaults.items()} | stated
    return CostSheet(edition, defaults, frozenset(stated), tuple(_cautions(edition, points, options)), **values)


def _converted(figure: Figure, factor: float) -> Figure:
    """Six digits keep a plan the same in either unit, though a margin is the small difference of two rates."""
    if factor == 1:
        return figure
    value, low, high = (float(f"{number * factor:.6g}") for number in figure[:3])
    return Figure(value, low, high, figure.year, figure.source)


def _mostly_in(points: Floats, box: tuple[float, float, float, float]) -> bool:
    return bool(((points >= box[:2]) & (points <= box[2:])).all(axis=1).mean() > 0.5)


def _cautions(edition: Edition, points: Floats | None, options: Options) -> list[str]:
    money = {name for name, entry in ENTRIES.items() if "{currency}" in entry.unit} - {"carbon_price"}
    if money <= options.costs.given().keys():
        return []
    cautions = []
    if options.currency.upper() not in edition.currencies:
        cautions.append(
            f"The network counts in {options.currency}, but the default costs are in {edition.currencies[1]} and are "
            "not converted. Enter your own on the cost sheet."
        )
    if points is not None and not (_mostly_in(points, _EUROPE) or _mostly_in(points, _NORTH_AMERICA)):
        cautions.append(f"No edition of the cost sheet is made for this region, so the {edition.name} one stands in.")
    return cautions
