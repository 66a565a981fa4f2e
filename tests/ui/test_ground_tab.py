"""The Site page's Ground tab, without a browser."""

from streamlit.testing.v1 import AppTest

from benchmarks.synthetic_replies import rolling_hills
from engine.project.geography import site_around
from engine.questions.place import fetch, study_of, with_fetched


def tab():
    import streamlit as st

    from ui import show, state
    from ui.site import ground

    with show.problems():
        ground.section()
    st.session_state["notice"] = state.notice()


def test_a_bad_slope_or_mast_is_named_and_can_be_typed_again(stand_in):
    def enter(label, value):
        next(box for box in app.number_input if box.label.startswith(label)).set_value(value).run()

    stand_in.ground = rolling_hills
    study = study_of(site_around(50, 11, 100))
    app = AppTest.from_function(tab, default_timeout=120)
    app.session_state["_study"] = with_fetched(study, fetch(study)).changed_at("wind.holds_for", "mast")
    app.run()
    enter("Mast, latitude", 500)
    assert "The mast's latitude is 500" in str(app.session_state["notice"])
    enter("Steepest slope", -5)
    assert "steepest slope" in app.error[0].value
    enter("Steepest slope", 15)
    assert not app.error
