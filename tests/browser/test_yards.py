"""The yard design page and the one-yard calculator, as a planner uses them."""

from playwright.sync_api import expect

from hubcore.network.generate import random_network
from hubcore.studies.request import Request
from tests.browser.support import returning
from tests.models.yards.test_model import RATES, towns


def test_a_fixed_design_fills_its_yard(planner, server):
    page = returning(planner, server, towns(), Request("yards", RATES)).open("yards").page
    assert planner.decision.startswith("Build 2 yards, at West and East: 23% less")
    expect(planner.map().locator(".legend")).to_contain_text("Yard under 60% used")

    planner.tab("Designs").click("Build this here")
    expect(planner.map().locator(".legend")).to_contain_text("Yard at its limit")
    planner.tab("Yards")
    expect(page.get_by_text("West is at its limit. Its bottleneck is cranes, 100% used.")).to_be_visible()
    expect(page.get_by_text("Operating point")).to_be_visible()

    planner.tab("Designs").click("West: small")
    assert planner.figures["On rail"] == "100%"


def test_built_in_designs_follow_the_sliders_and_price_synchronization(planner, server):
    request = Request("yards", {"yard_cost": 1e6, "operating_hours": 500, "discount": 0.5})
    page = returning(planner, server, random_network(5, seed=1), request).open("yards").page
    before = planner.figures["Total cost"]
    expect(planner.tab("Synchronization").page.get_by_text("more than promised")).to_be_visible()
    assert planner.slide("Imports lifted direct", "End").figures["Total cost"] != before
    expect(planner.tab("Designs").page.get_by_text("Assumptions behind the built-in designs")).to_be_visible()
    page.get_by_label("Each crane", exact=False).last.fill("1000000000")
    page.keyboard.press("Enter")
    expect(page.locator(".plan .decision")).to_contain_text("Build no yard")


def test_the_calculator_needs_no_network_and_survives_a_reload(planner):
    planner.open("calculator")
    assert planner.figures["Bottleneck"] == "Cranes"
    assert planner.slide("Stack height", "Home").figures["Bottleneck"] == "Storage"
    planner.slide("Exports lifted direct", "End").slide("Imports lifted direct", "End")
    planner.page.reload()
    # Two cranes, at 85% of 4,200 hours, over 1.854 minutes a lift.
    expect(planner.page.locator(".plan .decision")).to_contain_text("231k containers a year")
    assert planner.figures["Import dwell"] == "0 h"
