import streamlit as st

from ui import sharing
from ui.frame import page
from ui.keeping import shelf

with page("share"):
    sharing.naming()
    for pair in ((sharing.report, sharing.save), (sharing.link, sharing.open_saved)):
        for column, draw in zip(st.columns(2, border=True), pair, strict=True):
            with column:
                draw()
    with st.container(border=True):
        shelf.draw()
        sharing.start_again()
