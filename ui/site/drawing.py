"""The Site page's map, and its tools."""

import math
from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from ui import show, state
from ui.map import site_map
from ui.map.parts import Layer, Marker
from ui.map.site_parts import GRID, grid_layer
from ui.site import edits

from engine.project.site import land_of, site_of
from engine.project.sources import is_assumed
from engine.site.land import Land

_KEY = "site-map"
# A place's name leads to its village, and the land lies somewhere round it.
_AROUND_A_PLACE_M = 1200


def draw(layers: Sequence[Layer] = (), markers: Sequence[Marker] = ()) -> None:
    """`layers` and `markers` show the plan."""
    study, place = state.study(), st.container()
    site, land = site_of(study), land_of(study)
    by_cells = st.toggle(
        "Mark cells",
        key="site-cells",
        help="Divides the land into cells, to mark as closed, weak soil or road. Marking a cell again clears it.",
    )
    is_undrawn = site.is_on_map and not site.surroundings and _is_square(land)
    tools = [
        tool
        for tool in edits.TOOLS
        if tool.label != GRID or study.at("layout.economics.electrical") == "cables"
    ]
    if is_undrawn:
        tools = [tools[0], edits.MOVE_LAND, *(replace(tool, folded=True) for tool in tools[1:])]
    with place:
        site_map.draw(
            _KEY,
            study,
            editable=True,
            layers=[grid_layer(land)] if by_cells else layers,
            markers=() if by_cells else markers,
            tools=edits.BRUSHES if by_cells else tools,
            **site_map.editing(edits.edited),
            note=_note(land, is_undrawn),
            note_is_alarm=land.allowed.is_empty,
            margin_m=_AROUND_A_PLACE_M * is_undrawn,
            refit_on=(state.replacements(), st.session_state.get("_site_resized")),
        )
    if by_cells:
        width_m, depth_m = land.cell_size_m
        st.caption(
            show.text(
                f"Turbines may stand on {land.free_cells.sum():,} cells of {width_m:,.0f} × {depth_m:,.0f} m."
            )
        )


def _is_square(land: Land) -> bool:
    west, south, east, north = land.boundary.bounds
    return all(
        math.isclose(side**2, land.boundary.area, rel_tol=1e-4) for side in (east - west, north - south)
    )


def _note(land: Land, is_undrawn: bool) -> str:
    left = f"{land.allowed.area / 1e4:,.1f} of {land.boundary.area / 1e4:,.1f} ha can be built on."
    if is_assumed(state.study(), "site"):
        return f"Invented land, on no real map. {left}"
    if is_undrawn:
        return "This square only stands in for your land. Draw the land, or move the square there."
    return f"{left} Click a shape to change it."
