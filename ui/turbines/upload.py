"""Uploading power curves and catalogues, and asking for what they lack."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from ui import show, state
from ui.turbines.editor import replace_types
from ui.uploads import Upload, Uploader, offer_templates

from engine.errors import InputError
from engine.files.doubts import warnings_in, without_warnings
from engine.files.options import NORMALISED, POWER_UNITS, TurbineOptions
from engine.files.templates import TURBINE_TEMPLATES
from engine.project.model import Project
from engine.study.catalogue import TurbineEntry
from engine.units import STANDARD_AIR_DENSITY_KG_M3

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
    "wind_class",
    "sound_power_dba",
)


@dataclass
class TurbineFile:
    """What one of the files last gave."""

    name: str
    entries: tuple[TurbineEntry, ...] = ()
    notes: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    is_curve: bool = False
    is_table: bool = False
    problem: str | None = None


def _read(file: TurbineFile, data: bytes, given: dict[str, Any]) -> None:
    from engine.files.recognise import recognise
    from engine.files.turbines.tables import is_curve_table

    density_kg_m3 = Project(state.study()).climate.air.density_kg_m3
    options = TurbineOptions(density_kg_m3 or STANDARD_AIR_DENSITY_KG_M3, **given)
    recognised = recognise(data, file.name, options.sheet)
    file.is_table = recognised.table is not None and recognised.kind == "turbines"
    file.sheets = recognised.table.sheets if recognised.table else ()
    file.is_curve |= recognised.table is not None and file.is_table and is_curve_table(recognised.table)
    reading = recognised.turbines(options)
    file.is_curve = all(entry.kind == "table" for entry in reading.entries)
    if reading.needs_rating:
        raise InputError(f"{file.name} holds a normalised curve. Enter its rated power below to add it.")
    file.entries, file.notes = reading.entries, reading.notes


def _merged(entry: TurbineEntry, old: TurbineEntry | None) -> TurbineEntry:
    if old is None or old.kind != entry.kind:
        return entry
    kept = {name: getattr(old, name) for name in _ENTERED if getattr(entry, name) is None}
    if "purchase_cost_millions" in kept:
        kept["price_is_turbine_only"] = old.price_is_turbine_only
    return entry.changed(least=entry.least or old.least, **kept)


def _add(upload: Upload) -> None:
    """Curves join the list, in place of types of the same name; a catalogue also unticks all others."""
    files = upload.found = upload.found or [TurbineFile(name) for name in upload.files]
    for number, file in enumerate(files):
        own = {
            key.partition(":")[2]: value
            for key, value in upload.options.items()
            if key.startswith(f"{number}:")
        }
        try:
            file.problem = None
            _read(file, upload.files[file.name], own)
        except InputError as error:
            file.problem = f"{error} The study was not changed."
    read = [file for file in files if not file.problem]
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
    replace_types(
        entries.values(), f"Added {added}." + (" The other types were unticked." if is_catalogue else "")
    )


_UPLOADER = Uploader("turbines", _add, most_files=20)


def uploader() -> None:
    _UPLOADER.draw(
        "Power curves or a catalogue",
        "You then see what was understood, and are asked for what the file lacks.",
        most_megabytes=20,
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "A table as CSV, text or Excel; WAsP .wtg; .pow; FLORIS or windIO YAML; a catalogue with prices and limits."
        )
        offer_templates(TURBINE_TEMPLATES)
    present = {entry.name for entry in state.study().catalogue.turbines}
    for number, file in enumerate((_UPLOADER.last and _UPLOADER.last.found) or ()):
        if file.problem or any(entry.name in present for entry in file.entries):
            with st.container(border=True):
                _report(file, number)


def _report(file: TurbineFile, number: int) -> None:
    if file.problem:
        st.error(show.text(file.problem), icon=":material/error:")
    else:
        st.markdown(f"**What was understood of {show.text(file.name)}**")
        types = [_described(entry) for entry in file.entries[:10]]
        show.warnings(warnings_in(file.notes)[:10])
        st.caption("\n".join(f"- {show.text(line)}" for line in (*types, *without_warnings(file.notes)[:30])))

    with st.container(horizontal=True):
        if len(file.sheets) > 1:
            _UPLOADER.menu("Sheet", f"{number}:sheet", file.sheets, "The sheet that holds the data.")
        if not file.is_curve:
            return
        for option, (label, meaning) in _FIGURES.items():
            _UPLOADER.number(label, f"{number}:{option}", meaning)
        if file.is_table:
            _UPLOADER.menu(
                "Power unit",
                f"{number}:power_unit",
                [*POWER_UNITS, NORMALISED],
                "The unit of the file's power column.",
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
