"""Values worked by hand on a corridor, awkward inputs, and the samples.

On the corridor every route is 1,000 miles, as long as the truck's, so each service has the truck's pull.
"""

import numpy as np
import pytest

import hubcore
from hubcore.errors import InputError, TooLarge
from hubcore.models.competition import MODEL
from hubcore.models.competition.demand import demand_in_play
from hubcore.network.generate import random_network
from tests.models.competition.reference import CORRIDOR, corridor
from tests.support import assert_presentable, network_of, outside

FUTURES = {"scenario": ["low", "high"], "probability": [0.75, 0.25], "growth": [0.5, 1.5]}


def solve(network=None, **changes):
    return hubcore.solve("competition", network or corridor(), **CORRIDOR | changes)


def by(table, key, column):
    return dict(zip(table[key], table[column], strict=True))


@pytest.fixture(scope="module")
def sample():
    return hubcore.read_network("us-intermodal")


def test_one_new_service_takes_a_third():
    result = solve()
    assert (result.open, result.status, result.objective) == (("D",), "optimal", 6 * 400 - 1000)
    assert by(result.tables["shares"], "carrier", "volume") == pytest.approx({"You": 400, "Rival": 400, "Truck": 400})
    assert by(result.tables["shares"], "carrier", "share_today") == {"You": 0, "Rival": 0.5, "Truck": 0.5}
    taken = [result.metrics[f"taken_from_{source}"] for source in ("truck", "rivals", "own")]
    assert taken == pytest.approx([200, 200, 0])
    assert result.metrics["rail_distance"] == pytest.approx(400 * 1000 + 400 * 800)
    assert result.metrics["road_distance"] == pytest.approx(400 * 1000 + 400 * 200)
    assert result.baseline["co2"] == pytest.approx((600 * 1200 * 1.5 + 600 * 800 * 0.45) / 1000)
    assert by(result.tables["existing"], "id", "lost_if_closed")["A"] == pytest.approx(400)
    assert result.decision == "Open D: $1,400 a year in profit, and 33% of long-haul freight."


@pytest.mark.parametrize(
    ("changes", "decision"),
    [
        (
            {"fixed_cost": 3000},
            "This terminal does not pay: D would lose $600 a year, lifting only 400 loads in and out.",
        ),
        ({"handling_cost": 11}, "D would lose $1,400 a year, as the fees do not even cover the cost of capacity."),
        ({"min_haul": 1200}, "D would lose $1,000 a year, as no lane reaches the shortest rail haul, 1,200 mi."),
        ({"close": ["A"], "fixed_cost": 0}, "with A closed: D would earn nothing, as no freight would use it."),
        ({"new_terminals": 0}, "Open no new terminal: you carry 0% of long-haul freight."),
    ],
)
def test_the_decision_says_when_and_why_the_terminals_lose_money(changes, decision):
    assert solve(**changes).decision.endswith(decision)


def test_the_decision_names_a_terminal_that_the_others_carry():
    nodes = {"id": ["A", "D"], "x": [0, 1000], "y": 0, "fixed_cost": [0, 4000]}
    assert solve(corridor(nodes=nodes), new_terminals=2).decision.endswith("freight. Of these, D loses $400.")


def test_an_interline_counts_half_to_each_owner():
    """A-C, A-D, B-C, B-D and the truck take 240 each. Before, A-C, B-C and the truck took 400 each."""
    result = solve(interline=True)
    assert result.objective == pytest.approx(6 * 480 - 1000)
    assert by(result.tables["shares"], "carrier", "volume") == pytest.approx({"You": 480, "Rival": 480, "Truck": 240})
    assert (result.metrics["taken_from_own"], result.metrics["taken_from_rivals"]) == pytest.approx((80, 240))
    assert by(result.tables["existing"], "id", "lost_if_closed")["A"] == pytest.approx(480 - 200)


@pytest.mark.parametrize(
    ("changes", "throughput"),
    [
        ({"max_drayage": 99.9}, 600),
        ({"close": ["B"]}, 600),
        ({"close": ["A"]}, 0),
        ({"min_haul": 1000}, 400),
        ({"min_haul": 1000.1}, 0),
        ({"min_spacing": 1000}, 400),
        ({"min_spacing": None, "min_haul": None}, 400),
        ({"rail_pull": 0.5}, 300),
        ({"rail_pull": 0}, 0),
        ({"rail_share": 0.2}, 200),
    ],
)
def test_each_setting_on_the_corridor(changes, throughput):
    result = solve(**changes)
    assert result.objective == pytest.approx(6 * throughput - 1000)
    assert_presentable(corridor(), result)


def test_a_service_between_two_new_terminals_pays_both():
    nodes = {"id": ["A", "D"], "x": [0, 1000], "y": 0}
    assert solve(corridor(nodes=nodes), new_terminals=2).objective == 2 * (6 * 600 - 1000)


def test_regret_is_the_cost_of_idle_capacity_when_there_is_one_site():
    """Throughput is 200 or 600. Built for 600, the low scenario pays 4 for each of 400 idle units."""
    network = corridor(scenarios=FUTURES)
    assert solve(network, criterion="minimax_regret").objective == pytest.approx(1600)
    result = solve(network, criterion="expected_regret")
    assert result.objective == pytest.approx(0.75 * 1600)
    assert by(result.tables["scenarios"], "scenario", "best_profit") == pytest.approx({"low": 200, "high": 2600})
    assert result.tables["terminals"][["throughput", "capacity"]].to_numpy()[0] == pytest.approx([300, 600])
    assert solve(network, criterion="expected_regret", probabilities={"high": 0.9}).objective == pytest.approx(160)
    assert solve(network, criterion="nominal").objective == 1400


def test_regret_without_scenarios_is_zero_and_says_why():
    result = solve(criterion="minimax_regret")
    assert (result.status, result.objective) == ("optimal", 0)
    assert any("no scenarios" in note for note in result.assumptions)


def test_random_scenarios_are_seeded_and_centred_on_the_base_flows():
    network = random_network(8)

    def volumes(**given):
        return demand_in_play(network, MODEL.resolve(network, {"criterion": "expected_regret"} | given)).volume

    many = volumes(random_scenarios=500)
    assert many.mean(axis=1) == pytest.approx(network.lanes.volume, rel=0.05)
    assert (many / network.lanes.volume[:, None]).std() == pytest.approx(np.sqrt(1.04**2 - 1), rel=0.05)
    assert np.array_equal(volumes(random_scenarios=3), many[:, :3])
    assert not np.allclose(volumes(random_scenarios=3, seed=1), many[:, :3])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"new_terminals": 2}, "Lower it to 1"),
        ({"min_spacing": 1001}, "Lower the spacing to 1,000 mi"),
        ({"min_spacing": 950, "force_open": ["C"]}, "Lower the spacing to 900 mi"),
        ({"force_open": ["A"]}, "you have a terminal there"),
        ({"force_open": ["C", "D"]}, "Raise it to 2"),
        ({"forbid": ["D"]}, "Only 0 sites"),
    ],
)
def test_no_plan_names_the_limit(changes, words):
    result = solve(**changes)
    assert result.status == "infeasible"
    assert words in result.decision


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"close": ["D"]}, "no terminal to close at D"),
        ({"rail_share": 0.2, "max_drayage": 50}, "cannot be fitted"),
        ({"criterion": "expected_regret", "probabilities": {"hihg": 0.5}}, "Did you mean 'high'"),
        ({"criterion": "expected_regret", "probabilities": {"high": 0, "low": 0}}, "Raise at least one"),
        ({"probabilities": {"high": 2}}, "probabilities"),
    ],
)
def test_bad_settings_are_explained(changes, words):
    with pytest.raises(InputError, match=words):
        solve(corridor(scenarios=FUTURES), **changes)


@pytest.mark.parametrize("method", MODEL.methods)
@pytest.mark.parametrize("criterion", ["nominal", "minimax_regret", "expected_regret"])
def test_degenerate_networks_give_a_plan(method, criterion):
    flows = [{"origin": "A", "destination": "A", "volume": 5}]
    alone = network_of(nodes=[{"id": "A", "x": 0, "y": 0}], flows=flows)
    for network, changes, loss in [(alone, {}, 1000), (corridor(), {"new_terminals": 0, "forbid": ["D"]}, 0)]:
        result = solve(network, method=method, criterion=criterion, **changes)
        assert result.metrics["profit"] == -loss
        assert result.status == ("feasible" if method == "annealing" else "optimal")
        assert_presentable(network, result)


def test_a_network_without_flows_is_refused():
    with pytest.raises(InputError, match="no flows"):
        hubcore.solve("competition", network_of(nodes=[{"id": "A", "x": 0, "y": 0}]))


def test_a_network_too_large_is_refused_with_advice():
    with pytest.raises(TooLarge, match="aggregate to zones"):
        hubcore.solve("competition", random_network(200), new_terminals=50, max_drayage=None)


def test_the_criteria_choose_differently_on_the_sample(sample):
    results = {
        criterion: hubcore.solve("competition", sample, criterion=criterion)
        for criterion in ("nominal", "expected_regret", "minimax_regret")
    }
    assert len({result.open for result in results.values()}) == 3
    for result in results.values():
        assert result.status == "optimal"
        assert result.metrics["taken_from_own"] > 0
        assert_presentable(sample, result)
    expected, minimax = results["expected_regret"].metrics, results["minimax_regret"].metrics
    assert expected["expected_regret"] < minimax["expected_regret"]
    assert minimax["worst_regret"] < expected["worst_regret"]


def test_the_fitted_appeal_gives_todays_rail_share(sample):
    result = hubcore.solve("competition", sample, criterion="nominal", rail_share=0.15, close=["CHI"])
    assert result.baseline["rail_share"] == pytest.approx(0.15)
    with pytest.raises(InputError, match="cannot be 99%"):
        hubcore.solve("competition", sample, rail_share=0.99)


def test_the_loss_from_a_closing_equals_solving_with_it_closed(sample):
    plan = hubcore.solve("competition", sample, interline=True)
    closed = hubcore.solve("competition", sample, interline=True, close=["CIN"], force_open=plan.open)
    lost = by(plan.tables["existing"], "id", "lost_if_closed")["CIN"]
    assert lost == pytest.approx(plan.metrics["own_volume"] - closed.metrics["own_volume"])


def test_every_study_solves_at_its_last_point(sample):
    given = {"rail_share": 0.15}
    presets = MODEL.presets(sample, MODEL.resolve(sample, given))
    assert len(presets) == 10
    for preset in presets:
        point = {name: values[-1] for name, values in preset.vary.items()}
        result = hubcore.solve("competition", sample, **given | dict(preset.fixed) | point)
        assert result.status == "optimal"
        assert result.metrics[preset.metric] >= 0


@pytest.mark.parametrize("path", ["us-freight", "colombia-40", "ap-busiest-100"])
def test_real_networks_pay_on_the_defaults(path):
    network = hubcore.read_network(outside(f"data/{path}"))
    result = hubcore.solve("competition", network)
    assert (result.status, len(result.open)) == ("optimal", 3)
    assert result.objective > 0
    assert 0.01 < result.metrics["own_share"] < 0.3
