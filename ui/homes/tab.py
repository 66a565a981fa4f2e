"""The Layout page's tab on noise and shadow at the homes."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from ui import frame, show, state
from ui.homes import chosen, settings
from ui.layout import plan_map

from engine.questions.layout.at_homes import of_answer
from engine.questions.layout.at_homes_summary import NIGHT_TABLE, summary_of
from engine.report.summary import Summary

if TYPE_CHECKING:
    from engine.questions.layout.appraisal import LayoutAnswer

_MARGIN_M = 800


def neighbours(found: LayoutAnswer, layout_summary: Summary) -> None:
    shown = state.remember("at-homes", found.study, lambda: of_answer(found))
    if shown is None:
        st.info("Add the homes nearby on the Site page, to see the noise and shadow flicker at each.")
        frame.link("site")
        return
    with st.spinner("Working out noise and shadow"):
        summary = state.remember("at-homes-summary", shown, lambda: summary_of(shown))
    unsaid = tuple(line for line in summary.warnings if line not in layout_summary.warnings)
    show.headline(replace(summary, warnings=unsaid))
    if shown.receptors.place is None:
        settings.place()
    plan_map.draw(found, "neighbours", chosen.layers(shown), _MARGIN_M, partial(chosen.on_click, shown))
    chosen.details(shown)
    homes, *others = summary.tables
    if others and others[0].title == NIGHT_TABLE:
        show.table(others.pop(0))
    show.table(homes)
    with st.expander("Stops and assumptions" if others else "Assumptions"):
        for table in others:
            show.table(table)
        show.small_print(summary, folded=False)
    frame.link("site", "Change homes and limits")
    frame.link("proposal", "Check someone else's proposal")
