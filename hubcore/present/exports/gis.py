"""A plan's sites and every one of its lines and their traffic, for a geographic information system."""

import io
import json
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.present.maps.catchments import catchments_of
from hubcore.present.maps.plane import latitude_of, plane_of
from hubcore.present.maps.traffic import Traffic, traffic_of, yearly_and_trains
from hubcore.results.result import Result
from hubcore.results.scene import Scene

_METRES = {"mi": 1609.344, "km": 1000.0}
_LAYERS = {
    "sites": ("site", "Point"),
    "lines": ("line", "MultiLineString"),
    "stretches": ("stretch", "MultiLineString"),
    "catchments": ("catchment", "MultiPolygon"),
}
# A file traces this many times the lines that a map does. A line, unlike a stretch, is then simplified, in degrees.
_EFFORT, _LINE_DETAIL = 4, 0.02
_DEGREES = b'"urn:ogc:def:crs:OGC:1.3:CRS84"'


def geojson(network: Network, result: Result) -> bytes:
    """One collection, in which `kind` tells sites, lines, stretches and catchments apart."""
    kinds = [layer.assign(kind=_LAYERS[name][0]) for name, layer in _layers(network, result).items()]
    # GDAL names no plane in GeoJSON, and readers then take x and y for degrees: so the name is swapped in.
    features = pd.concat(kinds, ignore_index=True).set_crs("EPSG:4326", allow_override=True)
    buffer = io.BytesIO()
    pyogrio.write_dataframe(features, buffer, layer="plan", driver="GeoJSON", **_credit(network))
    if network.geographic:
        return buffer.getvalue()
    return buffer.getvalue().replace(_DEGREES, json.dumps(_crs(network)).encode(), 1)


def geopackage(network: Network, result: Result) -> bytes:
    """The layers `sites` and `lines`, if routed `stretches` and `catchments`, and each table as `table_NAME`."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / "plan.gpkg"
        for name, layer in _layers(network, result).items():
            shapes = {"geometry_type": _LAYERS[name][1], "promote_to_multi": name != "sites"}
            pyogrio.write_dataframe(layer, path, layer=name, **shapes, **_credit(network))
        for name, table in result.tables.items():
            pyogrio.write_dataframe(table, path, layer=f"table_{name}")
        return path.read_bytes()


def _credit(network: Network) -> dict[str, Any]:
    return {"layer_options": {"DESCRIPTION": credit}} if (credit := network.geography.credit) else {}


def _crs(network: Network) -> str:
    unit = network.options.distance_unit
    plane = f'LOCAL_CS["Plane",UNIT["{unit}",{_METRES[unit]}],AXIS["X",EAST],AXIS["Y",NORTH]]'
    return "EPSG:4326" if network.geographic else plane


def _layers(network: Network, result: Result) -> dict[str, gpd.GeoDataFrame]:
    scene = get_model(result.model).scene(network, result)
    traffic = traffic_of(network, scene, _EFFORT)
    layers = {"sites": _sites(network, result, scene), "lines": _lines(network, scene, traffic)}
    routed = {"stretches": _stretches(network, scene, traffic), "catchments": _catchments(network, scene)}
    return layers | {name: layer for name, layer in routed.items() if len(layer)}


def _sites(network: Network, result: Result, scene: Scene) -> gpd.GeoDataFrame:
    """A point for each node, with its place in the legend, and the columns of the tables that have a row per site."""
    roles: dict[str, list[str]] = {id_: [] for id_ in network.ids}
    notes: dict[str, list[str]] = {id_: [] for id_ in network.ids}
    for layer in scene.site_layers:
        for id_ in dict.fromkeys(layer.ids):
            roles[id_].append(layer.label)
        for id_, note in zip(layer.ids, layer.notes, strict=False):
            notes[id_].append(note)
    sites = pd.DataFrame({"id": network.ids, "name": network.names})
    sites["open"] = sites["id"].isin(result.open).astype("boolean")
    sites["layer"], sites["note"] = (
        ["; ".join(filter(None, told)) for told in said.values()] for said in (roles, notes)
    )
    for table in result.tables.values():
        if "id" in table and len(table) and table["id"].is_unique and table["id"].isin(network.ids).all():
            added = table[["id", *(column for column in table if column not in sites)]]
            sites = sites.merge(added.astype(dict.fromkeys(added.select_dtypes(bool), "boolean")), "left", on="id")
    return gpd.GeoDataFrame(sites, geometry=shapely.points(network.points), crs=_crs(network))


def _lines(network: Network, scene: Scene, traffic: Mapping[int, Traffic]) -> gpd.GeoDataFrame:
    layers = [layer for layer in scene.lines if len(layer.origins)]
    starts = network.positions(id_ for layer in layers for id_ in layer.origins)
    ends = network.positions(id_ for layer in layers for id_ in layer.destinations)
    texts = {
        "layer": [layer.label for layer in layers for _ in layer.origins],
        "origin": network.ids_at(starts),
        "destination": network.ids_at(ends),
        "origin_name": [network.names[node] for node in starts],
        "destination_name": [network.names[node] for node in ends],
        "note": [note for layer in layers for note in list(layer.notes) or [""] * len(layer.origins)],
        "unit": [scene.volume_unit.label(network.options)] * len(starts),
    }
    lines = pd.DataFrame(texts, dtype="str")
    lines.insert(6, "volume", np.array([volume for layer in layers for volume in layer.volumes], float))
    shapes = shapely.linestrings(np.stack([network.points[starts], network.points[ends]], axis=1))
    first_row = np.cumsum([0, *(len(layer.origins) for layer in scene.lines)])
    for number, one in traffic.items():
        points, trip = one.tracks.lines()
        traced, line = np.unique(trip, return_inverse=True)
        paths = shapely.linestrings(points.round(5), indices=line)
        shapes[first_row[number] + one.rows[traced]] = shapely.simplify(paths, _LINE_DETAIL, preserve_topology=False)
    return gpd.GeoDataFrame(lines, geometry=_cut_lines(shapes) if network.geographic else shapes, crs=_crs(network))


def _stretches(network: Network, scene: Scene, traffic: Mapping[int, Traffic]) -> gpd.GeoDataFrame:
    """The lines of the map: each stretch of road or track, with the sum of what a layer sends over it."""
    found = [(one.layer, stretch) for one in traffic.values() for stretch in one.stretches]
    unit = scene.volume_unit.label(network.options)
    rows = [
        (layer.label, layer.mode, part.volume, unit, len(part.rows), *yearly_and_trains(network, scene, layer, part))
        for layer, part in found
    ]
    table = pd.DataFrame(rows, columns=["layer", "mode", "volume", "unit", "lines", "volume_a_year", "trains_a_week"])
    table["sketched"] = pd.array([stretch.sketched for _, stretch in found], "boolean")
    shapes = np.array([shapely.LineString(stretch.points.round(5)) for _, stretch in found], object)
    return gpd.GeoDataFrame(table, geometry=_cut_lines(shapes), crs=_crs(network))


def _catchments(network: Network, scene: Scene) -> gpd.GeoDataFrame:
    found = catchments_of(network, scene, plane_of(network))
    rows = [(network.ids[one.terminal], network.names[one.terminal], len(one.places), one.volume) for one in found]
    shapes = [
        _within_the_world(shapely.transform(one.shape, lambda flat: np.c_[flat[:, 0], latitude_of(flat[:, 1])]))
        for one in found
    ]
    table = pd.DataFrame(rows, columns=["id", "name", "places", "volume"])
    return gpd.GeoDataFrame(table, geometry=shapes, crs=_crs(network))


def _cut_lines(lines: np.ndarray) -> np.ndarray:
    """Each line goes the short way round."""
    left, _, right, _ = shapely.bounds(lines).reshape(-1, 4).T
    for row in np.flatnonzero(right - left > 180):
        lon, lat = shapely.get_coordinates(lines[row]).T
        lines[row] = _within_the_world(shapely.LineString(np.c_[np.unwrap(lon, period=360), lat]))
    return lines


def _within_the_world(shape: shapely.Geometry) -> shapely.Geometry:
    """Cut in two at the antimeridian, as RFC 7946 asks."""
    turns = (
        shapely.transform(shape, lambda points, turn=turn: points + np.array([turn, 0])) for turn in (0, -360, 360)
    )
    parts = shapely.get_parts([shapely.clip_by_rect(one, -180, -91, 180, 91) for one in turns])
    parts = parts[~shapely.is_empty(parts) & (shapely.get_dimensions(parts) == shapely.get_dimensions(shape))]
    if not len(parts):
        return shape
    return shapely.multipolygons(parts) if shape.area else shapely.multilinestrings(parts)
