"""The Site page's section on homes: the limits, each home's own, and the place for the sun."""

import streamlit as st

from ui import inputs, show, state, what_ifs
from ui.table_editor import Field, edit_rows, saving_to

from engine.project.homes import build_receptors
from engine.project.site import boundary_of, homes_of
from engine.questions.layout.at_homes_words import METHODS
from engine.study.layout_site import MOST_HOMES, Home, SiteSettings
from engine.wording import counted

_PATH = "layout.homes"
_SHADOW_RULES = {"stop": "Stop the turbine", "limit": "Keep turbines away", "report": "Only report it"}
_FIELDS = (
    Field("Home", "name", str, required=False),
    Field("East, m", "x_m"),
    Field("North, m", "y_m"),
    Field("Own limit, dB(A)", "noise_limit_dba", required=False),
    Field("Own limit at night", "night_limit_dba", required=False),
    Field("Own limit, hours a year", "shadow_hours_limit", required=False),
    Field("Own limit, minutes a day", "shadow_minutes_limit", required=False),
)


def section() -> None:
    site: SiteSettings = state.study().at("layout.site")
    limits()
    _shadow_rule()
    if not site.is_on_map:
        place()
    _own_limits(site)
    with st.expander("How noise and shadow are computed"):
        _methods()
    with show.problems():
        build_receptors(site, state.study().at(_PATH))


def limits(path: str = _PATH) -> None:
    """A proposal has no modes, and so only one limit on noise."""
    noise, *night, year, day = st.columns(4 if path == _PATH else 3)
    for column in night:
        with column:
            what_ifs.night_limit()
    with noise:
        inputs.number("Noise limit, dB(A)", f"{path}.noise_limit_dba", step=1)
    with year:
        inputs.number("Shadow limit, hours a year", f"{path}.shadow_hours_limit", step=1)
    with day:
        inputs.number("Shadow limit, minutes a day", f"{path}.shadow_minutes_limit", step=1)


def _shadow_rule() -> None:
    inputs.choice("Where shadow flicker would pass a limit", f"{_PATH}.shadow_rule", _SHADOW_RULES)


def place(site_path: str = "layout.site") -> None:
    north, east = st.columns(2)
    with north:
        inputs.number("Latitude, ° north", f"{site_path}.latitude_deg", empty="Such as 52.5")
    with east:
        inputs.number("Longitude, ° east", f"{site_path}.longitude_deg", empty="Such as 9.5")


def _own_limits(site: SiteSettings) -> None:
    west, _, _, north = boundary_of(site).bounds
    new = Home(x_m=round(west - 500), y_m=round(north + 500))
    edit_rows("Homes", site.homes, _FIELDS, saving_to("layout.site.homes"), new)
    words = f"Add homes here, by a click on the map or from a file: {MOST_HOMES:,} at most."
    if fetched := len(homes_of(site)) - len(site.homes):
        words += (
            f" The map adds {counted(fetched, 'building')} with the limits above. To give one its own, "
            "place a home on it."
        )
    st.caption(words)


def _methods() -> None:
    inputs.choice("Noise method", f"{_PATH}.noise_method", METHODS)
    if state.study().at(f"{_PATH}.noise_method") == "iso":
        fields = (
            ("Ground factor", "ground_factor"),
            ("Heard at a height of, m", "receiver_height_m"),
            ("Air temperature, °C", "temperature_c"),
            ("Humidity, %", "humidity_percent"),
        )
        for column, (label, field) in zip(st.columns(4), fields, strict=True):
            with column:
                inputs.number(label, f"{_PATH}.iso.{field}", step=0.1 if field == "ground_factor" else 1)
    margin, reach, sun = st.columns(3)
    with margin:
        inputs.number("Margin on noise, dB", f"{_PATH}.noise_margin_db", step=0.5)
    with reach:
        inputs.number("Reach of a shadow, m", f"{_PATH}.shadow_reach_m", step=100)
    with sun:
        inputs.number(
            "Sunny time, %",
            f"{_PATH}.sunny_percent",
            step=5,
            disabled=state.study().at(f"{_PATH}.shadow_rule") != "stop",
        )
