"""A plan's sites and every one of its lines, for a geographic information system."""

import io
import json
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from hubcore.arrays import Floats
from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.results.scene import Scene

_METRES = {"mi": 1609.344, "km": 1000.0}
_DEGREES = b'"urn:ogc:def:crs:OGC:1.3:CRS84"'


def geojson(network: Network, result: Result) -> bytes:
    """One collection, in which `kind` tells sites from lines."""
    layers = _layers(network, result)
    kinds = [layers["sites"].assign(kind="site"), layers["lines"].assign(kind="line")]
    # GDAL names no plane in GeoJSON, and readers then take x and y for degrees: so the name is swapped in.
    features = pd.concat(kinds, ignore_index=True).set_crs("EPSG:4326", allow_override=True)
    buffer = io.BytesIO()
    pyogrio.write_dataframe(features, buffer, layer="plan", driver="GeoJSON")
    if network.geographic:
        return buffer.getvalue()
    return buffer.getvalue().replace(_DEGREES, json.dumps(_crs(network)).encode(), 1)


def geopackage(network: Network, result: Result) -> bytes:
    """The layers `sites` and `lines`, and each of the result's tables as `table_NAME`, without geometry."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / "plan.gpkg"
        for (name, layer), kind in zip(_layers(network, result).items(), ("Point", "MultiLineString"), strict=True):
            pyogrio.write_dataframe(layer, path, layer=name, geometry_type=kind, promote_to_multi=name == "lines")
        for name, table in result.tables.items():
            pyogrio.write_dataframe(table, path, layer=f"table_{name}")
        return path.read_bytes()


def _crs(network: Network) -> str:
    unit = network.options.distance_unit
    plane = f'LOCAL_CS["Plane",UNIT["{unit}",{_METRES[unit]}],AXIS["X",EAST],AXIS["Y",NORTH]]'
    return "EPSG:4326" if network.geographic else plane


def _layers(network: Network, result: Result) -> dict[str, gpd.GeoDataFrame]:
    scene = get_model(result.model).scene(network, result)
    return {"sites": _sites(network, result, scene), "lines": _lines(network, scene)}


def _sites(network: Network, result: Result, scene: Scene) -> gpd.GeoDataFrame:
    """A point for each node, with its place in the legend, and the columns of the tables that have a row per site."""
    roles: dict[str, list[str]] = {id_: [] for id_ in network.ids}
    notes: dict[str, list[str]] = {id_: [] for id_ in network.ids}
    for layer in scene.sites:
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


def _lines(network: Network, scene: Scene) -> gpd.GeoDataFrame:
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
    pairs = np.stack([network.points[starts], network.points[ends]], axis=1)
    shapes = shapely.linestrings(pairs)
    if network.geographic:
        for row in np.flatnonzero(np.abs(pairs[:, 0, 0] - pairs[:, 1, 0]) > 180):
            shapes[row] = _over_the_antimeridian(*pairs[row])
    return gpd.GeoDataFrame(lines, geometry=shapes, crs=_crs(network))


def _over_the_antimeridian(start: Floats, end: Floats) -> shapely.MultiLineString:
    """The short way round, cut in two as RFC 7946 asks."""
    edge = np.copysign(180.0, start[0])
    across = end[0] + 2 * edge - start[0]
    latitude = start[1] + (end[1] - start[1]) * ((edge - start[0]) / across if across else 0.5)
    return shapely.MultiLineString([[start, (edge, latitude)], [(-edge, latitude), end]])
