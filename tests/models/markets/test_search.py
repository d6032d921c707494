"""Every method against brute force on seeded random networks, and `auto` against published optima."""

import math
from itertools import combinations

import numpy as np
import pytest

import hubcore
from hubcore.models.markets import MODEL
from hubcore.models.markets.auto import branch_and_bound as tree
from hubcore.models.markets.auto import method as auto
from hubcore.models.markets.auto.moves import move_costs
from hubcore.models.markets.auto.route_table import build_table
from hubcore.network.generate import random_network
from hubcore.solving.control import Control
from tests.support import outside


def instance(seed, nodes=12, candidates=8):
    random = np.random.default_rng(seed)
    network = random_network(nodes, lanes=4 * nodes, candidates=candidates, seed=seed)
    road = network.road[network.lanes.origin, network.lanes.destination]
    prices = {name: road * random.uniform(0.7, 1.5, len(road)) for name in ("revenue", "outsource_cost")}
    costs = {"fixed_cost": random.uniform(0.3e6, 4e6, nodes), "handling_cost": random.uniform(0, 40, nodes)}
    tables = {"nodes": network.table("nodes").assign(**costs), "flows": network.table("flows").assign(**prices)}
    switches = {name: bool(random.integers(2)) for name in ("outsourcing", "direct_truck", "single_hub_routes")}
    if seed % 4 == 1:
        switches |= {"serve_all": True, "outsourcing": False, "direct_truck": False}
    return network.replace(**tables), {
        "truck_rate": 1,
        "discount": random.uniform(0.2, 0.6),
        "collection": random.choice([1, 1.3]),
        "max_drayage": random.choice([400, 600, 5000]),
        "hubs": int(random.integers(2, 6)) if seed % 3 else None,
        "force_open": ["N02"] if seed % 5 == 0 else [],
        "serve_all": seed % 8 == 0,
        **switches,
    }


def brute_force(network, given):
    """From the model's statement alone. Minus infinity if no plan exists."""
    lanes, road = network.lanes, network.road
    fixed, handling = network.node_values("fixed_cost"), network.node_values("handling_cost")
    drayage, same = np.where(road <= given["max_drayage"], road, np.inf), np.eye(len(road), dtype=bool)
    middle = given["discount"] * network.rail + handling[:, None] + handling * ~same
    middle[same] += 0 if given["single_hub_routes"] else np.inf
    route = given["collection"] * drayage[lanes.origin][:, :, None] + middle + drayage[lanes.destination][:, None, :]
    other = np.full(len(lanes), np.inf)
    for allowed, cost in (
        (given["outsourcing"], lanes.outsource_cost),
        (given["direct_truck"], road[lanes.origin, lanes.destination]),
        (not given["serve_all"], lanes.revenue),
    ):
        other = np.minimum(other, cost) if allowed else other
    sites, best = np.flatnonzero(network.candidate), -math.inf
    for count in range(len(sites) + 1) if given["hubs"] is None else [given["hubs"]]:
        for hubs in map(list, combinations(sites, count)):
            if set(network.positions(given["force_open"])) <= set(hubs):
                cost = np.minimum(other, route[:, hubs][:, :, hubs].min(axis=(1, 2), initial=np.inf))
                best = max(best, lanes.volume @ (lanes.revenue - cost) - fixed[hubs].sum())
    return best


def assert_proves(result, best, status="optimal"):
    if best == -math.inf:
        assert result.status == "infeasible"
        return
    assert all(bound >= best - 1e-7 * abs(best) for _, _, bound in result.history if bound is not None)
    assert result.objective <= best + 1e-7 * abs(best)
    if status:
        assert (result.status, result.objective) == (status, pytest.approx(best, rel=1e-4))


@pytest.mark.parametrize("seed", range(48))
def test_auto_equals_brute_force(seed):
    network, given = instance(seed)
    assert_proves(hubcore.solve("markets", network, **given), brute_force(network, given))


@pytest.mark.parametrize("seed", range(100, 140))
def test_branching_finds_the_optimum_with_weak_bounds_and_no_local_search(seed, monkeypatch):
    monkeypatch.setattr(tree, "_STEPS_A_ROUND", 2)
    monkeypatch.setattr(tree, "_STAR_ALLOWANCE", seed % 2 * 8)
    monkeypatch.setattr(tree, "descend", lambda *arguments: None)
    monkeypatch.setattr(auto, "first_plans", lambda *arguments: 0)
    network, given = instance(seed)
    result, best = hubcore.solve("markets", network, **given), brute_force(network, given)
    if best == -math.inf:
        assert not result.has_plan
    else:
        assert_proves(result, best)


@pytest.mark.parametrize("seed", range(10))
def test_the_program_equals_brute_force(seed):
    network, given = instance(seed, nodes=8, candidates=6)
    assert_proves(hubcore.solve("markets", network, method="mip", **given), brute_force(network, given))


@pytest.mark.parametrize("seed", range(10))
def test_the_lagrangian_heuristic_brackets_the_optimum(seed):
    network, given = instance(seed, nodes=8, candidates=6)
    result, best = hubcore.solve("markets", network, method="lagrangian", **given), brute_force(network, given)
    assert_proves(result, best, status=None)
    assert not result.has_plan or result.objective == pytest.approx(best, rel=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_one_pass_prices_every_move(seed):
    network, given = instance(seed)
    table = build_table(MODEL.prepare(network, MODEL.resolve(network, given | {"serve_all": False})), Control(True))
    opened, flip = np.random.default_rng(seed).random(8) < 0.5, np.eye(8, dtype=bool)
    total, flips, swaps = move_costs(*table.arrays, opened)

    def lanes_cost(hubs):
        return table.cost(hubs) - table.fixed_cost[hubs].sum()

    assert total + flips == pytest.approx([lanes_cost(opened ^ hub) for hub in flip])
    for k, m in np.argwhere(np.outer(~opened, opened)):
        assert total + flips[k] + flips[m] + swaps[k, m] == pytest.approx(lanes_cost(opened ^ flip[k] ^ flip[m]))


def test_a_start_from_sampled_lanes_leads_to_the_same_optimum(monkeypatch):
    monkeypatch.setattr(auto, "_SKETCH_DRAWS", 8)
    for seed in range(8):
        network, given = instance(seed)
        assert_proves(hubcore.solve("markets", network, **given), brute_force(network, given))


@pytest.mark.parametrize(("hubs", "cost"), [(2, 171298.10), (3, 151080.66), (4, 135638.58), (5, 120581.99)])
def test_published_p_hub_medians(hubs, cost):
    """The multiple-allocation optima of OR-Library for 25 nodes."""
    settings = {"truck_rate": 1, "collection": 3, "discount": 0.75, "distribution": 2, "max_drayage": None}
    settings |= {"serve_all": True, "outsourcing": False, "direct_truck": False, "single_hub_routes": True}
    settings |= {"fixed_cost": 0, "handling_cost": 0, "revenue_rate": 0}
    result = hubcore.solve("markets", hubcore.read_network(outside("data/ap-25")), hubs=hubs, **settings)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-cost, abs=0.01))
