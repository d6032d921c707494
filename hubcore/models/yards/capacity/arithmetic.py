"""One yard's arithmetic, with no network: what an export and an import take of its cranes and its storage.

Equation numbers are those of Basallo-Triana et al. (2023). Times are in minutes, and volumes in containers a year.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

from scipy.special import betaincinv, lambertw

from hubcore.models.yards.capacity.region import Resource

CRANES, STORAGE = "cranes", "storage"
_SERIES_BELOW = 1e-3
_HOURS_A_YEAR = 8760


@dataclass(frozen=True)
class Equipment:
    """The columns of the `yards` table that describe a design's cranes and storage."""

    cranes: float
    storage_slots: float
    batch_size: float
    direct_minutes: float
    wagon_storage_minutes: float
    truck_storage_minutes: float
    storage_truck_minutes: float


@dataclass(frozen=True)
class Operation:
    """How a yard is run. `crane_margin` is the planned crane time over its mean.

    A stated dwell is a stored container's mean stay in hours by the clock. Without one, the direct share implies it.
    """

    direct_export: float
    direct_import: float
    operating_hours: float
    max_utilization: float
    storage_utilization: float
    crane_margin: float = 1.0
    export_dwell: float | None = None
    import_dwell: float | None = None


def crane_minutes(yard: Equipment, direct_export: float, direct_import: float) -> tuple[float, float]:
    """Mean crane time for an export and for an import (20). A stored container is lifted twice."""
    stored_export = yard.truck_storage_minutes + yard.wagon_storage_minutes
    stored_import = yard.wagon_storage_minutes + yard.storage_truck_minutes
    return (
        direct_export * yard.direct_minutes + (1 - direct_export) * stored_export,
        direct_import * yard.direct_minutes + (1 - direct_import) * stored_import,
    )


def batch_minutes(yard: Equipment, direct_export: float, direct_import: float) -> float:
    """The time to work one batch of trains (27)."""
    direct = (direct_export + direct_import) / 2
    return (direct * yard.direct_minutes + (1 - direct) * yard.wagon_storage_minutes) * yard.batch_size / yard.cranes


def import_dwell(direct: float, batch: float) -> float:
    """The mean stay at which this share of imports is collected while its train is worked (23)."""
    return 0.0 if direct >= 1 else -batch / math.log1p(-direct)


def export_dwell(direct: float, batch: float) -> float:
    """The mean stay at which this share of exports meets its train (25)."""
    if direct >= 1:
        return 0.0
    if direct < _SERIES_BELOW:
        # Lambert's W loses all its digits at its branch point, so invert the power series of (24).
        return batch / (2 * direct + 4 / 3 * direct**2 + 10 / 9 * direct**3)
    stored = 1 - direct
    return stored * batch / (1 + stored * float(lambertw(-math.exp(-1 / stored) / stored).real))


def dwell_hours(yard: Equipment, operation: Operation) -> tuple[float, float]:
    """A stored export's and a stored import's mean stay: as stated, or as implied, in operating hours."""
    batch = batch_minutes(yard, operation.direct_export, operation.direct_import) / 60
    return (
        export_dwell(operation.direct_export, batch) if operation.export_dwell is None else operation.export_dwell,
        import_dwell(operation.direct_import, batch) if operation.import_dwell is None else operation.import_dwell,
    )


@lru_cache(maxsize=4096)
def resources_of(yard: Equipment, operation: Operation) -> tuple[Resource, Resource]:
    """Crane minutes a year (21), and storage slots by Little's law (30)."""
    shares = operation.direct_export, operation.direct_import
    minutes = 60 * operation.operating_hours
    # A container holds its slot through the night too, so a stay by the clock is a share of the whole year.
    stated = operation.export_dwell, operation.import_dwell
    export_slots, import_slots = (
        (1 - share) * dwell / (operation.operating_hours if given is None else _HOURS_A_YEAR)
        for share, dwell, given in zip(shares, dwell_hours(yard, operation), stated, strict=True)
    )
    crane_share = operation.max_utilization / operation.crane_margin
    return (
        Resource(CRANES, *crane_minutes(yard, *shares), yard.cranes * minutes, crane_share),
        Resource(STORAGE, export_slots, import_slots, yard.storage_slots, operation.storage_utilization),
    )


def percentile_over_mean(percentile: float, shortest: float, longest: float, variation: float) -> float:
    """A percentile of a beta-distributed time of mean 1, with this range and this standard deviation."""
    mean = (1 - shortest) / (longest - shortest)
    concentration = (1 - shortest) * (longest - 1) / variation**2 - 1
    point = betaincinv(mean * concentration, (1 - mean) * concentration, percentile / 100)
    return shortest + (longest - shortest) * float(point)
