import itertools
import math
import re
import threading

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import hubcore
from benchmarks.relay_networks import load_network
from hubcore.errors import InputError
from hubcore.models.relay import MODEL
from hubcore.models.relay.auto.assignment import assign
from hubcore.models.relay.auto.lagrangian import Ascent, Start
from hubcore.models.relay.auto.legs import legs_of
from hubcore.models.relay.auto.local_search import Improver
from hubcore.models.relay.auto.matching import best_matching, quick_matching
from hubcore.models.relay.auto.regions import Regions
from hubcore.solving.control import Control
from tests.models.relay.networks import awkward, brute_force, line
from tests.support import assert_presentable, network_of, outside

RUNNING = np.zeros(1, np.int64)


def limit_offered(refusal):
    found = re.search(r"allowed to ([\d,]+) mi", refusal.decision)
    return found and int(found[1].replace(",", ""))


def assert_equals_brute_force(seed, method, extreme=False, **given):
    network, settings = awkward(seed, extreme)
    settings |= given
    best, result = brute_force(network, **settings), hubcore.solve("relay", network, method=method, **settings)
    if math.isinf(best):
        assert result.status == "infeasible"
        return
    assert result.objective == pytest.approx(best, rel=1e-4)
    if method != "transshipment":
        assert result.status == "optimal"
    assert result.bound is None or result.bound <= best * (1 + 1e-9)
    without = brute_force(network, **settings | {"relays": 0, "force_relays": ()})
    if math.isfinite(without):
        assert result.baseline["distance"] == pytest.approx(without, rel=1e-4)


@pytest.mark.parametrize("seed", range(60))
def test_auto_equals_brute_force(seed):
    assert_equals_brute_force(seed, "auto")


@pytest.mark.parametrize("seed", range(100, 140))
def test_auto_equals_brute_force_in_pairs_and_at_the_extremes(seed):
    assert_equals_brute_force(seed, "auto", extreme=seed % 7 < 4, timed_swaps=seed % 7 > 1)


@pytest.mark.parametrize("method", ["link_types", "transshipment"])
@pytest.mark.parametrize("seed", range(12))
def test_the_published_programs_equal_brute_force(seed, method):
    assert_equals_brute_force(seed, method, timed_swaps=seed % 4 < 2)


@pytest.mark.parametrize("seed", range(60, 90))
def test_the_tree_finds_the_best_plan_without_local_search(seed, monkeypatch):
    """Good first plans would hide a branch that was cut off wrongly."""
    monkeypatch.setattr(Improver, "descend", lambda self, is_open=None: None)
    assert_equals_brute_force(seed, "auto", timed_swaps=seed % 4 < 2)


@pytest.mark.parametrize(("max_tour", "timed"), [(None, True), (1900, False)])
def test_auto_equals_link_types_on_larger_networks(max_tour, timed):
    network, settings = load_network(8, 8, 1), {"depots": 3, "relays": 2, "max_tour": max_tour, "timed_swaps": timed}
    auto, program = (hubcore.solve("relay", network, method=method, **settings) for method in ("auto", "link_types"))
    assert auto.status == program.status == "optimal"
    assert auto.objective == pytest.approx(program.objective, rel=1e-4)


def test_transshipment_proves_a_bound_only_on_given_sites():
    network = load_network(12, 8, seed=4)
    chosen = hubcore.solve("relay", network, method="transshipment", depots=2, relays=1)
    assert (chosen.status, chosen.bound) == ("feasible", None)
    assert any("method auto" in line for line in chosen.assumptions)
    sites = {"depots": 2, "relays": 1, "force_depots": ["N01", "N02"], "force_relays": ["N03"]}
    given = hubcore.solve("relay", network, method="transshipment", **sites)
    assert given.status == "optimal"
    assert given.objective == pytest.approx(hubcore.solve("relay", network, **sites).objective, rel=1e-4)
    assert given.objective > chosen.objective


@pytest.mark.parametrize("seed", range(1, 30, 2))
def test_the_value_that_a_refusal_offers_works(seed):
    network, settings = awkward(seed)
    refusal = hubcore.solve("relay", network, **settings | {"max_tour": 100})
    assert refusal.status == "infeasible"
    if offered := limit_offered(refusal):
        assert hubcore.solve("relay", network, **settings | {"max_tour": offered}).has_plan
    else:
        assert math.isinf(brute_force(network, **settings | {"max_tour": None}))


def test_a_refusal_offers_nearly_the_lowest_limit():
    network = load_network(8, 8, seed=1)
    offered = limit_offered(hubcore.solve("relay", network, max_tour=1500))
    assert hubcore.solve("relay", network, max_tour=offered).has_plan
    assert hubcore.solve("relay", network, max_tour=0.995 * offered).status == "infeasible"


@pytest.mark.parametrize("seed", range(12))
def test_any_valid_prices_give_a_valid_bound(seed):
    network, settings = awkward(seed)
    settings["timed_swaps"] = seed % 4 < 2
    if math.isfinite(best := brute_force(network, **settings)):
        legs = legs_of(MODEL.prepare(network, MODEL.resolve(network, settings)), settings.get("max_tour"))
        prices = np.random.default_rng(seed).normal(0, 100, legs.lengths.shape)
        ascent = Ascent(legs, Regions.of(legs), Start(prices, 0 * prices, np.zeros(len(legs.nodes))), RUNNING)
        bounds = [ascent.run(steps, 1.1 * best).bound for steps in (1, 30, 600)]
        assert ascent.trimmed(1.1 * best).bound <= best * (1 + 1e-9)
        assert bounds == sorted(bounds)
        assert 0.8 * best <= bounds[-1] <= best * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_assignment_agrees_with_scipy_from_any_prices(seed):
    random = np.random.default_rng(seed)
    cost, column_of = random.integers(0, 12, (30, 30)).astype(float), np.full(30, -1)
    cost[random.random(cost.shape) < 0.5] = np.inf
    assert assign(cost, random.normal(0, 5, 30), column_of, RUNNING)
    assert sorted(column_of) == list(range(30))
    assert cost[np.arange(30), column_of].sum() == cost[linear_sum_assignment(cost)].sum()
    cost[:2, 1:] = np.inf
    assert not assign(cost, np.zeros(30), np.full(30, -1), RUNNING)


@pytest.mark.parametrize("seed", range(6))
def test_matchings_against_every_way_to_pair_seven_loads(seed):
    """Cheap triangles make the assignment's odd cycles, which no matching can follow."""
    cost = np.random.default_rng(seed).integers(5, 12, (7, 7)).astype(float)
    cost[:3, :3] = cost[3:6, 3:6] = 1
    cost = cost + cost.T + 20 * np.eye(7)
    loads, orders = np.arange(7), np.array(list(itertools.permutations(range(7))))
    best = cost[loads, orders[(np.take_along_axis(orders, orders, 1) == loads).all(axis=1)]].sum(axis=1).min()
    quick, (exact, bound) = quick_matching(cost, RUNNING), best_matching(cost, best + 9, Control(False))
    assert quick[quick].tolist() == exact[exact].tolist() == loads.tolist()
    assert cost[loads, exact].sum() == pytest.approx(bound) == best <= cost[loads, quick].sum() <= 1.3 * best
    assert best_matching(cost, best - 1, Control(False))[1] == best - 1


def test_free_routes_let_one_truck_haul_loads_in_turn():
    """Round a triangle, one truck is never empty. The other methods must send three."""
    nodes = {"id": list("ABC"), "x": [0, 300, 0], "y": [0, 0, 400]}
    network = network_of(nodes=nodes, loads={"pickup": list("ABC"), "delivery": list("BCA")})
    sites = {"force_depots": ["A"], "only_forced": True}
    result = hubcore.solve("relay", network, method="pdpt", **sites)
    assert (result.status, result.objective, result.metrics["empty_share"]) == ("optimal", 1200, 0)
    assert hubcore.solve("relay", network, method="transshipment", **sites).objective == 600 + 1200 + 800
    assert_presentable(network, result)
    with pytest.raises(InputError, match="timed_swaps"):
        hubcore.solve("relay", network, method="pdpt", timed_swaps=True)


def test_free_routes_hand_a_load_over_where_no_tour_could_carry_it():
    """A driver from each end meets the load halfway. In this model's tours, a swap needs two loads."""
    network = line(["AC", "CC"])
    sites = {"force_depots": ["A", "C"], "force_relays": ["B"], "only_forced": True, "max_tour": 1000}
    result = hubcore.solve("relay", network, method="pdpt", **sites)
    assert (result.status, result.objective) == ("optimal", 2000)
    assert {"Leave L1", "Take on L1"} <= set(result.tables["schedule"]["task"]) or result.metrics["swaps"] == 2
    assert hubcore.solve("relay", network, **sites).status == "infeasible"
    assert hubcore.solve("relay", network, method="pdpt", **sites | {"max_tour": 999}).status == "infeasible"


@pytest.mark.parametrize("seed", range(3))
def test_free_routes_with_one_depot_and_no_relay_are_the_best_order_of_loads(seed):
    network = load_network(6, 3, seed)
    ends = np.array([network.positions(network.table("loads")[end]) for end in ("pickup", "delivery")]).T
    ways = ([0, *ends[list(order)].ravel(), 0] for order in itertools.permutations(range(3)))
    best = min(network.road[way[:-1], way[1:]].sum() for way in ways)
    result = hubcore.solve("relay", network, method="pdpt", force_depots=network.ids[:1], only_forced=True)
    assert result.objective == pytest.approx(best, rel=1e-4)


def test_a_stopped_search_keeps_a_checked_plan():
    stop = threading.Event()
    stop.set()
    result = hubcore.solve("relay", load_network(100, 200), stop=stop)
    assert result.status == "feasible"
    assert len(result.tables["drivers"]) == 200


def test_the_exported_program_has_a_variable_for_each_link_and_site():
    network = load_network(4, 3)
    problem = MODEL.program(MODEL.prepare(network, MODEL.resolve(network, {})), Control(False))
    out, straight, to_relay, from_relay, home = 4, 1, 4, 2 * 4, 3 * 4
    assert len(problem.variables()) == 3 * (out + straight + to_relay + from_relay + home) + 2 * 4


@pytest.mark.parametrize(("depots", "relays", "best"), [(2, 2, 5043.5897), (2, 0, 5270.3231), (3, 1, 4624.413)])
def test_reference_optima(depots, relays, best):
    result = hubcore.solve("relay", hubcore.read_network(outside("cases/small-relay")), depots=depots, relays=relays)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-4))
