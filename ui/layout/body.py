"""The page from top to bottom: the answer, its tabs, the settings, and a bar that says what is due."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from ui import answers, examples, frame, pins, planner, scrolling, show, state, verdict, what_ifs
from ui.layout import aim, results, search, start, turbines, wind
from ui.map import site_map

from engine.errors import WindplanError
from engine.layout.problem import Problem
from engine.project.model import Project
from engine.project.published import with_study_inputs
from engine.questions.layout.appraisal import LayoutAnswer, answer
from engine.questions.layout.problem import build_problem
from engine.questions.layout.report import headline_for, headline_of, summary_of
from engine.questions.layout.solution import speed_up_scoring
from engine.questions.plan_choice import with_land
from engine.questions.registry import planned_question
from engine.report.summary import Summary
from engine.wording import listed


def draw() -> None:
    state.set_up("layout")
    study = state.study()
    if study.limits.land == "none":
        verdict.in_brief()
        st.info(
            "You have no land yet, so nothing is placed. Find yours on the Site page, or try the one there."
        )
        what_ifs.no_land()
        frame.link("site")
        examples.menu("layout")
        return
    with st.container():
        _whose_inputs()
    with st.container():
        found, summary = _headline()
    (problem, fault), task = _problem(), planner.task()
    is_long = task == "search"
    with st.container():
        if is_long:
            results.searching()
    map_tab, *tabs = st.tabs(["Map", *results.TABS], key="layout-results", on_change="rerun")
    with map_tab:
        picture, beside = st.columns([5, 3], gap="medium")
    with beside:
        what_ifs.draw()
        aim.controls(problem)
        _search_button(disabled=problem is None or task not in (None, "plan"))
    if map_tab.open:
        with picture, show.problems():
            _map(found, is_long)
    for tab, draw_tab in zip(tabs, results.TABS.values(), strict=True):
        with tab, show.problems():
            if tab.open and found:
                draw_tab(found, state.remember("layout-summary", found, partial(summary_of, found)))
            elif tab.open:
                st.caption("This appears once there is a layout.")
    # Below the map, so that a rule broken by a drag does not move it.
    with st.container():
        if found and summary:
            show.warnings(verdict.still_true(summary.warnings))
            with st.container(horizontal=True, vertical_alignment="center"):
                pins.button("layout", summary)
                results.downloads(found)
                frame.link("returns", "See how surely it pays")
    with st.container(), show.problems():
        start.start_layout()
    _settings(problem)
    examples.menu("layout")
    with st.bottom:
        _status(fault)
    scrolling.scroll_if_asked()
    speed_up_scoring()


def _whose_inputs() -> None:
    """A study from an earlier release may hold a layout with a wind or turbines of its own."""
    study = state.study()
    if (parts := Project(study).own_parts) and state.own_study() is None:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(
                f":material/warning: This layout has its own {listed(parts)}, not those of the other pages.",
                width="stretch",
            )
            st.button(
                "Use my wind and turbines",
                type="primary",
                on_click=lambda: state.replace_study(
                    with_study_inputs(study), "The layout now uses the study's wind, turbines and losses."
                ),
            )


def _headline() -> tuple[LayoutAnswer | None, Summary | None]:
    study = state.study()
    if planned_question(study) == "layout" or not study.at("layout.result"):
        summary = verdict.in_full(headline_for, with_status=False)
        return answers.layout() if summary else None, summary
    # A study from an earlier release, whose plan is a fleet.
    verdict.in_full(with_status=False)
    with show.problems():
        found = state.remember("layout-answer", study, lambda: answer(study))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("The layout below is not your plan.")
            st.button("Make it my plan", on_click=state.edit, args=(partial(with_land, has_land=True),))
        return found, state.remember("layout-headline", found, lambda: headline_of(found))
    return None, None


def _map(found: LayoutAnswer | None, is_searching: bool) -> None:
    if is_searching:
        results.best_so_far()
    elif found:
        results.the_map(found)
    else:
        # The verdict has said what is wrong with the site.
        with suppress(WindplanError):
            site_map.draw("layout-so-far", state.study(), height=520)


def _problem() -> tuple[Problem | None, WindplanError | None]:
    study = state.study()
    try:
        return state.remember("layout-problem", study, lambda: build_problem(study)), None
    except WindplanError as error:
        return None, error


def _settings(problem: Problem | None) -> None:
    parts: dict[str, Callable[[], None]] = {
        "Rules": partial(turbines.settings, problem),
        "Wind scenarios": wind.settings,
        "Wakes and search": search.wakes_and_search,
    }
    st.subheader("Rules and search", anchor=False)
    tabs = st.tabs(list(parts), key="layout-settings", on_change="rerun")
    for tab, draw_tab in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab, show.problems():
                draw_tab()


def _status(fault: WindplanError | None) -> None:
    """Pinned, since the settings lie too far below the verdict for both to be seen."""
    planner.status()
    scenarios, found = planner.settings().scenarios, None
    with suppress(WindplanError):
        found = answers.verdict()
    error = fault or planner.failure()
    if error is None or (found and found.outlook is None):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        with show.problems():
            raise error
        if fault and (rescaled := scenarios.rescaled()) != scenarios:
            st.button(
                "Rescale to 100%", type="primary", on_click=state.update, args=("layout.scenarios", rescaled)
            )


def _search_button(*, disabled: bool) -> None:
    result = planner.settings().result
    st.button(
        "Replace my layout with the best found" if result and result.is_the_visitors else "Search longer",
        icon=":material/play_arrow:",
        on_click=planner.ask_for,
        args=("search",),
        disabled=disabled,
        help="A full search from the present layout. It also finds what the limits at homes cost.",
    )
