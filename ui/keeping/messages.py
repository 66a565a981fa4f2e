"""The two invisible elements that talk to the browser's storage, and what the browser may say."""

import logging
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Annotated, Any, Literal

import streamlit as st
from pydantic import BaseModel, StringConstraints

ID_PATTERN = "^[0-9a-f]{16}$"
Id = Annotated[str, StringConstraints(pattern=ID_PATTERN)]
Trouble = Literal["blocked", "full"]
_SCRIPTS = {"keeper": ("store.js", "edits.js", "keeper.js"), "change": ("change.js",)}


class Listed(BaseModel):
    """`changed` is in words, by the browser's clock. `size` counts characters."""

    id: str
    name: str
    changed: str
    size: float


class Message(BaseModel):
    """The last `slice` of a study names the `digests` of its large parts."""

    kind: Literal["back", "lost", "slice", "absent", "lacks", "copied", "trouble", "studies"]
    request: str = ""
    id: Id | None = None
    copy_id: Id | None = None
    text: str = ""
    digests: list[str] | None = None
    trouble: Trouble | None = None
    studies: list[Listed] = []


@cache
def _component(name: str) -> Callable[..., Any] | None:
    folder = files("ui.keeping") / "browser"
    script = "\n".join((folder / each).read_text("utf-8") for each in _SCRIPTS[name])
    try:
        return st.components.v2.component(f"windplan_{name}", js=script, isolate_styles=False)
    except AttributeError, TypeError:
        logging.getLogger(__name__).exception("Studies cannot be kept with this version of Streamlit")
        return None


def send(name: str, data: dict[str, Any], receive: Callable[[Any], None] | None = None) -> bool:
    """False where Streamlit has no such elements. `receive` is a callback: it runs before the page does."""
    if (component := _component(name)) is None:
        return False
    key = f"keeping-{name}"
    callbacks = (
        {"on_message_change": lambda: receive(st.session_state[key].get("message"))} if receive else {}
    )
    component(key=key, data=data, **callbacks)
    return True
