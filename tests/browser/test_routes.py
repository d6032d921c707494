"""A routed map, as a planner reads it."""

from playwright.sync_api import expect

from hubcore.present.maps.layout import lay_out
from hubcore.present.maps.web import map_html
from hubcore.results import palette
from hubcore.results.scene import Lines, Scene, candidate_sites
from tests.network.travel.support import towns

MIDDLE = """path => {
    const point = path.getPointAtLength(path.getTotalLength() / 2).matrixTransform(path.getScreenCTM());
    return [point.x, point.y];
}"""


def test_hovering_tells_a_stretch_s_traffic_and_why_a_site_is_ineligible(planner, tmp_path):
    network = towns("Chicago", "Omaha", "Denver", "Aspen", options={"costs": {"train_load": 100}})
    trains = Lines("Rail", ["Chicago", "Omaha"], ["Denver", "Denver"], [20_800, 31_200], palette.RAIL, mode="rail")
    trucks = Lines("Drayage", ["Aspen"], ["Denver"], [900], palette.ROAD, mode="drayage")
    layout = lay_out(network, Scene([candidate_sites(network)], [trains, trucks]))
    (tmp_path / "map.html").write_text(map_html(layout, "Map"), "utf-8")
    page = planner.page
    page.goto((tmp_path / "map.html").as_uri())
    page.mouse.move(*page.locator(".stretch").last.evaluate(MIDDLE))
    expect(page.locator(".leaflet-tooltip")).to_contain_text("Rail: 52k loads/yrFills 10 trains a week")
    page.locator(".node-3").hover()
    expect(page.locator(".leaflet-tooltip").last).to_contain_text("No railway: The nearest railway is")
    expect(page.locator(".credit")).to_contain_text("OpenStreetMap")
    expect(page.locator(".catchment")).to_have_count(3)
    expect(page.locator(".railways")).to_have_count(1)
    page.get_by_role("button", name="Catchment").click()
    expect(page.locator(".catchment")).to_have_count(0)
    assert not planner.outside
