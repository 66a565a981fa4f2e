"""The Site page's Ground tab: the elevation, the steepest slope, and where among the hills the wind holds."""

from functools import partial

import streamlit as st

from ui import inputs, show, state
from ui.uploads import Upload, Uploader

from engine.errors import require_between
from engine.files.elevation.formats import FOOT_M, MOST_BYTES, MOST_CELLS
from engine.project.geography import to_degrees, to_metres
from engine.project.model import Project
from engine.project.site import elevation_of
from engine.project.terrain import Terrain, terrain_warnings
from engine.questions.layout.ground import terrain_charts, with_elevation
from engine.study.ground import Ground
from engine.study.model import Study

_HOLDS_FOR = {"level": "Over level ground", "mast": "At a mast", "site": "At the site's good positions"}


def _read(upload: Upload) -> None:
    study = with_elevation(state.study(), upload.files, **upload.options)
    state.replace_study(study, "The study now uses your elevation.")


_UPLOADER = Uploader("elevation", _read, most_files=8)


def section() -> None:
    picture, controls = st.columns([5, 3], gap="medium")
    with controls:
        _upload()
        study = state.study()
        # Before anything needs the land, so that a slope that is refused can be typed again.
        if has_elevation := elevation_of(study.at("layout.site")) is not None:
            inputs.number(
                "Steepest slope for a turbine, %",
                "layout.site.ground.most_slope_percent",
                step=5,
                empty="No limit",
            )
    with picture:
        show.warnings(list(terrain_warnings(study)))
        for chart in terrain_charts(study):
            show.chart(chart)
        if (terrain := Project(study).terrain) is None:
            st.caption("The ground is flat. Fetching a place brings its elevation, or you can upload one.")
    if terrain and has_elevation:
        with controls:
            if not (terrain.resource or terrain.is_invented):
                _where_the_wind_holds(study, terrain)
            st.button("Take the ground as flat", on_click=_flatten, type="tertiary", icon=":material/close:")


def _upload() -> None:
    _UPLOADER.draw(
        "Your own elevation: GeoTIFF, Esri ASCII or .hgt",
        f"It should reach 8 km beyond the land, and have at most {MOST_CELLS:,} cells. Give several tiles, or a "
        ".prj file, together.",
        most_megabytes=MOST_BYTES // 1_000_000,
    )
    if _UPLOADER.last:
        with st.container(horizontal=True):
            _UPLOADER.menu(
                "Heights in", "unit_m", {1.0: "Metres", FOOT_M: "Feet"}, "Where the file does not say."
            )
            _UPLOADER.text("Coordinate system", "crs", "An EPSG code, or a zone such as UTM 32N.")


def _flatten() -> None:
    _UPLOADER.forget()
    state.update("layout.site.ground", Ground())


def _where_the_wind_holds(study: Study, terrain: Terrain) -> None:
    def save(holds_for: str) -> None:
        state.update("wind.holds_for", holds_for)

    st.selectbox(
        "Your wind holds",
        list(_HOLDS_FOR),
        format_func=_HOLDS_FOR.__getitem__,
        help="An atlas's file, a weather model and an airport give the wind over level ground, and hills add to it. "
        "A figure from a wind map or a nearby farm has the hills in it already: choose the good positions.",
        **inputs.bound("wind-holds-for", terrain.said_to_hold_for, save),
    )
    if terrain.said_to_hold_for == "mast":
        _mast(study, terrain)


def _mast(study: Study, terrain: Terrain) -> None:
    site = study.at("layout.site")

    def as_shown(point_m: tuple[float, float]) -> list[float]:
        return [
            round(each, 6) for each in (to_degrees(site, point_m)[0].tolist() if site.is_on_map else point_m)
        ]

    def moved(axis: int, now: Study, value: float | None) -> Study:
        spot = as_shown(terrain.mast_m or terrain.boundary.centroid.coords[0])
        spot[axis] = value or 0.0
        if site.is_on_map:
            require_between(spot[0], -85, 85, "The mast's latitude")
            require_between(spot[1], -180, 180, "The mast's longitude")
        point_m = to_metres(site, spot)[0].tolist() if site.is_on_map else spot
        return now.changed_at("layout.site.ground.mast_m", None if value is None else point_m)

    names = ("latitude", "longitude") if site.is_on_map else ("m east", "m north")
    for axis, column in enumerate(st.columns(2)):
        with column:
            inputs.derived(
                f"Mast, {names[axis]}",
                as_shown(terrain.mast_m)[axis] if terrain.mast_m else None,
                partial(moved, axis),
                "Where the wind was measured. Every other place gets more or less than the mast, as the hills say.",
                step=0.001 if site.is_on_map else 100.0,
                empty="Not known",
            )
