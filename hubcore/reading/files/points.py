"""Read places and lines from GeoJSON, a GeoPackage or a shapefile, in any coordinate system."""

import json
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from hubcore.errors import InputError, Problem
from hubcore.network import limits
from hubcore.reading.files.cells import cell_text
from hubcore.reading.files.gathering import SHAPEFILE_PARTS, refusing_damage, suffix_of
from hubcore.reading.files.grid import Grid, grid_of
from hubcore.reading.files.lines import holds_lines, line_grids, refuse_as_lines
from hubcore.reading.log import Log

# GDAL picks a driver by a file's content, and some drivers follow addresses inside it. Only these are let through.
_SIGNATURES = {".gpkg": b"SQLite format 3\x00", ".shp": b"\x00\x00\x27\x0a"}


def point_grids(file: str, files: Mapping[str, bytes], log: Log) -> list[Grid]:
    """A grid for each layer of points, areas or lines. An area stands at its centre."""
    remedy = "Export it again as GeoJSON, a GeoPackage, or a zipped shapefile with all its parts."
    with refusing_damage(file, "map file", remedy), warnings.catch_warnings(action="ignore"):
        layers = _layers(file, files) if suffix_of(file) in _SIGNATURES else {"": _geojson(files[file])}
        grids = []
        for layer, frame in layers.items():
            name = file if len(layers) == 1 else f"{file} [{layer}]"
            title = layer if len(layers) > 1 else PurePosixPath(file).stem
            if holds_lines(frame):
                grids += line_grids(name, title, layer, frame, log)
                continue
            refuse_as_lines(name, title, frame)
            if len(frame) > limits.NODES:
                raise InputError(Problem(f"It has over {limits.NODES:,} places, which is the limit.", file=name))
            grids.append(_grid(name, title, frame, log))
        return grids


def _geojson(content: bytes) -> Any:
    import geopandas

    collection = json.loads(content)
    features = collection.get("features", [collection])
    for feature in features:
        feature["properties"] = feature.get("properties") or {}
        if "id" in feature and "id" not in map(str.casefold, feature["properties"]):
            feature["properties"]["id"] = feature["id"]
    system = (collection.get("crs") or {}).get("properties", {}).get("name")
    frame = geopandas.GeoDataFrame.from_features(features, crs=system)
    in_degrees = frame.crs is None and (abs(frame.total_bounds) <= (180, 90, 180, 90)).all()
    return frame.set_crs(4326) if in_degrees else frame


def _layers(file: str, files: Mapping[str, bytes]) -> dict[str, Any]:
    import geopandas

    suffix, stem = suffix_of(file), file.rpartition(".")[0].casefold()
    if not files[file].startswith(_SIGNATURES[suffix]):
        raise ValueError(file)
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            if name.rpartition(".")[0].casefold() == stem and suffix_of(name) in (suffix, *SHAPEFILE_PARTS):
                Path(folder, f"places{suffix_of(name)}").write_bytes(content)
        path = Path(folder, f"places{suffix}")
        names = geopandas.list_layers(path).dropna()["name"]
        return {name: geopandas.read_file(path, layer=name, rows=limits.LINES + 1) for name in names}


def _grid(file: str, title: str, frame: Any, log: Log) -> Grid:
    if frame.geom_type.dropna().ne("Point").any():
        log.note("Each area was placed at its centre.", file=file)
    centres = frame.geometry.centroid
    if frame.crs is not None:
        centres = centres.to_crs(4326)
    coordinates = {"x": centres.x, "y": centres.y} if frame.crs is None else {"lat": centres.y, "lon": centres.x}
    fields = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    fields = fields.loc[:, [str(name).casefold() not in coordinates for name in fields]].assign(**coordinates)
    cells = fields.astype(object).where(fields.notna(), None)
    rows = ([cell_text(value) for value in row] for row in cells.itertuples(index=False))
    return grid_of(file, title, [list(map(str, fields)), *rows], first_row=0)
