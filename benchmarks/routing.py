"""How close routed distances are to published ones, and how long routing takes."""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import in_child
from hubcore.arrays import Floats
from hubcore.network.network import Network
from hubcore.network.options import Options, Unlisted
from hubcore.network.schema import MODES
from hubcore.solving.child import connect_to_parent

TARGET_ERRORS = {"road-us": 0.025, "rail-us": 0.03, "road-eu": 0.04, "rail-eu": 0.05}
TARGET_SECONDS = {130: 3.0, 1100: 20.0}
# Corners as (lat, lon), mostly over land.
_REGIONS = {"United States": ((30, -122), (47, -75)), "Europe": ((40, -5), (56, 25))}


def errors(file: Path, rule: Unlisted) -> Floats:
    """The relative error on each pair of a file of published distances."""
    pairs, ends = pd.read_csv(file), ("origin", "destination")
    places = [pairs[[end, f"{end}_lat", f"{end}_lon"]].set_axis(["id", "lat", "lon"], axis=1) for end in ends]
    options = Options.model_validate({f"unlisted_{mode}": rule for mode in MODES})
    network = Network({"nodes": pd.concat(places).drop_duplicates("id", ignore_index=True)}, options)
    found = network.travel(pairs["mode"][0]).distance[*(network.positions(pairs[end]) for end in ends)]
    return np.abs(found / pairs["miles"].to_numpy() - 1)


def accuracy_rows(reference: Path) -> Iterator[tuple[str, int, float, float, float]]:
    """Name, pairs, and the mean error by circuity, routed, and to reach."""
    for name, target in TARGET_ERRORS.items():
        if (file := reference / "data" / "true-distances" / f"{name}.csv").exists():
            estimated, routed = errors(file, "estimate"), errors(file, "routed")
            yield name, len(routed), estimated.mean(), routed.mean(), target


def speed_rows() -> Iterator[tuple[str, int, float, float, float]]:
    """Region, places, and the seconds for both modes in a new process: at first, from the cache, and to reach."""
    for region in _REGIONS:
        for places, target in TARGET_SECONDS.items():
            with tempfile.TemporaryDirectory() as cache:
                first, again = (in_child(__name__, region, places, cache)[0] for _ in range(2))
                yield region, places, first, again, target


def seconds_to_route(region: str, places: int, cache: str) -> float:
    os.environ["HUBCORE_CACHE"] = cache
    lat, lon = np.random.default_rng(0).uniform(*_REGIONS[region], (places, 2)).T
    nodes = pd.DataFrame({"id": range(places), "lat": lat, "lon": lon})
    network, began = Network({"nodes": nodes}, Options.model_validate({"basis": "practical"})), time.perf_counter()
    for mode in MODES:
        network.travel(mode)
    return time.perf_counter() - began


if __name__ == "__main__":
    parent = connect_to_parent()
    parent.send(seconds_to_route(*parent.receive()))
    parent.receive()
