"""The trains that a plan's rail flows would fill, for the models that buy space on trains and run none."""

import numpy as np
import pandas as pd

from hubcore.arrays import within
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.results.terms import Term

CORRIDOR_TERMS = {
    "return_volume": Term("Return volume", units.VOLUME_A_YEAR, help="In the lighter direction."),
    "trains": Term("Full trains", units.Unit("trains/wk"), help="What the heavier direction fills in a week."),
    "too_thin": Term("Too thin", units.TEXT, help="It fills fewer trains a week than make a service."),
    "corridors": Term("Corridors", units.COUNT, help="Pairs of terminals with freight by rail between them."),
    "thin_corridors": Term("Thin corridors", units.COUNT, "lower", "Those with too few trains a week for a service."),
    "thin_share": Term("Rail volume on thin corridors", units.SHARE, "lower"),
}


def corridor_table(network: Network, legs: pd.DataFrame) -> pd.DataFrame:
    """A row for each pair of terminals among the rail rows of a `leg_table`, the busiest first.

    Trains return, so the heavier direction sets their number, and is the one from `origin` to `destination`.
    """
    rail = legs[legs["mode"] == "rail"]
    origin, destination = network.positions(rail["origin"]), network.positions(rail["destination"])
    volume = rail["volume"].to_numpy(float)
    rows = np.argsort(-volume, kind="stable")
    rows = rows[origin[rows] != destination[rows]]
    pair = np.minimum(origin, destination)[rows] * len(network.ids) + np.maximum(origin, destination)[rows]
    heavier = np.zeros(len(rows), bool)
    _, first, corridor = np.unique(pair, return_index=True, return_inverse=True)
    heavier[first] = True
    back = np.bincount(corridor, volume[rows] * ~heavier)[corridor[heavier]].astype(float)
    trains = network.costs.trains_a_week(volume[rows[heavier]])
    columns = {name: rail[name].array[rows[heavier]] for name in ("origin", "destination", "distance", "volume")}
    thin = ~within(network.costs.min_trains, trains)
    return pd.DataFrame({**columns, "return_volume": back, "trains": trains, "too_thin": thin})


def corridor_figures(corridors: pd.DataFrame) -> dict[str, float]:
    volume = corridors["volume"].to_numpy() + corridors["return_volume"].to_numpy()
    thin = corridors["too_thin"].to_numpy(bool)
    return {
        "corridors": len(corridors),
        "thin_corridors": int(thin.sum()),
        "thin_share": float(volume[thin].sum() / volume.sum()) if len(corridors) else 0.0,
    }


def corridor_notes(network: Network, corridors: pd.DataFrame) -> list[str]:
    """The assumption that warns of corridors too thin for a service, if there are any."""
    figures, sheet = corridor_figures(corridors), network.costs
    if not (thin := figures["thin_corridors"]):
        return []
    which = "The one corridor" if len(corridors) == 1 else f"{thin:,} of {len(corridors):,} corridors"
    trains = "1 train" if sheet.min_trains == 1 else f"{sheet.min_trains} trains"
    return [
        f"{which}, with {units.percent(figures['thin_share'])} of the rail volume, would fill less than {trains} a "
        f"week of {units.VOLUME.write(sheet.train_load, network.options)}. That freight needs space on others' trains."
    ]
