"""Cash flows and their measures. Year 0 holds the investment, and every later flow falls at the end of its year."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from hubcore.arrays import Floats
from hubcore.results.units import significant

# Up to this many different yearly volumes are each solved. More are interpolated between this many.
_SOLVED_VOLUMES = 5
_HIGHEST_RETURN = 1e6


@dataclass(frozen=True)
class Terms:
    interest_rate: float
    years: int
    growth: float = 0.0
    ramp_up: float = 0.0

    @property
    def discounts(self) -> Floats:
        """For years 1 and on."""
        return (1 + self.interest_rate) ** -np.arange(1.0, self.years + 1)

    @property
    def volumes(self) -> Floats:
        """Each year's freight as a multiple of today's."""
        year = np.arange(1.0, self.years + 1)
        won = np.minimum(year / self.ramp_up, 1.0) if self.ramp_up > 1 else 1.0
        return won * (1 + self.growth) ** (year - 1)

    @property
    def level_volume(self) -> float:
        """The steady volume of the same present worth."""
        return rounded(float(np.average(self.volumes, weights=self.discounts)))

    @property
    def volumes_to_solve(self) -> list[float]:
        distinct = sorted({rounded(volume) for volume in self.volumes})
        if len(distinct) > _SOLVED_VOLUMES:
            distinct = [rounded(volume) for volume in np.geomspace(distinct[0], distinct[-1], _SOLVED_VOLUMES)]
        return sorted({1.0, *distinct})


def rounded(volume: float) -> float:
    """Volumes name solves, so those that differ by rounding alone must be equal."""
    return significant(volume, 6)


def along(curve: Mapping[float, float], volumes: Floats) -> Floats:
    """Straight lines between the solved volumes, from nothing at none. The last line runs on."""
    x = [0.0, *sorted(curve)]
    y = [0.0, *(curve[volume] for volume in x[1:])]
    slope = (y[-1] - y[-2]) / (x[-1] - x[-2])
    return np.interp(volumes, x, y) + slope * np.maximum(volumes - x[-1], 0)


def net_present_value(flows: Floats, rate: float) -> float:
    return float(flows @ (1 + rate) ** -np.arange(len(flows), dtype=float))


def internal_rate_of_return(flows: Floats) -> float | None:
    """The highest rate at which the flows are worth nothing. None if nothing is invested, or no rate does it."""
    if flows[0] >= 0:
        return None
    # At a high enough rate only the investment counts, so the first positive worth on the way down brackets the root.
    rates = np.geomspace(1 + _HIGHEST_RETURN, 0.05, 1500) - 1
    worths = (1 + rates[:, None]) ** -np.arange(len(flows), dtype=float) @ flows
    if worths[0] > 0 or not (worths > 0).any():
        return None
    at = int(np.argmax(worths > 0))
    return float(brentq(lambda rate: net_present_value(flows, rate), rates[at], rates[at - 1], xtol=1e-12))


def payback_years(flows: Floats) -> float | None:
    """When the undiscounted sum turns positive for good, with each year's cash coming in evenly."""
    total = np.cumsum(flows)
    if total[-1] < 0 or not (total < 0).any():
        return None
    year = int(np.flatnonzero(total < 0)[-1])
    return float(year - total[year] / flows[year + 1])
