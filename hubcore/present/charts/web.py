"""Draw a chart with Plotly."""

import html
import math
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from hubcore.results import palette
from hubcore.results.chart import Chart, HeatMap, Series
from hubcore.results.units import compact

_LONGEST_LABEL = 34
_GRID = "#E6E9EC"


def _text(value: Any) -> Any:
    """Plotly reads tags in labels, and `%{…}` in hover text."""
    return html.escape(value, quote=False).replace("%{", "%&#123;") if isinstance(value, str) else value


def _texts(values: Sequence[Any]) -> list[Any]:
    return [_text(value) for value in values]


def _trace(series: Series, colour: str) -> go.Bar | go.Scatter:
    common = {"name": _text(series.name), "x": _texts(series.x), "y": _texts(series.y)}
    notes = _texts(series.notes)
    common |= {"hovertext": notes or None, "text": notes if series.annotate else None}
    if series.kind == "span":
        lengths = [end - start for start, end in zip(series.x, series.x_end, strict=True)]
        spans = {"x": lengths, "base": list(series.x), "hoverinfo": "text+name", "textposition": "inside"}
        return go.Bar(**common | spans, orientation="h", marker={"color": colour, "line": {"color": "white"}})
    if series.kind in ("bar", "horizontal_bar"):
        return go.Bar(**common, orientation="v" if series.kind == "bar" else "h", marker_color=colour)
    line = {"color": colour, "dash": "dash" if series.dashed else "solid"}
    if series.kind == "area":
        return go.Scatter(**common, mode="lines", fill="toself", line=line | {"width": 1}, opacity=0.45)
    dotted = series.kind == "line" and len(series.x) <= 25 and not series.dashed
    mode = "markers" if series.kind == "points" else "lines+markers" if dotted or len(series.x) == 1 else "lines"
    return go.Scatter(
        **common,
        mode=mode + ("+text" if series.annotate else ""),
        line=line | {"shape": "hv" if series.kind == "step" else "linear"},
        marker={"color": colour, "size": 10 if series.kind == "points" and len(series.x) < 60 else 6},
        textposition="top center",
        cliponaxis=False,
    )


def _axis(label: str, values: list[Any], share: bool) -> dict[str, Any]:
    axis = {"title": {"text": _text(label)}, "automargin": True, "gridcolor": _GRID, "zerolinecolor": palette.GREY}
    if any(isinstance(value, str) for value in values):
        long = [value for value in values if len(str(value)) > _LONGEST_LABEL]
        alias = {_text(value): _text(str(value)[: _LONGEST_LABEL - 1] + "…") for value in long}
        return axis | {"type": "category", "showgrid": False, "labelalias": alias}
    if share:
        return axis | {"tickformat": "~%", "hoverformat": ".1%"}
    whole = values and all(float(value or 0).is_integer() for value in values)
    few = whole and max(value or 0 for value in values) - min(value or 0 for value in values) <= 8
    return axis | {"hoverformat": ",.4~r"} | ({"dtick": 1} if few else {})


def plot(chart: Chart | HeatMap) -> go.Figure:
    """The title and caption are left to the page, where they can wrap."""
    height = 340
    if isinstance(chart, HeatMap):
        cells = {"x": _texts(chart.x), "y": _texts(chart.y), "z": [list(row) for row in chart.values]}
        bar = {"title": {"text": _text(chart.value_label), "side": "right"}}
        cells["text"] = [[compact(value) if math.isfinite(value) else "" for value in row] for row in chart.values]
        traces = [go.Heatmap(**cells, colorscale="Cividis", colorbar=bar, texttemplate="%{text}", xgap=1, ygap=1)]
        layout: dict[str, Any] = {
            "xaxis": _axis(chart.x_label, list(chart.x), False),
            "yaxis": _axis(chart.y_label, list(chart.y), False),
        }
    else:
        colours = [s.colour or palette.SERIES[at % len(palette.SERIES)] for at, s in enumerate(chart.series)]
        traces = [_trace(series, colour) for series, colour in zip(chart.series, colours, strict=True)]
        x = [value for series in chart.series for value in (*series.x, *series.x_end)]
        y = [value for series in chart.series for value in series.y]
        spans = any(series.kind == "span" for series in chart.series)
        layout = {
            "xaxis": _axis(chart.x_label, x, chart.x_share),
            "yaxis": _axis(chart.y_label, y, chart.y_share),
            "barmode": "overlay" if spans else "relative" if chart.stacked else "group",
            "showlegend": len(chart.series) > 1,
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        }
        if layout["xaxis"].get("type") == "category" and len(set(x)) > 6:
            # So many labels stand on end, and would take their room from the bars.
            height += 5 * min(max(len(str(value)) for value in x), _LONGEST_LABEL)
        if layout["yaxis"].get("type") == "category":
            layout["yaxis"]["autorange"] = "reversed"
            height = max(height, 110 + 20 * len(set(y)))
    look = {"template": "none", "height": height, "margin": {"l": 10, "r": 20, "t": 20, "b": 10}}
    font = {"family": "Source Sans, system-ui, sans-serif", "size": 13, "color": palette.INK}
    return go.Figure(traces, layout | look | {"font": font, "hoverlabel": {"namelength": -1}})
