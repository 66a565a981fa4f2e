"""Uploading power curves and catalogues, and asking for what they lack."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from ui import inputs, show, state
from ui.turbines.editor import replace_types
from ui.uploads import READING, explained, offer_templates, take, uploader_key

from engine.files.options import NORMALISED, POWER_UNITS, TurbineOptions
from engine.files.templates import TURBINE_TEMPLATES
from engine.study.catalogue import TurbineEntry

_FILES = "_turbine_files"
_AUTOMATIC = "Automatic"
_MOST_FILES = 20
_FIGURES = {
    "rated_power_mw": ("Rated power, MW", "A normalised curve is scaled to it."),
    "rotor_diameter_m": ("Rotor diameter, m", "Layouts, the assumed price and the Betz check need it."),
    "hub_height_m": ("Hub height, m", "The wind is raised to it."),
}
# What a user sets in the table outlives reading the file again.
_ENTERED = (
    "purchase_cost_millions",
    "installation_cost_millions",
    "most",
    "rotor_diameter_m",
    "hub_height_m",
)


@dataclass
class TurbineFile:
    """An upload, kept for reading again; `entries` are the types it last gave."""

    name: str
    data: bytes = field(repr=False)
    options: dict[str, Any] = field(default_factory=dict)
    entries: tuple[TurbineEntry, ...] = ()
    notes: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    is_curve: bool = False
    is_table: bool = False
    problem: str | None = None


def _read(file: TurbineFile) -> bool:
    from engine.files.recognise import recognise
    from engine.files.turbine_tables import is_curve_table

    try:
        options = TurbineOptions(state.study().wind.air_density_kg_m3, **file.options)
        with READING:
            recognised = recognise(file.data, file.name, options.sheet)
        file.is_table = recognised.table is not None and recognised.kind == "turbines"
        file.sheets = recognised.table.sheets if recognised.table else ()
        file.is_curve |= recognised.table is not None and file.is_table and is_curve_table(recognised.table)
        reading = recognised.turbines(options)
    except Exception as error:
        file.problem = f"{explained(error)} The study was not changed."
        return False
    file.is_curve = all(entry.kind == "table" for entry in reading.entries)
    if reading.needs_rating:
        file.problem = f"{file.name} holds a normalised curve. Enter its rated power below to add it."
        return False
    file.entries, file.notes, file.problem = reading.entries, reading.notes, None
    return True


def _merged(entry: TurbineEntry, old: TurbineEntry | None) -> TurbineEntry:
    if old is None or old.kind != entry.kind:
        return entry
    kept = {name: getattr(old, name) for name in _ENTERED if getattr(entry, name) is None}
    return entry.changed(least=entry.least or old.least, **kept)


def _add(files: list[TurbineFile]) -> None:
    """Curves join the list, in place of types of the same name; a catalogue also unticks all others."""
    state.notify(None)
    read = [file for file in files if _read(file)]
    if not read:
        return
    is_catalogue = not all(file.is_curve for file in read)
    entries = {
        e.name: e.changed(chosen=False) if is_catalogue else e for e in state.study().catalogue.turbines
    }
    new = [entry for file in read for entry in file.entries]
    for entry in new:
        entries[entry.name] = _merged(entry, entries.get(entry.name))
    added = new[0].name if len(new) == 1 else f"{len(new)} types"
    replace_types(entries.values(), f"Added {added}." + " The other types were unticked." * is_catalogue)


def _uploaded(key: str) -> None:
    uploads = st.session_state[key] or []
    if len(uploads) > _MOST_FILES:
        state.notify(state.Notice(f"Upload at most {_MOST_FILES} files at a time.", "error"))
        return
    st.session_state[_FILES] = [TurbineFile(each.name, take(each)) for each in uploads]
    _add(st.session_state[_FILES])


def uploader() -> None:
    key = uploader_key("turbines")
    st.file_uploader(
        "Power curves or a catalogue",
        accept_multiple_files=True,
        key=key,
        on_change=_uploaded,
        args=(key,),
        max_upload_size=20,
        help="You then see what was understood, and are asked for what the file lacks.",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "A table as CSV, text or xlsx; WAsP .wtg; .pow; FLORIS or windIO YAML; a catalogue with prices and limits."
        )
        offer_templates(TURBINE_TEMPLATES)
    present = {entry.name for entry in state.study().catalogue.turbines}
    for number, file in enumerate(st.session_state.get(_FILES, ())):
        if file.problem or any(entry.name in present for entry in file.entries):
            with st.container(border=True):
                _report(file, f"turbines:option:{number}")


def _report(file: TurbineFile, key: str) -> None:
    if file.problem:
        st.error(show.text(file.problem), icon=":material/error:")
    else:
        st.markdown(f"**What was understood of {show.text(file.name)}**")
        types = [_described(entry) for entry in file.entries[:10]]
        st.caption("\n".join(f"- {show.text(line)}" for line in (*types, *file.notes[:30])))

    def bound(option: str, unset: str | None = None) -> dict[str, Any]:
        def save(value: Any) -> None:
            file.options[option] = None if value == unset else value
            _add([file])

        return inputs.bound(f"{key}:{option}", file.options.get(option) or unset, save)

    with st.container(horizontal=True):
        if len(file.sheets) > 1:
            st.selectbox(
                "Sheet",
                [_AUTOMATIC, *file.sheets],
                help="The sheet that holds the data.",
                width=200,
                **bound("sheet", _AUTOMATIC),
            )
        if not file.is_curve:
            return
        for option, (label, meaning) in _FIGURES.items():
            st.number_input(
                label,
                value=None,
                step=1.0,
                format="%g",
                placeholder="As in the file",
                help=meaning,
                width=200,
                **bound(option),
            )
        if file.is_table:
            units = [_AUTOMATIC, *POWER_UNITS, NORMALISED]
            st.selectbox(
                "Power unit",
                units,
                help="The unit of the file's power column.",
                width=200,
                **bound("power_unit", _AUTOMATIC),
            )


def _described(entry: TurbineEntry) -> str:
    turbine = entry.turbine()
    rotor = f", rotor {turbine.rotor_diameter_m:g} m" if turbine.rotor_diameter_m else ""
    speeds = (
        f", {len(entry.speeds_ms)} points from {entry.speeds_ms[0]:.3g} to {entry.speeds_ms[-1]:.3g} m/s"
        if entry.speeds_ms
        else ""
    )
    return f"{entry.name}: {turbine.rated_power_mw:.4g} MW{rotor}{speeds}."
