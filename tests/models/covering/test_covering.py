"""Hub covering on a network small enough to work by hand."""

import threading

import numpy as np
import pytest

import hubcore
from hubcore.errors import InputError, TooLarge
from hubcore.models.covering import MODEL, congestion, views
from hubcore.models.covering.case import servers_and_load
from hubcore.network.generate import random_network
from tests.support import assert_presentable, network_of

EXACT = {"discount": 0.5, "detour": 0.7, "hubs": 2}


def line(options=None, links=(), **columns):
    """A, B, C and D at miles 0, 100, 300 and 400. With EXACT, the pairs of hubs cover these lanes:

    A, D: A→D (200 ≤ 280) and A→A.  A, C: A→D (250) and A→A.  B, D: A→D (250).  B, C: B→C (100 ≤ 140).
    """
    nodes = {"id": list("ABCD"), "x": [0, 100, 300, 400], "y": 0, "servers": [1, 2, 2, 1]}
    nodes |= {"busy_fraction": [0.5, 0.5, 0.2, 0.1]} | columns
    flows = {"origin": list("ABA"), "destination": list("DCA"), "volume": [100, 60, 10]}
    return network_of(options, nodes=nodes, flows=flows, **({"links": links} if links else {}))


def solve(network=None, **settings):
    return hubcore.solve("covering", network or line(), **EXACT | settings)


def test_without_congestion_the_pair_that_also_covers_the_self_lane_wins():
    result = solve(availability="ignore")
    assert (result.status, result.objective) == ("optimal", 110)
    assert "A" in result.open
    assert (result.metrics["out_of_reach"], result.metrics["lanes_covered"]) == (60, 2)


def test_busy_hubs_move_the_plan():
    # A, B, C and D are free 0.5, 0.75, 0.96 and 0.9 of the time. B with D: 100 × 0.75 × 0.9. A with C: 48 + 5.
    result = solve()
    assert (set(result.open), result.objective) == ({"B", "D"}, pytest.approx(67.5))
    assert result.decision == "Open B and D: 40% of the flow is covered, after 19% is lost to busy hubs."
    assert result.tables["hubs"]["availability"].tolist() == pytest.approx([0.75, 0.9])
    heaviest = result.tables["lanes"].iloc[0]
    assert heaviest[["first_hub", "second_hub", "route_length", "length_allowed"]].tolist() == ["B", "D", 250, 280]
    assert result.metrics["rail_distance"] == pytest.approx(67.5 * 300)
    assert result.metrics["road_distance"] == pytest.approx(67.5 * 100 + 32.5 * 400 + 60 * 200)
    assert (result.baseline["covered"], result.baseline["road_distance"]) == (0, 100 * 400 + 60 * 200)


def test_a_route_through_one_hub_counts_its_availability_once():
    result = solve(hubs=1, detour=1, force_open=["B"])
    assert result.objective == pytest.approx(160 * 0.75)
    assert result.metrics["rail_distance"] == 0


def test_servers_go_where_they_gain_most():
    # A's load is 0.5 and D's 0.1: two servers make A free 1 − 0.25² of the time.
    result = solve(availability="optimize", server_budget=3)
    assert result.objective == pytest.approx(100 * 0.9375 * 0.9 + 10 * 0.9375)
    assert dict(result.tables["hubs"][["id", "servers"]].to_numpy()) == {"A": 2, "D": 1}


def test_rates_come_before_the_busy_fraction_and_both_scale():
    network = line(arrival_rate=[None, 6, None, None], service_rate=[None, 10, None, None])
    assert solve(network, busy_scale=2).objective == pytest.approx(100 * (1 - 0.6**2) * 0.8)


def test_the_limit_is_inclusive():
    covered = [solve(rule="limit", limit=limit, availability="ignore").objective for limit in (200, 199.9)]
    assert covered == [100 + 10, 60]


def test_own_terminals_are_the_baseline():
    result = solve(line(owner=["own", "", "own", ""]))
    assert result.baseline["covered"] == pytest.approx(53)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"hubs": 5}, "Lower it to 4"),
        ({"force_open": list("ABC")}, "Raise it to 3"),
        ({"availability": "optimize", "server_budget": 1}, "Raise it to 2"),
        ({"availability": "optimize", "busy_scale": 10, "max_servers": 3}, "at C. Raise the limit to 4"),
        ({"availability": "optimize", "busy_scale": 3, "force_open": ["B"], "server_budget": 3}, "Raise it to 4"),
    ],
)
def test_no_plan_names_the_limit_and_a_value_that_works(settings, words):
    result = solve(**settings)
    assert result.status == "infeasible"
    assert words in result.decision


ISLANDS = {"unlisted_road": "forbidden", "unlisted_rail": "forbidden"}
RAIL_ONLY = [{"origin": "A", "destination": "D", "mode": "rail", "distance": 400}]


@pytest.mark.parametrize("method", ["auto", "mip", "tabu", "genetic"])
@pytest.mark.parametrize(
    ("network", "settings", "covered"),
    [
        (line(candidate=[False, True, False, False]), {"hubs": 1}, 0),
        (line(), {"hubs": 4}, 67.5 + 60 * 0.72 + 5),
        (line(), {"busy_scale": 100}, 0),
        (line(x=0), {}, 170 * 0.96),
        (line(ISLANDS, RAIL_ONLY), {"collection": 0, "discount": 0}, 45 + 5),
        (line(), {"rule": "limit", "limit": None, "availability": "optimize", "server_budget": None}, 170),
        (network_of(nodes={"id": ["A"], "x": 0, "y": 0}, flows={"origin": ["A"], "destination": "A", "volume": 1}),
         {"hubs": 1}, 1 - 0.4**3),
    ],
)  # fmt: skip
def test_odd_networks_give_a_plan(network, settings, covered, method):
    result = solve(network, method=method, **settings)
    assert result.objective == pytest.approx(covered, rel=1e-4)
    assert_presentable(network, result)


def test_what_cannot_be_solved_is_refused_with_advice():
    with pytest.raises(InputError, match="no flows"):
        solve(network_of(nodes={"id": ["A"], "x": 0, "y": 0}))
    with pytest.raises(InputError, match="no busy hubs"):
        solve(method="mip_basic")
    with pytest.raises(TooLarge, match="Use the method auto"):
        solve(random_network(1000, lanes=20_000), method="tabu")


def test_a_stopped_search_claims_nothing():
    stop = threading.Event()
    stop.set()
    assert solve(stop=stop).status == "no_plan"


def test_the_maps_show_routes_and_lanes():
    network, result = line(), solve()
    assert [(line.label, line.volumes) for line in views.scene(network, result).lines] == [
        ("Uncovered", [60]),
        ("To and from hubs", [67.5]),
        ("Between hubs", [67.5]),
    ]
    assert [line.volumes for line in views.lane_scene(network, result).lines] == [[100], [60]]


def test_the_worth_of_allowing_for_congestion_and_of_moving_servers():
    network, given = line(), EXACT | {"forbid": ["C"]}
    comparison = congestion.compare(MODEL.resolve(network, given), lambda changes: solve(**given | changes))
    assert [plan.objective for plan in comparison.plans.values()] == pytest.approx([50, 67.5, 67.5, 93.75])
    assert congestion.findings(network, comparison) == [
        "Choosing hubs as if they were never busy would lose 17.5 loads/yr (26%).",
        "Moving the 3 servers among the same hubs would gain nothing.",
        "Choosing hubs and servers together, with as many servers, would gain 26.2 loads/yr (39%).",
    ]
    assert congestion.comparison_rows(network, comparison)[-1]["Hubs (servers)"] == "A (2), D (1)"


def test_an_edited_busy_fraction_takes_effect_with_or_without_rates():
    network = line(arrival_rate=[None, 6, 3, None], service_rate=[None, 10, 10, None])
    settings, servers = MODEL.resolve(network, {}), np.array([2.0, 2, 2, 1])
    nodes = congestion.with_busy_fractions(network, settings, servers, np.array([0.9, 0.8, 0.15, 0.1]))
    assert servers_and_load(network.replace(nodes=nodes), settings)[1] == pytest.approx([1.8, 1.6, 0.3, 0.1])


@pytest.mark.parametrize("sample", ["us-air", "us-intermodal"])
def test_samples_are_proven_and_every_preset_is_valid(sample):
    network = hubcore.read_network(sample)
    result = hubcore.solve("covering", network)
    assert result.status == "optimal"
    assert 0.4 < result.metrics["covered_share"] < 0.95
    assert_presentable(network, result)
    for preset in MODEL.presets(network, MODEL.resolve(network, {"availability": "optimize"})):
        for name, values in preset.vary.items():
            assert [getattr(MODEL.resolve(network, {name: value}), name) for value in values] == values
