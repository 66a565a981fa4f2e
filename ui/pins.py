"""The button that keeps an answer for the Compare page."""

import streamlit as st

from ui import frame, state

from engine.report.summary import Summary
from engine.views import compare
from engine.wording import counted


def button(question: str, summary: Summary) -> None:
    """Call it with each question's headline, inside a horizontal container."""
    shown_for = state.study()
    st.button(
        "Pin to compare",
        key=f"pin:{question}",
        icon=":material/push_pin:",
        help="Keeps this answer and its inputs. Change something, pin again, and see both on the Compare page.",
        on_click=state.edit,
        args=(
            lambda now: now.changed(
                pins=compare.pin(shown_for.changed(pins=now.pins), question, summary).pins
            ),
        ),
    )
    if pinned := len(state.study().pins):
        frame.link("compare", f"Compare {counted(pinned, 'pinned case')}")
