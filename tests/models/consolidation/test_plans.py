"""What a planner is told, on a line whose costs are worked out by hand."""

import dataclasses
import threading

import numpy as np
import pytest

import hubcore
from hubcore.errors import InvalidPlan
from hubcore.models.consolidation import MODEL
from hubcore.models.consolidation.case import Plan
from hubcore.models.consolidation.evaluate import evaluate
from hubcore.network.generate import random_network
from tests.support import ROOT, assert_presentable, network_of

COSTS = {
    "rail_rate": 1,
    "truck_rate": 2,
    "fixed_cost": 10_000,
    "shuttle_break_even": 100,
    "feeder_break_even": 100,
    "feeder_exponent": 0.5,
    "train_load": 2,
}


def line(options=None, **tables):
    """A (0), West (100), East (1,100) and B (1,200). 300 loads go from A to B, and 100 from West to B."""
    nodes = {"id": ["A", "W", "E", "B"], "name": ["A", "West", "East", "B"], "x": [0, 100, 1100, 1200], "y": [0] * 4}
    flows = {"origin": ["A", "W"], "destination": ["B", "B"], "volume": [300, 100]}
    return network_of(options, **{"nodes": nodes | {"candidate": [False, True, True, False]}, "flows": flows} | tables)


def solve(network=None, **settings):
    return hubcore.solve("consolidation", network or line(), **COSTS | settings)


def test_a_feeder_alone_is_cheaper_than_a_second_hub():
    # 400 loads are four times the break-even, so each pays half: 300·100 + 400·1,100/2 + 10,000.
    result = solve()
    assert (result.status, result.open, result.objective) == ("optimal", ("W",), pytest.approx(260_000))
    assert result.baseline["total_cost"] == 470_000
    assert result.decision == "Open West: 45% less than sending every lane direct."


def test_corridors_lanes_and_hubs_of_a_shuttle_plan():
    # The feeder has no economy of scale: 300·100 + 400·1,000/2 + 400·100 + 2·10,000.
    result = solve(feeder_exponent=1)
    assert result.objective == pytest.approx(290_000)
    assert (
        result.decision == "Open West and East, with shuttles on 1 corridor: 38% less than sending every lane direct."
    )
    shuttle, feeder = result.tables["corridors"].to_dict("records")
    assert (shuttle["origin"], shuttle["destination"], shuttle["lanes"]) == ("W", "E", 2)
    assert [shuttle[key] for key in ("trains", "unit_cost", "relative_cost")] == pytest.approx([400 / 104, 500, 0.5])
    assert (feeder["origin"], feeder["destination"], feeder["cost"]) == ("E", "B", pytest.approx(40_000))
    assert result.tables["lanes"]["unit_cost"].tolist() == pytest.approx([700, 600])
    assert result.tables["lanes"]["lane_saving"].tolist() == pytest.approx([150_000, 50_000])
    assert result.tables["hubs"]["throughput"].tolist() == [400, 400]
    assert (result.metrics["rail_distance"], result.metrics["road_distance"]) == (470_000, 0)
    assert_presentable(line(), result)


def test_each_corridor_lies_on_its_curve_which_crosses_the_block_train_at_break_even():
    series = {each.name: each for each in MODEL.charts(line(), solve(feeder_exponent=1))[0].series}
    curve, points = series["Shuttle curve"], series["Shuttles"]
    assert np.interp([100 / 104, *points.x], curve.x, curve.y) == pytest.approx([1, *points.y], rel=1e-3)
    assert points.notes == ["West → East"]


def test_freight_taken_from_road_is_told_from_that_taken_from_block_trains():
    links = [{"origin": "A", "destination": "B", "mode": "road", "distance": 500}]
    result = solve(line(links=links))
    assert result.tables["lanes"]["direct_way"].tolist() == ["truck", "block train"]
    assert (result.metrics["from_road"], result.metrics["from_block_trains"]) == (1, 1)
    assert (result.baseline["total_cost"], result.baseline["road_distance"]) == (410_000, 150_000)
    stays = solve(line(links=[links[0] | {"distance": 100}]), feeder_break_even=25)
    assert (stays.metrics["from_road"], stays.metrics["from_block_trains"]) == (0, 1)


@pytest.mark.parametrize("method", MODEL.methods)
@pytest.mark.parametrize(
    ("settings", "words"),
    [({"fixed_cost": 1e6}, "No hub"), ({"max_hubs": 0}, "No hub may"), ({"forbid": ["W", "E"]}, "No hub may")],
)
def test_with_no_hub_it_says_why_and_shows_the_direct_plan(method, settings, words):
    result = solve(method=method, **settings)
    assert (result.objective, result.open) == (470_000, ())
    assert result.decision.startswith(words)
    assert result.tables["lanes"]["route"].tolist() == ["block train"] * 2
    assert_presentable(line(), result)


def test_only_a_proof_allows_saying_that_no_hub_pays():
    assert solve(fixed_cost=1e6).decision.startswith("No hub pays at these costs")
    stop = threading.Event()
    stop.set()
    assert solve(stop=stop).decision.startswith("No hub was found that pays")


def test_a_fixed_plan_is_priced_even_at_a_loss():
    # To East at the full rate, then half price: 300·1,100 + 100·1,000 + 400·100/2 + 100,000.
    result = solve(force_open=["E"], only_forced=True, fixed_cost=100_000)
    assert (result.status, result.open, result.objective) == ("optimal", ("E",), pytest.approx(550_000))
    assert "17% more than" in result.decision


def linked(*pairs):
    links = [{"origin": a, "destination": b, "mode": "rail", "distance": 100} for a, b in pairs]
    return line({"unlisted_rail": "forbidden", "unlisted_road": "forbidden"}, links=links)


def test_a_lane_with_no_route_is_named():
    result = solve(linked("WE", "EB"))
    assert result.status == "infeasible"
    assert result.decision.startswith("No route serves A → B.")


@pytest.mark.parametrize("method", MODEL.methods)
def test_lanes_with_no_direct_way_need_enough_hubs(method):
    network = linked("AW", "WE", "EB")
    result = solve(network, method=method)
    assert result.objective == pytest.approx(300 * 100 + 2 * 400 * 100 / 2 + 20_000)
    assert result.baseline == {}
    assert_presentable(network, result)
    for most in (0, 1):
        refused = solve(network, method=method, max_hubs=most, target_gap=0.99)
        assert refused.status == "infeasible"
        assert refused.decision.endswith("Raise it to 2.")


@pytest.mark.parametrize(
    ("changes", "settings", "fault"),
    [
        ({"hubs": [1]}, {}, "closed hub"),
        ({"hubs": [0, 1, 2]}, {}, "not a candidate"),
        ({}, {"max_hubs": 1}, "too many"),
        ({}, {"force_open": ["A"]}, "forced hub"),
        ({"second": [2, -1]}, {}, "one end"),
    ],
)
def test_the_evaluator_refuses_a_broken_plan(changes, settings, fault):
    plan = Plan(np.array([1, 2]), np.array([1, 1]), np.array([2, 2]))
    plan = dataclasses.replace(plan, **{name: np.array(value) for name, value in changes.items()})
    with pytest.raises(InvalidPlan, match=fault):
        evaluate(line(), MODEL.resolve(line(), COSTS | settings), plan)


@pytest.mark.parametrize("factor", [1e-3, 1, 1e3])
def test_defaults_follow_the_size_of_the_freight(factor):
    network = random_network(12, candidates=5)
    flows = network.table("flows")
    result = hubcore.solve("consolidation", network.replace(flows=flows.assign(volume=flows["volume"] * factor)))
    trains = result.settings["shuttle_break_even"] / (52 * result.settings["train_load"])
    assert trains == pytest.approx(round(trains))
    assert 0.05 < result.metrics["saving"] < 0.5


def test_the_alpine_sample_is_what_its_script_makes(tmp_path, monkeypatch):
    from tools import make_alpine_sample

    monkeypatch.setattr(make_alpine_sample, "FOLDER", tmp_path)
    make_alpine_sample.main()
    for name in ("nodes.csv", "links.csv", "flows.csv"):
        assert (tmp_path / name).read_text("utf-8") == (ROOT / "sample_data/alpine" / name).read_text("utf-8")


def test_the_alpine_sample_runs_shuttles_over_the_alps():
    network = hubcore.read_network("alpine")
    result = hubcore.solve("consolidation", network)
    assert (len(network.ids), network.candidate.sum(), result.status) == (32, 14, "optimal")
    busiest = result.tables["corridors"].iloc[0]
    assert {busiest["origin"], busiest["destination"]} == {"MIL", "MHG"}
    assert 0 < result.metrics["from_road"] < 1
    assert_presentable(network, result)
    for preset in MODEL.presets(network, MODEL.resolve(network, {})):
        ((name, values),) = preset.vary.items()
        assert [getattr(MODEL.resolve(network, {name: value}), name) for value in values] == list(values)


def priced(network, first=(1, 1), second=(2, 2), **settings):
    plan = Plan(np.array([1, 2]), np.array(first), np.array(second))
    return evaluate(network, MODEL.resolve(network, COSTS | settings), plan)


def test_a_last_leg_goes_by_truck_only_where_that_is_allowed_and_cheaper():
    # At a hundredth of its break-even, the feeder costs ten times a block train. The shuttle costs half of one.
    dear = {"feeder_break_even": 40_000}
    by_train, by_truck = priced(line(), **dear), priced(line(), **dear, road_legs=True)
    assert by_train.corridors[["service", "cost"]].to_numpy().tolist() == [["shuttle", 200_000], ["feeder", 400_000]]
    assert by_truck.corridors["service"].tolist() == ["shuttle"]
    assert (by_train.unit_cost.tolist(), by_truck.unit_cost.tolist()) == ([1600, 1500], [800, 700])
    assert (by_train.last_by_road.tolist(), by_truck.last_by_road.tolist()) == ([False, False], [True, True])
    assert priced(line(), road_legs=True).last_by_road.tolist() == [False, False]
    assert priced(line(), road_legs=True, truck_rate=0.1).corridors["service"].tolist() == ["shuttle"]


def test_ties_go_to_the_train_but_a_leg_of_no_length_is_none():
    assert priced(line(), road_legs=True, truck_rate=1).first_by_road.tolist() == [False, True]
    assert priced(line(), (-1, -1), (-1, -1), road_legs=True, truck_rate=0.1).first_by_road.tolist() == [False, False]
    to_a_hub = line(flows={"origin": ["A", "W"], "destination": "E", "volume": [300, 100]})
    assert priced(to_a_hub).corridors["service"].tolist() == ["shuttle"]


def test_the_evaluator_refuses_a_missing_route_and_a_missing_railway():
    with pytest.raises(InvalidPlan, match="has no route"):
        priced(line(), (1,), (2,))
    with pytest.raises(InvalidPlan, match="cannot be travelled"):
        priced(line({"unlisted_rail": "forbidden"}))


def test_a_feeder_between_two_places_at_one_point_is_still_a_corridor():
    nodes = line().table("nodes").assign(x=[0, 100, 1100, 1100])
    corridors = priced(line().replace(nodes=nodes)).corridors
    assert corridors[["service", "distance"]].to_numpy().tolist() == [["shuttle", 1000], ["feeder", 0]]
