"""The page on which someone else's proposal is checked. It asks for no money, and searches for nothing."""

from functools import partial

import streamlit as st

from ui import inputs, show, state
from ui.homes import chosen, proposal_map, proposal_sources, settings
from ui.sharing import XLSX

from engine.questions import proposal as proposals
from engine.questions.layout.at_homes import AtHomes
from engine.study.model import Study
from engine.study.proposal import Proposal
from engine.views import proposal as views

_SIZES = {
    "hub_height_m": ("Hub height, m", "From the ground to the middle of the rotor."),
    "rotor_diameter_m": ("Rotor diameter, m", "Twice the length of a blade."),
    "sound_power_dba": (
        "Sound power, dB(A)",
        "At the turbine itself, from its data sheet: about 104 to 108.",
    ),
}


def draw() -> None:
    proposal = state.study().proposal
    # Each part keeps its place on the page, so that the map is not built anew as the others come and go.
    sources, head, picture = st.container(), st.container(), st.container()
    found = None
    with head, show.problems():
        if proposal and (found := state.remember("proposal", proposal, lambda: proposals.checked(proposal))):
            with st.spinner("Working out noise and shadow"):
                summary = state.remember("proposal-summary", found, lambda: views.summary(proposal, found))
            show.headline(summary)
        elif proposal:
            show.warnings(list(proposals.doubts(proposal)))
    with sources:
        proposal_sources.draw(proposal, is_complete=found is not None)
    if proposal is None:
        return
    with picture, show.problems():
        if not proposal.site.is_on_map:
            settings.place("proposal.site")
        proposal_map.draw(proposal, found)
    with st.container(), show.problems():
        if found:
            chosen.details(found)
    if proposal.turbines:
        _sizes(proposal)
    with st.expander("The limits"):
        settings.limits("proposal.homes")
    with st.container(), show.problems():
        if found:
            _results(proposal, found)
    st.button("Check another proposal", on_click=proposal_sources.start_again, icon=":material/restart_alt:")


def _sizes(proposal: Proposal) -> None:
    """Open where a size is still a guess."""
    is_guessed = any(
        each.sound_power_dba is None and not each.sound_octaves_dba for each in proposal.turbines
    )
    with (
        st.expander("The size and sound of every turbine", expanded=is_guessed),
        st.container(horizontal=True),
    ):
        for field, (label, why) in _SIZES.items():
            values = {each.at(field) for each in proposal.turbines}
            shown = next(iter(values)) if len(values) == 1 else None
            empty = (
                "They differ"
                if len(values) > 1
                else "Assumed"
                if is_guessed or field != "sound_power_dba"
                else "By band"
            )
            inputs.derived(label, shown, partial(_resized, field), why, step=1.0, empty=empty)


def _resized(field: str, study: Study, value: float | None) -> Study:
    return study.changed(proposal=study.proposal and proposals.with_size(study.proposal, field, value))


def _results(proposal: Proposal, found: AtHomes) -> None:
    summary = state.remember("proposal-summary", found, lambda: views.summary(proposal, found))
    show.table(summary.tables[0])
    home = chosen.index(found)

    def report(as_workbook: bool) -> bytes:
        from engine.report.html import html_report
        from engine.report.workbook import xlsx_report

        return (xlsx_report if as_workbook else html_report)(views.report(proposal, found, home))

    with st.container(horizontal=True):
        for label, ending, mime in (
            ("report (HTML)", "html", "text/html"),
            ("workbook (xlsx)", "xlsx", XLSX),
        ):
            st.download_button(
                f"Download the {label}",
                partial(report, ending == "xlsx"),
                f"neighbours.{ending}",
                mime,
                on_click="ignore",
                type="primary" if ending == "html" else "secondary",
                icon=":material/download:",
            )
    show.small_print(summary)
