"""Widgets bound to a dotted path in the study, such as "wind.shape". Labels are Markdown.

The help of each is its field's description.
"""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from ui import state

from engine.study.base import description_at
from engine.study.model import Study

Change = Callable[[Study, Any], Study]


def bound(key: str, value: Any, save: Callable[[Any], None], *, is_text: bool = False) -> dict[str, Any]:
    """`key` and `on_change` for any widget that shows `value` and hands what is entered to `save`.

    A busy browser can miss the run that sets a value, and then sends the widget's default back as if it had been
    entered. So give a slider or a box that cannot be empty the same `value` as its default.
    """
    # A slow browser can still send the value that the study has just overruled. Under a new key, that stale
    # value belongs to a widget that is gone, and is not written back.
    turns: dict[str, int] = st.session_state.setdefault("_bound_turns", {})
    if st.session_state.get(f"{key}#{turns[key]}" if key in turns else key, value) != value:
        turns[key] = turns.get(key, 0) + 1
    name, turn = key, turns.get(key)
    key = f"{key}#{turn}" if turn else key
    # Setting it again would wipe what the visitor is typing while a search ends.
    is_typed = is_text or value is None or type(value) in (int, float)
    if key not in st.session_state or not (is_typed and state.leaves_widgets_alone()):
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: save(st.session_state[key]) if turns.get(name) == turn else None}


def help_for(path: str) -> str:
    return description_at(Study, path)


def _tidy(value: float) -> float:
    """Without the last-digit noise of a change of unit."""
    return float(f"{value:.12g}")


def _at(path: str, kind: str) -> dict[str, Any]:
    return bound(f"{kind}:{path}", state.study().at(path), lambda value: state.update(path, value))


def _save(path: str, value: Any, change: Change | None) -> None:
    state.edit(lambda study: change(study, value) if change else study.changed_at(path, value))


def number(
    label: str,
    path: str,
    *,
    step: float = 0.1,
    format: str = "%g",
    times: float = 1.0,
    empty: str | None = None,
    disabled: bool = False,
    change: Change | None = None,
    note: str = "",
) -> None:
    """Shows the stored value × `times` (100 for a share in percent). With `empty` it can be left blank.

    It has no range of its own: the engine explains a bad value, where the widget would only drop it.
    A `note` adds to the help what holds for this study alone.
    """
    stored = state.study().at(path)
    shown = None if stored is None else _tidy(stored * times)

    def save(value: float | None) -> None:
        _save(path, None if value is None else _tidy(value / times), change)

    st.number_input(
        label,
        value=None if empty else float(shown or 0),
        step=float(step),
        format="%.10g" if format == "%g" else format,
        help=f"{help_for(path)} {note}".strip(),
        placeholder=empty,
        disabled=disabled,
        **bound(f"number:{path}", shown, save),
    )


def derived(
    label: str, shown: float | None, change: Change, help: str, *, step: float, empty: str | None = None
) -> None:
    """A number that is no single field of the study. A whole `step` gives whole numbers."""
    value: Any = None if empty else type(step)(shown or 0)
    st.number_input(
        label,
        value=value,
        step=step,
        format="%d" if isinstance(step, int) else "%.10g",
        help=help,
        placeholder=empty,
        **bound(f"derived:{label}", shown, lambda new: state.edit(lambda study: change(study, new))),
    )


def whole_number(label: str, path: str, *, empty: str | None = None, disabled: bool = False) -> None:
    value: Any = None if empty else state.study().at(path) or 0
    st.number_input(
        label,
        value=value,
        step=1,
        help=help_for(path),
        placeholder=empty,
        disabled=disabled,
        **_at(path, "whole"),
    )


def slider(
    label: str,
    path: str,
    low: float,
    high: float,
    *,
    step: float,
    times: float = 1.0,
    change: Change | None = None,
    **more: Any,
) -> None:
    """The range widens to hold the study's value. Whole-number bounds and step give whole numbers."""
    whole = all(isinstance(bound_, int) for bound_ in (low, high, step)) and times == 1
    kind: Callable[[float], Any] = int if whole else float
    shown = kind(_tidy(state.study().at(path) * times))

    def save(value: float) -> None:
        _save(path, value if whole else _tidy(value / times), change)

    low, high = kind(min(low, shown)), kind(max(high, shown))
    widget = bound(f"slider:{path}", shown, save)
    st.slider(label, low, high, shown, kind(step), help=help_for(path), **more, **widget)


def choice(label: str, path: str, options: Mapping[Any, str], *, menu: bool = False) -> None:
    """`options` maps stored values to words: radio buttons (Markdown) or a drop-down menu (plain text)."""
    if menu:
        st.selectbox(
            label, list(options), format_func=options.__getitem__, help=help_for(path), **_at(path, "menu")
        )
    else:
        widget = _at(path, "radio")
        st.radio(
            label,
            list(options),
            format_func=options.__getitem__,
            help=help_for(path),
            horizontal=True,
            **widget,
        )


def toggle(label: str, path: str) -> None:
    st.toggle(label, help=help_for(path), **_at(path, "toggle"))


def text(label: str, path: str, *, most_characters: int = 200) -> None:
    shown = state.study().at(path)
    widget = bound(f"text:{path}", shown, lambda value: state.update(path, value), is_text=True)
    st.text_input(label, shown, max_chars=most_characters, help=help_for(path), **widget)
