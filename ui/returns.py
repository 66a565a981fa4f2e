"""The Returns page."""

import streamlit as st

from ui import answers, frame, inputs, pins, show, state, verdict, what_ifs

from engine.project.uncertainty import BASES, basis_of
from engine.questions.outlook import Outlook
from engine.questions.plan import plan_of
from engine.questions.registry import possible_plans
from engine.questions.returns import report, shares
from engine.report.summary import Summary
from engine.study.uncertainty import UncertaintySettings, years_of


def draw() -> None:
    state.set_up("returns")
    summary = verdict.in_full(report.summary)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width=260):
            what_ifs.price()
        if summary:
            pins.button("returns", summary)
        frame.link("money", "Change the costs, loan and tax")
        frame.link("share", "Make a report")
    with st.container(), show.problems():
        if summary:
            show.warnings(summary.warnings)
            show.charts(summary.charts[:2])
            for table in summary.tables[:1]:
                show.table(table)
    _energy(summary)
    if summary and not summary.tables:
        return
    if possible_plans(state.study()):
        _budget(summary)
    if summary:
        for table in summary.tables[2:]:
            fold = st.expander(table.title, on_change="rerun", key=f"returns:{table.title}")
            if fold.open:
                with fold:
                    show.table(table)
        show.small_print(summary)


def _energy(summary: Summary | None) -> None:
    """Its box is drawn without an answer too, so that a faulty figure can be mended."""
    if summary and not summary.charts:
        return
    losses, prices = st.columns(2)
    with losses, show.problems():
        with st.container():
            show.charts(summary.charts[2:3] if summary else ())
        if state.study().at("layout.losses_percent") is None:
            with st.container(width=260):
                inputs.number("Stops for bats and ice, %", "losses.bats_and_ice_percent", step=0.5)
    with prices, show.problems():
        show.charts(summary.charts[3:] if summary else ())
        if (
            summary
            and (found := answers.verdict())
            and found.outlook
            and (rent := shares.rent_words(found.outlook))
        ):
            st.markdown(f"**The landowners' rent**\n\n{show.text(rent)}")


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
        now = study.uncertainty
        defaults = UncertaintySettings(
            follows_power_curve=now.follows_power_curve, covers_money=now.counts_money
        )
        usual = study.changed(uncertainty=defaults)
        found = answers.verdict() if summary else None
        outlook = (found and found.outlook) or Outlook(usual, plan_of(usual))
        if not outlook.has_own_wind:
            _basis()
        st.markdown("**Your own figures**")
        st.caption("Leave a box empty for the default.")
        with st.container(horizontal=True):
            for component in outlook.usual_components:
                with st.container(width=230):
                    inputs.number(
                        f"{component.name}, % of {component.subject}",
                        f"uncertainty.{component.key}_percent",
                        step=0.5,
                        empty=f"{component.percent:.1f}",
                        note=show.text(component.reason),
                    )
        st.button(
            "Use the defaults",
            on_click=state.update,
            args=("uncertainty", defaults.changed(record_years=now.record_years)),
        )
        if not (now.counts_money and now.follows_power_curve):
            st.button(
                "Count every risk",
                help="New studies count errors in the price and the costs, and how fast the energy falls in a poor "
                "wind. This one leaves some of that out.",
                on_click=state.update,
                args=("uncertainty", now.in_full()),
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
            inputs.number("Length of its data, years", "uncertainty.record_years", step=1, empty="Not known")
