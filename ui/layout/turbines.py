"""Which turbines a layout may use, and the rules that they keep."""

import streamlit as st

from ui import inputs, planner, show, state, what_ifs
from ui.table_editor import Field, edit_rows, saving_to

from engine.layout.problem import Problem
from engine.project.limits import limits_of, with_most_turbines
from engine.questions.layout.charts import telling_direction_deg
from engine.study.catalogue import TurbineEntry
from engine.study.layout import OwnType, TurbineChoice
from engine.study.model import Study

_NEW_TYPE = OwnType(
    turbine=TurbineEntry(name="New type", kind="modelled", rated_power_mw=3, rotor_diameter_m=110),
    lowest_hub_m=90,
    highest_hub_m=120,
    price_millions=3,
    tower_cost_per_m=1500,
    foundation_millions=0.1,
)


def settings(problem: Problem | None) -> None:
    choice = planner.settings().turbines
    spacing, count = st.columns(2, vertical_alignment="bottom")
    with spacing:
        inputs.number("Least spacing, rotor diameters", "layout.spacing_diameters", step=0.5)
    with count:
        if planner.settings().fixed_count or limits_of(state.study()).most_turbines:
            st.toggle(
                "Build exactly the number given",
                help="Otherwise the number beside the map is a limit.",
                **inputs.bound("layout-fixed-count", planner.settings().fixed_count, _fix_count),
            )
    _rows(problem)
    _limits()
    if choice.source == "own":
        _own_types(choice)
    else:
        _catalogue()


def _fix_count(is_fixed: bool) -> None:
    def change(study: Study) -> Study:
        counted = with_most_turbines(study, limits_of(study).most_turbines)
        return counted.changed_at("layout.fixed_count", is_fixed)

    state.edit(change)


def _rows(problem: Problem | None) -> None:
    def switch(is_on: bool) -> None:
        across_deg = (telling_direction_deg(problem) + 90) % 180 if problem else 0
        state.update("layout.rows.bearing_deg", across_deg if is_on else None)

    in_rows = planner.settings().rows.bearing_deg is not None
    st.toggle(
        "In straight rows",
        help="As along a dyke or a ridge. The rows start out across the main wind.",
        **inputs.bound("layout-in-rows", in_rows, switch),
    )
    if in_rows:
        bearing, most = st.columns(2)
        with bearing:
            inputs.number("Bearing of the rows, degrees", "layout.rows.bearing_deg", step=5)
        with most:
            inputs.whole_number("Most rows", "layout.rows.most")


def _limits() -> None:
    types, least = st.columns(2)
    with types:
        what_ifs.most_types()
    with least:
        inputs.number(
            f"Least acceptable value, {show.text(state.study().currency)} million",
            "layout.economics.least_npv_millions",
            step=1,
        )
    if planner.settings().losses_percent is not None:
        inputs.number("Losses besides wakes, %", "layout.losses_percent", step=1, empty="The study's")


def _catalogue() -> None:
    study = state.study()
    inputs.toggle("Try each maker's other tower heights", "layout.turbines.other_towers")
    inputs.number(
        f"Ordinary foundation, {show.text(study.currency)} million per MW",
        "layout.turbines.foundation_millions_per_mw",
        step=0.01,
    )


def _own_types(choice: TurbineChoice) -> None:
    unit = state.study().currency
    fields = (
        Field("Name", "turbine.name", str),
        Field("MW", "turbine.rated_power_mw", required=False),
        Field("Rotor, m", "turbine.rotor_diameter_m", required=False),
        Field("Lowest hub, m", "lowest_hub_m"),
        Field("Highest hub, m", "highest_hub_m"),
        Field("Step, m", "hub_step_m"),
        Field(f"Price, {unit} million", "price_millions"),
        Field(f"Tower, {unit}/m", "tower_cost_per_m"),
        Field(f"Foundation, {unit} million", "foundation_millions"),
        Field("Least", "turbine.least", int),
        Field("Most", "turbine.most", int, required=False),
    )
    edit_rows("The layout's turbine types", choice.own, fields, saving_to("layout.turbines.own"), _NEW_TYPE)
    st.caption(
        "A type added here gets a power curve modelled from its rating and rotor. For real curves, use the "
        "Turbines page."
    )
