"""Widgets bound to a dotted path in the study, such as "wind.shape". Labels are Markdown.

The help of each is its field's description.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from ui import state

from engine.study.base import description_at
from engine.study.model import Study

Change = Callable[[Study, Any], Study]


@dataclass
class _Widget:
    """`value` is the last that it was given or sent."""

    key: str
    value: Any
    turn: int = 0
    page: str | None = None


def bound(name: str, value: Any, save: Callable[[Any], None], *, is_typed: bool = False) -> dict[str, Any]:
    """The arguments for any widget that shows `value` and hands what is entered to `save`.

    A slow browser goes on sending the values of widgets that the study has overruled, or that have left the page.
    Neither is taken for an entry. A box that `is_typed` in gets its value only once, since getting it again would
    wipe what is being typed. Unless it may be empty, give it `value` as its default too.
    """
    widgets: dict[str, _Widget] = st.session_state.setdefault("_widgets", {})
    widget = widgets.setdefault(name, _Widget(name, value))
    if not value == widget.value == st.session_state.get(widget.key, value):
        widget = widgets[name] = _Widget(f"{name}#{widget.turn + 1}", value, widget.turn + 1)
    if not (is_typed and widget.page == state.page()):
        st.session_state[widget.key] = value
        widget.page = state.page()

    def take() -> None:
        entered = st.session_state[widget.key]
        if widgets[name] is widget and entered != widget.value:
            widget.value = entered
            save(entered)

    # Streamlit repeats a persisted value until the browser reports it, as one that is still loading does not.
    return {"key": widget.key, "on_change": take, "persist_state": "session" if is_typed else None}


def typed(name: str, value: Any, save: Callable[[Any], None]) -> dict[str, Any]:
    """`bound`, for a box or a slider."""
    return bound(name, value, save, is_typed=True)


def help_for(path: str) -> str:
    return description_at(Study, path)


def _tidy(value: float) -> float:
    """Without the last-digit noise of a change of unit."""
    return float(f"{value:.12g}")


def _at(path: str, kind: str) -> dict[str, Any]:
    return bound(f"{kind}:{path}", state.study().at(path), partial(state.update, path))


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
        **typed(f"number:{path}", shown, save),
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
        **typed(f"derived:{label}", shown, lambda new: state.edit(lambda study: change(study, new))),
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
        **typed(f"whole:{path}", state.study().at(path), partial(state.update, path)),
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
    widget = typed(f"slider:{path}", shown, save)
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
    widget = typed(f"text:{path}", shown, partial(state.update, path))
    st.text_input(label, shown, max_chars=most_characters, help=help_for(path), **widget)
