"""Two towns 1,000 miles apart, with 100 loads east and 40 west.

A truck costs 1,000. A train costs 500, and 50 at each yard, so it saves 400 a load. A small yard costs 5,000 and has
120 units of crane, of which an export takes 1 and an import 2. A large one costs 12,000 and takes everything.
"""

import math
from dataclasses import replace

import numpy as np
import pytest

from hubcore import InputError, solve
from hubcore.errors import InvalidPlan
from hubcore.models.yards import MODEL, synchronization
from hubcore.models.yards.case import Plan, prepare
from hubcore.models.yards.evaluate import evaluate
from tests.support import assert_presentable, network_of

METHODS = list(MODEL.methods)
RATES = {"truck_rate": 1, "discount": 0.5, "handling_cost": 50, "max_utilization": 1}
NODES = {"id": ["W", "E"], "name": ["West", "East"], "x": [0, 1000], "y": [0, 0]}
FLOWS = {"origin": ["W", "E"], "destination": ["E", "W"], "volume": [100, 40]}
YARDS = {"design": ["small", "large"], "fixed_cost": [5000, 12_000]}
RESOURCES = {
    "design": ["small", "large"],
    "resource": "cranes",
    "capacity": [120, 1000],
    "export_use": 1,
    "import_use": 2,
}
SMALL = {"W": "small", "E": "small"}


def towns(options=None, **tables):
    return network_of(options, **{"nodes": NODES, "flows": FLOWS, "yards": YARDS, "yard_resources": RESOURCES} | tables)


def plan(network=None, **settings):
    return solve("yards", network or towns(), **RATES | settings)


@pytest.mark.parametrize("method", METHODS)
def test_two_large_yards_take_everything(method):
    result = plan(method=method)
    assert (result.status, result.open) == ("optimal", ("W", "E"))
    assert result.objective == pytest.approx(140_000 - 400 * 140 + 24_000)
    assert result.decision == "Build 2 yards, at West and East: 23% less than all-truck, with 100% of freight on rail."
    assert result.metrics["handling_cost"] == pytest.approx(14_000)
    assert result.metrics["rail_distance"] == pytest.approx(140_000)
    assert list(result.tables["yards"]["utilization"]) == pytest.approx([0.18, 0.24])
    assert_presentable(towns(), result)


@pytest.mark.parametrize("method", METHODS)
def test_small_yards_fill_up_and_the_rest_is_trucked(method):
    result = plan(method=method, fixed_designs=SMALL)
    assert result.objective == pytest.approx(140_000 - 400 * 80 + 10_000)
    assert list(result.tables["lanes"]["rail_share"]) == pytest.approx([0.4, 1])
    assert result.tables["yards"]["at_limit"].all()


def test_utilization_and_percentile_shrink_the_limit():
    assert plan(fixed_designs=SMALL, max_utilization=0.5).metrics["rail_volume"] == pytest.approx(40)
    uniform = {"cycle_shortest": 0.5, "cycle_longest": 1.5, "cycle_variation": 12**-0.5}
    result = plan(fixed_designs=SMALL, cycle_percentile=75, **uniform)
    assert result.metrics["rail_volume"] == pytest.approx(80 / 1.25)
    assert result.metrics["mean_utilization"] == pytest.approx(0.8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("hours", "by_rail"), [(50, 140), (49.9, 100)])
def test_a_lanes_hours_are_honoured(method, hours, by_rail):
    network = towns({"rail_speed": 20}, flows=FLOWS | {"max_hours": [None, hours]})
    assert plan(network, method=method).metrics["rail_volume"] == pytest.approx(by_rail)


@pytest.mark.parametrize(("limit", "opened"), [(30, ("W", "E")), (29.9, ())])
def test_the_drayage_limit_is_inclusive(limit, opened):
    nodes = {"id": ["W", "E", "F"], "x": [0, 1000, 1030], "y": 0, "candidate": [True, True, False]}
    network = towns(nodes=nodes, flows={"origin": ["W"], "destination": ["F"], "volume": [100]})
    assert plan(network, max_drayage=limit).open == opened


def test_a_route_that_ties_with_its_reverse_is_offered_both_ways():
    nodes = {"id": list("ABWE"), "x": [0, 0, -10, 10], "y": [-100, 100, 0, 0], "candidate": [False, False, True, True]}
    network = towns(nodes=nodes, flows={"origin": ["A"], "destination": ["B"], "volume": [100]})
    result = plan(network, direct=4, fixed_designs=SMALL)
    assert list(result.tables["routes"]["volume"]) == pytest.approx([40, 40])


def test_a_nodes_own_figures_and_rows_win():
    nodes = NODES | {"cost_factor": [0.5, None], "handling_cost": [None, 0]}
    yards = {"design": ["small", "large", "large"], "fixed_cost": [5000, 12_000, 7000], "node": ["", "", "E"]}
    assert plan(towns(nodes=nodes, yards=yards)).objective == pytest.approx(140_000 - 450 * 140 + 6000 + 7000)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("settings", "cost", "opened"),
    [
        ({"forbid": ["W"]}, 140_000, ()),
        ({"only_forced": True}, 140_000, ()),
        ({"force_open": ["W"], "only_forced": True}, 145_000, ("W",)),
        ({"fixed_designs": SMALL, "forbid": ["E"]}, 145_000, ("W",)),
        ({"truck_rate": 0}, 0, ()),
        ({"discount": 0.8}, 140_000, ()),
    ],
)
def test_plans_with_no_train(method, settings, cost, opened):
    result = plan(method=method, **settings)
    assert (result.status, result.objective, result.open) == ("optimal", cost, opened)
    assert_presentable(towns(), result)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("changes", "by_rail"), [({"export_use": 0, "import_use": 0}, 140), ({"capacity": 0}, 0)])
def test_resources_that_allow_everything_or_nothing(method, changes, by_rail):
    result = plan(network := towns(yard_resources=RESOURCES | changes), method=method, force_open=["W", "E"])
    assert result.objective == pytest.approx(150_000 - 400 * by_rail)
    assert_presentable(network, result)


@pytest.mark.parametrize("method", METHODS)
def test_a_lane_with_no_road_must_go_by_rail(method):
    network = towns({"unlisted_road": "forbidden"})
    result = plan(network, method=method, discount=2)
    assert result.objective == pytest.approx(2100 * 140 + 24_000)
    assert result.baseline["total_cost"] is None
    assert_presentable(network, result)
    assert "no choice of yards has room" in plan(network, method=method, fixed_designs=SMALL).decision
    assert "West → East and East → West can go neither" in plan(network, method=method, forbid=["E"]).decision


def test_tons_are_lifted_by_the_container():
    yards = {"design": ["one"], "fixed_cost": [1], "cranes": [1], "direct_minutes": [2]}
    flows = FLOWS | {"volume": [1000, 0]}
    network = network_of({"volume_unit": "tons"}, nodes=NODES, flows=flows, yards=yards)
    result = plan(network, synchronized=True, operating_hours=1)
    assert result.metrics["rail_volume"] == pytest.approx(30 * 20)
    assert any("Blanks in yards are filled" in note for note in result.assumptions)


def test_a_synchronized_plan_costs_more_than_it_promised():
    times = {"direct_minutes": 1, "wagon_storage_minutes": 1, "truck_storage_minutes": 2, "storage_truck_minutes": 2}
    yards = YARDS | {"cranes": [1, 2], "storage_slots": 1e6, "batch_size": 1} | times
    network = network_of(nodes=NODES, flows=FLOWS, yards=yards)
    shares = {"direct_export": 0.5, "direct_import": 0.5, "operating_hours": 140 / 60}
    own, assumed = plan(network, **shares), plan(network, **shares | synchronization.ASSUMED)
    real = plan(network, **shares | synchronization.as_built(assumed))
    assert [result.objective for result in (own, assumed, real)] == pytest.approx([108_000, 94_000, 122_000])
    verdict = synchronization.verdict(own, assumed, real, network.options)
    assert "$28k/yr more than promised, and $14k/yr more than your plan" in verdict


def test_small_costs_are_asked_about_and_never_taken_for_thousands():
    result = solve("yards", towns(), max_utilization=1)
    assert result.objective == pytest.approx(140 * (1000 + 2 * 60) + 24_000)
    assert result.decision.endswith("Are the yards' costs in thousands? They are taken as written.")
    assert "set cost_factor to 1000" in result.assumptions[0]
    assert "thousands" not in solve("yards", towns(), cost_factor=1000).decision


def test_todays_terminals_cost_their_upkeep_and_a_larger_design_the_difference():
    options = {"costs": {"terminal_upkeep": 1, "terminal_investment": 4, "interest_rate": 0, "years": 1}}
    owned = towns(options, nodes=NODES | {"owner": "own", "design": ["large", ""]})
    result = plan(owned, keep_existing=True)
    # Upkeep is a fifth: 2,400 and 1,000. Today East's small yard takes 40 exports and 40 imports.
    assert result.baseline["total_cost"] == pytest.approx(140_000 - 400 * 80 + 3400)
    assert result.objective == pytest.approx(140_000 - 400 * 140 + 3400 + 7000)
    assert result.decision == "Enlarge East: 15% less than today's network, with 100% of freight on rail."
    assert list(result.tables["yards"]["change"]) == ["kept", "enlarged"]
    assert_presentable(owned, result)
    drawn = [(layer.label, layer.ids, layer.named) for layer in MODEL.scene(owned, result).sites[1:]]
    assert drawn == [("Today's terminal", ["W"], False), ("Yard under 60% used", ["E"], True)]
    assert plan(owned, keep_existing=True, discount=0.85).decision == (
        "Build no yard, and keep today's 2 terminals, with 57% of freight on rail: "
        "no new or larger yard pays for itself."
    )
    with pytest.raises(InputError, match=r"nodes, column design: West has no design 'larg'\. Did you mean"):
        plan(towns(nodes=NODES | {"owner": "own", "design": "larg"}), keep_existing=True)


def test_the_smallest_built_in_design_costs_one_terminal():
    network = network_of({"basis": "practical"}, nodes=NODES, flows=FLOWS)
    result = solve("yards", network, force_open=["W"])
    assert result.metrics["fixed_cost"] == pytest.approx(network.costs.terminal_cost)
    assert (result.settings["truck_rate"], result.settings["handling_cost"]) == (1.98, 340)


@pytest.mark.parametrize(("hours", "by_rail"), [(None, 73), (50 + 876, 73), (50 + 875, 0)])
def test_a_stated_dwell_fills_storage_and_counts_in_a_lanes_hours(hours, by_rail):
    # Half of the imports stay for a tenth of the year, so 3.65 slots serve 73 of them.
    yards = {"design": ["one"], "fixed_cost": [1], "storage_slots": [3.65]}
    flows = FLOWS | {"volume": [100, 0], "max_hours": hours}
    network = network_of({"rail_speed": 20}, nodes=NODES, flows=flows, yards=yards)
    result = plan(network, export_dwell=0, import_dwell=876, direct_import=0.5, storage_utilization=1)
    assert result.metrics["rail_volume"] == pytest.approx(by_rail)


def test_a_corridor_too_thin_for_a_service_is_marked():
    result = plan(towns({"costs": {"train_load": 1, "min_trains": 2}}))
    (corridor,) = result.tables["corridors"].to_dict("records")
    assert (corridor["trains"], corridor["too_thin"]) == (pytest.approx(100 / 52), True)
    assert any("less than 2 trains a week" in note for note in result.assumptions)


@pytest.mark.parametrize(
    ("tables", "settings", "words"),
    [
        ({"yard_resources": RESOURCES | {"design": ["smal", "large"]}}, {}, "Did you mean 'small'"),
        ({}, {"fixed_designs": {"W": "larg"}}, "West has no design 'larg'"),
        ({}, {"fixed_designs": {"X": "large"}}, "no node's id"),
        ({}, {"cycle_percentile": 90, "cycle_variation": 2}, "must be under 0.95"),
        ({}, {"direct_import": 0}, "greater than 0"),
    ],
)
def test_bad_input_is_explained(tables, settings, words):
    with pytest.raises(InputError, match=words):
        plan(towns(**tables), **settings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"share": [0.61]}, "cranes overflows"),
        ({"share": [1.1], "design": [1, 1]}, "more than once"),
        ({"design": [0, -1]}, "closed site"),
        ({"second": [0]}, "only one yard"),
        ({"first": [1], "second": [0]}, "drayage limit"),
    ],
)
def test_the_evaluator_rejects_broken_plans(changes, words):
    case = prepare(towns(), MODEL.resolve(towns(), RATES))
    sound = Plan(*map(np.array, ([0, 0], [0], [0], [1], [0.6])))
    assert math.isclose(evaluate(case, sound).total, 140_000 - 400 * 60 + 10_000)
    with pytest.raises(InvalidPlan, match=words):
        evaluate(case, replace(sound, **{name: np.array(value) for name, value in changes.items()}))


def checked(network, settings, **changes):
    sound = {"design": [1, 1], "lane": [0], "first": [0], "second": [1], "share": [1.0]}
    case = prepare(network, MODEL.resolve(network, RATES | settings))
    return evaluate(case, Plan(**{name: np.array(value) for name, value in (sound | changes).items()}))


NO_ROAD = towns({"unlisted_road": "forbidden"}, flows=[{"origin": "W", "destination": "E", "volume": 100}])


@pytest.mark.parametrize(
    ("network", "settings", "changes", "words"),
    [
        (towns(), {}, {"design": [1, 2]}, "not on offer"),
        (towns(), {"force_open": ["E"]}, {"design": [1, -1]}, "forced site"),
        (towns(), {}, {"share": [-0.1]}, "negative"),
        (NO_ROAD, {}, {"share": [0.999]}, "no road is left"),
        (towns(), {"discount": 0.91}, {}, "dearer than the truck"),
        (towns(), {"max_drayage": None, "direct": 9}, {"first": [1], "second": [0]}, "its reverse"),
        (towns(flows=FLOWS | {"max_hours": 1}), {}, {}, "takes too long"),
    ],
)
def test_the_evaluator_refuses_each_broken_rule(network, settings, changes, words):
    with pytest.raises(InvalidPlan, match=words):
        checked(network, settings, **changes)


def test_a_trip_takes_both_road_legs_the_train_and_the_stated_dwell():
    nodes = {"id": ["W", "E", "A", "B"], "x": [0, 1000, -50, 1100], "y": 0, "candidate": [True, True, False, False]}
    lane = [{"origin": "A", "destination": "B", "volume": 10}]
    network = towns({"road_speed": 50, "rail_speed": 25}, nodes=nodes, flows=lane)
    found = checked(network, {"max_drayage": 100, "export_dwell": 8, "import_dwell": 10})
    assert found.hours.tolist() == pytest.approx([1 + 40 + 2 + 8 + 10])
    assert checked(NO_ROAD, {}).trucked.tolist() == [0]
