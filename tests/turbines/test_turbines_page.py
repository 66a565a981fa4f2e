"""The Turbines page without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from engine.paths import APP_FOLDER
from engine.project.model import Project
from engine.study.examples import example
from engine.turbines.library import library
from tests.reference import FOLDER

STARTER = example("starter")
LAST = len(STARTER.catalogue.turbines) - 1


def opened(study=STARTER):
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120).switch_page("pages/turbines.py")
    app.session_state["_study"] = study
    return app.run()


def tables_with_a_cell_typed():
    """AppTest cannot type in a table, so this hands the cell over as the table would."""
    import streamlit as st

    from ui import state
    from ui.turbines import data_sheet, editor

    if cell := st.session_state.pop("cell", None):
        table = data_sheet if cell[1] in ("wind_class", "sound_power_dba") else editor
        state.edit(lambda study: table._edited(study, *cell))
    editor.catalogue()
    data_sheet.table()


@pytest.fixture
def tables():
    app = AppTest.from_function(tables_with_a_cell_typed, default_timeout=120)
    app.session_state["_study"] = STARTER
    return app


def typed(app, *cell):
    app.session_state["cell"] = cell
    return app.run()


def turbines(app):
    return Project(app.session_state["_study"]).turbines


def said(app):
    return " ".join(each.value for each in (*app.error, *app.warning, *app.markdown, *app.caption)).replace(
        "\\", ""
    )


def labelled(widgets, start):
    return next(widget for widget in widgets if widget.label.startswith(start))


def test_a_quote_keeps_its_installation_until_the_visitor_says_otherwise(tables):
    typed(tables, LAST, "purchase_cost_millions", 4.1)
    assert turbines(tables)[LAST].price.millions == pytest.approx(4.1 + 0.4 + 0.25 * 4.2)
    labelled(tables.radio, "What does your price").set_value(False).run()
    assert turbines(tables)[LAST].price.millions == 4.1
    assert turbines(typed(tables, LAST, "purchase_cost_millions", 4.3))[LAST].price.millions == 4.3
    typed(tables, 0, "purchase_cost_millions", 2)
    assert [t.price.millions for t in turbines(tables)[::LAST]] == pytest.approx([2 + 0.4 + 0.25 * 2.3, 4.3])
    assert tables.radio[0].value is None
    assert "installation is added for E-82/2300 only" in said(tables)


@pytest.mark.parametrize(
    ("figure", "answer", "stored"), [(4_100_000, "Yes", 4.1), (4100, "Yes", 4.1), (4100, "No", 4100)]
)
def test_a_price_in_the_wrong_unit_waits_for_an_answer(tables, figure, answer, stored):
    typed(tables, LAST, "purchase_cost_millions", figure)
    assert tables.session_state["_study"] == STARTER
    assert "Did you mean €4.1 million?" in said(tables)
    labelled(tables.button, answer).click().run()
    assert tables.session_state["_study"].catalogue.turbines[LAST].purchase_cost_millions == stored
    assert not tables.warning


def test_sound_power_and_class_are_entered_and_checked(tables):
    assert turbines(typed(tables, 0, "sound_power_dba", 104.5))[0].sound_power_dba == 104.5
    assert turbines(typed(tables, 0, "wind_class", "S 7.8"))[0].wind_class.mean_speed_limit_ms == 7.8
    kept = tables.session_state["_study"]
    for cell, words in ((("sound_power_dba", 1045), "dB(A)"), (("wind_class", "S"), "names no mean wind")):
        assert words in typed(tables, 0, *cell).session_state["_notice"].message
        assert tables.session_state["_study"] == kept


def test_adding_in_bulk_leaves_out_what_does_not_suit():
    windy = STARTER.changed_at("wind.scale_ms", 10.5).changed_at("wind.height_m", None)
    app = opened(windy.changed_at("catalogue.turbines", [{"name": "E-82/3000"}]))
    labelled(app.button, "Add all").click().run()
    added = turbines(app)
    assert len(added) > 3
    assert {(t.offshore, t.wind_class.name, t.flags) for t in added} == {(False, "I", ())}
    assert not app.warning
    app.selectbox[0].set_value("V164/8000").run()
    assert "built for the sea" in said(app)
    assert "breaks the Betz limit" in said(app)
    assert app.dataframe[0].value["name"].iloc[-1] == "⚠ V164/8000 (offshore)"
    labelled(app.button, "Undo").click().run()
    assert turbines(app) == added


def test_losses_move_the_energy_and_an_own_type_is_labelled():
    app = opened()
    energy = float(app.metric[0].value)
    labelled(app.number_input, "Wakes").set_value(53).run()
    assert float(app.metric[0].value) == pytest.approx(energy / 2, abs=0.01)
    labelled(app.button, "Add this turbine").click().run()
    assert "My turbine: a curve modelled from rating and rotor" in said(app)


def test_a_fault_in_the_wind_leaves_the_tables_to_work_in():
    app = opened(STARTER.changed_at("wind.scale_ms", -1))
    assert len(app.error) == 1
    assert [len(table.value) for table in app.dataframe] == [LAST + 1] * 2
    assert len(app.selectbox[0].options) == len(library()) - LAST - 1


def test_a_normalised_curve_asks_for_its_rating_and_a_catalogue_replaces_the_choice(shared):
    def upload(path):
        return app.file_uploader[0].set_value((path.name, path.read_bytes(), "text/csv")).run()

    app = opened()
    assert "Enter its rated power" in said(upload(next((shared / "samples/turbines/nrel").glob("IEC*"))))
    labelled(app.number_input, "Rated power, MW").set_value(3).run()
    assert turbines(app)[LAST + 1].rated_power_mw == 3
    assert "Of the 5 types chosen, REpower MM82 gives the most" in said(
        upload(FOLDER / "five_turbines_as_published.csv")
    )
