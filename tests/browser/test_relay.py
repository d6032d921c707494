import pandas as pd
from playwright.sync_api import expect


def test_a_planner_compares_the_plans_and_follows_one_driver(planner):
    planner.open("relay")
    assert "swap loads at" in planner.decision
    expect(planner.map(0).locator(".legend")).to_contain_text("With relays")
    expect(planner.map(1).locator(".legend")).to_contain_text("Without relays")

    planner.choose("Highlight a driver", "Driver 2:")
    for number in (0, 1):
        expect(planner.map(number).locator(".legend")).to_contain_text("Driver 2, loaded")

    planner.tab("Schedule")
    expect(planner.page.get_by_text("Driver 2. Hours count")).to_be_visible()
    schedule = pd.read_csv(planner.download("Download the schedule"))
    assert sorted(schedule["task"][schedule["task"].str.startswith("Unload")]) == sorted(
        f"Unload L{number}" for number in range(1, 21)
    )
    assert schedule["task"].str.startswith("Swap").sum() == int(planner.figures["Loads swapped"])

    planner.page.get_by_role("radio", name="Without relays").click()
    expect(planner.page.locator("iframe[title*='folium']")).to_have_count(1)


def test_fewer_loads_than_the_chosen_driver_clears_the_choice(planner):
    planner.open("relay").choose("Highlight a driver", "Driver 20:")
    planner.slide("Loads to plan", "ArrowLeft")
    expect(planner.map().locator(".legend")).not_to_contain_text("Driver 20")
    planner.tab("Details")
    expect(planner.page.get_by_text("each of the 19 heaviest lanes")).to_be_visible()
