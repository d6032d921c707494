"""Every method against brute force on seeded random networks, and `auto` against the published table."""

import math
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

import hubcore
from benchmarks.covering_table import HUB_COUNTS, LAST_DIGIT, PUBLISHED, SETTINGS, busiest
from hubcore.models.covering import MODEL
from hubcore.models.covering.auto import large_networks
from hubcore.models.covering.auto import method as auto
from hubcore.models.covering.auto.branch_and_bound import Tree
from hubcore.models.covering.reach import build_reach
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


def extreme_instance(seed):
    """Volumes over ten orders of magnitude, with zeros, ties, missing links, full hubs and the practical rules."""
    (network, given), random = instance(seed, nodes=7), np.random.default_rng([seed, 1])
    nodes, flows = network.table("nodes"), network.table("flows")
    volume = 10.0 ** random.integers(-2, 9, len(flows)) * (random.random(len(flows)) > 0.2)
    nodes = nodes.assign(x=nodes["x"] // 300 * 300, y=nodes["y"] // 300 * 300) if seed % 2 else nodes
    nodes = nodes.assign(busy_fraction=random.choice([0, 1e-6, 0.5, 1], len(nodes)))
    network = network.replace(nodes=nodes, flows=flows.assign(volume=volume))
    if seed % 4 == 2:
        links = pd.concat(
            flows[["origin", "destination"]].sample(15, random_state=random).assign(mode=mode, distance=length)
            for mode, length in (("road", 300), ("rail", 200))
        )
        islands = network.options.model_copy(update={"unlisted_road": "forbidden", "unlisted_rail": "forbidden"})
        network = network.replace(islands, links=links.reset_index(drop=True))
    rules = {"two_hubs": bool(random.integers(2)), "handling_distance": random.choice([0, 0, 80])}
    return network, given | rules | {"server_budget": int(random.integers(1, 4 * given["hubs"]))}


def brute_force(network, given):
    """From the model's statement alone."""
    lanes, road, rail = network.lanes, network.road, network.rail
    today = network.node_values("servers")
    load = network.node_values("busy_fraction") * today * (given["availability"] != "ignore")
    length = given["collection"] * road[lanes.origin][:, :, None] + given["discount"] * rail
    length = length + road[:, lanes.destination].T[:, None, :]
    length = length + given.get("handling_distance", 0) * (2 - np.eye(len(road)))
    length[:, np.eye(len(road), dtype=bool) & given.get("two_hubs", False)] = np.inf
    direct = road[lanes.origin, lanes.destination][:, None, None]
    longest = given["limit"] if given["rule"] == "limit" else given["detour"] * direct
    covers = np.isfinite(length) & (length <= longest * (1 + 1e-9))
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
    assert all(bound >= best * (1 - 2e-6) for _, _, bound in result.history if bound is not None)


@pytest.mark.parametrize("seed", range(45))
def test_the_tree_finds_the_optimum_with_no_plan_to_start_from(seed):
    network, given = instance(seed + 100)
    control = Control(maximize=True)
    control.offer(None, 1e-9)
    Tree(build_reach(MODEL.prepare(network, MODEL.resolve(network, given)), control), control).search()
    assert control.objective == pytest.approx(brute_force(network, given), rel=2e-6, abs=1e-6)


@pytest.mark.parametrize("most_options", [0, 20])
def test_the_steps_for_large_networks_lead_to_the_same_optimum(most_options, monkeypatch):
    monkeypatch.setattr(auto, "SHORTLIST", 1)
    monkeypatch.setattr(auto, "MOST_OPTIONS", most_options)
    for seed in (0, 1, 2, 5, 7, 8, 11, 14, 17, 35):
        network, given = instance(seed)
        result, best = hubcore.solve("covering", network, **given), brute_force(network, given)
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=2e-6))
        assert all(bound >= best * (1 - 2e-6) for _, _, bound in result.history if bound is not None)


def test_merged_hubs_bound_the_optimum(monkeypatch):
    monkeypatch.setattr(auto, "SHORTLIST", 1)
    for name, size in (("MOST_ROUTE_CELLS", 0), ("MOST_MERGED", 5), ("FEWEST_MERGED", 0)):
        monkeypatch.setattr(large_networks, name, size)
    shares = []
    for seed in range(21):
        network, given = instance(seed)
        given |= {"two_hubs": seed % 4 == 1, "handling_distance": 20 * (seed % 2)}
        result, best = hubcore.solve("covering", network, **given), brute_force(network, given)
        assert 0.9 * best <= result.objective <= best * (1 + 1e-9)
        assert best * (1 - 1e-9) <= result.bound
        shares.append(result.bound / network.lanes.volume.sum())
    assert min(shares) < 0.9


@pytest.mark.parametrize(("method", "seeds"), [("auto", range(60)), ("mip", range(18)), ("mip_basic", range(0, 18, 3))])
def test_extreme_figures_and_the_operating_rules_against_brute_force(method, seeds):
    outcomes = set()
    for seed in seeds:
        network, given = extreme_instance(seed)
        result, best = hubcore.solve("covering", network, method=method, **given), brute_force(network, given)
        outcomes.add(np.sign(best))
        if best == -math.inf:
            assert result.status == "infeasible", seed
        else:
            rounding = max(1e-12 * network.lanes.volume.sum(), 1e-4)
            assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-4, abs=rounding)), seed
    assert method != "auto" or outcomes == {-1, 0, 1}


@pytest.mark.parametrize("seed", range(12))
def test_with_the_default_limits_choosing_servers_is_never_worse(seed):
    network, given = instance(seed)
    servers = np.random.default_rng(seed).choice([1, 2, 3, 12], len(network.ids))
    network = network.replace(nodes=network.table("nodes").assign(servers=servers))
    del given["server_budget"], given["max_servers"]
    fixed = hubcore.solve("covering", network, **given | {"availability": "fixed"})
    for budget in ({}, {"server_budget": fixed.metrics["servers"]}):
        chosen = hubcore.solve("covering", network, **given | {"availability": "optimize"} | budget)
        assert chosen.objective >= fixed.objective * (1 - 2e-6)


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
