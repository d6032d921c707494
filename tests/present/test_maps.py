import json

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from hubcore.present.maps.layout import lay_out
from hubcore.present.maps.outlines import outlines_around
from hubcore.present.maps.plane import latitude_of, mercator, plane_of
from hubcore.present.maps.web import script_json
from hubcore.results import units
from hubcore.results.scene import Lines, Scene, Sites, on_one_scale
from tests.support import network_of

PORTS = {"SHA": (31.2, 121.5), "LGB": (33.8, -118.2), "NYC": (40.7, -74.0), "RTM": (51.9, 4.5), "DXB": (25.0, 55.1)}


def ports(*ids):
    return network_of(nodes=[{"id": id_, "lat": PORTS[id_][0], "lon": PORTS[id_][1]} for id_ in ids])


def ends(network, origin, destination):
    layout = lay_out(network, Scene(lines=[Lines("Sea", [origin], [destination], [1], "#000")]))
    return [stroke.path[[0, -1], 0].round(1).tolist() for stroke in layout.strokes[0].strokes]


def test_shanghai_to_long_beach_crosses_the_pacific():
    assert ends(ports("SHA", "LGB", "NYC"), "SHA", "LGB") == [[121.5, 241.8]]
    assert ends(ports("SHA", "LGB"), "LGB", "SHA") == [[241.8, 121.5]]


def test_on_a_map_of_the_world_it_leaves_at_one_edge_and_enters_at_the_other():
    assert ends(ports(*PORTS), "SHA", "LGB") == [[121.5, 241.8], [-238.5, -118.2]]


def test_land_is_under_the_ports_on_both_sides_of_the_antimeridian():
    land = shapely.union_all(
        [shape.buffer(0) for shape in outlines_around(plane_of(ports("SHA", "LGB")).box).countries]
    )
    inland, ocean = [(110, 30), (250, 38), (182, 67)], [(180, 30), (200, 0), (330, 40)]
    found = [land.contains(shapely.Point(x, mercator(np.array(y)))) for x, y in inland + ocean]
    assert found == [True] * 3 + [False] * 3


def test_mercator_at_45_degrees_and_back():
    assert np.radians(mercator(np.array(45.0))) == pytest.approx(np.log(1 + np.sqrt(2)))
    assert latitude_of(mercator(np.array([-60.0, 12.5]))) == pytest.approx([-60, 12.5])


def test_the_heaviest_lines_are_drawn_and_the_legend_says_how_many():
    network = network_of(nodes={"id": list("ABCDE"), "x": range(5), "y": [0] * 5})
    road = Lines("Road", list("AAAA"), list("BCDE"), [5, 900, 70, 80], "#000")
    layout = lay_out(network, Scene(lines=[road, Lines("Rail", ["B"], ["C"], [1], "#000")]), most_lines=3)
    assert [layer.label for layer in layout.strokes] == ["Road (heaviest 2 of 4)", "Rail"]
    assert [stroke.title for stroke in layout.strokes[0].strokes] == ["A – C", "A – E"]
    assert layout.footnote == "Widest line: 900 loads/yr"


def test_every_node_is_drawn_and_a_larger_site_is_larger():
    network = network_of(nodes={"id": list("ABC"), "x": [7, 7, 7], "y": [7, 7, 7]})
    layout = lay_out(network, Scene([Sites("Hub", ["A", "B"], sizes=[400, 100])]), forbidden=["C"])
    drawn = {layer.label: [(mark.node, mark.radius) for mark in layer.marks] for layer in layout.marks}
    assert drawn == {"Other place": [(2, 2.2)], "Hub": [(0, 13.5), (1, 9.0)], "Forbidden": [(2, 5.2)]}
    assert layout.plane.box == (-2, -2, 2, 2)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text() | st.text("\\\"u0041{}%#$<>/`'_\n"))
def test_text_reaches_the_map_unchanged_and_inert(text):
    written = script_json([text])
    assert json.loads(written) == [text]
    assert not set(written[2:-2]) & set("<>{}$`'\"&%_\n")


def test_maps_side_by_side_draw_equal_volumes_equally_wide():
    network = network_of(nodes={"id": ["A", "B", "C"], "x": [0, 1, 2], "y": [0, 1, 0]})
    light, heavy = (Scene(lines=[Lines("Rail", ["A", "A"], ["B", "C"], [10, most], "#000000")]) for most in (20, 80))
    other_unit = Scene(lines=heavy.lines, volume_unit=units.HOURS)
    one, two = (lay_out(network, scene) for scene in on_one_scale([light, heavy]))
    assert one.strokes[0].strokes[1].width == two.strokes[0].strokes[1].width
    assert one.footnote == "Widest line: 20 loads/yr"
    assert on_one_scale([light, other_unit])[0].full_width == 20
