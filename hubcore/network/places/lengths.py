"""Ask about listed distances whose size, beside the great circles, suggests another unit."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hubcore.network.choices import KM_IN, Choices, Question
from hubcore.network.distances import between
from hubcore.network.files.log import Log
from hubcore.network.findings import FILE
from hubcore.network.options import Options
from hubcore.network.places.coordinates import points_of

_UNITS = {"mi": "miles", "km": "kilometres", "m": "metres"}
_SAMPLE = 5000


def ask_distance_units(
    tables: Mapping[str, pd.DataFrame], stated: Mapping[str, str | None], choices: Choices, options: Options, log: Log
) -> None:
    """`stated` has each file of links, with the unit that its header names."""
    nodes = tables["nodes"].drop_duplicates("id")
    points, ids = np.vstack([points_of(nodes, "lon", "lat"), [np.nan, np.nan]]).clip(-180, 180), pd.Index(nodes["id"])
    for file, rows in tables["links"].groupby(FILE):
        if stated.get(str(file), "absent"):
            continue
        rows, chosen = rows.iloc[:: len(rows) // _SAMPLE + 1], choices.for_file(str(file)).distance_unit
        starts, ends = (points[ids.get_indexer(rows[end])] for end in ("origin", "destination"))
        straight = between(starts, ends, True, options)
        unit = options.distance_unit
        written = pd.to_numeric(rows["distance"], errors="coerce").to_numpy() * KM_IN[unit] / KM_IN[chosen or unit]
        apart = (straight > 20) & np.isfinite(written)
        ratio = float(np.median(written[apart] / straight[apart])) if apart.sum() >= 3 else 1.0
        # Mountain roads reach twice the great circle, so a high ratio tells only where miles would explain it.
        if ratio < 0.9 or ratio > (1.55 if unit == "mi" else 100):
            text = f"Taken as {_UNITS[unit]}, the distances are {ratio:,.2f} times the great circle. What are they in?"
            log.ask(Question("distance_unit", text, _UNITS, chosen, unit, str(file)))
