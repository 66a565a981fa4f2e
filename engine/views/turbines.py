"""The study's turbines: from a file, and in words, figures, charts and tables."""

import math
from functools import partial
from statistics import median_low
from typing import Any

import pandas as pd

from engine.charts import turbines as charts
from engine.errors import InputError
from engine.project.model import Project
from engine.project.turbine_notes import turbine_warnings, unsuitable_types
from engine.report.summary import Chart, Figure, Summary, Table
from engine.study.catalogue import TurbineEntry
from engine.study.model import Study
from engine.turbines.turbine import Turbine
from engine.units import HOURS_PER_YEAR
from engine.wording import in_millions, listed, money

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
    project = Project(study)
    entries = project.entries
    energy_mwh = {each.name: HOURS_PER_YEAR * float(project.net_power_mw(each)) for each in project.turbines}
    value = {
        each.name: energy_mwh[each.name] / project.fleet_cost_millions(each) for each in project.turbines
    }
    best = project.best_buy
    if energy_mwh[best.name] < 1e-3:
        sentence = "The wind is too weak for any chosen turbine to produce."
    elif len(entries) == 1:
        sentence = f"{best.name} is the only type chosen."
    else:
        sentence = f"Of the {len(entries)} types chosen, {best.name} gives the most energy for its price."
    if unsuitable_types(project, [best]):
        sentence = f"{sentence.removesuffix('.')}, but it may not suit this site."
    shown = [Chart("Energy for the money", partial(charts.value_for_money, study, value))]
    if with_curves := [entry for entry in entries if entry.kind != "expected"]:
        hubs = [hub for entry in with_curves if (hub := entry.hub_m())]
        drawn = partial(charts.curves_over_wind, project, median_low(hubs) if hubs else study.wind.height_m)
        shown.insert(0, Chart("Power curves over the wind", drawn))
    return Summary(
        title="Turbines",
        sentence=sentence,
        figures=(
            Figure.rounded(
                "Its annual energy, GWh", energy_mwh[best.name] / 1000, "One turbine, after losses."
            ),
            Figure(
                in_millions(study, "Its cost"),
                project.fleet_cost_millions(best),
                2,
                "One turbine, installed, with its share of the other costs on the Money page.",
            ),
            Figure(
                "Its capacity factor, %",
                _capacity_factor_percent(best, energy_mwh[best.name]),
                1,
                "Its energy as a share of full power all year.",
            ),
            Figure(
                "Losses, %",
                100 * (1 - study.losses.share_after_losses()),
                1,
                "All the named losses together.",
            ),
        ),
        charts=tuple(shown),
        tables=(_table(project, energy_mwh),),
        warnings=(*_too_tall(project), *turbine_warnings(project, project.turbines)),
        assumptions=_assumptions(study),
        sources=tuple(dict.fromkeys(source for entry in entries if (source := entry.turbine().source))),
    )


def _too_tall(project: Project) -> list[str]:
    names = [entry.name for entry in project.study.catalogue.chosen() if entry not in project.entries]
    return (
        [f"Left out, since no tower is low enough for the limit on tip height: {listed(names)}."]
        if names
        else []
    )


def _capacity_factor_percent(turbine: Turbine, energy_mwh: float) -> float:
    return 100 * energy_mwh / HOURS_PER_YEAR / turbine.rated_power_mw


def _table(project: Project, energy_mwh: dict[str, float]) -> Table:
    rows = [
        {
            "Turbine": turbine.name,
            "Rating, MW": turbine.rated_power_mw,
            "Rotor, m": turbine.rotor_diameter_m or math.nan,
            "Hub, m": turbine.hub_height_m or math.nan,
            "Annual energy, GWh": energy_mwh[turbine.name] / 1000,
            "Capacity factor, %": _capacity_factor_percent(turbine, energy_mwh[turbine.name]),
            in_millions(project.study, "Cost"): project.fleet_cost_millions(turbine),
            "Price": "assumed" if entry.purchase_cost_millions is None else "entered",
            "Wind class": turbine.wind_class.label if turbine.wind_class else "",
            "Curve": CURVE_KINDS[turbine.kind],
        }
        for turbine, entry in zip(project.turbines, project.entries, strict=True)
    ]
    return Table(
        "One turbine of each type",
        pd.DataFrame(rows),
        "Energy is after losses; cost is all that one turbine adds to the investment.",
    )


def _assumptions(study: Study) -> tuple[str, ...]:
    entries, model = study.catalogue.chosen(), study.catalogue.cost_model
    installation = f"{model.installation_per_turbine:g} plus {model.installation_per_mw:g} per MW"
    taller = (
        "" if model.tower_per_kw_m is None else f" (a metre more than usual: {model.tower_per_kw_m:g} per kW)"
    )
    priced = (
        f"an assumed price, not a quote. In {study.currency} million: {model.per_mw:g} per MW, "
        f"{model.per_1000_m2_of_rotor:g} per 1,000 m² of rotor and "
        f"{model.per_100_m_of_tower:g} per 100 m of tower{taller}; "
        f"installation {installation}"
    )
    groups = (
        ([e for e in entries if e.purchase_cost_millions is None], priced),
        (
            [e for e in entries if e.has_bare_quote and e.price_is_turbine_only],
            f"the price is for the turbine only, so an assumed installation is added: {installation}",
        ),
        (
            [e for e in entries if e.has_bare_quote and not e.price_is_turbine_only],
            "the price is taken to include installation",
        ),
        (
            [
                e
                for e in entries
                if e.kind != "expected" and (known := e.turbine().wind_class) and known.is_estimated
            ],
            "the IEC wind class is estimated from rating and rotor; the data sheet's may differ",
        ),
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
    lines.append("Installation is the foundation, the crane and erection, without roads, cables or the grid.")
    if site_cost := study.catalogue.site_cost_per_turbine_millions:
        lines.append(f"Each turbine's cost includes {money(study, site_cost)} for roads and cables.")
    return tuple(lines)
