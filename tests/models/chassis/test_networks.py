"""The sample, and orders derived from flows."""

import pandas as pd
import pytest

from hubcore import read_network, solve
from hubcore.models.chassis import MODEL, views
from hubcore.network.generate import random_network
from tests.support import assert_presentable, network_of, outside


@pytest.mark.parametrize(
    ("disruptions", "optimum"), [("off", 30_645_513), ("per_scenario", 30_960_305), ("shared_fleet", 31_234_197)]
)
def test_the_sample_reaches_its_known_optima(disruptions, optimum):
    result = solve("chassis", read_network("ten-terminal-week"), disruptions=disruptions)
    assert result.status == "optimal"
    assert result.bound <= optimum + 1 <= result.objective + 2
    assert result.metrics["chassis_fleet"] == pytest.approx(1058, rel=0.1)


def test_a_days_map_shows_what_leaves():
    network = read_network("ten-terminal-week")
    result = solve("chassis", network)
    lines = views.scene(network, result, day=3).lines
    leaving = result.tables["moves"].query("departure_day == 3 and origin != destination")
    assert sum(sum(layer.volumes) for layer in lines) == leaving["quantity"].sum()
    for preset in MODEL.presets(network, MODEL.resolve(network, {})):
        for name, values in preset.vary.items():
            assert all(MODEL.resolve(network, {**preset.fixed, name: value}) for value in values)


@pytest.mark.parametrize(("options", "scale"), [({}, 1), ({"volume_unit": "tons", "distance_unit": "km"}, 20)])
def test_flows_become_a_week_of_orders_between_terminals(options, scale):
    network = network_of(
        options,
        nodes={"id": ["A", "near A", "B"], "x": [0, 10, 900], "y": 0, "candidate": [True, False, True]},
        flows={"origin": ["A", "near A", "A"], "destination": ["B", "B", "near A"], "volume": [3650 * scale] * 3},
    )
    result = solve("chassis", network)
    orders = result.tables["orders"]
    assert orders.groupby(["origin", "destination"])["quantity"].sum().to_dict() == {("A", "B"): 140}
    assert result.tables["stock"].groupby("id")["empties_ordered"].sum().to_dict() == {"A": 140, "B": 0}
    assert "140 loaded containers" in result.assumptions[0]
    assert "left out: 33%" in result.assumptions[1]


def test_flows_that_stay_at_one_terminal_need_no_fleet():
    network = network_of(nodes=[{"id": "A", "x": 0, "y": 0}], flows=[{"origin": "A", "destination": "A", "volume": 9}])
    result = solve("chassis", network, trains="tracked", disruptions="per_scenario")
    assert (result.status, result.objective) == ("optimal", 0)
    assert_presentable(network, result)


def test_a_large_network_uses_only_the_nodes_with_orders():
    orders = [{"day": 7, "kind": "loaded", "origin": "N03", "destination": "N70", "quantity": 5}]
    result = solve("chassis", random_network(80, lanes=5).replace(orders=pd.DataFrame(orders)))
    assert set(result.tables["terminals"]["id"]) == {"N03", "N70"}
    assert result.assumptions[0].startswith("Only the 2 nodes")


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("us-intermodal", {}),
        ("us-intermodal", {"fleet": "given", "disruptions": "per_scenario"}),
        ("data/us-freight", {}),
    ],
)
def test_nodes_and_flows_are_enough(name, settings):
    network = read_network(outside(name) if "/" in name else name)
    result = solve("chassis", network, **settings)
    assert result.status == "optimal"
    assert 0.2 < result.metrics["rail_share"] < 0.9
    assert result.objective < result.baseline["total_cost"]
    assert_presentable(network, result)
