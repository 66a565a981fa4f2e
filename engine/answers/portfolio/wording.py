"""A portfolio's answer in words, figures and JSON."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.answers.portfolio.power import is_whole_plant
from engine.answers.portfolio.solving import Portfolio
from engine.charts import portfolio_sites as charts
from engine.portfolio.align import Alignment
from engine.portfolio.firm import available_mw, worst_hours_mean
from engine.portfolio.hours import MONTHS
from engine.portfolio.moments import Moments
from engine.portfolio.synthetic import HOUR_TO_HOUR_CORRELATION
from engine.report.summary import Chart, Figure, Summary, Table
from engine.study.model import Study
from engine.study.portfolio import RecordedSite, Site
from engine.units import HOURS_PER_YEAR, Floats

METHOD_SOURCE = (
    "James N. Peterson, Wind generator network methodology and analysis, Iowa State University, 1980"
)
SWING = "Swing, % of mean"
TIME_RAN_OUT = "Time ran out"
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def swing_percent(moments: Moments, weights: Floats) -> float:
    return 100 * math.sqrt(moments.unit_variance(weights))


def annual_energy_gwh(result: Portfolio, weights: Floats) -> float:
    """From the record as it is, whatever the months' importances."""
    return result.problem.network.overall.mean_mw(weights) * HOURS_PER_YEAR / 1000


def synthetic_warnings(result: Portfolio) -> tuple[str, ...]:
    """For every view that uses hours."""
    network = result.problem.network
    if network.hours().clock != "synthetic":
        return ()
    warning = (
        f"These hours are synthetic (seed {result.problem.settings.seed}): made to match the "
        "means, deviations "
        f"and correlations, with an assumed persistence ({HOUR_TO_HOUR_CORRELATION} from hour to "
        "hour) and no "
        "daily pattern. Real calms may be longer and deeper."
    )
    made, wanted = Moments.of(network.hours().power_mw), network.overall
    misses = (made.means_mw - wanted.means_mw, made.deviations_mw - wanted.deviations_mw)
    if (miss := float(np.abs(np.array(misses) / wanted.means_mw).max())) > 0.02:
        warning += (
            f" Power between zero and the rating misses these statistics by up to {miss:.0%} of a mean."
        )
    return (warning,)


def summary(study: Study, result: Portfolio) -> Summary:
    """The plan itself. `views` has the rest, which costs more to work out."""
    settings, names = result.problem.settings, result.sites.names
    drawn = [Chart("Turbines per site", lambda: charts.turbines_per_site(names, result.weights))]
    if any(site.latitude_deg is not None and site.longitude_deg is not None for site in result.sites.entries):
        caption = "Larger dots hold more turbines; hollow ones hold none. North is up."
        drawn.append(Chart("Map", lambda: charts.site_map(result.sites.entries, result.weights), caption))
    drawn.append(
        Chart(
            "Correlation between sites",
            lambda: charts.correlation_matrix(names, result.problem.moments.correlations),
            "Sites near 1 blow together and add little to each other; sites near or below 0 fill each "
            "other's calms.",
        )
    )
    tables = [_plan_table(result), _comparison_table(result)]
    if result.problem.tracking:
        tables.append(_period_table(result))
    if result.sites.alignment:
        tables.append(_records_table(result.sites.entries, result.sites.alignment))
    credit = settings.statistics.credit if settings.source == "statistics" else ""
    return Summary(
        "Portfolio",
        _sentence(result),
        _figures(result),
        tuple(drawn),
        tuple(tables),
        _warnings(result),
        _assumptions(result),
        (credit,) if credit.startswith(METHOD_SOURCE) else tuple(filter(None, (METHOD_SOURCE, credit))),
    )


def as_json(result: Portfolio) -> dict[str, Any]:
    """`shares` and `variance` are of the plan in fractions; keys that start with `units`, of whole ones."""
    moments, followed = result.problem.moments, result.problem.tracking
    every = [site.name for site in result.problem.settings.sites if site.used]

    def by_site(values: list[Any]) -> dict[str, Any]:
        return dict.fromkeys(every, type(values[0])(0)) | dict(zip(result.sites.names, values, strict=True))

    data: dict[str, Any] = {
        "shares": by_site((result.ideal / result.ideal.sum()).tolist()),
        "variance": moments.unit_variance(result.ideal),
        "equal_variance": moments.unit_variance(result.equal_weights),
        "unconstrained_variance": moments.unit_variance(_unconstrained(result)),
    }
    if result.problem.settings.whole_turbines:
        data["units"] = by_site([round(count) for count in result.weights])
        data["units_variance"] = moments.unit_variance(result.weights)
    if followed:
        data["tracking_variance"] = followed.moments.unit_variance(result.ideal)
        data["equal_tracking_variance"] = followed.moments.unit_variance(result.equal_weights)
        data["period_means_met"] = result.period_means_met
    if result.problem.settings.aim == "firm":
        data["worst_hours_mean_mw"] = _worst_hours_mw(result, result.weights)
    return data | {
        "total_turbines": round(result.total, 9),
        "mean_power_mw": result.problem.network.overall.mean_mw(result.weights),
        "energy_mwh": 1000 * annual_energy_gwh(result, result.weights),
        "proven_optimal": result.proven,
        "gap": 0.0 if result.proven else float(result.gap),
        "warnings": list(_warnings(result)),
        "notes": list(_assumptions(result)),
    }


def _unconstrained(result: Portfolio) -> Floats:
    return result.problem.solvable()[0].unconstrained_weights()


def _worst_hours_mw(result: Portfolio, weights: Floats) -> float:
    power = result.problem.network.hours().power_mw @ weights
    return float(worst_hours_mean(power, result.problem.settings.worst_hours_percent / 100))


def _sentence(result: Portfolio) -> str:
    problem, used = result.problem, np.flatnonzero(result.weights)
    swing = swing_percent(problem.measure, result.weights)
    what = "the gap to the demand" if problem.tracking else "the swings"
    if len(used) == 1:
        return (
            f"All turbines go to {result.sites.names[used[0]]}, which leaves {what} at {swing:.0f}% of "
            "the mean power."
        )
    single = result.single_site_weights
    cut = 1 - swing / max(swing_percent(problem.measure, single), 1e-12)
    cost = 1 - annual_energy_gwh(result, result.weights) / annual_energy_gwh(result, single)
    count = _NUMBERS[len(used)] if len(used) < len(_NUMBERS) else len(used)
    energy = f"cost {cost:.0%} of the energy" if cost >= 0 else f"give {-cost:.0%} more energy"
    firm = ""
    if problem.settings.aim == "firm":
        firm = (
            f" Their worst {problem.settings.worst_hours_percent:g}% of hours average "
            f"{_worst_hours_mw(result, result.weights):,.1f} MW."
        )
    return (
        f"These {count} sites {'cut' if cut >= 0 else 'raise'} {what} by {abs(cut):.0%} against the best "
        f"single site and {energy}.{firm}"
    )


def _figures(result: Portfolio) -> tuple[Figure, ...]:
    problem = result.problem
    swing_help = (
        "The root-mean-square gap between the power and the demand, scaled to the same mean."
        if problem.tracking
        else "The standard deviation of the total power over its mean. Lower is steadier."
    )
    figures = (
        Figure("Turbines", result.total, 0 if problem.settings.whole_turbines else 1),
        Figure("Mean power, MW", problem.network.overall.mean_mw(result.weights)),
        Figure("Annual energy, GWh", annual_energy_gwh(result, result.weights)),
        Figure(SWING, swing_percent(problem.measure, result.weights), 1, swing_help),
    )
    if problem.settings.aim != "firm":
        return figures
    firm_mw = available_mw(problem.network.hours().power_mw @ result.weights, 0.9)
    return (*figures, Figure("Firm power, MW", firm_mw, 1, "What is there 90% of the time."))


def _plan_table(result: Portfolio) -> Table:
    problem, free = result.problem, _unconstrained(result)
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
    caption = (
        "Ideal shares allow fractions of a turbine. Unconstrained shares also ignore every limit and may be "
        "below zero; they show what the limits cost."
    )
    return Table(
        "Turbines and shares by site", frame.sort_values("Turbines", ascending=False, kind="stable"), caption
    )


def _comparison_table(result: Portfolio) -> Table:
    free = _unconstrained(result)
    plans = {
        "This plan": result.weights,
        "Ideal shares": result.ideal,
        "Equal shares": result.equal_weights,
        f"Best single site: {result.sites.names[result.steadiest_site]}": result.single_site_weights,
        "Unconstrained, at this plan's mean": free * result.problem.measure.mean_mw(result.weights),
    }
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


def _period_table(result: Portfolio) -> Table:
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


def _records_table(sites: Sequence[Site], alignment: Alignment) -> Table:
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


def _warnings(result: Portfolio) -> tuple[str, ...]:
    problem, settings = result.problem, result.problem.settings
    lines = list(result.sites.warnings)
    if result.period_means_met is False:
        table = _period_table(result).frame
        worst = table.loc[(table["Mean power, MW"] - table["Wanted mean, MW"]).abs().idxmax()]
        lines.append(
            "No plan was found that meets every period's mean, so this is the closest tracking. The largest "
            f"miss is in {worst['Period']}: {worst['Mean power, MW']:,.1f} MW against "
            f"{worst['Wanted mean, MW']:,.1f} MW."
        )
    if not result.proven and (result.cut_short or result.gap > 1e-3):
        lines.append(f"{TIME_RAN_OUT}. {_gap_words(result)}")
    if (
        settings.size == "mean_power"
        and problem.measure.mean_mw(result.ideal) > 1.001 * settings.mean_power_mw
    ):
        lines.append("The sites' least numbers of turbines lead to more than the mean power asked for.")
    if settings.aim != "steady":
        lines += synthetic_warnings(result)
    return tuple(lines)


def _gap_words(result: Portfolio) -> str:
    settings = result.problem.settings
    what = (
        "firm power" if settings.aim == "firm" else "mean power" if settings.size == "swing" else "variance"
    )
    return f"This is the best plan found; its {what} is within {100 * result.gap:.2g}% of the best possible."


def _assumptions(result: Portfolio) -> tuple[str, ...]:
    problem, settings = result.problem, result.problem.settings
    lines = [*result.sites.assumptions, *result.notes]
    if settings.covariance == "within_months" and problem.network.months and not problem.tracking:
        whole_year = swing_percent(problem.network.overall, result.weights)
        lines.append(
            "Swings are measured within months, as in the thesis, which leaves out the swing between months. "
            f"Over the whole year this plan swings by {whole_year:.1f}% of its mean."
        )
    if len(set(settings.month_importances)) > 1:
        if not problem.network.months:
            lines.append("The sites have no months, so the month importances are not used.")
        else:
            given = zip(MONTHS, settings.month_importances, strict=True)
            lines.append(
                f"Months are weighted ({', '.join(f'{month} {weight:g}' for month, weight in given)}) in the "
                "swing and in a wanted mean power, but not in the energy and power shown or in the "
                "worst hours."
            )
    if settings.size == "turbines" and settings.least_energy_percent:
        lines.append(
            f"The plan must keep {settings.least_energy_percent:g}% of the most energy that its turbines could give."
        )
    if result.period_means_met:
        whole = " With whole turbines, a miss of them is weighed against the swing." * settings.whole_turbines
        lines.append(f"The ideal shares meet every period's mean.{whole}")
    lines.append(
        "The plan is proven to be the best within its limits." if result.proven else _gap_words(result)
    )
    if not all(isinstance(site, RecordedSite) and is_whole_plant(site) for site in result.sites.entries):
        lines.append("Turbines at one site share its wind; more of them cause no more wake loss.")
    return tuple(lines)
