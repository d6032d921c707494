"""The network as it is, before any model has touched it."""

import numpy as np
import pandas as pd

from hubcore.network.network import Network
from hubcore.results import palette
from hubcore.results.scene import Scene, Sites, both_ways, candidate_sites

# Adding up both directions of every lane is slow on a large network, and only the heaviest are drawn.
_MOST_LANES = 100_000
_MOST_NAMED = 30


def preview_scene(network: Network) -> Scene:
    """Today's terminals and the candidates, with the flows."""
    ids, owners = np.array(network.ids, object), np.array(network.owners)
    candidates = candidate_sites(network)
    sites = [
        Sites(candidates.label, candidates.ids, palette.INK, hollow=True, named=len(candidates.ids) <= _MOST_NAMED),
        Sites("Own terminal", ids[owners == "own"].tolist(), palette.OWN),
        Sites("Rival terminal", ids[(owners != "own") & (owners != "")].tolist(), palette.RIVAL),
    ]
    lanes = network.lanes
    heaviest = np.argsort(-lanes.volume)[:_MOST_LANES]
    ends = {"origin": ids[lanes.origin[heaviest]], "destination": ids[lanes.destination[heaviest]]}
    flows = both_ways("Freight", pd.DataFrame(ends | {"volume": lanes.volume[heaviest]}), palette.ROAD)
    return Scene([layer for layer in sites if layer.ids], [flows] if len(lanes) else [])
