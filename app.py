"""The overview, and the file that Streamlit is started on."""

import streamlit as st

from engine.report.document import LIMITS
from ui import overview
from ui.frame import page

with page("overview"):
    overview.steps()
    overview.answer_cards()
    st.caption(LIMITS)
