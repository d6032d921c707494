"""Settle what the nodes' coordinates mean."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hubcore.arrays import Floats
from hubcore.errors import InputError, Problem
from hubcore.network.checks.findings import FILE
from hubcore.reading.choices import Question
from hubcore.reading.gazetteer.store import settled_share, urban_share
from hubcore.reading.log import Log


def points_of(table: pd.DataFrame, east: str, north: str) -> Floats:
    """NaN where a cell is absent, blank or no number."""
    columns = table.reindex(columns=[east, north]).items()
    return np.column_stack([pd.to_numeric(cells, errors="coerce").to_numpy(float) for _, cells in columns])


def settle_coordinates(nodes: pd.DataFrame, chosen: str | None, exact: bool, log: Log) -> pd.DataFrame:
    """An `exact` table is in our own format, so its figures hold unless the planner says otherwise."""
    file = nodes[FILE].iat[0]
    degrees, plane = points_of(nodes, "lon", "lat"), points_of(nodes, "x", "y")
    if np.isfinite(plane).all() and not np.isfinite(degrees).all():
        return _settle_plane(nodes, plane, chosen, file, log)
    known = degrees[np.isfinite(degrees).all(axis=1)].clip(-999, 999)
    if len(known) and (chosen == "west" or (chosen != "swapped" and _lack_their_minus(known))):
        options = {"west": "they are west", "as_given": "they are right as given"}
        text = "As given, the nodes are far from any city, but they are at cities if their longitudes are west."
        question = Question("coordinates", text, options, chosen if chosen in options else None, "as_given", file)
        if log.ask(question if exact else replace(question, assumed="west")) == "west":
            return nodes.assign(lon=nodes["lon"].mask(degrees[:, 0] > 0, -degrees[:, 0]))
    elif len(known) and (chosen == "swapped" or _look_swapped(known)):
        options = {"swapped": "swap them back", "as_given": "they are right as given"}
        text = "Latitude and longitude look swapped: as given, most nodes are far from any city."
        assumed = "as_given" if np.abs(known[:, 1]).max() <= 90 else None
        answer = log.ask(Question("coordinates", text, options, chosen if chosen in options else None, assumed, file))
        if answer != "as_given":
            return nodes.assign(lat=nodes["lon"], lon=nodes["lat"])
    return nodes


def _lack_their_minus(points: Floats) -> bool:
    """Lists of American places often leave it out. In China's cells of two degrees, only distance to a city tells."""
    american = (points[:, 0] > 50).all() and (points[:, 0] <= 170).all() and (np.abs(points[:, 1]) <= 90).all()
    if len(points) < 3 or not american or (mirrored := urban_share(points[:200] * (-1, 1))) < 0.75:
        return False
    return urban_share(points[:200]) <= mirrored - 0.5


def _look_swapped(points: Floats) -> bool:
    if np.abs(points[:, 0]).max() > 90 or (as_given := settled_share(points)) > 0.6:
        return False
    return settled_share(points[:, ::-1]) >= max(0.7, as_given + 0.4)


def _settle_plane(nodes: pd.DataFrame, plane: Floats, chosen: str | None, file: str, log: Log) -> pd.DataFrame:
    if (np.abs(plane) <= (180, 90)).all() and (plane % 1 != 0).any():
        options = {"degrees": "longitude and latitude", "plane": "distances on a plane"}
        text = "x and y look like degrees. Are they longitude and latitude, or distances on a plane?"
        # Points on a plane are rarely all negative, so only then is the doubt strong enough to stop for.
        assumed = None if (plane < 0).all(axis=0).any() else "plane"
        log.ask(Question("coordinates", text, options, chosen if chosen in options else None, assumed, file))
    elif np.abs(plane).max() > 50_000 and chosen != "plane" and not (chosen or "").casefold().startswith("epsg"):
        remedy = 'If they are map coordinates, name their system, as in coordinates = "EPSG:32618" under [read].'
        log.note("x and y are so large that they may be metres, but they are taken in the distance unit.", remedy, file)
    if chosen in (None, "plane", "swapped", "west", "as_given"):
        return nodes
    lon, lat = plane.T if chosen == "degrees" else _projected(plane, str(chosen))
    return nodes.drop(columns=["x", "y"]).assign(lat=lat, lon=lon)


def _projected(plane: Floats, system: str) -> tuple[Floats, Floats]:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(system, 4326, always_xy=True).transform(plane[:, 0], plane[:, 1], errcheck=True)
    except ProjError:
        raise InputError(Problem(f"x and y cannot be read in {system}.", "Check the system's EPSG code.")) from None
