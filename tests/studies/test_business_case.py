"""The business case, against figures worked by hand."""

import json

import numpy as np
import pytest

import hubcore
from hubcore.errors import InputError
from hubcore.studies.business_case import finance
from hubcore.studies.business_case.appraisal import appraise
from hubcore.studies.business_case.break_even import shares_of_gain
from hubcore.studies.business_case.question import Question
from tests.studies.support import corridor, studied
from tests.support import ROOT

ANNUITY = 6.144567  # ten years at 10%


def test_the_measures_of_a_textbook_project():
    flows = np.array([-1000.0, 500, 400, 300, 100])
    assert finance.net_present_value(flows, 0.1) == pytest.approx(78.82, abs=0.005)
    assert finance.internal_rate_of_return(flows) == pytest.approx(0.1449, abs=5e-5)
    assert finance.payback_years(flows) == pytest.approx(2 + 1 / 3)
    assert finance.internal_rate_of_return(np.array([-100.0, 50])) == pytest.approx(-0.5)


@pytest.mark.parametrize("flows", [[0, 0, 0], [0, 5, 5], [-10, -1, -1], [-10, 0, 0]])
def test_a_measure_that_does_not_exist_is_none(flows):
    flows = np.array(flows, float)
    assert (finance.internal_rate_of_return(flows), finance.payback_years(flows)) == (None, None)


def test_volumes_ramp_up_and_grow():
    assert finance.Terms(0.1, 4, 0.1, 2).volumes == pytest.approx([0.5, 1.1, 1.21, 1.331])
    assert finance.along({1.0: 10, 2.0: 30}, np.array([0.5, 1.5, 3])) == pytest.approx([5, 20, 50])


def test_the_gain_is_shared_so_that_no_paying_terminal_looks_a_loser():
    assert shares_of_gain(100, np.array([100.0, 100]), np.array([30.0, 30])) == pytest.approx([50, 50])
    assert shares_of_gain(100, np.array([100.0, 12]), np.array([10.0, 10])).min() > 10
    assert shares_of_gain(40, np.array([40.0, 40]), np.array([30.0, 30])) == pytest.approx([20, 20])


@pytest.fixture(scope="module")
def worked():
    """10,400 loads go each way over 1,000 miles, and each saves 2,000 − 1,000 before its train.

    Two trains a week each way cost 2 × 52 × 2 × 50,000 = 10.4M, which leaves 10.4M a year. Two terminals take 20M to
    build and 2M a year to keep.
    """
    study = studied(corridor())
    return study, appraise(study.question, study.evidence)


def test_a_case_worked_by_hand(worked):
    _, case = worked
    assert (set(case.open), case.complete) == ({"A", "B"}, True)
    assert (case.investment, case.upkeep) == pytest.approx((20e6, 2e6))
    assert case.npv == pytest.approx(8.4e6 * ANNUITY - 20e6)
    assert case.irr == pytest.approx(0.4061, abs=1e-4)
    assert case.payback_years == pytest.approx(20 / 8.4)
    assert case.benefit_cost_ratio == pytest.approx(10.4 * ANNUITY / (20 + 2 * ANNUITY))
    assert case.cash_flows["net"].tolist() == pytest.approx([-20e6] + [8.4e6] * 10)
    # Each earns 250 on each of its 20,800 lifts.
    assert case.terminals["break_even_lifts"].tolist() == pytest.approx([(1e6 + 10e6 / ANNUITY) / 250] * 2)
    assert case.decision == "Build A and B. Investing $20M gains $31.6M in today's money, and pays back in 2.4 years."


def test_the_break_even_demand_by_hand(worked):
    """With two trains, 20.8M × demand − 10.4M must meet the terminals' 5.255M a year."""
    assert worked[1].break_even_demand == pytest.approx((10.4 + 2 + 20 / ANNUITY) / 20.8, rel=2e-3)


def test_drivers_by_hand(worked):
    drivers = worked[1].drivers.set_index("driver")
    assert set(drivers.index) == {*hubcore.read_network("us-air").costs.defaults, "demand_scale", "max_share"}
    # The truck at 2.40 adds 400 on each of 20,800 loads.
    assert drivers.loc["truck_rate", "npv_high"] == pytest.approx((8.4e6 + 400 * 20_800) * ANNUITY - 20e6)
    assert drivers.loc["interest_rate", "npv_low"] == pytest.approx(8.4e6 * 8.530203 - 20e6)
    # Three quarters of the freight leaves 5.2M, on one full train or on two.
    assert drivers.loc["demand_scale", "npv_low"] == pytest.approx(3.2e6 * ANNUITY - 20e6, abs=1)


def test_scenarios_alternatives_and_carbon_by_hand(worked):
    _, case = worked
    assert case.scenarios["npv"].tolist() == pytest.approx([18.8e6 * ANNUITY - 20e6, -2e6 * ANNUITY - 20e6])
    assert ([set(sites) for sites in case.scenarios["best_sites"]], case.shared_sites) == ([{"A", "B"}, set()], ())
    next_best = case.alternatives[case.alternatives["model"] == "services"]
    assert set(next_best["open"].iloc[0]) in ({"A", "B", "C"}, {"A", "C"})
    assert next_best["npv"].is_monotonic_decreasing and next_best["npv"].max() < case.npv
    assert set(case.alternatives["model"]) == {"services", "markets", "consolidation", "yards", "competition"}
    assert case.carbon["co2"].iloc[0] == pytest.approx(20_800 * 0.431)


def test_other_terms_for_the_same_sites_need_no_new_search(worked):
    study, _ = worked
    question = Question.of(corridor(), {"sites": ["B", "A"], "interest_rate": 0.05, "years": 20, "ramp_up": 2})
    assert question.same_search(study.question, study.evidence.curve.sites)
    case = appraise(question, study.evidence)
    # In the first year half the freight fills one train, and saves 5.2M.
    assert case.npv == pytest.approx(8.4e6 * 12.462210 - 5.2e6 / 1.05 - 20e6)
    assert case.services.objective == pytest.approx(8.4e6 - 20e6 / 12.462210)
    for other in ({"growth": 0.01}, {"max_share": 0.9}, {"sites": ["A"]}):
        assert not Question.of(corridor(), {"sites": ["A", "B"]} | other).same_search(study.question, ("A", "B"))


def test_building_nothing_names_the_volume_that_changes_it():
    study = studied(corridor(), demand_scale=0.1)
    case = appraise(study.question, study.evidence)
    assert (case.open, case.npv, case.investment) == ((), 0, 0)
    assert (case.irr, case.payback_years, case.benefit_cost_ratio) == (None, None, None)
    assert case.break_even_demand == pytest.approx((10.4 + 2 + 20 / ANNUITY) / 20.8, rel=2e-3)
    assert case.decision.startswith("Build nothing: no new terminal pays. That changes at 7.5")
    json.dumps(case.to_dict(), allow_nan=False)


def test_a_slow_ramp_up_can_turn_the_decision_and_growth_can_turn_it_back():
    assert studied(corridor(), ramp_up=30).evidence.curve.sites == ()
    assert set(studied(corridor(), demand_scale=0.6, growth=0.15).evidence.curve.sites) == {"A", "B"}


def test_given_sites_that_lose_are_advised_against():
    study = studied(corridor(), sites=["B", "C"])
    case = appraise(study.question, study.evidence)
    assert case.npv == pytest.approx(-20e6 - 2e6 * ANNUITY)
    assert case.decision.startswith("Do not build")
    assert case.to_dict()["terminals"][0]["break_even_lifts"] is None
    assert (case.break_even_demand, case.irr, case.payback_years) == (None, None, None)


def test_carbon_counts_in_the_benefit_cost_ratio_alone(worked):
    study = studied(corridor(), carbon_price=100)
    case = appraise(study.question, study.evidence)
    avoided = 20_800 * (1.384 - 0.431) * 100
    assert case.npv == pytest.approx(worked[1].npv)
    assert case.benefit_cost_ratio == pytest.approx((10.4e6 + avoided) * ANNUITY / (20e6 + 2e6 * ANNUITY))


def test_the_identity_with_services_and_the_break_even_hold_through_the_public_function():
    network = hubcore.read_network(ROOT / "tests" / "cases" / "small-services")
    settings = json.loads((ROOT / "tests" / "cases" / "services.json").read_text())[0]["settings"]
    case = hubcore.plan(network, workers=1, time_limit=600, interest_rate=0.1, years=10, **settings)
    services = hubcore.solve("services", network, **settings)
    assert set(case.open) == set(services.open) != set()
    assert case.npv == pytest.approx(ANNUITY * (services.objective - services.baseline["saving"]), rel=1e-3)
    at_break_even = settings | {"demand_scale": case.break_even_demand, "force_open": case.open, "only_forced": True}
    again = hubcore.solve("services", network, **at_break_even)
    assert abs(again.objective - again.baseline["saving"]) < 0.01 * again.metrics["fixed_cost"]


def test_a_stopped_study_keeps_what_it_has():
    study = studied(corridor(), stopped=True)
    case = appraise(study.question, study.evidence)
    assert (case.complete, case.drivers, case.break_even_demand) == (False, None, None)
    assert case.npv == pytest.approx(8.4e6 * ANNUITY - 20e6)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ramp": 2}, "ramp_up"),
        ({"interest_rate": 7}, "interest_rate"),
        ({"sites": ["Z"]}, "'Z'"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        hubcore.plan(corridor(), **settings)
