"""What the Budget, Target and Dichotomy pages share."""

from functools import partial
from typing import Any

import streamlit as st

from ui import answers, examples, frame, inputs, jobs, pins, show, state, what_ifs
from ui.server import hosting
from ui.server.job_queue import Job
from ui.wind.settings import use_range

from engine.errors import InputError
from engine.mix.interval import Watcher
from engine.mix.problem import Fleet
from engine.project.model import Project
from engine.questions.mix import uncertain_wind
from engine.questions.mix.problem import wind_grid
from engine.questions.mix.uncertain_wind import Question
from engine.questions.plan_choice import placing
from engine.questions.registry import inputs_of, planned_question
from engine.report.summary import Summary
from engine.rounding import round_ceiling
from engine.study.model import Study


def amount(
    label: str,
    path: str,
    *,
    usual_top: float,
    times: float = 1.0,
    change: inputs.Change | None = None,
) -> None:
    """A slider to explore with and a box to type in, for one value."""
    value = state.study().at(path) * times
    # The slider's range only grows while the visitor drags, so that the handle stays under the finger.
    remembered = f"top:{path}:{state.revision()}"
    top = round_ceiling(min(max(value * 1.001, st.session_state.get(remembered, usual_top)), 1e15))
    if 0 < value < top / 400:
        top = round_ceiling(4 * value)
    st.session_state[remembered] = top
    wide, narrow = st.columns([3, 1])
    with wide:
        inputs.slider(label, path, top / 200, top, step=top / 200, times=times, change=change, format="%g")
    with narrow:
        inputs.number("Exact value", path, step=top / 100, times=times, change=change)


def energy_window(method: str) -> None:
    amount("Energy target, GWh a year", f"{method}.energy_mwh", usual_top=200, times=1e-3)


def minimum_energy(method: str) -> None:
    inputs.number(
        "Minimum energy, GWh a year",
        f"{method}.minimum_mwh",
        step=1,
        times=1e-3,
        empty=f"{state.study().at(f'{method}.energy_mwh') * 0.9e-3:,.6g} (90% of the target)",
    )


def answer(method: str) -> tuple[Any, Summary] | None:
    """Shows the headline, or why there is none."""
    with show.problems():
        found, summary = answers.mix(method)
        show.headline(summary)
        with st.container(horizontal=True, vertical_alignment="center"):
            _plan_button(method)
            pins.button(method, summary)
        return found, summary
    return None


def _plan_button(question: str, fleet: Fleet | None = None) -> None:
    """For the question's answer as that changes, or for this one `fleet`."""
    study = state.study()
    has_land, result = Project(study).has_land, study.part("layout.result")
    if state.own_study() is not None or (fleet and not has_land):
        return
    is_placed = planned_question(study) == "layout"
    is_by_hand = has_land and result and result.is_the_visitors
    followed = study.at("layout.turbines.fleet_from") if is_placed else planned_question(study)
    if followed == question and not fleet and not is_by_hand and is_placed == has_land:
        st.badge("Your plan", icon=":material/check:", color="green")
    elif not has_land:
        st.button("Make this fleet my plan", on_click=state.update, args=("plan", question))
    elif st.button(
        "Replace my layout with this fleet" if is_by_hand else "Make this fleet my plan",
        key=f"place:{question}:{fleet is None}",
        icon=":material/map:",
        help="Places these turbines on the land, with their wakes, roads and cables.",
    ):
        state.edit(partial(placing, question=question, fleet=fleet.by_name if fleet else None))
        if state.notice():
            st.rerun()
        st.switch_page(frame.PAGES["layout"].file)


def settings_row(question: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        limits = st.popover("Limits", icon=":material/tune:", key="limits", on_change="rerun")
        if limits.open:
            with limits:
                what_ifs.most_turbines()
                what_ifs.most_types()
                what_ifs.tip_height()
                what_ifs.export_limit()
                if state.own_study() is None:
                    what_ifs.no_land()
        examples.menu(question)


def _watcher(job: Job) -> Watcher:
    def watch(share: float) -> bool:
        job.report(share)
        return job.should_stop()

    return watch


def _progress(job: Job) -> None:
    st.progress(job.progress or 0.0)


def uncertain(question: Question) -> None:
    study = state.study()
    st.toggle(
        "Try a range of winds",
        help="For a wind that is uncertain: solves the question for every wind in the ranges set on the Wind page.",
        **inputs.bound("try-ranges", study.wind.interval.used, use_range),
    )
    if not study.wind.interval.used:
        jobs.forget(f"{question}-winds")
        jobs.forget(f"{question}-sweep")
        return
    st.subheader("If the wind is uncertain", anchor=False)
    with show.problems():
        _require_few_enough(study)
        name, key = f"{question}-winds", inputs_of(study, question)
        if state.remember(f"{name}-quick", key, lambda: uncertain_wind.is_quick(study, question)):
            jobs.forget(name)
            found = state.remember(name, key, lambda: uncertain_wind.solve(study, question))
        else:
            solved = jobs.result(
                name, key, lambda job: uncertain_wind.solve(study, question, _watcher(job)), draw=_progress
            )
            if solved is None:
                return
            found = solved
        summary = uncertain_wind.summary(study, found)
        show.headline(summary)
        if found.one_fleet:
            _plan_button(question, found.one_fleet.fleet)
        show.details(summary)
        _sweep(question)


def _require_few_enough(study: Study) -> None:
    """Each wind is a search of its own, which takes longer with every type."""
    project = Project(study)
    grid, types = wind_grid(project), len(project.turbines)
    winds = len(grid.scales_ms) * len(grid.shapes)
    if winds > (most := hosting.limits().winds_times_types // types):
        raise InputError(
            f"{winds:,} winds are too many for {types} types on this server, where the limit is {most:,}. Cut the "
            "ranges into fewer parts on the Wind page, choose fewer types, or run Windplan on your own computer."
        )


def _sweep(question: Question) -> None:
    study, name = state.study(), f"{question}-sweep"
    if not st.toggle(
        f"Compare nearby {question}s", help="Repeats all this from 30% below to 30% above yours."
    ):
        jobs.forget(name)
        return
    key = inputs_of(study, question)
    points = jobs.result(
        name, key, lambda job: uncertain_wind.sweep(study, question, _watcher(job)), draw=_progress
    )
    if points:
        show.chart(uncertain_wind.sweep_chart(study, question, points))
