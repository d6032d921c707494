"""The settings of the chassis model. Prices and weights default to those of Maleki (2023), in 2022 dollars."""

import math
from typing import Any, Literal

import numpy as np

from hubcore.models.chassis.orders import DERIVED_TERMINALS, WEEK, order_book
from hubcore.models.common.freight import DemandSettings, EmissionSettings
from hubcore.models.common.settings import Range, setting
from hubcore.models.common.target_gap import TargetGapSettings
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.results.units import Unit

TRAIN_CAPACITY = 300
MOST = 1_000_000
_TONS = Unit("tons")
_CONTAINERS = Unit("containers", "count")
_A_DAY = Unit("{currency}/day", "money")
_TON_RATE = Unit("{currency}/ton-{distance}", "money", distance_power=-1)
_SIZED, _GIVEN = {"fleet": ("size",)}, {"fleet": ("given",)}


class ChassisSettings(DemandSettings, TargetGapSettings, EmissionSettings):
    fleet: Literal["size", "given"] = setting(
        "size", "Fleet", "Choose the stock at each terminal, or start from today's and rent what is short.",
        place="main", choices={"size": "Size a new fleet", "given": "Use today's fleet"},
    )  # fmt: skip
    amortize_years: float | None = setting(
        None, "Spread prices over", "Charge only these days' share of a unit's life. Off: the whole purchase price.",
        Unit("years"), gt=0, span=(1, 25), place="main", when=_SIZED,
    )  # fmt: skip
    trains: Literal["daily", "tracked"] = setting(
        "daily", "Rail service", "Buy space on any lane each day, or follow your own trains from run to run.",
        place="main", choices={"daily": "Space each day", "tracked": "Track each train"},
    )  # fmt: skip
    train_count: int = setting(
        2, "Trains", "Trainloads that may leave each day, or, if tracked, trains in the fleet.",
        units.COUNT, ge=0, le=MOST, span=(0, 12), place="main",
    )  # fmt: skip
    chassis_return_days: int | None = setting(
        2, "Chassis return after", "How long a customer keeps the chassis under a rail delivery. Off: for good.",
        Unit("days", "count"), ge=1, le=MOST, span=(1, 10), place="main",
    )  # fmt: skip
    disruptions: Literal["off", "per_scenario", "shared_fleet"] = setting(
        "off", "Disruptions", "Plan for the possible delays. One fleet for all of them is what you can buy ahead.",
        place="main",
        choices={"off": "Ignore", "per_scenario": "A fleet for each", "shared_fleet": "One fleet for all"},
    )  # fmt: skip
    allow_late: bool = setting(
        False, "Allow late orders", "Deliver an order that cannot make its day on the first day that it can."
    )
    train_capacity: int = setting(
        TRAIN_CAPACITY, "Train capacity", "Containers on one train, loaded or empty.",
        _CONTAINERS, ge=1, le=MOST, span=(20, 400),
    )  # fmt: skip
    train_rate: float = setting(
        30.0, "Train running cost", "Assumed: crew and locomotives on every run, on top of the rail rate.",
        units.MONEY_PER_DISTANCE, ge=0, le=1e9, when={"trains": ("tracked",)},
    )  # fmt: skip
    chassis_cost: float = setting(
        15_000.0, "Chassis price", "Purchase price of one chassis.", units.MONEY, ge=0, le=1e12, when=_SIZED
    )
    container_cost: float = setting(
        5_000.0, "Container price", "Purchase price of one container.", units.MONEY, ge=0, le=1e12, when=_SIZED
    )
    chassis: int = setting(
        0, "Chassis at a terminal", "Stock on day 0 where the nodes table gives none.",
        units.COUNT, ge=0, le=1000 * MOST, when=_GIVEN,
    )  # fmt: skip
    empties: int = setting(
        0, "Empties at a terminal", "Empty containers on day 0 where the nodes table gives none.",
        units.COUNT, ge=0, le=1000 * MOST, when=_GIVEN,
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
        units.MONEY, ge=0, le=1e12, when=_GIVEN,
    )  # fmt: skip
    road_ton_rate: float = setting(0.184, "Road rate", "Price of hauling by truck.", _TON_RATE, ge=0, le=1e6)
    rail_ton_rate: float = setting(0.06, "Rail rate", "Price of hauling by train.", _TON_RATE, ge=0, le=1e6)
    loaded_tons: float = setting(21.0, "Loaded container", "Its weight with the freight.", _TONS, ge=0, le=1e3)
    empty_tons: float = setting(4.0, "Empty container", "Its weight.", _TONS, ge=0, le=1e3)
    chassis_tons: float = setting(3.3, "Chassis", "Its weight, hauled on every road move.", _TONS, ge=0, le=1e3)
    terminals: int = setting(
        DERIVED_TERMINALS, "Terminals for derived orders", "With no orders table: how many terminals gather the flows.",
        units.COUNT, ge=1, span=(2, 30),
    )  # fmt: skip
    flow_share: float = setting(
        1.0, "Share of flows in containers", "With no orders table: how much of the flows becomes orders.",
        units.SHARE, gt=0, le=1, span=(0.01, 1),
    )  # fmt: skip

    @classmethod
    def suggested(cls, network: Network) -> dict[str, Any]:
        """Trains for three quarters of the loads, and, if no stock is listed, an even share of the busiest day's."""
        if not (network.has("orders") or len(network.lanes)):
            return {}
        book = order_book(network)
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
        return {"train_count": (0, max(12, 4 * cls.suggested(network).get("train_count", 0)))}
