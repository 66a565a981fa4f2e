"""The project at a glance."""

from collections.abc import Collection

import streamlit as st

from ui import answers, frame, jobs, show, state

from engine.project.model import Project
from engine.project.sources import sources_of
from engine.questions.plan import Plan
from engine.questions.registry import MIX_QUESTIONS, QUESTIONS, possible_plans
from engine.questions.returns.reporting import summary as returns_summary
from engine.report.summary import Summary
from engine.study.examples import starting_study
from engine.views import overview

_BADGES = {
    "assumed": ":orange-badge[Assumed]",
    "entered": ":green-badge[Entered]",
    "fetched": ":green-badge[Fetched]",
    "file": ":green-badge[From a file]",
}


def draw() -> None:
    study, plan = state.study(), None
    warned: Collection[str] = ()
    st.subheader(show.text(study.name), anchor=False)
    if possible_plans(study):
        with show.problems(), st.spinner("Working out the plan"):
            plan = answers.plan()
            glance = state.remember("overview", study, lambda: overview.summary(study, answers.plan()))
            show.headline(glance)
            warned = glance.warnings
    if state.own_study() is None:
        picture, words = st.columns([3, 2], gap="medium")
        with words:
            _next_step(plan)
            _sources()
        with picture, show.problems():
            _map(plan)
    _questions(warned)


def _map(plan: Plan | None) -> None:
    # Imported here, so that the answer shows while the map libraries load.
    from ui.layout import plan_map
    from ui.map import site_map

    found = plan.layout if plan else None
    layers, markers = plan_map.parts(found) if found else ([], [])
    note = "" if found else "The turbines are not placed yet."
    site_map.draw("overview-map", state.study(), layers=layers, markers=markers, note=note, height=420)


def _next_step(plan: Plan | None) -> None:
    step = overview.next_step(state.study(), plan)
    with st.container(border=True):
        if plan:
            stale = "" if plan.is_current else " :orange-badge[Out of date]"
            st.markdown(f"The plan comes from **{plan.question.capitalize()}**.{stale}")
        frame.link(step.page, f"**Next: {step.words[0].lower()}{step.words[1:]}**")


def _sources() -> None:
    st.markdown("**What it rests on**")
    for source in sources_of(Project(state.study())):
        with st.container(gap=None):
            frame.link(source.part)
            st.markdown(f"{_BADGES[source.origin]} {show.text(source.words[0].upper() + source.words[1:])}")


def _questions(warned: Collection[str]) -> None:
    st.subheader("The questions", anchor=False)
    st.caption(
        "The first three assume the wake loss and site costs that Layout works out, so its figures differ."
    )
    for name, question in QUESTIONS.items():
        with st.container(border=True, key=f"overview-{name}"):
            ask, answer = st.columns([2, 3])
            with ask:
                frame.link(name, f"**{question.title}**")
                st.caption(question.asks)
            with answer, show.problems():
                _answer(name, warned)


def _answer(question: str, warned: Collection[str]) -> None:
    """Points only to warnings that the plan's, above, have not given."""
    study = state.study()
    if jobs.is_running(question):
        jobs.watch(question, doing="Searching")
        return
    latest: tuple[Summary, bool] | None
    if question == "returns" and possible_plans(study):
        summary = state.remember("overview:returns", study, lambda: returns_summary(answers.outlook()))
        latest = summary, answers.plan().is_current
    elif question in MIX_QUESTIONS and study.at(question):
        latest = answers.mix(question)[1], True
    elif question in possible_plans(study):
        plan = answers.plan(question)
        latest = state.remember(f"overview:{question}", study, plan.summary), plan.is_current
    else:
        latest = answers.last_shown(question) if study.at(question) and question != "layout" else None
    if latest is None:
        st.caption("Open the page to work it out.")
        return
    summary, is_current = latest
    badges = {
        ":gray-badge[An example's amount]": question in MIX_QUESTIONS and _is_unasked(question),
        ":orange-badge[Out of date]": not is_current,
        ":orange-badge[See its warnings]": any(line not in warned for line in summary.warnings),
    }
    st.markdown(" ".join([*(badge for badge, holds in badges.items() if holds), show.text(summary.sentence)]))


def _is_unasked(question: str) -> bool:
    """In the visitor's own project, the opening one's budget or target would pass for theirs."""
    study, opening = state.study(), starting_study()
    return study.name != opening.name and study.at(question) == opening.at(question)
