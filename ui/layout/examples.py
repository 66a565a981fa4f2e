"""What the page starts from: an example's layout question, or the study's own wind and turbines."""

import streamlit as st

from ui import show, state
from ui.layout import run

from engine.answers.layout import borrowed
from engine.answers.layout.inputs import settings_of
from engine.study.examples import PAGE_EXAMPLES, example
from engine.study.layout import LayoutSettings
from engine.study.model import Study

WORKED_EXAMPLE = PAGE_EXAMPLES["layout"]


def bar() -> None:
    """Says whose site, wind and turbines are in use, since an example brings its own."""
    settings, study = run.settings(), state.study()
    own_wind, own_turbines = settings.scenarios.source == "entered", settings.turbines.source == "own"
    example_wind = borrowed.has_example_wind(settings)
    example_turbines = borrowed.has_example_turbines(settings)
    wind = "the example's" if example_wind else "entered below" if own_wind else study.wind.source
    own_words = "the example's" if example_turbines else "entered below"
    turbines = own_words if own_turbines else "from the Turbines page"
    words, buttons = st.columns([6, 5], vertical_alignment="center")
    words.caption(show.text(f"Site: {settings.site.name}. Wind: {wind}. Turbines: {turbines}."))
    with buttons.container(horizontal=True, horizontal_alignment="right"):
        if own_wind or own_turbines:
            st.button(
                "Use my wind and turbines",
                on_click=lambda: state.replace_study(
                    with_own_inputs(state.study()), "The layout now uses the Wind and Turbines pages."
                ),
                help="Takes the wind, the turbines and the losses from the other pages. The site stays.",
            )
        st.menu_button(
            "Load an example",
            sorted(borrowed.layout_examples(), key=lambda name: name != WORKED_EXAMPLE),
            format_func=lambda name: show.text(example(name).name),
            key="layout-example",
            on_click=lambda: load(st.session_state["layout-example"]),
            help="Replaces this page's site and settings. The other pages keep theirs.",
        )


def load(name: str) -> None:
    chosen = example(name)
    state.replace_study(state.study().changed(layout=chosen.layout), f"Loaded the example “{chosen.name}”.")


def with_own_inputs(study: Study) -> Study:
    now, defaults = settings_of(study), LayoutSettings()
    settings = now.changed(
        wake=defaults.wake if now.wake.model == "iea37" else now.wake,
        losses_percent=None,
        hours_per_year=defaults.hours_per_year,
        result=None,
    )
    if now.scenarios.source == "entered":
        settings = settings.changed_at("scenarios.source", "offsets").changed_at("criterion.scenario", None)
    if now.turbines.source == "own":
        start = tuple(turbine.changed(type=None, hub_height_m=None) for turbine in now.start)
        settings = settings.changed_at("turbines.source", "catalogue").changed(start=start)
    return study.changed(layout=settings)
