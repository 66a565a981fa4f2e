"""The what-ifs beside the verdict and the map, and the project's limits wherever they are shown."""

from contextlib import suppress

import streamlit as st

from ui import inputs, show, state

from engine.errors import WindplanError, require_between
from engine.project.limits import limits_of, with_budget, with_most_turbines
from engine.project.model import Project
from engine.project.site import homes_of
from engine.questions.plan_choice import with_land
from engine.study.model import Study

_NONE = "No limit"


def draw() -> None:
    project = Project(state.study())
    boxes = [budget, *([price] if project.study.layout else [])]
    boxes += [] if "wind" in project.own_parts else [wind]
    boxes += [most_turbines, tip_height, export_limit]
    with suppress(WindplanError):
        if project.has_land and homes_of(project.layout.site):
            boxes += [noise_limit, night_limit]
    st.markdown("**What if…**")
    for first in range(0, len(boxes), 2):
        for column, box in zip(st.columns(2, vertical_alignment="bottom"), boxes[first:], strict=False):
            with column:
                box()


def budget() -> None:
    study = state.study()
    shown = limits_of(study).budget_millions
    if study.budget and (study.layout is None or (study.limits.land == "none" and shown is None)):
        shown = study.budget.budget_millions
    inputs.derived(
        f"Budget, {show.text(study.currency)} million",
        shown,
        with_budget,
        inputs.help_for("budget.budget_millions"),
        step=5.0,
        empty=_NONE,
    )


def price() -> None:
    """The one that year 1 sells at."""
    study = state.study()
    is_fixed, unit = study.at("layout.economics.contract_years"), show.text(study.currency)
    is_mean = study.market.price_is == "mean" and not is_fixed
    inputs.number(
        f"{'Contract price' if is_fixed else 'Price'}, {unit} per MWh",
        f"layout.economics.{'contract_' if is_fixed else ''}price_per_mwh",
        step=1,
        note="Here it is the market's mean, of which wind captures a share."
        if is_mean
        else "Here it is what the farm gets.",
    )


def wind() -> None:
    now = state.study().wind
    try:
        mean_ms = now.climate().mean_speed_ms
    except WindplanError:
        return

    def with_mean(study: Study, wanted_ms: float) -> Study:
        require_between(wanted_ms, 1, 25, "The mean wind speed in m/s")
        return study.changed(wind=study.wind.scaled(wanted_ms / mean_ms))

    where = f"{now.height_m:.4g} m" if now.height_m else "the hub"
    help = f"Over the whole year, at {where}. Changing it scales all speeds, a file's too."
    inputs.derived("Mean wind, m/s", round(mean_ms, 2), with_mean, help, step=0.1)


def most_turbines() -> None:
    study = state.study()
    inputs.derived(
        "Number of turbines" if study.part("layout.fixed_count") else "Most turbines",
        limits_of(study).most_turbines,
        with_most_turbines,
        inputs.help_for("limits.most_turbines"),
        step=1,
        empty=_NONE,
    )


def most_types() -> None:
    inputs.whole_number("Most different types", "limits.most_types", empty=_NONE)


def tip_height() -> None:
    inputs.number("Tip height, m", "limits.tip_height_m", step=10, empty=_NONE)


def export_limit() -> None:
    inputs.number("Export limit, MW", "limits.export_mw", step=5, empty=_NONE)


def noise_limit() -> None:
    inputs.number("Noise limit, dB(A)", "layout.homes.noise_limit_dba", step=1)


def night_limit() -> None:
    inputs.number("At night, dB(A)", "layout.homes.night_limit_dba", step=1, empty="The same")


def no_land() -> None:
    study = state.study()
    st.toggle(
        "I have no land yet",
        help="The plan is then a fleet that is not placed, and no site limits it. Your site is kept.",
        **inputs.bound(
            "no-land",
            study.layout is None or study.limits.land == "none",
            lambda has_none: state.edit(lambda now: with_land(now, not has_none)),
        ),
    )
