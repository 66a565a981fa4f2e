import json
import re
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
import streamlit
from playwright.sync_api import expect

from benchmarks.live_app import HOSTED, WATCH_THE_LINE, chromium_path, open_browser, serve, settle
from engine.study.link import make_link

PATIENCE_MS = 90_000
# Nobody looks at the pixels, so a quarter of them will do.
WINDOW = {"viewport": {"width": 1366, "height": 900}, "device_scale_factor": 0.5}
_FORGET = """async () => {
    localStorage.clear();
    sessionStorage.clear();
    await new Promise(done => indexedDB.deleteDatabase("windplan").onsuccess = done);
}"""
# Without a graphics card, every frame of a spinner is painted by the cores that the tests need.
_KEEP_STILL = """const still = new CSSStyleSheet();
still.replaceSync("* { animation-duration: 0s !important; animation-iteration-count: 1 !important }");
document.adoptedStyleSheets = [still];"""
# A test leaves a page before the work of optimising its scripts has paid.
_SHORT_VISITS = (
    "--js-flags=--no-turbofan --invocation-count-for-maglev=4000 --no-flush-bytecode "
    "--min-semi-space-size=32 --single-threaded-gc"
)
# Streamlit's heaviest elements take a quarter of the browser's time. An import map leaves them blank.
HEAVY = {"PlotlyChart", "DataFrame", "StreamlitSyntaxHighlighter"}
_LEAVE_BLANK = """new MutationObserver((_, observer) => {
    if (!document.head) return;
    observer.disconnect();
    document.head.prepend(Object.assign(document.createElement("script"), {type: "importmap", text: %r}));
}).observe(document, {childList: true, subtree: true})"""
# Streamlit redraws the page for nearly each of a run's messages. Handed over together, they cost a fifth less.
_IN_BURSTS = """window.WebSocket = class extends WebSocket {
    constructor(...given) {
        super(...given);
        let held = [], timer, deadline;
        const handOver = () => {
            for (const data of held.splice(0)) this.dispatchEvent(new MessageEvent("message", {data}));
        };
        window.holdsMessages = () => held.length > 0;
        this.addEventListener("close", handOver);
        this.addEventListener("message", (event) => {
            // Held back, the ticks of a long job would never leave the page calm.
            if (!event.isTrusted || (!held.length && document.querySelector("[class*=st-key-stop]"))) return;
            event.stopImmediatePropagation();
            if (held.push(event.data) === 1) deadline = performance.now() + 400;
            clearTimeout(timer);
            timer = setTimeout(handOver, Math.min(80, deadline - performance.now()));
        });
    }
};"""
_HASTY = """import ui.planner
from engine.cli import main
from engine.layout.free import search
from engine.questions.layout import solution
solution.QUICK_SECONDS, solution.QUICK_SECONDS_EACH = 0.01, 0
search.LEAST_WORK, search.GENERATION_S = 0.01, 0.02
# So that a what-if says "Planning…" to its end, however busy the machine is.
ui.planner._SECONDS_WITHOUT_STOP = 1000
main()"""
expect.set_options(timeout=PATIENCE_MS)


class Visitor:
    """One browser tab. `page` is Playwright's, and `leave()` frees it for the next visit."""

    def __init__(self, page, leave):
        self.page, self.leave = page, leave

    def settle(self):
        """Also waits for a what-if, whose end would redraw the page under the next step. A long search goes on."""
        settle(self.page, busy_with="Planning…")

    def verdict(self):
        """The sentence at the head of the page, once any planning has ended."""
        settle(self.page, busy_with=".")
        words = self.page.locator(".st-key-verdict").inner_text().replace("\u2060", "")
        return words.strip().splitlines()[0]

    def go(self, title):
        """Changes page through the menu, which keeps the study."""
        self.page.get_by_test_id("stSidebar").get_by_role("link", name=title).click()
        expect(self.page).to_have_title(f"{title} · Windplan")
        self.settle()

    def field(self, label):
        return self.page.locator("input:not([type=range])").and_(self.page.get_by_label(label, exact=True))

    def enter(self, label, value):
        self.field(label).fill(str(value))
        self.field(label).press("Enter")
        self.settle()

    def click(self, label):
        self.page.get_by_role("button", name=label).first.click()
        self.settle()

    def choose(self, text):
        """Clicks a tab, fold, radio button or switch by its words."""
        self.page.get_by_text(text, exact=True).first.click()
        self.settle()

    def pick(self, label, option):
        self.page.get_by_role("combobox", name=label).first.click()
        self.page.keyboard.type(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def open_example(self, name):
        self.click("Published examples")
        self.page.get_by_role("menuitem", name=name).click()
        self.sees("not your study")
        self.settle()

    def figure(self, label):
        """The value of the first headline figure whose label holds these words."""
        metric = self.page.get_by_test_id("stMetric").filter(has_text=label).first
        return metric.get_by_test_id("stMetricValue")

    def number(self, label):
        return float(self.figure(label).inner_text().replace(",", ""))

    @contextmanager
    def slowed(self, times):
        """As on an old laptop."""
        devtools = self.page.context.new_cdp_session(self.page)
        devtools.send("Emulation.setCPUThrottlingRate", {"rate": times})
        yield
        devtools.send("Emulation.setCPUThrottlingRate", {"rate": 1})

    def reload(self):
        self.page.reload()
        self.settle()

    def another_tab(self, address):
        """In the same browser. Close it before the test ends."""
        page = self.page.context.new_page()
        page.add_init_script(WATCH_THE_LINE)
        page.set_default_timeout(PATIENCE_MS)
        page.goto(address)
        settle(page)
        return Visitor(page, page.close)

    def sees(self, text):
        expect(self.page.get_by_test_id("stMain")).to_contain_text(text)

    def upload(self, *paths, which=0):
        self.page.locator("input[type=file]").nth(which).set_input_files([str(path) for path in paths])
        self.settle()

    def saved(self):
        """The study's file, once any planning has ended."""
        self.go("Save and share")
        self.verdict()
        return self.download("Save the study")

    def download(self, label):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).first.click()
        return started.value.path().read_bytes()


@pytest.fixture(scope="session")
def browser():
    if chromium_path() is None:
        pytest.skip("no Chromium on PATH; install it, or name one in WINDPLAN_BROWSER")
    with open_browser(_SHORT_VISITS) as opened:
        yield opened


@pytest.fixture(scope="session")
def server(browser):
    """Shared by tests that do not need a fresh one. A what-if's search gets no time, and does a small, fixed amount
    of work: that is quick, and the plan does not depend on how busy the machine is.
    """
    with serve((sys.executable, "-c", _HASTY)) as running:
        yield running


@pytest.fixture
def fresh_server(browser):
    with serve(HOSTED) as running:
        yield running


@pytest.fixture(scope="session")
def spare_tabs():
    """A new window costs Chromium several seconds, and a tab that loads a page is a new visitor anyway."""
    return []


def _window(browser, **options):
    window = browser.new_context(reduced_motion="reduce", **options)
    window.add_init_script(f"{{{_KEEP_STILL}}}")
    return window


def _put_aside(page, spare_tabs):
    if page.is_closed() or len(page.context.pages) > 1 or not page.url.startswith("http"):
        page.context.close()
        return
    # Leaving for a blank page of the same origin ends the visit, and keeps the tab's compiled scripts.
    page.evaluate("location.replace(URL.createObjectURL(new Blob([], {type: 'text/html'})))")
    page.wait_for_url(re.compile("^blob:"))
    page.evaluate(_FORGET)
    spare_tabs.append(page)


def _leaving_blank(elements):
    scripts = Path(streamlit.__file__).parent / "static/static/js"
    names = [file.name for element in elements for file in scripts.glob(f"{element}.*.js")]
    imports = {f"/static/js/{name}": "data:text/javascript,export default () => null" for name in names}
    return _LEAVE_BLANK % json.dumps({"imports": imports})


@pytest.fixture
def visit(browser, spare_tabs, request):
    """`visit(server, "budget")` opens a page as a new visitor. A traceback in the log fails the test."""
    drawn = [name for mark in request.node.iter_markers("draws") for name in mark.args or HEAVY]
    line = "" if request.node.get_closest_marker("message_by_message") else _IN_BURSTS
    common = f"{line} {WATCH_THE_LINE} {_leaving_blank(HEAVY.difference(drawn))}"
    logs, all_leaving = {}, ExitStack()

    def open_page(server, path="", study=None, script="", **options):
        """`script` runs before the page's own. With `options`, the visitor gets a window of their own."""
        path += f"?study={make_link(study).code}" if study else ""
        if server.log not in logs:
            logs[server.log] = server.log.open()
            logs[server.log].read()
        leaving = all_leaving.enter_context(ExitStack())
        if options:
            page = leaving.enter_context(_window(browser, **options)).new_page()
        else:
            page = spare_tabs.pop() if spare_tabs else _window(browser, **WINDOW).new_page()
            leaving.callback(_put_aside, page, spare_tabs)
        leaving.enter_context(page.add_init_script(f"{common}; {script}"))
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{server.url}/{path}")
        settle(page)
        return Visitor(page, leaving.close)

    with all_leaving:
        yield open_page
    for log in logs.values():
        with log:
            written = log.read()
        assert "Traceback" not in written, written
