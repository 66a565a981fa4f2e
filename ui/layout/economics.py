"""Settings of money, wakes and the search."""

import streamlit as st

from ui import inputs, show, state
from ui.layout import run

_WAKE_MODELS = {
    "gaussian": "Gaussian",
    "jensen": "Jensen",
    "frandsen": "Frandsen",
    "iea37": "IEA Task 37 Gaussian",
}


def _entry(label: str, field: str, help: str, step: float, *, disabled: bool = False) -> None:
    inputs.number(label, f"layout.economics.{field}", help, step=step, disabled=disabled)


def money() -> None:
    unit = show.text(state.study().currency)
    investor, running, building = st.columns(3, gap="medium")
    with investor:
        st.markdown("**The investor**")
        inputs.number(
            f"Investment limit, {unit} million",
            "layout.investment_limit_millions",
            "The most you can spend on turbines and all site works.",
            step=1,
            empty="No limit",
        )
        _entry(
            f"Least acceptable value, {unit} million",
            "least_npv_millions",
            "The Risk tab gives the chance that the net present value falls below this.",
            1,
        )
        _entry(
            "Discount rate, %", "discount_rate_percent", "The yearly return that you ask of your money.", 0.5
        )
        inputs.whole_number("Life, years", "layout.economics.life_years", "How long the farm runs.")
        _entry("Decommissioning, %", "decommissioning_percent", "Of the investment, as a present value.", 1)
        _entry(
            "Residual value, %",
            "residual_value_percent",
            "What is left at the end: a share of the investment, as a present value.",
            1,
        )
    with running:
        st.markdown("**Running**")
        _entry(
            "Price growth, % a year", "price_growth_percent", "Of the electricity price, from year 2.", 0.5
        )
        _entry(
            f"Fixed running cost, {unit} per kW a year",
            "running_cost_per_kw_year",
            "Service, insurance and rent, for each kW of rated power.",
            5,
        )
        _entry(f"Variable running cost, {unit} per MWh", "running_cost_per_mwh", "For each MWh sold.", 1)
        _entry("Running cost growth, % a year", "running_cost_growth_percent", "From year 2.", 0.5)
        inputs.number(
            "Losses besides wakes, %",
            "layout.losses_percent",
            "Downtime, electrical and other losses together. Left empty, the study's losses hold.",
            step=1,
            empty="The study's",
        )
    with building:
        st.markdown("**Building**")
        _entry(
            f"Road, {unit} per m", "road_cost_per_m", "New roads join each turbine to the existing road.", 10
        )
        _entry(
            "Weak soil surcharge, %", "weak_soil_surcharge_percent", "Added to a foundation on weak soil.", 5
        )
        inputs.choice(
            "Electrical works",
            "layout.economics.electrical",
            "Priced by the length of cable, or taken to cost as much as roads and foundations together.",
            {"cables": "By the metre of cable", "as_civil": "As much as civil works"},
            menu=True,
        )
        by_cable = run.settings().economics.electrical == "cables"
        _entry(f"Cable, {unit} per m", "cable_cost_per_m", "Laid and connected.", 10, disabled=not by_cable)


def wakes_and_search() -> None:
    wakes, search = st.columns(2, gap="medium")
    with wakes:
        st.markdown("**Wakes**")
        st.selectbox(
            "Wake model",
            list(_WAKE_MODELS),
            format_func=_WAKE_MODELS.__getitem__,
            help="How the slow air behind a turbine spreads and fades. Gaussian suits most studies; the IEA "
            "model is for its benchmark cases. Changing it resets the growth.",
            **inputs.bound(
                "layout-wake",
                run.settings().wake.model,
                lambda model: state.update("layout.wake", {"model": model}),
            ),
        )
        inputs.number(
            "Wake growth",
            "layout.wake.growth",
            "How fast a wake widens; more means smaller losses. Jensen: about 0.04 at sea and 0.075 on land.",
            step=0.005,
            empty="The model's usual value",
        )
        inputs.number(
            "Direction step of the search, degrees",
            "layout.search.direction_step_deg",
            "Coarser is faster, but lets turbines hide between directions. Results are always scored at 1°.",
            step=1,
        )
        inputs.number("Hours in a year", "layout.hours_per_year", "8,766 allows for leap years.", step=6)
    with search:
        st.markdown("**Search**")
        inputs.number(
            "Search time, seconds",
            "layout.search.seconds",
            "The most it may take. On cells, it ends sooner once it no longer improves.",
            step=10,
            disabled=run.settings().search.generations is not None,
        )
        inputs.whole_number(
            "Generations",
            "layout.search.generations",
            "Run this many rounds in place of a time: the same seed then gives the same layout on any day.",
            empty="As many as time allows",
        )
        inputs.whole_number(
            "Seed",
            "layout.search.seed",
            "Starts the search's random choices. Another may find another layout.",
        )
