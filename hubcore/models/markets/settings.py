"""The settings of market selection."""

from typing import Any, Literal

from hubcore.models.common import formulas
from hubcore.models.common.bought_space import BoughtSpaceSettings
from hubcore.models.common.freight import DemandSettings, EmissionSettings
from hubcore.models.common.settings import Range, setting
from hubcore.models.common.sites import ExistingSettings, SiteSettings
from hubcore.models.common.trips import typical_trip
from hubcore.network.network import Network
from hubcore.results import units

_TRUCK_RATE = 2.0
# Assumed: with rail's longer way and handling, a long haul then costs up to a fifth less than by truck.
_DISCOUNT = 0.6
_HANDLING_COST = 75.0
# Assumed, so that a network of any scale opens some hubs, and not all. The first two are shares of the typical trip.
_DRAYAGE_SHARE = 0.3
_HANDLING_SHARE = 0.05
_HUB_SHARE_OF_TRUCKING = 0.005
# Assumed. Any price above the truck's cost gives the same hubs, since every lane is then served at its least cost.
_MARKUP = 1.1
_PRICE = formulas.Formula(f"truck rate × {_MARKUP}", lambda truck_rate: _MARKUP * truck_rate)
_MOST = {"max_drayage": 1e9, "fixed_cost": 1e15, "handling_cost": 1e12}


class MarketSettings(DemandSettings, EmissionSettings, ExistingSettings, SiteSettings, BoughtSpaceSettings):
    max_drayage: float | None = setting(
        200.0,
        "Drayage limit",
        "The longest road leg to or from a hub. Published basis: 30% of the typical trip.",
        units.DISTANCE,
        ge=0,
        le=_MOST["max_drayage"],
        span=(0, 600),
        practical=formulas.entry("max_drayage"),
        place="main",
    )
    fixed_cost: float = setting(
        5e6,
        "Hub cost",
        "Yearly cost of a hub that gives none of its own. Published basis: 0.5% of the cost of trucking everything.",
        units.MONEY_A_YEAR,
        ge=0,
        le=_MOST["fixed_cost"],
        span=(0, 2e7),
        practical=formulas.TERMINAL_COST,
        place="page",
    )
    price_scale: float = setting(
        1.0, "Price level", "Multiplies the price earned on every lane.", ge=0, le=1e6, span=(0.5, 1.5), place="main"
    )
    fixed_cost_scale: float = setting(
        1.0,
        "Hub cost level",
        "Multiplies every hub's yearly cost, its own or the default.",
        ge=0,
        le=1e6,
        span=(0, 4),
        place="page",
    )
    hubs: int | None = setting(
        None,
        "Number of hubs",
        "Open exactly this many, today's that are kept included. With none set, as many as pay.",
        units.COUNT,
        ge=0,
        le=100_000,
        span=(0, 20),
        place="main",
    )
    truck_rate: float = setting(
        _TRUCK_RATE,
        "Truck cost",
        "Your cost of moving a unit by road. Published basis: assumed.",
        units.MONEY_PER_UNIT_DISTANCE,
        ge=0,
        le=1e9,
        span=(0.5, 5),
        practical=formulas.entry("truck_rate"),
    )
    handling_cost: float = setting(
        _HANDLING_COST,
        "Handling cost",
        "Paid at each hub that gives none of its own. Published basis: assumed, at most 5% of trucking a trip.",
        units.MONEY_PER_UNIT,
        ge=0,
        le=_MOST["handling_cost"],
        span=(0, 300),
        practical=formulas.LIFT_AND_DRAY_FEE,
    )
    revenue_rate: float = setting(
        2.2,
        "Price by distance",
        "Price on lanes that give no revenue, by road distance. Assumed.",
        units.MONEY_PER_UNIT_DISTANCE,
        ge=0,
        le=1e9,
        span=(0, 5),
        practical=_PRICE,
    )
    outsource_rate: float = setting(
        2.1,
        "Carrier's price by distance",
        "What another carrier charges on lanes that give no outsource_cost. Published basis: assumed.",
        units.MONEY_PER_UNIT_DISTANCE,
        ge=0,
        le=1e9,
        span=(0, 5),
        practical=formulas.entry("truck_rate"),
        when={"outsourcing": (True,)},
    )
    allocation: Literal["multiple", "single"] = setting(
        "multiple",
        "Hubs a place may use",
        "With one, a place sends and receives all its routed lanes through the same hub, and a hub through itself.",
        choices={"multiple": "The best for each lane", "single": "One for all its lanes"},
    )
    outsourcing: bool = setting(True, "Allow outsourcing", "A lane may be handed to another carrier.")
    direct_truck: bool = setting(True, "Allow direct trucks", "A lane may go door to door on your own trucks.")
    serve_all: bool = setting(False, "Serve every lane", "No lane may be declined, even at a loss.")
    single_hub_routes: bool = setting(
        False, "Allow routes through one hub", "Such a route uses no train, and counts as road."
    )

    @classmethod
    def suggested(cls, network: Network) -> dict[str, Any]:
        trip, options, lanes = typical_trip(network), network.options, network.lanes
        if not trip:
            return {"discount": _DISCOUNT}
        trip_cost = trip * units.MONEY_PER_UNIT_DISTANCE.convert(_TRUCK_RATE, options)
        values = {
            "max_drayage": _DRAYAGE_SHARE * trip,
            "handling_cost": min(units.MONEY_PER_UNIT.convert(_HANDLING_COST, options), _HANDLING_SHARE * trip_cost),
            "fixed_cost": _HUB_SHARE_OF_TRUCKING * trip_cost * lanes.volume[lanes.origin != lanes.destination].sum(),
        }
        return {"discount": _DISCOUNT} | {
            name: min(units.significant(value), _MOST[name]) for name, value in values.items()
        }

    @classmethod
    def spans(cls, network: Network) -> dict[str, Range]:
        usual = {name: value for name, value in cls.suggestions(network).items() if name in _MOST}
        usual |= {name: one.value(network.costs) for name, one in cls.formulas(network).items() if name in _MOST}
        spans = {name: (0.0, min(units.significant(4 * value), _MOST[name])) for name, value in usual.items() if value}
        kept = network.owners.count("own") * network.practical
        return spans | {"hubs": (0, max(min(int(network.eligible.sum()), 20) + kept, 1))}
