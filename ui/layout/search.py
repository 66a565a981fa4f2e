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
        inputs.number(
            "Wake growth",
            "layout.wake.growth",
            "How fast a wake widens; more means smaller losses.",
            step=0.005,
            empty=f"The usual {usual:g}",
        )
        inputs.number(
            "Direction step of the search, degrees",
            "layout.search.direction_step_deg",
            "Coarser is faster, but lets turbines hide between directions. Results are always scored at 1°.",
            step=1,
        )
        inputs.number("Hours in a year", "layout.hours_per_year", "8,766 allows for leap years.", step=6)
    with search:
        st.markdown("**Search**")
        if settings.rows.bearing_deg is None:
            inputs.choice(
                "Where turbines may stand",
                "layout.search.placement",
                "Cells are quick to search. Fine-tuning then moves each turbine freely, and anywhere starts afresh; "
                "both usually gain a little and use all the search time.",
                _PLACEMENTS,
                menu=True,
            )
        inputs.number(
            "Search time, seconds",
            "layout.search.seconds",
            "The most that “Search longer” may take. A what-if is planned again in about two seconds.",
            step=10,
            disabled=settings.search.generations is not None,
        )
        inputs.whole_number(
            "Generations",
            "layout.search.generations",
            "Run this many rounds in place of a time: the same seed then gives the same layout on any day.",
            empty="As many as time allows",
        )
        inputs.whole_number(
            "Seed",
            "layout.search.seed",
            "Starts the search's random choices. Another may find another layout.",
        )
