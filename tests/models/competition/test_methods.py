"""Each method against brute force."""

import threading
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import hubcore
from hubcore.errors import InputError
from hubcore.models.competition import MODEL
from hubcore.models.competition.auto import branch_and_bound, search, shortlist
from hubcore.models.competition.criterion import Criterion
from hubcore.solving.control import Control
from tests.models.competition.reference import every_plan, extreme_case, random_case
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


@cache
def extreme(seed):
    """Also the size of the sums behind an objective, which rounding error follows."""
    network, settings = extreme_case(seed)
    plans = every_plan(network, settings)
    nodes, volume = network.table("nodes"), network.scenarios.volume.sum(axis=1).max()
    sums = volume * (nodes["handling_fee"] + nodes["handling_cost"]).max() + nodes["fixed_cost"].sum()
    best = (max if settings["criterion"] == "nominal" else min)(plans.values(), default=0)
    return network, settings, plans, pytest.approx(best, rel=1e-4, abs=max(1e-11 * sums, 1e-4))


@pytest.mark.parametrize(("method", "seeds"), [("auto", range(24)), ("annealing", range(6))])
def test_extreme_figures_and_the_spacing_rule_against_brute_force(method, seeds):
    for seed in seeds:
        network, settings, plans, optimum = extreme(seed)
        result = hubcore.solve("competition", network, method=method, **settings)
        if not plans:
            assert result.status == "infeasible", seed
            continue
        assert result.status == ("feasible" if method == "annealing" else "optimal"), seed
        assert result.objective == optimum == plans[result.open], seed


@pytest.mark.parametrize("seed", [0, 2, 6, 28, 31, 38, 58])
def test_the_integer_program_claims_no_more_than_its_tolerances_allow(seed):
    network, settings = extreme_case(seed)
    exact, found = (
        hubcore.solve("competition", network, method=method, **settings | {"max_drayage": 150})
        for method in ("auto", "mip")
    )
    low, high = sorted((found.objective, found.bound))
    slack = 1e-5 * max(abs(exact.objective), 1)
    assert low - slack <= exact.objective <= high + slack


@pytest.mark.parametrize("seed", range(0, 18, 3))
def test_the_gains_bound_every_completion_and_are_the_same_however_a_node_is_reached(seed):
    network, settings = random_case(seed)
    settings["new_terminals"] = 4
    case, control = MODEL.prepare(network, MODEL.resolve(network, settings)), Control(True)
    main = Criterion(case, control).main
    tree = main._tree(control)
    node = tree.node([], case.allowed, pairs=True)
    for _ in range(3):
        for added in combinations(range(len(node.pool)), 4 - len(node.sites)):
            gain = node.gains.site[list(added)].sum() + sum(node.gains.pair[pair] for pair in combinations(added, 2))
            assert main.consider([*node.sites, *node.pool[list(added)]]) <= node.worth + gain + 1e-6
            assert node.worth + gain <= tree.most(node) + 1e-6
        node = tree.child(node, 0, np.arange(1, len(node.pool)), pairs=True)
        afresh = tree.node(node.sites, case.allowed, pairs=True)
        assert (node.worth, *node.gains) == (near(afresh.worth), near(afresh.gains.site), near(afresh.gains.pair))


@pytest.mark.parametrize("seed", range(12))
def test_a_shortlist_gives_a_true_plan_and_a_bound_on_every_site(seed, monkeypatch):
    monkeypatch.setattr(shortlist, "MAX_SITE_PAIRS", 0)
    monkeypatch.setattr(shortlist, "SHORTLIST", 1)
    network, settings, plans, best = known(seed)
    result, optimum = hubcore.solve("competition", network, **settings), best(plans.values())
    assert best(result.bound, optimum) == result.bound
    assert best(result.objective, plans[result.open]) == near(plans[result.open])


def test_a_tree_too_deep_for_memory_ends_with_its_bound(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "MAX_PAIRS_HELD", 0)
    network, settings = random_case(0)
    result = hubcore.solve("competition", network, **settings)
    assert result.status == "feasible"
    assert result.bound > max(known(0)[2].values()) >= result.objective - 1e-6


def test_returns_are_added_to_their_lanes_without_changing_the_answer():
    network, settings = random_case(2)
    network = network.replace(links=network.table("links").iloc[:0])
    case = MODEL.prepare(network, MODEL.resolve(network, settings))
    assert len(case.demand.both_ways(network).origin) < len(case.demand.origin)
    assert hubcore.solve("competition", network, **settings).objective == near(
        min(every_plan(network, settings).values())
    )


def test_the_large_reference_case():
    network = hubcore.read_network(outside("cases/large-competition"))
    settings = {"max_drayage": 250, "min_spacing": 0, "min_haul": 500, "rail_pull": 1}
    result = hubcore.solve("competition", network, new_terminals=5, criterion="minimax_regret", **settings)
    assert (result.status, result.objective) == ("optimal", near(5610084.5053))
