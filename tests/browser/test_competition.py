"""The page Win market share, driven as a planner would."""

from playwright.sync_api import expect


def test_criterion_probabilities_and_drayage_change_the_plan(planner):
    assert planner.open("competition").published().decision.startswith("Open Orlando, Indianapolis and Harrisburg")
    expect(planner.map().locator(".legend")).to_contain_text("Rival terminal")

    planner.unfold("Scenario probabilities").slide("Shift to Atlantic", "End")
    assert "Savannah" in planner.decision
    expect(planner.map().locator(".name", has_text="Savannah")).to_be_visible()
    assert planner.slider("Recession").input_value() == "0"

    planner.choose("Choose the plan with", "Least worst regret")
    assert "Columbus" in planner.decision
    assert "at worst" in planner.decision

    before = planner.figures["Your share"]
    planner.slide("Longest drayage", "End")
    assert float(planner.figures["Your share"].rstrip("%")) > float(before.rstrip("%"))


def test_random_scenarios_replace_the_networks_own_and_give_way_again(planner):
    planner.open("competition").tab("Scenarios")
    first = planner.decision
    planner.click("Draw random scenarios")
    assert planner.decision != first
    expect(planner.tab("Details").page.get_by_text("The scenarios are synthetic")).to_be_visible()
    planner.tab("Scenarios").click("Use the network's scenarios")
    assert planner.decision == first
