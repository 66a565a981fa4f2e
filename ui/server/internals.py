"""All that is used of Streamlit's internals. Where a newer Streamlit has moved one, its benefit is lost, no more."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

_MOVED = (ImportError, AttributeError, TypeError)


def _context() -> Any:
    return import_module("streamlit.runtime.scriptrunner").get_script_run_ctx()


def presence() -> Callable[[], bool]:
    """Tells any thread whether this visitor is still connected. Where that is unknown, jobs run to their deadline."""
    try:
        runtime, session_id = import_module("streamlit.runtime"), _context().session_id
        if runtime.exists() and (is_active := runtime.get_instance().is_active_session)(session_id):
            return lambda: bool(is_active(session_id))
    except _MOVED:
        pass
    return lambda: True


def release_upload(uploaded: Any) -> None:
    """Streamlit would keep its own copy of every upload until the visitor leaves."""
    try:
        context = _context()
        context.uploaded_file_mgr.remove_file(context.session_id, uploaded.file_id)
    except _MOVED:
        return
