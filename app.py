"""The overview, and the file that Streamlit is started on."""

from ui.frame import page

with page("overview"):
    pass
