"""The settings of the chassis model. Published prices and weights are those of Maleki (2023), in 2022 dollars."""

import math
from typing import Any, Literal

import numpy as np

from hubcore.models.chassis.orders import DERIVED_TERMINALS, TRAIN_CAPACITY, WEEK, Sourcing, order_book
from hubcore.models.common.formulas import Formula, entry
from hubcore.models.common.freight import EmissionSettings
from hubcore.models.common.handed_lanes import HandedLaneSettings, handed_lanes
from hubcore.models.common.settings import Range, setting
from hubcore.models.common.target_gap import TargetGapSettings
from hubcore.network.costs.sheet import WELL_FILLED
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.results.units import Unit

MOST = 1_000_000
SERVICE_LIFE = 15.0
_LOADED_TONS, _CHASSIS_TONS = 21.0, 3.3
_DAYS = Unit("days", "count")
_A_CONTAINER = Unit("{currency}/container", "money")
_TONS = Unit("tons")
_CONTAINERS = Unit("containers", "count")
_A_DAY = Unit("{currency}/day", "money")
_TON_RATE = Unit("{currency}/ton-{distance}", "money", distance_power=-1)
_SIZED, _GIVEN, _ONCE = {"fleet": ("size",)}, {"fleet": ("given",)}, {"repeating": (False,)}


class ChassisSettings(HandedLaneSettings, TargetGapSettings, EmissionSettings):
    fleet: Literal["size", "given"] = setting(
        "size", "Fleet", "Choose the stock at each terminal, or start from today's and rent what is short.",
        place="main", choices={"size": "Size a new fleet", "given": "Use today's fleet"},
    )  # fmt: skip
    repeating: bool = setting(
        False, "The days repeat", "Stocks end as they began, so every container that leaves loaded must be replaced.",
        place="main", practical=True,
    )  # fmt: skip
    trains: Literal["daily", "tracked"] = setting(
        "daily", "Rail service", "Buy space on any lane each day, or follow your own trains from run to run.",
        place="main", choices={"daily": "Space each day", "tracked": "Track each train"},
    )  # fmt: skip
    train_count: int | None = setting(
        2, "Most trains", "Trainloads that may leave each day or, if tracked, trains in the fleet. Off: no limit.",
        units.COUNT, ge=0, le=MOST, span=(0, 12), place="main", practical=None,
    )  # fmt: skip
    chassis_return_days: int | None = setting(
        2, "Chassis return after", "How long a customer keeps the chassis under a rail delivery and, if the days "
        "repeat, any container. Off: for good.", _DAYS,
        ge=1, le=MOST, span=(1, 10), place="main",
    )  # fmt: skip
    disruptions: Literal["off", "per_scenario", "shared_fleet"] = setting(
        "off", "Disruptions", "Plan for the possible delays. One fleet for all of them is what you can buy ahead.",
        place="main",
        choices={"off": "Ignore", "per_scenario": "A fleet for each", "shared_fleet": "One fleet for all"},
    )  # fmt: skip
    cycle_days: int | None = setting(
        None, "Repeat after", "The days in one cycle of the orders table. Off: its last day. A derived week has 7.",
        _DAYS, ge=1, le=MOST, span=(1, 14), when={"repeating": (True,)},
    )  # fmt: skip
    amortize_years: float | None = setting(
        None, "Spread prices over", "Charge only these days' share of a unit's life. Off: the whole price, or, if the "
        f"days repeat, an assumed {SERVICE_LIFE:g} years.", Unit("years"), gt=0, le=1000, span=(1, 25), when=_SIZED,
        practical=SERVICE_LIFE,
    )  # fmt: skip
    interest_rate: float = setting(
        0.0, "Interest rate", "Real, a year, on prices that are spread.", units.SHARE, ge=0, le=1, span=(0, 0.15),
        when=_SIZED, practical=entry("interest_rate"),
    )  # fmt: skip
    allow_late: bool = setting(
        False, "Allow late orders", "Deliver an order that cannot make its day on the first day that it can.",
        when=_ONCE,
    )  # fmt: skip
    train_capacity: int = setting(
        TRAIN_CAPACITY, "Train capacity", "Containers on one train, loaded or empty.",
        _CONTAINERS, ge=1, le=MOST, span=(20, 400),
    )  # fmt: skip
    train_rate: float = setting(
        30.0, "Train running cost", "Crew and locomotives on every run, on top of the rail rate.",
        units.MONEY_PER_DISTANCE, ge=0, le=1e9, when={"trains": ("tracked",)}, practical=entry("train_rate"),
    )  # fmt: skip
    space_rate: float = setting(
        0.0, "Price of space", "A container's share of the train, loaded or empty, on top of the rail rate.",
        Unit("{currency}/container-{distance}", "money", distance_power=-1), ge=0, le=1e9, when={"trains": ("daily",)},
    )  # fmt: skip
    lift_cost: float = setting(
        0.0, "Lift cost", "At each end of a rail trip, loaded or empty.", _A_CONTAINER, ge=0, le=1e12
    )
    dray_fee: float = setting(
        0.0, "Drayage fee", "At each end of a loaded rail trip, since only a truck goes door to door.", _A_CONTAINER,
        ge=0, le=1e12,
    )  # fmt: skip
    chassis_cost: float = setting(
        15_000.0, "Chassis price", "Purchase price of one chassis.", units.MONEY, ge=0, le=1e12, when=_SIZED
    )
    container_cost: float = setting(
        5_000.0, "Container price", "Purchase price of one container.", units.MONEY, ge=0, le=1e12, when=_SIZED
    )
    chassis: int = setting(
        0, "Chassis at a terminal", "Stock on day 0 where the nodes table gives none.",
        units.COUNT, ge=0, le=1000 * MOST, when=_GIVEN, practical=0,
    )  # fmt: skip
    empties: int = setting(
        0, "Empties at a terminal", "Empty containers on day 0 where the nodes table gives none.",
        units.COUNT, ge=0, le=1000 * MOST, when=_GIVEN, practical=0,
    )  # fmt: skip
    chassis_rental: float = setting(
        35.0, "Chassis rental", "Assumed. Paid from the day of the shortage to the plan's last day.",
        _A_DAY, ge=0, le=1e12, when=_GIVEN,
    )  # fmt: skip
    container_rental: float = setting(
        10.0, "Container rental", "Assumed. Paid from the day of the shortage to the plan's last day.",
        _A_DAY, ge=0, le=1e12, when=_GIVEN,
    )  # fmt: skip
    rental_fee: float = setting(
        1_000.0, "Rental fee", "Assumed: once for each unit. Raise it to rent only what cannot be avoided.",
        units.MONEY, ge=0, le=1e12, when=_GIVEN | _ONCE,
    )  # fmt: skip
    road_ton_rate: float = setting(0.184, "Road rate", "Price of hauling by truck.", _TON_RATE, ge=0, le=1e9)
    empty_truck_share: float = setting(
        0.0, "Least price of an empty truck", "As a share of a loaded one's. Practical basis: assumed, since only fuel "
        "is saved.", units.SHARE, ge=0, le=1, span=(0, 1), practical=0.85,
    )  # fmt: skip
    rail_ton_rate: float = setting(0.06, "Rail rate", "Price of hauling by train.", _TON_RATE, ge=0, le=1e9)
    loaded_tons: float = setting(_LOADED_TONS, "Loaded container", "Its weight with the freight.", _TONS, ge=0, le=1e3)
    empty_tons: float = setting(4.0, "Empty container", "Its weight.", _TONS, ge=0, le=1e3)
    chassis_tons: float = setting(
        _CHASSIS_TONS, "Chassis", "Its weight, hauled on every road move.", _TONS, ge=0, le=1e3
    )
    terminals: int = setting(
        DERIVED_TERMINALS, "Terminals for derived orders", "With no orders table: how many terminals gather the flows.",
        units.COUNT, ge=1, le=MOST, span=(2, 30), practical=20,
    )  # fmt: skip
    max_drayage: float | None = setting(
        None, "Drayage limit", "With no orders table: freight further than this from every terminal is left out.",
        units.DISTANCE, ge=0, le=1e9, span=(25, 500), practical=entry("max_drayage"),
    )  # fmt: skip
    flow_share: float = setting(
        1.0, "Share of flows in containers", "With no orders table: how much of the flows becomes orders.",
        units.SHARE, gt=0, le=1, span=(0.01, 1),
    )  # fmt: skip

    def sourcing(self, network: Network) -> Sourcing:
        shaping = {name for name in Sourcing.__dataclass_fields__ if name != "handed"}
        return Sourcing(**self.model_dump(include=shaping), handed=handed_lanes(network, self) if self.lanes else None)

    @property
    def service_life(self) -> float | None:
        """Days that repeat for ever cannot each bear the whole price."""
        return self.amortize_years or (SERVICE_LIFE if self.repeating else None)

    @classmethod
    def practical_defaults(cls, network: Network) -> dict[str, Any]:
        """The sheet counts in the network's volume unit, and a container holds one truckload of that."""
        load, truck_tons = network.options.load, _LOADED_TONS + _CHASSIS_TONS
        return super().practical_defaults(network) | {
            "road_ton_rate": Formula(
                f"truck rate ÷ {truck_tons:g} tons", lambda truck_rate: truck_rate * load / truck_tons
            ),
            "rail_ton_rate": Formula(
                f"wagon rate ÷ {_LOADED_TONS:g} tons", lambda wagon_rate: wagon_rate * load / _LOADED_TONS
            ),
            "space_rate": Formula(
                f"train rate ÷ {WELL_FILLED:.0%} of a full train",
                lambda train_rate, train_load: train_rate * load / (WELL_FILLED * train_load),
            ),
            "train_capacity": Formula("full train", lambda train_load: min(max(round(train_load / load), 1), MOST)),
            "lift_cost": Formula("lift cost", lambda lift_cost: lift_cost * load),
            "dray_fee": Formula("drayage fee", lambda dray_fee: dray_fee * load),
        }

    @classmethod
    def suggested(cls, network: Network) -> dict[str, Any]:
        """Trains for three quarters of the loads, and, if no stock is listed, an even share of the busiest day's."""
        if not (network.has("orders") or len(network.lanes)):
            return {}
        book = order_book(network, Sourcing())
        trainloads = 0.75 * book.loaded.quantity.sum() / (book.days if network.has("orders") else WEEK) / TRAIN_CAPACITY
        values = {"train_count": min(max(2, math.ceil(trainloads)), MOST)}
        for name, days, quantities in (
            ("chassis", book.loaded.day, book.loaded.quantity),
            ("empties", book.empty.day, book.empty.quantity),
        ):
            if len(days) and np.isnan(network.node_values(name)).all():
                peak = np.bincount(np.unique(days, return_inverse=True)[1], quantities).max()
                values[name] = min(math.ceil(peak / len(book.terminals)), 1000 * MOST)
        return values

    @classmethod
    def spans(cls, network: Network) -> dict[str, Range]:
        return {"train_count": (0, max(12, 4 * cls.suggestions(network).get("train_count", 0)))}
