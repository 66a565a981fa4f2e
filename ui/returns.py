"""The Returns page."""

import streamlit as st

from ui import answers, frame, inputs, money, pins, show, state

from engine.project.uncertainty import BASES, basis_of
from engine.questions.outlook import Outlook
from engine.questions.plan import plan_of
from engine.questions.registry import planned_question, possible_plans
from engine.questions.returns import reporting
from engine.report.summary import Summary
from engine.study.uncertainty import UncertaintySettings, years_of


def draw() -> None:
    study = state.study()
    if not possible_plans(study):
        st.info("There is no plan yet. Choose turbines or place them first.")
        frame.link("layout" if state.own_study() else "budget")
        return
    state.set_up("returns")
    _controls()
    frame.rests_on()
    summary = None
    with st.container(), show.problems():
        summary = reporting.summary(answers.outlook())
        show.headline(summary)
        with st.container(horizontal=True, vertical_alignment="center"):
            pins.button("returns", summary)
            frame.link("share", "Make a report")
        show.charts(summary.charts)
        show.table(summary.tables[0])
    _budget(summary)
    if summary:
        for table in summary.tables[2:]:
            fold = st.expander(table.title, on_change="rerun", key=f"returns:{table.title}")
            if fold.open:
                with fold:
                    show.table(table)
        show.small_print(summary)


def _controls() -> None:
    study = state.study()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width=260):
            money.first_price()
        plans = possible_plans(study)
        if len(plans) > 1:
            st.selectbox(
                "The plan from",
                plans,
                format_func=str.capitalize,
                width=180,
                help="The plan is also what the Overview and the report describe.",
                **inputs.bound(
                    "returns-plan", planned_question(study), lambda name: state.update("plan", name)
                ),
            )
        frame.link("money", "Change the costs, loan and tax")


def _budget(summary: Summary | None) -> None:
    """Drawn without an answer too, so that a faulty figure in it can be mended."""
    fold = st.expander("The budget of uncertainties", on_change="rerun", key="returns:uncertainty")
    if not fold.open:
        return
    with fold:
        if summary:
            show.table(summary.tables[1])
        study = state.study()
        # Without the entered figures: a faulty one would stop a layout, and with it these boxes.
        usual = study.changed(uncertainty=UncertaintySettings())
        outlook = answers.outlook() if summary else Outlook(usual, plan_of(usual))
        if not outlook.has_own_wind:
            _basis()
        st.markdown("**Your own figures**")
        st.caption("Leave a box empty for the default.")
        with st.container(horizontal=True):
            for doubt in outlook.usual_doubts:
                with st.container(width=230):
                    inputs.number(
                        f"{doubt.name}, % of {'energy' if doubt.of == 'energy' else 'speed'}",
                        f"uncertainty.{doubt.key}_percent",
                        show.text(doubt.reason),
                        step=0.5,
                        empty=f"{doubt.percent:.1f}",
                    )
        st.button(
            "Use the defaults",
            on_click=state.update,
            args=("uncertainty", UncertaintySettings(record_years=study.uncertainty.record_years)),
        )


def _basis() -> None:
    wind = state.study().wind
    st.radio(
        "The wind comes from",
        list(BASES),
        format_func=lambda basis: BASES[basis][1].capitalize(),
        horizontal=True,
        help="This sets the first defaults. A weather station some way off is no better than a weather model.",
        **inputs.bound("wind-basis", basis_of(wind), lambda basis: state.update("wind.basis", basis)),
    )
    if basis_of(wind) in ("measurement", "reanalysis") and not (wind.record and years_of(wind.record)):
        with st.container(width=230):
            inputs.number(
                "Length of its data, years",
                "uncertainty.record_years",
                "0.5 for six months. A short record may have caught a good or a bad spell.",
                step=1,
                empty="Not known",
            )
