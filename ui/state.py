"""One visitor's study and cache. The study is the one source of truth; widgets only mirror it."""

import secrets
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import streamlit as st

from ui.server.hosting import limits

from engine.errors import InputError, WindplanError
from engine.project.naming import with_fitting_name
from engine.questions.layout.inputs import noticing_changes
from engine.questions.plan_choice import with_question
from engine.study.examples import starting_study
from engine.study.file import stored_arrays
from engine.study.left_out import NEEDED
from engine.study.model import Study

MOST_UNDO_STEPS = 20
PLAN = "plan"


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
    if new.missing and set(new.missing) <= set(old.missing):
        same = [
            part
            for part in new.missing
            if part in NEEDED and new.part(NEEDED[part]) == old.part(NEEDED[part])
        ]
        new = new.changed(missing=same)
    if own_study() is None:
        new = with_fitting_name(new)
    st.session_state["_study"] = noticing_changes(old, new)


def set_up(question: str) -> None:
    if study().at(question) is None:
        st.session_state["_study"] = with_question(study(), question)


def own_study() -> Study | None:
    """The visitor's study while a published example is open beside it."""
    return st.session_state.get("_own")


def switch_to(shown: Study, own: Study | None) -> None:
    """Between the visitor's studies, or one and an example. Undo does not reach across."""
    st.session_state.update(
        _study=shown, _own=own, _earlier=[], _figures={}, _replacements=replacements() + 1
    )
    _edits().clear()
    notify(None)


def edit(change: Callable[[Study], Study]) -> None:
    """For callbacks: a change that is refused leaves the study as it was and says why."""
    _edits().append(change)
    finish_edits()


def _edits() -> list[Callable[[Study], Study]]:
    return st.session_state.setdefault("_edits", [])


def finish_edits() -> None:
    """The browser's next message can end a run at any use of the session. The next run then makes what is left."""
    waiting = _edits()
    for change in list(waiting):
        old = study()
        try:
            set_study(change(old))
        except Exception as error:
            waiting.remove(change)
            if not isinstance(error, WindplanError):
                raise
            notify(Notice(str(error), "error"))
            continue
        waiting.remove(change)
        notify(None)
        if study() != old:
            keep_for_undo(old)


def keep_for_undo(old: Study) -> None:
    st.session_state.update(_earlier=[*_earlier()[1 - MOST_UNDO_STEPS :], old], _changes=changes() + 1)


def update(path: str, value: Any) -> None:
    edit(lambda current: current.changed_at(path, value))


def require_small_enough(new: Study) -> None:
    values, most = sum(array.length for array in stored_arrays(new)), limits().uploaded_values
    if values > most:
        raise InputError(
            f"That makes {values:,} uploaded values, and this server allows {most:,} in a study. Use a shorter "
            "record, or run Windplan on your own computer."
        )


def replace_study(new: Study, message: str) -> None:
    """For changes that overwrite what was entered, such as an upload: says so, beside Undo."""
    try:
        require_small_enough(new)
    except InputError as error:
        notify(Notice(f"{error} Your study is unchanged.", "error"))
        return
    notify(Notice(message, can_undo=True))
    # Only one step is kept, since each may hold an upload.
    st.session_state.update(_earlier=[study()], _changes=changes() + 1, _replacements=replacements() + 1)
    set_study(new)


def _earlier() -> list[Study]:
    return st.session_state.setdefault("_earlier", [])


def before() -> Study | None:
    """The study before the visitor's last change, with the plan that it had then."""
    return _earlier()[-1] if _earlier() else None


def undo() -> None:
    if _earlier():
        undone = st.session_state.get("_undone", 0) + 1
        st.session_state.update(_study=_earlier().pop(), _changes=changes() + 1, _undone=undone)
    notify(None)


def changes() -> int:
    """Rises with each change by the visitor. A new plan belongs to the change that asked for it."""
    return st.session_state.get("_changes", 0)


def moved(group: str, now: Mapping[str, float | None]) -> dict[str, float]:
    """How far each of these figures lies from what was shown under that group before the last change."""
    groups = st.session_state.setdefault("_figures", {})
    count, shown, earlier = groups.get(group, (changes(), {}, {}))
    if count != changes():
        shown, earlier = {}, shown
    groups[group] = changes(), shown | dict(now), earlier
    return {
        label: value - earlier[label]
        for label, value in now.items()
        if value is not None and earlier.get(label) is not None
    }


def page() -> str:
    return st.session_state.get("_page", "")


def enter_page(name: str) -> None:
    """A page's own figures have not moved when it is entered. The plan's stand on every page."""
    if page() != name:
        groups = st.session_state.get("_figures", {})
        st.session_state.update(_page=name, _figures={PLAN: groups[PLAN]} if PLAN in groups else {})


def replacements() -> int:
    """From a random start, since a page that outlived its session still holds the edits of that one's tables."""
    return st.session_state.setdefault("_replacements", secrets.randbelow(10**9))


def revision() -> int:
    """Rises when the study is replaced or a change undone. In their keys, it resets table editors and uploaders."""
    return replacements() + st.session_state.get("_undone", 0)


def notice() -> Notice | None:
    return st.session_state.get("_notice")


def notify(new: Notice | None) -> None:
    st.session_state["_notice"] = new


def remember[T](name: str, key: Hashable, compute: Callable[[], T]) -> T:
    """The last value under `name` while `key` is unchanged: one slot a name, for this visitor alone."""
    slots: dict[str, tuple[Hashable, T]] = st.session_state.setdefault("_remembered", {})
    # The newest of equal keys is kept, so that an upload that has been replaced can go.
    if name in slots and slots[name][0] == key:
        slots[name] = (key, slots[name][1])
    else:
        slots.pop(name, None)
        slots[name] = (key, compute())
    return slots[name][1]
