"""The visitor's own layout, from which a search starts."""

import streamlit as st

from ui import planner, state
from ui.site.uploads import offered_types
from ui.table_editor import Field, edit_rows, saving_to

from engine.study.layout import LayoutSettings
from engine.study.layout_result import PlacedTurbine
from engine.wording import counted


def start_layout() -> None:
    settings = planner.settings()
    if not settings.start:
        return
    count = counted(len(settings.start), "turbine")
    fold = st.expander(f"A search starts from your layout of {count}", key="layout-start", on_change="rerun")
    if fold.open:
        with fold:
            _table(settings)


def _table(settings: LayoutSettings) -> None:
    names = list(
        dict.fromkeys([*offered_types(), *(turbine.type for turbine in settings.start if turbine.type)])
    )
    fields = (
        Field("East, m", "x_m"),
        Field("North, m", "y_m"),
        Field("Type", "type", str, required=False, options=names),
        Field("Hub height, m", "hub_height_m", required=False),
    )
    edit_rows("Your layout", settings.start, fields, saving_to("layout.start"), PlacedTurbine(x_m=0, y_m=0))
    with st.container(horizontal=True):
        st.button("Score it as it stands", on_click=planner.ask_for, args=("score",))
        st.button(
            "Search from scratch next time",
            on_click=lambda: state.replace_study(
                state.study().changed_at("layout.start", ()), "The next search starts afresh."
            ),
        )
