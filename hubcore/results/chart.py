"""A chart as plain data. Pages draw it with Plotly, and the PDF report with Matplotlib. All text is shown literally."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Series:
    """`area` fills the polygon through its points. `span` draws a bar from `x` to `x_end` on each category `y`.

    Text in `x` (or in `y`, for spans and horizontal bars) makes that axis a list of categories, in order of first
    appearance. `notes` are shown on hover, and written beside the points if `annotate` is set.
    """

    name: str
    kind: Literal["bar", "horizontal_bar", "line", "step", "points", "area", "span"]
    x: Sequence[Any]
    y: Sequence[Any]
    colour: str | None = None
    dashed: bool = False
    x_end: Sequence[float] = ()
    notes: Sequence[str] = ()
    annotate: bool = False


@dataclass(frozen=True)
class Chart:
    """Axis labels carry their units. On an axis marked as a share, 0.25 is written 25%."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    caption: str = ""
    stacked: bool = False
    x_share: bool = False
    y_share: bool = False


@dataclass(frozen=True)
class HeatMap:
    """`values[row][column]` belongs to `y[row]` and `x[column]`; NaN leaves the cell blank."""

    title: str
    x_label: str
    y_label: str
    x: Sequence[str]
    y: Sequence[str]
    values: Sequence[Sequence[float]]
    value_label: str
    caption: str = ""
