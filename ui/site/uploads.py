"""Site and layout files: show what was understood, let each guess be changed, and only then use them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd
import streamlit as st

from ui import frame, scrolling, show, state
from ui.map import site_map
from ui.table_editor import edit_cells
from ui.uploads import Upload, Uploader

from engine.errors import WindplanError
from engine.files.doubts import warnings_in, without_warnings
from engine.files.sites import read_site_files
from engine.files.sites.features import ROLES, Group
from engine.project.geography import carried_over, with_new_site
from engine.project.site import boundary_of
from engine.project.turbines import layout_types, named_types
from engine.questions.layout.solution import with_own_layout
from engine.study.catalogue import MOST_TYPES
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import SiteSettings
from engine.study.model import Study
from engine.turbines.turbine import Turbine
from engine.wording import counted, listed

if TYPE_CHECKING:
    from engine.files.sites.assembly import Assembled

_MOST_NOTES = 12
_MOST_TYPES_ASKED = 12


def _read(upload: Upload) -> None:
    upload.found = read_site_files(upload.files)


_UPLOADER = Uploader("site", _read, most_files=40, holds_places=True)


def site_files() -> None:
    _UPLOADER.draw(
        "Your own land or an existing layout: GeoJSON, KML, GeoPackage, shapefile, DXF, GPX, windIO, or a "
        "table of positions",
        "Give a shapefile as a zip, or its .shp, .dbf and .prj parts together. Boundary, exclusions, homes and "
        "turbines may be separate files, each in its own coordinate system.",
        most_megabytes=20,
    )
    upload = _UPLOADER.last
    if upload is None or upload.error:
        return
    with st.container(border=True), show.problems():
        read = upload.found
        st.button("Discard these files", on_click=_UPLOADER.forget, type="tertiary", icon=":material/close:")
        st.markdown("**What was read.** Change any cell that is wrong.")
        groups = _reviewed(upload)
        notes = st.container()
        try:
            assembled = _assembled(groups, upload)
        except WindplanError:
            _show_notes(notes, read.notes)
            raise
        _show_notes(notes, (*read.notes, *assembled.notes))
        study, turbines = with_known_types(state.study(), assembled)
        turbines = _with_offered_types(study, turbines)
        shown = study.changed_at("layout.site", assembled.site)
        site_map.draw("upload-preview", shown, markers=site_map.turbine_markers(shown, turbines), height=380)
        st.caption(f"The boundary encloses {boundary_of(assembled.site).area / 1e6:,.2f} km².")
        label = "Use these files and score the layout" if turbines else "Use these files"
        if st.button(label, type="primary"):
            _use(study, assembled.site, turbines)


def _reviewed(upload: Upload) -> list[Group]:
    from engine.files.sites.coordinates import crs_name

    groups: list[Group] = upload.options.setdefault("groups", list(upload.found.groups))
    # A definition without a code is too long for a cell; its name stands for it until it is typed over.
    systems = [group.crs if len(group.crs) < 20 else crs_name(group.crs) for group in groups]
    table = pd.DataFrame(
        {
            "File": [group.source for group in groups],
            "Holds": [
                f"{counted(len(group.features), group.kind)}: {group.name}".removesuffix(": ")
                for group in groups
            ],
            "role": [group.role for group in groups],
            "setback_m": [group.setback_m for group in groups],
            "crs": systems,
            "swap_axes": [group.swap_axes for group in groups],
        }
    )
    config = st.column_config
    columns = {
        "File": config.TextColumn(disabled=True),
        "Holds": config.TextColumn(disabled=True),
        "role": config.SelectboxColumn("Use as", options=ROLES, required=True, help="What these shapes are."),
        "setback_m": config.NumberColumn(
            "Setback, m", required=True, help="For exclusions and homes: how far towers keep away."
        ),
        "crs": config.TextColumn(
            "Coordinate system",
            help="An EPSG code or a zone such as UTM 32N. EPSG:4326 is longitude and latitude; empty is "
            "metres.",
        ),
        "swap_axes": config.CheckboxColumn("Swap axes", help="Where the file gives north before east."),
    }

    def change(study: Study, row: int, field: str, value: Any) -> Study:
        changes: dict[str, Any] = {field: (value or "").strip() if field == "crs" else value or 0}
        groups[row] = replace(groups[row], **changes)
        return study

    edit_cells(f"What was read of {listed(upload.files)}", table, columns, change)
    return groups


def _assembled(groups: list[Group], upload: Upload) -> Assembled:
    from engine.files.sites.assembly import assemble
    from engine.files.sites.outlines import OpenOutlineError

    site = state.study().at("layout").site
    is_closing = bool(upload.options.get("close_gaps"))
    groups = [replace(group, close_gap=is_closing) for group in groups]
    key = (
        upload,
        site,
        is_closing,
        *((group.role, group.setback_m, group.crs, group.swap_axes) for group in groups),
    )
    is_new = st.radio(
        "These files",
        (True, False),
        index=0 if state.remember("layout-is-new", key, lambda: _is_new(groups, site)) else 1,
        format_func=lambda new: "Make a new site" if new else "Add to the present site",
        horizontal=True,
        help="A new site replaces the boundary, exclusions, roads and marks.",
    )
    try:
        return state.remember(
            "layout-assembled", (key, is_new), lambda: assemble(groups, None if is_new else site)
        )
    except OpenOutlineError:
        st.button(
            "Join the line's ends",
            on_click=upload.options.update,
            args=({"close_gaps": True},),
            type="primary",
        )
        raise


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


def _show_notes(place: st.delta_generator.DeltaGenerator, notes: Sequence[str]) -> None:
    notes = [*warnings_in(notes), *without_warnings(notes)]
    more = [f"And {len(notes) - _MOST_NOTES} more notes like these."] if len(notes) > _MOST_NOTES else []
    if notes:
        with place:
            show.warnings([*notes[:_MOST_NOTES], *more])


def offered_types() -> dict[str, Turbine]:
    study = state.study()
    choice = study.at("layout.turbines").changed(fleet=(), fleet_from=None)
    return {kind.name: kind for kind in layout_types(study.changed_at("layout.turbines", choice))}


def with_known_types(study: Study, assembled: Assembled) -> tuple[Study, tuple[PlacedTurbine, ...]]:
    """Models that the library has, or whose rating and rotor are stated, join the study's list unticked."""
    from engine.files.turbines.catalogue import entry_named

    entries = {entry.name: entry for entry in study.catalogue.turbines}
    present = {
        name.casefold() for name in (*entries, *(own.turbine.name for own in study.at("layout.turbines.own")))
    }
    names: dict[str | None, str | None] = {None: None}
    for turbine, stated in zip(assembled.turbines, assembled.described, strict=True):
        if turbine.type and turbine.type not in names:
            is_new = turbine.type.casefold() not in present and len(names) <= _MOST_TYPES_ASKED
            entry = (
                entry_named(turbine.type, stated.rotor_diameter_m, stated.rated_power_mw) if is_new else None
            )
            names[turbine.type] = entry.name if entry else turbine.type
            if entry and entry.name not in entries and len(entries) < MOST_TYPES:
                facts = {
                    key: stated.at(key) for key in ("hub_height_m", "sound_power_dba", "sound_octaves_dba")
                }
                entries[entry.name] = entry.changed(chosen=False, **facts)
    turbines = tuple(turbine.changed(type=names[turbine.type]) for turbine in assembled.turbines)
    return study.changed_at("catalogue.turbines", tuple(entries.values())), turbines


def _with_offered_types(study: Study, turbines: Sequence[PlacedTurbine]) -> tuple[PlacedTurbine, ...]:
    """Asks which type on offer stands for each one that the files name."""
    if not turbines:
        return ()
    offered = offered_types()
    names = dict.fromkeys(turbine.type for turbine in turbines)
    in_list = [
        entry.name for entry in study.catalogue.turbines if entry.name in names and entry.name not in offered
    ]
    offered |= {kind.name: kind for kind in named_types(study, in_list)}
    by_spelling = {name.casefold(): name for name in offered}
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
            help="For the real machine's figures, add it on the Turbines page.",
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
    turbines: Sequence[PlacedTurbine], matches: Mapping[str | None, str], offered: Mapping[str, Turbine]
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


def _use(study: Study, site: SiteSettings, turbines: tuple[PlacedTurbine, ...]) -> None:
    now = study.at("layout")
    if (site.georeference, site.parcels) == (now.site.georeference, now.site.parcels):
        study = study.changed_at("layout.site", site)
    else:
        turbines = turbines or carried_over(now, site)
        study = with_new_site(study, site)
    if turbines:
        study = with_own_layout(study, turbines)
    _UPLOADER.forget()
    state.replace_study(study, f"The study now uses your files, on “{site.name}”.")
    if turbines:
        st.switch_page(frame.PAGES["layout"].file)
    scrolling.look_at()
    st.rerun()
