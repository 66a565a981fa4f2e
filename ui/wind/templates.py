"""Files to download and fill in, for the Wind and Turbines pages."""

from collections.abc import Mapping

import streamlit as st


def offer(templates: Mapping[str, str]) -> None:
    with st.popover("Templates", icon=":material/download:"):
        for title, text in templates.items():
            name = f"{title.lower().replace(' ', '-')}-template.csv"
            st.download_button(title, text, name, "text/csv", on_click="ignore", type="tertiary")
