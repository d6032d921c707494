"""Settle listed distances whose size, beside the great circles, suggests another unit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hubcore.network.checks.findings import FILE
from hubcore.network.options import Options
from hubcore.network.travel.distances import between
from hubcore.reading.choices import KM_IN, Choices, Question
from hubcore.reading.gazetteer.store import nearest_cities
from hubcore.reading.log import Log
from hubcore.reading.places.coordinates import points_of
from hubcore.reading.sheets.sheet import Sheet
from hubcore.reading.tables.conversions import stated_distance_unit

_UNITS = {"mi": "miles", "km": "kilometres", "m": "metres"}
_IN_MILES = ("US", "PR", "GB")
_SAMPLE = 5000
# Over the great circle, the usual length of a route.
_LEAST, _MOST = 0.98, 1.55


def settle_distance_units(
    tables: dict[str, pd.DataFrame],
    sheets: Sequence[Sheet],
    choices: Choices,
    options: Options,
    unit_stated: bool,
    log: Log,
) -> None:
    """The unit that fits is used, unless the network states its unit or the file follows the format."""
    open_ = {sheet.file: sheet for sheet in sheets if sheet.table == "links" and not stated_distance_unit(sheet)}
    nodes = tables["nodes"].drop_duplicates("id")
    points, ids = np.vstack([points_of(nodes, "lon", "lat"), [np.nan, np.nan]]).clip(-180, 180), pd.Index(nodes["id"])
    for file, rows in tables["links"].groupby(FILE):
        if (sheet := open_.get(str(file))) is None:
            continue
        rows, chosen = rows.iloc[:: len(rows) // _SAMPLE + 1], choices.for_file(str(file)).distance_unit
        starts, ends = (points[ids.get_indexer(rows[end])] for end in ("origin", "destination"))
        straight = between(starts, ends, True, options)
        unit = options.distance_unit
        written = pd.to_numeric(rows["distance"], errors="coerce").to_numpy() * KM_IN[unit] / KM_IN[chosen or unit]
        apart = (straight > 20) & np.isfinite(written)
        ratio = float(np.median(written[apart] / straight[apart])) if apart.sum() >= 3 else 1.0
        # Mountain roads reach twice the great circle, so a high ratio tells only where miles would explain it.
        if ratio < 0.9 or ratio > (_MOST if unit == "mi" else 100):
            text = f"Taken as {_UNITS[unit]}, the distances are {ratio:,.2f} times the great circle. What are they in?"
            assumed = unit if unit_stated or sheet.follows_format else _fitting(ratio, unit)
            log.ask(Question("distance_unit", text, _UNITS, chosen, assumed, sheet.file))
            links = tables["links"]
            if not chosen and assumed and pd.api.types.is_float_dtype(links["distance"]):
                factor = np.where(links[FILE] == file, KM_IN[assumed] / KM_IN[unit], 1)
                tables["links"] = links.assign(distance=links["distance"] * factor)


def counts_kilometres(nodes: pd.DataFrame) -> bool:
    """Whether most of the nodes are outside the US and the UK."""
    points = points_of(nodes, "lon", "lat")
    points = points[(np.abs(points) <= (180, 90)).all(axis=1)][:: len(points) // 200 + 1]
    return bool(len(points)) and 2 * sum(city.country in _IN_MILES for city in nearest_cities(points)) < len(points)


def _fitting(ratio: float, unit: str) -> str | None:
    return next((other for other in _UNITS if _LEAST <= ratio * KM_IN[other] / KM_IN[unit] <= _MOST), None)
