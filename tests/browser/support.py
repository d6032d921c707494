"""A real server, and Chromium with every outside request aborted. Fixtures are in conftest.py."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import TimeoutError as Timeout
from playwright.sync_api import expect, sync_playwright

from hubcore.studies.workspace import Workspace
from tests.support import ROOT

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Every other host fails at once. Routing requests through Playwright would do the same, but turns the cache off.
FLAGS += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
BROWSERS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
PATIENCE = 120_000
COUNT_RUNS = """
window.runs = 0;
new MutationObserver(() => window.runs++)
    .observe(document, {subtree: true, attributeFilter: ["data-test-script-state"]});
// 0x5a opens a request for a run. Among its fields, 0x30 marks a poll, which the server may drop without a word.
window.isRunRequest = message => {
    let at = 0;
    const number = () => {
        for (let sum = 0, unit = 1; ; unit *= 128) {
            sum += unit * (message[at] & 127);
            if (message[at++] < 128) return sum;
        }
    };
    if (number() !== 0x5a) return false;
    for (const end = number() + at; at < end; ) {
        const [field, size] = [number(), number()];
        if (field === 0x30 && size) return false;
        if (field % 8 === 2) at += size;
    }
    return true;
};
// A busy server may take long to begin a run that it has been asked for.
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (message) {
    // Polls follow each other closely enough to keep a page that polls from passing for a quiet one.
    if (message[0] === 0x5a) window.quietLooks = 0;
    if (isRunRequest(message)) {
        window.unanswered = true;
        this.addEventListener("message", () => window.unanswered = false, {once: true});
        this.addEventListener("message", noteEnd);
    }
    send.call(this, message);
};
// A run that ends for another, as on a change of page, leaves the script "not running" until that one begins.
// After a message's hash (0x0a) and metadata (0x12), 0x30 says how a run ended, and 2 is for a rerun.
function noteEnd(event) {
    const bytes = new Uint8Array(event.data);
    let at = 0;
    while (bytes[at] === 0x0a || bytes[at] === 0x12) at += 2 + bytes[at + 1];
    if (bytes.length < 128 && bytes[at] === 0x30) window.rerunning = bytes[at + 1] === 2;
}
window.busyWith = () => {
    const loading = document.querySelector('[data-testid="stProgress"], [data-testid="stSkeleton"]');
    if (loading) return loading.textContent || "an element that is loading";
    if (!document.querySelector('[data-test-script-state="notRunning"]')) return "a run";
    return window.unanswered ? "a request with no answer" : window.rerunning ? "the gap before a rerun" : "";
};
"""
expect.set_options(timeout=PATIENCE)


class Server:
    """The dashboard on a free port, with its stored work and its log in `folder`. Each browser has its own work."""

    def __init__(self, folder, **environment):
        self.folder, self.environment = Path(folder), environment
        self.folder.mkdir(parents=True, exist_ok=True)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        command = [sys.executable, "-m", "streamlit", "run", "app.py", f"--server.port={self.port}"]
        own = {"HUBCORE_DATA": str(self.folder / "data"), "HUBCORE_COMPILE": "off", "HUBCORE_SHARED": "1"}
        environment = os.environ | own | self.environment
        with (self.folder / "server.log").open("a") as log:
            self.process = subprocess.Popen(
                [*command, "--server.headless=true"], cwd=ROOT, env=environment, stdout=log, stderr=log
            )
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        while self.process.poll() is None:
            try:
                direct.open(f"{self.url}/_stcore/health", timeout=5).close()
                return self
            except OSError:
                time.sleep(0.1)
        raise RuntimeError(self.log)

    def __exit__(self, *error):
        self.process.kill()
        self.process.wait()

    def restart(self):
        self.__exit__()
        self.__enter__()

    @property
    def log(self):
        return (self.folder / "server.log").read_text()


@contextmanager
def chromium():
    found = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not found:
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=FLAGS)
        yield browser
        browser.close()


class Planner:
    """One browser profile, driven as a user would. `page` is Playwright's own. `outside` lists aborted requests."""

    def __init__(self, browser, url, width=1440, height=900):
        self.url, self.outside, self.errors = url, [], []
        self.context = browser.new_context(viewport={"width": width, "height": height}, reduced_motion="reduce")
        self.context.set_default_timeout(PATIENCE)
        self.context.on("request", self._note)
        self.context.add_init_script(COUNT_RUNS)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def _note(self, request):
        if not request.url.startswith((self.url, "file:", "data:", "blob:")):
            self.outside.append(request.url)

    def open(self, name="", wait=True):
        """Load a page by its address, such as "covering"."""
        self.page.goto(f"{self.url}/{name}")
        self.page.locator(".st-key-menu").wait_for()
        return self.settle() if wait else self

    def go(self, group, title):
        """Change page through the menu, without a reload."""
        self.page.locator(".st-key-menu").get_by_role("button", name=group).click()
        self.page.get_by_test_id("stPopoverBody").get_by_role("link", name=title).click()
        expect(self.page).to_have_title(f"{title} · Hubcore")
        return self.settle()

    def settle(self):
        """Wait until no script and no solve has been running for a moment, and check that no fault is shown.

        The moment is counted in looks and not in time, or a browser too busy to look would pass for a quiet one.
        """
        self.page.evaluate("window.quietLooks = 0")
        try:
            self.page.wait_for_function(
                "() => (window.quietLooks = busyWith() ? 0 : window.quietLooks + 1) > 12", polling=50
            )
        except Timeout:
            pytest.fail(f"The page is still busy with: {self.page.evaluate('busyWith()') or 'polls'}")
        assert not self.page.get_by_test_id("stException").count()
        assert not self.page.get_by_text("met a fault").count()
        return self

    @property
    def decision(self):
        return self.page.locator(".plan .decision").inner_text()

    @property
    def proof(self):
        return self.page.locator(".st-key-proof")

    @property
    def figures(self):
        """The headline figures as shown, by label."""
        return dict(card.inner_text().split("\n")[:2] for card in self.page.locator(".figure").all())

    def map(self, number=0):
        """The map's frame, once drawn. Sites are `.site.node-N`, names `.name`, lines `.flow`, the key `.legend`."""
        frame = self.page.frame_locator("iframe[title*='folium']").nth(number)
        frame.locator(".legend").wait_for()
        return frame

    def grid_row(self, *cells):
        """The rows with these cells, for `expect`. A grid is a canvas, and writes its text some time after drawing."""
        rows = self.page.locator("canvas tr")
        for column, text in enumerate(cells, 1):
            rows = rows.filter(has=self.page.locator(f"td:nth-child({column}):text-is({json.dumps(text)})"))
        return rows

    def slider(self, label):
        return self.page.get_by_test_id("stSlider").filter(has_text=label).first.get_by_role("slider")

    def slide(self, label, *keys, wait=True):
        """Press keys on a slider: ArrowRight, PageUp, Home, End and so on."""
        slider, runs = self.slider(label), self.page.evaluate("window.runs")
        before = slider.input_value()
        for key in keys:
            slider.press(key)
        if slider.input_value() != before:
            # The slider tells the server only after a pause, which on a busy machine could pass for a settled page.
            self.page.wait_for_function(f"window.runs > {runs}")
        return self.settle() if wait else self

    def choose(self, label, option, wait=True):
        box = self.page.get_by_test_id("stSelectbox").filter(has=self.page.get_by_text(label, exact=True)).first
        box.locator("input").click()
        box.locator("input").fill(option)
        self.page.get_by_role("option", name=option).first.click()
        return self.settle() if wait else self

    def click(self, name):
        self.page.get_by_role("button", name=name).locator("visible=true").first.click()
        return self.settle()

    def published(self):
        """Switch the network to the papers' basis."""
        runs = self.page.evaluate("window.runs")
        self.page.locator(".st-key-basis").get_by_text("Published").click()
        self.page.wait_for_function(f"window.runs > {runs}")
        return self.settle()

    def unfold(self, label):
        self.page.locator("summary").filter(has_text=label).click()
        return self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        return self.settle()

    def edit_last_column(self, row, text):
        """Type into a grid's row, counted from 0. The grid drops clicks while it is being laid out, so try again."""
        grid, box = self.page.locator(".dvn-scroller").last, self.page.locator(".gdg-input")
        for _ in range(10):
            grid.dblclick(position={"x": grid.bounding_box()["width"] - 40, "y": 35 * (row + 1.5)}, delay=50)
            if self.settle() and box.count():
                break
        self._enter(text)

    def type_into_grid(self, *keys):
        """From the first cell, by keyboard, since the grid is a canvas. A key that starts with = is text to enter."""
        grid, chosen = self.page.locator(".dvn-scroller").last, self.page.locator("canvas td[aria-selected=true]")
        grid.click(position={"x": 55, "y": 52})
        for key in keys:
            expect(chosen).to_be_focused()
            left = self.page.locator(f"canvas td#{chosen.get_attribute('id')}[aria-selected=true]")
            self.page.keyboard.press("Enter" if key.startswith("=") else key)
            if key.startswith("="):
                self._enter(key[1:])
            if key is not keys[-1]:
                expect(left).to_have_count(0)
        return self

    def _enter(self, text):
        box = self.page.locator(".gdg-input")
        box.fill(text)
        # The box has a hidden twin, which holds the text once the grid has taken it in.
        expect(box.locator("xpath=..")).to_contain_text(text)
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        box.press("Enter")
        box.wait_for(state="detached")

    def upload(self, files):
        """Give the page's uploader these contents, by file name."""
        payloads = [{"name": name, "mimeType": "", "buffer": content} for name, content in files.items()]
        self.page.locator("input[type=file]").first.set_input_files(payloads)
        self.page.get_by_text(next(iter(files))).first.wait_for(state="attached")
        return self.settle()

    def download(self, name):
        """The path of the file that this button gives."""
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).locator("visible=true").first.click()
        path = Path(started.value.path())
        return path.rename(path.with_name(started.value.suggested_filename))

    def screenshot(self, path, height=None):
        """The first screen, or one this much taller, since the page scrolls inside its window."""
        size = self.page.viewport_size
        if height:
            self.page.set_viewport_size(size | {"height": height})
            self.settle()
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)


def returning(planner, server, network, request):
    """Give the browser stored work from an earlier visit."""
    token = secrets.token_hex(16)
    workspace = Workspace(server.folder / "data" / "workspaces" / token)
    workspace.set_network(network)
    workspace.set_request(network.name, request)
    planner.context.add_cookies([{"name": "hubcore_workspace", "value": token, "url": server.url}])
    return planner
