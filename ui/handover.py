"""From a mix page's fleet to the Layout page, and the layout's findings back."""

from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from ui import frame, show, state

from engine.mix.problem import Fleet
from engine.project.published import own_parts
from engine.questions.choosing import placing
from engine.questions.layout.inputs import is_current
from engine.questions.mix.feedback import SiteFindings, difference_table
from engine.questions.plan import after_asking
from engine.questions.registry import planned_question
from engine.report.summary import Table
from engine.study.model import Study
from engine.wording import money

if TYPE_CHECKING:
    from engine.layout.evaluation import Evaluation


def to_layout(question: str, fleet: Fleet | None = None) -> None:
    """Places the question's answer as that changes, or this one `fleet`."""
    if st.button(
        "Place this fleet on the site",
        key=f"place:{question}:{fleet is None}",
        icon=":material/map:",
        disabled=state.own_study() is not None,
        help="Opens the Layout page with these turbines, to find their wake loss, roads and cables.",
    ):
        with show.problems():
            placed = placing(state.study(), question, fleet.by_name if fleet else None)
            if placed.layout and not is_current(placed):
                placed = placed.changed_at("layout.result", None)
            if placed != state.study():
                state.replace_study(placed, f"The layout now places the fleet from {question.capitalize()}.")
            st.switch_page(frame.PAGES["layout"].file)


def follow(question: str) -> None:
    """A change on a question's page asks it. Looking at the page does not, nor does opening another study."""
    study, key = state.study(), f"_asked:{question}"
    now = (state.revision(), study.at(question))
    revision, settings = st.session_state.get(key, now)
    st.session_state[key] = now
    if revision == state.revision() and settings != study.at(question) and study.plan == "layout":
        state.set_study(after_asking(study, question))


def _choose(study: Study, question: str) -> Study:
    return (study if question == "layout" else after_asking(study, question)).changed(plan=question)


def plan_button(question: str) -> None:
    planned = planned_question(state.study())
    if planned == question:
        st.badge("Your plan", icon=":material/check:", color="green")
    else:
        st.button(
            "Make it my plan",
            key=f"plan:{question}",
            on_click=state.edit,
            args=(partial(_choose, question=question),),
            help="The plan is what the Overview, Returns and the report describe.",
        )
        if planned and state.own_study() is None:
            st.caption(f"At present the plan is the one from {planned.capitalize()}.", width="content")


def back_to_mix(scored: "Evaluation") -> None:
    """Only for a layout of the study's own turbines: an example's findings say nothing about them."""
    study = state.study()
    if own_parts(study.at("layout")) or not is_current(study):
        return
    findings = SiteFindings.of(scored)
    found = (
        f"a wake loss of {findings.wake_loss_percent:.1f}% and "
        f"{money(study, findings.site_cost_per_turbine_millions)} of roads, cables and other site works per turbine"
    )
    fold = st.expander(
        "Use this wake loss and these site costs on Budget and Target",
        icon=":material/undo:",
        on_change="rerun",
    )
    if not fold.open:
        return
    with fold:
        if findings.applied_to(study) == study:
            st.markdown(show.text(f"Budget, Target and Dichotomy now use {found}."))
            last: tuple[SiteFindings, Table] | None = st.session_state.get("_sent_back")
            if last and last[0] == findings:
                show.table(last[1])
            asked = study.at("layout.turbines.fleet_from") or "budget"
            frame.link(asked, f"See the new fleet on {asked.capitalize()}")
            return
        st.markdown(
            show.text(
                f"This layout has {found}. Those pages assume {study.losses.wakes_percent:.1f}% and "
                f"{money(study, study.catalogue.site_cost_per_turbine_millions)}. The figures hold for fleets of "
                "about this size."
            )
        )
        table = state.remember("feedback", study, lambda: difference_table(study, findings))
        st.session_state["_sent_back"] = (findings, table)
        show.table(table)
        st.button(
            "Use them",
            type="primary",
            on_click=lambda: state.replace_study(
                findings.applied_to(state.study()), f"Budget, Target and Dichotomy now use {found}."
            ),
        )
