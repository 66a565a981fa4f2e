"""How the mix questions put a fleet into words, figures, tables and JSON."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from engine.answers.offer import uses_wind
from engine.answers.wind import warnings as wind_warnings
from engine.mix.problem import Fleet, Solution
from engine.report.summary import Figure, Table
from engine.study.catalogue import TurbineEntry
from engine.study.examples import example
from engine.study.model import Study
from engine.units import HOURS_PER_YEAR

MOST_NAMES = 4
WIDE_GAP = 0.01
POOR_CAPACITY_FACTOR = 0.15


def money(study: Study, millions: float) -> str:
    symbol = study.currency + " " * study.currency[-1:].isalpha()
    decimals = 4 if 0 < abs(millions) < 0.1 else 2
    return f"{'−' * (millions < 0)}{symbol}{abs(millions):,.{decimals}f} million"


def energy(mwh: float) -> str:
    return f"{mwh / 1000:,.2f} GWh" if mwh >= 1000 else f"{mwh:,.1f} MWh"


def in_millions(study: Study, label: str) -> str:
    return f"{label}, {study.currency} million"


def listed(words: list[str]) -> str:
    if len(words) > MOST_NAMES + 1:
        words = [*words[:MOST_NAMES], f"{len(words) - MOST_NAMES} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def describe(fleet: Fleet) -> str:
    if len(fleet.bought) > MOST_NAMES:
        return f"{fleet.turbines:,} turbines of {len(fleet.bought)} types"
    return listed([f"{n:,} × {name}" for name, n in fleet.by_name.items()])


def spelled_out(fleet: Fleet) -> str:
    return ", ".join(f"{n} × {name}" for name, n in fleet.by_name.items())


def proof(gap: float) -> str:
    if gap > WIDE_GAP:
        return "Not proven: the search was cut short, and a clearly better fleet may exist."
    return "Proven optimal." if gap == 0 else f"Within {max(100 * gap, 1e-4):.2g}% of the best possible."


def fleet_figures(study: Study, fleet: Fleet) -> tuple[Figure, ...]:
    return (
        Figure("Annual energy, GWh", fleet.energy_mwh / 1000, 2, "In an average year, after losses."),
        Figure(in_millions(study, "Cost"), fleet.cost_millions, 2, "Purchase and installation."),
        Figure(
            "Capacity factor, %",
            100 * fleet.capacity_factor,
            1,
            "The energy as a share of what the turbines would give at full power all year.",
        ),
    )


def fleet_table(study: Study, fleet: Fleet, title: str = "The fleet") -> Table:
    rows = [
        {
            "Turbine": option.name,
            "Count": n,
            "Rating each, MW": option.rated_power_mw,
            "Energy each, GWh": option.power_mw * HOURS_PER_YEAR / 1000,
            in_millions(study, "Cost each"): option.cost_millions,
            "Annual energy, GWh": n * option.power_mw * HOURS_PER_YEAR / 1000,
            in_millions(study, "Cost"): n * option.cost_millions,
        }
        for option, n in fleet.bought
    ]
    return Table(title, pd.DataFrame(rows))


def fleets_table(study: Study, title: str, fleets: Mapping[str, Fleet], caption: str = "") -> Table:
    rows = [
        {
            "Choice": choice,
            "Fleet": spelled_out(fleet),
            "Turbines": fleet.turbines,
            "Annual energy, GWh": fleet.energy_mwh / 1000,
            in_millions(study, "Cost"): fleet.cost_millions,
        }
        for choice, fleet in fleets.items()
    ]
    return Table(title, pd.DataFrame(rows), caption)


def fleet_json(fleet: Fleet) -> dict[str, Any]:
    return {"fleet": fleet.by_name, "energy_mwh": fleet.energy_mwh, "cost_millions": fleet.cost_millions}


def solution_json(solution: Solution) -> dict[str, Any]:
    return {
        **fleet_json(solution.fleet),
        "capacity_factor": solution.fleet.capacity_factor,
        "proven_optimal": solution.proven_optimal,
        "gap": solution.gap,
        "bound": solution.bound,
    }


def warnings(study: Study, fleet: Fleet) -> tuple[str, ...]:
    found = [f"{e.name} {flag}." for e in study.catalogue.chosen() for flag in e.turbine().flags]
    published = example("romanuke-2018")
    as_published = {(entry.name, entry.expected_power_mw) for entry in published.catalogue.turbines}
    if as_published <= {(entry.name, entry.expected_power_mw) for entry in study.catalogue.chosen()}:
        found.append(published.about)
    if uses_wind(study):
        found += wind_warnings(study.wind)
    if uses_wind(study) and fleet.capacity_factor < POOR_CAPACITY_FACTOR:
        found.append(
            f"A capacity factor of {fleet.capacity_factor:.1%} is very low: built wind farms reach 25 to 50%. "
            "Check the wind and its height."
        )
    return tuple(found)


def assumptions(study: Study, fleet: Fleet) -> tuple[str, ...]:
    entries, wind = study.catalogue.chosen(), study.wind
    lines = []

    def about(chosen: list[TurbineEntry], remark: str) -> None:
        if chosen:
            lines.append(f"{listed([entry.name for entry in chosen])}: {remark}.")

    if uses_wind(study):
        law = (
            f"exponent {wind.shear_exponent:g}"
            if wind.shear_law == "power"
            else f"roughness {wind.roughness_m:g} m"
        )
        height = f"at {wind.height_m:g} m, raised to each hub with {law}" if wind.height_m else "at every hub"
        lines.append(
            f"Wind ({wind.source}): a Weibull of scale {wind.scale_ms:.2f} m/s and shape {wind.shape:.2f} "
            f"(its mean is {wind.weibull().mean_speed_ms:.2f} m/s) {height}; air density "
            f"{wind.air_density_kg_m3:.4g} kg/m³."
        )
        named = [f"{name.removesuffix('_percent')} {loss:.3g}%" for name, loss in study.losses if loss]
        total = f"{1 - study.losses.kept_share():.1%} in all ({', '.join(named)})" if named else "none"
        lines.append(f"Losses: {total}.")
        if wind.height_m:
            without_hub = [e for e in entries if e.kind != "expected" and e.hub_m() is None]
            about(without_hub, f"no hub height is given, so the wind at {wind.height_m:g} m is used")
    about(
        [e for e in entries if e.kind == "expected"],
        "expected power as given; wind and losses do not change it",
    )
    modelled = [e for e in entries if e.turbine().kind == "modelled"]
    about(modelled, "the power curve is modelled from rating and rotor, not measured")
    unpriced = [entry for entry in entries if entry.purchase_cost_millions is None]
    about(unpriced, "prices are assumptions from the cost model, not quotes")
    if site_cost := study.catalogue.site_cost_per_turbine_millions:
        lines.append(f"Each turbine's cost includes {money(study, site_cost)} of site works.")
    if fleet.turbines == study.limits.most_turbines:
        lines.append(f"The fleet has reached the limit of {fleet.turbines} turbines.")
    full = {option.name for option, n in fleet.bought if n == option.most}
    about([entry for entry in entries if entry.name in full], "at the most that is allowed")
    if len(fleet.bought) == study.limits.most_types:
        lines.append(f"The fleet has reached the limit on different types, {len(fleet.bought)}.")
    return tuple(lines)
