"""The default figures of the cost sheet, a load at a time, with their sources.

The two rail rates are assumptions. They are set so that a well-filled train breaks even with the truck at the
published distance, which `tests/network/test_costs.py` checks.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Figure(NamedTuple):
    """`year` is that of the prices. It is None for an assumption, and for a source that gives no date."""

    value: float
    low: float
    high: float
    year: int | None
    source: str


@dataclass(frozen=True)
class Edition:
    """`currencies` are the ways to write its currency, the usual one first."""

    name: str
    currencies: tuple[str, ...]
    distance_unit: str
    figures: Mapping[str, Figure]


def _assumed(value: float, low: float, high: float, reason: str) -> Figure:
    return Figure(value, low, high, None, f"Assumption: {reason}")


_HORIZON = _assumed(30, 20, 40, "the life of track and paving")
_NO_CARBON_PRICE = "none is charged; the high end is the US EPA's social cost of carbon (2022 draft)"

NORTH_AMERICA = Edition(
    "North American",
    ("$", "USD", "US$"),
    "mi",
    {
        "truck_rate": Figure(1.98, 1.7, 2.4, 2024, "Journal of Commerce savings index: contract truckload price"),
        "dray_fee": _assumed(290, 200, 550, "with the rate, a move of 22 miles costs $350, the low end of quotes"),
        "dray_rate": _assumed(2.75, 2.0, 4.5, "the high end is ATRI's (2025) truck cost, returning empty"),
        "max_drayage": _assumed(150, 75, 250, "a driver's round trip in one shift"),
        "lift_cost": _assumed(50, 30, 70, "between Prichard's $30 (West Virginia DOT, 2019) and Uddin and Huynh's $70"),
        "train_rate": _assumed(60, 45, 80, "set, with the wagon rate, to Rodrigue's break-even of 750 miles"),
        "wagon_rate": _assumed(0.56, 0.4, 0.7, "set, with the train rate, to the Journal of Commerce's 2024 prices"),
        "train_load": _assumed(200, 140, 280, "a little under Minot's 220 to 230 (Minot Daily News, 2021)"),
        "min_trains": _assumed(3, 2, 5, "shippers accept no fewer; Georgia Ports (2024) plans five at Gainesville"),
        "terminal_investment": Figure(
            26.7e6, 20e6, 50e6, 2018, "American Journal of Transportation: Crandall, Georgia, for 50,000 boxes a year"
        ),
        "terminal_upkeep": _assumed(1e6, 0.52e6, 2e6, "twice what Prichard cost when idle (West Virginia DOT, 2019)"),
        "interest_rate": Figure(0.07, 0.03, 0.1, None, "US DOT: the real discount rate for BUILD grants"),
        "years": _HORIZON,
        "road_co2": Figure(1.384, 1.2, 1.7, 2026, "US DOT Volpe Center: FTOT defaults"),
        "rail_co2": Figure(0.431, 0.3, 0.6, 2026, "US DOT Volpe Center: FTOT's 21.54 g a ton-mile, at 20 tons a load"),
        "carbon_price": _assumed(0, 0, 190, _NO_CARBON_PRICE),
    },
)

EUROPE = Edition(
    "European",
    ("€", "EUR"),
    "km",
    {
        "truck_rate": Figure(1.33, 1.14, 1.52, 2024, "Upply, Ti and IRU benchmark: the middle of contract prices"),
        "dray_fee": _assumed(110, 80, 200, "with the rate, a move of 12 km costs Demir et al.'s (2016) €64 a TEU"),
        "dray_rate": _assumed(1.5, 1.1, 2.7, "the high end is the truck rate, returning empty"),
        "max_drayage": _assumed(150, 80, 250, "a driver's two round trips in one shift"),
        "lift_cost": Figure(23, 20, 48, 2016, "Demir et al., as listed by Layeb et al."),
        "train_rate": _assumed(17, 12, 24, "set, with the wagon rate, to the SGKV's break-even of 500 km"),
        "wagon_rate": _assumed(0.12, 0.05, 0.3, "a load then costs within Demir et al.'s (2016) €0.50 to 1.04 a km"),
        "train_load": _assumed(40, 30, 52, "a 740 m train takes up to 52 (Die Güterbahnen), and many run shorter"),
        "min_trains": _assumed(3, 2, 5, "the common frequency of running services (Table.Media)"),
        "terminal_investment": _assumed(15e6, 8e6, 40e6, "two tracks with reach stackers; no published figure"),
        "terminal_upkeep": _assumed(0.6e6, 0.3e6, 1.2e6, "4% of the investment"),
        "interest_rate": _assumed(0.05, 0.03, 0.08, "between a public and a private investor's real rate"),
        "years": _HORIZON,
        "road_co2": Figure(0.86, 0.7, 1.05, 2026, "US DOT Volpe Center: FTOT defaults, in kilometres"),
        "rail_co2": _assumed(0.25, 0.05, 0.4, "two sevenths of the truck's, on a mix of electric and diesel trains"),
        "carbon_price": _assumed(0, 0, 190, _NO_CARBON_PRICE),
    },
)

EDITIONS = (NORTH_AMERICA, EUROPE)
