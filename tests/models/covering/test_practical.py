"""Hub covering on the cost sheet, and the limits on servers that follow the number of hubs."""

import pytest

import hubcore
from hubcore.models.covering import MODEL
from tests.models.covering.test_covering import line
from tests.support import assert_presentable, network_of

COSTS = {
    "truck_rate": 2.0, "dray_rate": 3.0, "train_rate": 0.0, "wagon_rate": 1.0, "lift_cost": 50.0, "dray_fee": 250.0,
    "train_load": 100.0, "min_trains": 3,
}  # fmt: skip


def towns(long_haul):
    """A train saves half of each mile, and its two hubs cost as much as 300 miles. So it pays from 600 miles."""
    nodes = {"id": list("ABCD"), "x": [0, 599, 600, 2000], "y": 0, "busy_fraction": 0}
    flows = {"origin": list("AAA"), "destination": list("BCD"), "volume": [1e6, 5200, long_haul]}
    return network_of({"basis": "practical", "costs": COSTS}, nodes=nodes, flows=flows)


def test_the_defaults_come_from_the_sheet():
    settings = MODEL.resolve(towns(1), {})
    assert (settings.discount, settings.collection, settings.handling_distance) == (0.5, 1.5, 150)
    assert (settings.detour, settings.limit, settings.two_hubs) == (1, 1500, True)


def test_a_lane_is_covered_only_if_its_train_is_no_dearer_than_the_truck():
    network = towns(15_600)
    result = hubcore.solve("covering", network, hubs=3)
    assert (set(result.open), result.objective) == ({"A", "C", "D"}, 20_800)
    assert result.decision.endswith("2% of the flow is covered by train.")
    corridors = result.tables["corridors"][["destination", "trains", "too_thin"]]
    assert corridors.to_numpy().tolist() == [["D", 3, False], ["C", 1, True]]
    assert result.assumptions[0].startswith("1 of 2 corridors, with 25% of the rail volume")
    assert_presentable(network, result)


def test_the_decision_names_idle_hubs_and_trains_that_would_not_fill():
    decision = hubcore.solve("covering", towns(100), hubs=4).decision
    assert decision.endswith("No flow uses B. No corridor fills enough trains for a service.")


@pytest.mark.parametrize("method", ["auto", "mip", "tabu", "genetic"])
def test_one_hub_runs_no_train(method):
    network = towns(100)
    result = hubcore.solve("covering", network, method=method, hubs=1)
    assert (result.objective, result.decision[:22]) == (0, "One hub covers nothing")
    assert_presentable(network, result)


@pytest.mark.parametrize(
    ("given", "limits"),
    [
        ({"hubs": 1}, (12, 12)),
        ({"hubs": 3}, (19, 12)),
        ({"hubs": 2, "forbid": ["B"]}, (7, 8)),
        ({"hubs": 2, "force_open": ["A"]}, (13, 12)),
        ({"hubs": 3, "server_budget": 4, "max_servers": None}, (4, None)),
    ],
)
def test_the_limits_on_servers_follow_the_hubs_unless_they_are_given(given, limits):
    settings = MODEL.resolve(line(servers=[1, 12, 5, 2]), given)
    assert (settings.server_budget, settings.max_servers) == limits


def test_choosing_servers_gains_on_the_sample():
    network = hubcore.read_network("us-air")
    for hubs in (3, 7):
        fixed, chosen = (hubcore.solve("covering", network, hubs=hubs, availability=a) for a in ("fixed", "optimize"))
        assert chosen.objective > fixed.objective
