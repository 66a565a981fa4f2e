"""The page from top to bottom: the answer, its tabs, the settings, and a bar that says what is due."""

from typing import TYPE_CHECKING

import streamlit as st

from ui import handover, pins, show, state
from ui.layout import aim, economics, examples, results, run, site, turbines, wind

from engine.answers import layout as answers
from engine.errors import WindplanError
from engine.report.summary import Summary

if TYPE_CHECKING:
    from engine.answers.layout import LayoutAnswer
    from engine.layout.problem import Problem

_SETTINGS = {
    "Site": site.settings,
    "Wind": wind.settings,
    "Turbines": turbines.settings,
    "Money": economics.money,
    "Wakes and search": economics.wakes_and_search,
}


def draw() -> None:
    state.set_up("layout")
    examples.bar()
    top = st.container()
    with top, st.spinner("Checking the inputs"):
        problem, fault = _problem()
    task = run.current(may_start=problem is not None)
    map_tab, *tabs = st.tabs(["Map", *results.TABS], key="layout-results", on_change="rerun")
    with map_tab:
        picture, beside = st.columns([5, 3], gap="medium")
    with beside:
        aim.controls(problem)
        _search_button("beside", disabled=problem is None or task is not None)
    _settings()
    with st.bottom:
        _status(task, fault or run.failure())

    answered = None
    with top, show.problems():
        if task == "search":
            with st.container(border=True):
                results.searching()
        elif task == "score":
            st.container(border=True).markdown("#### Scoring your layout…", anchors=False)
        elif problem is None or run.settings().result is None:
            st.info("There is no layout to show yet. The bar at the foot of the page says why.")
        else:
            answered = _headline()
    views = [(map_tab, picture, results.the_map), *zip(tabs, tabs, results.TABS.values(), strict=True)]
    for tab, place, draw_view in views:
        with place, show.problems():
            if tab.open and answered:
                draw_view(*answered)
            elif tab.open:
                st.caption("This appears once there is a layout.")
    run.scroll_if_asked()


def _problem() -> "tuple[Problem | None, WindplanError | None]":
    study = state.study()
    try:
        return state.remember("layout-problem", study, lambda: answers.build_problem(study)), None
    except WindplanError as error:
        return None, error


def _headline() -> "tuple[LayoutAnswer, Summary]":
    study = state.study()

    def score() -> "tuple[LayoutAnswer, Summary]":
        found = answers.answer(study)
        return found, answers.summary_of(found)

    with st.spinner("Scoring the layout"):
        found, summary = state.remember("layout-answer", study, score)
    show.headline(summary)
    with st.container(horizontal=True, vertical_alignment="center"):
        pins.button("layout", summary)
    handover.back_to_mix(found.evaluation)
    return found, summary


def _settings() -> None:
    st.subheader("Change the project", anchor=False)
    tabs = st.tabs(list(_SETTINGS), key="layout-settings", on_change="rerun")
    for tab, draw_tab in zip(tabs, _SETTINGS.values(), strict=True):
        if tab.open:
            with tab, show.problems():
                draw_tab()


def _status(task: run.Task | None, fault: WindplanError | None) -> None:
    """Pinned, since the settings lie too far below the answer for both to be seen."""
    settings = run.settings()
    if task:
        with st.container(border=True):
            run.watch(task)
    elif fault:
        with st.container(horizontal=True, vertical_alignment="center"):
            with show.problems():
                raise fault
            if (rescaled := settings.scenarios.rescaled()) != settings.scenarios:
                st.button(
                    "Rescale to 100%",
                    type="primary",
                    on_click=state.update,
                    args=("layout.scenarios", rescaled),
                )
    elif not answers.is_current(state.study()):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            due = (
                "The layout is out of date."
                if settings.result
                else "The search was stopped before it found a layout."
            )
            st.markdown(f":material/update: {due}")
            _search_button("pinned")


def _search_button(place: str, *, disabled: bool = False) -> None:
    st.button(
        "Find the best layout",
        key=f"layout-search-{place}",
        type="primary",
        icon=":material/play_arrow:",
        on_click=run.start_and_look_up,
        args=("search",),
        disabled=disabled,
    )
