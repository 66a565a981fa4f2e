"""The study's turbines: from a file, and in words, figures, charts and tables."""

import math
from functools import partial
from statistics import median_low
from typing import Any

import pandas as pd

from engine.answers.fleet_text import in_millions, listed, money
from engine.answers.offer import net_power_mw
from engine.charts import turbines as charts
from engine.errors import InputError
from engine.report.summary import Chart, Figure, Summary, Table
from engine.study.catalogue import TurbineEntry
from engine.study.model import Study
from engine.units import HOURS_PER_YEAR

CURVE_KINDS = {
    "library": "library",
    "modelled": "modelled",
    "table": "from a file",
    "expected": "expected power only",
}


def turbines_from_file(
    data: bytes, name: str, **options: Any
) -> tuple[tuple[TurbineEntry, ...], tuple[str, ...]]:
    """The types in the file's order, and notes. `options` are the fields of `engine.files.options.TurbineOptions`."""
    from engine.files.options import TurbineOptions
    from engine.files.recognise import recognise

    chosen = TurbineOptions(**options)
    reading = recognise(data, name, chosen.sheet).turbines(chosen)
    if reading.needs_rating:
        raise InputError(
            f"{name} holds a normalised curve and no rated power. Give the rated power, or add a line such as "
            "“Rated power (kW),3000” above the table."
        )
    return reading.entries, reading.notes


def summary(study: Study) -> Summary:
    entries, wind = study.catalogue.chosen(), study.wind.weibull()
    energy_mwh = {
        e.name: HOURS_PER_YEAR * float(net_power_mw(study, e, wind.scale_ms, wind.shape)) for e in entries
    }
    value = {entry.name: energy_mwh[entry.name] / study.catalogue.cost_millions(entry) for entry in entries}
    best = max(entries, key=lambda entry: value[entry.name])
    if energy_mwh[best.name] < 1e-3:
        sentence = "The wind is too weak for any chosen turbine to produce."
    elif len(entries) == 1:
        sentence = f"{best.name} is the only type chosen."
    else:
        sentence = f"Of the {len(entries)} types chosen, {best.name} gives the most energy for its price."
    shown = [Chart("Energy for the money", partial(charts.value_for_money, study, value))]
    if with_curves := [entry for entry in entries if entry.kind != "expected"]:
        hubs = [hub for entry in with_curves if (hub := entry.hub_m())]
        drawn = partial(charts.curves_over_wind, study, median_low(hubs) if hubs else study.wind.height_m)
        shown.insert(0, Chart("Power curves over the wind", drawn))
    return Summary(
        title="Turbines",
        sentence=sentence,
        figures=(
            Figure("Its annual energy, GWh", energy_mwh[best.name] / 1000, 2, "One turbine, after losses."),
            Figure(
                in_millions(study, "Its cost"),
                study.catalogue.cost_millions(best),
                2,
                "One turbine, installed.",
            ),
            Figure(
                "Its capacity factor, %",
                _capacity_factor_percent(best, energy_mwh[best.name]),
                1,
                "Its energy as a share of full power all year.",
            ),
            Figure("Losses, %", 100 * (1 - study.losses.kept_share()), 1, "All the named losses together."),
        ),
        charts=tuple(shown),
        tables=(_table(study, energy_mwh),),
        warnings=tuple(f"{entry.name} {flag}." for entry in entries for flag in entry.turbine().flags),
        assumptions=_assumptions(study),
        sources=tuple(dict.fromkeys(source for entry in entries if (source := entry.turbine().source))),
    )


def _capacity_factor_percent(entry: TurbineEntry, energy_mwh: float) -> float:
    return 100 * energy_mwh / HOURS_PER_YEAR / entry.turbine().rated_power_mw


def _table(study: Study, energy_mwh: dict[str, float]) -> Table:
    rows = [
        {
            "Turbine": entry.name,
            "Rating, MW": entry.turbine().rated_power_mw,
            "Rotor, m": entry.turbine().rotor_diameter_m or math.nan,
            "Hub, m": entry.hub_m() or math.nan,
            "Annual energy, GWh": energy_mwh[entry.name] / 1000,
            "Capacity factor, %": _capacity_factor_percent(entry, energy_mwh[entry.name]),
            in_millions(study, "Cost"): study.catalogue.cost_millions(entry),
            "Price": "assumed" if entry.purchase_cost_millions is None else "entered",
            "Curve": CURVE_KINDS[entry.turbine().kind],
        }
        for entry in study.catalogue.chosen()
    ]
    return Table(
        "One turbine of each type", pd.DataFrame(rows), "Energy is after losses; cost includes installation."
    )


def _assumptions(study: Study) -> tuple[str, ...]:
    entries, model = study.catalogue.chosen(), study.catalogue.cost_model
    priced = (
        f"an assumed price, not a quote. In {study.currency} million: {model.per_mw:g} per MW, "
        f"{model.per_1000_m2_of_rotor:g} per 1,000 m² of rotor and {model.per_100_m_of_tower:g} per 100 m of tower; "
        f"installation {model.installation_per_turbine:g} plus {model.installation_per_mw:g} per MW"
    )
    groups = (
        ([e for e in entries if e.purchase_cost_millions is None], priced),
        (
            [e for e in entries if e.turbine().kind == "modelled"],
            "a curve modelled from rating and rotor, not measured",
        ),
        (
            [e for e in entries if e.kind == "expected"],
            "expected power as given; wind and losses do not change it",
        ),
        (
            [e for e in entries if e.kind != "expected" and e.hub_m() is None and study.wind.height_m],
            "no hub height, so the wind is used at the height it was measured",
        ),
    )
    lines = [f"{listed([entry.name for entry in group])}: {remark}." for group, remark in groups if group]
    if site_cost := study.catalogue.site_cost_per_turbine_millions:
        lines.append(f"Each turbine's cost includes {money(study, site_cost)} of site works.")
    return tuple(lines)
