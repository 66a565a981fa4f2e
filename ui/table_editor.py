"""The table editor, bound to the study: by cell where the rows are fixed, by row where they come and go."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from ui import state

from engine.study.base import Settings, description_at
from engine.study.model import Study

Save = Callable[[Study, tuple[Any, ...]], Study]


@dataclass(frozen=True)
class Field:
    """A column. `path` is dotted within a row's settings, and gives the help too. Numbers are shown × `times`."""

    label: str
    path: str
    kind: type = float
    times: float = 1.0
    required: bool = True
    disabled: bool = False
    options: Sequence[str] = ()

    def shown(self, item: Settings) -> Any:
        value = item.at(self.path)
        return float(f"{value * self.times:.12g}") if self.kind is float and value is not None else value

    def stored(self, value: Any) -> Any:
        return value / self.times if self.kind is float and value is not None else value

    def column(self, row: Settings | None, new: Settings | None) -> Any:
        common: dict[str, Any] = {"required": self.required, "disabled": self.disabled}
        common["help"] = description_at(type(row), self.path) if row else None
        common["default"] = self.shown(new) if new else None
        if self.options:
            return st.column_config.SelectboxColumn(options=list(self.options), **common)
        if self.kind is str:
            return st.column_config.TextColumn(max_chars=200, **common)
        return st.column_config.NumberColumn(step=1 if self.kind is int else None, format="%.8g", **common)


def edit_rows(
    title: str,
    items: Sequence[Settings],
    fields: Sequence[Field],
    save: Save,
    new: Settings | None = None,
) -> None:
    """Rows can be deleted, and added as copies of `new` where that is given.

    Streamlit reports edits against the table that it was first given. So that table is kept, and with it the
    cursor, for as long as the study holds what this editor last saved.
    """
    slot = st.session_state.setdefault(f"_rows:{title}", {"saved": None, "turn": state.revision()})
    if slot["saved"] != tuple(items) or f"rows:{title}:{slot['turn']}" not in st.session_state:
        slot.update(first=tuple(items), saved=tuple(items), new=new, turn=slot["turn"] + 1)
    key = f"rows:{title}:{slot['turn']}"

    def apply(study: Study) -> Study:
        slot["saved"] = edited(slot["first"], fields, st.session_state[key], slot["new"])
        return save(study, slot["saved"])

    dtypes = {field.label: str if field.kind is str else float for field in fields}
    rows = [[field.shown(item) for field in fields] for item in slot["first"]]
    frame = pd.DataFrame(rows, columns=list(dtypes)).astype(dtypes)
    any_row = next(iter(slot["first"]), new)
    columns = {field.label: field.column(any_row, slot["new"]) for field in fields}
    _editor(title, key, frame, columns, lambda: state.edit(apply), "dynamic" if new else "delete")


def edit_cells(
    title: str,
    frame: pd.DataFrame,
    columns: Mapping[str, Any],
    change: Callable[[Study, int, str, Any], Study],
) -> None:
    """`frame` mirrors the study; `change` is given each edited row, column and value."""
    key = f"cells:{title}:{state.revision()}:{st.session_state.get(f'_redrawn:{title}', 0)}"

    def apply(study: Study) -> Study:
        for row, cells in st.session_state[key]["edited_rows"].items():
            for column, value in cells.items():
                shown = frame[column].iloc[int(row)]
                if (value is None) != pd.isna(shown) or (value is not None and value != shown):
                    study = change(study, int(row), column, value)
        return study

    def save() -> None:
        state.edit(apply)
        if state.notice():
            redraw(title)

    _editor(title, key, frame, columns, save, "fixed")


def redraw(title: str) -> None:
    """Drops the editor's own memory of edits: after one that was refused, or that changes other cells too."""
    st.session_state[f"_redrawn:{title}"] = st.session_state.get(f"_redrawn:{title}", 0) + 1


def _editor(
    title: str, key: str, frame: pd.DataFrame, columns: Mapping[str, Any], save: Callable[[], None], rows: Any
) -> None:
    # A search's timer can bring the edits of a table, or of a study, that has since been replaced.
    keys: dict[str, str] = st.session_state.setdefault("_editor_keys", {})
    keys[title], revision = key, state.revision()
    st.data_editor(
        frame,
        key=key,
        on_change=lambda: save() if (keys[title], state.revision()) == (key, revision) else None,
        hide_index=True,
        num_rows=rows,
        column_config=dict(columns),
        placeholder="–",
        alt=title,
    )


def edited(
    items: Sequence[Settings], fields: Sequence[Field], changes: Mapping[str, Any], new: Settings | None
) -> tuple[Settings, ...]:
    def with_cells(item: Settings, cells: Mapping[str, Any]) -> Settings:
        for field in fields:
            if field.label in cells and (cells[field.label] is not None or not field.required):
                item = item.changed_at(field.path, field.stored(cells[field.label]))
        return item

    cells_by_row = {int(row): cells for row, cells in changes["edited_rows"].items()}
    kept = [
        with_cells(item, cells_by_row.get(row, {}))
        for row, item in enumerate(items)
        if row not in changes["deleted_rows"]
    ]
    return (*kept, *(with_cells(new, cells) for cells in changes["added_rows"] if new))


def saving_to(path: str) -> Save:
    return lambda study, items: study.changed_at(path, items)
