"""How long planners' files take to read, each in a process of its own, and a network to aggregate."""

import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from benchmarks.measure import in_child
from hubcore.network.aggregation import aggregate
from hubcore.network.generate import random_network
from hubcore.reading.gazetteer.store import coded
from hubcore.reading.reader import read_network
from hubcore.reading.writing import write_network
from hubcore.solving.child import connect_to_parent

ZONES = 60


def _shipments(file: Path, count: int = 1_000_000) -> None:
    """A year's loads between 300 ZIP codes, with their towns, times, weights and prices."""
    random = np.random.default_rng(0)
    places = pd.DataFrame(coded("zip").values()).nlargest(3000, "population").sample(300, random_state=0)
    times = pd.Timestamp("2025-01-01") + pd.to_timedelta(random.integers(0, 365 * 1440, count), "min")
    export = {"Load ID": np.arange(count) + 7_000_000, "Ship Date": times}
    for side in ("Origin", "Dest"):
        ends = places.iloc[random.integers(0, len(places), count)]
        parts = {"City": "name", "State": "state", "ZIP": "code"}
        export |= {f"{side} {header}": ends[column].to_numpy() for header, column in parts.items()}
    export |= {
        "Weight (lbs)": random.integers(20_000, 44_000, count),
        "Cost": random.integers(50_000, 400_000, count) / 100,
    }
    pd.DataFrame(export).to_csv(file, index=False)


def _wide_sheet(file: Path) -> None:
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet("Lanes")
        sheet.write_row(0, 0, ["Origin", "Destination", "Loads", *(f"Column{at}" for at in range(4, 16_004))])
        for at in range(1, 101):
            sheet.write_row(at, 0, ["Chicago, IL", "Dallas, TX", at])


def _lanes(nodes: int, lanes: int) -> Callable[[Path], None]:
    return lambda file: write_network(random_network(nodes, lanes, 20), file)


def reading_rows() -> Iterator[tuple[str, float | None, float, float, float]]:
    """What is read, the seconds to reach, those taken to read and to aggregate, and the megabytes."""
    files: list[tuple[str, str, Callable[[Path], None], float | None]] = [
        ("1,000,000 shipments, CSV", "export.csv", _shipments, 15),
        ("A sheet with 16,000 unused columns", "wide.xlsx", _wide_sheet, 2),
        ("A workbook of 90,000 lanes", "book.xlsx", _lanes(400, 90_000), 5),
        ("500,000 lanes on 2,000 nodes, CSV", "folder", _lanes(2_000, 500_000), None),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for title, name, make, target in files:
            make(Path(folder, name))
            (read, zoned), megabytes = in_child(__name__, Path(folder, name))
            yield title, target, read, zoned, megabytes


def _timed(file: Path) -> tuple[float, float | None]:
    began = time.perf_counter()
    network = read_network(file, {"accept_towns": True})
    read = time.perf_counter()
    if len(network.ids) <= ZONES:
        return read - began, None
    aggregate(network, ZONES)
    return read - began, time.perf_counter() - read


if __name__ == "__main__":
    parent = connect_to_parent()
    parent.send(_timed(*parent.receive()))
    parent.receive()
