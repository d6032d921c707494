"""The practical basis: the cost sheet, the demand level, lanes handed over, and orders that nothing can carry."""

import pytest

from hubcore import read_network, solve
from hubcore.errors import InputError
from hubcore.present.figures import setting_rows
from tests.models.chassis.test_by_hand import pair
from tests.support import assert_presentable, network_of

COSTS = {"truck_rate": 2, "wagon_rate": 0.42, "train_rate": 85, "train_load": 200, "lift_cost": 50, "dray_fee": 300}


def lane(length=1000, volume=3650, **options):
    return network_of(
        {"basis": "practical", "costs": COSTS} | options,
        nodes={"id": ["A", "B", "C"], "x": [0, length, 0], "y": [0, 0, 400], "candidate": [True, True, False]},
        flows={"origin": ["A", "C"], "destination": "B", "volume": [volume, volume]},
    )


def unit_costs(result):
    totals = result.tables["moves"].groupby(["cargo", "mode"])[["cost", "quantity"]].sum()
    return (totals["cost"] / totals["quantity"]).to_dict()


def test_a_long_lane_goes_by_rail_at_the_sheets_prices():
    """Space costs 85 / 170 a mile. A load adds 0.42, two lifts and two fees; an empty 4/21 of that and the lifts."""
    result = solve("chassis", lane())
    assert unit_costs(result) == pytest.approx({("loaded", "rail"): 920 + 700, ("empty", "rail"): 580 + 100})
    assert (result.status, result.metrics["empties_moved"]) == ("optimal", 70)
    assert result.baseline["loaded_cost"] == pytest.approx(70 * 2000)
    assert result.baseline["repositioning_cost"] == pytest.approx(70 * 1700)
    assert "lies over 150 mi from them all" in result.assumptions[1]
    assert "left out: 50%" in result.assumptions[1]
    annuity = (1 - 1.07**-15) / 0.07
    price = 15_000 * result.metrics["chassis_fleet"] + 5_000 * result.metrics["container_fleet"]
    assert result.metrics["fleet_cost"] == pytest.approx(price / annuity * 7 / 365)


def test_a_tracked_train_pays_by_the_run_and_not_for_space():
    result = solve("chassis", lane(volume=600 * 365 / 7), trains="tracked")
    assert unit_costs(result) == pytest.approx({("loaded", "rail"): 420 + 700, ("empty", "rail"): 80 + 100})
    assert result.metrics["train_cost"] == 6 * 85_000


def test_the_truck_costs_the_same_in_tons():
    network = lane(100, 20 * 3650, volume_unit="tons", costs={"truck_rate": 0.1})
    result = solve("chassis", network)
    assert unit_costs(result)["loaded", "road"] == pytest.approx(200)
    assert (result.settings["train_capacity"], result.settings["lift_cost"]) == (200, 50)


def test_the_demand_level_reaches_flows_orders_and_handed_lanes():
    assert solve("chassis", lane(), demand_scale=2).metrics["empties_moved"] == 140
    assert solve("chassis", lane(), demand_scale=2, lanes=[["B", "C", 365]]).metrics["empties_moved"] == 14
    listed = solve("chassis", pair([(2, "loaded", "A", "B", 3), (3, "loaded", "A", "B", 3)]), demand_scale=1.5)
    assert listed.tables["orders"]["quantity"].sum() == 9
    assert "nothing needs to move" in solve("chassis", lane(), demand_scale=1e-3).decision


def test_handed_lanes_stand_in_for_the_orders():
    network = pair([(2, "loaded", "A", "B", 3)]).with_default_basis("practical")
    result = solve("chassis", network, lanes=[["B", "A", 1825], ["B", "A", 1825], ["A", "A", 365], ["A", "B", 0]])
    assert result.tables["orders"].groupby(["origin", "destination"])["quantity"].sum().to_dict() == {("B", "A"): 70}
    assert "left out: 7 containers" in result.assumptions[1]
    assert dict(setting_rows(network, result))["Lanes handed over"].startswith("Bend → Avon")
    assert_presentable(network, result)
    with pytest.raises(InputError, match="lanes handed over names 'Z'"):
        solve("chassis", network, lanes=[["A", "Z", 1]])
    with pytest.raises(InputError, match="lanes cannot be"):
        solve("chassis", network, lanes=[["A", "B", -1]])


def test_an_order_with_no_land_route_is_set_aside():
    network = network_of(
        {"basis": "practical", "unlisted_road": "forbidden", "unlisted_rail": "forbidden"},
        nodes={"id": ["A", "B", "Isle"], "x": [0, 100, 900], "y": 0},
        links=[{"origin": "A", "destination": "B", "mode": "road", "distance": 100}],
        orders={"day": 7, "kind": "loaded", "origin": "A", "destination": ["B", "Isle"], "quantity": [4, 9]},
    )
    result = solve("chassis", network)
    assert result.metrics["loaded_cost"] == result.baseline["loaded_cost"] == pytest.approx(4 * 198)
    assert result.tables["unroutable_orders"].to_numpy().tolist() == [[7, "A", "Isle", 9]]
    assert "9 loaded containers" in result.assumptions[0]
    assert_presentable(network, result)


def test_the_samples_week_repeats_and_is_proven_on_the_saving():
    result = solve("chassis", read_network("ten-terminal-week", basis="practical"))
    assert result.status == "optimal"
    assert 0 <= result.saving_gap <= 1e-4
    assert result.metrics["empties_moved"] > 0
