from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from ui import inputs, state

    inputs.number("Target, GWh", "target.energy_mwh", times=1e-3)
    st.button("Overrule", on_click=state.update, args=("target.energy_mwh", 5000))


def test_a_widget_keeps_its_key_while_typed_in_and_loses_it_when_the_study_overrules_it():
    """A stale value that a slow browser sends afterwards then belongs to no widget."""
    app = AppTest.from_function(page, default_timeout=60).run()
    key = app.number_input[0].key
    app.number_input[0].set_value(61.0).run()
    assert (app.number_input[0].key, app.session_state["_study"].target.energy_mwh) == (key, 61_000)
    app.button[0].click().run()
    assert app.number_input[0].value == 5
    assert app.number_input[0].key != key
