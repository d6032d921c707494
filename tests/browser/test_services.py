"""The page of terminals and trains, as a planner uses it."""

from playwright.sync_api import expect

from hubcore.studies.request import Request
from tests.browser.support import returning
from tests.models.services.test_plans import COSTS, line


def test_a_terminal_is_forbidden_on_the_map_and_thin_freight_names_what_it_lacks(planner, server):
    returning(planner, server, line(), Request("services", COSTS)).open("services")
    assert planner.decision.startswith("Build West and East and run 1 service")
    assert planner.figures["Saving"] == "$8.18M/yr"
    assert "West – East, needs 3,228 more loads" in planner.slide("Demand level", "Home").decision
    expect(planner.map().locator(".legend")).to_contain_text("nearest to paying")
    planner.slide("Demand level", "End")
    planner.map().locator(".site.node-1").last.click()
    expect(planner.settle().page.locator(".plan .decision")).to_contain_text("a train needs two terminals")


def test_another_pages_sites_are_priced_with_trains(planner, server):
    network = line({"settings": {"services": COSTS}})
    page = returning(planner, server, network, Request("covering", {"hubs": 1})).open("covering").page
    planner.click("Plan trains for these sites")
    expect(page.get_by_text("This site loses $1M a year")).to_contain_text("would do $9.18M a year better")
    assert planner.click("Choose the best sites").figures["Saving"] == "$8.18M/yr"
