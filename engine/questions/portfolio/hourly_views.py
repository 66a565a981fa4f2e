"""The views of a portfolio that need hours."""

import numpy as np
import pandas as pd

from engine.charts import portfolio as charts
from engine.portfolio.alternatives import firmest_plan
from engine.portfolio.deadline import Deadline
from engine.portfolio.firm import available_mw, worst_hours_mean
from engine.portfolio.holdout import holdout
from engine.portfolio.hours import Hours, weeks
from engine.questions.portfolio.measures import SWING, swing_percent, synthetic_warnings, time_ran_out
from engine.questions.portfolio.solution import Portfolio
from engine.report.summary import Chart, Figure, Summary, Table
from engine.units import Ints

EXCEEDANCE_LEVELS = np.arange(1, 11) / 5


def firm_view(result: Portfolio, deadline: Deadline) -> Summary:
    settings, hours = result.problem.settings, result.problem.network.hours()
    worst_share = settings.worst_hours_percent / 100
    plans = {"This plan": result.weights}
    warnings = synthetic_warnings(result)
    if settings.aim != "firm":
        firmest = firmest_plan(result, deadline)
        if firmest.weights is not None:
            plans["Firmest plan"] = firmest.weights
        if not firmest.proven:
            warnings += (
                time_ran_out(f": the firmest plan is within {100 * firmest.gap:.2g}% of the best possible."),
            )
    plans |= {"Equal shares": result.equal_weights, "Best single site": result.single_site_weights}
    power = {name: hours.power_mw @ weights for name, weights in plans.items()}
    firm = pd.DataFrame(
        [
            (
                name,
                mw.mean(),
                available_mw(mw, 0.9),
                available_mw(mw, 0.95),
                float(worst_hours_mean(mw, worst_share)),
            )
            for name, mw in power.items()
        ],
        columns=[
            "Plan",
            "Mean, MW",
            "90% of the time, MW",
            "95% of the time, MW",
            f"Mean of the worst {worst_share * 100:g}%, MW",
        ],
    )
    above = {
        f"{name}, %": [100 * np.mean(mw > level * mw.mean()) for level in EXCEEDANCE_LEVELS]
        for name, mw in power.items()
    }
    turbines = pd.DataFrame({"Site": result.sites.names, **dict(list(plans.items())[:-2])})
    _, mean_mw, firm_90, firm_95, _ = firm.iloc[0]
    return Summary(
        _titled("Firm power", hours),
        f"Of a mean {mean_mw:,.1f} MW, {firm_90:,.1f} MW is there 90% of the time and {firm_95:,.1f} MW "
        "95% of the time.",
        figures=(Figure("90% of the time, MW", firm_90), Figure("95% of the time, MW", firm_95)),
        charts=(Chart(_titled("Duration curves", hours), lambda: charts.duration_curves(power)),),
        tables=(
            Table(
                _titled("Power to count on", hours),
                firm,
                "The firmest plan places the same turbines for the best mean in the worst hours.",
            ),
            Table(
                _titled("Time above each level", hours),
                pd.DataFrame({"Power over its own mean": EXCEEDANCE_LEVELS, **above}),
            ),
            *(
                [Table(_titled("Turbines in the firmest plan", hours), turbines)]
                if "Firmest plan" in plans
                else []
            ),
        ),
        warnings=warnings,
    )


def week_view(result: Portfolio, week: int | None = None) -> Summary:
    """Without a `week`, shows a typical one: that whose mean power is the median."""
    hours, followed = result.problem.network.hours(), result.problem.tracking
    number, total = weeks(hours), hours.power_mw @ result.weights
    if week is None:
        rows_in = np.bincount(number)
        full = np.flatnonzero(rows_in >= np.median(rows_in))
        week = int(full[np.argsort((np.bincount(number, total) / rows_in)[full])[len(full) // 2]])
    rows = np.flatnonzero(number == min(week, number.max()))
    frame = pd.DataFrame(
        {
            "Row" if hours.times is None else "Time": rows + 1
            if hours.times is None
            else _stamps(hours, rows),
            "This plan, MW": total[rows],
            "Best single site, MW": hours.power_mw[rows] @ result.single_site_weights,
            "Equal shares, MW": hours.power_mw[rows] @ result.equal_weights,
        }
    )
    if followed:
        frame["Demand, scaled, MW"] = followed.demand[rows] * followed.moments.mean_mw(result.weights)
    plan, single = frame.iloc[:, 1], frame.iloc[:, 2]
    axis = rows + 1 if hours.times is None else hours.times[rows]
    return Summary(
        _titled("A sample week", hours),
        f"From {'row ' if hours.times is None else ''}{frame.iloc[0, 0]} to {frame.iloc[-1, 0]} the plan gives "
        f"{plan.min():,.0f} to {plan.max():,.0f} MW; the best single site gives {single.min():,.0f} to "
        f"{single.max():,.0f} MW.",
        charts=(
            Chart(
                _titled("Power through the week", hours),
                lambda: charts.week(axis, frame.iloc[:, 1:], with_year=hours.clock == "stamped"),
            ),
        ),
        tables=(Table(_titled("The week's power", hours), frame),),
        warnings=synthetic_warnings(result),
    )


def check_view(result: Portfolio, deadline: Deadline) -> Summary:
    """Chooses shares on one part of the record and scores them on the rest."""
    found, hours = holdout(result, deadline), result.problem.network.hours()
    in_halves = result.problem.settings.check_split == "halves"
    labels = ("First half", "Second half") if in_halves else ("Odd weeks", "Even weeks")
    plans = {"Chosen shares": found.weights, "Equal shares": result.equal_weights}
    rows = []
    for part, label in ((found.fitted, f"{labels[0]} (to choose)"), (found.rest, f"{labels[1]} (to test)")):
        for name, weights in plans.items():
            power = part.network.hours().power_mw @ weights
            rows.append(
                (label, name, swing_percent(part.measure, weights), power.mean(), available_mw(power, 0.9))
            )
    frame = pd.DataFrame(rows, columns=["Part", "Plan", SWING, "Mean, MW", "90% of the time, MW"])
    promised, _, kept, equal = frame[SWING]
    verdict = "still beat" if kept < equal - 1e-9 else "do not beat"
    warnings = [f"{line} This check means little on them." for line in synthetic_warnings(result)]
    if found.gap:
        warnings.append(
            time_ran_out(f": the chosen shares are within {100 * found.gap:.2g}% of the best possible.")
        )
    return Summary(
        _titled("Do the shares hold in other hours?", hours),
        f"Shares chosen on the {labels[0].lower()} swing by {promised:.1f}% there and by {kept:.1f}% on the "
        f"rest, where they {verdict} equal shares ({equal:.1f}%).",
        charts=(
            Chart(
                _titled("Swing where the shares were chosen, and where tested", hours),
                lambda: charts.grouped_bars(frame, "Part", "Plan", SWING),
            ),
        ),
        tables=(Table(_titled("Chosen on one part, tested on the other", hours), frame),),
        warnings=tuple(warnings),
    )


def _titled(title: str, hours: Hours) -> str:
    """The label goes in the title so that it travels with a downloaded file."""
    return f"{title} (synthetic)" if hours.clock == "synthetic" else title


def _stamps(hours: Hours, rows: Ints) -> list[str]:
    assert hours.times is not None
    layout = "%Y-%m-%d %H:%M" if hours.clock == "stamped" else "%d %b %H:%M"
    return list(pd.DatetimeIndex(hours.times[rows]).strftime(layout))
