"""What a planner can change."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator

from hubcore.arrays import TOLERANCE, Bools, Floats
from hubcore.errors import InputError
from hubcore.models.common.formulas import TERMINAL_COST, Formula, entry
from hubcore.models.common.freight import DemandSettings, EmissionSettings
from hubcore.models.common.settings import Range, setting
from hubcore.models.common.sites import SiteSettings
from hubcore.network.costs.editions import EUROPE
from hubcore.network.costs.sheet import RAIL_OVER_ROAD
from hubcore.network.network import Network
from hubcore.network.options import KM_PER_MILE
from hubcore.results import units
from hubcore.results.units import significant

OWN = "own"
CRITERIA = {
    "nominal": "Most profit",
    "expected_regret": "Least expected regret",
    "minimax_regret": "Least worst regret",
}
_REGRET = {"criterion": ("expected_regret", "minimax_regret")}
_MIN_HAUL = 500.0
_FIXED_COST = 1_500_000.0
_FIXED_COST_PER_LONG_HAUL_LOAD = 0.2
_MIN_SPACING = 100.0
_FARTHEST = 1e9
# Assumed, in miles: the haul whose saving sets the fee. Each is about 1.5 times its edition's shortest rail haul.
_TYPICAL_HAUL, _TYPICAL_HAUL_IN_EUROPE = 1000.0, 600 / KM_PER_MILE


def _break_even(truck_rate: float, rail_rate: float, lift_cost: float, dray_fee: float) -> float:
    gain = truck_rate - RAIL_OVER_ROAD * rail_rate
    return min(2 * (lift_cost + dray_fee) / gain, _FARTHEST) if gain > 0 else _FARTHEST


_BREAK_EVEN = Formula("distance at which a well-filled train pays for two lifts and two drayage fees", _break_even)


def _fee(network: Network) -> Formula:
    """The terminals at the two ends share what a load saves, so their profit compares with other models' saving."""
    options = network.options
    haul = options.mile * (_TYPICAL_HAUL_IN_EUROPE if network.costs.edition is EUROPE else _TYPICAL_HAUL)

    def fee(truck_rate: float, rail_rate: float, lift_cost: float, dray_fee: float) -> float:
        saving = (truck_rate - RAIL_OVER_ROAD * rail_rate) * haul - 2 * (lift_cost + dray_fee)
        return lift_cost + max(saving, 0.0) / 2

    return Formula(f"lift cost + half of what a load saves by train over {units.DISTANCE.write(haul, options)}", fee)


class CompetitionSettings(DemandSettings, EmissionSettings, SiteSettings):
    new_terminals: int = setting(
        3, "New terminals", "How many terminals you will open.", units.COUNT, ge=0, le=10_000, span=(1, 8), place="main"
    )
    criterion: Literal["nominal", "expected_regret", "minimax_regret"] = setting(
        "nominal",
        "Choose the plan with",
        "Most profit looks at the base flows alone. Regret is profit missed for not knowing which scenario will come.",
        choices=CRITERIA,
        place="main",
    )
    max_drayage: float | None = setting(
        150.0,
        "Longest drayage",
        "The farthest that a shipper will truck to or from a terminal.",
        units.DISTANCE,
        ge=0,
        le=_FARTHEST,
        place="main",
        practical=entry("max_drayage"),
    )
    min_spacing: float = setting(
        _MIN_SPACING,
        "Spacing from your terminals",
        "No new terminal opens nearer than this, by road, to one of yours that stays open.",
        units.DISTANCE,
        ge=0,
        le=_FARTHEST,
        place="main",
    )
    rail_share: float | None = setting(
        None,
        "Today's rail share",
        "Rail's share of long-haul volume today. If you give it, the appeal of rail is fitted to match.",
        units.SHARE,
        gt=0,
        lt=1,
        span=(0.01, 0.4),
        place="main",
    )
    space_new: bool = setting(
        False,
        "Space new terminals too",
        "The spacing also holds between two new terminals, so that twins cannot win share by being two.",
        practical=True,
    )
    close: tuple[str, ...] = setting((), "Close terminals", "Terminals of today that will close.", units.NODE)
    min_haul: float = setting(
        _MIN_HAUL,
        "Shortest rail haul",
        "Lanes shorter than this by road always go by truck.",
        units.DISTANCE,
        ge=0,
        le=_FARTHEST,
        practical=_BREAK_EVEN,
    )
    interline: bool = setting(False, "Interline", "Trains may also run between terminals of different owners.")
    rail_pull: float = setting(
        0.5,
        "Appeal of rail",
        "The pull of one rail service on shippers, where a truck trip of the same length is 1.",
        ge=0,
        le=1e6,
        span=(0.05, 2),
        when={"rail_share": (None,)},
    )
    decay: float = setting(
        1.0, "Dislike of distance", "The higher, the more shippers favour the shortest way.", ge=0, le=10, span=(0, 4)
    )
    handling_fee: float = setting(
        100.0,
        "Handling fee",
        "Earned on each unit through a new terminal.",
        units.MONEY_PER_UNIT,
        ge=0,
        le=1e14,
        span=(0, 250),
    )
    handling_cost: float = setting(
        60.0,
        "Cost of capacity",
        "Paid each year for each unit that a new terminal can handle, used or not.",
        units.MONEY_PER_UNIT,
        ge=0,
        le=1e14,
        span=(0, 200),
        practical=entry("lift_cost"),
    )
    fixed_cost: float = setting(
        _FIXED_COST,
        "Fixed cost",
        "A new terminal's cost a year, its investment annualized.",
        units.MONEY_A_YEAR,
        ge=0,
        le=1e15,
        practical=TERMINAL_COST,
    )
    probabilities: dict[str, Annotated[float, Field(ge=0, le=1)]] = setting(
        {},
        "Scenario probabilities",
        "By scenario name. Scenarios left out share what is left, in their own proportions.",
        units.SHARE,
        place="page",
        when=_REGRET,
    )
    random_scenarios: int = setting(
        0,
        "Random scenarios",
        "Draw this many scenarios around the base flows, in place of the network's own. 0 draws none.",
        units.COUNT,
        ge=0,
        le=500,
        span=(0, 50),
        when=_REGRET,
    )
    demand_spread: float = setting(
        0.2,
        "Spread of random demand",
        "How much each place's freight varies between random scenarios: one standard deviation.",
        units.SHARE,
        ge=0,
        le=2,
        span=(0, 0.6),
        when=_REGRET,
    )
    seed: int = setting(
        0, "Random seed", "The same seed gives the same random scenarios and annealing run.", ge=0, le=2**53 - 1
    )

    @field_validator("min_spacing", "min_haul", mode="before")
    @classmethod
    def _no_minimum_is_zero(cls, value: Any) -> Any:
        return 0.0 if value in (None, "none") else value

    @classmethod
    def practical_defaults(cls, network: Network) -> dict[str, Any]:
        return super().practical_defaults(network) | {"handling_fee": _fee(network), "min_spacing": _spacing(network)}

    @classmethod
    def resolve(cls, network: Network, *layers: Mapping[str, Any]) -> Self:
        """On the practical basis, the default spacing gives way to a plan that is handed over whole, to be priced."""
        settings = super().resolve(network, *layers)
        whole = settings.only_forced or len(set(settings.force_open)) == settings.new_terminals
        if not (network.practical and whole) or any("min_spacing" in layer for layer in layers):
            return settings
        try:
            sites = np.unique(network.positions(settings.force_open))
            others = np.setdiff1d(np.flatnonzero(owned(network)), network.positions(settings.close))
            others = np.union1d(others, sites) if settings.space_new else others
            gaps = network.road[np.ix_(sites, others)][sites[:, None] != others]
        except InputError:
            # The solve will name the fault.
            return settings
        return settings.model_copy(update={"min_spacing": float(np.floor(gaps).min(initial=settings.min_spacing))})

    @classmethod
    def suggested(cls, network: Network) -> dict[str, Any]:
        haul, fixed_cost = _scales(network)
        spacing = _spacing(network) if network.practical else significant(0.2 * haul)
        sites = int((network.eligible & ~owned(network) & spaced(network, owned(network), spacing)).sum())
        return {
            "new_terminals": min(3, max(sites, 1)),
            "criterion": "expected_regret" if len(network.scenarios.names) > 1 else "nominal",
            "max_drayage": significant(0.3 * haul),
            "min_spacing": spacing,
            "min_haul": haul,
            "fixed_cost": fixed_cost,
        }

    @classmethod
    def spans(cls, network: Network) -> dict[str, Range]:
        haul, fixed_cost = _scales(network)
        if network.practical:
            haul = units.DISTANCE.convert(_MIN_HAUL, network.options)
            fixed_cost = significant(network.costs.terminal_cost)
        return {
            "new_terminals": (1, min(8, max(int(network.eligible.sum()), 2))),
            "max_drayage": (0, haul),
            "min_spacing": (0, haul),
            "min_haul": (0, 3 * haul),
            "fixed_cost": (0, 5 * fixed_cost),
        }


def owned(network: Network) -> Bools:
    return np.array(network.owners, object) == OWN


def spaced(network: Network, terminals: Bools, spacing: float) -> Bools:
    """The nodes that are at least `spacing` by road from all these terminals."""
    return at_least(network.road[:, terminals], spacing).all(axis=1)


def at_least(distance: Floats, minimum: float) -> Any:
    return distance >= minimum * (1 - TOLERANCE)


def _spacing(network: Network) -> float:
    return units.DISTANCE.convert(_MIN_SPACING, network.options)


def _scales(network: Network) -> tuple[float, float]:
    """The shortest rail haul and a terminal's fixed cost: North American figures, scaled down to a smaller network."""
    lanes, haul = network.lanes, units.DISTANCE.convert(_MIN_HAUL, network.options)
    distance = network.road[lanes.origin, lanes.destination]
    moves = np.isfinite(distance) & (distance > 0)
    if not moves.any():
        return haul, _FIXED_COST
    far = np.quantile(distance[moves], 0.6, weights=lanes.volume[moves], method="inverted_cdf")
    haul = min(haul, significant(0.95 * far))
    loads = lanes.volume[distance >= haul].sum() / network.options.load
    return haul, min(_FIXED_COST, significant(_FIXED_COST_PER_LONG_HAUL_LOAD * loads))
