"""One visitor's study and cache. The study is the one source of truth; widgets only mirror it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import streamlit as st

from ui.hosting import limits

from engine.errors import WindplanError
from engine.study.describe import part_of
from engine.study.examples import starting_study
from engine.study.file import stored_arrays
from engine.study.link import NEEDED
from engine.study.model import Study

T = TypeVar("T")


@dataclass(frozen=True)
class Notice:
    """Shown at the top of the next page drawn, until the next change of the study or of page."""

    message: str
    tone: Literal["success", "warning", "error"] = "success"
    can_undo: bool = False
    page: str | None = None


def study() -> Study:
    return st.session_state.setdefault("_study", starting_study())


def set_study(new: Study) -> None:
    """A part that a link left behind is no longer missing once it has been set anew."""
    old = study()
    if new.missing and new.missing == old.missing:
        same = [
            part
            for part in new.missing
            if part in NEEDED and part_of(new, NEEDED[part]) == part_of(old, NEEDED[part])
        ]
        new = new.changed(missing=same)
    if own_study() is None:
        # Imported here, so that a first answer does not wait for it.
        from engine.project.naming import with_fitting_name

        new = with_fitting_name(new)
    st.session_state["_study"] = new


def set_up(question: str) -> None:
    if study().at(question) is None:
        from engine.questions.choosing import with_question

        st.session_state["_study"] = with_question(study(), question)


def own_study() -> Study | None:
    """The visitor's study while a published example is open beside it."""
    return st.session_state.get("_own")


def switch_to(shown: Study, own: Study | None) -> None:
    """Between the visitor's study and an example. Undo does not reach across."""
    st.session_state.update(_study=shown, _own=own, _before=None, _revision=revision() + 1)
    notify(None)


def edit(change: Callable[[Study], Study]) -> None:
    """For callbacks: a change that is refused leaves the study as it was and says why."""
    try:
        set_study(change(study()))
        notify(None)
    except WindplanError as error:
        notify(Notice(str(error), "error"))


def update(path: str, value: Any) -> None:
    edit(lambda current: current.changed_at(path, value))


def replace_study(new: Study, message: str) -> None:
    """For changes that overwrite what was entered, such as an upload or an example: offers Undo."""
    values, most = sum(array.length for array in stored_arrays(new)), limits().uploaded_values
    if values > most:
        refusal = (
            f"That makes {values:,} uploaded values, and this server allows {most:,} in a study. Use a shorter "
            "record, or run Windplan on your own computer. Your study is unchanged."
        )
        notify(Notice(refusal, "error"))
        return
    notify(Notice(message, can_undo=True))
    st.session_state["_before"] = study()
    set_study(new)
    st.session_state["_revision"] = revision() + 1


def before() -> Study | None:
    """The study as it was when it was last replaced."""
    return st.session_state.get("_before")


def undo() -> None:
    if earlier := before():
        replace_study(earlier, "")
    notify(None)


def revision() -> int:
    """Rises when the study is replaced. Put it in the keys of table editors and uploaders to reset them."""
    return st.session_state.get("_revision", 0)


def notice() -> Notice | None:
    return st.session_state.get("_notice")


def notify(new: Notice | None) -> None:
    st.session_state["_notice"] = new


def remember(name: str, key: Hashable, compute: Callable[[], T]) -> T:
    """The last value under `name` while `key` is unchanged: one slot a name, for this visitor alone."""
    slots: dict[str, tuple[Hashable, T]] = st.session_state.setdefault("_remembered", {})
    if name not in slots or slots[name][0] != key:
        slots.pop(name, None)
        slots[name] = (key, compute())
    return slots[name][1]
