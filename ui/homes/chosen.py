"""The homes on a map, and the one that the visitor chose: what it hears and what it sees."""

import numpy as np
import shapely
import streamlit as st

from ui import inputs, show, state
from ui.map.parts import Event, Layer

from engine.charts.homes import styled_homes, styled_lines
from engine.charts.style import ORANGE
from engine.questions.layout import at_one_home
from engine.questions.layout.at_homes import AtHomes
from engine.questions.layout.at_homes_summary import MAP_CAPTION

_MOST_IN_MENU = 200


def index(shown: AtHomes) -> int:
    """Kept by its position, which outlives a change of the list. At first, the worst home."""
    near = shown.receptors
    x_m, y_m = st.session_state.get(f"_chosen_home:{state.page()}", (np.inf, np.inf))
    there = np.flatnonzero((near.x_m == x_m) & (near.y_m == y_m))
    return int(there[0] if len(there) else shown.worst_first[0])


def choose_at(x_m: float, y_m: float) -> None:
    st.session_state[f"_chosen_home:{state.page()}"] = x_m, y_m


def choose(shown: AtHomes, home: int) -> None:
    if 0 <= home < len(shown.receptors):
        choose_at(shown.receptors.x_m[home], shown.receptors.y_m[home])


def on_click(shown: AtHomes, event: Event) -> None:
    """For a click on one of the homes in `layers`."""
    for name, homes, _, _ in styled_homes(shown.check):
        if name == event.target and 0 <= event.index < len(homes):
            choose(shown, int(homes[event.index]))


def layers(shown: AtHomes) -> list[Layer]:
    """Draws the choice between noise and shadow, and gives the map's lines and homes."""
    near, home = shown.receptors, index(shown)
    of_shadow = near.place is not None and (
        st.radio("Lines on the map", ("Noise", "Shadow"), horizontal=True, key="contours", help=MAP_CAPTION)
        == "Shadow"
    )
    ring = shapely.Point(near.x_m[home], near.y_m[home])
    return [
        Layer("Chosen home", [ring], ORANGE, fill=0.3, width=3, ring_px=17),
        *state.remember("at-homes-layers", (shown, of_shadow), lambda: _layers(shown, of_shadow)),
    ]


def _layers(shown: AtHomes, of_shadow: bool) -> list[Layer]:
    near, layers = shown.receptors, []
    contours = styled_lines({}, shown.shadow_lines) if of_shadow else styled_lines(shown.noise_lines, {})
    for name, lines, colour, dashed in contours:
        parts = list(shapely.get_parts(lines))
        layers.append(Layer(name, parts, colour, fill=0, width=2, dashed=dashed, tips=[name] * len(parts)))
    for name, homes, colour, tips in styled_homes(shown.check):
        points = list(shapely.points(near.x_m[homes], near.y_m[homes]))
        layers.append(Layer(name, points, colour, fill=1, tips=tips, selects=True))
    return layers


def details(shown: AtHomes) -> None:
    home, names = index(shown), shown.receptors.names
    # Each entry needs words of its own, and two homes can share an address.
    offered = list(dict.fromkeys([*shown.worst_first[:_MOST_IN_MENU].tolist(), home]))
    words = {each: f"{rank}. {names[each]}" for rank, each in enumerate(offered, start=1)}
    st.selectbox(
        "The home to look at",
        offered,
        format_func=words.__getitem__,
        help="The worst come first. Or click any home on the map.",
        width=360,
        **inputs.bound(f"chosen-home:{hash(tuple(words.values()))}", home, lambda new: choose(shown, new)),
    )
    summary = state.remember("at-one-home", (shown, home), lambda: at_one_home.summary_of(shown, home))
    st.markdown(f"**{show.text(summary.sentence)}**")
    for number, chart in enumerate(summary.charts):
        show.chart(chart, key=f"of-one-home-{number}")
