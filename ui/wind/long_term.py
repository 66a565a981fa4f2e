"""Correcting an uploaded record to the long term."""

import streamlit as st

from ui import show, state
from ui.uploads import Upload, Uploader

from engine.project.wind_notes import long_term_words


def _read(upload: Upload) -> None:
    from engine.files.wind.long_term import corrected

    study, [(name, data)] = state.study(), upload.files.items()
    wind = corrected(study.wind, data, name)
    state.replace_study(study.changed(wind=wind), f"The wind is now corrected to the long term by {name}.")


_UPLOADER = Uploader("long term", _read)


def _remove() -> None:
    _UPLOADER.forget()
    study = state.study()
    state.replace_study(
        study.changed(wind=study.wind.with_long_term(None)), "The record is taken as it stands again."
    )


def correction() -> None:
    wind = state.study().wind
    if not (wind.long_term or (wind.record and wind.record.times)):
        return
    has_failed = bool(_UPLOADER.last and _UPLOADER.last.error)
    with st.expander("Correct to the long term", expanded=bool(wind.long_term) or has_failed):
        st.markdown(show.text(" ".join(long_term_words(wind))))
        if wind.long_term:
            st.button("Remove the correction", on_click=_remove, icon=":material/restart_alt:")
        else:
            _UPLOADER.draw(
                "A reference of ten years or more that covers your record's dates",
                "One year can be 5% calmer or windier than usual. A download from Open-Meteo, ERA5, MERRA-2 or a "
                "weather station nearby tells which yours was (measure-correlate-predict, MCP).",
            )
