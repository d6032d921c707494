import itertools
import threading

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from hubcore import read_network, solve
from hubcore.models.yards import MODEL
from hubcore.models.yards.auto.relaxation import Relaxation
from hubcore.models.yards.auto.routing import route_exactly
from hubcore.models.yards.case import prepare
from hubcore.models.yards.routes import offered_routes
from hubcore.network.generate import random_network
from hubcore.solving.control import Control
from tests.support import assert_presentable, outside


def random_case(seed, nodes, candidates, designs):
    """Designs whose regions cross each other, and yards that only just pay."""
    random = np.random.default_rng(seed)
    network = random_network(nodes, candidates=candidates, seed=seed)
    names, traffic = [f"design {number}" for number in range(designs)], network.lanes.volume.sum() / nodes
    size = random.uniform(0.3, 2, designs)
    resources = [
        {"design": name, "resource": resource, "capacity": traffic * room}
        | dict(zip(["export_use", "import_use"], random.uniform(0.1, 2, 2), strict=True))
        for name, room in zip(names, size, strict=True)
        for resource in ("cranes", "storage")
    ]
    yards = pd.DataFrame({"design": names, "fixed_cost": traffic * random.uniform(30, 200) * (0.5 + size)})
    own = {"cost_factor": random.uniform(0.7, 1.3, nodes), "handling_cost": random.uniform(0, 60, nodes)}
    network = network.replace(
        nodes=network.table("nodes").assign(**own), yards=yards, yard_resources=pd.DataFrame(resources)
    )
    settings = {
        "discount": random.uniform(0.2, 0.6),
        "direct": random.uniform(1, 1.4),
        "collection": random.uniform(1, 1.5),
        "max_drayage": [None, 600][seed % 2],
        "force_open": ["N02"] * (seed % 3 == 0),
    }
    return network, settings


def brute_force(network, given):
    """Route the freight through every combination of designs."""
    case = prepare(network, settings := MODEL.resolve(network, given))
    road, lanes, sites = network.road, network.lanes, range(len(case.nodes))

    def cost(i, k, m, j):
        a, b = case.nodes[k], case.nodes[m]
        length = settings.collection * road[i, a] + settings.discount * network.rail[a, b] + road[b, j]
        return settings.truck_rate * length + case.handling[k] + case.handling[m]

    def in_reach(i, k, m, j):
        return max(road[i, case.nodes[k]], road[case.nodes[m], j]) <= (settings.max_drayage or np.inf)

    truck = settings.truck_rate * settings.direct * road[lanes.origin, lanes.destination]
    routes = [
        (lane, k, m, cost(i, k, m, j) - truck[lane])
        for lane, (i, j) in enumerate(zip(lanes.origin, lanes.destination, strict=True))
        for k, m in itertools.permutations(sites, 2)
        if cost(i, k, m, j) < min(truck[lane], cost(i, m, k, j)) and in_reach(i, k, m, j)
    ]
    market = np.zeros((len(sites), len(sites)))
    for lane, (i, j) in enumerate(zip(lanes.origin, lanes.destination, strict=True)):
        for k, m in itertools.permutations(sites, 2):
            market[k, m] += lanes.volume[lane] * (cost(i, k, m, j) < truck[lane] and in_reach(i, k, m, j))
    routes = [
        (lane, k, m, extra) for lane, k, m, extra in routes if max(market[k, m], market[m, k]) >= settings.min_block
    ]
    lane, first, second, extra = np.array([(0, 0, 0, 0), *routes]).T
    best = np.inf
    for built in itertools.product(*([None] * (not case.forced[h]) + list(case.designs[h]) for h in sites)):
        rows = [(lane == at, volume) for at, volume in enumerate(lanes.volume)]
        for h, design in enumerate(built):
            if design:
                rows += [
                    (r.export_use * (first == h) + r.import_use * (second == h), r.limit) for r in design.resources
                ]
            else:
                rows.append(((first == h) | (second == h), 0))
        routing = linprog(extra, *zip(*rows, strict=True)).fun
        best = min(best, truck @ lanes.volume + routing + sum(design.fixed_cost for design in built if design))
    return best


@pytest.mark.parametrize("seed", range(8))
def test_every_method_equals_brute_force(seed):
    network, settings = random_case(seed, nodes=6, candidates=4, designs=2)
    best = brute_force(network, settings)
    for method in MODEL.methods:
        result = solve("yards", network, method=method, **settings)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(best, rel=1e-4)
        assert result.bound <= best * (1 + 1e-9)


def test_space_that_is_sold_on_few_corridors_equals_brute_force():
    bitten = 0
    for seed in range(6):
        network, settings = random_case(seed, nodes=6, candidates=4, designs=2)
        ruled = settings | {"min_block": network.lanes.volume.sum() / 7}
        best = brute_force(network, ruled)
        for method in MODEL.methods:
            result = solve("yards", network, method=method, **ruled)
            assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-4))
            assert result.bound <= best * (1 + 1e-9)
        bitten += bool(result.metrics["corridors"]) and best > 1.001 * solve("yards", network, **settings).objective
    assert bitten >= 2


@pytest.mark.parametrize("seed", range(10, 16))
def test_auto_equals_the_integer_program(seed):
    network, settings = random_case(seed, nodes=8, candidates=6, designs=3)
    auto, program = (solve("yards", network, method=name, **settings) for name in ("auto", "multiple_choice"))
    assert auto.status == program.status == "optimal"
    assert auto.bound <= program.objective * (1 + 1e-9)
    assert program.bound <= auto.objective * (1 + 1e-9)


def test_the_methods_agree_on_the_built_in_designs():
    results = [solve("yards", random_network(5, seed=1), method=method, yard_cost=1e6) for method in MODEL.methods]
    assert results[0].open
    assert [result.objective for result in results] == pytest.approx([results[0].objective] * 3, rel=1e-4)


def test_stopping_keeps_a_checked_plan_with_its_true_gap(monkeypatch):
    network, settings = random_case(3, nodes=10, candidates=8, designs=3)
    best, stop, prove = solve("yards", network, **settings), threading.Event(), Control.prove
    monkeypatch.setattr(Control, "prove", lambda control, bound: (prove(control, bound), stop.set()))
    stopped = solve("yards", network, stop=stop, **settings)
    assert stopped.status == "feasible"
    assert stopped.bound <= best.objective <= stopped.objective
    assert stopped.gap == pytest.approx(1 - stopped.bound / stopped.objective)


def test_a_target_gap_ends_the_search_with_a_valid_bound():
    network, settings = random_case(3, nodes=10, candidates=8, designs=3)
    best, rough = solve("yards", network, **settings), solve("yards", network, target_gap=0.02, **settings)
    assert rough.gap <= 0.02
    assert rough.bound <= best.objective


@pytest.mark.parametrize("seed", range(4))
def test_every_bound_of_the_tightened_relaxation_holds(seed):
    network, settings = random_case(seed, nodes=7, candidates=3, designs=2)
    case, control = prepare(network, MODEL.resolve(network, settings)), Control(maximize=False)
    relaxation = Relaxation(case, offered_routes(case, control), control)
    root = relaxation.solve(relaxation.cold(), relaxation.allowed, np.inf, rounds=20, precision=0)
    root = relaxation.solve(relaxation.tighten(root), root.allowed, np.inf, rounds=20, precision=0)
    for choice in itertools.product(*map(np.flatnonzero, root.allowed)):
        cost = route_exactly(relaxation, np.array(choice) - 1, root.iterate)
        assert root.bounds[range(3), choice].max() <= cost * (1 + 1e-7)


def test_the_sample_puts_long_lanes_on_rail():
    network = read_network("us-intermodal")
    result = solve("yards", network, target_gap=0.01)
    assert_presentable(network, result)
    assert {"CHI", "LAX"} <= set(result.open)
    lanes = result.tables["lanes"]
    by_length = lanes.groupby(lanes["truck_unit_cost"] > 2000)["rail_share"].mean()
    assert by_length[True] > by_length[False]


def test_colombia_has_its_known_optimum():
    settings = {"truck_rate": 0.0005, "discount": 0.75, "direct": 1.5, "handling_cost": 0, "max_utilization": 1}
    result = solve("yards", read_network(outside("data/colombia-20")), max_drayage=None, **settings)
    assert (result.status, result.objective) == ("optimal", pytest.approx(497_884.9, rel=1e-4))
