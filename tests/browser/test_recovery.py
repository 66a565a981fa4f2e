"""A page outlives its connection and its server, and loses no edit."""

from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import engine
from benchmarks.live_app import serve
from engine.study.examples import starting_study
from tests.browser.grids import open_cell
from tests.browser.maps import answered, click_map, press

OPENING = starting_study()
OFFLINE = "[data-test-connection-state]:not([data-test-connection-state=CONNECTED])"
MAY_BE_LOST = "your last change may not have arrived"
# As after a laptop's sleep: the line looks alive while one or both of its directions are dead.
FAULTY_LINE = """window.line = {};
window.WebSocket = class extends WebSocket {
    constructor(...given) {
        super(...given);
        line.socket = this;
        this.addEventListener("message", (event) => line.isDeaf && event.stopImmediatePropagation());
    }
    send(data) {
        if (!line.isMute) super.send(data);
    }
};
// The id of the session to resume is the third of the protocols.
WebSocket = new Proxy(WebSocket, {
    construct: (Socket, [url, protocols]) => new Socket(url, line.forgets ? protocols.slice(0, 2) : protocols),
});
// A run's answer reaches the keeper a moment after the run has ended.
let keep;
Object.defineProperty(window, "windplanKeep", {
    get: () => keep,
    set: (given) => (keep = (data) => ((line.isKept = true), given(data))),
});
new MutationObserver(([{ target }]) => (line.isKept &&= target.dataset.testScriptState !== "running"))
    .observe(document, { subtree: true, attributeFilter: ["data-test-script-state"] });"""

# Ends when the page begins to repeat what was lost.
RECONNECT = """() => new Promise((done, fail) => {
    line.isDeaf = line.isMute = false;
    line.socket.close();
    addEventListener("windplan-recovered", done);
    setTimeout(fail, 90_000, "Nothing was repeated");
})"""
# Ends when the page, of itself, tries the line.
SLEEP = """() => new Promise((done, fail) => {
    const now = Date.now;
    line.socket.send = (data) => done(delete line.socket.send && line.socket.send(data));
    Date.now = () => now() + 180_000;
    setTimeout(fail, 60_000, "The line was not tried");
})"""


def comes_back(visitor):
    visitor.page.wait_for_selector("[data-test-connection-state=CONNECTED]")
    visitor.settle()


def on_a_faulty_line(visit, server, path, study):
    visitor = visit(server, path, study, script=FAULTY_LINE)
    visitor.verdict()
    return visitor


@contextmanager
def dead_line(visitor, *, arrives=False, slowed=1):
    """Either nothing arrives and the session is gone afterwards, or all arrives and only the answers are lost."""
    fault = {"isDeaf": True, "isMute": not arrives, "forgets": not arrives}
    visitor.page.wait_for_function("line.isKept")
    visitor.page.evaluate("fault => void Object.assign(line, fault)", fault)
    yield
    visitor.page.wait_for_timeout(1500 if arrives else 500)
    with visitor.slowed(slowed), visitor.page.expect_websocket():
        visitor.page.evaluate(RECONNECT)
    comes_back(visitor)


def test_a_page_outlives_its_server_while_idle_and_during_a_search(visit):
    with ExitStack() as running:
        server = running.enter_context(serve())

        def restart():
            running.close()
            visitor.page.wait_for_selector(OFFLINE)
            started = running.enter_context(serve(port=urlsplit(server.url).port))
            comes_back(visitor)
            return started

        visitor = visit(server, "layout", OPENING.changed_at("layout.search.seconds", 500))
        visitor.verdict()
        visitor.click("Pin to compare")
        before = visitor.saved()
        server = restart()
        assert visitor.download("Save the study") == before

        visitor.go("Layout")
        visitor.click("Search longer")
        expect(visitor.page.get_by_role("button", name="Stop").first).to_be_visible()
        server = restart()
        assert visitor.saved() == before
        assert "Traceback" not in server.log.read_text()


@pytest.mark.draws("DataFrame")
def test_what_went_into_a_dead_line_is_done_once(visit, server):
    visitor = on_a_faulty_line(visit, server, "target", OPENING.changed_at("limits.land", "none"))
    page = visitor.page
    with dead_line(visitor):
        visitor.field("Minimum energy, GWh a year").fill("71")
        visitor.field("Minimum energy, GWh a year").press("Enter")
        page.get_by_role("slider").first.press("ArrowRight")
        page.get_by_text("Try a range of winds").click()
        page.get_by_role("button", name="Pin to compare").click()
    visitor.sees("If the wind is uncertain")
    visitor.sees("Compare 1 pinned case")

    visitor.go("Turbines")
    # Slow enough that the table is drawn well after the page has stopped running.
    with dead_line(visitor, slowed=4):
        open_cell(visitor, grid=0, column=5, row=1).fill("5.125")
        page.keyboard.press("Enter")
        page.get_by_test_id("stDataFrame").first.click(position={"x": 30, "y": 52 + 35 * 3})
        expect(page.locator("#glide-cell-0-3").first).to_have_text("false")
    visitor.sees(f"Of the {len(OPENING.catalogue.chosen()) - 1} types chosen")
    visitor.sees("What does your price for")

    visitor.go("Portfolio")
    with dead_line(visitor):
        visitor.pick("Size by", "A mean power to reach")
    expect(visitor.field("Turbines to place")).to_have_count(0)

    visitor.go("Budget")
    with dead_line(visitor, arrives=True):
        page.get_by_role("button", name="Pin to compare").click()
    visitor.sees(MAY_BE_LOST)

    after = engine.open_study(visitor.saved())
    assert (after.target.minimum_mwh, after.target.energy_mwh) == (71_000, 101_000)
    assert [(entry.purchase_cost_millions, entry.chosen) for entry in after.catalogue.turbines[:4]] == [
        (None, True),
        (5.125, True),
        (None, True),
        (None, False),
    ]
    assert [pin.method for pin in after.pins] == ["target", "budget"]


@pytest.mark.draws("DataFrame")
def test_a_home_placed_on_a_dead_line_arrives_and_a_deleted_row_is_said_to_be_lost(visit, server):
    study = engine.example("risk-case-2").changed_at("layout.search.generations", 1)
    visitor = on_a_faulty_line(visit, server, "site", study)
    visitor.page.evaluate(SLEEP)
    visitor.settle()
    with dead_line(visitor):
        press(visitor, "Home")
        click_map(visitor, (0.1, 0.3))
    answered(visitor)

    visitor.go("Layout")
    visitor.verdict()
    visitor.choose("Wind scenarios")
    table = visitor.page.get_by_role("region", name="Scenarios")
    with dead_line(visitor):
        table.locator(".dvn-scroller").click(position={"x": 15, "y": 52})
        visitor.page.keyboard.press("Delete")
    visitor.sees(MAY_BE_LOST)
    after = engine.open_study(visitor.saved()).layout
    assert (len(after.site.homes), after.scenarios) == (1, study.layout.scenarios)
