"""What the benchmark solves: the lists of tests/cases, the public sets at hand, and generated networks."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.chassis_networks import order_network
from benchmarks.relay_networks import load_network
from hubcore.models.registry import MODELS
from hubcore.network import limits
from hubcore.network.generate import random_network
from hubcore.network.network import Network
from hubcore.reading.reader import read_network
from hubcore.solving.control import OPTIMAL_GAP

TESTS = Path(__file__).resolve().parents[1] / "tests"
_TELLING = {"hubs": "{} hubs", "train_count": "trains: {}", "new_terminals": "{} new", "demand_scale": "demand × {}"}


@dataclass(frozen=True)
class Case:
    """The target is a proven `gap` within `seconds`. `optimum` is a known one, to compare with."""

    model: str
    name: str
    network: Callable[[], Network]
    seconds: float
    gap: float = OPTIMAL_GAP
    settings: Mapping[str, Any] = field(default_factory=dict)
    optimum: float | None = None


def listed(name: str, reference: Path) -> Iterator[Case]:
    """The timed rows of a list. Its `cases/` are in this repository, and its `data/` under `reference`."""
    for row in json.loads((TESTS / "cases" / f"{name}.json").read_text("utf-8")):
        folder = (reference if row["network"].startswith("data/") else TESTS) / row["network"]
        settings = row["settings"]
        if "seconds" in row and folder.exists():
            told = [words.format(settings[key]) for key, words in _TELLING.items() if settings.get(key)]
            told += [f"discount {settings['discount']}"] if folder.name.startswith("cab") else []
            network, gap = partial(read_network, folder, **row.get("options", {})), max(row["gap"], OPTIMAL_GAP)
            label = ", ".join([folder.name, *told])
            yield Case(row["model"], label, network, row["seconds"], gap, settings, row.get("optimum"))


def target_cases(reference: Path) -> list[Case]:
    sample = Case("services", "us-intermodal", partial(read_network, "us-intermodal"), 2)
    return sorted([sample, *listed("services", reference), *listed("large", reference)], key=lambda case: case.model)


def scale_cases(reference: Path) -> list[Case]:
    return [
        *listed("scale", reference),
        Case("markets", "generated, 200 nodes, all lanes", partial(random_network, 200), 30),
        Case("chassis", "generated, 30 terminals, 28 days", partial(order_network, 30, 28, 0), 60, 1e-3),
        Case("relay", "generated, 100 nodes, 200 loads", partial(load_network, 100, 200, 0), 30, 0.005),
    ]


def limit_cases(seconds: float) -> list[Case]:
    """As many nodes as a model takes, each a candidate. The target is a plan and a bound, whatever the gap."""
    network = partial(random_network, limits.SOLVED_NODES, 50_000)
    return [Case(model, f"{limits.SOLVED_NODES:,} nodes", network, seconds) for model in MODELS]


def growth_cases() -> list[Case]:
    """Each model at about its sample's size, and with ten times the lanes, days or loads on the same sites."""

    def pair(model: str, unit: str, size: int, make: Callable[[int], Network], gap: float = OPTIMAL_GAP) -> list[Case]:
        return [Case(model, f"{count:,} {unit}", partial(make, count), 30, gap) for count in (size, 10 * size)]

    return [
        *pair("services", "lanes", 2_500, partial(_lane_network, total=2e7), 0.02),
        *pair("competition", "lanes", 2_500, _lane_network),
        *pair("markets", "lanes", 2_500, _lane_network, 1e-3),
        *pair("consolidation", "lanes", 1_000, partial(_lane_network, candidates=14), 0.03),
        *pair("yards", "lanes", 2_500, _lane_network, 0.02),
        *pair("covering", "lanes", 2_500, _lane_network),
        *pair("chassis", "days", 7, partial(order_network, 10, seed=0), 1e-3),
        *pair("relay", "loads", 20, partial(load_network, 55, seed=0), 0.05),
    ]


def _lane_network(lanes: int, candidates: int = 28, total: float = 5e6) -> Network:
    """The same places and the same total flow, however many lanes carry it."""
    network = random_network(160, lanes, candidates)
    flows = network.table("flows")
    return network.replace(flows=flows.assign(volume=flows["volume"] * total / flows["volume"].sum()))
