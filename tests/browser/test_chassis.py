import pandas as pd
from playwright.sync_api import expect


def test_a_planner_steps_through_the_days_and_takes_the_dispatch_list(planner):
    assert planner.open("chassis").published().figures["Total cost"] == "$30.6M"
    expect(planner.map().locator(".legend")).to_contain_text("Bare chassis, road")
    planner.slide("Leaving on day", "Home")
    planner.slide("All days", "ArrowRight")
    expect(planner.map().locator(".legend")).to_contain_text("Widest line: 218")
    planner.tab("Dispatch list")
    moves = pd.read_csv(planner.download("Dispatch list as CSV"))
    assert moves.query("cargo == 'loaded'")["quantity"].sum() == 3498


def test_a_planner_plans_for_disruptions_and_then_for_todays_fleet(planner):
    planner.open("chassis").published().tab("Disruptions").click("Plan for these disruptions")
    assert "enough for every disruption" in planner.decision
    assert planner.figures["Total cost"] == "$31.2M"
    planner.edit_last_column(2, "60")
    expect(planner.page.locator(".plan .decision")).to_contain_text("Start with 1,3")
    planner.choose("Fleet", "Use today's fleet").tab("Stock")
    assert planner.decision.startswith("Rent")
    expect(planner.page.get_by_text("Shortages by terminal and day")).to_be_visible()
    expect(planner.map().locator(".legend")).to_contain_text("Short of stock")
