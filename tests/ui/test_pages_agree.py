"""All pages answer about one project, with one verdict."""

import re

import pytest
from streamlit.testing.v1 import AppTest

from ui.frame import PAGES

import engine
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


def test_a_page_that_was_only_looked_at_stays_out_of_the_report(app):
    go(app, "portfolio")
    assert "portfolio" not in go(app, "share").pills[0].value
    enter(app, "portfolio", "Turbines to place", 40)
    assert "portfolio" in go(app, "share").pills[0].value


@pytest.mark.parametrize("question", ["budget", "target"])
def test_an_uncertain_wind_gives_the_engines_worst_energy_and_a_sweep(app, question):
    study = app.session_state["_study"] = engine.example("romanuke-uncertain-wind")
    worst_mwh = engine.solve(study, question).data["uncertain_wind"]["one_fleet"]["worst_energy_mwh"]
    shown = next(each.value for each in go(app, question).metric if "Worst wind" in each.label)
    assert float(shown) == float(f"{worst_mwh / 1000:.3g}")
    next(each for each in app.toggle if each.label == f"Compare nearby {question}s").set_value(True).run()
    assert app.session_state["_jobs"][f"{question}-sweep"].job.finished.wait(90)
    assert f"**Efficiency against the {question}**" in [each.value for each in app.run().markdown]
