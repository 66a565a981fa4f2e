"""The wind scenarios of a layout."""

import streamlit as st

from ui import frame, inputs, planner, show, state
from ui.table_editor import Field, edit_rows, saving_to

from engine.study.layout_wind import DirectionOffset, ScenarioEntry, ScenarioSettings, SpeedOffset
from engine.study.model import Study
from engine.study.wind import RoseSettings, SectorSettings

_PROBABILITY = Field("Probability, %", "probability", times=100)
_NEW_SECTOR = SectorSettings(direction_deg=270, frequency=1, scale_ms=7.5, shape=2)
_SECTOR_FIELDS = (
    Field("From, °", "direction_deg"),
    Field("Time, %", "frequency", times=100),
    Field("Scale, m/s", "scale_ms"),
    Field("Shape", "shape"),
)


def settings() -> None:
    scenarios = planner.settings().scenarios
    st.caption("A scenario is one way that the wind may turn out over the farm's whole life.")
    inputs.choice(
        "Scenarios",
        "layout.scenarios.source",
        {
            "study": "From the study's wind",
            "offsets": "By changes that I set",
            "years": "One for each measured year",
            **(
                {"entered": "This layout's own"} if scenarios.entered or scenarios.source == "entered" else {}
            ),
        },
    )
    if scenarios.source == "entered":
        _entered(scenarios)
        return
    frame.link("wind", show.text(f"Change the study's wind ({state.study().wind.source})"))
    if scenarios.source == "offsets":
        _offsets(scenarios)


def _offsets(scenarios: ScenarioSettings) -> None:
    speeds, directions = st.columns(2)
    with speeds:
        edit_rows(
            "Changes of speed",
            scenarios.speed_offsets,
            (Field("Wind stronger by, %", "change_percent"), _PROBABILITY),
            saving_to("layout.scenarios.speed_offsets"),
            SpeedOffset(change_percent=0, probability=0),
        )
    with directions:
        edit_rows(
            "Changes of direction",
            scenarios.direction_offsets,
            (
                Field("Rose turned by, °", "clockwise_deg"),
                _PROBABILITY,
            ),
            saving_to("layout.scenarios.direction_offsets"),
            DirectionOffset(clockwise_deg=0, probability=0),
        )
    st.caption("Each pair of a speed and a direction is one scenario.")


def _entered(scenarios: ScenarioSettings) -> None:
    listing, detail = st.columns([2, 3], gap="medium")
    with listing:
        first = next((entry.rose for entry in scenarios.entered if entry.rose), None)
        rose = first or state.study().wind.rose or RoseSettings(sectors=(_NEW_SECTOR,))
        edit_rows(
            "Scenarios",
            scenarios.entered,
            (Field("Scenario", "name", str), _PROBABILITY),
            saving_to("layout.scenarios.entered"),
            ScenarioEntry(name="New scenario", probability=0 if scenarios.entered else 1, rose=rose),
        )
    with detail:
        if scenarios.entered:
            _rose(scenarios.entered)
        height, roughness = st.columns(2)
        with height:
            inputs.number(
                "Height of this wind, m", "layout.scenarios.height_m", step=10, empty="At every hub"
            )
        with roughness:
            inputs.number("Roughness of the ground, m", "layout.scenarios.roughness_m", step=0.005)


def _rose(entered: tuple[ScenarioEntry, ...]) -> None:
    which, width = st.columns(2)
    index = which.selectbox(
        "Wind rose of",
        range(len(entered)),
        format_func=lambda number: f"{number + 1}. {entered[number].name}",
        help="The scenario whose directions and speeds are shown below.",
    )
    entry = entered[index]
    if entry.rose is None:
        st.caption("This scenario is a fixed table of directions and speeds, which cannot be edited here.")
        return

    def with_rose(study: Study, field: str, value: object) -> Study:
        now = list(study.at("layout.scenarios.entered"))
        now[index] = now[index].changed_at(f"rose.{field}", value)
        return study.changed_at("layout.scenarios.entered", tuple(now))

    width.number_input(
        "Sector width, degrees",
        value=float(entry.rose.sector_width_deg),
        format="%.10g",
        step=2.5,
        help=inputs.help_for("wind.rose.sector_width_deg"),
        **inputs.typed(
            "layout-sector-width",
            float(entry.rose.sector_width_deg),
            lambda value: state.edit(lambda study: with_rose(study, "sector_width_deg", value)),
        ),
    )
    edit_rows(
        "Sectors",
        entry.rose.sectors,
        _SECTOR_FIELDS,
        lambda study, sectors: with_rose(study, "sectors", sectors),
        _NEW_SECTOR.changed(frequency=0),
    )
