"""Timed swaps, the baseline with a load back, and where the loads come from."""

import numpy as np
import pytest

import hubcore
from benchmarks.relay_networks import load_network
from hubcore.errors import InputError
from hubcore.models.relay.views import describe_tours, other_plans, side_by_side
from tests.models.relay.networks import brute_force_backhauls, line
from tests.support import assert_presentable, network_of

UNEVEN = {"A": 0, "B": 200, "C": 1000}
MEETING = {"force_depots": ["A", "C"], "force_relays": ["B"], "only_forced": True, "driving_speed": 50}


def test_the_nearer_driver_leaves_later_so_as_to_meet():
    """From A: 1 h to load and 4 h to drive. From C: 1 h, 8 h, a break, 3 h, a night and 5 h, so 27.5 h."""
    result = hubcore.solve("relay", line(["AC", "CA"], UNEVEN), timed_swaps=True, **MEETING)
    drivers, at_relay = result.tables["drivers"], result.tables["schedule"].query("destination == 'B'")
    assert at_relay["arrives"].tolist() == result.tables["swaps"]["swap_at"].tolist() == [27.5, 27.5]
    assert drivers[["leaves", "waiting", "hours_away", "nights_away"]].iloc[0].tolist() == [22.5, 0, 10.5, 0]


@pytest.mark.parametrize(
    ("latest", "waiting", "hours", "nights"), [(0, 22.5, 33, 1), (20, 2.5, 13, 0), (14.5, 8, 28.5, 1)]
)
def test_waiting_counts_in_hours_and_nights(latest, waiting, hours, nights):
    """Eight hours at the relay are no rest, but use up the shift, so the driver must rest on the way home."""
    result = hubcore.solve("relay", line(["AC", "CA"], UNEVEN), timed_swaps=True, latest_start=latest, **MEETING)
    first = result.tables["drivers"].iloc[0]
    assert first[["leaves", "waiting", "hours_away", "nights_away"]].tolist() == [latest, waiting, hours, nights]
    assert result.tables["schedule"].query("origin == 'B'")["starts"].tolist() == [28, 28]
    assert result.metrics["waiting"] == waiting


def test_timed_swaps_break_a_cycle_of_three():
    nodes = {"id": list("ABCM"), "x": [0, 600, 300, 300], "y": [0, 0, 500, 170]}
    network = network_of(nodes=nodes, loads={"pickup": list("ABC"), "delivery": list("BCA")})
    free, timed = (hubcore.solve("relay", network, relays=1, timed_swaps=timed) for timed in (False, True))
    assert (free.metrics["swaps"], timed.status) == (3, "optimal")
    assert timed.metrics["swaps"] < 3 and timed.objective > free.objective


@pytest.mark.parametrize("seed", range(8))
def test_the_baseline_with_a_load_back_equals_brute_force(seed):
    network, limit = load_network(6, 5, seed), 3300 if seed % 2 else None
    result = hubcore.solve("relay", network, depots=2, max_tour=limit, backhauls=True)
    assert result.baseline["backhaul_distance"] == pytest.approx(brute_force_backhauls(network, 2, limit))
    assert_presentable(network, result)


def test_where_a_load_back_drives_less_the_decision_says_what_relays_gain():
    """The relay stands 375 miles off the road, so each half is 625. One driver out and back drives 2,000 in all."""
    nodes = {"id": list("ABC"), "x": [0, 500, 1000], "y": [0, 375, 0]}
    network = network_of({"basis": "practical"}, nodes=nodes, loads={"pickup": list("AC"), "delivery": list("CA")})
    result = hubcore.solve("relay", network, **MEETING)
    assert result.decision == (
        "Base drivers at A and C, and swap loads at B: 38% less driving. Bringing a load back instead would drive "
        "20% less than that, but with 3.0 nights away a tour, not 2.0."
    )
    assert result.tables["plans"][["distance", "drivers"]].to_numpy().tolist() == [[2500, 2], [4000, 2], [2000, 1]]
    assert result.metrics["co2"] == pytest.approx(2500 * 1.384 / 1000)
    assert other_plans(result) == ["Without relays", "With a load back"]
    assert side_by_side(network, result, 2, "With a load back")[1].lines[-1].label == "Driver 1, loaded"
    assert describe_tours(network, result)[2] == "Driver 2: C → B → C · swaps at B · 1,250 mi · 2 nights away"


def test_where_relays_drive_less_the_decision_says_by_how_much():
    """Two loads in turn would be 2,632 miles, which is over the limit. Each short load takes 1,000 miles."""
    nodes = {"id": list("ABCD"), "x": [0, 500, 1000, 800], "y": [0, 0, 0, 600]}
    loads = {"pickup": list("ADAB"), "delivery": list("CABA")}
    network = network_of({"basis": "practical"}, nodes=nodes, loads=loads)
    result = hubcore.solve(
        "relay", network, max_tour=2000, force_depots=["A", "D"], force_relays=["B"], only_forced=True
    )
    assert result.objective == pytest.approx(3500 + np.hypot(300, 600) + np.hypot(200, 600))
    assert result.decision.endswith("20% less driving, and 3.9% less than if drivers brought a load back.")
    assert "would drive as far" in hubcore.solve("relay", line(["AC", "CA"], basis="practical")).decision


def test_a_load_from_a_place_to_itself_is_no_tour():
    result = hubcore.solve("relay", line(["AB", "CC"], basis="practical"), depots=1)
    assert (result.objective, result.metrics["loads"]) == (1000, 1)
    assert result.assumptions[0].endswith("is no tour: L2.")
    assert hubcore.solve("relay", line(["AB", "CC"]), depots=1).objective == 2000


@pytest.mark.parametrize("method", ["auto", "link_types"])
def test_with_no_load_left_nobody_drives(method):
    network = line(["CC"], basis="practical")
    result = hubcore.solve("relay", network, method=method)
    assert (result.status, result.objective, result.open) == ("optimal", 0, ())
    assert result.decision.startswith("No load needs a tour")
    assert_presentable(network, result)


def test_a_load_with_no_road_is_set_aside():
    links = [{"origin": "A", "destination": "B", "mode": "road", "distance": 500}]
    tables = {name: line(["AB", "AC"]).table(name) for name in ("nodes", "loads")}
    result = hubcore.solve(
        "relay", network_of({"basis": "practical", "unlisted_road": "forbidden"}, links=links, **tables)
    )
    assert result.objective == result.baseline["distance"] == 1000
    assert result.assumptions[0].endswith("possible depot: L2.")


@pytest.mark.parametrize(
    ("scale", "names"), [(2, ["L1", "L1 (2)", "L2", "L2 (2)", "L3", "L3 (2)"]), (0.5, ["L1", "L3"]), (1e-9, ["L1"])]
)
def test_the_demand_level_repeats_or_thins_the_loads(scale, names):
    result = hubcore.solve("relay", line(["AC", "CA", "AB"]), demand_scale=scale)
    assert result.tables["drivers"]["collects"].tolist() == names
    with pytest.raises(InputError, match="lower the demand level"):
        hubcore.solve("relay", line(["AC"]), demand_scale=1e6)


def test_handed_lanes_stand_in_for_the_loads():
    lanes = [["A", "B", 5], ["C", "B", 30], ["B", "C", 20], ["A", "A", 45]]
    result = hubcore.solve("relay", line(["AC"]), lanes=lanes, load_count=2)
    assert result.tables["drivers"]["pickup"].tolist() == ["C", "B"]
    assert result.assumptions[0].startswith("Of the 4 lanes handed over")
    assert "50% of all volume" in result.assumptions[0]


def test_short_lanes_are_left_out_on_the_practical_basis_unless_all_are_short():
    def planned(far):
        nodes = {"id": list("ABC"), "x": [0, 100, far], "y": 0}
        flows = {"origin": "A", "destination": ["B", "C"], "volume": [9, 1]}
        return hubcore.solve("relay", network_of({"basis": "practical"}, nodes=nodes, flows=flows)).metrics["loads"]

    assert (planned(500), planned(499)) == (1, 2)
