"""Site and layout files: show what was understood, let each guess be changed, and only then use them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd
import streamlit as st

from ui import show, state
from ui.layout import run
from ui.layout.editor import Field, edit_rows, saving_to

from engine.answers import layout as answers
from engine.charts.layout import type_colours
from engine.charts.layout_map import sketch_map
from engine.errors import InputError, WindplanError
from engine.files.sites import read_site_files
from engine.files.sites.features import ROLES, Group, counted
from engine.report.summary import Chart
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import SiteSettings

if TYPE_CHECKING:
    from engine.files.sites.assembly import Assembled
    from engine.layout.problem import TurbineType

_MOST_NOTES = 12
_MOST_TYPES_ASKED = 12


def site_files() -> None:
    files = st.file_uploader(
        "Your own land or an existing layout: GeoJSON, KML, KMZ, shapefile, windIO, or a table of positions",
        accept_multiple_files=True,
        max_upload_size=20,
        key=f"layout-files:{state.revision()}",
        help="Give a shapefile as a zip, or its .shp, .dbf and .prj parts together. Boundary, exclusions and "
        "turbines may be separate files, each in its own coordinate system.",
    )
    if not files:
        return
    with st.container(border=True), show.problems():
        if len({file.name for file in files}) < len(files):
            raise InputError("Two of the files have the same name. Remove or rename one.")
        ids = tuple(file.file_id for file in files)
        read = state.remember(
            "layout-files", ids, lambda: read_site_files({f.name: f.getvalue() for f in files})
        )
        st.markdown("**What was read.** Change any cell that is wrong.")
        groups = _reviewed(read.groups, f"layout-groups:{hash(ids)}")
        notes = st.container()
        try:
            assembled = _assembled(groups, ids)
        except WindplanError:
            _show_notes(notes, read.notes)
            raise
        _show_notes(notes, (*read.notes, *assembled.notes))
        turbines = _with_offered_types(assembled.turbines)
        land = answers.build_land(assembled.site)
        draw = partial(sketch_map, land, turbines, type_colours(state.study()))
        show.chart(Chart("Preview", draw, f"The boundary encloses {land.boundary.area / 1e6:,.2f} km²."))
        label = "Use these files and score the layout" if turbines else "Use these files"
        st.button(label, type="primary", on_click=_use, args=(assembled.site, turbines))


def _reviewed(groups: Sequence[Group], key: str) -> list[Group]:
    from engine.files.sites.coordinates import crs_name

    # A definition without a code is too long for a cell; its name stands for it until it is typed over.
    systems = [group.crs if len(group.crs) < 20 else crs_name(group.crs) for group in groups]
    table = pd.DataFrame(
        {
            "File": [group.source for group in groups],
            "Holds": [
                f"{counted(len(group.features), group.kind)}: {group.name}".removesuffix(": ")
                for group in groups
            ],
            "Use as": [group.role for group in groups],
            "Setback, m": [group.setback_m for group in groups],
            "Coordinate system": systems,
            "Swap axes": False,
        }
    )
    config = st.column_config
    columns = {
        "Use as": config.SelectboxColumn(options=ROLES, required=True, help="What these shapes are."),
        "Setback, m": config.NumberColumn(required=True, help="For exclusions: how far towers keep away."),
        "Coordinate system": config.TextColumn(
            help="An EPSG code or a zone such as UTM 32N. EPSG:4326 is longitude and latitude; empty is "
            "metres."
        ),
        "Swap axes": config.CheckboxColumn(help="Where the file gives north before east."),
    }
    edited = st.data_editor(
        table,
        key=key,
        hide_index=True,
        disabled=("File", "Holds"),
        column_config=columns,
        alt="What was read",
    ).fillna({"Coordinate system": "", "Setback, m": 0.0})
    return [
        replace(
            group,
            role=row["Use as"],
            setback_m=row["Setback, m"],
            crs=group.crs if row["Coordinate system"] == shown else row["Coordinate system"].strip(),
            swap_axes=row["Swap axes"],
        )
        for group, shown, row in zip(groups, systems, edited.to_dict("records"), strict=True)
    ]


def _assembled(groups: list[Group], ids: tuple[str, ...]) -> "Assembled":
    from engine.files.sites.assembly import assemble

    site = run.settings().site
    key = (ids, site, *((group.role, group.setback_m, group.crs, group.swap_axes) for group in groups))
    is_new = st.radio(
        "These files",
        (True, False),
        index=0 if state.remember("layout-is-new", key, lambda: _is_new(groups, site)) else 1,
        format_func=lambda new: "Make a new site" if new else "Add to the present site",
        horizontal=True,
        help="A new site replaces the boundary, exclusions, roads and marks.",
    )
    return state.remember(
        "layout-assembled", (key, is_new), lambda: assemble(groups, None if is_new else site)
    )


def _is_new(groups: list[Group], site: SiteSettings) -> bool:
    """With a boundary, or with turbines that have no place on the present site."""
    from engine.files.sites.assembly import assemble

    roles = {group.role for group in groups}
    if "boundary" in roles or "turbine" not in roles:
        return "boundary" in roles
    try:
        assemble(groups, site)
    except WindplanError:
        return site.kind != "polygons" or all(group.crs for group in groups)
    return False


def _show_notes(place: "st.delta_generator.DeltaGenerator", notes: Sequence[str]) -> None:
    more = [f"And {len(notes) - _MOST_NOTES} more notes like these."] if len(notes) > _MOST_NOTES else []
    if notes:
        place.warning("\n".join(f"- {show.text(note)}" for note in (*notes[:_MOST_NOTES], *more)))


def _offered() -> "dict[str, TurbineType]":
    from engine.answers.layout.building import build_types

    return {kind.name: kind for kind in build_types(state.study())}


def _with_offered_types(turbines: Sequence[PlacedTurbine]) -> tuple[PlacedTurbine, ...]:
    """Asks which type on offer stands for each one that the files name."""
    if not turbines:
        return ()
    offered = _offered()
    by_spelling = {name.casefold(): name for name in offered}
    names = dict.fromkeys(turbine.type for turbine in turbines)
    matches: dict[str | None, str] = {
        name: by_spelling[name.casefold()] for name in names if name and name.casefold() in by_spelling
    }
    unknown = [name for name in names if name not in matches]
    for asked in [unknown] if len(unknown) > _MOST_TYPES_ASKED else [[name] for name in unknown]:
        named = len(asked) == 1 and asked[0]
        question = f"“{named}” is not on offer. Score it as" if named else "Score the turbines as"
        chosen = st.selectbox(
            show.text(question),
            list(offered),
            help="For the real machine's figures, add it on the Turbines page and use the study's turbines "
            "here.",
        )
        matches |= dict.fromkeys(asked, chosen)
    matched = with_types(turbines, matches, offered)
    if moved := sum(old.hub_height_m != new.hub_height_m for old, new in zip(turbines, matched, strict=True)):
        st.caption(
            f"The hub height of {counted(moved, 'turbine')} was missing or does not suit that type. The "
            "nearest "
            "tower on offer is used, or the tallest where none was given."
        )
    return matched


def with_types(
    turbines: Sequence[PlacedTurbine], matches: Mapping[str | None, str], offered: "Mapping[str, TurbineType]"
) -> tuple[PlacedTurbine, ...]:
    """A turbine of a type on offer keeps its height, right or wrong; a stand-in keeps to its own towers."""
    matched = []
    for turbine in turbines:
        name, hub_m = matches[turbine.type], turbine.hub_height_m
        towers = offered[name].hub_heights_m
        if hub_m is None:
            hub_m = max(towers)
        elif name.casefold() != (turbine.type or "").casefold():
            hub_m = min(max(hub_m, min(towers)), max(towers))
        matched.append(turbine.changed(type=name, hub_height_m=hub_m))
    return tuple(matched)


def _use(site: SiteSettings, turbines: tuple[PlacedTurbine, ...]) -> None:
    now = run.settings()
    same_land = (site.georeference, site.parcels) == (now.site.georeference, now.site.parcels)
    settings = now.changed(site=site, start=turbines or (now.start if same_land else ()), result=None)
    if turbines and not now.turbines.fleet:
        count = len(turbines) if now.fixed_count else max(len(turbines), now.most_turbines)
        settings = settings.changed(most_turbines=count)
    state.replace_study(
        state.study().changed(layout=settings), f"The layout now uses your files, on “{site.name}”."
    )
    if turbines:
        run.start("score")
    run.look_up()


def start_layout() -> None:
    settings = run.settings()
    if not settings.start:
        return
    st.markdown(f"**Your layout** of {counted(len(settings.start), 'turbine')}, from which a search starts")
    names = list(dict.fromkeys([*_offered(), *(turbine.type for turbine in settings.start if turbine.type)]))
    fields = (
        Field("East, m", "x_m", "As on the map's axes."),
        Field("North, m", "y_m", "As on the map's axes."),
        Field("Type", "type", "Empty for the first on offer.", str, required=False, options=names),
        Field("Hub height, m", "hub_height_m", "Empty for the type's tallest tower.", required=False),
    )
    edit_rows("Your layout", settings.start, fields, saving_to("layout.start"), PlacedTurbine(x_m=0, y_m=0))
    with st.container(horizontal=True):
        st.button("Score it as it stands", on_click=run.start_and_look_up, args=("score",))
        st.button(
            "Remove it",
            on_click=lambda: state.replace_study(
                state.study().changed_at("layout.start", ()), "Your layout was removed."
            ),
        )
