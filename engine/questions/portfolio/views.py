"""Closer looks at a portfolio. Each is a summary of its own, worked out only when it is asked for."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from engine.charts import portfolio as charts
from engine.errors import InputError, WindplanError
from engine.portfolio.alternatives import frontier_plans, monthly_plans
from engine.portfolio.deadline import Deadline
from engine.portfolio.hours import MONTHS
from engine.portfolio.moments import Moments
from engine.questions.portfolio.fewer_sites import fewer_sites_view
from engine.questions.portfolio.hourly_views import check_view, firm_view, week_view
from engine.questions.portfolio.measures import SWING, annual_energy_gwh, swing_percent, time_ran_out
from engine.questions.portfolio.solution import Portfolio
from engine.report.summary import Chart, Summary, Table
from engine.units import Floats

FRONTIER_POINTS = 50
ENERGY = "Annual energy, GWh"


def frontier_view(result: Portfolio, deadline: Deadline) -> Summary:
    measure, plans = result.problem.measure, frontier_plans(result, FRONTIER_POINTS, deadline)

    def points(some: Floats) -> pd.DataFrame:
        rows = [(annual_energy_gwh(result, plan), swing_percent(measure, plan)) for plan in some]
        return pd.DataFrame(rows, columns=[ENERGY, SWING])

    curve, alone = points(plans), points(result.total * np.eye(len(result.weights)))
    marks = points(np.array([result.weights, result.equal_weights]))
    (low_gwh, low_swing), (high_gwh, high_swing) = curve.iloc[0], curve.iloc[-1]
    caption = "Each point of the line is the steadiest plan for its energy, in fractions of turbines"
    caption += ", on this plan's sites." if result.problem.settings.most_sites else "."
    shares = pd.DataFrame(plans, columns=[f"Turbines at {name}" for name in result.sites.names])
    return Summary(
        "Energy against steadiness",
        f"With {result.total:,.0f} turbines you can choose from {low_gwh:,.0f} GWh a year at a swing of "
        f"{low_swing:.0f}% to {high_gwh:,.0f} GWh at {high_swing:.0f}%.",
        charts=(
            Chart(
                "The steadiest plan for each energy",
                lambda: charts.frontier(curve, marks, alone, result.sites.names),
                caption,
            ),
        ),
        tables=(Table("The plans on that line", pd.concat([curve, shares], axis=1)),),
        warnings=(time_ran_out(" before the line was complete."),)
        * (deadline.passed and len(plans) < FRONTIER_POINTS),
    )


def correlation_table(result: Portfolio) -> Table:
    names = result.sites.names
    frame = pd.DataFrame(result.problem.moments.correlations, columns=[f"With {name}" for name in names])
    frame.insert(0, "Site", names)
    return Table("Correlations", frame)


def months_view(result: Portfolio, deadline: Deadline) -> Summary:
    network, names = result.problem.network, result.sites.names
    if not network.months:
        raise InputError(
            "Months need records with time stamps, one whole year of rows, or monthly statistics."
        )
    months, own = list(network.months.values()), monthly_plans(result)
    labels = [MONTHS[month] for month in network.months]
    frame = pd.DataFrame(
        {
            "Month": labels,
            "Mean power, % of the year's": [
                100 * month.mean_mw(result.weights) / network.overall.mean_mw(result.weights)
                for month in months
            ],
            "Swing with this plan, %": [swing_percent(month, result.weights) for month in months],
            "Swing with the month's own shares, %": [
                swing_percent(m, w) for m, w in zip(months, own, strict=True)
            ],
            "Swing with equal shares, %": [swing_percent(month, result.equal_weights) for month in months],
        }
    )
    shares = pd.DataFrame(100 * own / result.total, columns=[f"{name}, %" for name in names])
    shares.insert(0, "Month", labels)
    power = frame.iloc[:, 1]
    stacked = np.vstack([result.weights, own]) * 100 / result.total
    return Summary(
        "Months",
        f"Mean power runs from {power.min():.0f}% of the year's in {labels[power.argmin()]} to "
        f"{power.max():.0f}% in {labels[power.argmax()]}.",
        charts=(
            Chart(
                "Swing by month",
                lambda: charts.swings_by_month(frame),
                "As a share of that month's mean power.",
            ),
            Chart(
                "Annual against monthly shares",
                lambda: charts.stacked_shares(["Plan", *labels], names, stacked),
                "Turbines cannot move; each month's own best shares show what one plan for the "
                "year gives up.",
            ),
        ),
        tables=(
            _outages(result, labels, months),
            Table("Month by month", frame),
            Table("Each month's own best shares", shares),
        ),
    )


def _outages(result: Portfolio, labels: list[str], months: list[Moments]) -> Table:
    rows = []
    for site in np.flatnonzero(result.weights):
        rest = np.where(np.arange(len(result.weights)) == site, 0.0, result.weights)
        lost_mw = np.array([month.mean_mw(result.weights - rest) for month in months])
        rises = pd.Series([swing_percent(m, rest) - swing_percent(m, result.weights) for m in months], labels)
        calmest = (rises.idxmin(), rises.min()) if rises.notna().any() else (None, np.nan)
        rows.append((result.sites.names[site], labels[lost_mw.argmin()], lost_mw.min(), *calmest))
    columns = [
        "Site",
        "Least energy lost in",
        "Mean power lost, MW",
        "Least added swing in",
        "Added swing, points",
    ]
    caption = "For planning maintenance: one whole site stands still and the others run."
    return Table("When an outage hurts least", pd.DataFrame(rows, columns=columns), caption)


VIEWS: dict[str, Callable[[Portfolio, Deadline], Summary]] = {
    "frontier": frontier_view,
    "fewer_sites": fewer_sites_view,
    "firm": firm_view,
    "week": lambda result, _: week_view(result),
    "months": months_view,
    "check": check_view,
}


def views(result: Portfolio, should_stop: Callable[[], bool] = lambda: False) -> tuple[Summary, ...]:
    """Every view that the data allows, for a report. Each has the study's time limit."""
    found = []
    for view in VIEWS.values():
        try:
            found.append(view(result, Deadline.after(result.problem.settings.seconds, should_stop)))
        except WindplanError:
            continue
    return tuple(found)
