"""Turn a scene into marks and strokes on the plane, sized in pixels, for the web map and the printed one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hubcore.arrays import Floats
from hubcore.network.network import Network
from hubcore.present.maps.plane import Plane, plane_of
from hubcore.results import palette
from hubcore.results.scene import Lines, Scene, Sites

MOST_LINES = 100
_BEND = 0.07
_CURVE = np.linspace(0, 1, 9)[:, None]


@dataclass(frozen=True)
class Mark:
    node: int
    radius: float
    note: str


@dataclass(frozen=True)
class MarkLayer:
    """`ring` and `cross` stand over the sites that the planner forced and forbade."""

    label: str
    colour: str
    shape: Literal["filled", "hollow", "ring", "cross"]
    named: bool
    marks: Sequence[Mark]


@dataclass(frozen=True)
class Stroke:
    path: Floats
    width: float
    title: str
    note: str


@dataclass(frozen=True)
class StrokeLayer:
    label: str
    colour: str
    dashed: bool
    arrows: bool
    opacity: float
    strokes: Sequence[Stroke]


@dataclass(frozen=True)
class Layout:
    """Layers are in drawing order, strokes first. `footnote` says what width means and how many lines are drawn."""

    plane: Plane
    names: Sequence[str]
    strokes: Sequence[StrokeLayer]
    marks: Sequence[MarkLayer]
    title: str
    footnote: str


def lay_out(
    network: Network,
    scene: Scene,
    forced: Sequence[str] = (),
    forbidden: Sequence[str] = (),
    most_lines: int = MOST_LINES,
) -> Layout:
    plane = plane_of(network)
    lines = [layer for layer in scene.lines if len(layer.origins)]
    drawn = _heaviest(lines, most_lines)
    widest = max(scene.heaviest, scene.full_width)
    strokes = [
        _stroke_layer(network, plane, scene, layer, rows, widest or 1.0, _BEND * (1 + 0.6 * (number % 3)))
        for number, (layer, rows) in enumerate(zip(lines, drawn, strict=True))
    ]
    marks = _mark_layers(network, [layer for layer in scene.sites if len(layer.ids)], forced, forbidden)
    footnote = ""
    if lines and any(np.min(layer.volumes) < widest for layer in lines):
        footnote = f"Widest line: {scene.volume_unit.write(scene.heaviest, network.options)}"
    return Layout(plane, network.names, strokes, marks, scene.title, footnote)


def _heaviest(layers: Sequence[Lines], most: int) -> list[np.ndarray]:
    """Share the lines among the layers, so that a layer of light flows is not crowded out by one of heavy flows."""
    allowed, left = {}, most
    for done, at in enumerate(sorted(range(len(layers)), key=lambda at: len(layers[at].origins))):
        allowed[at] = min(len(layers[at].origins), max(left // (len(layers) - done), 1))
        left -= allowed[at]
    return [
        np.argsort(-np.array(layer.volumes, float), kind="stable")[: allowed[at]] for at, layer in enumerate(layers)
    ]


def _stroke_layer(
    network: Network, plane: Plane, scene: Scene, layer: Lines, rows: np.ndarray, widest: float, bend: float
) -> StrokeLayer:
    origins, destinations = list(layer.origins), list(layer.destinations)
    volumes, notes = list(layer.volumes), list(layer.notes)
    starts, ends = (network.positions(ids[row] for row in rows) for ids in (origins, destinations))
    strokes = []
    for row, start, end in zip(rows, starts, ends, strict=True):
        title = f"{network.names[start]} {'→' if layer.arrows else '–'} {network.names[end]}"
        note = notes[row] if notes else scene.volume_unit.write(float(volumes[row]), network.options)
        width = 0.8 + (2.5 if layer.faint else 6.0) * (max(volumes[row], 0) / widest) ** 0.7
        width *= 0.5 if np.min(layer.volumes) == widest else 1
        strokes += [Stroke(path, width, title, f"{layer.label}: {note}") for path in _paths(plane, start, end, bend)]
    label = layer.label + (f" (heaviest {len(rows):,} of {len(origins):,})" if len(rows) < len(origins) else "")
    return StrokeLayer(label, layer.colour, layer.dashed, layer.arrows, 0.3 if layer.faint else 0.72, strokes)


def _paths(plane: Plane, start: int, end: int, bend: float) -> list[Floats]:
    """A gentle curve to the right, the short way round. One that leaves the sheet comes back in on the other side."""
    first, last = plane.points[start], plane.points[end]
    turn = np.array([360.0 * round((last[0] - first[0]) / 360) if plane.geographic else 0.0, 0.0])
    along = last - turn - first
    path = first + _CURVE * along + 2 * bend * _CURVE * (1 - _CURVE) * np.array([along[1], -along[0]])
    return [path, path + turn] if turn.any() else [path]


def _mark_layers(
    network: Network, sites: Sequence[Sites], forced: Sequence[str], forbidden: Sequence[str]
) -> list[MarkLayer]:
    shown = {id_ for layer in sites for id_ in layer.ids}
    small = 0.65 if len(network.ids) > 300 else 1.0
    others = [Mark(node, 2.2 * small, "") for node, id_ in enumerate(network.ids) if id_ not in shown]
    layers = [MarkLayer("Other place" if sites else "Place", palette.GREY, "filled", False, others)]
    largest = max((float(np.max(layer.sizes)) for layer in sites if len(layer.sizes)), default=0.0)
    for layer in sites:
        if len(layer.sizes) and largest > 0:
            most = 9.0 if len(layer.ids) <= 25 else 5.0
            radii = 4.5 + most * np.sqrt(np.clip(np.array(layer.sizes, float), 0, None) / largest)
        else:
            radii = np.full(len(layer.ids), 7.0 if layer.named else 4.5 * small)
        notes = list(layer.notes) or [""] * len(radii)
        rows = zip(network.positions(layer.ids).tolist(), np.nan_to_num(radii, nan=4.5).tolist(), notes, strict=True)
        marks = [Mark(node, radius, ": ".join(filter(None, [layer.label, note]))) for node, radius, note in rows]
        layers.append(MarkLayer(layer.label, layer.colour, "hollow" if layer.hollow else "filled", layer.named, marks))
    radius_of = {mark.node: mark.radius for layer in layers for mark in layer.marks}

    def over(label: str, ids: Sequence[str]) -> list[Mark]:
        return [Mark(node, radius_of[node] + 3, label) for node in network.positions(ids).tolist()]

    layers.append(MarkLayer("Forced open", palette.INK, "ring", False, over("Forced open", forced)))
    layers.append(MarkLayer("Forbidden", palette.INK, "cross", True, over("Forbidden", forbidden)))
    return [layer for layer in layers if layer.marks]
