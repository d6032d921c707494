"""What a planner waits for, timed in Chromium on each page's sample."""

import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from statistics import median
from typing import Any

from hubcore.models.registry import MODELS
from hubcore.reading.samples import sample_labels
from tests.browser.support import Planner, Server, chromium

Row = tuple[str, float, str, float | None, float | None, float | None]
_MOVES = 3
# A plan that looks the same as the last one is not drawn again, so both waits have another way to end.
_NEW_PLAN = """runs => document.querySelector(".plan:not([data-seen]):not(.outdated)") || (window.runs > runs
    && document.querySelector("[data-test-script-state=notRunning]") && !document.querySelector(".outdated"))"""
_NEW_MAP = """() => new Promise(done => {
    const look = () => document.querySelector(".legend:not([data-seen])") ? done(true) : setTimeout(look, 10);
    look();
    setTimeout(() => done(false), 1000);
})"""


def _until_drawn(planner: Any, act: Callable[[], object]) -> tuple[float, float]:
    """Seconds from an action to the first map of a plan for the new settings, and to the last one."""
    page, frame = planner.page, planner.map()
    frame.locator(".legend").evaluate("legend => legend.dataset.seen = 1")
    page.locator(".plan").evaluate("plan => plan.dataset.seen = 1")
    runs, began = page.evaluate("window.runs"), time.perf_counter()
    act()
    page.wait_for_function(_NEW_PLAN, arg=runs, polling=20)
    first = time.perf_counter() - began
    if frame.locator("body").evaluate(_NEW_MAP):
        first = time.perf_counter() - began
    if not page.get_by_test_id("stProgress").count():
        return first, first
    page.wait_for_function("!document.querySelector('[data-testid=stProgress]')", polling=20)
    return first, time.perf_counter() - began


def _first_map(planner: Any, name: str, began: float) -> float:
    planner.open(name, wait=False)
    planner.page.locator(".plan").wait_for()
    planner.map().locator(".flow").first.wait_for(state="attached")
    return time.perf_counter() - began


def browser_rows(words: Sequence[str]) -> Iterator[Row]:
    """The start page is timed from the launch of the server. Slider times are the median of three moves."""
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        began = time.perf_counter()
        with Server(folder) as server:
            planner = Planner(browser, server.url)
            yield "start, from launch", _first_map(planner, "", began), "", None, None, None
            for name in (name for name in MODELS if not words or name in words):
                first = _first_map(planner, name, time.perf_counter())
                planner.settle()
                slider = planner.page.get_by_test_id("stSidebar").get_by_test_id("stSlider").first
                label = slider.get_by_test_id("stWidgetLabel").inner_text().strip()
                times = []
                for key in ["ArrowRight"] * _MOVES + ["ArrowLeft"] * _MOVES:
                    planner.slider(label).focus()
                    times.append(_until_drawn(planner, partial(planner.page.keyboard.press, key)))
                    planner.settle()
                fresh, final = (median(column) for column in zip(*times[:_MOVES], strict=True))
                yield name, first, label, fresh, final, median(first for first, _ in times[_MOVES:])


def business_case_rows() -> Iterator[tuple[str, float, float]]:
    """From the click on the start page to the decision with its map, and to the end of the study."""
    with chromium() as browser:
        for sample in ("us-intermodal", "europe-shipments"):
            with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
                planner = Planner(browser, server.url).open()
                began = time.perf_counter()
                planner.page.get_by_role("button", name=sample_labels()[sample]).click()
                planner.page.locator(".terminals").wait_for()
                planner.map().locator(".flow").first.wait_for(state="attached")
                first = time.perf_counter() - began
                planner.settle()
                yield sample, first, time.perf_counter() - began
