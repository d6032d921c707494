"""Saved runs, from an upload to a report, across a restart of the server."""

import pytest
from playwright.sync_api import expect

from tests.browser.support import Planner, Server
from tests.present.awkward import pdf_text

# Each town's flow stays in the town, so only a hub there covers it.
FILES = {
    "nodes.csv": "id,name,lat,lon\nA,Łódź,51.8,19.5\nB,<b>x</b> {{7*7}},48.4,10\nC,O'Hare,45.1,15.4\n".encode(),
    "flows.csv": b"origin,destination,volume\nA,A,100\nB,B,60\nC,C,20\n",
    "network.toml": b'basis = "published"\n[settings.covering]\nhubs = 1\nrule = "limit"\nlimit = 10\n'
    b'availability = "ignore"\n',
}
SECOND = "Two *hubs* $a$ <i>"
HEADLINE = f"“{SECOND}” does best. Flow covered: 160 loads/yr, +60% against “One hub”"


@pytest.fixture
def server(browser, tmp_path):
    """Its own, since it is restarted."""
    with Server(tmp_path) as started:
        yield started


def save_run(planner, name):
    planner.click("Save run")
    planner.page.get_by_label("Name of the run").fill(name)
    planner.page.get_by_role("button", name="Save", exact=True).click()
    planner.settle()


def saved_run(planner, name):
    return planner.page.locator("[class*='st-key-run-'][data-testid='stHorizontalBlock']").filter(has_text=name)


def test_two_runs_outlive_a_restart_and_are_compared_reported_restored_and_deleted(planner, server, browser):
    page = planner.open("compare").page
    expect(page.get_by_text("No runs are saved yet")).to_contain_text("Save run")
    planner.go("Network", "Data").upload(FILES)
    first = planner.go("Hubs and yards", "Hub covering").decision
    save_run(planner, "One hub")
    save_run(planner.slide("Hubs", "ArrowRight"), SECOND)

    page.goto("about:blank")
    server.restart()
    planner.open("compare")
    expect(page.locator(".decision")).to_have_text(HEADLINE)
    expect(planner.map(0).locator(".name")).to_have_text(["Łódź"])
    expect(planner.map(1).locator(".name")).to_have_text(["Łódź", "<b>x</b> {{7*7}}"])
    expect(page.get_by_text("Gains <b>x</b> {{7*7}}.")).to_be_visible()
    expect(planner.grid_row("Hubs", "1", "2")).to_have_count(1)
    expect(planner.grid_row("Flow covered", "100 loads/yr", "160 loads/yr (+60%)")).to_have_count(1)

    assert HEADLINE in pdf_text(planner.download("Comparison (PDF)").read_bytes())
    reader = Planner(browser, "file:")
    reader.page.goto(planner.download("Comparison (HTML)").as_uri())
    expect(reader.page.locator("h1")).to_have_text(HEADLINE)
    assert reader.page.evaluate("[...document.images].filter(image => image.naturalWidth).length") > 2

    saved_run(planner, "One hub").get_by_role("button", name="Download").click()
    reader.page.goto(planner.download("Report (HTML)").as_uri())
    expect(reader.page.locator("h1")).to_have_text(first)
    expect(reader.page.frame_locator("iframe").locator(".name")).to_have_text(["Łódź"])
    assert (reader.outside, reader.errors) == ([], [])
    reader.context.close()

    page.keyboard.press("Escape")
    planner.choose("Base", SECOND)
    expect(page.get_by_text("Loses <b>x</b> {{7*7}}.")).to_be_visible()
    saved_run(planner, SECOND).get_by_role("button", name="Delete").click()
    planner.click("Delete this run")
    expect(page.get_by_text("One run is saved")).to_be_visible()
    planner.click("Restore")
    expect(page).to_have_title("Hub covering · Hubcore")
    assert planner.settle().decision == first
