import pytest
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


def test_a_file_that_is_reported_again_after_it_was_read_is_left_alone():
    def page():
        import streamlit as st
        from streamlit.runtime.uploaded_file_manager import DeletedFile

        from ui.uploads import Uploader

        uploader = Uploader("study", print)
        uploader._take(DeletedFile("released"))
        st.session_state["last"] = uploader.last

    app = AppTest.from_function(page, default_timeout=60).run()
    assert not app.exception
    assert app.session_state["last"] is None


def test_a_widget_that_missed_its_value_falls_back_to_the_studys():
    def budget():
        from ui import inputs

        inputs.slider("Budget", "budget.budget_millions", 1.0, 200.0, step=1.0)
        inputs.number("Price", "layout.economics.price_per_mwh")

    app = AppTest.from_function(budget, default_timeout=60).run()
    study = app.session_state["_study"]
    assert app.slider[0].proto.default == [study.budget.budget_millions]
    assert app.number_input[0].proto.default == study.layout.economics.price_per_mwh


@pytest.mark.parametrize(("is_replaced", "name"), [(False, "Typed"), (True, "Opened")])
def test_a_tables_late_edit_is_dropped_once_its_study_was_replaced(is_replaced, name, monkeypatch):
    def page(is_replaced, drawn):
        import pandas as pd
        import streamlit as st

        from ui import state, table_editor

        frame = pd.DataFrame({"Name": ["Mine"]})
        table_editor.edit_cells("Names", frame, {}, lambda study, row, column, new: study.changed(name=new))
        if is_replaced:
            state.replace_study(state.study().changed(name="Opened"), "Opened a file.")
        st.session_state[drawn["key"]] = {"edited_rows": {0: {"Name": "Typed"}}}
        drawn["on_change"]()

    # AppTest cannot type in a table, so the page hands the edit over as Streamlit would.
    drawn = {}
    monkeypatch.setattr("streamlit.data_editor", lambda frame, **given: drawn.update(given))
    app = AppTest.from_function(page, args=(is_replaced, drawn), default_timeout=60).run()
    assert app.session_state["_study"].name == name
