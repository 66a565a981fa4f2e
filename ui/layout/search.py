"""Settings of the wakes and the search."""

import streamlit as st

from ui import inputs, planner, show, state

from engine.project.model import Project
from engine.wakes.models import MODELS

_PLACEMENTS = {
    "grid": "On the grid's cells",
    "refine": "On cells, then fine-tuned",
    "free": "Anywhere on the land",
}


def wakes_and_search() -> None:
    settings = planner.settings()
    wakes, search = st.columns(2, gap="medium")
    with wakes:
        st.markdown("**Wakes**")
        st.selectbox(
            "Wake model",
            list(MODELS),
            format_func=lambda name: MODELS[name].title,
            help="A wake is the slow air behind a turbine; the model says how it spreads and fades. Changing it "
            "resets the growth.",
            **inputs.bound(
                "layout-wake",
                settings.wake.model,
                lambda model: state.update("layout.wake", {"model": model, "follows_site": True}),
            ),
        )
        st.caption(show.text(f"That is {MODELS[settings.wake.model].plain_words}."))
        usual = Project(state.study().changed_at("layout.wake.growth", None)).wake.growth_rate
        inputs.number("Wake growth", "layout.wake.growth", step=0.005, empty=f"The usual {usual:g}")
        inputs.number("Direction step of the search, degrees", "layout.search.direction_step_deg", step=1)
        inputs.number("Hours in a year", "layout.hours_per_year", step=6)
    with search:
        st.markdown("**Search**")
        if settings.rows.bearing_deg is None:
            inputs.choice("Where turbines may stand", "layout.search.placement", _PLACEMENTS, menu=True)
        inputs.number(
            "Search time, seconds",
            "layout.search.seconds",
            step=10,
            disabled=settings.search.generations is not None,
        )
        inputs.whole_number("Generations", "layout.search.generations", empty="As many as time allows")
        inputs.whole_number("Seed", "layout.search.seed")
