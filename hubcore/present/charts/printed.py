"""Draw a chart with Matplotlib, as plots.py does with Plotly."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hubcore.arrays import Floats
from hubcore.present.charts.annotations import Note, write_notes
from hubcore.present.drawing import Format, picture, sheet, shorten, widest_legend
from hubcore.results import palette, units
from hubcore.results.chart import Chart, HeatMap, Series

_LETTER_WIDTH, _ROW_HEIGHT = 6.2, 15
_LEAST_HEIGHT, _MOST_HEIGHT = 215, 640
_BAR_ROOM = 0.72
_SIDEWAYS = ("horizontal_bar", "span")


def chart_picture(chart: Chart | HeatMap, width: float, height: float, kind: Format) -> bytes:
    with sheet(width, height, repr(chart)) as figure:
        draw_chart(figure, chart)
        return picture(figure, kind)


def chart_height(chart: Chart | HeatMap) -> float:
    """Enough for a line of text on each category, for names that lean, and for the legend."""
    if isinstance(chart, HeatMap):
        across, rows, legend = list(chart.x), len(chart.y), 0
    else:
        across, rows, legend = (
            list(_categories(chart, "x")),
            len(_categories(chart, "y")),
            14 * (len(chart.series) // 5),
        )
    leaning = 45 if len(across) > 8 and any(len(str(name)) > 6 for name in across) else 0
    return min(max(_LEAST_HEIGHT, 70 + _ROW_HEIGHT * rows) + legend + leaning, _MOST_HEIGHT)


def draw_chart(figure: Figure, chart: Chart | HeatMap) -> None:
    figure.set_layout_engine("constrained")
    axes = figure.add_subplot()
    axes.set_xlabel(textwrap.fill(chart.x_label, int(figure.bbox.width / _LETTER_WIDTH) - 10))
    axes.set_ylabel(textwrap.fill(chart.y_label, int(figure.bbox.height / _LETTER_WIDTH) - 12))
    if isinstance(chart, HeatMap):
        _draw_heat_map(figure, axes, chart)
    else:
        _draw_series(figure, axes, chart)


def _categories(chart: Chart, axis: str) -> dict[Any, int]:
    """Each category's position, or nothing on an axis of numbers."""
    values = [value for series in chart.series for value in getattr(series, axis)]
    if any(isinstance(value, str) for value in values):
        return {value: at for at, value in enumerate(dict.fromkeys(values))}
    return {}


def _positions(values: Sequence[Any], categories: dict[Any, int]) -> Floats:
    numbers = np.array([categories[value] for value in values] if categories else list(values), float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _draw_series(figure: Figure, axes: Axes, chart: Chart) -> None:
    across, down = _categories(chart, "x"), _categories(chart, "y")
    points = [(_positions(series.x, across), _positions(series.y, down)) for series in chart.series]
    bars = _Bars(chart, points)
    keys, labels, notes = [], [], []
    for at, (series, (x, y)) in enumerate(zip(chart.series, points, strict=True)):
        if len(x):
            colour = series.colour or palette.SERIES[at % len(palette.SERIES)]
            if series.kind in ("bar", *_SIDEWAYS):
                key, x, y = bars.draw(axes, at, colour)
            else:
                key = _draw_line(axes, series, x, y, colour)
            keys.append(key)
            labels.append(shorten(series.name, 44))
            if series.annotate:
                notes += [Note(series, row, x[row], y[row], colour) for row in range(min(len(x), len(series.notes)))]
    if keys and len(chart.series) > 1:
        widest_legend(figure, keys, labels, loc="outside upper left", borderaxespad=0)
    beside_bars = any(series.kind == "horizontal_bar" and series.annotate for series in chart.series)
    axes.margins(0.6 if beside_bars else 0.1 if notes else 0.04, 0.02 if down else 0.12 if notes else 0.06)
    for at, (axis, categories, share) in enumerate(
        [(axes.xaxis, across, chart.x_share), (axes.yaxis, down, chart.y_share)]
    ):
        if categories:
            _name_ticks(figure, axis, [str(category) for category in categories])
        else:
            _number_ticks(axis, np.concatenate([[], *(pair[at] for pair in points)]), share)
    axes.yaxis.set_inverted(bool(down))
    write_notes(figure, axes, notes)


class _Bars:
    """Sets a chart's bars side by side, or stacks them: gains upward from zero and losses downward."""

    def __init__(self, chart: Chart, points: Sequence[tuple[Floats, Floats]]) -> None:
        self._chart, self._points = chart, points
        self._members = [at for at, series in enumerate(chart.series) if series.kind.endswith("bar")]
        self._ends: dict[tuple[float, bool], float] = {}
        places = [points[at][chart.series[at].kind != "bar"] for at in self._members]
        every = np.concatenate([[], *places])
        self._grouped = not chart.stacked and len(np.unique(every)) < len(every)
        steps = np.diff(np.unique(every[np.isfinite(every)]))
        self._room = _BAR_ROOM * (steps.min() if len(steps) else 1.0)

    def draw(self, axes: Axes, at: int, colour: str) -> tuple[Artist, Floats, Floats]:
        """Returns the legend's key, and where the notes belong."""
        series, (x, y) = self._chart.series[at], self._points[at]
        if series.kind == "span":
            lengths = np.array(series.x_end, float) - x
            spans = axes.barh(y, lengths, _BAR_ROOM, x, color=colour, edgecolor="white", linewidth=0.6)
            return spans[0], x + lengths / 2, y
        places, lengths = (x, np.nan_to_num(y)) if series.kind == "bar" else (y, np.nan_to_num(x))
        breadth, starts = self._room, np.zeros(len(places))
        if self._grouped:
            breadth /= len(self._members)
            places = places + breadth * (self._members.index(at) + 0.5) - self._room / 2
        elif self._chart.stacked:
            for row, (place, length) in enumerate(zip(places, lengths, strict=True)):
                starts[row] = self._ends.get((place, length < 0), 0.0)
                self._ends[place, length < 0] = starts[row] + length
        bars = (axes.bar if series.kind == "bar" else axes.barh)(places, lengths, breadth, starts, color=colour)
        for bar in bars:
            # Only zero should stop the axis's margin, not the foot of each stacked bar.
            getattr(bar.sticky_edges, "y" if series.kind == "bar" else "x")[:] = [0.0]
        return (bars[0], places, starts + lengths) if series.kind == "bar" else (bars[0], starts + lengths, places)


def _draw_line(axes: Axes, series: Series, x: Floats, y: Floats, colour: str) -> Artist:
    if series.kind == "area":
        return axes.fill(x, y, facecolor=(colour, 0.22), edgecolor=colour, linewidth=0.8)[0]
    if series.kind == "points":
        size = 6.5 if len(x) < 60 else 3.5
        return axes.plot(x, y, "o", color=colour, markersize=size, mec="white", mew=0.5, zorder=3)[0]
    dotted = len(x) == 1 or (series.kind == "line" and len(x) <= 25 and not series.dashed)
    shape = "steps-post" if series.kind == "step" else "default"
    style = ("o" if dotted else "") + ("--" if series.dashed else "-")
    return axes.plot(x, y, style, color=colour, linewidth=1.4, markersize=3, drawstyle=shape)[0]


def _number_ticks(axis: Axis, values: Floats, share: bool) -> None:
    whole = not share and bool(np.all(np.nan_to_num(values) % 1 == 0))
    axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 2))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, axis, share)))
    axis.grid(True)


def _tick(value: float, axis: Axis, share: bool = False) -> str:
    """One suffix for the whole axis, and as many digits as tell its ticks apart."""
    largest = max(map(abs, axis.get_view_interval()))
    scales = ((1e9, 1e9, "B"), (1e6, 1e6, "M"), (1e4, 1e3, "k"))
    scale, suffix = next(((scale, suffix) for start, scale, suffix in scales if largest >= start), (1, ""))
    if abs(value) <= 1e-12 * largest:
        return "0%" if share else "0"
    return (f"{100 * value:,.8g}%" if share else f"{value / scale:,.8g}{suffix}").replace("-", "−")


def _name_ticks(figure: Figure, axis: Axis, names: Sequence[str]) -> None:
    """Names wrap where there is room, lean where there is not, and are thinned where they would still collide."""
    across = isinstance(axis, XAxis)
    room = ((figure.bbox.width if across else figure.bbox.height) - 60) / max(len(names), 1)
    letters, names = int((room - 4) / _LETTER_WIDTH), [shorten(name, 40) for name in names]
    wrapped = [textwrap.wrap(name, max(letters, 1), break_long_words=False) for name in names]
    look: dict[str, Any] = {}
    if across and all(len(lines) <= 3 and max(map(len, lines), default=0) <= letters for lines in wrapped):
        names, step = ["\n".join(lines) for lines in wrapped], 1
    elif across:
        names, step = [shorten(name, 18) for name in names], int(16 / room) + 1
        look = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    else:
        names = [
            textwrap.fill(name, 22) if room >= 26 else shorten(name, int(figure.bbox.width / 16)) for name in names
        ]
        step = int(11 / room) + 1
    axis.set_ticks(range(0, len(names), step), names[::step], **look)


def _draw_heat_map(figure: Figure, axes: Axes, chart: HeatMap) -> None:
    values = np.ma.masked_invalid(np.array(chart.values, float).reshape(len(chart.y), len(chart.x)))
    edges = (np.arange(count + 1) - 0.5 for count in (len(chart.x), len(chart.y)))
    mesh = axes.pcolormesh(*edges, values, cmap="cividis", edgecolors="white", linewidth=0.5)
    bar = figure.colorbar(mesh, label=chart.value_label)
    bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, bar.ax.yaxis)))
    _name_ticks(figure, axes.xaxis, chart.x)
    _name_ticks(figure, axes.yaxis, chart.y)
    middle = sum(mesh.get_clim()) / 2
    if len(chart.x) * 7 * _LETTER_WIDTH < figure.bbox.width - 120:
        for (row, column), value in np.ma.ndenumerate(values):
            colour = "white" if value < middle else palette.INK
            axes.text(column, row, units.compact(value), ha="center", va="center", size=6.5, color=colour)
