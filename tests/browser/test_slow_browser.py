"""Each request from the browser carries every control's value. These tests force the orders in which they can cross."""

from playwright.sync_api import expect

from hubcore.studies.request import Request
from tests.browser.support import returning
from tests.studies.support import COVER, ENDLESS, hard_network, line

# A busy browser tells of a change after the timers that were already due, a progress bar's poll among them.
POLL_GOES_FIRST = """() => {
    const later = window.setTimeout;
    window.setTimeout = (action, delay, ...rest) => later(action, delay === 0 ? 1000 : delay, ...rest);
    window.mend = () => window.setTimeout = later;
}"""
# Requests for a run stay on their way, in `window.held`, until they are called.
SLOW_LINE = """() => {
    const send = WebSocket.prototype.send;
    window.held = [];
    WebSocket.prototype.send = function (message) {
        const go = send.bind(this, message.slice());
        isRunRequest(message) ? window.held.push(go) : go();
    };
    window.mend = () => { WebSocket.prototype.send = send; window.held.splice(0).forEach(go => go()); };
}"""


def hold(planner, control):
    count = planner.page.evaluate("window.held.length")
    control.click()
    planner.page.wait_for_function(f"window.held.length > {count}")


def test_a_change_that_a_poll_brings_first_is_kept(planner, server):
    returning(planner, server, hard_network(), ENDLESS).open("covering", wait=False)
    expect(planner.page.get_by_text("Improving the plan")).to_be_visible()
    planner.page.evaluate(POLL_GOES_FIRST)
    planner.slider("Hubs").press("Home")
    expect(planner.proof).to_contain_text("Optimal")
    planner.page.evaluate("window.mend()")
    assert planner.settle().slider("Hubs").input_value() == "1"


def test_a_late_request_does_not_bring_back_a_replaced_value(planner, server):
    default = returning(planner, server, line(), Request("covering")).open("covering").slider("Hubs").input_value()
    assert planner.slide("Hubs", "End").slider("Hubs").input_value() != default
    planner.page.evaluate(SLOW_LINE)
    hold(planner, planner.page.get_by_role("button", name="Reset settings"))
    hold(planner, planner.page.get_by_role("tab", name="Details"))
    planner.page.evaluate("window.held.shift()()")
    expect(planner.slider("Hubs")).to_have_value(default)
    planner.page.evaluate("window.mend()")
    assert planner.settle().slider("Hubs").input_value() == default
    expect(planner.page.get_by_role("button", name="Reset settings")).to_be_disabled()


def test_a_run_of_the_page_leaves_a_slider_in_the_planners_hand(planner, server):
    returning(planner, server, line(), Request("covering", COVER)).open("covering")
    planner.page.evaluate(SLOW_LINE)
    hold(planner, planner.page.get_by_role("tab", name="Details"))
    thumb = planner.page.locator("[class*=st-key-covering-hubs]").get_by_test_id("stSliderThumbValue").locator("..")
    thumb.hover()
    planner.page.mouse.down()
    planner.page.mouse.move(280, thumb.bounding_box()["y"], steps=3)
    expect(planner.slider("Hubs")).to_have_value("3")
    planner.page.evaluate("window.mend()")
    assert planner.settle().slider("Hubs").input_value() == "3"
    planner.page.mouse.up()
    expect(planner.map().locator(".site[fill='#009E73']")).to_have_count(3)


def test_a_control_that_is_hidden_and_shown_by_crossing_requests_keeps_its_value(planner, server):
    page = returning(planner, server, line(), Request("covering")).open("data").tab("Units and distances").page
    name = page.get_by_role("textbox", name="Name", exact=True, include_hidden=True)
    page.evaluate(SLOW_LINE)
    hold(planner, page.get_by_role("tab", name="Tables"))
    hold(planner, page.get_by_role("tab", name="Units and distances"))
    page.evaluate("window.held.shift()()")
    expect(name).to_have_count(0)
    planner.settle().page.evaluate("window.mend()")
    expect(name).to_have_value("Line")
