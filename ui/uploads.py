"""The one way in which pages take files."""

import logging
import threading
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from ui import inputs, show, state
from ui.server import internals
from ui.server.memory import ALLOWANCE, after_a_while
from ui.server.upload_size import megabytes_for_places, megabytes_to_read

from engine.errors import InputError, NoRoomError, WindplanError

if TYPE_CHECKING:
    from streamlit.runtime.uploaded_file_manager import UploadedFile

# Reading takes a few times a file's size in memory, so visitors take turns.
READING = threading.Lock()
_AUTOMATIC = "Automatic"
_MOST_CHOICES = 500
_LARGE_BYTES = 2_000_000
_MOST_SECONDS_WAITED = 90
_WAITING = "The server is busy. Your file will be read as soon as there is room."


@dataclass(eq=False)
class Upload:
    """The last files given, by name, kept for reading again. `found` is the reader's own record of them."""

    files: dict[str, bytes] = field(repr=False)
    options: dict[str, Any] = field(default_factory=dict)
    found: Any = None
    error: str | None = None
    needed_mb: float = 0.0
    is_due: bool = False
    in_use: threading.Lock = field(default_factory=threading.Lock)
    _packed: dict[str, int] = field(default_factory=dict)

    def pack(self) -> None:
        """Large files wait compressed: for room to read them, and then for as long as the visit lasts."""
        self.needed_mb = megabytes_to_read(self.files, ALLOWANCE.megabytes)
        if self.needed_mb > ALLOWANCE.megabytes:
            return
        self._packed = {name: len(data) for name, data in self.files.items() if len(data) > _LARGE_BYTES}
        self.files |= {name: zlib.compress(self.files[name], 1) for name in self._packed}

    @contextmanager
    def unpacked(self) -> Iterator[None]:
        packed = {name: data for name, data in self.files.items() if name in self._packed}
        self.files |= {
            name: zlib.decompress(data, bufsize=self._packed[name]) for name, data in packed.items()
        }
        try:
            yield
        finally:
            self.files |= {name: data for name, data in packed.items() if name in self.files}


@dataclass(frozen=True)
class Uploader:
    """Files are read as they arrive, and again when an option changes. They outlive a change of page."""

    name: str
    read: Callable[[Upload], None]
    most_files: int = 1
    holds_places: bool = False

    @property
    def last(self) -> Upload | None:
        return _uploads().get(self.name)

    def forget(self) -> None:
        _uploads().pop(self.name, None)

    def draw(self, label: str, help: str, *, most_megabytes: int | None = None) -> None:
        # Another click while the file was being read has ended the run that was reading it.
        if self.last and self.last.is_due:
            self._read(self.last)
            st.rerun()
        # A new key after each upload leaves the box empty for the next.
        key = f"upload:{self.name}:{st.session_state.get('_uploads_taken', 0)}"
        st.file_uploader(
            label,
            accept_multiple_files=self.most_files > 1,
            key=key,
            on_change=lambda: self._take(st.session_state.get(key)),
            max_upload_size=most_megabytes,
            help=help,
        )
        if self.last and self.last.error:
            st.error(show.text(f"{self.last.error} The study was not changed."), icon=":material/error:")

    def menu(self, label: str, option: str, choices: Sequence[Any] | Mapping[Any, str], help: str) -> None:
        words = (
            choices if isinstance(choices, Mapping) else {each: str(each) for each in choices[:_MOST_CHOICES]}
        )
        bound = self._bound(option, _AUTOMATIC, words)
        st.selectbox(
            label,
            [_AUTOMATIC, *words],
            format_func=lambda each: words.get(each, each),
            help=help,
            width=200,
            **bound,
        )

    def number(self, label: str, option: str, help: str) -> None:
        st.number_input(
            label,
            value=None,
            step=1.0,
            format="%g",
            placeholder="As in the file",
            help=help,
            width=200,
            **self._bound(option),
        )

    def text(self, label: str, option: str, help: str) -> None:
        st.text_input(label, placeholder=_AUTOMATIC, help=help, width=200, **self._bound(option, ""))

    def choose(self, option: str, value: Any) -> None:
        """Reads the last files again with an option set or, by None, left to the reader."""
        upload = self.last or Upload({})
        upload.options = {name: old for name, old in upload.options.items() if name != option}
        upload.options |= {} if value is None else {option: value}
        self._read(upload)

    def _bound(
        self, option: str, unset: Any = None, allowed: Mapping[Any, str] | None = None
    ) -> dict[str, Any]:
        value = self.last.options.get(option, unset) if self.last else unset
        return inputs.bound(
            f"upload:{self.name}:option:{option}",
            value if allowed is None or value in allowed else unset,
            lambda chosen: self.choose(option, None if chosen == unset else chosen),
            is_typed=allowed is None,
        )

    def _take(self, given: UploadedFile | list[UploadedFile] | None) -> None:
        files = given if isinstance(given, list) else [given] if given else []
        # A rerun can report a file again after it was read and released. What is left of it has no name.
        if not files or not all(hasattr(file, "name") for file in files):
            return
        st.session_state["_uploads_taken"] = st.session_state.get("_uploads_taken", 0) + 1
        upload = _uploads()[self.name] = Upload({file.name: _bytes_of(file) for file in files})
        if len(upload.files) < len(files):
            upload.error, upload.files = "Two of the files have the same name. Rename one.", {}
        else:
            self._read(upload)

    def _read(self, upload: Upload) -> None:
        with upload.in_use:
            upload.is_due = True
            self._try_to_read(upload)
            upload.is_due = False

    def _try_to_read(self, upload: Upload) -> None:
        """This runs in a callback, outside the page's guard against tracebacks."""
        upload.error = None
        state.notify(None)
        try:
            if len(upload.files) > self.most_files:
                raise InputError(f"Upload at most {self.most_files} files at a time.")
            if not upload.needed_mb:
                for_places_mb = megabytes_for_places(upload.files) if self.holds_places else 0.0
                upload.pack()
                upload.needed_mb += for_places_mb
            with ALLOWANCE.room_for(upload.needed_mb, _patience()), READING, upload.unpacked():
                self.read(upload)
        except NoRoomError as error:
            upload.error = str(error)
            # A file that was never read has no options to try, so its bytes would be kept for nothing.
            if upload.found is None and not upload.options:
                upload.files = {}
        except WindplanError as error:
            upload.error = str(error)
        except Exception:
            logging.getLogger(__name__).exception("Reading a file failed")
            upload.error = (
                "Windplan failed on this file, through its own fault. Try saving it as a plain CSV table."
            )


def _patience() -> Callable[[], bool]:
    """Tells the visitor, once, that the file is waiting."""
    has_waited_long = after_a_while(_MOST_SECONDS_WAITED)
    tell = cache(partial(st.toast, _WAITING, duration="long"))

    def give_up() -> bool:
        tell()
        return has_waited_long()

    return give_up


def forget_all() -> None:
    _uploads().clear()


def _uploads() -> dict[str, Upload]:
    return st.session_state.setdefault("_uploads", {})


def _bytes_of(uploaded: UploadedFile) -> bytes:
    internals.release_upload(uploaded)
    data = uploaded.getvalue()
    uploaded.truncate(0)
    return data


def offer_templates(templates: Mapping[str, str]) -> None:
    with st.popover("Templates", icon=":material/download:"):
        for title, text in templates.items():
            name = f"{title.lower().replace(' ', '-')}-template.csv"
            st.download_button(title, text, name, "text/csv", on_click="ignore", type="tertiary")
