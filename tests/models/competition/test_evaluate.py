"""The evaluator on plans made by hand. One lane of 1,200 runs from A to E, and every route on it is 1,000 miles."""

import pytest

from hubcore.errors import InvalidPlan
from hubcore.models.competition import MODEL
from hubcore.models.competition.case import Plan
from hubcore.models.competition.evaluate import evaluate
from tests.models.competition.reference import CORRIDOR, corridor

NODES = {
    "id": list("ABCDEF"),
    "x": [0, 100, 900, 950, 1000, 500],
    "y": 0,
    "owner": ["own", "Rival", "Rival", "", "", ""],
    "candidate": [False, False, False, True, True, True],
    "handling_fee": [0, 0, 0, 10, 20, 0],
}
NETWORK = corridor(
    nodes=NODES,
    flows=[{"origin": "A", "destination": "E", "volume": 1200}],
    scenarios={"scenario": ["low", "high"], "probability": [0.75, 0.25], "growth": [0.5, 1.5]},
)
D, E, F = 0, 1, 2


def case_of(**changes):
    return MODEL.prepare(NETWORK, MODEL.resolve(NETWORK, CORRIDOR | {"criterion": "nominal"} | changes))


def test_profit_and_the_size_of_its_sums():
    """The truck, B-C, A-D and A-E take 300 each."""
    found = evaluate(case_of(new_terminals=2), Plan((D, E)))
    assert (found.objective, found.magnitude) == pytest.approx((300 * 22 - 2000, 300 * 38 + 2000))


@pytest.mark.parametrize(("criterion", "regret"), [("minimax_regret", 6050), ("expected_regret", 2700 + 6050 / 4)])
def test_regret_counts_the_doubt_about_each_best_plan(criterion, regret):
    """One site handles 200 or 600. E alone earns 2,200 or 8,600; D, built for 600, −1,400 or 2,600."""
    found = evaluate(case_of(criterion=criterion), Plan((D,), ((E,), (E,)), (0, 50)))
    assert (found.objective, found.magnitude) == pytest.approx((regret, 600 * 14 + 1000 + 8650))
    assert found.best_profit == pytest.approx([2200, 8600])


@pytest.mark.parametrize(("changes", "best"), [({"interline": True}, 16 * 240), ({"rail_pull": 2}, 16 * 240)])
def test_a_best_plan_meets_the_same_services_and_pull(changes, best):
    found = evaluate(case_of(criterion="expected_regret", **changes), Plan((E,), ((E,), (E,)), (0, 0)))
    assert found.best_profit == pytest.approx([best - 1000, 3 * best - 1000])


@pytest.mark.parametrize(
    ("changes", "plan", "message"),
    [
        ({}, Plan((D, E)), "2 terminals open"),
        ({"new_terminals": 2}, Plan((D, D)), "1 terminals open"),
        ({"force_open": ["E"]}, Plan((D,)), "forced site is closed"),
        ({"new_terminals": 2, "min_spacing": 51, "space_new": True}, Plan((D, E)), "too near each other"),
        ({"criterion": "expected_regret", "new_terminals": 2, "forbid": ["D"]}, Plan((D, E)), "forbidden"),
        ({"criterion": "expected_regret"}, Plan((D,)), "no best plan"),
        ({"criterion": "expected_regret"}, Plan((E,), ((D,), (D,)), (0, 6000)), "beaten"),
        ({"criterion": "expected_regret"}, Plan((F,), ((D,), (E,)), (1999.99, 0)), "beaten"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_rejected(changes, plan, message):
    with pytest.raises(InvalidPlan, match=message):
        evaluate(case_of(**changes), plan)


def test_a_best_plan_runs_no_train_from_a_terminal_that_closes():
    found = evaluate(case_of(criterion="expected_regret", close=["A"]), Plan((E,), ((E,), (E,)), (0, 0)))
    assert found.best_profit.tolist() == [-1000, -1000]


def test_a_longer_route_pulls_less_and_a_plan_may_be_all_forced():
    """By rail to E and back by road, the way to D is 1,050 miles against the truck's 950."""
    network = NETWORK.replace(flows=NETWORK.table("flows").assign(destination="D"))
    given = CORRIDOR | {"criterion": "nominal", "close": ["B"], "force_open": ["E"]}
    found = evaluate(MODEL.prepare(network, MODEL.resolve(network, given)), Plan((E,)))
    assert found.throughput[0, 0] == pytest.approx(1200 * 950 / 2000)


def test_a_best_plan_may_fall_short_by_rounding():
    evaluate(case_of(criterion="expected_regret"), Plan((E,), ((D,), (D,)), (2000 - 1e-7, 6000 - 1e-7)))


def test_the_spacing_is_inclusive():
    assert evaluate(case_of(new_terminals=2, min_spacing=50, space_new=True), Plan((D, E))).objective > 0


@pytest.mark.parametrize(("node", "message"), [(0, "stands on an own one"), (1, "too near an own one")])
def test_a_site_at_or_near_an_own_terminal_is_rejected(node, message):
    case = case_of(new_terminals=2, min_spacing=101)
    case.sites[D] = node
    with pytest.raises(InvalidPlan, match=message):
        evaluate(case, Plan((D, E)))
