"""What can be typed of a site: its size, its shape, its cells and its areas to avoid."""

from functools import partial

import pydantic
import streamlit as st

from ui import inputs, state
from ui.site.cells import regridded
from ui.site.edits import sized
from ui.table_editor import Field, edit_rows, saving_to

from engine.errors import WindplanError, require_between
from engine.project.geography import with_new_site
from engine.project.site import boundary_of
from engine.site.land import MOST_CELLS
from engine.study.base import Settings
from engine.study.layout_site import Shape, SiteSettings
from engine.study.model import Study

_ROADS = ("May cross", "Go round")


class _Alike(Settings):
    """Exclusions that differ only in their outline, as one row of a table."""

    name: str = pydantic.Field(description="Shown on the map.")
    setback_m: float = pydantic.Field(description="Towers keep this far away.")
    roads: str = pydantic.Field(description="Going round makes them longer.")
    count: int = pydantic.Field(description="How many areas, lines or points.")
    shapes: tuple[Shape, ...]


def size(site: SiteSettings) -> None:
    def save(hectares: float) -> None:
        state.edit(lambda study: study.changed_at("layout.site", sized(study.at("layout.site"), hectares)))
        st.session_state["_site_resized"] = hectares

    try:
        hectares = round(boundary_of(site).area / 1e4, 1)
    except WindplanError:
        return
    st.number_input(
        "Size of the land, hectares",
        value=hectares,
        step=10.0,
        format="%.10g",
        help="Grows or shrinks the land about its middle. A hectare is 100 × 100 m, or 2.47 acres.",
        **inputs.typed("site-hectares", hectares, save),
    )


def obstacles(site: SiteSettings) -> None:
    if site.exclusions:
        st.markdown("**Areas to avoid**")
        _exclusions(site)
    if site.standing:
        st.markdown("**Standing turbines**")
        _standing(site)
    st.caption("Draw areas to avoid on the map, or upload them. Another farm's turbines are under More.")


def shape_and_cells(site: SiteSettings) -> None:
    shape, cells = st.columns(2, gap="medium")
    with shape:
        _shape(site)
    with cells:
        _grid(site)
        _substation(site)


def _shape(site: SiteSettings) -> None:
    inputs.text("Name of the site", "layout.site.name")
    inputs.toggle("At sea", "layout.site.offshore")
    if site.kind == "polygons":
        st.button("Start again with a rectangle", on_click=_reset, help="Removes this site and its layout.")
    else:
        shapes = {"rectangle": "Rectangle", "circle": "Circle"}
        inputs.choice("Shape", "layout.site.kind", shapes)
    if site.kind == "rectangle":
        left, right = st.columns(2)
        with left:
            inputs.number("West to east, m", "layout.site.width_m", step=100)
        with right:
            inputs.number("South to north, m", "layout.site.height_m", step=100)
    elif site.kind == "circle":
        inputs.number("Radius, m", "layout.site.radius_m", step=100)
    inputs.number("Setback from the boundary, m", "layout.site.boundary_setback_m", step=10)


def _reset() -> None:
    fresh = with_new_site(state.study(), SiteSettings(name="My site"))
    state.replace_study(fresh, "The site is a plain rectangle again.")


def _grid(site: SiteSettings) -> None:
    def save(field: str, count: int) -> None:
        def change(study: Study) -> Study:
            size = {"columns": site.columns, "rows": site.rows, field: count}
            require_between(size["columns"] * size["rows"], 1, MOST_CELLS, "The number of cells")
            was_sound = min(site.columns, site.rows) >= 1
            return study.changed_at(
                "layout.site", regridded(site, **size) if was_sound else site.changed(**size)
            )

        state.edit(change)

    for column, field in zip(st.columns(2), ("columns", "rows"), strict=True):
        count = getattr(site, field)
        column.number_input(
            field.capitalize(),
            min(1, count),
            max(100, count),
            count,
            help="More cells give the search more positions, and take longer. Marks keep their place on "
            "the land.",
            **inputs.typed(f"layout-{field}", count, partial(save, field)),
        )


def _substation(site: SiteSettings) -> None:
    def move(axis: int, value: float) -> None:
        spot = list(site.substation_m or (0, 0))
        spot[axis] = value
        state.update("layout.site.substation_m", tuple(spot))

    for axis, (column, value) in enumerate(zip(st.columns(2), site.substation_m or (), strict=False)):
        column.number_input(
            f"Grid connection, m {('east', 'north')[axis]}",
            value=float(value),
            step=100.0,
            format="%.10g",
            help="In the site's own metres, as the turbines' positions are.",
            **inputs.typed(f"layout-substation-{axis}", float(value), partial(move, axis)),
        )


def _standing(site: SiteSettings) -> None:
    fields = (
        Field("Name", "name", str),
        Field("Hub height, m", "hub_height_m", required=False),
        Field("Rotor, m", "rotor_diameter_m", required=False),
        Field("Rated power, MW", "rated_power_mw", required=False),
        Field("Sound power, dB(A)", "sound_power_dba", required=False),
    )
    edit_rows("Standing turbines", site.standing, fields, saving_to("layout.site.standing"))


def _exclusions(site: SiteSettings) -> None:
    alike: dict[tuple[str, float, bool], list[Shape]] = {}
    for shape in site.exclusions:
        alike.setdefault((shape.name, shape.setback_m, shape.blocks_routes), []).append(shape)
    rows = [
        _Alike(name=name, setback_m=setback_m, roads=_ROADS[blocks], count=len(shapes), shapes=tuple(shapes))
        for (name, setback_m, blocks), shapes in alike.items()
    ]

    def save(study: Study, kept: tuple[_Alike, ...]) -> Study:
        shapes = (
            shape.changed(name=row.name, setback_m=row.setback_m, blocks_routes=row.roads == _ROADS[True])
            for row in kept
            for shape in row.shapes
        )
        return study.changed_at("layout.site.exclusions", tuple(shapes))

    fields = (
        Field("Name", "name", str),
        Field("Shapes", "count", int, disabled=True),
        Field("Setback, m", "setback_m"),
        Field("Roads and cables", "roads", str, options=_ROADS),
    )
    edit_rows("Exclusions", rows, fields, save)
