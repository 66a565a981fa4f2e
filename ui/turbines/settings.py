"""The cost model and the losses."""

import streamlit as st

from ui import inputs, show, state

_PRICES = {
    "per_mw": "Per MW",
    "per_1000_m2_of_rotor": "Per 1,000 m² of rotor",
    "per_100_m_of_tower": "Per 100 m of tower",
    "installation_per_turbine": "Installation, each",
    "installation_per_mw": "Installation, per MW",
}
_LOSSES = {
    "wakes": "Wakes, %",
    "availability": "Downtime, %",
    "electrical": "Electrical, %",
    "bats_and_ice": "Bats and ice, %",
    "other": "Other, %",
}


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
        for column, (field, label) in zip(st.columns(3) + st.columns(3)[:2], _PRICES.items(), strict=True):
            with column:
                inputs.number(label, f"catalogue.cost_model.{field}", step=0.01)
        inputs.number(
            show.text(f"A taller tower, {study.currency} per kW and metre"),
            "catalogue.cost_model.tower_per_kw_m",
            empty="As per 100 m of tower",
        )


def losses() -> None:
    with st.expander("Losses"):
        for column, (field, label) in zip(st.columns(len(_LOSSES)), _LOSSES.items(), strict=True):
            with column:
                inputs.number(label, f"losses.{field}_percent", step=0.5)
