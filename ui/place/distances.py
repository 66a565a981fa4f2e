"""The distances that turbines keep from the surroundings, and what each takes of the land."""

from typing import Any

import pandas as pd
import streamlit as st

from ui import inputs, show, state
from ui.table_editor import edit_cells, redraw

from engine.project.site import land_of, reach_of, site_of
from engine.project.site_notes import land_left, site_warnings
from engine.project.surroundings import RULE_NAMES, shapes_under
from engine.site.room import taken_by_rules
from engine.study.model import Study

_TITLE = "Distances"
_FIELDS = {"Used": "used", "Distance": "value", "In": "unit"}


def table() -> None:
    study = state.study()
    site = site_of(study)
    if site.distances is None:
        return
    taken_m2: dict[str, float] | None = None
    with show.problems():
        land = land_of(study)
        words, taken = state.remember("land left", land, lambda: (land_left(study), taken_by_rules(land)))
        taken_m2 = {each.rule: each.area_m2 for each in taken}
        if land.allowed.is_empty:
            st.warning(show.text(words), icon=":material/block:")
        else:
            st.markdown(f"**{show.text(words)}**")
        show.warnings(list(site_warnings(study)))
    with show.problems():
        _editor(study, taken_m2)
    inputs.toggle("Blades stay inside the boundary", "layout.site.blades_inside")


def _editor(study: Study, taken_m2: dict[str, float] | None) -> None:
    site = site_of(study)
    counts = {rule: len(shapes_under(site, rule)) for rule in RULE_NAMES}
    rules = [rule for rule in RULE_NAMES if counts[rule] or rule == "homes"]
    rows = [
        {
            "Keep away from": RULE_NAMES[rule],
            **{label: site.at(f"distances.{rule}.{field}") for label, field in _FIELDS.items()},
            "On the map": counts[rule],
            "Takes, ha": None if taken_m2 is None else taken_m2.get(rule, 0.0) / 1e4,
        }
        for rule in rules
    ]

    def change(current: Study, row: int, column: str, value: Any) -> Study:
        # The rows change with what is on the map, so the editor must not remember edits by row.
        redraw(_TITLE)
        return edited(current, rules[row], _FIELDS[column], value)

    config = st.column_config
    columns = {
        "Keep away from": config.TextColumn(disabled=True),
        "Used": config.CheckboxColumn(),
        "Distance": config.NumberColumn(
            help=inputs.help_for("layout.site.distances.homes.value"), required=True, format="%.8g"
        ),
        "In": config.SelectboxColumn(options=["m", "tip heights"], required=True),
        "On the map": config.NumberColumn(
            help="Shapes on the land and round it.", disabled=True, format="%,d"
        ),
        "Takes, ha": config.NumberColumn(help="Alone. The rules overlap.", disabled=True, format="%,.1f"),
    }
    edit_cells(_TITLE, pd.DataFrame(rows), columns, change)
    found = site.surroundings
    credit = f" {found.credit}, fetched on {found.fetched_on}." if found else ""
    st.caption(
        show.text(
            "These distances are assumptions, not law: ask the planning authority for those that hold here. "
            f"A tip height is {reach_of(study).tip_m:.0f} m, that of your tallest type.{credit}"
        )
    )


def edited(study: Study, rule: str, field: str, value: Any) -> Study:
    """A change of unit keeps the distance."""
    path = f"layout.site.distances.{rule}"
    if field == "unit" and value != study.at(f"{path}.unit"):
        tip_m, old = reach_of(study).tip_m, study.at(f"{path}.value")
        study = study.changed_at(
            f"{path}.value", round(old * tip_m) if value == "m" else round(old / tip_m, 2)
        )
    return study.changed_at(f"{path}.{field}", value)
