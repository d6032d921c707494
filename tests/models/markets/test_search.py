"""Every method against brute force on seeded networks with awkward numbers, and `auto` against published optima."""

import math
from itertools import combinations, product

import numpy as np
import pytest

import hubcore
from hubcore.models.markets.auto import large
from hubcore.models.markets.auto.single import branch_and_bound, relaxation
from hubcore.network.generate import random_network
from tests.support import network_of, outside


def instance(seed, nodes=7, candidates=6, wide=True):
    """Places on a coarse grid, for ties. Some links are missing, and some costs zero. Sizes may span 10^10."""
    random = np.random.default_rng(seed)

    def sizes(count):
        return 10 ** random.uniform(-3, 7, count) if wide and seed % 2 else random.integers(1, 40, count) * 1.0

    ids = [f"N{number}" for number in range(nodes)]
    x, y = 100 * random.integers(0, 8, (2, nodes))
    origin, destination = np.divmod(random.permutation(nodes**2)[: 3 * nodes], nodes)
    trip = np.hypot(x[origin] - x[destination], y[origin] - y[destination])
    places = {"id": ids, "x": x, "y": y, "candidate": np.arange(nodes) < candidates}
    places["fixed_cost"] = 60 * sizes(nodes) * random.choice([0, 1, 1, 1], nodes)
    places["handling_cost"] = random.choice([0, 10, 30], nodes)
    places["owner"] = np.where((np.arange(nodes) == nodes - 1) & (seed % 5 == 1), "own", "")
    flows = {"origin": np.take(ids, origin), "destination": np.take(ids, destination), "volume": sizes(len(trip))}
    flows["revenue"] = trip * random.choice([0, 0.9, 1, 1.5], len(trip)) * (seed % 9 > 0)
    flows["outsource_cost"] = trip * random.choice([0.8, 1, 1.4], len(trip))
    links = [
        {"origin": a, "destination": b, "mode": "rail", "distance": 100 * random.integers(1, 6)}
        for a, b in product(ids, ids)
        if a != b and random.random() < 0.4
    ]
    options = {"unlisted_rail": "forbidden" if seed % 3 == 0 else "estimate", "basis": "published"}
    options["costs"] = {"terminal_upkeep": 1, "terminal_investment": 3, "interest_rate": 0, "years": 1}
    if seed % 7 == 3:
        options["basis"] = "practical"
    switches = {name: bool(random.integers(2)) for name in ("outsourcing", "direct_truck", "single_hub_routes")}
    if seed % 4 == 2:
        switches |= {"serve_all": True, "outsourcing": False, "direct_truck": False}
    return network_of(options, nodes=places, flows=flows, **({"links": links} if seed % 6 < 4 else {})), {
        "truck_rate": 1,
        "discount": random.choice([0, 0.3, 0.6, 1]),
        "collection": random.choice([1, 1.3]),
        "distribution": 1,
        "max_drayage": random.choice([200, 400, 5000]),
        "hubs": random.choice([None, None, None, 2, 3, 4]),
        "force_open": ["N2"] if seed % 5 == 0 else [],
        "keep_existing": True,
        "serve_all": seed % 8 == 0,
        "min_block": np.quantile(flows["volume"], random.uniform(0.5, 1)) * (seed % 7 in (1, 3, 5)),
        **switches,
    }


def brute_force(network, given):
    """From the model's statement alone. Minus infinity if no plan exists."""
    lanes, road, kept = network.lanes, network.road, np.array(network.owners) == "own"
    fixed, handling = network.node_values("fixed_cost") / np.where(kept, 4, 1), network.node_values("handling_cost")
    drayage, same = np.where(road <= given["max_drayage"], road, np.inf), np.eye(len(road), dtype=bool)
    linked = np.isfinite(network.rail) & (~same | given["single_hub_routes"])
    middle = given["discount"] * np.where(linked, network.rail, 0) + handling[:, None] + handling * ~same
    route = given["collection"] * drayage[lanes.origin][:, :, None] + drayage[lanes.destination][:, None, :]
    route = route + np.where(linked, middle, np.inf)
    other = np.full(len(lanes), np.inf)
    for allowed, cost in (
        (given["outsourcing"], lanes.outsource_cost),
        (given["direct_truck"], road[lanes.origin, lanes.destination]),
        (not given["serve_all"], lanes.revenue),
    ):
        other = np.minimum(other, cost) if allowed else other
    gaining = route < other[:, None, None]
    market = np.where(gaining, np.where(np.isinf(other), np.inf, lanes.volume)[:, None, None], 0).sum(axis=0)
    sold = (np.maximum(market, market.T) >= given["min_block"]) | (kept[:, None] & kept) | same
    route = np.where(sold, route, np.inf)
    forced = {*network.positions(given["force_open"]), *np.flatnonzero(kept)}
    sites, best = np.flatnonzero(network.candidate | kept), -math.inf
    for count in range(len(sites) + 1) if given["hubs"] is None else [given["hubs"]]:
        for hubs in (list(hubs) for hubs in combinations(sites, count) if forced <= set(hubs)):
            if given.get("allocation") == "single" and hubs:
                hub = np.array(list(product(*([node] if node in hubs else hubs for node in range(len(road))))))
                routed = route[np.arange(len(lanes)), hub[:, lanes.origin], hub[:, lanes.destination]]
            else:
                routed = route[:, hubs][:, :, hubs].min(axis=(1, 2), initial=np.inf)
            margins = (lanes.volume * (lanes.revenue - np.minimum(other, routed))).sum(axis=-1)
            best = max(best, margins.max() - fixed[hubs].sum())
    return best


def solved(network, given, method="auto", exact=True):
    """Checks the result against brute force, and gives the optimum."""
    result, best = hubcore.solve("markets", network, method=method, **given), brute_force(network, given)
    if best == -math.inf:
        assert result.status == "infeasible" if exact else not result.has_plan
        return result, best
    rounding = 1e-9 * abs(best) + (1e-12 if method == "auto" else 1e-9) * (network.lanes.volume.sum() * 1000)
    assert all(bound >= best - rounding for _, _, bound in result.history if bound is not None)
    assert not result.has_plan or result.objective <= best + rounding
    if exact:
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-4, abs=1e-4 + rounding))
    if result.has_plan and given["hubs"] is None:
        hubs = result.tables["hubs"]
        assert set(hubs["id"][(hubs["throughput"] == 0) & ~hubs["kept"]]) <= set(given["force_open"])
    return result, best


@pytest.mark.parametrize("allocation", ["multiple", "single"])
def test_auto_equals_brute_force(allocation):
    optima = []
    for seed in range(45):
        network, given = instance(seed)
        optima.append(solved(network, given | {"allocation": allocation})[1])
    assert {0, -math.inf} <= set(optima)


def test_single_allocation_is_found_by_branching_alone(monkeypatch):
    for name, value in {"_ROUNDS": 1, "_ROOT_ROUNDS": 1, "_STALL": 1e9}.items():
        monkeypatch.setattr(branch_and_bound, name, value)
    monkeypatch.setattr(branch_and_bound._Tree, "_round", lambda self, node: None)
    monkeypatch.setattr("hubcore.models.markets.single_problem._reallocate", lambda *arguments: None)
    monkeypatch.setattr(relaxation, "_THREADS_FROM_CELLS", 400)
    for seed in range(100, 120):
        network, given = instance(seed, nodes=8, candidates=5)
        solved(network, given | {"allocation": "single", "max_drayage": 5000})


@pytest.mark.parametrize(("method", "allocation"), [("auto", "multiple"), ("auto", "single"), ("mip", "multiple")])
def test_space_that_is_sold_on_few_corridors_equals_brute_force(method, allocation):
    bitten = 0
    for seed in range(300, 312):
        network, given = instance(seed, nodes=6, candidates=5, wide=False)
        given |= {
            "allocation": allocation,
            "direct_truck": True,
            "discount": 0.3,
            "max_drayage": 400,
            "serve_all": True,
        }
        free = brute_force(network, given | {"min_block": 0})
        bitten += solved(network, given | {"min_block": 45}, method)[1] < free - 1
    assert bitten >= 5


@pytest.mark.parametrize("allocation", ["multiple", "single"])
def test_the_program_equals_brute_force(allocation):
    for seed in range(12):
        network, given = instance(seed, nodes=5, candidates=4)
        solved(network, given | {"allocation": allocation}, "mip")


def test_the_lagrangian_heuristic_brackets_the_optimum():
    for seed in range(6):
        result, best = solved(*instance(seed, wide=seed > 3), "lagrangian", exact=False)
        assert not result.has_plan or result.objective == pytest.approx(best, rel=0.1)


@pytest.mark.parametrize("allocation", ["multiple", "single"])
def test_merged_hubs_bound_a_network_that_is_too_large_to_search(monkeypatch, allocation):
    for name, value in {"_MOST_TABLE_CELLS": 0, "_SHORTLIST": 4, "_SHORTEST_LIST": 1}.items():
        monkeypatch.setattr(large, name, value)
    monkeypatch.setattr(relaxation, "_MOST_MESSAGES", 0)
    for seed in range(200, 216):
        network, given = instance(seed, nodes=8, candidates=8)
        result, _ = solved(network, given | {"allocation": allocation}, exact=False)
        assert given["serve_all"] or result.bound is not None


def test_a_lane_and_its_return_are_searched_as_one_only_where_they_cost_the_same():
    network = random_network(7)
    road = network.road[network.lanes.origin, network.lanes.destination]
    nodes = network.table("nodes").assign(fixed_cost=2e5, handling_cost=np.arange(7.0) * 20)
    given = instance(1)[1] | {"discount": 0.4, "collection": 1, "hubs": None, "max_drayage": 600, "serve_all": False}
    given["min_block"] = 0
    for price in (road, road * np.where(network.lanes.origin < network.lanes.destination, 1, 0.5)):
        priced = network.replace(nodes=nodes, flows=network.table("flows").assign(revenue=price, outsource_cost=road))
        assert len(solved(priced, given)[0].open) > 1


@pytest.mark.parametrize(
    ("allocation", "hubs", "cost"), [("multiple", 2, 171298.10), ("multiple", 5, 120581.99), ("single", 5, 123574.29)]
)
def test_published_p_hub_medians(allocation, hubs, cost):
    """The optima of OR-Library for 25 nodes."""
    settings = {"truck_rate": 1, "collection": 3, "discount": 0.75, "distribution": 2, "max_drayage": None}
    settings |= {"serve_all": True, "outsourcing": False, "direct_truck": False, "single_hub_routes": True}
    settings |= {"fixed_cost": 0, "handling_cost": 0, "revenue_rate": 0, "allocation": allocation}
    result = hubcore.solve("markets", hubcore.read_network(outside("data/ap-25")), hubs=hubs, **settings)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-cost, abs=0.01))
