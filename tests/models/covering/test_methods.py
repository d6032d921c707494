"""Every method against brute force on seeded random networks, and `auto` against the published table."""

import math
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

import hubcore
from benchmarks.covering_table import HUB_COUNTS, LAST_DIGIT, PUBLISHED, SETTINGS, busiest
from hubcore.models.covering import MODEL
from hubcore.models.covering.auto import method as auto
from hubcore.network.generate import random_network
from hubcore.solving.control import Control
from tests.support import outside


def instance(seed, nodes=9):
    random = np.random.default_rng(seed)
    network = random_network(nodes, lanes=6 * nodes, seed=seed)
    busy = {"servers": random.integers(1, 4, nodes), "busy_fraction": random.uniform(0, 0.9, nodes)}
    one_way = pd.DataFrame(
        {"origin": ["N01", "N02"], "destination": ["N02", "N01"], "mode": "rail", "distance": [50, 900]}
    )
    network = network.replace(
        nodes=network.table("nodes").assign(**busy), **({"links": one_way} if seed % 5 == 0 else {})
    )
    hubs = int(random.integers(1, 5))
    return network, {
        "hubs": hubs,
        "availability": ("ignore", "fixed", "optimize")[seed % 3],
        "rule": "limit" if seed % 4 == 0 else "detour",
        "limit": 700,
        "detour": random.uniform(0.8, 1.3),
        "discount": random.uniform(0.2, 0.8),
        "collection": random.choice([1, 1.4]),
        "max_servers": 4,
        "server_budget": int(random.integers(2 * hubs + 1, 3 * hubs + 2)),
        "force_open": ["N03"] if seed % 7 == 0 else [],
        "forbid": ["N04"] if seed % 2 else [],
    }


def brute_force(network, given):
    """From the model's statement alone."""
    lanes, road, rail = network.lanes, network.road, network.rail
    today = network.node_values("servers")
    load = network.node_values("busy_fraction") * today * (given["availability"] != "ignore")
    length = given["collection"] * road[lanes.origin][:, :, None] + given["discount"] * rail
    length = length + road[:, lanes.destination].T[:, None, :]
    direct = road[lanes.origin, lanes.destination][:, None, None]
    covers = length <= (given["limit"] if given["rule"] == "limit" else given["detour"] * direct)
    forced, forbidden = (set(network.positions(given[name])) for name in ("force_open", "forbid"))
    best = -math.inf
    for hubs in map(list, combinations(range(len(road)), given["hubs"])):
        if forced <= set(hubs) and not forbidden & set(hubs):
            splits = [today[hubs]]
            if given["availability"] == "optimize":
                counts = product(*(range(max(1, math.ceil(load[hub])), given["max_servers"] + 1) for hub in hubs))
                splits = [np.array(split) for split in counts if sum(split) <= given["server_budget"]]
            for servers in splits:
                free = 1 - np.minimum(1, load[hubs] / servers) ** servers
                chance = np.where(np.eye(len(hubs)), free, np.outer(free, free))
                best = max(best, lanes.volume @ (covers[:, hubs][:, :, hubs] * chance).max(axis=(1, 2)))
    return best


@pytest.mark.parametrize("seed", range(45))
def test_auto_equals_brute_force(seed):
    network, given = instance(seed)
    result, best = hubcore.solve("covering", network, **given), brute_force(network, given)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=2e-6))
    assert all(bound >= best * (1 - 1e-9) for _, _, bound in result.history if bound is not None)


@pytest.mark.parametrize("seed", range(45))
def test_the_tree_finds_the_optimum_without_the_local_search(seed, monkeypatch):
    monkeypatch.setattr(auto, "improve", lambda reach, control, hubs, extra: control.offer(None, 1e-9))
    network, given = instance(seed + 100)
    control = Control(maximize=True)
    auto.solve_auto(MODEL.prepare(network, MODEL.resolve(network, given)), control)
    assert control.objective == pytest.approx(brute_force(network, given), rel=2e-6, abs=1e-6)


def test_an_early_plan_from_a_shortlist_leads_to_the_same_optimum(monkeypatch):
    monkeypatch.setattr(auto, "_SHORTLIST", 1)
    for seed in range(9):
        network, given = instance(seed)
        found = hubcore.solve("covering", network, **given).objective
        assert found == pytest.approx(brute_force(network, given), rel=2e-6)


@pytest.mark.parametrize(("method", "seed"), [*product(["mip"], range(9)), *product(["mip_basic"], (0, 3, 6, 21))])
def test_the_programs_equal_brute_force(method, seed):
    network, given = instance(seed, nodes=6)
    result = hubcore.solve("covering", network, method=method, **given)
    assert (result.status, result.objective) == ("optimal", pytest.approx(brute_force(network, given), rel=1e-4))


@pytest.mark.parametrize("method", ["tabu", "genetic"])
@pytest.mark.parametrize("seed", range(9))
def test_the_heuristics_come_close_and_claim_no_proof(method, seed):
    network, given = instance(seed)
    result, best = hubcore.solve("covering", network, method=method, **given), brute_force(network, given)
    assert (result.status, result.bound) == ("feasible", None)
    assert 0.95 * best <= result.objective <= best * (1 + 1e-9)


def test_auto_reproduces_the_published_table_up_to_60_nodes():
    whole = hubcore.read_network(outside("data/ap-200"))
    for size in (size for size in PUBLISHED if size <= 60):
        network = busiest(whole, size)
        found = [hubcore.solve("covering", network, hubs=hubs, **SETTINGS).objective for hubs in HUB_COUNTS]
        assert found == pytest.approx(PUBLISHED[size], abs=LAST_DIGIT)
