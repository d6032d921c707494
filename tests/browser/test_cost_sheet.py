"""One cost sheet behind every page, and the switch of basis."""

from playwright.sync_api import expect

from hubcore.studies.request import Request
from tests.browser.support import returning
from tests.support import network_of

NETWORK = network_of(
    {"name": "One lane", "basis": "practical"},
    nodes={"id": ["A", "B"], "x": [0, 2000], "y": [0, 0]},
    flows={"origin": ["A"], "destination": ["B"], "volume": [2000]},
)


def test_a_cost_changes_the_plan_and_an_override_shows_its_way_back(planner, server):
    request = Request("markets", {"fixed_cost": 1000.0, "min_block": 2000.0})
    page = returning(planner, server, NETWORK, request).open("markets").page
    page.get_by_role("button", name="Overrides the cost sheet. Back to $3.15M/yr").click()
    expect(page.locator(".st-key-first_terminal")).to_contain_text("A first terminal pays at about")
    planner.click("are still assumptions")
    investment = page.get_by_role("textbox", name="Terminal investment")
    investment.fill("lots")
    investment.press("Enter")
    expect(page.get_by_text("'lots' under Terminal investment is not a number")).to_be_visible()
    investment.fill("1,240,904")
    investment.press("Enter")
    expect(page.get_by_text("the smallest terminal costs $1.1M a year")).to_be_visible()
    planner.go("Terminal siting", "Choose markets")
    expect(page.locator(".plan .decision")).to_contain_text("A and B")
    planner.published()
    expect(page.get_by_role("button", name="still assumptions")).to_contain_text("3 of 4")
