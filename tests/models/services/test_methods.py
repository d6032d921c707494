"""Both methods, and each part of auto, against brute force and a direct program."""

import numpy as np
import pytest

import hubcore
from hubcore.errors import TooLarge
from hubcore.models.services import MODEL, routes
from hubcore.models.services.auto import method
from hubcore.models.services.auto.annealing import Annealer
from hubcore.models.services.auto.lane_bound import lane_bound
from hubcore.models.services.auto.neighbourhood import draw_neighbourhood, solve_neighbourhood
from hubcore.models.services.auto.program import load_exactly
from hubcore.models.services.evaluate import evaluate
from hubcore.models.services.problem import Problem
from hubcore.solving.control import Control
from hubcore.solving.highs import Outcome
from tests.models.services.reference import Reference, random_case

FREE = {"max_new": None, "min_new": 0, "force_open": [], "exclude": [], "max_drayage": 150.0, "train_rate": 30}


def near(value):
    return pytest.approx(value, rel=1e-4, abs=1e-4)


def check(network, settings, optimum, name="auto"):
    result = hubcore.solve("services", network, method=name, time_limit=600, **settings)
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", near(optimum))
        assert result.bound >= optimum - 1e-6 * max(abs(optimum), 1)
    return result


def case_of(network, settings):
    return MODEL.case(network, MODEL.resolve(network, settings))


@pytest.mark.parametrize("seed", range(30))
def test_both_methods_match_brute_force_at_any_scale(seed):
    network, settings = random_case(seed, 4, 3, wide=seed % 3 > 0)
    optimum, baseline = Reference(network, settings).brute_force()
    for name in MODEL.methods:
        result = check(network, settings, optimum, name)
        assert optimum is None or result.baseline["saving"] == near(baseline)


@pytest.mark.parametrize("seed", range(100, 112))
def test_fixing_by_the_bound_keeps_the_optimum(seed, monkeypatch):
    """With no annealing to speak of, the optimum is still to be found when the choices are fixed."""
    monkeypatch.setattr(method, "_FEW_ROUTES", -1)
    if seed % 2:
        monkeypatch.setattr(Annealer, "cool", lambda *arguments: None)
    network, settings = random_case(seed, 7, 5)
    check(network, settings | {"with_baseline": False}, Reference(network, settings).direct())


@pytest.mark.parametrize("seed", range(6))
def test_annealing_keeps_its_trains_loaded_as_a_linear_program_would(seed):
    network, settings = random_case(seed, 12, 8)
    case = case_of(network.replace(nodes=network.table("nodes").drop(columns="capacity")), settings | FREE)
    problem, control = Problem.of(case, routes.list_corridors(case)[0]), Control(True)
    annealer = Annealer(problem, np.zeros(len(problem.nodes)), 1)
    annealer.start_from(problem.most_trains, problem.most_trains, control.halt)
    for heat in (0, 5, 1):
        annealer.cool(100, heat, control.halt)
        exact = load_exactly(problem, annealer.opened, annealer.trains, control)
        assert 0 < annealer.loads @ problem.corridors.margin == pytest.approx(exact @ problem.corridors.margin)


def test_neighbourhoods_climb_from_nothing_to_a_checked_plan():
    network, settings = random_case(4, 7, 5)
    case, optimum = case_of(network, settings | FREE), Reference(network, settings | FREE).direct()
    problem, random = Problem.of(case, routes.list_corridors(case)[0]), np.random.default_rng(0)
    best, corridors = problem.no_trains(), np.arange(len(problem.most_trains))
    for free in (corridors[::2], corridors[1::2], draw_neighbourhood(problem, best, corridors >= 0, random)):
        found = solve_neighbourhood(problem, best, free, Control(True))
        assert evaluate(case, problem.plan(found)).saving == pytest.approx(found.saving)
        assert found.saving >= best.saving * (1 - 1e-9)
        best = found
    assert 0 < best.saving == pytest.approx(optimum, rel=2e-3)


@pytest.mark.parametrize("seed", range(100, 104))
def test_with_too_many_routes_the_bound_still_covers_those_left_out(seed, monkeypatch):
    network, settings = random_case(seed, 7, 5)
    settings |= FREE
    optimum = Reference(network, settings).direct()
    monkeypatch.setattr(routes, "MAX_ROUTES", 30)
    result = hubcore.solve("services", network, time_limit=600, **settings)
    assert result.objective <= optimum * (1 + 1e-6) <= result.bound * (1 + 2e-6)
    assert any("too many routes" in note for note in result.assumptions)
    assert lane_bound(case_of(network, settings), Control(True, time_limit=0)) >= result.bound
    with pytest.raises(TooLarge):
        hubcore.solve("services", network, method="mip", **settings)


def test_a_failed_solver_call_proves_nothing(monkeypatch):
    network, settings = random_case(4, 7, 5)
    failure = Outcome(np.inf, finished=True, infeasible=True)
    monkeypatch.setattr("hubcore.models.services.problem.solve_program", lambda *_, **__: failure)
    optimum = Reference(network, settings | FREE).direct()
    assert hubcore.solve("services", network, **settings | FREE).bound >= optimum * (1 - 1e-6)
    result = hubcore.solve("services", network, method="mip", **settings | FREE)
    assert (result.status, result.bound) == ("feasible", None)
    assert "would pay, but" in result.decision
