"""The settings of terminals and trains. Every cost starts from the cost sheet, on either basis."""

from typing import Literal

from hubcore.models.common.formulas import TERMINAL_COST, entry
from hubcore.models.common.freight import DemandSettings, EmissionSettings
from hubcore.models.common.settings import Range, setting
from hubcore.models.common.sites import SiteSettings
from hubcore.models.common.target_gap import TargetGapSettings
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.results.units import Unit

TRAINS_A_WEEK = Unit("a week", "count")
MONEY_PER_TONNE = Unit("{currency}/t", "money")


class ServiceSettings(TargetGapSettings, EmissionSettings, SiteSettings, DemandSettings):
    always_on_the_sheet = True

    max_share: float = setting(
        0.5, "Share that can go by rail",
        "The most of any lane that would leave the truck. Assumed: half, since the rest is too urgent or too "
        "irregular for a timetable, or does not fit a container. Raise it for freight that you control.",
        units.SHARE, ge=0, le=1, span=(0.05, 1), place="main",
    )  # fmt: skip
    max_new: int | None = setting(
        None, "Most new terminals", "With none set, as many as pay.", units.COUNT, ge=0, le=10**6, span=(0, 20),
        place="main",
    )  # fmt: skip
    min_trains: int = setting(
        3, "Fewest trains", "A service runs at least this often each way, or not at all.", TRAINS_A_WEEK, ge=0,
        le=1000, span=(1, 7), place="main", practical=entry("min_trains"),
    )  # fmt: skip
    max_drayage: float | None = setting(
        150.0, "Drayage limit", "The longest road leg to or from a terminal.", units.DISTANCE, ge=0, le=1e6,
        span=(0, 300), place="main", practical=entry("max_drayage"),
    )  # fmt: skip
    use_existing: Literal["own", "all", "none"] = setting(
        "own", "Today's terminals", "Those that trains may use without building them.", units.TEXT, place="page",
        choices={"own": "Your own", "all": "Every owner's", "none": "Not any"},
    )  # fmt: skip
    fixed_cost: float = setting(
        3e6, "Terminal cost", "Yearly cost of a new terminal that gives none of its own.", units.MONEY_A_YEAR, ge=0,
        le=1e15, span=(0, 1e7), practical=TERMINAL_COST,
    )  # fmt: skip
    capacity: float | None = setting(
        None, "Terminal capacity", "The most lifts, in and out together, at a terminal that gives none of its own.",
        units.VOLUME_A_YEAR, ge=0, le=1e15, span=(10_000, 1e6),
    )  # fmt: skip
    truck_rate: float = setting(
        2.0, "Truck rate", "Door to door, on lanes that give no outsource_cost.", units.MONEY_PER_UNIT_DISTANCE, ge=0,
        le=1e8, span=(0.5, 5), practical=entry("truck_rate"),
    )  # fmt: skip
    dray_fee: float = setting(
        290.0, "Drayage fee", "Paid for each move to or from a terminal.", units.MONEY_PER_UNIT, ge=0, le=1e10,
        span=(0, 800), practical=entry("dray_fee"),
    )  # fmt: skip
    dray_rate: float = setting(
        2.75, "Drayage rate", "Paid by distance, on top of the fee.", units.MONEY_PER_UNIT_DISTANCE, ge=0, le=1e8,
        span=(0, 6), practical=entry("dray_rate"),
    )  # fmt: skip
    handling_cost: float = setting(
        50.0, "Lift cost", "Paid at each terminal that gives none of its own.", units.MONEY_PER_UNIT, ge=0, le=1e10,
        span=(0, 200), practical=entry("lift_cost"),
    )  # fmt: skip
    train_rate: float = setting(
        60.0, "Train rate", "What a train costs, full or empty.", units.MONEY_PER_DISTANCE, ge=0, le=1e9,
        span=(0, 120), practical=entry("train_rate"),
    )  # fmt: skip
    wagon_rate: float = setting(
        0.56, "Wagon rate", "What a load adds to the cost of its train.", units.MONEY_PER_UNIT_DISTANCE, ge=0, le=1e8,
        span=(0, 1.5), practical=entry("wagon_rate"),
    )  # fmt: skip
    train_load: float = setting(
        200.0, "Full train", "What one train can carry.", units.VOLUME, ge=1e-6, le=1e8, span=(20, 300),
        practical=entry("train_load"),
    )  # fmt: skip
    dwell_hours: float = setting(
        4.0, "Time at a terminal", "Added at each end of the rail trip, against a lane's max_hours. Assumed.",
        units.HOURS, ge=0, le=1e4, span=(0, 24),
    )  # fmt: skip
    carbon_price: float = setting(
        0.0, "Carbon price", "Charged on each tonne of CO₂, by road and by rail.", MONEY_PER_TONNE, ge=0, le=1e9,
        span=(0, 300), practical=entry("carbon_price"),
    )  # fmt: skip
    min_new: int = setting(
        0, "Fewest new terminals", "Build at least this many, even at a loss.", units.COUNT, ge=0, le=10**6,
        span=(0, 10),
    )  # fmt: skip
    exclude: tuple[tuple[str, ...], ...] = setting(
        (), "Sets to pass over", "Lists of ids. The new terminals may not be exactly one of these sets.", units.TEXT,
        place="page",
    )  # fmt: skip
    with_baseline: bool = setting(
        True, "Plan the baseline", "Also plan the trains with no new terminal, to compare with.", place="page"
    )

    @classmethod
    def spans(cls, network: Network) -> dict[str, Range]:
        return {"max_new": (0, min(max(int(network.candidate.sum()), 1), 40))}
