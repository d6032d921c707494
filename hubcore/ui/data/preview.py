"""The network as it is, before any model has touched it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hubcore.network.demand import Lanes
from hubcore.network.network import Network
from hubcore.results import palette
from hubcore.results.scene import Lines, Scene, Sites, both_ways, candidate_sites

# Adding up both directions of every lane is slow on a large network, and only the heaviest are drawn.
_MOST_LANES = 100_000
_MOST_NAMED = 30


def preview_scene(network: Network) -> Scene:
    """Today's terminals and the candidates, with the flows."""
    ids, owners = np.array(network.ids, object), np.array(network.owners)
    candidates = candidate_sites(network)
    sites = [
        replace(candidates, colour=palette.INK, named=len(candidates.ids) <= _MOST_NAMED),
        Sites("Own terminal", ids[owners == "own"].tolist(), palette.OWN),
        Sites("Rival terminal", ids[(owners != "own") & (owners != "")].tolist(), palette.RIVAL),
    ]
    lines = [
        _both_ways("Freight", ids, network.lanes, palette.ROAD),
        replace(_both_ways("No land route", ids, network.set_aside, palette.GREY), dashed=True),
    ]
    return Scene([layer for layer in sites if layer.ids], [layer for layer in lines if layer.origins])


def _both_ways(label: str, ids: np.ndarray, lanes: Lanes, colour: str) -> Lines:
    heaviest = np.argsort(-lanes.volume)[:_MOST_LANES]
    ends = {"origin": ids[lanes.origin[heaviest]], "destination": ids[lanes.destination[heaviest]]}
    return both_ways(label, pd.DataFrame(ends | {"volume": lanes.volume[heaviest]}), colour)
