"""The hub covering page, as a planner uses it."""

from playwright.sync_api import expect

from hubcore.studies.request import Request
from tests.browser.support import returning
from tests.models.covering.test_covering import EXACT, line


def test_the_sample_opens_on_a_plan_with_two_maps(planner):
    assert "of the flow is covered" in planner.open("covering").decision
    expect(planner.map().locator(".name")).to_have_count(5)
    expect(planner.map().locator(".legend")).to_contain_text("Between hubs")
    expect(planner.page.get_by_text("does not grow with the flow routed through it").first).to_be_visible()
    planner.page.get_by_test_id("stSidebar").get_by_role("radio", name="Lanes").click()
    expect(planner.settle().map().locator(".legend")).to_contain_text("Covered")


def test_congestion_is_priced_and_a_busier_hub_drops_out(planner, server):
    returning(planner, server, line(), Request("covering", EXACT | {"forbid": ["C"]})).open("covering")
    assert planner.decision.startswith("Open B and D")
    expect(planner.tab("Congestion").page.get_by_text("would lose 17.5 loads/yr (26%)")).to_be_visible()

    page = planner.tab("Busy hubs").page
    planner.edit_last_column(1, "95")
    expect(page.locator(".plan .decision")).to_contain_text("Open A and D: 29%")
