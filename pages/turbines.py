import streamlit as st

from ui import show, state
from ui.frame import page
from ui.turbines import adding, data_sheet, editor, settings, upload

from engine.views.turbines import summary

with page("turbines"):
    answer = None
    with st.container(), show.problems():
        answer = summary(state.study())
        show.headline(answer)
    # A question that comes or goes below the table must not close the folds further down.
    with st.container():
        editor.catalogue()
    library, file, custom = st.tabs(["Add from the library", "Upload a file", "Describe your own"])
    with library:
        adding.from_library()
    with file:
        upload.uploader()
    with custom:
        adding.modelled()
    data_sheet.table()
    settings.prices()
    settings.losses()
    if answer:
        show.details(answer)
