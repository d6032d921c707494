"""Draw a map with Matplotlib, with its legend beneath it, where it hides nothing."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from hubcore.present.drawing import DPI, POINTS, Format, picture, sheet, shorten, widest_legend
from hubcore.present.maps import outlines, railways
from hubcore.present.maps.layout import Layout, MarkLayer, StrokeLayer
from hubcore.present.maps.plane import Box
from hubcore.present.reports.document import MUTED, RULE
from hubcore.results import palette

_FULL_WIDTH = 900
_MARGIN = 14
_MOST_NAMES = 80
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (0.8, 0.8), (0.8, -0.8), (-0.8, 0.8), (-0.8, -0.8))
_CATCHMENT: dict[str, Any] = {"facecolor": (palette.CHOSEN, 0.1), "edgecolor": (palette.CHOSEN, 0.45), "linewidth": 0.5}
_ARROW = np.array([(-0.5, 0.4), (0.5, 0), (-0.5, -0.4), (-0.28, 0)])


def map_picture(layout: Layout, width: float, kind: Format = "png") -> bytes:
    layers: list[MarkLayer | StrokeLayer] = [*layout.marks, *layout.strokes]
    text = "".join([*layout.names, *(layer.label for layer in layers), layout.title, layout.footnote, layout.credit])
    with sheet(width, width, text) as figure:
        draw_map(figure, layout)
        return picture(figure, kind)


def draw_map(figure: Figure, layout: Layout) -> None:
    """The figure keeps its width, and takes the height that suits the network's shape and the legend."""
    width, box = figure.bbox.width, _extent(layout)
    shape = float(np.clip((box[3] - box[1]) / (box[2] - box[0]), 0.5, 0.72))
    height, foot = round(width * shape), _draw_legend(figure, layout)
    figure.set_size_inches(width / DPI, (height + foot) / DPI)
    axes = figure.add_axes((0, foot / (height + foot), 1, height / (height + foot)), xticks=[], yticks=[])
    axes.spines[:].set(visible=True, color=RULE)
    pixel = max((box[2] - box[0]) / (width - 2 * _MARGIN), (box[3] - box[1]) / (height - 2 * _MARGIN))
    x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    axes.set(xlim=(x - pixel * width / 2, x + pixel * width / 2), ylim=(y - pixel * height / 2, y + pixel * height / 2))
    axes.set_facecolor(outlines.WATER if layout.plane.geographic else outlines.LAND)
    if layout.plane.geographic:
        _draw_land(axes, layout.plane.box)
    scale = min(width / _FULL_WIDTH, 1.0) ** 0.6
    tracks = railways.railways_around(layout.railways, layout.plane.box)
    axes.add_collection(LineCollection(tracks, colors=railways.COLOUR, linewidths=0.35, zorder=1), autolim=False)
    for area in layout.catchments:
        axes.add_artist(PathPatch(_outline(area.polygons), zorder=1, **_CATCHMENT))
    if layout.credit:
        ground = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1.5}
        credit = axes.text(
            0.995, 0.008, layout.credit, transform=axes.transAxes, size=6 * scale, color=MUTED, bbox=ground
        )
        credit.set(ha="right", va="bottom", zorder=5)
    for strokes in layout.strokes:
        _draw_strokes(axes, strokes, scale, pixel)
    for marks in layout.marks:
        _draw_marks(axes, layout, marks, scale)
    _write_names(axes, layout, scale)


def _extent(layout: Layout) -> Box:
    """The plane's box, widened for the curves that swing out of it. Lines round the globe leave it on purpose."""
    left, bottom, right, top = layout.plane.box
    heights = [y for layer in layout.strokes for stroke in layer.strokes for y in stroke.path[:, 1]]
    return left, min([bottom, *heights]), right, max([top, *heights])


def _outline(polygons: Sequence[shapely.Polygon]) -> Path:
    rings = shapely.get_rings(shapely.orient_polygons(polygons)) if polygons else []
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))


def _draw_land(axes: Axes, box: Box) -> None:
    countries, states, lakes = outlines.outlines_around(box)
    for polygons, colour, edge, depth in ((countries, outlines.LAND, 0.5, 0), (lakes, outlines.WATER, 0.3, 1)):
        axes.add_artist(PathPatch(_outline(polygons), fc=colour, ec=outlines.COAST, linewidth=edge, zorder=depth))
    borders = [shapely.get_coordinates(line) for line in states]
    axes.add_collection(LineCollection(borders, colors=outlines.BORDER, linewidths=0.5, zorder=0), autolim=False)


def _draw_strokes(axes: Axes, layer: StrokeLayer, scale: float, pixel: float) -> None:
    lines = LineCollection(
        [stroke.path for stroke in layer.strokes],
        linewidths=[stroke.width * scale * POINTS for stroke in layer.strokes],
        linestyles=[
            (0, (0.01, 1.8) if stroke.dotted else (2.6, 2.6 if layer.joined else 1.8) if layer.dashed else None)
            for stroke in layer.strokes
        ],
        capstyle="butt" if layer.dashed and not layer.joined else "round",
    )
    lines.set(color=layer.colour, alpha=layer.opacity, zorder=2)
    if layer.joined:
        # Strokes that let the ground through would darken where they meet, so they take the mixed colour instead.
        mixed = layer.opacity * np.array(to_rgb(layer.colour)) + (1 - layer.opacity) * np.array(to_rgb(outlines.LAND))
        lines.set(color=tuple(mixed), alpha=1.0, joinstyle="round")
    axes.add_collection(lines, autolim=False)
    if layer.arrows:
        heads = []
        for arrow in layer.arrows:
            x, y = arrow.towards - arrow.point
            size = (8 + 1.6 * arrow.width) * scale * pixel / (np.hypot(x, y) or np.inf)
            heads.append(arrow.point + size * _ARROW @ np.array([(x, y), (-y, x)]))
        arrows = PolyCollection(heads, facecolors=layer.colour, alpha=_bolder(layer), linewidths=0, zorder=2)
        axes.add_collection(arrows, autolim=False)


def _bolder(layer: StrokeLayer) -> float:
    return min(layer.opacity + 0.2, 1.0)


def _look(layer: MarkLayer) -> tuple[str, str, str]:
    """The marker, its face and its edge."""
    return {
        "filled": ("o", layer.colour, "white"),
        "hollow": ("o", "white", layer.colour),
        "broken": ("D", "white", layer.colour),
        "ring": ("o", "none", layer.colour),
        "cross": ("X", layer.colour, "white"),
    }[layer.shape]


def _draw_marks(axes: Axes, layout: Layout, layer: MarkLayer, scale: float) -> None:
    marks = sorted(layer.marks, key=lambda mark: -mark.radius)
    x, y = layout.plane.points[[mark.node for mark in marks]].T
    radii = np.array([mark.radius for mark in marks])
    marker, face, edge = _look(layer)
    edges = np.where((radii > 3) | (layer.shape != "filled"), 1.4 * scale * POINTS, 0)
    areas = ((1.4 if marker == "D" else 2) * radii * scale * POINTS) ** 2
    axes.scatter(x, y, areas, marker=marker, facecolors=face, edgecolors=edge, linewidths=edges.tolist(), zorder=3)


def _write_names(axes: Axes, layout: Layout, scale: float) -> None:
    """Write each name on the first side of its mark where it covers nothing, the top layer's largest marks first."""
    radii: dict[int, float] = {}
    for layer in reversed(layout.marks):
        for mark in sorted(layer.marks, key=lambda mark: -mark.radius) if layer.named else ():
            radii[mark.node] = max(radii.get(mark.node, 0), mark.radius * scale)
    centres = axes.transData.transform(layout.plane.points)
    taken = [Bbox([centres[node] - 0.8 * radius, centres[node] + 0.8 * radius]) for node, radius in radii.items()]
    halo = [withStroke(linewidth=2.2, foreground="white", alpha=0.9)]
    for node, radius in list(radii.items())[:_MOST_NAMES]:
        name = axes.text(0, 0, shorten(layout.names[node], 28), size=8.5 * scale**0.7, weight="bold")
        name.set(ha="center", va="center", path_effects=halo, zorder=4)
        half = np.array(name.get_window_extent().size) / 2 + 1
        for side in np.array(_SIDES):
            centre = centres[node] + np.sign(side) * half + side * (radius + 2)
            box = Bbox([centre - half, centre + half])
            if axes.bbox.count_contains(box.corners()) == 4 and not box.count_overlaps(taken):
                name.set_position(tuple(axes.transData.inverted().transform(centre)))
                taken.append(box)
                break
        else:
            name.remove()


def _draw_legend(figure: Figure, layout: Layout) -> float:
    """Returns the height that it takes."""
    keys: list[Line2D | Patch] = []
    labels = []
    for marks in reversed(layout.marks):
        marker, face, edge = _look(marks)
        size = 8 if max(mark.radius for mark in marks.marks) > 3 and marker != "D" else 5
        keys.append(Line2D([], [], linestyle="", marker=marker, markersize=size, mfc=face, mec=edge))
        labels.append(marks.label)
    for strokes in reversed(layout.strokes):
        dashes = (0, (2, 1.2) if strokes.dashed else ())
        keys.append(Line2D([], [], color=strokes.colour, linewidth=2.4, linestyle=dashes, alpha=_bolder(strokes)))
        labels.append(strokes.label)
    if layout.catchments:
        keys.append(Patch(**_CATCHMENT))
        labels.append("Catchment")
    if layout.railways:
        keys.append(Line2D([], [], color=railways.COLOUR, linewidth=0.8))
        labels.append("Railway")
    title = ". ".join(filter(None, [layout.title, layout.footnote]))
    labels = [shorten(label, 64) for label in labels]
    legend = widest_legend(figure, keys, labels, loc="lower left", title=title, alignment="left", borderaxespad=0)
    legend.get_title().set(color=MUTED)
    return round(legend.get_window_extent().height + 6)
