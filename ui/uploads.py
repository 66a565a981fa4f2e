"""What the pages share in handling files."""

import logging
import threading
from collections.abc import Mapping

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from engine.errors import WindplanError

# Reading takes a few times a file's size in memory, so visitors take turns.
READING = threading.Lock()


def take(uploaded: UploadedFile) -> bytes:
    """The upload's bytes. Streamlit would keep its own copy of every upload until the visitor leaves."""
    context = get_script_run_ctx()
    if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        remove(context.session_id, uploaded.file_id)
    st.session_state["_files_taken"] = st.session_state.get("_files_taken", 0) + 1
    return uploaded.getvalue()


def explained(error: Exception) -> str:
    """Files are read in callbacks, outside the page's guard against tracebacks."""
    if isinstance(error, WindplanError):
        return str(error)
    logging.getLogger(__name__).error("Reading a file failed", exc_info=error)
    return (
        "Windplan failed on this file, through a fault of its own. Try saving the data as a plain CSV table."
    )


def uploader_key(name: str) -> str:
    """Changes with each file taken, which leaves the uploader empty for the next."""
    return f"{name}:file:{st.session_state.get('_files_taken', 0)}"


def offer_templates(templates: Mapping[str, str]) -> None:
    with st.popover("Templates", icon=":material/download:"):
        for title, text in templates.items():
            name = f"{title.lower().replace(' ', '-')}-template.csv"
            st.download_button(title, text, name, "text/csv", on_click="ignore", type="tertiary")
