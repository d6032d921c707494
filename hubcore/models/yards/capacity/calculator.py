"""What one yard can handle in a year, with no network."""

from dataclasses import dataclass, replace

import numpy as np

from hubcore.models.yards.capacity.arithmetic import Equipment, Operation, batch_minutes, dwell_minutes, resources_of
from hubcore.models.yards.capacity.region import Resource, bottleneck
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
    hours = (minutes / 60 for minutes in (batch_minutes(yard, *direct), *dwell_minutes(yard, *direct)))
    return Capacity(most * mix[0], most * mix[1], tightest.name, resources, *hours)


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
