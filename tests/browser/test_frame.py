"""What holds on every model page, tried on hub covering."""

import io
import re
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

from hubcore.reading.writing import to_csv_files
from hubcore.studies.request import Request
from tests.browser.support import Planner, Server, returning
from tests.studies.support import COVER, ENDLESS, hard_network, line
from tests.support import network_of

NAMES = ["O'Hare", "<b>x</b>", "${x}", "{{7*7}}", "<img src=x onerror=alert(1)> ![](http://127.0.0.1:9/a) :smile:"]
IDS = ["LA-1", "LA 1", "LA_1", "007", "NA"]


def hubs_drawn(planner):
    return planner.map().locator(".site[fill='#009E73']")


def test_the_start_page_shows_a_solved_sample(planner):
    assert planner.open().decision.startswith("Build ")
    expect(planner.proof).to_contain_text("Optimal")
    expect(planner.map().locator(".flow").nth(5)).to_be_attached()
    expect(planner.map().locator(".leaflet-land-pane path")).to_have_count(4)
    expect(planner.map().locator(".railways")).to_have_count(1)


def test_values_survive_a_change_of_page_and_a_reload_and_are_one_browsers_own(planner, browser, server):
    default = planner.open("covering").decision
    changed = planner.slide("Hubs", "Home", "ArrowRight").decision
    assert changed != default
    expect(hubs_drawn(planner)).to_have_count(2)
    assert planner.go("Results", "Compare and report").go("Hubs and yards", "Hub covering").decision == changed
    assert planner.open("covering").decision == changed
    expect(hubs_drawn(planner)).to_have_count(2)
    other = Planner(browser, server.url)
    assert other.open("covering").decision == default
    other.context.close()
    assert planner.click("Reset settings").decision == default


def test_awkward_ids_and_names_stay_as_written_from_upload_to_exported_map(planner, tmp_path):
    nodes = {"id": IDS, "name": NAMES, "lat": [30, 34, 38, 42, 46], "lon": [-120, -80, -110, -90, -100]}
    flows = {"origin": IDS, "destination": IDS[1:] + IDS[:1], "volume": [1, 2, 4, 8, 16]}
    files = to_csv_files(network_of(nodes=nodes, flows=flows))
    planner.open("data").upload({name: files[name] for name in ("nodes.csv", "flows.csv")})
    planner.published().go("Hubs and yards", "Hub covering").slide("Hubs", "End")
    expect(hubs_drawn(planner)).to_have_count(5)
    shown = sorted(name if len(name) <= 28 else name[:27] + "…" for name in NAMES)
    expect(planner.map().locator(".name")).to_have_count(5)
    assert sorted(planner.map().locator(".name").all_inner_texts()) == shown
    assert sum(name in planner.decision for name in NAMES) >= 3
    planner.tab("Why not?").choose("Solve again with one site forced in, or left out", "What if <img")
    planner.tab("Downloads")
    with zipfile.ZipFile(planner.download("Tables (CSV)")) as tables:
        hubs = pd.read_csv(io.BytesIO(tables.read("hubs.csv")), dtype=str, keep_default_na=False)
    assert sorted(hubs["id"]) == sorted(IDS)
    planner.page.goto(planner.download("Map (HTML)").as_uri())
    expect(planner.page.locator(".name")).to_have_count(5)
    assert sorted(planner.page.locator(".name").all_inner_texts()) == shown
    planner.page.locator(".site.node-4").hover()
    expect(planner.page.locator(".leaflet-tooltip b")).to_have_text(NAMES[4])


def test_a_message_shows_a_name_as_written(planner, server):
    network = network_of(
        nodes={"id": ["A"], "name": NAMES[4:], "x": [0], "y": [0]},
        flows=[{"origin": "A", "destination": "A", "volume": 1}],
    )
    returning(planner, server, network, Request("covering", {"force_open": ["A"], "forbid": ["A"]})).open("covering")
    message = planner.page.get_by_test_id("stAlert").inner_text().replace("\u2060", "")
    assert f"{NAMES[4]} cannot be both forced and forbidden" in message


def test_a_click_forbids_frees_and_forces_a_site(planner, server):
    returning(planner, server, line(), Request("covering", COVER)).open("covering")
    for node, opened in ((1, "Łódź"), (1, "=1+1"), (2, "O'Hare")):
        planner.map().locator(f".site.node-{node}.answers").last.click()
        expect(planner.page.locator(".plan:not(.outdated) .decision")).to_contain_text(f"Open {opened}")
        planner.settle()
    expect(planner.map().locator(".legend")).to_contain_text("Forced open")
    planner.map().locator(".site.node-0.answers").last.click()
    expect(planner.page.get_by_test_id("stAlert")).to_contain_text("2 sites are forced open")


def test_a_stopped_plan_stays_through_a_pan_and_a_download(planner, server):
    sent = []
    planner.page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    returning(planner, server, hard_network(), ENDLESS).open("covering", wait=False)
    expect(hubs_drawn(planner)).to_have_count(25)
    planner.click("Stop").tab("Downloads")
    proof = planner.proof.inner_text()
    assert re.search(r"[\d.]+% (of the best possible|better)\s+Stopped after", proof)
    before, sent[:] = hubs_drawn(planner).first.bounding_box(), []
    planner.page.mouse.move(1380, 400)
    planner.page.mouse.down()
    planner.page.mouse.move(1280, 420, steps=5)
    planner.page.mouse.up()
    planner.settle()
    assert hubs_drawn(planner).first.bounding_box()["x"] < before["x"] - 50
    assert [frame for frame in sent if len(frame) > 20] == []
    assert planner.download("Map (HTML)").stat().st_size > 100_000
    assert planner.settle().proof.inner_text() == proof


def test_a_slider_or_another_network_replaces_a_running_solve(planner, server):
    returning(planner, server, hard_network(), ENDLESS).open("covering", wait=False)
    expect(planner.page.get_by_text("Improving the plan")).to_be_visible()
    planner.slide("Hubs", "Home")
    expect(hubs_drawn(planner)).to_have_count(1)
    expect(planner.proof).to_contain_text("Optimal")
    planner.slide("Hubs", "End", wait=False)
    expect(planner.page.get_by_test_id("stProgress")).to_be_visible()
    assert "Atlanta" in planner.choose("Network", "US air sample").decision


def test_a_plan_for_earlier_settings_says_so(planner, server):
    returning(planner, server, line(), Request("covering", COVER)).open("covering").unfold("Method and time")
    planner.page.get_by_text("Solve as settings change").click()
    planner.settle().slide("Hubs", "ArrowRight")
    expect(planner.page.get_by_text("This plan is for your earlier settings")).to_be_visible()
    expect(hubs_drawn(planner)).to_have_count(1)
    planner.page.get_by_role("button", name="Solve", exact=True).click()
    expect(hubs_drawn(planner)).to_have_count(2)


def test_why_not_and_a_sweep(planner, server):
    returning(planner, server, line(), Request("covering", COVER)).open("covering").tab("Why not?")
    planner.choose("Solve again with one site forced in, or left out", "Why not Łódź")
    expect(planner.page.get_by_test_id("stAlert")).to_contain_text("lowers flow covered by 10 loads/yr (25%)")
    assert planner.click("Use this plan").decision.startswith("Open Łódź")
    planner.tab("Sensitivity")
    expect(planner.page.get_by_text("Solved 3 of 3 points")).to_be_visible()
    assert pd.read_csv(planner.download("Sweep as CSV"))["objective"].tolist() == [30, 40, 40]


def test_a_page_that_cannot_use_the_network_offers_a_sample(planner, server):
    bare = network_of(nodes={"id": ["A", "B"], "x": [0, 1], "y": [0, 1]})
    returning(planner, server, bare, Request("covering")).open("covering")
    expect(planner.page.get_by_test_id("stAlert")).to_contain_text("no flows")
    assert "Atlanta" in planner.click("Use the US air sample").decision


def test_a_short_solve_gets_past_and_a_long_one_waits_until_a_closed_tab_frees_the_core(browser, tmp_path):
    with Server(tmp_path, HUBCORE_WORKERS="1") as server:
        first, second = Planner(browser, server.url), Planner(browser, server.url)
        returning(first, server, hard_network(), ENDLESS).open("covering", wait=False)
        expect(first.page.get_by_text("Improving the plan")).to_be_visible()
        returning(second, server, line(), Request("covering", COVER)).open("covering")
        assert second.figures["Flow covered"] == "40 loads/yr"
        returning(second, server, hard_network(), ENDLESS.setting({"hubs": 24})).open("covering", wait=False)
        expect(hubs_drawn(second)).to_have_count(24)
        expect(second.page.get_by_text("Waiting for a free core")).to_be_visible()
        first.context.close()
        expect(second.page.get_by_text("Improving the plan")).to_be_visible()
        second.context.close()


@pytest.mark.usefixtures("planner")
def test_ten_browsers_at_once_each_get_their_own_result(browser, server):
    users = [
        returning(Planner(browser, server.url), server, line(heavy=100 + n), Request("covering", COVER))
        for n in range(10)
    ]
    for user in users:
        user.page.goto(f"{server.url}/covering", wait_until="commit")
    for number, user in enumerate(users):
        expect(user.page.locator(".figure").first).to_contain_text(f"{110 + number} loads/yr")
    for user in users:
        user.context.close()
