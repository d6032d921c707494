"""What a change of unit does. The tables keep their numbers, but distances found from lat and lon follow it."""

import numpy as np

from hubcore.models.registry import MODELS
from hubcore.network.costs.entries import ENTRIES
from hubcore.network.network import Network
from hubcore.network.options import Options
from hubcore.network.schema import MODES
from hubcore.studies.workspace import rescaled, scaled


def distance_factor(network: Network, options: Options) -> float:
    """What the network's estimated distances are multiplied by under these options: 1 if it has none."""
    factor = options.mile / network.options.mile
    return factor if factor != 1 and network.geographic and any(_estimated(network, mode) for mode in MODES) else 1.0


def _estimated(network: Network, mode: str) -> bool:
    ends, size = np.sort(network.links(mode)[["origin", "destination"]].to_numpy(int), axis=1), len(network.ids)
    listed = len(np.unique(ends[ends[:, 0] != ends[:, 1]] @ [size, 1]))
    return network.unlisted(mode) in ("estimate", "routed") and listed < size * (size - 1) // 2


def with_distances_scaled(options: Options, factor: float) -> Options:
    """Speeds, rail access, stated costs and stored settings, for distances that are `factor` times as large."""
    names = ("road_speed", "rail_speed", "rail_access")
    lengths = {name: scaled(value, factor) for name in names if (value := getattr(options, name))}
    settings = {
        key: {model: rescaled(model, given, factor) if model in MODELS else given for model, given in tables.items()}
        for key, tables in (("settings", options.settings), ("published_settings", options.published_settings))
    }
    costs = {
        name: scaled(value, factor**power)
        for name, value in options.costs.given().items()
        if (power := ENTRIES[name].distance_power) and factor != 1
    }
    return options.model_copy(update=lengths | settings | {"costs": options.costs.model_copy(update=costs)})


def change_told(old: Network, new: Options) -> str:
    """What a change of unit did, in a sentence or two."""
    if new.volume_unit != old.options.volume_unit:
        return f"Volumes, and the settings that you chose, keep their numbers and now count {new.volume_unit}."
    if (unit := new.distance_unit) == old.options.distance_unit:
        return ""
    if distance_factor(old, new) == 1:
        return f"Distances, speeds and the settings that you chose keep their numbers, and are now in {unit}."
    listed = f" The distances under Links keep their numbers, and are now taken as {unit}." * old.has("links")
    return f"Unlisted distances, speeds and settings were converted to {unit}.{listed}"
