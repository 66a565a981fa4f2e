import re
import sys
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import expect

from benchmarks.live_app import HOSTED, WATCH_THE_LINE, chromium_path, open_browser, serve, settle
from engine.study.link import make_link

PATIENCE_MS = 90_000
WINDOW = {"viewport": {"width": 1366, "height": 900}}
_FORGET = """async () => {
    localStorage.clear();
    sessionStorage.clear();
    await new Promise(done => indexedDB.deleteDatabase("windplan").onsuccess = done);
}"""
# Without a graphics card, every frame of a spinner is painted by the cores that the tests need.
_KEEP_STILL = """const still = new CSSStyleSheet();
still.replaceSync("* { animation-duration: 0s !important; animation-iteration-count: 1 !important }");
document.adoptedStyleSheets = [still];"""
_HASTY = """import ui
from engine.cli import main
from engine.questions.layout import solution
solution.QUICK_SECONDS, solution.QUICK_SECONDS_EACH = 0.01, 0
main()"""
expect.set_options(timeout=PATIENCE_MS)


class Visitor:
    """One browser tab. `page` is Playwright's."""

    def __init__(self, page):
        self.page = page

    def settle(self):
        """Also waits for a what-if, whose end would redraw the page under the next step. A long search goes on."""
        settle(self.page)
        while (what_if := self.page.locator(".st-key-planning").filter(has_text="Planning…")).count():
            expect(what_if).to_have_count(0)
            settle(self.page)

    def verdict(self):
        """The sentence at the head of the page, once any planning has ended."""
        self.settle()
        while (planning := self.page.locator(".st-key-planning")).count():
            expect(planning).to_have_count(0)
            self.settle()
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
        """Once any search has ended, since the page that is then drawn closes an open menu."""
        expect(self.page.locator(".st-key-planning")).to_have_count(0)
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
        """In the same browser. It needs a `visit` with a window of its own."""
        page = self.page.context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.goto(address)
        settle(page)
        return Visitor(page)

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
    with open_browser() as opened:
        yield opened


@pytest.fixture(scope="session")
def server(browser):
    """Shared by tests that do not need a fresh one. A what-if's search gets no time, and so does its least work:
    that is quick, and the plan does not depend on how busy the machine is.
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
    window.add_init_script(f"{{{_KEEP_STILL}}} {WATCH_THE_LINE}")
    return window


def _put_aside(page, spare_tabs):
    if page.is_closed() or not page.url.startswith("http"):
        page.context.close()
        return
    # Leaving for a blank page of the same origin ends the visit, and keeps the tab's compiled scripts.
    page.evaluate("location.replace(URL.createObjectURL(new Blob([], {type: 'text/html'})))")
    page.wait_for_url(re.compile("^blob:"))
    page.evaluate(_FORGET)
    spare_tabs.append(page)


@pytest.fixture
def visit(browser, spare_tabs):
    """`visit(server, "budget")` opens a page as a new visitor. A traceback in the log fails the test."""
    logs, leaving = {}, ExitStack()

    def open_page(server, path="", study=None, script="", **options):
        path += f"?study={make_link(study).code}" if study else ""
        if server.log not in logs:
            logs[server.log] = server.log.open()
            logs[server.log].read()
        if options:
            page = leaving.enter_context(_window(browser, **options)).new_page()
            page.add_init_script(script)
        else:
            page = spare_tabs.pop() if spare_tabs else _window(browser, **WINDOW).new_page()
            leaving.callback(_put_aside, page, spare_tabs)
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{server.url}/{path}")
        settle(page)
        return Visitor(page)

    with leaving:
        yield open_page
    for log in logs.values():
        with log:
            written = log.read()
        assert "Traceback" not in written, written


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Two workers start a browser, and the third begins with the rest. A browser test often only waits."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("first" if item.path.name < "test_p" else "second"))
