import io
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

import hubcore
from hubcore.models.registry import get_model
from hubcore.network.travel.sphere import km_between
from hubcore.network.travel.tracks import trace
from hubcore.present.exports import gis
from hubcore.present.maps.catchments import catchments_of
from hubcore.present.maps.layout import lay_out
from hubcore.present.maps.plane import plane_of
from hubcore.present.maps.printed import map_picture
from hubcore.present.maps.traffic import traffic_of
from hubcore.present.maps.web import map_html
from hubcore.results import units
from hubcore.results.scene import Lines, Scene, candidate_sites
from tests.network.travel.support import flows, links, towns
from tests.support import network_of

# A stem from W to the fork at 1° east, with branches to N and S. Places p and q lie off the railway.
FORK = ["LINESTRING (20 50, 21 50)", "LINESTRING (21 50, 22 51)", "LINESTRING (21 50, 22 49)"]
NODES = {"id": list("WNSpq"), "lon": [20, 22, 22, 19, 23], "lat": [50, 51, 49, 50.5, 51.5]}
TRAINS = Lines("Rail", ["W", "S"], ["N", "W"], [30_000, 10_000], "#000", mode="rail")


def fork(**options):
    return network_of({"basis": "practical"} | options, nodes=NODES, lines={"mode": "rail", "wkt": FORK})


def test_lines_add_up_where_they_share_the_track():
    network = fork(costs={"train_load": 100})
    stretches = traffic_of(network, Scene(lines=[TRAINS]))[0].stretches
    assert [one.volume for one in stretches] == [40_000, 30_000, 10_000]
    extents = [shapely.LineString(one.points).bounds for one in stretches]
    assert np.round(extents, 3).tolist() == [[20, 50, 21, 50], [21, 50, 22, 51], [21, 49, 22, 50]]
    layout = lay_out(network, Scene(lines=[TRAINS]))
    light, middle, stem = layout.strokes[0].strokes
    assert light.width < middle.width < stem.width
    assert (stem.title, layout.footnote) == ("Rail: 40k loads/yr", "Widest line: 40k loads/yr")
    assert stem.note.split("\n") == [
        "Fills 7.7 trains a week, both ways together", "W – N: 30k loads/yr", "S – W: 10k loads/yr",
    ]  # fmt: skip


def test_layers_of_one_mode_nest_and_trains_carry_their_loads():
    shuttle = Lines("Shuttle", ["W"], ["N"], [5], "#000", mode="rail", yearly=[9000])
    scene = Scene(lines=[TRAINS, shuttle], volume_unit=units.Unit("trains/wk"))
    under, over = (traffic.stretches[0] for traffic in traffic_of(fork(), scene).values())
    assert [(one.volume, one.stacked, one.total) for one in (under, over)] == [(40_000, 40_005, 40_005), (5, 5, 40_005)]
    assert lay_out(fork(), scene).strokes[1].strokes[0].note.startswith("9,000 loads/yr")


def test_an_arrow_points_the_way_of_its_trip():
    arrows = lay_out(fork(), Scene(lines=[replace(TRAINS, arrows=True)])).strokes[0].arrows
    assert [np.sign(arrow.towards[0] - arrow.point[0]) for arrow in arrows] == [1, -1]


def test_each_place_is_in_the_catchment_of_its_main_terminal():
    network = fork()
    drayage = Lines("Drayage", ["p", "N", "S"], ["W", "q", "q"], [7, 5, 2], "#000", mode="drayage")
    found = catchments_of(network, Scene(lines=[TRAINS, drayage]), plane := plane_of(network))
    assert [(one.terminal, one.places.tolist(), one.volume) for one in found] == [(0, [3], 7), (1, [4], 5), (2, [], 0)]
    assert [one.shape.contains(shapely.Point(plane.points[4])) for one in found] == [False, True, False]


def test_the_drawn_line_is_the_path_that_was_measured():
    network = towns("Milwaukee", "Muskegon", "Denver")
    points, trip = trace(network.geography, "road", np.array([0, 2, 1]), np.array([1, 0, 2])).lines()
    for number, (start, end) in enumerate([(0, 1), (2, 0), (1, 2)]):
        line = points[trip == number]
        assert line[[0, -1]].tolist() == network.points[[start, end]].tolist()
        assert 0.88 < km_between(line[:-1], line[1:]).sum() / network.road[start, end] < 1
    assert points[trip == 0, 1].min() < 41.8


def test_a_ferry_and_an_estimate_are_told_from_known_lines():
    ferried = towns("Denver", "Los Angeles", "Honolulu", links=links(("Los Angeles", "Honolulu", "road", 4200)))
    tracks = trace(ferried.geography, "road", np.array([0]), np.array([2]))
    assert tracks.sketched.tolist() == [False] * (len(tracks.trip) - 1) + [True]
    assert tracks.lines()[0][-2:].tolist() == ferried.points[1:].tolist()
    layout = lay_out(
        towns("Bogotá", "Cali"), Scene(lines=[Lines("Rail", ["Bogotá"], ["Cali"], [1], "#000", mode="rail")])
    )
    assert [(stroke.dotted, len(stroke.path) > 5) for stroke in layout.strokes[0].strokes] == [(True, True)]


def test_a_map_says_why_a_site_is_ineligible_and_credits_its_sources():
    network = towns("Denver", "Aspen", options={"source": "From GeoNames."})
    layout = lay_out(network, Scene([candidate_sites(network)]))
    assert [(layer.label, [mark.node for mark in layer.marks]) for layer in layout.marks] == [
        ("No railway", [1]), ("Candidate", [0]),
    ]  # fmt: skip
    assert network.ineligible["Aspen"] in layout.marks[0].marks[0].note
    for drawn in (map_html(layout, "Map"), map_picture(layout, 600, "svg").decode()):
        assert "OpenStreetMap contributors" in drawn
        assert "GeoNames" in drawn
    published = towns("Denver", "Aspen", options={"basis": "published"})
    layout = lay_out(published, Scene([candidate_sites(published)]))
    assert (layout.credit, layout.railways, len(layout.marks)) == ("", None, 1)


def test_gis_files_carry_the_stretches_of_the_map(tmp_path):
    lanes = flows(("Milwaukee", "Los Angeles", 90_000), ("Omaha", "Los Angeles", 60_000), ("Muskegon", "Denver", 900))
    network = towns("Milwaukee", "Muskegon", "Omaha", "Denver", "Los Angeles", flows=lanes)
    result = hubcore.solve("competition", network, force_open=["Milwaukee", "Omaha", "Los Angeles"], new_terminals=3)
    legs = result.tables["legs"]
    into_los_angeles = legs.loc[legs["mode"] == "rail", "volume"].sum()
    drawn = lay_out(network, get_model("competition").scene(network, result))
    text = gis.geojson(network, result)
    features = gpd.read_file(io.BytesIO(text))
    (tmp_path / "plan.gpkg").write_bytes(gis.geopackage(network, result))
    for stretches in (
        features[features["kind"] == "stretch"],
        gpd.read_file(tmp_path / "plan.gpkg", layer="stretches"),
    ):
        assert len(stretches) == sum(len(layer.strokes) for layer in drawn.strokes if layer.joined)
        busiest = stretches[stretches["mode"] == "rail"].nlargest(1, "volume").iloc[0]
        assert busiest["volume"] == pytest.approx(into_los_angeles)
        assert busiest["trains_a_week"] == pytest.approx(into_los_angeles / 52 / network.costs.train_load)
    assert shapely.get_num_coordinates(features[features["kind"] == "line"].geometry).min() > 5
    assert b"OpenStreetMap" in text[:400]
    assert b"OpenStreetMap" in (tmp_path / "plan.gpkg").read_bytes()


def test_the_view_leaves_out_an_island_that_no_plan_can_reach():
    lanes = flows(("Chicago", "Denver", 10), ("Chicago", "Honolulu", 10))
    left, _, right, _ = plane_of(towns("Chicago", "Denver", "Honolulu", flows=lanes)).box
    assert (left, right) == pytest.approx((-105.7, -86.9), abs=0.1)
