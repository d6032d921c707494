import json
import math
import pickle

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

import hubcore
from benchmarks.routing import TARGET_ERRORS, errors
from hubcore.errors import InputError
from hubcore.network.aggregation import aggregate
from hubcore.network.travel import cache, router
from hubcore.network.travel.land import DATA
from hubcore.network.travel.sphere import km_between
from tests.network.travel.support import TOWNS, flows, links, towns
from tests.support import ROOT, assert_presentable, network_of, outside

SHIPPER = ("Chicago", "Denver", "Los Angeles", "Aspen", "Honolulu", "Kailua")
SHIPPED = flows(
    ("Chicago", "Los Angeles", 90_000), ("Aspen", "Chicago", 40_000), ("Chicago", "Honolulu", 700),
    ("Honolulu", "Denver", 300), ("Honolulu", "Kailua", 50),
)  # fmt: skip


@pytest.fixture(scope="module")
def world():
    return towns(*TOWNS)


def straight(one, other):
    return float(km_between(np.array(TOWNS[one][::-1]), np.array(TOWNS[other][::-1])))


@pytest.mark.parametrize(
    ("one", "other", "road", "rail"),
    [
        ("Los Angeles", "Honolulu", False, False),
        ("Miami", "San Juan", False, False),
        ("Chicago", "Paris", False, False),
        ("Chicago", "Bogotá", False, False),
        ("Chicago", "Victoria", False, False),
        ("Chicago", "Atlantic", False, False),
        ("London", "Dublin", False, False),
        ("Honolulu", "Kailua", True, False),
        ("Miami", "Key West", True, False),
        ("Chicago", "Charlottetown", True, False),
        ("Chicago", "Aspen", True, False),
        ("Chicago", "Anchorage", True, False),
        ("Anchorage", "Fairbanks", True, True),
        ("Paris", "Holyhead", True, True),
        ("Hamburg", "Malmö", True, True),
        ("Hamburg", "Bergen auf Rügen", True, True),
        ("Tokyo", "Sapporo", False, True),
    ],
)
def test_water_parts_places_and_fixed_links_join_them(world, one, other, road, rail):
    assert [math.isfinite(world.distances(mode).loc[one, other]) for mode in ("road", "rail")] == [road, rail]


def test_the_matrices_are_sound(world):
    great_circle = km_between(world.points[:, None], world.points)
    for mode in ("road", "rail"):
        travel = world.travel(mode)
        assert (travel.distance == travel.distance.T).all()
        assert (travel.distance >= great_circle).all()
        assert not np.diag(travel.distance).any()
        assert travel.hours == pytest.approx(travel.distance / world.options.speed(mode))


def test_a_long_way_round_is_no_hole(world):
    road, rail, at = world.distances("road"), world.distances("rail"), world.ids.index
    assert 400 < road.loc["Milwaukee", "Muskegon"] < 520
    assert road.loc["La Paz", "Los Mochis"] > 9 * straight("La Paz", "Los Mochis")
    assert rail.loc["Darwin", "Cairns"] > 6000
    assert not world.travel("road").estimated[at("La Paz"), at("Los Mochis")]


def test_a_hole_is_estimated_from_the_road_and_counted():
    network = towns("Bogotá", "Cali", "Paris")
    assert network.rail[0, 1] == pytest.approx(network.road[0, 1] * 1.3 / 1.2)
    assert "For 1 of 3 pairs" in network.distance_assumptions(["rail"])[0]


def test_short_trips_blend_into_the_estimate_with_no_jump():
    east = np.linspace(0, 2.6, 131)
    nodes = {"id": range(len(east)), "lat": 40.8, "lon": -99.0 + east}
    network = network_of({"basis": "practical", "distance_unit": "km"}, nodes=nodes)
    great_circle, path = km_between(network.points[0], network.points), network.geography.router("road").paths.km[0]
    short, long = great_circle < 60, great_circle > 125
    assert network.road[0, short] == pytest.approx(1.2 * great_circle[short])
    assert network.road[0, long] == pytest.approx(1.06 * path[long])
    assert np.abs(np.diff(network.road[0])).max() <= 1.06 * np.abs(np.diff(path)).max() + 2.1


def test_cutting_the_graph_to_the_region_loses_no_path():
    found = towns("Milwaukee", "Muskegon", "Los Mochis", "La Paz", "Copenhagen", "Malmö").geography.router("road")
    place, edge, share, km = found.joins
    whole, spot = found.graph.split(edge, share)
    ways = dijkstra(whole.matrix, indices=spot)[:, spot] + router.ACCESS_CIRCUITY * (km[:, None] + km)
    expected = [[ways[place == one][:, place == other].min() for other in range(6)] for one in range(6)]
    assert found.paths.km == pytest.approx(np.array(expected), rel=1e-6)


@pytest.mark.parametrize("name", TARGET_ERRORS)
def test_distances_are_close_to_published_ones(name):
    assert errors(outside(f"data/true-distances/{name}.csv"), "routed").mean() <= TARGET_ERRORS[name]


def test_the_graphs_are_small():
    assert sum(file.stat().st_size for file in DATA.iterdir()) < 15e6


def test_listed_links_hold_and_a_ferry_joins_an_island():
    listed = links(("Los Angeles", "Honolulu", "road", 4200, 120), ("Chicago", "Denver", "road", 5000))
    network, plain = towns(*SHIPPER, flows=SHIPPED, links=listed), towns(*SHIPPER).distances("road")
    over_land = plain.loc["Chicago", "Los Angeles"] + plain.loc["Honolulu", "Kailua"]
    assert network.distances("road").loc["Denver", "Chicago"] == 5000
    assert network.distances("road").loc["Kailua", "Chicago"] == pytest.approx(4200 + over_land)
    assert network.travel("road").hours[0, 5] == pytest.approx(120 + over_land / network.options.speed("road"))
    assert (len(network.lanes), len(network.set_aside)) == (5, 0)


def test_distance_and_hours_come_from_one_path():
    nodes = {"id": list("ABCD"), "x": [0, 1, 1, 2], "y": [0, 1, -1, 0]}
    slow = [("A", "B", "road", 10, 5), ("B", "D", "road", 10, 5), ("A", "C", "road", 30, 1)]
    quick = links(*slow, ("C", "D", "road", 30, 1))
    travel = network_of({"unlisted_road": "shortest_path"}, nodes=nodes, links=quick).travel("road")
    assert (travel.distance[0, 3], travel.hours[0, 3]) == (20, 10)
    tied = links(*slow[:2], ("A", "C", "road", 20, 1), ("C", "D", "road", 0, 1))
    assert network_of({"unlisted_road": "shortest_path"}, nodes=nodes, links=tied).travel("road").hours[0, 3] == 2


def test_a_terminal_needs_a_railway_unless_it_is_trusted():
    network = towns(*SHIPPER)
    assert list(network.ineligible) == ["Aspen", "Honolulu", "Kailua"]
    assert "km away, and rail access is 32.2 km" in network.ineligible["Aspen"]
    for trusted in (
        network.trusting(["Aspen"]),
        towns(*SHIPPER, owners={"Aspen": "own"}),
        towns(*SHIPPER, links=links(("Aspen", "Denver", "rail", 300))),
        towns(*SHIPPER, options={"rail_access": 80}),
    ):
        assert "Aspen" not in trusted.ineligible
        assert straight("Aspen", "Chicago") < trusted.distances("rail").loc["Aspen", "Chicago"] < 2200
    assert math.isinf(network.distances("rail").loc["Aspen", "Chicago"])


def test_a_plan_lists_what_it_leaves_out_and_opens_a_forced_site():
    network, settings = towns(*SHIPPER, flows=SHIPPED), {"demand_scale": 2, "max_drayage": None}
    result = hubcore.solve("markets", network, **settings)
    assert_presentable(network, result)
    assert result.tables["set_aside"].to_numpy().tolist() == [
        ["Chicago", "Honolulu", 1400],
        ["Honolulu", "Denver", 600],
    ]
    assert result.to_dict()["metrics"]["set_aside_volume"] == 2000
    assert "2 lanes with 2,000 loads/yr, to or from Honolulu." in " ".join(result.assumptions)
    assert not set(result.open) & set(network.ineligible)
    carried = hubcore.solve("markets", towns(*SHIPPER, flows=[SHIPPED[at] for at in (0, 1, 4)]), **settings)
    assert (result.objective, result.baseline) == (carried.objective, carried.baseline)
    legs = hubcore.solve("markets", network, force_open=["Aspen"], **settings).tables["legs"]
    assert ["Aspen", "Chicago"] in legs[legs["mode"] == "rail"][["origin", "destination"]].to_numpy().tolist()


def test_scenarios_leave_out_the_same_lanes():
    network = towns(*SHIPPER, flows=[*SHIPPED, *flows(("Kailua", "Denver", 9, "luau"))])
    assert (network.scenarios.names, network.scenarios.volume.tolist()) == (("luau",), [[90_000, 40_000, 50]])


def test_a_network_with_nothing_to_carry_says_so():
    with pytest.raises(InputError, match="No land route can carry any lane"):
        hubcore.solve("markets", towns(*SHIPPER, flows=SHIPPED[2:4]))


def test_a_plane_has_no_routes():
    nodes = {"id": ["A", "B"], "x": [0, 3], "y": [0, 4]}
    assert network_of({"basis": "practical"}, nodes=nodes).distances("rail").loc["A", "B"] == 5
    with pytest.raises(InputError, match="the nodes have x and y"):
        network_of({"unlisted_road": "routed"}, nodes=nodes)


def test_no_edit_routes_again_in_this_process_or_another(tmp_path, monkeypatch):
    monkeypatch.setenv("HUBCORE_CACHE", str(tmp_path))
    monkeypatch.setattr(router, "_routers", type(router._routers)())
    network = towns("Chicago", "Omaha", flows=flows(("Chicago", "Omaha", 5)))
    km = network.road[0, 1]
    with monkeypatch.context() as patched:
        patched.setattr(router.Router, "_search", None)
        patched.setattr(router, "join", None)
        in_miles = network.replace(network.options.model_copy(update={"distance_unit": "mi", "rail_access": 1}))
        assert in_miles.road[0, 1] == pytest.approx(km / 1.609344)
        router._routers.clear()
        edited = network.with_costs(truck_rate=9).replace(flows=network.table("flows").assign(volume=7))
        assert pickle.loads(pickle.dumps(edited)).road[0, 1] == km
    router._routers.clear()
    for file in cache.cache_folder().iterdir():
        file.write_bytes(file.read_bytes()[:100])
    assert network.replace().road[0, 1] == km


def test_the_cache_keeps_the_newest_and_needs_no_disk(tmp_path, monkeypatch):
    monkeypatch.setenv("HUBCORE_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "MOST_FILES", 2)
    for key in "abcd":
        cache.remembered(key, lambda: {"km": np.ones(2)})
    assert len(list(cache.cache_folder().iterdir())) == 2
    monkeypatch.setenv("HUBCORE_CACHE", str(next(cache.cache_folder().iterdir())))
    assert cache.remembered("e", lambda: {"km": 3}) == {"km": 3}


def test_zones_do_not_span_water_and_keep_their_ferries():
    zoned = aggregate(towns(*SHIPPER, flows=SHIPPED), 3).network
    assert (zoned.ids, zoned.set_aside.volume.sum()) == (("Chicago", "Los Angeles", "Honolulu"), 1000)
    ferried = towns(*SHIPPER, flows=SHIPPED, links=links(("Los Angeles", "Kailua", "road", 4200)))
    zoned = aggregate(ferried, 3).network
    assert not len(zoned.set_aside)
    assert zoned.road[0, 2] == pytest.approx(ferried.road[0, 4])


def test_a_network_saved_by_the_release_keeps_its_answers():
    """Both files were written by the release that had no routes. The tolerance is for other processors' sines."""
    network = hubcore.read_network(ROOT / "tests" / "fixtures" / "six-towns-format-1.zip")
    answers = json.loads((ROOT / "tests" / "fixtures" / "six-towns-answers.json").read_text())
    for mode, matrices in answers["travel"].items():
        for name, matrix in matrices.items():
            assert getattr(network.travel(mode), name) == pytest.approx(np.array(matrix), rel=1e-15, abs=0)
    for model, plan in answers["plans"].items():
        result = hubcore.solve(model, network)
        assert result.objective == pytest.approx(plan["objective"], rel=1e-14)
        # Several sets of hubs cover equally much here.
        assert list(result.open) == plan["open"] or model == "covering"
        assert "set_aside" not in result.tables
