"""A portfolio's answer in words, figures and JSON."""

from typing import Any

import numpy as np

from engine.charts import portfolio_sites as charts
from engine.portfolio.firm import available_mw
from engine.portfolio.hours import MONTHS
from engine.project.sources import has_invented_sites
from engine.questions.portfolio.measures import (
    SWING,
    annual_energy_gwh,
    swing_percent,
    synthetic_warnings,
    time_ran_out,
    unconstrained_weights,
    worst_hours_mw,
)
from engine.questions.portfolio.power import is_whole_plant
from engine.questions.portfolio.solution import Portfolio
from engine.questions.portfolio.tables import comparison_table, period_table, plan_table, records_table
from engine.report.summary import Chart, Figure, Summary
from engine.study.model import Study
from engine.study.portfolio import RecordedSite
from engine.wind.patterns import DAY_S, step_s
from engine.wording import listed

METHOD_SOURCE = (
    "James N. Peterson, Wind generator network methodology and analysis, Iowa State University, 1980"
)
_MOST_NAMED = 5
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def summary(study: Study, result: Portfolio) -> Summary:
    """The plan itself. `views` has the rest, which costs more to work out."""
    names = result.sites.names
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
    tables = [plan_table(result), comparison_table(result)]
    if result.problem.tracking:
        tables.append(period_table(result))
    if result.sites.alignment:
        tables.append(records_table(result.sites.entries, result.sites.alignment))
    return Summary(
        "Portfolio",
        _sentence(result),
        _figures(result),
        tuple(drawn),
        tuple(tables),
        _warnings(result),
        _assumptions(result),
        _sources(result),
    )


def _sources(result: Portfolio) -> tuple[str, ...]:
    credits = [site.credit for site in result.sites.entries if isinstance(site, RecordedSite)]
    credits = credits or [result.problem.settings.statistics.credit]
    method = () if credits[0].startswith(METHOD_SOURCE) else (METHOD_SOURCE,)
    return tuple(filter(None, dict.fromkeys((*method, *credits))))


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
        "unconstrained_variance": moments.unit_variance(unconstrained_weights(result)),
    }
    if result.problem.settings.whole_turbines:
        data["units"] = by_site([round(count) for count in result.weights])
        data["units_variance"] = moments.unit_variance(result.weights)
    if followed:
        data["tracking_variance"] = followed.moments.unit_variance(result.ideal)
        data["equal_tracking_variance"] = followed.moments.unit_variance(result.equal_weights)
        data["period_means_met"] = result.period_means_met
    if result.problem.settings.aim == "firm":
        data["worst_hours_mean_mw"] = worst_hours_mw(result, result.weights)
    return data | {
        "total_turbines": round(result.total, 9),
        "mean_power_mw": result.problem.network.overall.mean_mw(result.weights),
        "energy_mwh": 1000 * annual_energy_gwh(result, result.weights),
        "proven_optimal": result.proven,
        "gap": 0.0 if result.proven else float(result.gap),
        "warnings": list(_warnings(result)),
        "notes": list(_assumptions(result)),
    }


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
            f"{worst_hours_mw(result, result.weights):,.1f} MW."
        )
    return (
        f"Put {_split(result)}. These {count} sites {'cut' if cut >= 0 else 'raise'} {what} by "
        f"{abs(cut):.0%} against the best "
        f"single site and {energy}.{firm}"
    )


def _split(result: Portfolio) -> str:
    """Such as "30 turbines at North and 20 at Coast", the largest share first."""
    order = [site for site in np.argsort(-result.weights, kind="stable").tolist() if result.weights[site]]
    shown = order if len(order) <= _MOST_NAMED + 1 else order[:_MOST_NAMED]
    digits = 0 if result.problem.settings.whole_turbines else 1
    parts = [
        f"{result.weights[site]:,.{digits}f}{' turbines' if site == order[0] else ''} at {result.sites.names[site]}"
        for site in shown
    ]
    if rest := order[len(shown) :]:
        parts.append(f"{result.weights[rest].sum():,.{digits}f} at {len(rest)} other sites")
    return listed(parts, _MOST_NAMED + 1)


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


def _warnings(result: Portfolio) -> tuple[str, ...]:
    problem, settings = result.problem, result.problem.settings
    lines = list(result.sites.warnings)
    if has_invented_sites(settings):
        lines.append(
            "These sites are invented, and do not follow the study's wind. Pick, upload or type your own."
        )
    if result.period_means_met is False:
        table = period_table(result).frame
        worst = table.loc[(table["Mean power, MW"] - table["Wanted mean, MW"]).abs().idxmax()]
        lines.append(
            "No plan was found that meets every period's mean, so this is the closest tracking. The largest "
            f"miss is in {worst['Period']}: {worst['Mean power, MW']:,.1f} MW against "
            f"{worst['Wanted mean, MW']:,.1f} MW."
        )
    if not result.proven and (result.cut_short or result.gap > 1e-3):
        lines.append(time_ran_out(f". {_gap_words(result)}"))
    if (
        settings.size == "mean_power"
        and problem.measure.mean_mw(result.ideal) > 1.001 * settings.mean_power_mw
    ):
        lines.append("The sites' least numbers of turbines lead to more than the mean power asked for.")
    if settings.aim != "steady":
        lines += synthetic_warnings(result)
    return (*lines, *_clock_warnings(result))


def _clock_warnings(result: Portfolio) -> list[str]:
    """A demand that is some hours out of step with the wind gives other shares."""
    settings, alignment = result.problem.settings, result.sites.alignment
    if alignment is None or alignment.hours.times is None or step_s(alignment.hours.times) >= DAY_S:
        return []
    offset, load = alignment.hours.utc_offset_minutes, settings.demand.load
    if settings.aim == "profile" and offset == 0 and np.ptp(settings.demand.levels, axis=1).any():
        return ["The records are in UTC, so the demand's hours are too. Shift them if you meant local time."]
    if settings.aim == "load" and load and (offset is None) != (load.utc_offset_minutes is None):
        zoned, bare = ("load", "sites' records") if offset is None else ("sites' records", "load")
        return [
            f"A time zone is known for the {zoned} but not for the {bare}, so both are taken to be on one "
            "clock. If they are not, the demand is out of step with the wind."
        ]
    return []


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
        whole = (
            " With whole turbines, a miss of them is weighed against the swing."
            if settings.whole_turbines
            else ""
        )
        lines.append(f"The ideal shares meet every period's mean.{whole}")
    lines.append(
        "The plan is proven to be the best within its limits." if result.proven else _gap_words(result)
    )
    if not all(isinstance(site, RecordedSite) and is_whole_plant(site) for site in result.sites.entries):
        lines.append("Turbines at one site share its wind; more of them cause no more wake loss.")
    return tuple(lines)
