"""The table in which types are chosen, priced and limited."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
import streamlit as st

from ui import inputs, show, state
from ui.table_editor import edit_cells, redraw
from ui.turbines import quotes

from engine.errors import InputError
from engine.project.model import Project
from engine.project.turbine_notes import misplaced_types, unsuitable_types
from engine.project.turbines import priced, standing
from engine.study.catalogue import MOST_TYPES, TurbineEntry
from engine.study.model import Study
from engine.wording import in_millions

_TITLE = "Your turbine types"


def replace_types(entries: Iterable[TurbineEntry], message: str) -> None:
    """With Undo. A list that is too long is refused."""
    try:
        state.replace_study(state.study().changed_at("catalogue.turbines", tuple(entries)), message)
    except InputError:
        state.notify(
            state.Notice(f"A study holds at most {MOST_TYPES} turbine types; remove some first.", "error")
        )


def is_fit(project: Project, entry: TurbineEntry) -> bool:
    """Whether its curve is credible, and it suits the site as far as the wind is known."""
    try:
        turbine = standing(entry)
    except InputError:
        return False
    if turbine.flags or misplaced_types(project.study, [turbine]):
        return False
    try:
        return not unsuitable_types(project, [turbine])
    except InputError:
        return True


def _row(project: Project, entry: TurbineEntry) -> dict[str, Any]:
    """Never fails: a row with a bad value has to stay on the page to be mended."""
    row = {name: getattr(entry, name) for name in _columns(project.study) if hasattr(entry, name)}
    row["name"] = ("⚠ " if not is_fit(project, entry) else "") + entry.name
    try:
        turbine = entry.turbine()
        row |= {"rated_power_mw": turbine.rated_power_mw, "rotor_diameter_m": turbine.rotor_diameter_m}
        row["name"] += " (offshore)" if turbine.offshore else ""
        row["hub_height_m"] = entry.hub_m()
        row["cost"] = project.fleet_cost_millions(priced(entry, project.study.catalogue.cost_model))
    except InputError:
        pass
    return row


def _columns(study: Study) -> dict[str, Any]:
    number = st.column_config.NumberColumn
    return {
        "chosen": st.column_config.CheckboxColumn("Use", help=inputs.help_for("catalogue.turbines.chosen")),
        "name": st.column_config.TextColumn(
            "Turbine",
            help="⚠ marks a type that does not suit the site, or whose curve cannot be right.",
            disabled=True,
        ),
        "rated_power_mw": number("MW", help="Rated power.", disabled=True, format="%.4g"),
        "rotor_diameter_m": number(
            "Rotor, m", help=inputs.help_for("catalogue.turbines.rotor_diameter_m"), format="%.4g"
        ),
        "hub_height_m": number(
            "Hub, m", help=inputs.help_for("catalogue.turbines.hub_height_m"), format="%.4g"
        ),
        "purchase_cost_millions": number(
            "Your price, million",
            help=inputs.help_for("catalogue.turbines.purchase_cost_millions"),
            format="%.6g",
        ),
        "installation_cost_millions": number(
            "Installation",
            help=inputs.help_for("catalogue.turbines.installation_cost_millions"),
            format="%.6g",
        ),
        "cost": number(
            in_millions(study, "Cost"),
            help="What one turbine adds to the investment: price, installation and the other costs on Money.",
            disabled=True,
            format="%.2f",
        ),
        "least": number("Least", help=inputs.help_for("catalogue.turbines.least"), step=1, min_value=0),
        "most": number("Most", help=inputs.help_for("catalogue.turbines.most"), step=1, min_value=0),
    }


def _edited(study: Study, row: int, field: str, value: Any) -> Study:
    entries = list(study.catalogue.turbines)
    if entries[row].kind == "library" and field == "rotor_diameter_m":
        raise InputError(
            f"The rotor of {entries[row].name} belongs to its library curve. Describe your own turbine instead."
        )
    if field in quotes.PRICE_FIELDS:
        priced_anew = quotes.with_price(study, entries[row], field, value)
        if priced_anew == entries[row]:
            redraw(_TITLE)
        entries[row] = priced_anew
    else:
        entries[row] = entries[row].changed(**{field: 0 if field == "least" and value is None else value})
    return study.changed_at("catalogue.turbines", tuple(entries))


def catalogue() -> None:
    study = state.study()
    project, entries, columns = Project(study), study.catalogue.turbines, _columns(study)
    st.markdown(f"**{_TITLE}**")
    if not entries:
        st.caption("The list is empty. Add a type below.")
        return
    numeric = {name: float for name in columns if name not in ("chosen", "name")}
    frame = pd.DataFrame([_row(project, entry) for entry in entries], columns=list(columns)).astype(numeric)
    edit_cells(_TITLE, frame, columns, _edited)
    quotes.questions()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            show.text(
                "Click a cell to change it. Costs without your own price are assumptions from the cost model."
            )
        )
        if any(not entry.chosen for entry in entries):
            ticked = [entry.changed(chosen=entry.chosen or is_fit(project, entry)) for entry in entries]
            st.button(
                "Tick all",
                on_click=replace_types,
                args=(ticked, "All types are ticked, except any marked ⚠."),
            )
            kept = [entry for entry in entries if entry.chosen]
            st.button(
                "Remove unticked", on_click=replace_types, args=(kept, "The unticked types were removed.")
            )
