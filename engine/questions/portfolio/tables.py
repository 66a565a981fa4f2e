"""The tables of a portfolio's summary."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.portfolio.align import Alignment
from engine.questions.portfolio.measures import (
    SWING,
    annual_energy_gwh,
    swing_percent,
    unconstrained_weights,
)
from engine.questions.portfolio.solution import Portfolio
from engine.report.summary import Table
from engine.study.portfolio import RecordedSite, Site


def _limits_bind(result: Portfolio) -> bool:
    """Where none does, the unconstrained shares only repeat the ideal ones."""
    free = unconstrained_weights(result)
    return not np.allclose(free, free.sum() * result.ideal / result.ideal.sum(), atol=1e-4 * abs(free.sum()))


def plan_table(result: Portfolio) -> Table:
    problem, free = result.problem, unconstrained_weights(result)
    frame = pd.DataFrame(
        {
            "Site": result.sites.names,
            "Turbines": result.weights,
            "Ideal share, %": 100 * result.ideal / result.ideal.sum(),
            "Unconstrained share, %": 100 * free / free.sum() if free.sum() > 0 else np.nan,
            "Mean power per turbine, MW": problem.network.overall.means_mw,
            "Swing alone, % of mean": [swing_percent(problem.measure, alone) for alone in np.eye(len(free))],
        }
    )
    caption = "Ideal shares allow fractions of a turbine."
    if _limits_bind(result):
        caption += (
            " Unconstrained shares ignore every limit and may be below zero; they show what the limits cost."
        )
    else:
        frame = frame.drop(columns="Unconstrained share, %")
    return Table(
        "Turbines and shares by site", frame.sort_values("Turbines", ascending=False, kind="stable"), caption
    )


def comparison_table(result: Portfolio) -> Table:
    free = unconstrained_weights(result)
    plans = {
        "This plan": result.weights,
        "Ideal shares": result.ideal,
        "Equal shares": result.equal_weights,
        f"Best single site: {result.sites.names[result.steadiest_site]}": result.single_site_weights,
    }
    if _limits_bind(result):
        plans["Unconstrained, at this plan's mean"] = free * result.problem.measure.mean_mw(result.weights)
    if not result.problem.settings.whole_turbines:
        del plans["Ideal shares"]
    measure = result.problem.measure
    frame = pd.DataFrame(
        {
            "Plan": list(plans),
            "Annual energy, GWh": [annual_energy_gwh(result, plan) for plan in plans.values()],
            "Swing, MW": [math.sqrt(measure.variance(plan)) for plan in plans.values()],
            SWING: [swing_percent(measure, plan) for plan in plans.values()],
            "Variance at a mean power of 1": [measure.unit_variance(plan) for plan in plans.values()],
        }
    )
    return Table(
        "Against other plans",
        frame,
        "The best single site is the steadiest one. Only this plan and its ideal shares keep to the limits.",
    )


def period_table(result: Portfolio) -> Table:
    followed = result.problem.tracking
    assert followed is not None
    frame = pd.DataFrame(
        {
            "Period": followed.period_names,
            "Wanted mean, MW": followed.levels * followed.moments.mean_mw(result.weights),
            "Mean power, MW": followed.period_means_mw @ result.weights,
        }
    )
    return Table("Demand by period", frame, "The demand is scaled to the plan's mean power.")


def records_table(sites: Sequence[Site], alignment: Alignment) -> Table:
    records = [site for site in sites if isinstance(site, RecordedSite)]
    frame = pd.DataFrame(
        {
            "Site": [site.name for site in records],
            "Values": [site.values.replace("_", " ") for site in records],
            "Height, m": pd.Series([site.height_m for site in records], dtype=float),
            "Rows with a reading": alignment.valid_rows,
            "Gaps, %": 100 * (1 - alignment.valid_rows / alignment.span_rows),
            "Remarks": [" ".join((*site.warnings, *site.notes)) for site in records],
        }
    )
    return Table("What was read", frame, alignment.note)
