"""What the visitor asks for: the aim, the size and the finer settings."""

import math

import pandas as pd
import streamlit as st

from ui import inputs, show, state
from ui.portfolio import demand
from ui.portfolio.editing import grid, settings, with_item

from engine.portfolio.hours import MONTHS

_AIMS = {
    "steady": "Steadiest power",
    "profile": "Follow a demand profile",
    "load": "Follow an uploaded load",
    "firm": "Most firm power",
}
_SIZES = {
    "turbines": "A number of turbines",
    "mean_power": "A mean power to reach",
    "swing": "An allowed swing",
}


def _save_aim(aim: str) -> None:
    state.update(
        "portfolio", settings().changed(aim=aim, size="turbines" if aim == "firm" else settings().size)
    )


def main_inputs() -> None:
    aim, size, amount, sites = st.columns(4)
    aim.selectbox(
        "Aim",
        list(_AIMS),
        format_func=_AIMS.__getitem__,
        help=inputs.help_for("portfolio.aim"),
        **inputs.bound("portfolio-aim", settings().aim, _save_aim),
    )
    with size:
        sizes = {
            key: words
            for key, words in _SIZES.items()
            if settings().aim != "firm" or key in ("turbines", settings().size)
        }
        inputs.choice("Size by", "portfolio.size", sizes, menu=True)
    with amount:
        if settings().size == "turbines":
            inputs.whole_number("Turbines to place", "portfolio.turbines")
        elif settings().size == "mean_power":
            inputs.number("Mean power to reach, MW", "portfolio.mean_power_mw", step=1)
        else:
            inputs.number("Allowed swing, MW", "portfolio.swing_mw", step=1)
    with sites:
        inputs.whole_number("Most sites to use", "portfolio.most_sites", empty="All")
    with st.container(), show.problems():
        demand.inputs_for_demand()


def energy_slider(steadiest_percent: float = 0.0) -> None:
    """Starts at what the steadiest plan gives anyway; that end stands for no floor at all."""
    low = min(math.floor(steadiest_percent), 99)

    def save(percent: float) -> None:
        state.update("portfolio.least_energy_percent", percent if percent > low else 0.0)

    shown = float(min(max(settings().least_energy_percent, low), 100))
    st.slider(
        "From steadiest to most energy: keep at least this % of the most energy possible",
        float(low),
        100.0,
        shown,
        step=0.5,
        format="%g",
        help=inputs.help_for("portfolio.least_energy_percent"),
        **inputs.typed("portfolio-energy", shown, save),
    )


def expert_inputs() -> None:
    left, right = st.columns(2)
    with left:
        inputs.choice(
            "Measure swings",
            "portfolio.covariance",
            {"whole_year": "Over the whole year", "within_months": "Within months (the thesis)"},
        )
        inputs.toggle("Whole turbines", "portfolio.whole_turbines")
        inputs.number("Worst hours, %", "portfolio.worst_hours_percent", step=1)
    with right:
        inputs.number("Time limit, seconds", "portfolio.seconds", step=1)
        inputs.whole_number("Seed", "portfolio.seed")
    st.markdown("**Month importances**", help=inputs.help_for("portfolio.month_importances"))
    given = (*settings().month_importances, *[1.0] * 12)[:12]
    grid(
        "Month importances",
        pd.DataFrame([given], columns=MONTHS),
        lambda now, _, month, value: now.changed(
            month_importances=with_item(given, MONTHS.index(month), value)
        ),
        {month: st.column_config.NumberColumn(required=True) for month in MONTHS},
    )
