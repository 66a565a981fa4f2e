"""From a mix page's fleet to the Layout page, and the layout's findings back."""

from typing import TYPE_CHECKING

import streamlit as st

from ui import frame, show, state

from engine.answers import layout
from engine.answers.feedback import SiteFindings, difference_table
from engine.answers.fleet_text import describe, money
from engine.mix.problem import Fleet
from engine.report.summary import Table

if TYPE_CHECKING:
    from engine.layout.evaluation import Evaluation


def to_layout(fleet: Fleet, key: str = "place-fleet") -> None:
    if st.button(
        "Place this fleet on a site",
        key=key,
        icon=":material/map:",
        help="Opens the Layout page with these turbines, to find their wake loss, roads and cables.",
    ):
        with show.problems():
            placed = layout.with_fleet(state.study(), fleet.by_name)
            state.replace_study(placed, f"The layout now places {describe(fleet)} in the study's wind.")
            st.switch_page(frame.PAGES["layout"].file)


def back_to_mix(scored: "Evaluation") -> None:
    """Only for a layout of the study's own turbines: an example's findings say nothing about them."""
    study = state.study()
    if study.at("layout.turbines.source") != "catalogue" or not layout.is_current(study):
        return
    findings = SiteFindings.of(scored)
    found = (
        f"a wake loss of {findings.wake_loss_percent:.1f}% and "
        f"{money(study, findings.site_cost_per_turbine_millions)} of roads, cables and other site works per turbine"
    )
    fold = st.expander(
        "Send wake loss and site costs back to the mix", icon=":material/undo:", on_change="rerun"
    )
    if not fold.open:
        return
    with fold:
        if findings.applied_to(study) == study:
            st.markdown(show.text(f"Budget, Target and Dichotomy now use {found}."))
            last: tuple[SiteFindings, Table] | None = st.session_state.get("_sent_back")
            if last and last[0] == findings:
                show.table(last[1])
            frame.link("budget", "See the budget's new fleet")
            return
        st.markdown(
            show.text(
                f"This layout has {found}. The mix pages assume {study.losses.wakes_percent:.1f}% and "
                f"{money(study, study.catalogue.site_cost_per_turbine_millions)}. The figures hold for fleets of "
                "about this size."
            )
        )
        table = state.remember("feedback", study, lambda: difference_table(study, findings))
        st.session_state["_sent_back"] = (findings, table)
        show.table(table)
        st.button(
            "Use them in the mix",
            type="primary",
            on_click=lambda: state.replace_study(
                findings.applied_to(state.study()), f"The mix now uses {found}."
            ),
        )
