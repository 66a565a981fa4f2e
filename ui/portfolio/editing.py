"""Reading and changing the study's portfolio settings."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from ui import state

from engine.study.portfolio import PortfolioSettings

T = TypeVar("T")


def settings() -> PortfolioSettings:
    current = state.study().portfolio
    assert current is not None
    return current


def replace_settings(new: PortfolioSettings, message: str) -> None:
    state.replace_study(state.study().changed(portfolio=new), message)


def with_item(items: Sequence[T], place: int, item: T) -> tuple[T, ...]:
    return (*items[:place], item, *items[place + 1 :])


def grid(
    name: str,
    frame: pd.DataFrame,
    change: Callable[[PortfolioSettings, int, str, Any], PortfolioSettings],
    **options: Any,
) -> None:
    """A table of fixed rows that mirrors the study; `change` is given each edited row, column and value."""
    key = f"portfolio-grid:{name}:{state.revision()}:{st.session_state.get(f'redrawn:{name}', 0)}"

    def save() -> None:
        edited = {
            (int(row), column): value
            for row, cells in st.session_state[key]["edited_rows"].items()
            for column, value in cells.items()
        }
        for (row, column), value in edited.items():
            shown = frame[column].iloc[row]
            if (value is None) != pd.isna(shown) or (value is not None and value != shown):
                state.edit(
                    lambda study, cell=(row, column, value): study.changed(
                        portfolio=change(settings(), *cell)
                    )  # type: ignore[misc]
                )

    st.data_editor(frame, key=key, on_change=save, hide_index=True, placeholder="", alt=name, **options)


def redraw(name: str) -> None:
    """Drops the grid's own memory of edits, for an edit that changes other cells too."""
    st.session_state[f"redrawn:{name}"] = st.session_state.get(f"redrawn:{name}", 0) + 1
