from playwright.sync_api import expect


def test_break_even_is_set_in_trains_and_moves_the_plan(planner):
    assert planner.open("consolidation").decision.startswith("Open Milano, Mannheim")
    expect(planner.proof).to_contain_text("Optimal")
    expect(planner.map().locator(".legend")).to_contain_text("Shuttle")
    expect(planner.tab("Charts").page.get_by_text("Corridors on their cost curves")).to_be_attached()
    corridors = int(planner.figures["Shuttle corridors"])
    assert int(planner.slide("Shuttle break-even", "End").figures["Shuttle corridors"]) < corridors
    planner.slide("Train load", "ArrowRight").tab("Details")
    assumption = "A train carries 810 tonnes. A shuttle matches the cost of block trains at 20 trains a week"
    expect(planner.page.get_by_text(assumption)).to_be_attached()


def test_where_no_hub_pays_the_page_says_so_and_draws_the_direct_plan(planner):
    planner.open("consolidation")
    for label in ("Train load", "Shuttle break-even", "Feeder break-even"):
        planner.slide(label, "End")
    assert planner.decision.startswith("No hub pays")
    expect(planner.map().locator(".legend")).to_contain_text("Direct block train")
