"""Every method against brute force, and the facts on which the bound rests."""

import itertools
import json

import numpy as np
import pytest
from scipy.optimize import linprog

import hubcore
from hubcore.errors import InputError
from hubcore.models.consolidation import MODEL
from hubcore.models.consolidation.auto import method as auto
from hubcore.models.consolidation.auto.local_search import Search
from hubcore.models.consolidation.auto.relaxation import Branch, Relaxation
from hubcore.models.consolidation.paper.reduction import spreads
from hubcore.models.consolidation.routes import list_routes
from hubcore.network.generate import random_network
from hubcore.solving.control import Control
from tests.models.consolidation.reference import brute_force, small_case
from tests.support import outside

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


@pytest.mark.parametrize("seed", sorted({*range(40), *NEED_BRANCHING}))
def test_auto_equals_brute_force(seed):
    assert_optimal(*small_case(seed))


@pytest.mark.parametrize("seed", [*range(40, 50), *NEED_BRANCHING])
def test_the_tree_finds_the_optimum_without_local_search_or_stored_prices(seed, monkeypatch):
    monkeypatch.setattr(Search, "descend", lambda self, until: None)
    monkeypatch.setattr(auto, "_MOST_STORED_PRICES", 0)
    assert_optimal(*small_case(seed))


@pytest.mark.parametrize("seed", range(0, 30, 3))
@pytest.mark.parametrize("room", [1, 8])
def test_the_bound_holds_when_only_some_lanes_fit(seed, room, monkeypatch):
    monkeypatch.setattr(auto, "MOST_ROUTES", room)
    network, settings = small_case(seed)
    result, best = hubcore.solve("consolidation", network, **settings), brute_force(network, settings)
    assert 0 < result.bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize("seed", range(8))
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
    cost, most = spreads(np.array([float(length)]), np.array([100.0]), np.array([0.5]), 5)
    two = linprog(cost[0], A_eq=[[1, 1]], b_eq=[share * length], bounds=[(0, each) for each in most[0]])
    assert two.fun == pytest.approx(segments.fun)


def test_no_set_of_lanes_pays_a_hub_or_leg_more_than_it_costs():
    network = random_network(6, lanes=9, candidates=4, seed=5)
    costs = MODEL.prepare(network, MODEL.resolve(network, {"shuttle_break_even": 900, "feeder_break_even": 700})).costs
    control = Control(False)
    relaxation = Relaxation(costs, 4, list_routes(costs, 1000, control), Branch(None, costs.forced, 20.0), control)
    scales = np.concatenate([costs.fixed, costs.shuttle.ravel(), costs.feeder.ravel()])
    exponents = np.repeat([0, 0.5, 0.6], [4, 16, 24])
    for _ in range(6):
        relaxation.improve()
        slices = itertools.pairwise(relaxation.slots.facility_starts)
        for scale, exponent, ends in zip(scales, exponents, slices, strict=True):
            volume, price = relaxation.slots.volume[relaxation.slots.lane[slice(*ends)]], relaxation.price[slice(*ends)]
            sets = np.array([*itertools.product([0, 1], repeat=len(volume))])[1:]
            paid, cost = sets @ (volume * price), scale * (sets @ volume) ** exponent
            assert (paid <= cost * (1 + 1e-9)).all()
            assert paid[-1:] == pytest.approx(cost[-1:])


def test_a_target_gap_ends_the_search_with_an_honest_status():
    result = hubcore.solve("consolidation", hubcore.read_network("alpine"), target_gap=0.05)
    assert result.status == "feasible"
    assert 1e-4 < result.gap <= 0.05


def test_a_program_that_would_not_fit_is_refused():
    with pytest.raises(InputError, match="Use the method auto"):
        hubcore.solve("consolidation", random_network(40, lanes=100), method="piecewise", pieces=1000)


@pytest.mark.parametrize("file", ["expected.json", "large.json"])
def test_reference_cases(file):
    for case in json.loads(outside(f"cases/{file}").read_text()):
        if case["model"] == "consolidation":
            result = hubcore.solve("consolidation", hubcore.read_network(outside(case["network"])), **case["settings"])
            assert result.status == "optimal"
            assert result.objective <= case.get("optimum", case.get("best_known")) * (1 + 1e-4)
            assert result.objective >= case.get("optimum", 0) * (1 - 1e-9)
