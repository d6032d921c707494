"""Work outlasts a second tab, a reload and a lost cookie."""

import re
from copy import copy

from playwright.sync_api import expect

from hubcore.studies import store
from hubcore.studies.request import Request
from tests.browser.support import Planner, Server, returning
from tests.studies.support import COVER, ENDLESS, hard_network, line


def stored_line(planner, server):
    key = next(cookie["value"] for cookie in planner.context.cookies() if cookie["name"] == "hubcore_workspace")
    return store.load(server.folder / "data" / "workspaces" / key).networks["Line"].network


def test_two_tabs_keep_each_others_edits(planner, server):
    planner.page.set_viewport_size({"width": 1440, "height": 1200})
    first, second = returning(planner, server, line(), Request("covering", COVER)).open("data"), copy(planner)
    second.page = planner.context.new_page()
    second.page.set_viewport_size(planner.page.viewport_size)
    second.open("data")

    def names():
        return stored_line(planner, server).names

    first.type_into_grid("ArrowRight", "=West").settle()
    second.type_into_grid("ArrowRight", "ArrowDown", "=Middle").settle()
    assert names() == ("West", "Middle", "O'Hare")
    first.click("Undo edit")
    assert names() == ("Łódź", "Middle", "O'Hare")
    first.type_into_grid("ArrowRight", "=One").settle()
    second.type_into_grid("ArrowRight", "=Other")
    expect(second.page.get_by_test_id("stAlert").filter(has_text="Both changed name in row 1")).to_be_visible()
    assert names() == ("One", "Middle", "O'Hare")


def test_a_figure_typed_with_a_comma_comes_back_with_the_recovery_key(planner, server):
    returning(planner, server, line(), Request("covering", COVER)).open("covering").tab("Busy hubs")
    planner.edit_last_column(1, "12,5")
    key = planner.settle().go("Results", "Compare and report").click("Show my key").page.locator("code").inner_text()
    planner.context.clear_cookies()
    planner.open("compare").page.get_by_label("Return to your work with its key").fill(key)
    expect(planner.click("Recover").page.get_by_text("Your work is back")).to_be_visible()
    assert stored_line(planner, server).table("nodes")["busy_fraction"][1] == 0.125


def test_a_long_solve_outlasts_a_reload_and_the_work_a_lost_cookie(browser, tmp_path):
    with Server(tmp_path, HUBCORE_SHARED="0") as server:
        planner = returning(Planner(browser, server.url), server, hard_network(), ENDLESS).open("covering", wait=False)
        progress = planner.page.get_by_text(re.compile(r"Improving the plan: ([4-9]|\d\d+) s"))
        expect(progress).to_be_visible()
        planner.context.clear_cookies()
        planner.open("covering", wait=False)
        said = planner.page.get_by_test_id("stProgress").inner_text()
        assert int(re.search(r"Improving the plan: (\d+) s", said)[1]) >= 4
        stopped = planner.click("Stop").proof.inner_text()
        assert planner.open("covering").proof.inner_text() == stopped
        planner.context.close()
