"""Turn a scene into marks and strokes on the plane, sized in pixels, for the web map and the printed one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from hubcore.arrays import Floats
from hubcore.network.checks.findings import counted
from hubcore.network.network import Network
from hubcore.network.travel.graph import Graph
from hubcore.present.maps.catchments import catchments_of
from hubcore.present.maps.plane import Plane, plane_of
from hubcore.present.maps.traffic import Traffic, describe, traffic_of
from hubcore.results import palette
from hubcore.results.scene import Lines, Scene, Sites

Shape = Literal["filled", "hollow", "broken", "ring", "cross"]

MOST_LINES = 100
# A line that follows the road or the track is drawn as stretches, of which a layer may have this many for each line.
_STRETCHES_A_LINE = 12
_MOST_ARROWS = 60
_BEND = 0.07
_CURVE = np.linspace(0, 1, 9)[:, None]


@dataclass(frozen=True)
class Mark:
    node: int
    radius: float
    note: str


@dataclass(frozen=True)
class MarkLayer:
    """`ring` and `cross` stand over the sites that the planner forced and forbade. `broken` is ineligible."""

    label: str
    colour: str
    shape: Shape
    named: bool
    marks: Sequence[Mark]


@dataclass(frozen=True)
class Stroke:
    path: Floats
    width: float
    title: str
    note: str
    dotted: bool = False


@dataclass(frozen=True)
class Arrow:
    """A head at `point`, for a line of this width that runs on `towards` another point."""

    point: Floats
    towards: Floats
    width: float


@dataclass(frozen=True)
class StrokeLayer:
    """The strokes of a `joined` layer meet end to end, so its opacity is the whole layer's and not each stroke's."""

    label: str
    colour: str
    dashed: bool
    arrows: Sequence[Arrow]
    opacity: float
    strokes: Sequence[Stroke]
    joined: bool = False


@dataclass(frozen=True)
class Area:
    polygons: Sequence[shapely.Polygon]
    title: str
    note: str


@dataclass(frozen=True)
class Layout:
    """Drawn in the order railways, catchments, strokes, marks. `footnote` says what width means."""

    plane: Plane
    names: Sequence[str]
    strokes: Sequence[StrokeLayer]
    marks: Sequence[MarkLayer]
    title: str
    footnote: str
    catchments: Sequence[Area] = ()
    railways: Graph | None = None
    credit: str = ""


def lay_out(
    network: Network,
    scene: Scene,
    forced: Sequence[str] = (),
    forbidden: Sequence[str] = (),
    most_lines: int = MOST_LINES,
) -> Layout:
    plane, geography, traffic = plane_of(network), network.geography, traffic_of(network, scene)
    arcs = [layer for number, layer in enumerate(scene.lines) if len(layer.origins) and number not in traffic]
    heaviest = max([scene.heaviest, *(part.stacked for one in traffic.values() for part in one.stretches)])
    widest = max(heaviest, scene.full_width)
    # Trains are drawn over the trucks that feed them, and both over the trucks that go all the way.
    on_top = sorted(traffic.values(), key=lambda one: ("road", "drayage", "rail").index(one.layer.mode or "road"))
    strokes = [_traffic_layer(network, plane, scene, one, widest or 1.0, most_lines) for one in on_top]
    strokes += [
        _stroke_layer(network, plane, scene, layer, rows, widest or 1.0, _BEND * (1 + 0.6 * (number % 3)))
        for number, (layer, rows) in enumerate(zip(arcs, _heaviest(arcs, most_lines), strict=True))
    ]
    footnote = ""
    if traffic or any(np.min(layer.volumes) < widest for layer in arcs):
        footnote = f"Widest line: {scene.volume_unit.write(heaviest, network.options)}"
    if any(stroke.dotted for layer in strokes for stroke in layer.strokes):
        footnote += ". Dotted: on no known line"
    return Layout(
        plane,
        network.names,
        strokes,
        _mark_layers(network, scene.site_layers, forced, forbidden),
        scene.title,
        footnote,
        _areas(network, plane, scene),
        geography.graph("rail") if geography.routed("rail") else None,
        geography.credit,
    )


def _areas(network: Network, plane: Plane, scene: Scene) -> list[Area]:
    areas = []
    for one in catchments_of(network, scene, plane):
        volume = scene.volume_unit.write(one.volume, network.options)
        note = f"The main terminal of {counted(len(one.places), 'place')}, for {volume}" if one.volume else ""
        polygons = [part for part in shapely.get_parts(one.shape) if part.geom_type == "Polygon"]
        areas.append(Area(polygons, f"Catchment of {network.names[one.terminal]}", note))
    return areas


def _traffic_layer(
    network: Network, plane: Plane, scene: Scene, traffic: Traffic, widest: float, most_lines: int
) -> StrokeLayer:
    layer, drawn = traffic.layer, traffic.stretches[: _STRETCHES_A_LINE * most_lines]

    def width(volume: float) -> float:
        return (1.6 if layer.mode == "rail" else 0.9) + (4.0 if layer.faint else 7.5) * (max(volume, 0) / widest) ** 0.7

    strokes = [
        Stroke(
            plane.line(stretch.points),
            width(stretch.stacked),
            *describe(network, scene, layer, stretch),
            stretch.sketched,
        )
        for stretch in reversed(drawn)
    ]
    arrows = []
    if layer.arrows:
        points, trip = traffic.tracks.lines()
        for number in np.unique(trip)[:_MOST_ARROWS]:
            path = shapely.LineString(plane.line(points[trip == number]))
            # Past the middle, so that the heads of a trip and its return do not meet.
            ends = shapely.get_coordinates(shapely.line_interpolate_point(path, [0.6, 0.63], normalized=True))
            arrows.append(Arrow(ends[0], ends[1], width(layer.volumes[traffic.rows[number]])))
    label = layer.label
    if len(traffic.rows) < len(layer.origins):
        label += f" (heaviest {len(traffic.rows):,} of {len(layer.origins):,})"
    elif len(drawn) < len(traffic.stretches):
        label += f" (from {scene.volume_unit.write(drawn[-1].volume, network.options)})"
    # Dashes start afresh on each stretch, and on a web of short ones they are only noise.
    dashed = layer.dashed and not layer.faint and layer.mode != "drayage"
    return StrokeLayer(label, layer.colour, dashed, arrows, 0.35 if layer.faint else 0.92, strokes, joined=True)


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
    arrows = [Arrow(s.path[5], s.path[5] + s.path[6] - s.path[4], s.width) for s in strokes if layer.arrows]
    return StrokeLayer(label, layer.colour, layer.dashed, arrows, 0.3 if layer.faint else 0.72, strokes)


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
        shape: Shape = "broken" if layer.ineligible else "hollow" if layer.hollow else "filled"
        layers.append(MarkLayer(layer.label, layer.colour, shape, layer.named, marks))
    radius_of = {mark.node: mark.radius for layer in layers for mark in layer.marks}

    def over(label: str, ids: Sequence[str]) -> list[Mark]:
        return [Mark(node, radius_of[node] + 3, label) for node in network.positions(ids).tolist()]

    layers.append(MarkLayer("Forced open", palette.INK, "ring", False, over("Forced open", forced)))
    layers.append(MarkLayer("Forbidden", palette.INK, "cross", True, over("Forbidden", forbidden)))
    return [layer for layer in layers if layer.marks]
