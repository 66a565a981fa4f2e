"""The Layout page's tab on noise and shadow at the homes."""

from dataclasses import replace
from typing import TYPE_CHECKING

import shapely
import streamlit as st

from ui import frame, show, state
from ui.homes import proposal, settings
from ui.layout import plan_map
from ui.map import site_map
from ui.map.parts import Layer

from engine.charts.homes import styled_homes, styled_lines
from engine.questions.layout.at_homes import AtHomes, of_answer
from engine.questions.layout.at_homes_summary import MAP_CAPTION, calendar, shaded_homes, summary_of
from engine.report.summary import Summary

if TYPE_CHECKING:
    from engine.questions.layout.scoring import LayoutAnswer

_MOST_IN_MENU = 200
_MARGIN_M = 800


def neighbours(found: "LayoutAnswer", layout_summary: Summary) -> None:
    own = state.remember("at-homes", found.study, lambda: of_answer(found))
    if own is None:
        st.info("Add the homes nearby on the Site page, to see the noise and shadow flicker at each.")
        frame.link("site")
        return
    shown, notes = proposal.checked(found.study) or (own, ())
    with st.spinner("Working out noise and shadow"):
        summary = state.remember("at-homes-summary", shown, lambda: summary_of(shown))
    unsaid = [line for line in summary.warnings if shown is not own or line not in layout_summary.warnings]
    show.headline(replace(summary, warnings=(*unsaid, *notes)))
    if shown.neighbours.place is None:
        settings.place()
    _map(shown, found, is_own=shown is own)
    homes, *others = summary.tables
    show.table(homes)
    if shaded := shaded_homes(shown)[:_MOST_IN_MENU]:
        names = shown.neighbours.names
        home = st.selectbox("Calendar of shadow for", shaded, format_func=names.__getitem__, width=320)
        show.chart(calendar(shown, home), key="shadow-calendar")
    with st.expander("Stops and assumptions" if others else "Assumptions"):
        for table in others:
            show.table(table)
        show.small_print(summary, folded=False)
    proposal.offer()
    frame.link("site", "Change homes and limits")


def _map(shown: AtHomes, found: "LayoutAnswer", *, is_own: bool) -> None:
    of_shadow = shown.neighbours.place is not None and (
        st.radio("Lines on the map", ("Noise", "Shadow"), horizontal=True, key="contours") == "Shadow"
    )
    layers = state.remember("at-homes-layers", (shown, of_shadow), lambda: _layers(shown, of_shadow))
    if is_own:
        plan_map.draw(found, key="neighbours", more_layers=layers, margin_m=_MARGIN_M)
    else:
        markers = proposal.markers(shown)
        site_map.draw(
            "proposal", found.study, layers=layers, markers=markers, margin_m=_MARGIN_M, with_homes=False
        )
    if of_shadow:
        st.caption(MAP_CAPTION)


def _layers(shown: AtHomes, of_shadow: bool) -> list[Layer]:
    near, layers = shown.neighbours, []
    contours = styled_lines({}, shown.shadow_lines) if of_shadow else styled_lines(shown.noise_lines, {})
    for name, lines, colour, dashed in contours:
        parts = list(shapely.get_parts(lines))
        layers.append(Layer(name, parts, colour, fill=0, width=2, dashed=dashed, tips=[name] * len(parts)))
    for name, homes, colour, tips in styled_homes(shown.check):
        points = list(shapely.points(near.x_m[homes], near.y_m[homes]))
        layers.append(Layer(name, points, colour, fill=1, tips=tips))
    return layers
