"""The page from top to bottom: the answer, its tabs, the settings, and a bar that says what is due."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from ui import examples, frame, handover, pins, scrolling, show, state
from ui.layout import aim, results, run, search, start, turbines, wind
from ui.map import site_map

from engine.errors import NoSolutionError, WindplanError
from engine.layout.problem import Problem
from engine.project.published import own_parts, with_study_inputs
from engine.questions.choosing import placing
from engine.questions.layout.building import build_problem
from engine.questions.layout.inputs import is_current
from engine.questions.layout.reporting import headline_of, summary_of
from engine.questions.layout.scoring import LayoutAnswer, answer
from engine.questions.layout.solving import speed_up_scoring
from engine.report.summary import Summary
from engine.wording import listed

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator


def _whose_inputs() -> None:
    """A study from an earlier release may hold a layout with a wind or turbines of its own."""
    study, parts = state.study(), own_parts(run.settings())
    if not parts:
        frame.rests_on()
    elif state.own_study() is None:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(
                f":material/warning: This layout has its own {listed(parts)}, not those of the other pages.",
                width="stretch",
            )
            st.button(
                "Use my wind and turbines",
                type="primary",
                on_click=lambda: state.replace_study(
                    placing(study, "budget") if study.budget else with_study_inputs(study),
                    "The layout now uses the study's wind, turbines and losses.",
                ),
            )


def draw() -> None:
    state.set_up("layout")
    _whose_inputs()
    top = st.container()
    with top, st.spinner("Checking the inputs"):
        problem, fault = _problem()
    task = run.current(may_start=problem is not None)
    map_tab, *tabs = st.tabs(["Map", *results.TABS], key="layout-results", on_change="rerun")
    with map_tab:
        picture, beside = st.columns([5, 3], gap="medium")
    with beside:
        # Beside the map and not above it, so that a rule broken by a drag does not move the map.
        warnings = st.container()
        aim.controls(problem)
        _search_button("beside", disabled=problem is None or task is not None)
    keeping = st.container()
    with show.problems():
        start.start_layout()
    _settings(problem)
    examples.menu("layout")
    with st.bottom:
        _status(task, fault or run.failure())

    found = None
    with top, show.problems():
        if task == "search":
            with st.container(border=True):
                results.searching()
        elif task == "score":
            st.container(border=True).markdown("#### Scoring your layout…", anchors=False)
        elif run.settings().result is None or (problem is None and not _can_be_scored()):
            st.info("There is no layout to show yet. The bar at the foot of the page says why.")
        else:
            found = _headline(warnings if map_tab.open else top, keeping)
    if map_tab.open:
        with picture, show.problems():
            _map(found, task)
    for tab, draw_tab in zip(tabs, results.TABS.values(), strict=True):
        with tab, show.problems():
            if tab.open and found:
                draw_tab(found, state.remember("layout-summary", found, partial(summary_of, found)))
            elif tab.open:
                st.caption("This appears once there is a layout.")
    scrolling.scroll_if_asked()
    speed_up_scoring()


def _map(found: LayoutAnswer | None, task: run.Task | None) -> None:
    if found:
        results.the_map(found)
    elif task:
        results.best_so_far()
    else:
        # The bar at the foot of the page already says what is wrong with the site.
        with suppress(WindplanError):
            site_map.draw("layout-so-far", state.study(), height=520)


def _problem() -> tuple[Problem | None, WindplanError | None]:
    study = state.study()
    try:
        return state.remember("layout-problem", study, lambda: build_problem(study)), None
    except WindplanError as error:
        return None, error


def _scored() -> tuple[LayoutAnswer, Summary]:
    study = state.study()

    def score() -> tuple[LayoutAnswer, Summary]:
        found = answer(study)
        return found, headline_of(found)

    with st.spinner("Scoring the layout"):
        return state.remember("layout-answer", study, score)


def _can_be_scored() -> bool:
    """Inputs that allow no search may still allow the stored layout its figures."""
    try:
        return bool(_scored())
    except WindplanError:
        return False


def _headline(warnings: "DeltaGenerator", keeping: "DeltaGenerator") -> LayoutAnswer:
    found, summary = _scored()
    show.headline(summary, with_warnings=False)
    with warnings:
        show.warnings(summary.warnings)
    with keeping:
        with st.container(horizontal=True, vertical_alignment="center"):
            handover.plan_button("layout")
            pins.button("layout", summary)
            results.downloads(found)
            frame.link("returns", "See whether it pays, and how surely")
        handover.back_to_mix(found.evaluation)
    return found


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
            if isinstance(fault, NoSolutionError) and (
                settings.turbines.fleet or settings.turbines.fleet_from
            ):
                st.button(
                    "Let the search choose the fleet",
                    on_click=state.edit,
                    args=(partial(placing, question=None),),
                )
            if (rescaled := settings.scenarios.rescaled()) != settings.scenarios:
                st.button(
                    "Rescale to 100%",
                    type="primary",
                    on_click=state.update,
                    args=("layout.scenarios", rescaled),
                )
    elif not is_current(state.study()):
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
