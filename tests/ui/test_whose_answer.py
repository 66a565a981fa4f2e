"""An answer is about what the visitor entered, and says so where it is not."""

import re

import pytest
from streamlit.testing.v1 import AppTest

from engine.paths import APP_FOLDER
from engine.project.geography import site_around, with_new_site
from engine.project.naming import UNNAMED, with_fitting_name
from engine.questions.headline import headline
from engine.questions.place import start_from_place
from engine.questions.plan import plan_of
from engine.questions.plan_choice import placing, with_land
from engine.questions.registry import planned_question, solve
from engine.questions.verdict import verdict_on
from engine.study.examples import starting_study
from engine.views.report import worked_on

OPENING = starting_study()
OWN_WIND = OPENING.changed_at("wind.scale_ms", 8.88).changed_at("layout.result", None)


def asked_for_150_gwh(study):
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=300).switch_page("pages/target.py")
    app.session_state["_study"] = study
    assert planned_question(app.run().session_state["_study"]) == planned_question(study)
    next(box for box in app.number_input if box.label == "Exact value").set_value(150).run()
    return app.session_state["_study"]


def test_asking_a_question_leaves_the_plan_alone():
    study = asked_for_150_gwh(OPENING)
    assert plan_of(study, "target").energy_mwh >= 150_000
    assert study.layout == OPENING.layout
    assert "target" in worked_on(study)
    assert planned_question(asked_for_150_gwh(OWN_WIND.changed(plan="budget"))) == "budget"


def test_fetching_a_place_keeps_the_target_and_the_budget():
    study = with_new_site(placing(OPENING, "target"), site_around(50, 11, 300))
    layout = start_from_place(study)[0].layout
    assert (layout.turbines.fleet_from, layout.keep_to_budget) == ("target", True)


def test_a_target_met_on_average_is_missed_every_other_year():
    study = with_land(OWN_WIND.changed(plan="target"), False).changed_at("budget.budget_millions", 500)
    study = study.changed_at("target.energy_mwh", plan_of(study).energy_mwh - 1)
    assert re.search(r"falls short of the target of .* GWh is 50%", headline(verdict_on(study)).advice)


def test_the_name_follows_the_inputs_until_the_visitor_gives_one():
    assert with_fitting_name(OPENING) == OPENING
    study = with_fitting_name(OWN_WIND)
    assert (study.name, study.about) == (UNNAMED, "")
    for town in ("Aurich", "Kassel"):
        study = with_fitting_name(with_new_site(study, site_around(50, 11, 100, town)))
        assert study.name == town
    named = with_new_site(study.changed(name="Mine"), site_around(51, 11, 100, "Passau"))
    assert with_fitting_name(named).name == "Mine"


@pytest.mark.parametrize(("study", "is_invented"), [(OPENING, True), (OWN_WIND, False)])
def test_the_plan_says_when_its_wind_is_invented(study, is_invented):
    study = study.changed(plan="budget")
    assert ("in an invented wind" in verdict_on(study).sentence) == is_invented


def test_invented_sites_stay_labelled_under_a_limit():
    first, *others = OPENING.portfolio.sites
    study = OPENING.changed_at("portfolio.statistics.sites", (first.changed(most=5), *others))
    assert "invented" in solve(study, "portfolio").data["warnings"][0]
    assert worked_on(study) == ["portfolio"]
