"""Plans worked by hand, and every check of the evaluator."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hubcore
from hubcore.errors import InputError, InvalidPlan
from hubcore.models.services import MODEL, views
from hubcore.models.services.case import Plan
from hubcore.models.services.evaluate import evaluate
from tests.support import assert_presentable, network_of

# A works lies 50 miles west of West, which is 1,000 from East, and a shop 20 beyond that. The truck costs 2 × 1,070.
# A load by train costs 2 × 100 + 3 × 70 + 2 × 45 + 0.5 × 1,000 = 1,000, and so gains 1,140. One train a week costs
# 52 × 30 × 2,000 = 3.12M a year, and has room for 5,200 loads each way.
COSTS = {
    "truck_rate": 2, "dray_fee": 100, "dray_rate": 3, "handling_cost": 45, "wagon_rate": 0.5, "train_rate": 30,
    "train_load": 100, "min_trains": 2, "max_share": 1, "max_drayage": 50, "fixed_cost": 1e6, "dwell_hours": 4,
    "road_co2": 1.5, "rail_co2": 0.5,
}  # fmt: skip
# 70 miles at 35 an hour, 1,000 at 25, and two dwells.
HOURS = 2 + 40 + 8


def line(options=None, flows=None, **columns):
    nodes = {"id": ["works", "West", "East", "shop"], "x": [-50, 0, 1000, 1020], "y": 0}
    lanes = {"origin": ["works", "shop"], "destination": ["shop", "works"], "volume": [12_000, 4000]}
    return network_of(
        {"road_speed": 35, "rail_speed": 25} | (options or {}),
        nodes=nodes | {"candidate": [False, True, True, False]} | columns,
        flows=lanes | (flows or {}),
    )


def solve(network=None, **settings):
    network = network or line()
    result = hubcore.solve("services", network, **COSTS | settings)
    if result.has_plan:
        assert_presentable(network, result)
    return result


def rows(result, table):
    return result.tables[table].to_dict("records")


def test_a_third_train_would_not_pay_for_the_last_loads():
    result = solve()
    # Two trains take 10,400 out and 4,000 back. The other 1,600 would gain 1.82M, against a train's 3.12M.
    assert result.objective == pytest.approx(14_400 * 1140 - 2 * 3.12e6 - 2e6)
    assert (
        result.decision
        == "Build West and East and run 1 service: move 90% of the loads by rail and save $8.18M a year."
    )
    road = 1600 * 1070 + 14_400 * 70
    expected = {
        "cash_saving": 10_176_000, "fixed_cost": 2e6, "all_truck_cost": 16_000 * 2140, "train_cost": 6.24e6,
        "transport_cost": 1600 * 2140 + 14_400 * 1000 + 6.24e6, "rail_volume": 14_400, "total_volume": 16_000,
        "fill": 14_400 / 20_800, "trains": 2, "road_distance": road, "rail_distance": 14.4e6,
        "co2": (1.5 * road + 0.5 * 14.4e6) / 1000, "carbon_value": 0,
    }  # fmt: skip
    assert {name: result.metrics[name] for name in expected} == pytest.approx(expected)
    assert (result.baseline["saving"], result.baseline["road_distance"]) == (0, 16_000 * 1070)


def test_the_tables_describe_that_plan():
    result, price = solve(), 1000 + 6.24e6 / 14_400
    service = {
        "origin": "West", "destination": "East", "trains": 2, "fill": 14_400 / 20_800, "fill_out": 1,
        "fill_back": 4000 / 10_400, "loads_out": 10_400, "loads_back": 4000, "distance": 1000, "unit_cost": price,
        "truck_price": 2140, "train_cost": 6.24e6, "margin": 10_176_000,
    }  # fmt: skip
    assert rows(result, "services") == [pytest.approx(service)]
    west = {"id": "West", "new": True, "lifts": 14_400, "exports": 10_400, "imports": 4000, "mean_drayage": 50}
    assert {name: rows(result, "terminals")[0][name] for name in west} == pytest.approx(west)
    lane = {
        "origin": "works", "destination": "shop", "volume": 12_000, "rail_volume": 10_400, "truck_volume": 1600,
        "distance": 1070, "truck_price": 2140, "rail_price": price, "truck_hours": 1070 / 35, "rail_hours": HOURS,
        "first_hub": "West", "second_hub": "East", "margin": 10_400 * (2140 - price),
    }  # fmt: skip
    assert rows(result, "lanes")[0] == pytest.approx(lane)
    catchment = {"id": "East", "place": "shop", "exports": 4000, "imports": 10_400, "distance": 20}
    assert rows(result, "catchments")[1] == pytest.approx(catchment)
    assert views.scene(line(), result).lines[0].volumes == [2]


@pytest.mark.parametrize(
    ("network", "settings", "saving"),
    [
        # Three trains take everything.
        (line(), {"min_trains": 3}, 16_000 * 1140 - 9.36e6 - 2e6),
        # Of 6,000 and 2,000, one train leaves 800 behind.
        (line(), {"min_trains": 0, "max_share": 0.5}, 7200 * 1140 - 3.12e6 - 2e6),
        (line(), {"min_trains": 0, "demand_scale": 0.5}, 7200 * 1140 - 3.12e6 - 2e6),
        (line(capacity=[None, 9000, None, None]), {"capacity": 20_000}, 9000 * 1140 - 6.24e6 - 2e6),
        (line(), {"capacity": 9000}, 9000 * 1140 - 6.24e6 - 2e6),
        # A load avoids 1.5 × 1,000 − 0.5 × 1,000 kg, which is one tonne.
        (line(), {"carbon_price": 100}, 14_400 * 1240 - 6.24e6 - 2e6),
        (line(flows={"max_hours": [HOURS, HOURS - 0.01]}), {}, 10_400 * 1140 - 6.24e6 - 2e6),
        (line(flows={"outsource_cost": [None, 1100]}), {}, 10_400 * 1140 + 4000 * 100 - 6.24e6 - 2e6),
        (line(handling_cost=[None, 145, None, None], fixed_cost=[None, None, 0, None]), {}, 14_400 * 1040 - 7.24e6),
        (line(), {"max_drayage": 49.9}, 0),
        (line(), {"max_new": 1}, 0),
        (line(), {"exclude": [["East", "West"]]}, 0),
        (line(), {"exclude": [["East", "West"], []]}, -1e6),
        (line(), {"force_open": ["West"], "only_forced": True}, -1e6),
        (line(), {"demand_scale": 0.1, "min_new": 1}, -1e6),
    ],
)
def test_each_rule_changes_the_saving_as_worked_by_hand(network, settings, saving):
    result = solve(network, **settings)
    assert (result.status, result.objective) == ("optimal", pytest.approx(saving))


@pytest.mark.parametrize(
    ("settings", "new", "baseline"),
    [
        ({"use_existing": "none"}, ("West", "East"), 0),
        ({"use_existing": "own", "force_open": ["West"]}, ("East",), 0),
        ({"use_existing": "all"}, (), 10_176_000),
    ],
)
def test_todays_terminals_are_free_and_are_the_baseline(settings, new, baseline):
    result = solve(line(owner=["", "own", "Rival", ""]), **settings)
    assert (result.open, result.baseline["saving"]) == (new, pytest.approx(baseline))
    assert result.objective == pytest.approx(10_176_000 - 1e6 * len(new))


def test_a_terminal_of_today_can_be_forbidden_and_the_baseline_skipped():
    network = line(owner=["", "own", "own", ""])
    assert solve(network, forbid=["West"]).objective == 0
    assert solve(network, with_baseline=False).baseline == {}


def test_when_nothing_pays_it_says_how_much_freight_is_lacking():
    result, needed = solve(demand_scale=0.25), (6.24e6 + 2e6) / 1140
    nearest = {
        "origin": "West", "destination": "East", "available": 4000, "lacking": needed - 4000, "trains": 2,
        "growth_needed": needed / 4000 - 1, "new_terminals": 2, "shortfall": 8.24e6 - 4000 * 1140,
    }  # fmt: skip
    assert rows(result, "near_misses") == [pytest.approx(nearest)]
    assert "West – East, needs 3,228 more loads a year than the 4,000" in result.decision
    assert not solve(demand_scale=0.99 * needed / 16_000).open
    assert solve(demand_scale=1.01 * needed / 16_000).open
    assert solve(demand_scale=0.25, capacity=7000).tables["near_misses"].empty
    assert "even with full trains" in solve(train_rate=200).decision


def test_a_lane_on_the_truck_shows_what_the_train_would_have_cost():
    lane = rows(solve(line(flows={"max_hours": [None, 30]})), "lanes")[1]
    assert (lane["rail_volume"], lane["rail_hours"], lane["first_hub"]) == (0, HOURS, "East")
    assert lane["rail_price"] == pytest.approx(1000 + 6.24e6 / 10_400)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"force_open": ["West", "East"], "max_new": 1}, "Raise it to 2"),
        ({"min_new": 3}, "Lower it to 2"),
        ({"min_new": 2, "exclude": [["West", "East"]]}, "exclude"),
    ],
)
def test_limits_that_clash_are_named(settings, words):
    result = solve(**settings)
    assert result.status == "infeasible"
    assert words in result.decision


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (line({"unlisted_rail": "forbidden"}), "links: No two possible terminals have a rail distance"),
        (line(candidate=False), "nodes, column candidate: A train needs two terminals"),
        (line(flows={"volume": 0}), "flows: This network has no flows"),
    ],
)
def test_what_the_network_lacks_is_named_with_its_table(network, words):
    with pytest.raises(InputError, match=words):
        solve(network)


def test_the_costs_come_from_the_sheet_on_either_basis():
    for basis in ("published", "practical"):
        settings = MODEL.resolve(line({"basis": basis, "costs": {"lift_cost": 61, "terminal_investment": 0}}), {})
        assert (settings.handling_cost, settings.fixed_cost) == (61, line().costs.terminal_upkeep)


ONE_RAILWAY = pd.DataFrame([{"origin": "West", "destination": "East", "mode": "rail", "distance": 1000}])
SOUND = {
    "new": [1, 2], "ends": [[1, 2]], "trains": [2],
    "lane": [0, 1], "first": [1, 2], "second": [2, 1], "volume": [10_400.0, 4000.0],
}  # fmt: skip


def checked(network, settings, **changes):
    plan = replace(Plan(), **{name: np.array(value) for name, value in (SOUND | changes).items()})
    return evaluate(MODEL.case(network, MODEL.resolve(network, COSTS | settings)), plan)


def test_the_evaluator_prices_a_sound_plan_with_unequal_directions():
    links = {"origin": ["West", "East"], "destination": ["East", "West"], "mode": "rail", "distance": [1000, 1200]}
    accounts = checked(line().replace(links=pd.DataFrame(links)), {"carbon_price": 100})
    assert accounts.cash_saving == pytest.approx(10_400 * 1140 + 4000 * 1040 - 2 * 52 * 30 * 2200)
    assert accounts.carbon_value == pytest.approx(10_400 * 100 + 4000 * 90)
    assert accounts.saving == pytest.approx(accounts.cash_saving + accounts.carbon_value - 2e6)
    assert accounts.hours.tolist() == pytest.approx([HOURS, HOURS + 8])


@pytest.mark.parametrize(
    ("network", "settings", "changes", "words"),
    [
        (line(), {}, {"new": [1, 2, 2]}, "built twice"),
        (line(), {}, {"new": [0, 1, 2]}, "where none may be"),
        (line(), {"force_open": ["shop"]}, {}, "forced terminal"),
        (line(candidate=True), {"min_new": 3}, {}, "too few terminals"),
        (line(), {"max_new": 1}, {}, "too many terminals"),
        (line(), {"exclude": [["West", "East"]]}, {}, "excluded"),
        (line(), {}, {"new": [1]}, "no terminal is open"),
        (line(), {}, {"ends": [[1, 2], [1, 1]], "trains": [2, 2]}, "goes nowhere"),
        (line(), {}, {"ends": [[1, 2], [2, 1]], "trains": [2, 2]}, "share their terminals"),
        (
            line({"unlisted_rail": "forbidden"}).replace(links=ONE_RAILWAY),
            {"force_open": ["shop"]},
            {"new": [1, 2, 3], "ends": [[1, 2], [2, 3]], "trains": [2, 2]},
            "no railway",
        ),
        (line(), {}, {"trains": [2.5]}, "part of a train"),
        (line(), {"min_trains": 3}, {}, "too few trains"),
        (line(), {"min_trains": 0}, {"trains": [0]}, "too few trains"),
        (line(), {}, {"second": [2, 0]}, "no train runs"),
        (line(), {}, {"volume": [10_400, -0.5]}, "negative"),
        (line(), {}, {"volume": [10_401, 4000]}, "overfull"),
        (line(), {"max_share": 0.99}, {}, "more than its share"),
        (line(), {"capacity": 14_399}, {}, "capacity"),
        (line(), {"max_drayage": 49}, {"volume": [1], "lane": [0], "first": [1], "second": [2]}, "drayage"),
        (line(), {"max_drayage": 49}, {"volume": [1], "lane": [1], "first": [2], "second": [1]}, "drayage"),
        (line(flows={"max_hours": [None, HOURS - 0.01]}), {}, {}, "takes longer"),
    ],
)
def test_the_evaluator_refuses_each_broken_rule(network, settings, changes, words):
    with pytest.raises(InvalidPlan, match=words):
        checked(network, settings, **changes)
