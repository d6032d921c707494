"""Each method against brute force."""

import threading
from functools import cache

import numpy as np
import pytest

import hubcore
from hubcore.errors import InputError, InvalidPlan
from hubcore.models.competition import MODEL
from hubcore.models.competition.auto import search
from hubcore.models.competition.auto.criteria import Contest
from hubcore.models.competition.case import Plan
from hubcore.models.competition.evaluate import evaluate
from hubcore.solving.control import Control
from tests.models.competition.reference import every_plan, random_case
from tests.support import assert_presentable, outside


@cache
def known(seed):
    network, settings = random_case(seed)
    plans = every_plan(network, settings)
    return network, settings, plans, max if settings["criterion"] == "nominal" else min


def near(value):
    return pytest.approx(value, rel=1e-7, abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_auto_proves_the_best_plan(seed):
    network, settings, plans, best = known(seed)
    result = hubcore.solve("competition", network, **settings)
    assert result.status == "optimal"
    assert result.objective == near(best(plans.values())) == plans[result.open]
    assert_presentable(network, result)
    metrics = result.metrics
    assert result.tables["shares"]["volume"].sum() == near(result.tables["shares"]["volume_today"].sum())
    if network.options.unlisted_road == "estimate":
        assert sum(metrics[f"taken_from_{source}"] for source in ("truck", "rivals", "own")) == near(
            metrics["new_volume"]
        )


@pytest.mark.parametrize("seed", range(20))
def test_branching_alone_finds_the_best_plan_and_every_step_bounds_it(seed, monkeypatch):
    """No greedy plan, no swaps and no proof at once, so that a wrong bound cannot hide behind a good start."""
    monkeypatch.setattr(search, "FIRST_BUDGET", -1.0)
    monkeypatch.setattr(search.Search, "construct", lambda *_: None)
    monkeypatch.setattr(search.Search, "improve", lambda *_: None)
    network, settings, plans, best = known(seed)
    result, optimum = hubcore.solve("competition", network, **settings), best(plans.values())
    assert result.objective == pytest.approx(optimum, rel=1e-4, abs=1e-6)
    for _, objective, bound in result.history:
        assert best(objective, optimum) == near(optimum)
        assert bound is None or best(bound, optimum) == near(bound)


@pytest.mark.parametrize("seed", range(6))
def test_annealing_finds_the_best_plan_and_claims_no_proof(seed):
    network, settings, plans, best = known(seed)
    result = hubcore.solve("competition", network, method="annealing", **settings)
    assert (result.status, result.bound) == ("feasible", None)
    assert result.objective == near(best(plans.values()))


@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_the_integer_program_is_exact(seed):
    network, settings = random_case(seed)
    settings["max_drayage"] = 200
    result = hubcore.solve("competition", network, method="mip", **settings)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(known(seed)[3](every_plan(network, settings).values()), rel=1e-4)


def test_the_integer_program_declines_lanes_without_a_road():
    network, settings = random_case(4)
    with pytest.raises(InputError, match="needs a road"):
        hubcore.solve("competition", network, method="mip", **settings | {"new_terminals": 3, "max_drayage": 300})


@pytest.mark.parametrize("seed", range(6))
def test_forcing_and_forbidding_keep_the_same_yardstick_for_regret(seed):
    network, settings, plans, best = known(seed)
    worst = (min if best is max else max)(plans, key=plans.get)
    priced = hubcore.solve("competition", network, **settings, force_open=worst, only_forced=True)
    assert (priced.open, priced.status, priced.objective) == (worst, "optimal", near(plans[worst]))
    forced, forbidden = worst[0], next(site for site in best(plans, key=plans.get) if site != worst[0])
    result = hubcore.solve("competition", network, **settings, force_open=[forced], forbid=[forbidden])
    assert result.objective == near(
        best(value for sites, value in plans.items() if forced in sites and forbidden not in sites)
    )


def test_a_stopped_search_overstates_regret_rather_than_hide_doubt(monkeypatch):
    stop = threading.Event()
    monkeypatch.setattr(search.Search, "construct", lambda *_: stop.set())
    network, settings, plans, best = known(1)
    result = hubcore.solve("competition", network, stop=stop, **settings)
    assert result.status == "feasible"
    assert result.bound <= best(plans.values()) <= plans[result.open] < result.objective
    assert any("not proven" in note for note in result.assumptions)


def test_the_evaluator_rejects_broken_plans():
    network, settings = random_case(1)
    case = MODEL.prepare(network, MODEL.resolve(network, settings | {"new_terminals": 2, "forbid": ["N0"]}))
    contest = Contest(case, Control(False, 60))
    contest.settle_hindsight()
    plan, objective = contest.priced((1, 2))
    assert evaluate(case, plan).objective == near(objective)
    poor = min(contest.hindsight[0].seen, key=lambda sites: contest.hindsight[0].seen[sites][0])
    for broken, message in [
        (Plan((1,), plan.hindsight, plan.doubt), "1 terminals open"),
        (Plan((0, 1), plan.hindsight, plan.doubt), "forbidden"),
        (Plan((1, 2)), "no best plan"),
        (Plan(plan.hindsight[0], (poor,) * 3, np.zeros(3)), "beaten|forbidden"),
    ]:
        with pytest.raises(InvalidPlan, match=message):
            evaluate(case, broken)


def test_the_large_reference_case():
    network = hubcore.read_network(outside("cases/large-competition"))
    settings = {"max_drayage": 250, "min_spacing": 0, "min_haul": 500, "rail_pull": 1}
    result = hubcore.solve("competition", network, new_terminals=5, criterion="minimax_regret", **settings)
    assert (result.status, result.objective) == ("optimal", near(5610084.5053))
