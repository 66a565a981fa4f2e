"""The settings in the page's address, so that a link or a reload brings them back."""

import streamlit as st

from ui import state

from engine.errors import InputError
from engine.study.examples import starting_study
from engine.study.link import Link, make_link, open_link

PARAMETER = "study"


def shared() -> Link:
    study = state.study()
    return state.remember("link", study, lambda: make_link(study))


def query() -> dict[str, str]:
    """Empty while the visitor has changed nothing."""
    untouched = state.remember("untouched-link", None, lambda: make_link(starting_study()))
    return {} if shared() == untouched else {PARAMETER: shared().code}


def open_once() -> None:
    """Only on arrival: from then on the study leads and the address follows."""
    if st.session_state.get("_arrived"):
        return
    st.session_state["_arrived"] = True
    if code := st.query_params.get(PARAMETER):
        try:
            study, left_out = open_link(code)
        except InputError as error:
            state.notify(state.Notice(f"{error} You see the example in its place.", "error"))
            return
        state.set_study(study)
        if left_out:
            message = (
                f"The settings came from the page's address, which cannot carry {'; '.join(left_out)}. "
                "To get everything, open the saved study under Save and share."
            )
            state.notify(state.Notice(message, "warning"))


def keep_up_to_date() -> None:
    if st.query_params.get(PARAMETER) != query().get(PARAMETER):
        st.query_params.from_dict(query())
