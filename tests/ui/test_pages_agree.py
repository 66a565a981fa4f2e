"""All pages answer about one project, with one verdict."""

import re

import pytest
from streamlit.testing.v1 import AppTest

from ui.frame import PAGES

from engine.paths import APP_FOLDER
from engine.questions.verdict import verdict_on
from engine.study.examples import starting_study

FIGURES = {
    "overview": "Value",
    "turbines": "annual energy",
    "budget": "Annual energy",
    "target": "Cost",
    "dichotomy": "Cost",
    "layout": "Value",
}


@pytest.fixture
def app():
    return AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=300)


def go(app, page):
    assert not app.switch_page(PAGES[page].file).run().exception
    return app


def enter(app, page, label, value):
    next(box for box in go(app, page).number_input if box.label == label).set_value(value).run()


def read(app, pages):
    return {
        page: next(each.value for each in go(app, page).metric if FIGURES[page] in each.label)
        for page in pages
    }


def test_wind_price_and_loss_move_the_pages_that_depend_on_them(app):
    before = read(app, FIGURES)
    for page, label, value, moved in (
        ("wind", "Mean speed, m/s", 7.6, list(FIGURES)),
        ("turbines", "Downtime, %", 15, list(FIGURES)),
        ("money", "Electricity price, € per MWh", 90, ["overview", "layout"]),
    ):
        enter(app, page, label, value)
        after = read(app, FIGURES)
        assert [page for page in FIGURES if after[page] != before[page]] == moved
        before = after


def test_at_a_price_of_45_every_page_says_that_it_does_not_pay(app):
    enter(app, "overview", "Price, € per MWh", 45)
    said = verdict_on(starting_study().changed_at("layout.economics.price_per_mwh", 45))
    assert said.kind == "does_not_pay"
    for page in PAGES.keys() - {"proposal"}:
        words = re.sub(r"[\\\u2060]", "", " ".join(each.value for each in go(app, page).markdown))
        assert said.sentence.partition(". ")[2] in words, page
        assert re.findall(r"\[\W*(Pays|May pay|Does not pay|Cannot be built)\.", words) == ["Does not pay"]
