"""Every method against brute force, and the facts on which the bound rests."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import hubcore
from hubcore.errors import InputError
from hubcore.models.consolidation import MODEL
from hubcore.models.consolidation import case as cases
from hubcore.models.consolidation.auto import branch_and_bound
from hubcore.models.consolidation.auto import method as auto
from hubcore.models.consolidation.auto.fair_prices import Scratch, _sort
from hubcore.models.consolidation.auto.local_search import Search
from hubcore.models.consolidation.auto.relaxation import Branch, Relaxation
from hubcore.models.consolidation.paper import piecewise
from hubcore.models.consolidation.paper.reduction import spreads
from hubcore.models.consolidation.routes import list_routes
from hubcore.network.generate import random_network
from hubcore.solving.control import Control
from hubcore.solving.highs import Outcome
from tests.models.consolidation.reference import awkward_case, brute_force, small_case
from tests.support import ROOT

PUBLISHED = ["piecewise", "reduction_1", "reduction_2"]
NEED_BRANCHING = [12, 33, 83, 102, 268]


def assert_optimal(network, settings):
    result, best = hubcore.solve("consolidation", network, **settings), brute_force(network, settings)
    if np.isinf(best):
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert result.objective == pytest.approx(best, rel=1e-4)
        assert result.bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("seed", sorted({*range(20), *NEED_BRANCHING}))
def test_auto_equals_brute_force(seed):
    assert_optimal(*small_case(seed))


@pytest.mark.parametrize("seed", [*range(40, 50), *NEED_BRANCHING])
def test_the_tree_finds_the_optimum_without_local_search_or_stored_prices(seed, monkeypatch):
    monkeypatch.setattr(Search, "descend", lambda self, share: None)
    monkeypatch.setattr(branch_and_bound, "_MOST_STORED_PRICES", 0)
    assert_optimal(*small_case(seed))


def assert_true(network, settings, method):
    result, best = (
        hubcore.solve("consolidation", network, method=method, pieces=4, **settings),
        brute_force(network, settings),
    )
    if np.isinf(best):
        assert result.status == "infeasible"
        return
    assert result.bound <= best * (1 + 1e-8)
    assert result.objective >= best * (1 - 1e-9)
    if method == "auto":
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-4, abs=1e-4))
    today = brute_force(network, settings, today_only=True)
    assert result.baseline.get("total_cost", np.inf) == pytest.approx(today, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("seed", range(48))
def test_every_method_is_true_at_the_edges_and_under_the_operating_rules(seed):
    for method in ("auto", PUBLISHED[seed // 2 % 3]):
        assert_true(*awkward_case(seed), method)


@pytest.mark.parametrize("method", MODEL.methods)
def test_a_limit_that_leaves_no_plan_is_proven_to(method):
    network = hubcore.read_network(ROOT / "tests/cases/edge-consolidation-too-few-hubs")
    result = hubcore.solve("consolidation", network, method=method, max_hubs=1)
    assert (result.status, result.decision[-14:]) == ("infeasible", "Raise it to 2.")


def test_a_failed_solver_is_never_taken_for_no_hub_paying(monkeypatch):
    monkeypatch.setattr(piecewise, "solve_scaled", lambda *arguments, **named: Outcome(-np.inf))
    with pytest.raises(InputError, match="The solver failed"):
        hubcore.solve("consolidation", small_case(0)[0], method="piecewise")


@pytest.mark.parametrize("seed", range(0, 36, 3))
def test_the_bound_holds_with_merged_hubs_and_a_shortlist(seed, monkeypatch):
    network, settings = awkward_case(seed)
    monkeypatch.setattr(auto, "_MOST_LANES_BY_HUBS", 2 * len(network.lanes))
    monkeypatch.setattr(cases, "MOST_NODES_BY_HUBS", 10 if seed % 2 else 15)
    settings["max_hubs"] = None
    result, best = hubcore.solve("consolidation", network, **settings), brute_force(network, settings)
    assert result.bound <= best * (1 + 1e-8)
    assert result.objective >= best * (1 - 1e-9)


def test_merging_hubs_that_stand_together_loses_nothing(monkeypatch):
    network = random_network(10, candidates=4, seed=3)
    nodes, best = network.table("nodes"), hubcore.solve("consolidation", network)
    twins = network.replace(nodes=pd.concat([nodes, nodes[:4].assign(id=list("ABCD"))], ignore_index=True))
    monkeypatch.setattr(auto, "_MOST_LANES_BY_HUBS", 4 * len(network.lanes))
    assert hubcore.solve("consolidation", twins).bound == pytest.approx(best.objective, rel=1e-3)


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize("seed", range(4))
def test_published_methods_give_real_plans_and_valid_bounds(method, seed):
    network, settings = small_case(seed)
    result = hubcore.solve("consolidation", network, method=method, pieces=10, **settings)
    best = brute_force(network, settings)
    if np.isinf(best):
        assert result.status == "infeasible"
        return
    assert result.bound <= best * (1 + 1e-9)
    assert best * (1 - 1e-9) <= result.objective <= best * (1.02 if method == "piecewise" else 1.25)


def test_more_segments_tighten_the_bound():
    network = random_network(5, candidates=3, seed=2)
    bounds = [hubcore.solve("consolidation", network, method="piecewise", pieces=count).bound for count in (1, 3, 6)]
    assert bounds[0] < bounds[1] < bounds[2] < hubcore.solve("consolidation", network).objective


@pytest.mark.parametrize("method", PUBLISHED[1:])
def test_reduction_improves_on_its_first_relaxation_but_not_on_auto(method):
    network = random_network(10, candidates=5, seed=3)
    reduced, first = (hubcore.solve("consolidation", network, method=method, pieces=count) for count in (25, 1))
    assert hubcore.solve("consolidation", network).objective <= reduced.objective < first.objective


@pytest.mark.parametrize("length", [0.4, 2.5, 3, 5])
@pytest.mark.parametrize("share", [0.3, 0.9, 1])
def test_two_variables_price_a_leg_as_the_papers_relaxed_segments_do(length, share):
    steps, in_order = 100 * np.diff(np.linspace(0, 1, 6) ** 0.5), np.diff(np.eye(5), axis=0)
    limits = [(0, most) for most in np.clip(length - np.arange(5), 0, 1)]
    segments = linprog(steps, in_order, np.zeros(4), np.ones((1, 5)), [share * length], limits)
    cost, most = spreads(np.array([float(length)]), lambda segments: 100 * (segments / 5) ** 0.5)
    two = linprog(cost[0], A_eq=[[1, 1]], b_eq=[share * length], bounds=[(0, each) for each in most[0]])
    assert two.fun == pytest.approx(segments.fun)


def test_no_set_of_lanes_pays_a_hub_or_leg_more_than_it_costs():
    network = random_network(6, lanes=9, candidates=4, seed=5)
    costs = MODEL.prepare(network, MODEL.resolve(network, {"shuttle_break_even": 900, "feeder_break_even": 700})).costs
    control = Control(False)
    relaxation = Relaxation(costs, 4, list_routes(costs, 1000, control), Branch(None, costs.forced, 20.0), control)
    ways, prices, (first, second) = relaxation.ways, relaxation.prices, relaxation.hubs
    destination = costs.destination[relaxation.lanes]

    def assert_fair(lanes, price, scale, exponent):
        sets = np.array([*itertools.product([0, 1], repeat=len(lanes))])[1:]
        if len(lanes):
            paid, cost = sets @ (ways.volume[lanes] * price), scale * (sets @ ways.volume[lanes]) ** exponent
            assert (paid <= cost * (1 + 1e-9) + 1e-6).all()
            assert paid[-1] == pytest.approx(cost[-1], abs=1e-6)

    for _ in range(4):
        relaxation.improve()
        for hub in range(4):
            lanes = np.flatnonzero(ways.at_hub[hub])
            assert_fair(lanes, prices.hub[hub, lanes], costs.fixed[hub], 0)
            for node in range(6):
                lanes = np.flatnonzero(ways.at_feeder[hub] * (destination == node))
                assert_fair(lanes, prices.feeder[hub, lanes], costs.feeder[node, hub] * 700**0.4, 0.6)
            for start in range(4):
                own = (first == start) & (second == hub)
                assert_fair(ways.lane[own], prices.shuttle[own], costs.shuttle[start, hub] * 900**0.5, 0.5)


@pytest.mark.parametrize("spread", [0, 1, 60])
def test_the_bucket_sort_sorts_ties_and_outliers(spread):
    keys = np.random.default_rng(0).lognormal(0, spread, 500).round(1)
    scratch = Scratch(np.tile(keys, (5, 1)), np.tile(np.arange(500), (5, 1)))
    _sort(498, scratch)
    assert list(scratch.floats[0, :498]) == list(keys[scratch.integers[0, :498]]) == sorted(keys[:498], reverse=True)


def test_a_target_gap_ends_the_search_with_an_honest_status():
    result = hubcore.solve("consolidation", hubcore.read_network("alpine"), target_gap=0.05)
    assert result.status == "feasible"
    assert 1e-4 < result.gap <= 0.05


def test_a_program_that_would_not_fit_is_refused():
    with pytest.raises(InputError, match="Use the method auto"):
        hubcore.solve("consolidation", random_network(40, lanes=100), method="piecewise", pieces=1000)


def test_the_large_case_is_proven():
    settings = {"rail_rate": 0.8, "truck_rate": 1.1, "shuttle_break_even": 8000, "feeder_break_even": 8000}
    result = hubcore.solve("consolidation", hubcore.read_network(ROOT / "tests/cases/large-consolidation"), **settings)
    assert (result.status, result.objective) == ("optimal", pytest.approx(647_756_761, rel=1e-4))
