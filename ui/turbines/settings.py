"""The cost model and the losses."""

import streamlit as st

from ui import inputs, show, state

_PRICES = (
    ("per_mw", "Per MW", "Generator and drive train."),
    ("per_1000_m2_of_rotor", "Per 1,000 m² of rotor", "Blades and hub."),
    ("per_100_m_of_tower", "Per 100 m of tower", "A turbine without a hub height is priced with 100 m."),
    (
        "installation_per_turbine",
        "Installation, each",
        "Foundation, crane and erection: the fixed part.",
    ),
    (
        "installation_per_mw",
        "Installation, per MW",
        "Foundation, crane and erection: the part that grows with size.",
    ),
)
_LOSSES = (
    ("wakes", "Wakes, %", "Turbines shading each other. The Layout page computes its own."),
    ("availability", "Downtime, %", "Faults and maintenance."),
    ("electrical", "Electrical, %", "Cables and transformers."),
    ("bats_and_ice", "Bats and ice, %", "Stops that the permit demands for bats, and stops for ice."),
    ("other", "Other, %", "Dirty blades, storms, faults in the grid."),
)


def prices() -> None:
    study = state.study()
    with st.expander("Assumed prices"):
        st.caption(
            show.text(
                f"In {study.currency} million, for types without a price of your own. These are assumptions, "
                "not quotes. Installation is the foundation, the crane and erection; roads, cables and the grid "
                "connection are on the Money page."
            )
        )
        for column, (field, label, meaning) in zip(st.columns(3) + st.columns(3)[:2], _PRICES, strict=True):
            with column:
                inputs.number(label, f"catalogue.cost_model.{field}", meaning, step=0.01)
        inputs.number(
            show.text(f"A taller tower, {study.currency} per kW and metre"),
            "catalogue.cost_model.tower_per_kw_m",
            "For each metre of hub height beyond the usual 0.85 rotor diameters; a lower tower saves as much.",
            empty="As per 100 m of tower",
        )


def losses() -> None:
    with st.expander("Losses"):
        for column, (field, label, meaning) in zip(st.columns(len(_LOSSES)), _LOSSES, strict=True):
            with column:
                inputs.number(label, f"losses.{field}_percent", meaning, step=0.5)
