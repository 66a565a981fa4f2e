"""Sends each change of the visitor's study to their browser, and has a study sent back from there."""

import re
import secrets
import time
from dataclasses import dataclass, field
from typing import Any

import streamlit as st
from pydantic import ValidationError

from ui import jobs, state, uploads
from ui.keeping import messages
from ui.keeping.messages import ID_PATTERN, Listed, Message, Trouble
from ui.server.hosting import limits
from ui.server.memory import ALLOWANCE, after_a_while
from ui.server.turns import TURNS
from ui.server.upload_size import megabytes_to_read

from engine.errors import InputError, WindplanError
from engine.study.examples import starting_study
from engine.study.file import open_study
from engine.study.model import Study
from engine.study.parts import Written, in_parts

_SECONDS_A_SLICE = 10
# Eight bytes in base64 that do not compress, and room for everything else.
_BYTES_A_VALUE, _OTHER_BYTES = 11, 20_000_000


def _token() -> str:
    return secrets.token_hex(8)


@dataclass
class _Wanted:
    """A study on its way from the browser; without an `id`, the last one changed. The page waits `until` then."""

    id: str | None
    until: float
    is_arrival: bool = False
    as_copy: bool = False
    request: str = field(default_factory=_token)
    changes: int = field(default_factory=state.changes)
    received: bytearray = field(default_factory=bytearray)
    digests: list[str] | None = None


@dataclass
class _Tab:
    """The study has no `id`, and is not kept, until the visitor makes it differ from how it `came`."""

    came: Study
    id: str | None = None
    has_left_a_study: bool = False
    session: str = field(default_factory=_token)
    heard: int = 0
    draws: int = 0
    written: Written | None = None
    sent: set[str] = field(default_factory=set)
    wanted: _Wanted | None = None
    unwanted: list[dict[str, str]] = field(default_factory=list)
    studies: list[Listed] | None = None
    trouble: Trouble | None = None


def _own() -> Study:
    return state.own_study() or state.study()


def _tab() -> _Tab:
    if "_keeping" not in st.session_state:
        st.session_state["_keeping"] = _Tab(_own())
    return st.session_state["_keeping"]


def kept_as() -> str | None:
    """The id for the page's address."""
    tab = _tab()
    return tab.id or (tab.wanted.id if tab.wanted else None)


def has_left_a_study() -> bool:
    return _tab().has_left_a_study


def studies() -> list[Listed] | None:
    """None until the browser has told, which it does on the page that lists them."""
    return _tab().studies


def trouble() -> Trouble | None:
    return _tab().trouble


def arrive(named: str | None, *, is_link: bool) -> None:
    """Waits for the study that the address names. A bare address asks for the last one, which few visitors have."""
    tab = _tab()
    if named and re.fullmatch(ID_PATTERN, named):
        tab.wanted = _Wanted(named, time.monotonic() + _SECONDS_A_SLICE, is_arrival=True)
    elif is_link:
        tab.has_left_a_study = True
    else:
        tab.wanted = _Wanted(None, 0.0, is_arrival=True)


def open_kept(named: str, *, as_copy: bool = False) -> None:
    _tab().wanted = _Wanted(named, time.monotonic() + _SECONDS_A_SLICE, as_copy=as_copy)


def begin_another() -> None:
    """The study on the page is another from now on, and the one before stays in the browser as it is."""
    tab = _tab()
    tab.id = None if _own() == starting_study() else _token()
    tab.wanted, tab.came, tab.has_left_a_study = None, starting_study(), True


def delete(named: str) -> None:
    tab = _tab()
    tab.unwanted.append({"id": named, "request": _token()})
    if named == tab.id:
        _show(starting_study(), None)
        begin_another()


def listen(*, lists: bool) -> None:
    """Call it before the page reads the study, and outside any fragment, which a new session would not know."""
    tab = _tab()
    if tab.wanted and tab.wanted.changes != state.changes():
        tab.wanted = None
    wanted = tab.wanted
    data = {
        "session": tab.session,
        "heard": tab.heard,
        "wanted": wanted and {"id": wanted.id, "request": wanted.request},
        "unwanted": tab.unwanted,
        "lists": lists,
    }
    if not messages.send("keeper", data, _receive):
        tab.wanted, tab.trouble = None, "blocked"
    elif wanted and wanted.digests is not None:
        TURNS.step_aside()
        _open(wanted)
        tab.wanted = None
    elif wanted:
        _wait_for(wanted)


def _wait_for(wanted: _Wanted) -> None:
    """The browser's next message ends this run. Until then, a page that lost its session stays on the screen."""
    # Streamlit can end a run only where that reads the session or draws.
    while _tab().wanted and time.monotonic() < wanted.until:
        TURNS.step_aside()
        time.sleep(0.05)


def _receive(sent: Any) -> None:
    tab = _tab()
    if not isinstance(sent, dict) or sent.get("session") != tab.session:
        return
    if not isinstance(number := sent.get("number"), int) or number <= tab.heard:
        return
    tab.heard = number
    try:
        message = Message.model_validate(sent)
    except ValidationError:
        return
    if message.kind == "lacks":
        tab.sent = set()
    elif message.kind == "lost":
        words = (
            "The connection was lost, and your last change may not have arrived. Check it, and make it again."
        )
        state.notify(state.Notice(words, "warning"))
    elif message.kind == "trouble":
        tab.trouble = message.trouble
    elif message.kind == "studies":
        tab.studies = message.studies
    elif message.kind == "copied" and message.id == tab.id:
        tab.id = message.copy_id
        state.notify(state.Notice("Another tab has this study too, so your changes here are kept as a copy."))
    elif tab.wanted and message.request == tab.wanted.request:
        _take(tab.wanted, message)


def _take(wanted: _Wanted, message: Message) -> None:
    if message.kind == "absent":
        _tab().wanted = None
        if not wanted.is_arrival:
            state.notify(state.Notice("That study is no longer in this browser.", "error"))
        return
    wanted.id, wanted.digests = message.id, message.digests
    wanted.until = time.monotonic() + _SECONDS_A_SLICE
    wanted.received += message.text.encode(errors="replace")
    if len(wanted.received) > _BYTES_A_VALUE * limits().uploaded_values + _OTHER_BYTES:
        _tab().wanted = None
        _refuse(wanted, InputError("It is larger than this server allows."))


def _open(wanted: _Wanted) -> None:
    try:
        file = bytes(wanted.received)
        needed_mb = megabytes_to_read({"study.json": file}, ALLOWANCE.megabytes)
        with ALLOWANCE.room_for(needed_mb, after_a_while()):
            study = open_study(file)
        state.require_small_enough(study)
    except WindplanError as error:
        _refuse(wanted, error)
        return
    if wanted.as_copy:
        study = study.changed(name=f"{study.name[:190]} (copy)")
    if wanted.is_arrival and state.own_study() is not None:
        _show(state.study(), study)
    else:
        _show(study, None)
    tab = _tab()
    tab.id, tab.written, tab.sent = _token() if wanted.as_copy else wanted.id, None, set(wanted.digests or ())
    if not wanted.is_arrival:
        state.notify(state.Notice(f"Opened “{study.name}”."))
    elif not st.query_params:
        words = f"This is “{study.name}”, as you left it in this browser. Start another under Save and share."
        state.notify(state.Notice(words))


def _refuse(wanted: _Wanted, error: WindplanError) -> None:
    """It stays in the browser untouched, since another server or release may open it."""
    if not wanted.is_arrival:
        instead = "Your study is unchanged."
    elif _own() == starting_study():
        instead = "You see the invented project in its place."
    else:
        instead = "You see what the page's address holds of it."
    state.notify(
        state.Notice(f"The study kept in this browser could not be opened. {error} {instead}", "error")
    )


def _show(shown: Study, own: Study | None) -> None:
    jobs.forget_all()
    uploads.forget_all()
    state.switch_to(shown, own)


def keep() -> None:
    """Call it at the end of every run. A large part is sent once, and again only if the browser lacks it."""
    tab, study = _tab(), _own()
    if tab.id is None and state.changes() and study != tab.came:
        tab.id, tab.wanted = _token(), None
    tab.draws += 1
    # The browser is told only of data that differs from the last, which may have been another session's.
    data: dict[str, Any] = {"id": tab.id, "draw": [tab.session, tab.draws], "awaits": tab.wanted is not None}
    if tab.id:
        written = tab.written = in_parts(study, tab.written)
        parts = {digest: written.part(digest) for digest in written.large if digest not in tab.sent}
        data |= {"name": study.name, "outline": written.outline, "parts": parts}
        tab.sent = set(written.large)
    messages.send("change", data)
