"""Uploading a wind file, the account of what was understood, and overriding each guess."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from ui import inputs, show, state
from ui.uploads import READING, explained, offer_templates, take, uploader_key

from engine.files.options import WindOptions
from engine.files.templates import WIND_TEMPLATES
from engine.study.wind import WindSettings, WindUpload

_FILE = "_wind_file"
_AUTOMATIC = "Automatic"
_MOST_CHOICES = 500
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
class WindFile:
    """The last upload, kept for reading again. `result` tells whether the study still holds what it gave."""

    name: str
    data: bytes = field(repr=False)
    options: WindOptions = field(default_factory=WindOptions)
    choices: dict[str, Sequence[Any]] = field(default_factory=dict)
    result: WindUpload | None = None
    error: str | None = None


def _read(file: WindFile) -> None:
    from engine.answers.wind_upload import offered_choices, wind_of
    from engine.files.recognise import recognise

    study = state.study()
    try:
        with READING:
            recognised = recognise(file.data, file.name, file.options.sheet)
            file.choices |= offered_choices(recognised, None)
            reading = recognised.wind(file.options)
            file.choices |= offered_choices(recognised, reading)
            wind = wind_of(reading, file.name, study.wind)
    except Exception as error:
        file.error = explained(error)
        state.notify(None)
        return
    # A height entered by hand outlives reading the same file again.
    if file.result and file.result == study.wind.upload and file.result.height_m == wind.height_m:
        wind = wind.at_height(study.wind.height_m)
    file.result, file.error = wind.upload, None
    state.replace_study(study.changed(wind=wind), f"The study now uses the wind in {file.name}.")


def _uploaded(key: str) -> None:
    st.session_state.pop(_FILE, None)
    if isinstance(uploaded := st.session_state[key], UploadedFile):
        st.session_state[_FILE] = file = WindFile(uploaded.name, take(uploaded))
        _read(file)


def _back_to_example() -> None:
    st.session_state.pop(_FILE, None)
    state.replace_study(state.study().changed(wind=WindSettings()), "The study uses the example wind again.")


def uploader() -> None:
    key = uploader_key("wind")
    st.file_uploader(
        "**Upload your wind data**",
        key=key,
        on_change=_uploaded,
        args=(key,),
        help="Up to 2 million rows. The file is read as it is; you then see what was understood.",
    )
    st.caption(
        "A logger export or a download as CSV, text or xlsx (Campbell, NRG, Windographer, Open-Meteo, NASA POWER, "
        "DWD, KNMI, ERA5 and others), or a climate (.tab, Global Wind Atlas .lib, windIO, a rose or a histogram)."
    )
    with st.container(horizontal=True):
        offer_templates(WIND_TEMPLATES)
        if state.study().wind != WindSettings():
            st.button("Back to the example wind", on_click=_back_to_example, icon=":material/restart_alt:")


def report() -> None:
    wind = state.study().wind
    file: WindFile | None = st.session_state.get(_FILE)
    if file and file.error:
        with st.container(border=True):
            st.error(show.text(f"{file.error} The study was not changed."), icon=":material/error:")
            _menus(file)
    if wind.upload is None:
        return
    with st.container(border=True):
        st.markdown(f"**What was understood of {show.text(wind.source)}**")
        facts, notes = st.columns(2, gap="large")
        facts.markdown(
            "  \n".join(
                f":gray[{show.text(label)}:] {show.text(value)}" for label, value in wind.upload.facts
            )
        )
        notes.caption("\n".join(f"- {show.text(note)}" for note in wind.upload.notes))
        if file and not file.error and file.result == wind.upload:
            _menus(file)
        elif not (file and file.error):
            st.caption("To read it another way, upload the file again.")


def _menus(file: WindFile) -> None:
    with st.container(horizontal=True):
        for option, (label, meaning) in _MENUS.items():
            if option not in file.choices:
                continue
            choices = file.choices[option][:_MOST_CHOICES]
            chosen = getattr(file.options, option)

            def save(value: Any, option: str = option) -> None:
                kept = WindOptions() if option == "sheet" else file.options
                file.options = replace(kept, **{option: None if value == _AUTOMATIC else value})
                _read(file)

            bound = inputs.bound(f"wind:option:{option}", chosen if chosen in choices else _AUTOMATIC, save)
            st.selectbox(label, [_AUTOMATIC, *choices], help=meaning, width=210, **bound)
