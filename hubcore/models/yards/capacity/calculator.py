"""What one yard can handle in a year, and which design a given traffic needs."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from hubcore.arrays import TOLERANCE
from hubcore.models.yards.capacity.arithmetic import Equipment, Operation, batch_minutes, dwell_hours, resources_of
from hubcore.models.yards.capacity.catalogue import catalogue
from hubcore.models.yards.capacity.region import Resource, bottleneck
from hubcore.models.yards.settings import CatalogueSettings
from hubcore.results import palette
from hubcore.results.chart import Chart, Series


@dataclass(frozen=True)
class Capacity:
    """A yard at its limit. Volumes are containers a year, and times are operating hours."""

    exports: float
    imports: float
    bottleneck: str
    resources: tuple[Resource, ...]
    batch_hours: float
    export_dwell: float
    import_dwell: float

    @property
    def throughput(self) -> float:
        return self.exports + self.imports


def capacity(yard: Equipment, operation: Operation, export_share: float = 0.5) -> Capacity:
    """The most that the yard handles when this share of its containers are exports."""
    resources, mix = resources_of(yard, operation), (export_share, 1 - export_share)
    tightest, direct = bottleneck(resources, *mix), (operation.direct_export, operation.direct_import)
    most = tightest.headroom(*mix)
    hours = batch_minutes(yard, *direct) / 60, *dwell_hours(yard, operation)
    return Capacity(most * mix[0], most * mix[1], tightest.name, resources, *hours)


@dataclass(frozen=True)
class Fit:
    """A built-in design against a traffic. `load` is that traffic over the most that the design handles of its mix."""

    design: str
    fixed_cost: float
    yard: Equipment
    load: float

    @property
    def yards_needed(self) -> int:
        return max(1, math.ceil(self.load - TOLERANCE))


def fits(costs: CatalogueSettings, operation: Operation, exports: float, imports: float) -> list[Fit]:
    """Every built-in design for these containers a year. First is the cheapest that handles them, or the roomiest."""
    found = []
    for row in catalogue(costs).to_dict("records"):
        yard = Equipment(*(row[field.name] for field in fields(Equipment)))
        room = min(resource.headroom(exports, imports) for resource in resources_of(yard, operation))
        found.append(Fit(row["design"], row["fixed_cost"], yard, 1 / room))
    return sorted(found, key=lambda fit: (fit.load if fit.yards_needed > 1 else 0, fit.fixed_cost, fit.load))


def throughput_chart(yard: Equipment, operation: Operation, export_share: float) -> Chart:
    shares = np.linspace(0.02, 1, 50).tolist()

    def line(name: str, colour: str, *varied: str) -> Series:
        run = (replace(operation, **dict.fromkeys(varied, share)) for share in shares)
        return Series(name, "line", shares, [capacity(yard, each, export_share).throughput for each in run], colour)

    series = [
        line("Exports only", palette.SKY, "direct_export"),
        line("Imports only", palette.BLUE, "direct_import"),
        line("Both", palette.GREEN, "direct_export", "direct_import"),
    ]
    caption = "Each line changes the direct share that it names, and keeps the other as you set it."
    title = "What better timing of trucks would add"
    return Chart(title, "Share lifted direct", "Throughput (containers/yr)", series, caption, x_share=True)
