"""Plans whose figures are worked by hand, and rules that every plan obeys."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubcore
from benchmarks.relay_networks import load_network
from hubcore.errors import InputError
from hubcore.models.relay import MODEL
from hubcore.models.relay.views import side_by_side
from hubcore.network.generate import random_network
from tests.models.relay.networks import line
from tests.support import assert_presentable, network_of

# The method pdpt answers a wider question.
METHODS = ["auto", "link_types", "transshipment"]


@pytest.mark.parametrize("method", METHODS)
def test_a_swap_at_nashville_about_halves_the_distance(method):
    cities = {"id": ["Savannah", "Nashville", "Chicago"], "lat": [32.08, 36.16, 41.88], "lon": [-81.09, -86.78, -87.63]}
    network = network_of(nodes=cities, loads={"pickup": ["Savannah", "Chicago"], "delivery": ["Chicago", "Savannah"]})
    result = hubcore.solve("relay", network, method=method, depots=2, relays=1, max_tour=1200)
    drivers = result.tables["drivers"]
    assert drivers[["depot", "relay", "delivers"]].to_numpy().tolist() == [
        ["Savannah", "Nashville", "L2"],
        ["Chicago", "Nashville", "L1"],
    ]
    assert result.objective == pytest.approx(2 * (network.road[0, 1] + network.road[1, 2]))
    assert result.baseline["distance"] == pytest.approx(4 * network.road[0, 2])
    assert 0.5 < result.objective / result.baseline["distance"] < 0.55
    assert (result.metrics["empty_share"], result.baseline["empty_share"]) == (0, pytest.approx(0.5))
    assert (result.metrics["most_nights"], result.baseline["most_nights"]) == (1, 3)
    assert any("exceeds it" in note for note in result.assumptions)
    assert_presentable(network, result)


def test_a_swap_halfway_worked_by_hand():
    """Each drives 500 miles out and 500 back at 50 mph: 1 h to load, 8 h, a break, 2 h; a swap; 1 h, a night, 8 h,
    a break, 1 h; 1 h to unload."""
    network = line(["AC", "CA"])
    result = hubcore.solve("relay", network, depots=2, relays=1, driving_speed=50)
    assert result.decision == "Base drivers at A and C, and swap loads at B: 50% less driving."
    schedule = result.tables["schedule"].query("driver == 1")
    assert schedule[["destination", "distance", "starts", "arrives", "nights_away", "task"]].to_numpy().tolist() == [
        ["A", 0, 0, 0, 0, "Load L1"],
        ["B", 500, 1, 11.5, 0, "Swap L1 for L2"],
        ["A", 500, 12, 32.5, 1, "Unload L2"],
        ["A", 0, 33.5, 33.5, 0, "Home"],
    ]
    assert result.tables["swaps"][["load", "left_by", "taken_by"]].to_numpy().tolist() == [["L1", 1, 2], ["L2", 2, 1]]
    assert (result.metrics["co2"], result.baseline["co2"], result.open) == (3, 6, ("A", "C", "B"))
    with_relays, without = side_by_side(network, result, driver=1)
    assert (with_relays.title, without.title) == ("With relays", "Without relays")
    assert (with_relays.lines[-1].origins, with_relays.lines[-1].destinations) == (["A", "B"], ["B", "A"])
    assert [layer.faint for layer in without.lines] == [True, True, False, False]


@pytest.mark.parametrize("method", METHODS)
def test_swaps_form_a_cycle_of_three(method):
    """Loads run round a triangle. Each driver goes to the middle and back, where going direct costs two sides."""
    nodes = {"id": list("ABCM"), "x": [0, 600, 300, 300], "y": [0, 0, 500, 170]}
    network = network_of(nodes=nodes, loads={"pickup": list("ABC"), "delivery": list("BCA")})
    result = hubcore.solve("relay", network, method=method, depots=3, relays=1)
    assert result.tables["drivers"]["delivers"].tolist() == ["L3", "L1", "L2"]
    assert result.objective == pytest.approx(2 * (2 * np.hypot(300, 170) + 330))


def test_a_swap_that_saves_nothing_is_not_made():
    result = hubcore.solve("relay", line(["AC", "AC", "AC"]), depots=2, relays=2)
    assert (result.objective, result.metrics["swaps"], result.metrics["relays"]) == (6000, 0, 0)
    assert "swap no loads" in result.decision


@pytest.mark.parametrize("method", METHODS)
def test_the_limit_on_tours_is_inclusive_and_a_refusal_names_it(method):
    network = line(["AC", "CA"])
    assert hubcore.solve("relay", network, method=method, depots=2, relays=1, max_tour=1000).objective == 2000
    refusal = hubcore.solve("relay", network, method=method, depots=2, relays=1, max_tour=999)
    assert refusal.status == "infeasible"
    assert "allowed to 1,000 mi" in refusal.decision


def test_a_fixed_plan_is_priced():
    """Both drivers live at B, and the relay at A is of no use to them."""
    result = hubcore.solve("relay", line(["AC", "CA"]), force_depots=["B"], force_relays=["A"], only_forced=True)
    assert (result.status, result.objective, result.open) == ("optimal", 4000, ("B", "A"))


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(st.integers(2, 12), st.integers(1, 14), st.integers(1, 4), st.integers(0, 3), st.integers(0, 99))
def test_every_load_is_delivered_once_and_every_driver_gets_home(nodes, loads, depots, relays, seed):
    network = load_network(nodes, loads, seed)
    result = hubcore.solve("relay", network, depots=depots, relays=relays)
    schedule = result.tables["schedule"]
    for load in network.table("loads").itertuples():
        legs = schedule[schedule["load"] == load.id]
        arrives = legs[legs["task"] == f"Unload {load.id}"]
        assert arrives["destination"].tolist() == [load.delivery]
        assert Counter([*legs["origin"], load.delivery]) == Counter([*legs["destination"], load.pickup])
        assert legs["driver"].nunique() == len(legs) <= 2
    for _, legs in schedule.groupby("driver"):
        assert legs["origin"].tolist() == np.roll(legs["destination"], 1).tolist()
    driven = network.road[network.positions(schedule["origin"]), network.positions(schedule["destination"])]
    assert driven.sum() == pytest.approx(result.objective)
    assert result.objective <= result.baseline["distance"] * (1 + 1e-9)


def test_loads_are_the_heaviest_lanes_between_two_places():
    flows = {"origin": list("AABCC"), "destination": list("ABCAB"), "volume": [90, 50, 10, 30, 20]}
    network = network_of(nodes={"id": list("ABC"), "x": [0, 100, 900], "y": 0}, flows=flows)

    def planned(**given):
        result = hubcore.solve("relay", network, relays=0, load_count=2, **given)
        return result.tables["drivers"][["pickup", "delivery"]].sum(axis=1).tolist(), result.assumptions[0]

    lanes, note = planned(min_haul=0)
    assert lanes == ["AB", "CA"]
    assert "2 heaviest lanes" in note
    assert "40% of all volume" in note
    assert planned(min_haul=800)[0] == ["CA", "CB"]
    with pytest.raises(InputError, match="900 mi or less"):
        planned(min_haul=901)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("network", "distance"),
    [
        (line(["AA"], {"A": 0}), 0),
        (line(["AB", "BA"], {"A": 5, "B": 5}), 0),
        (line(["AB"], {"A": 0, "B": 70}, distance_unit="km"), 140),
        (line(["AB"], {"A": 0, "B": 4e9}), 8e9),
    ],
)
def test_degenerate_networks(network, distance, method):
    result = hubcore.solve("relay", network, method=method)
    assert result.objective == pytest.approx(distance)
    assert_presentable(network, result)


@pytest.mark.parametrize("method", METHODS)
def test_missing_roads_are_named(method):
    def islands(*loads):
        links = {"origin": ["A", "C"], "destination": ["B", "D"], "mode": "road", "distance": 100}
        nodes = {"id": list("ABCD"), "x": [0, 1, 2, 3], "y": 0}
        loads = [{"pickup": pickup, "delivery": to} for pickup, to in loads]
        return network_of({"unlisted_road": "forbidden"}, nodes=nodes, links=links, loads=loads)

    assert "no tour that carries L2" in hubcore.solve("relay", islands("AB", "AC"), method=method).decision
    assert "Set depots to 2" in hubcore.solve("relay", islands("AB", "CD"), method=method, depots=1).decision
    assert hubcore.solve("relay", islands("AB", "CD"), method=method, depots=2).objective == 400


def test_what_cannot_be_planned_says_why():
    with pytest.raises(InputError, match="no loads"):
        hubcore.solve("relay", network_of(nodes={"id": ["A"], "x": 0, "y": 0}))
    with pytest.raises(InputError, match="too many"):
        hubcore.solve("relay", load_network(3, 2001))
    with pytest.raises(InputError, match="Use the method auto"):
        hubcore.solve("relay", load_network(100, 200), method="link_types")
    assert "needs a depot" in hubcore.solve("relay", line(["AB"]), forbid=list("ABC")).decision
    assert "Raise it to 2" in hubcore.solve("relay", line(["AB"]), relays=1, force_relays=["A", "B"]).decision


def test_nodes_and_flows_are_enough_and_every_study_runs():
    network = random_network(6, candidates=4)
    result = hubcore.solve("relay", network)
    assert result.status == "optimal"
    assert_presentable(network, result)
    for preset in MODEL.presets(network, MODEL.resolve(network, {})):
        last = {name: values[-1] for name, values in preset.vary.items()}
        assert (preset.metric or "distance") in hubcore.solve("relay", network, **last).metrics
