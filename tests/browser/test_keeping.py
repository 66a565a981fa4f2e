"""Nothing that a visitor did is lost: the saved file is the same before and after each mishap."""

import numpy as np
import pytest
from playwright.sync_api import expect

import engine
from engine.project.geography import site_around, with_new_site
from engine.study.examples import starting_study
from engine.study.link import Figures, make_link
from engine.study.wind import WindRecord
from engine.wind.series import WindSeries
from tests.browser.maps import answered, drag, middle

OPENING = starting_study()
NAME, PRICE = "Name of the study", "Electricity price, € per MWh"
DAMAGE = """async () => {
    const done = request => new Promise(resolve => request.onsuccess = () => resolve(request.result));
    const base = await done(indexedDB.open("windplan"));
    const studies = base.transaction("studies", "readwrite").objectStore("studies");
    const [study] = await done(studies.getAll());
    await done(studies.put({...study, outline: study.outline.replace('"shape":', '"shape":"no",  "x":')}));
    base.close();
}"""


def rows(visitor):
    return visitor.page.locator("[class*=st-key-kept-]")


def press(visitor, row, label):
    rows(visitor).filter(has=visitor.page.get_by_text(row, exact=True)).get_by_role(
        "button", name=label
    ).click()


def named(visit, server, name):
    visitor = visit(server, "share")
    visitor.enter(NAME, name)
    expect(rows(visitor)).to_have_count(1)
    return visitor


def test_a_fetched_study_with_a_pin_comes_back_after_a_reload_and_at_the_next_visit(visit, server):
    # A place of its own, since the shared server keeps the replies for each.
    visitor = visit(server, "site", with_new_site(OPENING, site_around(50.3, 11.9, 200)))
    visitor.click("Fetch wind and surroundings")
    visitor.sees("Fetched the wind")
    said = visitor.verdict()
    visitor.go("Layout")
    visitor.click("Pin to compare")
    before = visitor.saved()
    study = engine.open_study(before)
    assert all((study.pins, study.wind.record, study.layout.site.surroundings))
    visitor.reload()
    assert visitor.saved() == before
    visitor.page.goto(server.url)
    visitor.sees("as you left it in this browser")
    assert visitor.verdict() == said
    assert visitor.saved() == before


def test_a_study_too_large_for_one_message_comes_back_with_its_corners_and_homes(visit, server, tmp_path):
    random, turn = np.random.default_rng(0), np.linspace(0, 2 * np.pi, 400, endpoint=False)
    site = OPENING.layout.site.changed(
        kind="polygons",
        parcels=[{"points_m": (1500 + 1500 * np.c_[np.cos(turn), np.sin(turn)]).tolist()}],
        homes=[{"x_m": x, "y_m": y, "name": "🏠"} for x, y in 5000 + 900 * random.random((200, 2))],
    )
    record = WindRecord.of(WindSeries(8 * random.weibull(2, 250_000), 100))
    study = OPENING.changed_at("layout.site", site).changed_at("wind.record", record)
    (file := tmp_path / "large.json").write_bytes(engine.save_study(study.changed_at("limits.land", "none")))
    assert file.stat().st_size > 2_000_000
    visitor = visit(server, "share")
    visitor.upload(file)
    expect(rows(visitor)).to_have_count(1)
    before = visitor.saved()
    visitor.reload()
    assert visitor.saved() == before
    assert engine.open_study(before).layout.site == site


def test_another_tab_a_link_and_an_example_leave_the_study_as_it_was(visit, server):
    first = named(visit, server, "Mine")
    before = first.saved()
    second = first.another_tab(first.page.url)
    second.enter(NAME, "Second tab")
    second.sees("kept as a copy")
    theirs = make_link(OPENING.changed(name="Theirs")).code
    second.page.goto(f"{server.url}/share?study={theirs}")
    expect(rows(second)).to_have_count(2)
    second.enter(NAME, "Theirs, changed")
    expect(rows(second)).to_have_count(3)
    second.leave()

    first.go("Budget")
    first.open_example("five turbines, as published")
    first.enter("Exact value", 35)
    first.reload()
    expect(first.field("Exact value")).to_have_value("35")
    first.click("Back to my study")
    assert first.saved() == before

    press(first, "Second tab", "Copy")
    first.sees("Opened “Second tab (copy)”")
    first.settle()
    press(first, "Second tab", "Delete")
    first.click("Delete for good")
    expect(rows(first).locator("strong")).to_have_text(["Second tab (copy)", "Theirs, changed", "Mine"])
    first.click("Start again")
    first.reload()
    expect(first.field(NAME)).to_have_value(OPENING.name)
    press(first, "Mine", "Open")
    first.sees("Opened “Mine”")
    assert first.saved() == before


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("IDBFactory.prototype.open = () => { throw new DOMException('', 'SecurityError') }", "does not let"),
        (
            "IDBObjectStore.prototype.put = () => { throw new DOMException('', 'QuotaExceededError') }",
            "is full",
        ),
    ],
    ids=["blocked", "full"],
)
def test_where_nothing_can_be_stored_the_file_is_offered(visit, server, script, words):
    visitor = visit(server, "money", script=script)
    visitor.enter(PRICE, 71)
    visitor.sees(words)
    visitor.verdict()
    assert engine.open_study(visitor.download("Save the study")).layout.economics.price_per_mwh == 71
    visitor.reload()
    expect(visitor.field(PRICE)).to_have_value("71")


def test_a_damaged_study_is_refused_and_not_written_over(visit, server):
    visitor = named(visit, server, "Mine")
    before = visitor.saved()
    visitor.page.evaluate(DAMAGE)
    visitor.reload()
    visitor.sees("could not be opened. The study is damaged at wind.shape")
    visitor.sees("what the page's address holds")
    assert visitor.saved() == before
    visitor.enter(NAME, "Mended")
    expect(rows(visitor).locator("strong")).to_have_text(["Mended", "Mine"])


@pytest.mark.draws("StreamlitSyntaxHighlighter")
def test_a_links_receiver_fetches_the_rest_and_is_told_how_the_figures_compare(visit, server):
    sender = visit(server, "site", with_new_site(OPENING, site_around(50.1, 11.6, 200)))
    sender.click("Fetch wind and surroundings")
    sender.sees("Fetched the wind")
    sender.verdict()
    sender.go("Layout")
    answered(sender)
    to_x, to_y = middle(sender.page.locator(".wp-canvas"))
    x, y = middle(sender.page.locator(".wp-turbine-marker", has_text="T1"))
    drag(sender, (x, y), (x + (to_x - x) / 8, y + (to_y - y) / 8))
    sender.sees("Replace my layout")
    said = sender.verdict()
    sent = engine.open_study(sender.saved())
    assert sent.layout.result.is_the_visitors
    link = sender.page.get_by_test_id("stCode").inner_text().strip().removeprefix(f"{server.url}/")
    sender.leave()

    receiver = visit(server, link)
    receiver.reload()
    receiver.sees("Fetch the rest to see the answers")
    expect(receiver.page.get_by_test_id("stAlertContentError")).to_have_count(0)
    expect(receiver.page.get_by_test_id("stMetric")).to_have_count(0)
    receiver.click("Fetch the rest")
    receiver.sees("The figures are the sender's")
    assert receiver.verdict() == said
    receiver.reload()
    assert engine.open_study(receiver.saved()).layout.result.turbines == sent.layout.result.turbines
    receiver.leave()

    wrong = Figures(kind="pays", energy_gwh=1, value_millions=99)
    other = visit(server, f"money?study={make_link(sent, figures=lambda: wrong).code}")
    other.click("Fetch the rest")
    other.sees("differ from the sender's, who saw “Pays”, 1.0 GWh a year and a value of €99 million")
