"""The interactive map, made with Folium, that needs no internet: a base for the network and a layer for the plan."""

import base64
import json
import re
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import folium
import numpy as np
import shapely
from folium.map import CustomPane
from folium.template import Template

from hubcore.arrays import Floats
from hubcore.network.credits import OPENSTREETMAP
from hubcore.network.travel.graph import Graph
from hubcore.present.maps import outlines, railways
from hubcore.present.maps.layout import Layout, StrokeLayer
from hubcore.present.maps.plane import Box, Plane, latitude_of
from hubcore.results import palette

_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')
_UNSAFE = re.compile(r"\\u[0-9a-f]{4}|\\.|[^A-Za-z0-9 .,\-\"]")


def script_json(data: Any) -> str:
    """JSON whose strings hold only letters, digits and escapes: no template engine or HTML parser can act on them."""

    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return _STRING.sub(lambda string: _UNSAFE.sub(lambda found: _escaped(found.group()), string.group()), text)


@cache
def _escaped(piece: str) -> str:
    character = json.loads(f'"{piece}"') if piece.startswith("\\") else piece
    return f"\\u{ord(character):04x}"


class _Call(folium.MacroElement):
    """Calls a function of plan.js with the parent element and some data."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "hubcore.{{ this.function }}({{ this._parent.get_name() }}, {{ this.data }});"
        "{% endmacro %}"
    )

    def __init__(self, function: str, data: Any) -> None:
        super().__init__()
        self.function, self.data = function, script_json(data)


@cache
def _inline(kind: str, *names: str) -> str:
    content = "\n".join((outlines.ASSETS / name).read_text("utf-8") for name in names)
    content = re.sub(r"//# sourceMappingURL=.*|url\(images/[^)]*\)", "", content)
    return f"data:text/{kind};charset=utf-8;base64,{base64.b64encode(content.encode()).decode()}"


def _leaflet_points(plane: Plane, points: Floats) -> list[list[float]]:
    y = latitude_of(points[:, 1]) if plane.geographic else points[:, 1]
    digits = 3 if plane.box[2] - plane.box[0] > 5 else 5
    return np.column_stack([y, points[:, 0]]).round(digits).tolist()


def _lines(plane: Plane, lines: Sequence[Floats]) -> list[list[list[float]]]:
    points = _leaflet_points(plane, np.vstack([np.zeros((0, 2)), *lines]))
    return [points[first:last] for first, last in pairwise(np.cumsum([0, *map(len, lines)]).tolist())]


def _rings(plane: Plane, polygons: Sequence[shapely.Polygon]) -> list[list[list[float]]]:
    """Leaflet fills what an odd number of rings enclose, so holes need no telling from shells."""
    rings = shapely.get_rings(polygons) if polygons else []
    return _lines(plane, [shapely.get_coordinates(ring) for ring in rings])


@lru_cache(maxsize=8)
def _scenery(box: Box, graph: Graph | None) -> dict[str, Any]:
    plane = Plane(np.zeros((0, 2)), box, True)
    countries, states, lakes = outlines.outlines_around(box)
    return {
        "water": outlines.WATER,
        "colours": {"land": outlines.LAND, "coast": outlines.COAST, "border": outlines.BORDER, "rail": railways.COLOUR},
        "countries": _rings(plane, countries),
        "lakes": _rings(plane, lakes),
        "states": _lines(plane, [shapely.get_coordinates(line) for line in states]),
        "railways": _lines(plane, railways.railways_around(graph, box)),
    }


def base_map(layout: Layout, tiles: bool = False) -> folium.Map:
    """Land, borders and railways, the same for every plan on a network. `tiles` adds a street map from the internet."""
    plane = layout.plane
    crs = "EPSG3857" if plane.geographic else "Simple"
    base = folium.Map([0, 0], tiles=None, crs=crs, zoom_start=2, zoom_snap=0.05, attribution_control=False)
    base.default_js = [("leaflet", _inline("javascript", "leaflet/leaflet.js", "plan.js"))]
    base.default_css = [("leaflet_css", _inline("css", "leaflet/leaflet.css", "plan.css"))]
    view: dict[str, Any] = {"box": _leaflet_points(plane, np.reshape(plane.box, (2, 2))), "water": outlines.LAND}
    if plane.geographic:
        CustomPane("land", z_index=150).add_to(base)
        view |= _scenery(plane.box, layout.railways)
        view["credit"] = f"{layout.credit} {f'Street map: {OPENSTREETMAP}.' * tiles}".strip()
        if tiles:
            folium.TileLayer("OpenStreetMap", opacity=0.6).add_to(base)
    _Call("drawBase", view).add_to(base)
    return base


def _strokes(plane: Plane, layer: StrokeLayer) -> dict[str, Any]:
    paths = zip(_lines(plane, [stroke.path for stroke in layer.strokes]), layer.strokes, strict=True)
    return vars(layer) | {
        "strokes": [[path, round(one.width, 1), one.title, one.note, int(one.dotted)] for path, one in paths],
        "arrows": [[*_leaflet_points(plane, np.array([one.point, one.towards])), one.width] for one in layer.arrows],
    }


def plan_layer(layout: Layout, actions: dict[int, str] | None = None) -> folium.FeatureGroup:
    """`actions` says, for each node that answers a click, what the click does."""
    plane = layout.plane
    plan = {
        "points": _leaflet_points(plane, plane.points),
        "names": layout.names,
        "title": layout.title,
        "footnote": layout.footnote,
        "actions": actions or {},
        "strokes": [_strokes(plane, layer) for layer in layout.strokes],
        "catchments": {
            "label": "Catchment",
            "colour": palette.CHOSEN,
            "shape": "area",
            "areas": [[_rings(plane, area.polygons), area.title, area.note] for area in layout.catchments],
        },
        "railways": railways.COLOUR if layout.railways else None,
        "marks": [
            vars(layer) | {"marks": [[mark.node, round(mark.radius, 1), mark.note] for mark in layer.marks]}
            for layer in layout.marks
        ],
    }
    group = folium.FeatureGroup("Plan")
    _Call("drawPlan", plan).add_to(group)
    return group


def map_html(layout: Layout, title: str) -> str:
    """One file that opens offline."""
    base = base_map(layout)
    plan_layer(layout).add_to(base)
    _Call("nameDocument", title).add_to(base)
    return str(base.get_root().render())
