"""Which assumptions move energy and net present value most: one changed at a time, the project held fixed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.answers import fleet_text as text
from engine.answers.layout.building import build_economics
from engine.answers.layout.scoring import answer
from engine.answers.offer import fleet_problem, uses_wind
from engine.charts.what_ifs import tornado
from engine.finance.economics import Economics
from engine.layout.evaluation import evaluate
from engine.mix.problem import Fleet
from engine.report.summary import Chart, Figure, Summary, Table
from engine.study.layout import EconomicsSettings
from engine.study.model import Study
from engine.wakes.scenarios import Scenario, WindTable
from engine.wind.weibull import SHAPE_RANGE, Weibull


@dataclass(frozen=True)
class Project:
    energy_mwh: float
    rating_mw: float
    investment_millions: float
    economics: Economics

    @property
    def npv_millions(self) -> float:
        return float(
            self.economics.npv_millions(np.array(self.energy_mwh), self.rating_mw, self.investment_millions)
        )


# Each takes −1 for the lower case and +1 for the higher.
EnergyChanges = dict[str, Callable[[int], float]]
SPEED, SPEED_STEP = "Wind speed ±5%", 0.05
WAKES, WAKES_STEP = "Wake loss ±30% of itself", 0.3
LOSSES, LOSSES_STEP = "Other losses ±2 points", 0.02
SHEAR, SHEAR_STEP = "Shear exponent ±0.05", 0.05


def of_fleet(study: Study, fleet: Fleet, title: str) -> Summary:
    """With the Layout page's prices and rates if it places the study's turbines, else the usual ones."""
    own = study.layout is not None and study.layout.turbines.source == "catalogue"
    economics = build_economics(study.at("layout.economics") if own else EconomicsSettings())
    rating_mw = sum(n * option.rated_power_mw for option, n in fleet.bought)
    project = Project(fleet.energy_mwh, rating_mw, fleet.cost_millions, economics)
    wind, weibull = study.wind, study.wind.weibull()

    def energy(**changes: float) -> float:
        return fleet_problem(study.changed(wind=wind.changed(**changes))).fleet(fleet.counts).energy_mwh

    def with_shape(side: int) -> float:
        shape = float(np.clip(wind.shape + 0.2 * side, *SHAPE_RANGE))
        return energy(
            shape=shape, scale_ms=Weibull.from_mean(weibull.mean_speed_ms, shape, wind.calm_share).scale_ms
        )

    changes: EnergyChanges = {}
    if uses_wind(study):
        changes = {
            SPEED: lambda side: energy(scale_ms=wind.scale_ms * (1 + SPEED_STEP * side)),
            "Weibull shape ±0.2, same mean": with_shape,
            "Air density ±3%": lambda side: energy(
                air_density_kg_m3=wind.air_density_kg_m3 * (1 + 0.03 * side)
            ),
            **_loss_changes(project, study.losses.wakes_percent / 100, study.losses.kept_share(wakes=False)),
        }
        if wind.height_m and wind.shear_law == "power":
            changes[SHEAR] = lambda side: energy(shear_exponent=wind.shear_exponent + SHEAR_STEP * side)
    how = (
        "as on the Layout page" if own else "usual values; place the fleet on the Layout page to change them"
    )
    return _summary(study, title, text.describe(fleet), project, changes, how)


def of_layout(study: Study) -> Summary:
    found = answer(study)
    problem, scored = found.problem, found.evaluation
    project = Project(
        scored.energy_mwh, scored.rating_mw, scored.investment.total_millions, problem.economics
    )

    def in_wind(speed_ratio: float, turn_deg: float) -> float:
        scenarios = tuple(_changed_wind(scenario, speed_ratio, turn_deg) for scenario in problem.scenarios)
        return evaluate(replace(problem, scenarios=scenarios), scored.layout).energy_mwh

    def with_shear(side: int) -> float:
        shear = replace(problem.shear, exponent=problem.shear.exponent + SHEAR_STEP * side)
        return evaluate(replace(problem, shear=shear), scored.layout).energy_mwh

    changes: EnergyChanges = {
        SPEED: lambda side: in_wind(1 + SPEED_STEP * side, 0),
        "Wind direction ±15°": lambda side: in_wind(1, 15 * side),
        **_loss_changes(project, scored.wake_loss, problem.kept_share),
    }
    if problem.wind_height_m and problem.shear.law == "power":
        changes[SHEAR] = with_shear
    subject = f"the layout of {len(scored.layout)} turbines"
    return _summary(study, "Layout", subject, project, changes, "as on the Layout page")


def _changed_wind(scenario: Scenario, speed_ratio: float, turn_deg: float) -> Scenario:
    wind = scenario.wind
    if isinstance(wind, WindTable):
        table = WindTable(
            (wind.directions_deg + turn_deg) % 360, wind.speeds_ms * speed_ratio, wind.probability
        )
        return replace(scenario, wind=table)
    return replace(scenario, wind=wind.scaled(speed_ratio).turned(turn_deg))


def _loss_changes(project: Project, wake_loss: float, kept_share: float) -> EnergyChanges:
    energy = project.energy_mwh
    return {
        WAKES: lambda side: energy * max(1 - wake_loss * (1 + WAKES_STEP * side), 0) / (1 - wake_loss),
        LOSSES: lambda side: energy * min(max(kept_share - LOSSES_STEP * side, 0), 1) / kept_share,
    }


def _money_changes(project: Project, side: int) -> dict[str, Project]:
    now = project.economics
    economics = {
        "Electricity price ±10%": replace(now, price_per_mwh=now.price_per_mwh * (1 + 0.1 * side)),
        "Discount rate ±1 point": replace(
            now, discount_rate=min(max(now.discount_rate + 0.01 * side, -0.1), 0.5)
        ),
        "Lifetime ±2 years": replace(now, life_years=min(max(now.life_years + 2 * side, 1), 60)),
        "Running costs ±20%": replace(
            now,
            running_cost_per_kw_year=now.running_cost_per_kw_year * (1 + 0.2 * side),
            running_cost_per_mwh=now.running_cost_per_mwh * (1 + 0.2 * side),
        ),
    }
    return {
        "Investment ±10%": replace(
            project, investment_millions=project.investment_millions * (1 + 0.1 * side)
        ),
        **{name: replace(project, economics=changed) for name, changed in economics.items()},
    }


def _summary(
    study: Study, title: str, subject: str, project: Project, changes: EnergyChanges, how: str
) -> Summary:
    lower, higher = (
        {name: replace(project, energy_mwh=change(side)) for name, change in changes.items()}
        | _money_changes(project, side)
        for side in (-1, 1)
    )
    npvs = [(name, lower[name].npv_millions, higher[name].npv_millions) for name in lower]
    npvs.sort(key=lambda swing: -abs(swing[2] - swing[1]))
    energies = [(name, lower[name].energy_mwh / 1000, higher[name].energy_mwh / 1000) for name in changes]
    npv_label, economics = text.in_millions(study, "Net present value"), project.economics
    charts = [
        Chart("What moves the net present value", lambda: tornado(npvs, project.npv_millions, npv_label))
    ]
    if energies:
        centre = project.energy_mwh / 1000
        charts.append(Chart("What moves the energy", lambda: tornado(energies, centre, "Annual energy, GWh")))
    rows = [
        {
            "Assumption": name,
            "Energy if lower, GWh": lower[name].energy_mwh / 1000,
            "Energy if higher, GWh": higher[name].energy_mwh / 1000,
            text.in_millions(study, "Value if lower"): low,
            text.in_millions(study, "Value if higher"): high,
        }
        for name, low, high in npvs
    ]
    name, *ends = npvs[0]
    return Summary(
        title=f"What moves the {title.lower()} answer",
        sentence=f"{name.split(' ±')[0]} matters most for {subject}. At ±{name.split(' ±')[1]}, the net present "
        f"value runs from {text.money(study, min(ends))} to {text.money(study, max(ends))}.",
        figures=(
            Figure("Annual energy, GWh", project.energy_mwh / 1000, 2, "With every assumption as it is."),
            Figure(
                npv_label, project.npv_millions, 2, "What the farm earns beyond its costs, in today's money."
            ),
        ),
        charts=tuple(charts),
        tables=(Table("One assumption at a time", pd.DataFrame(rows)),),
        assumptions=(
            "The turbines stay as they are; only one assumption moves at a time. The steps are typical "
            "uncertainties, not measured ones.",
            f"Money ({how}): {study.currency}{economics.price_per_mwh:g} per MWh growing {economics.price_growth:.1%} "
            f"a year, running costs of {study.currency}{economics.running_cost_per_kw_year:g} per kW a year, "
            f"{economics.life_years} years, discounted at {economics.discount_rate:.1%}.",
        ),
    )
