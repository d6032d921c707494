"""The page that chooses markets, as a planner uses it."""

from playwright.sync_api import expect

from hubcore.studies.request import Request
from tests.browser.support import returning
from tests.models.markets.test_markets import EXACT, line


def test_the_sample_opens_on_a_plan_and_dear_rail_leaves_no_hub(planner):
    assert planner.open("markets").decision.startswith("Open ")
    expect(planner.map().locator(".legend")).to_contain_text("Drayage")
    assert planner.slide("Discount factor", "End").decision.startswith("No new hub")
    expect(planner.map().locator(".legend")).to_contain_text("Direct truck")


def test_a_near_miss_is_easy_to_find_and_pays_at_a_higher_price(planner, server):
    page = returning(planner, server, line(), Request("markets", EXACT)).open("markets").page
    for decision in ("Through hubs", "Direct truck", "Outsourced", "Declined"):
        expect(planner.map().locator(".legend")).to_contain_text(decision)
    page.get_by_role("radio", name="Near misses").click()
    expect(planner.tab("Near misses").map().locator(".legend")).to_contain_text("Pays at up to 10% more")
    expect(page.get_by_text("1 of 1 declined lanes would pay, with 5 loads/yr.")).to_be_visible()
    assert planner.slide("Price level", "End").figures["Volume served"] == "100%"
    assert planner.slide("Hub cost", "Home").figures["Profit"] == "$11.4k/yr"
