"""How the mix questions put a fleet into words, figures, tables and JSON."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from engine.errors import WindplanError
from engine.finance.appraisal import Appraisal
from engine.mix.problem import Fleet, Solution
from engine.project.limits import stated_budget_millions
from engine.project.model import Project
from engine.project.money import fraction_warnings
from engine.project.site_notes import site_warnings
from engine.project.turbine_notes import named, qualified, turbine_warnings
from engine.project.wind_notes import long_term_words, wind_warnings
from engine.questions.mix import site_fit
from engine.questions.mix.problem import gross_energy_mwh, turbines_in
from engine.questions.returns import capture, wording
from engine.report.summary import Figure, Table
from engine.study.catalogue import TurbineEntry
from engine.study.examples import example
from engine.study.model import Study
from engine.units import HOURS_PER_YEAR
from engine.wording import Caution, cautions, energy, gravest_first, in_millions, listed, money

MOST_NAMES = 4
WIDE_GAP = 0.01
POOR_CAPACITY_FACTOR = 0.15
ALL_INVESTED = "All of the investment: turbines, installation, roads and cables, grid and development."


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


def verdict(study: Study, fleet: Fleet, words: str) -> str:
    """A claim such as "Proven optimal.", as far as the land and the site let it stand."""
    project = Project(study)
    if unfit := site_fit.misfit(project, fleet):
        return unfit
    if project.keeps_to_land and project.room:
        words = f"{words.removesuffix('.')}, within the room found on the land."
    return qualified(words, project, named(project, fleet.by_name))


def fleet_figures(study: Study, fleet: Fleet) -> tuple[Figure, ...]:
    help = f"In an average year, after losses. Wakes are taken as {study.losses.wakes_percent:.3g}% until it is placed."
    return (
        Figure.rounded("Annual energy, GWh", fleet.energy_mwh / 1000, help),
        Figure.rounded(in_millions(study, "Cost"), fleet.cost_millions, ALL_INVESTED),
        Figure(
            "Capacity factor, %",
            100 * fleet.capacity_factor,
            0,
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
    if fleet.curtailed_mw:
        lost_gwh = fleet.curtailed_mw * HOURS_PER_YEAR / 1000
        rows.append(
            {
                "Turbine": "The export limit",
                "Annual energy, GWh": -lost_gwh,
                in_millions(study, "Cost"): -fleet.saved_millions or None,
            }
        )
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
    found = {"fleet": fleet.by_name, "energy_mwh": fleet.energy_mwh, "cost_millions": fleet.cost_millions}
    return found | ({"curtailed_mwh": fleet.curtailed_mw * HOURS_PER_YEAR} if fleet.connection else {})


def solution_json(solution: Solution) -> dict[str, Any]:
    return {
        **fleet_json(solution.fleet),
        "capacity_factor": solution.fleet.capacity_factor,
        "proven_optimal": solution.proven_optimal,
        "gap": solution.gap,
        "bound": solution.bound,
    }


def warnings(study: Study, fleet: Fleet) -> tuple[Caution, ...]:
    project = Project(study)
    found: list[str] = [
        *cautions(turbine_warnings(project, named(project, fleet.by_name), project.turbines), "turbines")
    ]
    published = example("romanuke-2018")
    as_published = {(entry.name, entry.expected_power_mw) for entry in published.catalogue.turbines}
    if as_published <= {(entry.name, entry.expected_power_mw) for entry in study.catalogue.chosen()}:
        found.append(published.about)
    if project.uses_wind:
        bought = [(turbine, fleet.by_name[turbine.name]) for turbine in named(project, fleet.by_name)]
        found += wind_warnings(study.wind, bought, fleet.energy_mwh)
    if project.uses_wind and fleet.capacity_factor < POOR_CAPACITY_FACTOR:
        found.append(
            f"A capacity factor of {fleet.capacity_factor:.1%} is very low: built wind farms reach 25 to 50%. "
            "Check the wind and its height."
        )
    found += [
        *fraction_warnings(study),
        *_money_warnings(project, fleet),
        *capture.warnings(project, turbines_in(project, fleet)),
        *site_fit.warnings(project, fleet),
        *cautions(site_warnings(study), "site"),
    ]
    return gravest_first(cautions(found, "fleet"))


def _money_warnings(project: Project, fleet: Fleet) -> Iterator[Caution]:
    """Faulty money does not stop the answer."""
    study, rating_mw = project.study, sum(count * option.rated_power_mw for option, count in fleet.bought)
    budget = stated_budget_millions(study)
    if budget is not None and fleet.cost_millions > budget + 1e-9:
        over = money(study, fleet.cost_millions - budget)
        yield Caution(
            f"This fleet costs {over} more than the budget of {money(study, budget)}.", "budget", "fault"
        )
    try:
        terms = project.selling.terms_for(project.money, turbines_in(project, fleet))
        case = Appraisal(fleet.energy_mwh, rating_mw, fleet.cost_millions, terms, project.financing)
    except WindplanError as error:
        yield Caution(f"Whether this fleet pays cannot be told. {error} See the Money page.", "money")
    else:
        if case.value_millions < 0:
            price = wording.per_mwh(study, case.economics.first_price_per_mwh)
            yield Caution(f"At {price} this fleet would lose money.", "loss")


def assumptions(study: Study, fleet: Fleet) -> tuple[str, ...]:
    project, wind = Project(study), study.wind
    entries, lines = project.entries, []
    if project.keeps_to_land and project.room:
        lines.append(f"Under the spacing and the limits at homes, room was found for {project.room.words}.")

    def about(chosen: list[TurbineEntry], remark: str) -> None:
        if chosen:
            lines.append(f"{listed([entry.name for entry in chosen])}: {remark}.")

    if project.uses_wind:
        law = (
            f"exponent {wind.shear_exponent:g}"
            if wind.shear_law == "power"
            else f"roughness {wind.roughness_m:g} m"
        )
        height = f"at {wind.height_m:g} m, raised to each hub with {law}" if wind.height_m else "at every hub"
        form = f"a Weibull of scale {wind.scale_ms:.2f} m/s and shape {wind.shape:.2f}"
        lines.append(
            f"Wind ({wind.source}): {'its own speeds' if project.climate.measured else form} "
            f"(a mean of {project.climate.mean_speed_ms:.2f} m/s) {height}; air density "
            f"{project.climate.air.density_words}."
        )
        lines += long_term_words(wind)
        if project.has_land and project.terrain and project.wind_map:
            lines.append(
                f"{project.terrain.words} Turbines that are not placed get the mean wind of the windier half of the "
                "free land. A fleet that needs the rest too will give less: place it to see."
            )
        losses = [f"{name} {loss:.3g}%" for name, loss in study.losses.by_name.items() if loss]
        total = (
            f"{1 - study.losses.share_after_losses():.1%} in all ({', '.join(losses)})" if losses else "none"
        )
        lines.append(
            f"Losses: {total}. Before them the fleet gives {energy(gross_energy_mwh(project, fleet))}."
        )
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
    if tip_m := study.limits.tip_height_m:
        hubs_m = {turbine.name: turbine.hub_height_m for turbine in project.turbines}
        chosen = study.catalogue.chosen()
        about(
            [e for e in chosen if e.name not in hubs_m],
            f"left out, since no tower keeps its tip under {tip_m:g} m",
        )
        about(
            [e for e in entries if hubs_m[e.name] != e.hub_m()],
            f"on a lower tower, to stay under {tip_m:g} m",
        )
    if site_cost := study.catalogue.site_cost_per_turbine_millions:
        lines.append(f"Each turbine's cost includes {money(study, site_cost)} of site works.")
    prices = study.layout.economics if study.layout else None
    if prices and (by_rating := prices.grid_millions_per_mw + prices.development_millions_per_mw):
        lines.append(
            f"The cost includes {money(study, by_rating)} per MW for the grid connection and development."
        )
    if fleet.connection:
        lines.append(
            f"The connection carries {fleet.connection.limit_mw:g} MW, and is priced for no more. The limit takes "
            f"{energy(fleet.curtailed_mw * HOURS_PER_YEAR)} a year, the same share as without wakes. Fleets of up to "
            f"{fleet.connection.most_rating_mw:g} MW were tried."
        )
    lines += capture.assumptions(project, turbines_in(project, fleet))
    if fleet.turbines == study.limits.most_turbines:
        lines.append(f"The fleet has reached the limit of {fleet.turbines} turbines.")
    full = [entry for entry in entries if entry.most and fleet.by_name.get(entry.name) == entry.most]
    about(full, "at the most that is allowed")
    if len(fleet.bought) == study.limits.most_types:
        lines.append(f"The fleet has reached the limit on different types, {len(fleet.bought)}.")
    return tuple(lines)
