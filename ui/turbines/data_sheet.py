"""Each type's wind class and sound power, folded away under the main table."""

from contextlib import suppress
from typing import Any

import pandas as pd
import streamlit as st

from ui import inputs, state
from ui.table_editor import edit_cells, redraw

from engine.errors import InputError, require_between
from engine.homes.sources import LOUDEST_DBA, QUIETEST_DBA, assumed_sound_power_dba
from engine.project.model import Project
from engine.project.turbine_notes import hub_mean_speed_ms
from engine.project.turbines import standing
from engine.study.catalogue import TurbineEntry
from engine.study.model import Study
from engine.turbines.wind_class import stated_class

_TITLE = "Wind class and sound"
_NUMBER = st.column_config.NumberColumn
_COLUMNS = {
    "name": st.column_config.TextColumn("Turbine", disabled=True),
    "wind_class": st.column_config.TextColumn(
        "Wind class (IEC)",
        help="I, II or III from the data sheet. For class S add its design mean speed, as in S 8.2. Clear it to go "
        "back to the library's class, or to the estimate from rating and rotor.",
        max_chars=20,
    ),
    "allowed_ms": _NUMBER("Mean wind allowed, m/s", disabled=True, format="%.1f"),
    "hub_ms": _NUMBER("Mean wind at its hub, m/s", disabled=True, format="%.1f"),
    "sound_power_dba": _NUMBER(
        "Sound power, dB(A)", help=inputs.help_for("catalogue.turbines.sound_power_dba"), format="%.1f"
    ),
    "assumed_dba": _NUMBER("Else assumed, dB(A)", help="From its rating.", disabled=True, format="%.1f"),
}


def _row(project: Project, entry: TurbineEntry) -> dict[str, Any]:
    """What a bad value leaves unknown stays empty."""
    row: dict[str, Any] = {"name": entry.name, "sound_power_dba": entry.sound_power_dba}
    with suppress(InputError):
        turbine = standing(entry)
        if entry.sound_power_dba is None and not entry.sound_octaves_dba:
            row["assumed_dba"] = assumed_sound_power_dba(turbine.rated_power_mw)
        if wind_class := turbine.wind_class:
            row |= {"wind_class": wind_class.label, "allowed_ms": wind_class.mean_speed_limit_ms}
        if turbine.curve:
            row["hub_ms"] = hub_mean_speed_ms(project, turbine)
    return row


def _edited(study: Study, row: int, field: str, value: Any) -> Study:
    entries = list(study.catalogue.turbines)
    if field == "wind_class":
        value = (value or "").strip() or None
        if value and stated_class(value) is None:
            raise InputError(
                f"“{value}” names no mean wind. Type I, II or III, or for class S its design mean speed, as in S 8.2."
            )
    elif value is not None:
        require_between(value, QUIETEST_DBA, LOUDEST_DBA, f"The sound power of {entries[row].name} in dB(A)")
    entries[row] = entries[row].changed(**{field: value})
    redraw(_TITLE)
    return study.changed_at("catalogue.turbines", tuple(entries))


def table() -> None:
    project = Project(state.study())
    if entries := project.study.catalogue.turbines:
        kinds = {name: object if name in ("name", "wind_class") else float for name in _COLUMNS}
        frame = pd.DataFrame([_row(project, entry) for entry in entries], columns=list(_COLUMNS)).astype(
            kinds
        )
        with st.expander(_TITLE):
            edit_cells(_TITLE, frame, _COLUMNS, _edited)
