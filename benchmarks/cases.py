"""What the benchmark solves: the reference cases where they are at hand, and generated networks of like size."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.chassis_networks import order_network
from benchmarks.relay_networks import load_network
from hubcore.network.generate import random_network
from hubcore.network.network import Network
from hubcore.reading.reader import read_network
from hubcore.solving.control import OPTIMAL_GAP

_TELLING_SETTINGS = {"hubs": "hubs", "train_count": "trains", "new_terminals": "terminals"}


@dataclass(frozen=True)
class Case:
    """The target is a proven `gap` within `seconds`."""

    model: str
    name: str
    network: Callable[[], Network]
    seconds: float
    gap: float = OPTIMAL_GAP
    settings: Mapping[str, Any] = field(default_factory=dict)


def reference_cases(folder: Path) -> list[Case]:
    """The rows of `cases/large.json`, whose networks are named relative to the folder."""
    cases = []
    for row in json.loads((folder / "cases" / "large.json").read_text("utf-8")):
        settings = row["settings"]
        counts = [f"{word} {settings[key]}" for key, word in _TELLING_SETTINGS.items() if settings.get(key)]
        name, network = ", ".join([Path(row["network"]).name, *counts]), partial(read_network, folder / row["network"])
        cases.append(Case(row["model"], name, network, row["seconds"], max(row["gap"], OPTIMAL_GAP), settings))
    return cases + services_cases(folder)


def services_cases(folder: Path) -> list[Case]:
    """The sample, and the timed rows of `cases/services.json`, which are on the published basis."""
    cases = [Case("services", "us-intermodal", partial(read_network, "us-intermodal"), 2)]
    listed = folder / "cases" / "services.json"
    for row in json.loads(listed.read_text("utf-8")) if listed.exists() else []:
        if "seconds" in row:
            name = f"{Path(row['network']).name}, demand × {row['settings']['demand_scale']}"
            network = partial(read_network, folder / row["network"], **row["options"])
            cases.append(Case("services", name, network, row["seconds"], max(row["gap"], OPTIMAL_GAP), row["settings"]))
    return cases


def operations_cases() -> list[Case]:
    return [
        Case("chassis", "generated, 30 terminals, 28 days", partial(order_network, 30, 28, 0), 60, 1e-3),
        Case("relay", "generated, 100 nodes, 200 loads", partial(load_network, 100, 200, 0), 60, 0.05),
    ]


def hard_cases(folder: Path) -> list[Case]:
    """Beyond the targets: where `auto` has a plan at once, but may not prove it within half a minute."""
    tour = {"max_tour": 3000}
    cases = [
        Case("relay", "generated, 200 loads, tours of 3,000 mi", partial(load_network, 100, 200, 0), 30, settings=tour)
    ]
    for model, data, told, settings in (
        ("competition", "ap-busiest-100", "8 terminals", {"new_terminals": 8}),
        ("covering", "ap-busiest-100", "10 hubs", {"hubs": 10}),
        ("markets", "us-freight", "defaults", {}),
        ("markets", "us-freight", "no drayage limit", {"max_drayage": None}),
        ("markets", "ap-200", "defaults", {}),
        ("consolidation", "us-freight", "defaults", {}),
        ("yards", "us-freight", "defaults", {}),
        ("services", "us-freight", "demand × 20, 150,000 lifts a terminal", {"demand_scale": 20, "capacity": 150_000}),
    ):
        if (path := folder / "data" / data).exists():
            cases.append(Case(model, f"{data}, {told}", partial(read_network, path), 30, settings=settings))
    return cases


def generated_cases() -> list[Case]:
    def case(model: str, nodes: int, lanes: int, candidates: int, seconds: float, gap: float = OPTIMAL_GAP) -> Case:
        name = f"generated, {lanes:,} lanes, {candidates} candidates"
        return Case(model, name, partial(random_network, nodes, lanes, candidates), seconds, gap)

    return [
        case("services", 120, 10_000, 40, 10, 0.02),
        case("competition", 120, 10_000, 40, 10),
        case("markets", 200, 400, 200, 10, 1e-3),
        case("consolidation", 32, 992, 14, 30, 0.03),
        case("yards", 25, 600, 25, 60, 1e-3),
        case("covering", 100, 9_900, 100, 3),
        Case("relay", "generated, 50 nodes, 20 loads", partial(load_network, 50, 20, 0), 10),
    ]


def scaling_pairs() -> list[tuple[Case, Case]]:
    """Each model at about its sample's size, and with ten times the lanes, days or loads on the same sites."""

    def pair(
        model: str, unit: str, size: int, make: Callable[[int], Network], gap: float = OPTIMAL_GAP
    ) -> tuple[Case, Case]:
        small, large = (Case(model, f"{count:,} {unit}", partial(make, count), 60, gap) for count in (size, 10 * size))
        return small, large

    return [
        pair("services", "lanes", 2_500, lambda lanes: _lane_network(lanes).with_demand(4), 0.02),
        pair("competition", "lanes", 2_500, _lane_network),
        pair("markets", "lanes", 2_500, _lane_network, 1e-3),
        pair("consolidation", "lanes", 1_000, partial(_lane_network, candidates=14), 0.03),
        pair("yards", "lanes", 2_500, _lane_network, 0.02),
        pair("covering", "lanes", 2_500, _lane_network),
        pair("chassis", "days", 7, partial(order_network, 10, seed=0), 1e-3),
        pair("relay", "loads", 20, partial(load_network, 55, seed=0), 0.05),
    ]


def _lane_network(lanes: int, candidates: int = 28) -> Network:
    """The same places and the same total flow, however many lanes carry it."""
    network = random_network(160, lanes, candidates)
    flows = network.table("flows")
    return network.replace(flows=flows.assign(volume=flows["volume"] * 5e6 / flows["volume"].sum()))
