"""Uploading a wind file, the account of what was understood, and overriding each guess."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from ui import show, state
from ui.uploads import Upload, Uploader, offer_templates

from engine.files.options import WindOptions
from engine.files.templates import WIND_TEMPLATES
from engine.files.wind.speed_units import candidate_means_ms
from engine.study.examples import starting_study
from engine.study.wind import WindUpload

_MENUS = {
    "sheet": ("Sheet", "The sheet of the workbook that holds the data."),
    "column": ("Speed column", "The column of mean wind speeds."),
    "unit": ("Speed unit", "The unit in which the file gives its speeds."),
    "direction_column": ("Direction column", "Where the wind comes from, in degrees or compass points."),
    "date_order": ("Dates", "How to read a date such as 03/04/05."),
    "site": ("Site", "The file stacks several records; one is read."),
    "height_m": ("Height in the atlas, m", "Choose the one nearest your hubs."),
    "roughness_m": (
        "Roughness, m",
        "0 is water, 0.03 open farmland, 0.1 farmland with hedges, 0.4 woods and villages.",
    ),
}


@dataclass
class _Found:
    """`result` tells whether the study still holds what the file gave."""

    sheet: str | None = None
    choices: dict[str, Sequence[Any]] = field(default_factory=dict)
    result: WindUpload | None = None
    mean_as_written: float = 0.0


def _read(upload: Upload) -> None:
    from engine.files.recognise import recognise
    from engine.files.wind.settings import offered_choices, wind_of

    study, [(name, data)] = state.study(), upload.files.items()
    found = upload.found = upload.found or _Found()
    if (sheet := upload.options.get("sheet")) != found.sheet:
        found.sheet, upload.options = sheet, {"sheet": sheet} if sheet else {}
    recognised = recognise(data, name, sheet)
    found.choices |= offered_choices(recognised, None)
    reading = recognised.wind(WindOptions(**upload.options))
    found.choices |= offered_choices(recognised, reading)
    wind = wind_of(reading, name, study.wind)
    dropped = (
        " The long-term correction was dropped; give the reference again." if study.wind.long_term else ""
    )
    # A height entered by hand outlives reading the same file again.
    if found.result and found.result == study.wind.upload and found.result.height_m == wind.height_m:
        wind = wind.at_height(study.wind.height_m)
    found.result, found.mean_as_written = wind.upload, reading.mean_speed_ms
    state.replace_study(study.changed(wind=wind), f"The study now uses the wind in {name}.{dropped}")


_UPLOADER = Uploader("wind", _read)


def _back_to_example() -> None:
    _UPLOADER.forget()
    state.replace_study(
        state.study().changed(wind=starting_study().wind), "The study uses the invented wind again."
    )


def uploader() -> None:
    _UPLOADER.draw(
        "**Upload your wind data**",
        "Up to 2 million rows. The file is read as it is; you then see what was understood.",
    )
    st.caption(
        "A logger export or a download as CSV, text, JSON, Excel or NetCDF (Campbell, NRG, Windographer, Open-Meteo, "
        "NASA POWER, "
        "DWD, KNMI, NOAA, ERA5 and others), or a climate (.tab, .wrg, Global Wind Atlas .lib, windIO, a "
        "rose or a histogram)."
    )
    with st.container(horizontal=True):
        offer_templates(WIND_TEMPLATES)
        if state.study().wind != starting_study().wind:
            st.button("Back to the invented wind", on_click=_back_to_example, icon=":material/restart_alt:")


def report() -> None:
    wind = state.study().wind
    file = _UPLOADER.last
    if file and file.error:
        _menus(file)
    if wind.upload is None:
        return
    is_at_hand = file and not file.error and file.found.result == wind.upload
    if file and is_at_hand and wind.upload.unit_is_assumed:
        _ask_unit(file)
    with st.container(border=True):
        st.markdown(f"**What was understood of {show.text(wind.source)}**")
        facts, notes = st.columns(2, gap="large")
        facts.markdown(
            "  \n".join(
                f":gray[{show.text(label)}:] {show.text(value)}" for label, value in wind.upload.facts
            )
        )
        notes.caption("\n".join(f"- {show.text(note)}" for note in wind.upload.notes))
        if file and is_at_hand:
            _menus(file)
        elif not (wind.fetch or (file and file.error)):
            st.caption("To read it another way, upload the file again.")


def _ask_unit(file: Upload) -> None:
    with st.container(border=True):
        st.markdown(
            "**Which unit are the speeds in?** The file does not say, and the energy depends on it most of all."
        )
        with st.container(horizontal=True):
            for unit, mean_ms in candidate_means_ms(file.found.mean_as_written).items():
                label = f"In {unit}: a mean of {mean_ms:.1f} m/s"
                st.button(label, on_click=_UPLOADER.choose, args=("unit", unit))


def _menus(file: Upload) -> None:
    with st.container(horizontal=True):
        for option, (label, meaning) in _MENUS.items():
            if file.found and option in file.found.choices:
                _UPLOADER.menu(label, option, file.found.choices[option], meaning)
