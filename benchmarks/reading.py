"""How long a network takes to read from CSV files, and to aggregate."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from hubcore.network.aggregation import aggregate
from hubcore.network.generate import random_network
from hubcore.reading.reader import read_network
from hubcore.reading.writing import write_network

ZONES = 60


def reading_rows(reference: Path) -> Iterator[tuple[str, str, float, float]]:
    """Name, size, and the seconds to read and to aggregate."""
    with tempfile.TemporaryDirectory() as temporary:
        folders = [folder for folder in [reference / "data" / "colombia-municipal"] if folder.exists()]
        for lanes in (50_000, 500_000):
            folders.append(Path(temporary, str(lanes), "generated"))
            write_network(random_network(2_000, lanes, 20), folders[-1])
        for folder in folders:
            began = time.perf_counter()
            network = read_network(folder)
            read = time.perf_counter()
            aggregate(network, ZONES)
            size = f"{len(network.ids):,} nodes, {len(network.lanes):,} lanes"
            yield folder.name, size, read - began, time.perf_counter() - read
