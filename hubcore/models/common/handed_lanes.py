"""Lanes that another plan hands to an operating model, which then plans them in place of the network's own work."""

from typing import Annotated

import numpy as np
from pydantic import Field

from hubcore.models.common.freight import DemandSettings
from hubcore.models.common.settings import setting
from hubcore.network.demand import Lanes
from hubcore.network.network import Network
from hubcore.results import units

HandedLane = tuple[str, str, Annotated[float, Field(ge=0, le=1e15)]]


class HandedLaneSettings(DemandSettings):
    """`Model.case` scales only the flows, so these models scale their other sources of work themselves."""

    lanes: tuple[HandedLane, ...] = setting(
        (), "Lanes handed over", "Rows of origin, destination and volume a year, planned in place of the network's own "
        "flows, orders and loads.", units.LANES, place="page",
    )  # fmt: skip


def handed_lanes(network: Network, settings: HandedLaneSettings) -> Lanes:
    """At the demand level. Repeated rows add up."""
    origins, destinations, volumes = zip(*settings.lanes, strict=True)
    origin, destination = (network.positions(ids, "The list of lanes handed over") for ids in (origins, destinations))
    pairs, pair = np.unique(origin * len(network.ids) + destination, return_inverse=True)
    volume = settings.demand_scale * np.bincount(pair, volumes).astype(float)
    origin, destination = np.divmod(pairs[volume > 0], len(network.ids))
    blank = np.full(len(origin), np.nan)
    return Lanes(origin, destination, volume[volume > 0], blank, blank, blank)
