"""What the models that move freight share: route settings, the lanes, and distance and CO2 by mode."""

import re

import numpy as np
import pandas as pd
from pydantic import field_validator

from hubcore.arrays import Floats, Ints
from hubcore.errors import InputError, Problem
from hubcore.models.common import formulas
from hubcore.models.common.settings import Settings, setting
from hubcore.network.demand import Lanes
from hubcore.network.network import Network
from hubcore.results import units


class DemandSettings(Settings):
    """`Model.case` multiplies the flows, so a model's own code never reads this setting."""

    demand_scale: float = setting(
        1.0, "Demand level", "Multiplies every flow. No cost changes with it.", units.TIMES, gt=0, le=1e6,
        span=(0.25, 4), place="main",
    )  # fmt: skip


class EmissionSettings(Settings):
    road_co2: float = setting(
        1.5, "Road CO₂", "What a truck emits. Published basis: assumed, for 6.8 miles a gallon.",
        units.KG_PER_UNIT_DISTANCE, ge=0, le=1e6, practical=formulas.entry("road_co2"),
    )  # fmt: skip
    rail_co2: float = setting(
        0.45, "Rail CO₂", "What a train emits. Published basis: assumed, at 30% of a truck's rate.",
        units.KG_PER_UNIT_DISTANCE, ge=0, le=1e6, practical=formulas.entry("rail_co2"),
    )  # fmt: skip


class RouteSettings(Settings):
    """Route length through hubs k then m is collection·road(i,k) + discount·rail(k,m) + distribution·road(m,j)."""

    discount: float = setting(
        0.5, "Discount factor",
        "What distance by rail counts for, where trucking is 1. It is not the share taken off: 30% off is 0.7.",
        ge=0, le=1e4, span=(0.1, 1), place="main", practical=formulas.DISCOUNT,
    )  # fmt: skip
    collection: float = setting(
        1.0, "Collection factor", "Weight of the road leg to the first hub.", ge=0, le=1e4, span=(0.5, 4),
        practical=formulas.DRAYAGE_FACTOR,
    )  # fmt: skip
    distribution: float = setting(
        1.0, "Delivery factor", "Weight of the road leg from the last hub.", ge=0, le=1e4, span=(0.5, 4),
        practical=formulas.DRAYAGE_FACTOR,
    )  # fmt: skip
    direct: float = setting(
        1.0, "Direct truck factor", "Weight of a door-to-door road trip.", ge=0, le=1e6, span=(0.5, 4)
    )

    @field_validator("discount", mode="before")
    @classmethod
    def _refuse_a_percentage(cls, value: object) -> object:
        """A "discount of 30%" is 0.7 to a planner and 0.3 in the literature, so neither is guessed."""
        if isinstance(value, str) and (found := re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*%\s*", value)):
            share = float(found[1]) / 100
            off = f", or {1 - share:g} if it costs {found[1]}% less" if share <= 1 else ""
            raise ValueError(f"Give a bare factor: {share:g} if rail costs {found[1]}% of trucking{off}")
        return value

    def discount_note(self) -> str:
        """The assumption that says which way round the discount factor was read."""
        change = f"{units.percent(abs(1 - self.discount))} {'less' if self.discount < 1 else 'more'} than"
        relation = "the same as" if self.discount == 1 else change
        return f"At a discount factor of {self.discount:.3g}, distance by rail counts {relation} distance by truck."


def lanes_of(network: Network) -> Lanes:
    """The base lanes, for a model that cannot do without them."""
    if not len(network.lanes) and len(network.set_aside):
        remedy = 'Check the positions, list a ferry in links, or set unlisted_road = "estimate".'
        raise InputError(Problem("No land route can carry any lane of this network.", remedy, file="flows"))
    if not len(network.lanes):
        remedy = "Add a flows table with origin, destination and a volume above zero."
        raise InputError(Problem("This network has no flows.", remedy, file="flows"))
    return network.lanes


def leg_table(network: Network, *legs: tuple[str, Ints, Ints, Floats]) -> pd.DataFrame:
    """Rows of origin, destination, mode, volume and distance, from (mode, starts, ends, volumes) by node position.

    Volumes on the same leg add up. Legs with no volume, or that go nowhere, are left out.
    """
    ids, size, parts = np.array(network.ids, object), len(network.ids), []
    for mode in ("rail", "road"):
        own = [leg for leg in legs if leg[0] == mode]
        keys = np.concatenate([[], *(np.asarray(leg[1], np.int64) * size + leg[2] for leg in own)]).astype(np.int64)
        pairs, pair = np.unique(keys, return_inverse=True)
        volume = np.bincount(pair, np.concatenate([[], *(leg[3] for leg in own)]), len(pairs)).astype(float)
        start, end = np.divmod(pairs, size)
        distance = network.travel(mode).distance[start, end]
        columns = {"origin": ids[start], "destination": ids[end], "mode": mode, "volume": volume, "distance": distance}
        parts.append(pd.DataFrame(columns)[(volume > 0) & ((start != end) | (distance > 0))])
    table = pd.concat(parts).astype({"origin": "str", "destination": "str", "mode": "str"})
    return table.sort_values(["mode", "volume"], ascending=[True, False], ignore_index=True)


def mode_totals(legs: pd.DataFrame, settings: EmissionSettings) -> dict[str, float]:
    """Unit-distance and tonnes of CO2 by mode, from rows of mode, volume and distance."""
    work = legs["volume"] * legs["distance"]
    road, rail = (float(work[(legs["mode"] == mode) & np.isfinite(work)].sum()) for mode in ("road", "rail"))
    road_co2, rail_co2 = road * settings.road_co2 / 1000, rail * settings.rail_co2 / 1000
    return {
        "road_distance": road,
        "rail_distance": rail,
        "road_co2": road_co2,
        "rail_co2": rail_co2,
        "co2": road_co2 + rail_co2,
    }
