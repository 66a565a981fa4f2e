import io
import json

import pandas as pd
import pytest
from playwright.sync_api import expect

import engine
from engine.questions.layout.solution import solve

VALUE = "Value"


@pytest.fixture(scope="module")
def placed():
    study = engine.example("risk-case-2")
    return study.changed_at("layout.result", solve(study.changed_at("layout.search.generations", 2)))


@pytest.fixture
def visitor(server, visit, placed):
    opened = visit(server, "layout", placed)
    answered(opened, "8 turbines")
    return opened


def answered(visitor, words):
    expect(visitor.page.locator("h4").first).to_contain_text(words)
    visitor.verdict()


def open_tab(visitor, name):
    visitor.page.get_by_role("tab", name=name, exact=True).click()
    visitor.settle()


def pinned(visitor):
    return visitor.page.get_by_test_id("stBottom")


def test_the_example_answers_and_a_change_is_planned_for(server, visit):
    visitor = visit(server, "layout", engine.example("risk-case-2"))
    answered(visitor, "8 turbines")
    before = visitor.number(VALUE)
    table = pd.read_csv(io.BytesIO(visitor.download("Layout as CSV")))
    assert table["energy_mwh"].sum() / 1000 == pytest.approx(visitor.number("Annual energy"), abs=0.06)

    visitor.enter("Most turbines", 3)
    answered(visitor, "The plan of 3 turbines")
    assert 0 < visitor.number(VALUE) < before


@pytest.mark.draws("DataFrame")
def test_probabilities_that_miss_100_percent_can_be_rescaled(visitor):
    open_tab(visitor, "Wind scenarios")
    table = visitor.page.get_by_role("region", name="Scenarios").locator(".dvn-scroller")
    table.scroll_into_view_if_needed()
    table.click(position={"x": table.bounding_box()["width"] - 30, "y": 52})
    visitor.page.keyboard.press("Enter")
    visitor.page.locator(".gdg-input").fill("52.25")
    visitor.page.keyboard.press("Enter")
    expect(pinned(visitor)).to_contain_text("add up to 150%")
    visitor.click("Rescale to 100%")
    answered(visitor, "The plan of")
    visitor.sees("34.83")


def test_a_search_survives_a_page_change_and_can_be_stopped(visitor):
    open_tab(visitor, "Wakes and search")
    visitor.enter("Generations", 1_000_000)
    visitor.click("Search longer")
    visitor.sees("Best so far")
    visitor.go("Budget")
    visitor.go("Layout")
    visitor.sees("Best so far")
    visitor.click("Stop")
    answered(visitor, "8 turbines")
    visitor.sees("stopped early")


def test_a_real_layout_is_scored_and_leaves_in_its_own_degrees(visitor, shared):
    visitor.go("Site")
    visitor.upload(shared / "samples/sites/coordinates/Penmanshiel_WT_static.csv")
    visitor.sees("14 × MM82")
    visitor.click("Use these files")
    answered(visitor, "Cannot be built. The number of turbines is 14")
    expect(visitor.page.locator(".wp-turbine-marker")).to_have_count(14)
    first = json.loads(visitor.download("Layout as GeoJSON"))["features"][0]
    assert first["geometry"]["coordinates"] == pytest.approx([-2.306389, 55.902502], abs=1e-8)
