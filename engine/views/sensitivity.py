"""Which assumptions move energy and net present value most: one changed at a time, the project held fixed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.charts.what_ifs import tornado
from engine.errors import NoSolutionError
from engine.finance.appraisal import Appraisal
from engine.layout.evaluation import evaluate
from engine.project.model import Project
from engine.questions.layout.appraisal import LayoutAnswer
from engine.questions.mix import fleet_text as text
from engine.questions.mix.problem import fleet_problem
from engine.questions.mix.solutions import fleet_of
from engine.questions.outlook import Outlook
from engine.questions.plan import plan_of
from engine.questions.returns import wording
from engine.questions.verdict import verdict_on
from engine.report.summary import Chart, Figure, Summary, Table
from engine.study.model import Study
from engine.wind.weibull import SHAPE_RANGE, Weibull
from engine.wording import counted, in_millions, money

# Each takes −1 for the lower case and +1 for the higher.
EnergyChanges = dict[str, Callable[[int], float]]
# An assumption, and the project with it lower and higher.
Swing = tuple[str, Appraisal, Appraisal]
WAKES, WAKES_STEP = "Wake loss ±30% of itself", 0.3
LOSSES, LOSSES_STEP = "Other losses ±2 points", 0.02
SHEAR, SHEAR_STEP = "Shear exponent ±0.05", 0.05


def swings(outlook: Outlook) -> list[Swing]:
    """The one that moves the value most comes first."""
    case, changes = outlook.appraisal, _energy_changes(outlook)
    lower, higher = (
        {name: replace(case, energy_mwh=change(side)) for name, change in changes.items()}
        | _money_changes(case, side)
        for side in (-1, 1)
    )
    found = [(name, lower[name], higher[name]) for name in lower]
    return sorted(
        found, key=lambda swing: -abs(swing[2].accounts.npv_millions - swing[1].accounts.npv_millions)
    )


def _energy_changes(outlook: Outlook) -> EnergyChanges:
    study, plan = outlook.study, outlook.plan
    if not plan.follows_wind:
        return {}
    after_others = (
        plan.layout.problem.share_after_losses
        if plan.layout
        else study.losses.share_after_losses(wakes=False)
    )
    step = min(max(round(outlook.uncertainty.speed_percent(outlook.life_years)), 1), 50)
    return {
        f"Wind speed ±{step}%": lambda side: plan.energy_in(1 + step / 100 * side),
        **(_layout_changes(plan.layout) if plan.layout else _fleet_changes(study, plan.question)),
        **_loss_changes(outlook.appraisal, plan.wake_loss, after_others),
    }


def _fleet_changes(study: Study, question: str) -> EnergyChanges:
    wind, counts = study.wind, fleet_of(study, question).counts
    density = Project(study).climate.air.density_kg_m3 or wind.air_density_kg_m3

    def energy(**changes: float) -> float:
        return fleet_problem(Project(study.changed(wind=wind.changed(**changes)))).fleet(counts).energy_mwh

    def with_shape(side: int) -> float:
        shape = float(np.clip(wind.shape + 0.2 * side, *SHAPE_RANGE))
        mean_ms = wind.weibull().mean_speed_ms
        return energy(shape=shape, scale_ms=Weibull.from_mean(mean_ms, shape, wind.calm_share).scale_ms)

    changes: EnergyChanges = {
        "Weibull shape ±0.2, same mean": with_shape,
        "Air density ±3%": lambda side: energy(
            air_density_kg_m3=density * (1 + 0.03 * side), air_density_entered=True
        ),
    }
    if wind.height_m and wind.shear_law == "power":
        changes[SHEAR] = lambda side: energy(shear_exponent=wind.shear_exponent + SHEAR_STEP * side)
    return changes


def _layout_changes(found: LayoutAnswer) -> EnergyChanges:
    problem, layout, air = found.problem, found.evaluation.layout, found.problem.air

    def with_shear(side: int) -> float:
        shear = replace(air.shear, exponent=air.shear.exponent + SHEAR_STEP * side)
        return evaluate(replace(problem, air=replace(air, shear=shear)), layout).energy_mwh

    changes: EnergyChanges = {
        "Wind direction ±15°": lambda side: evaluate(problem.in_other_wind(1, 15 * side), layout).energy_mwh
    }
    if air.height_m and air.shear.law == "power":
        changes[SHEAR] = with_shear
    return changes


def _loss_changes(case: Appraisal, wake_loss: float, share_after_losses: float) -> EnergyChanges:
    energy = case.energy_mwh
    return {
        WAKES: lambda side: energy * max(1 - wake_loss * (1 + WAKES_STEP * side), 0) / (1 - wake_loss),
        LOSSES: lambda side: (
            energy * min(max(share_after_losses - LOSSES_STEP * side, 0), 1) / share_after_losses
        ),
    }


def _money_changes(case: Appraisal, side: int) -> dict[str, Appraisal]:
    now = case.economics
    economics = {
        "Electricity price ±10%": now.scaled(prices=1 + 0.1 * side),
        "Lifetime ±2 years": replace(now, life_years=min(max(now.life_years + 2 * side, 1), 60)),
        "Running costs ±20%": now.scaled(running_costs=1 + 0.2 * side),
    }

    def moved(rate: float) -> float:
        return min(max(rate + 0.01 * side, -0.1), 0.5)

    return {
        "Discount rate ±1 point": replace(
            case,
            economics=replace(now, discount_rate=moved(now.discount_rate)),
            financing=replace(case.financing, owners_rate=moved(case.financing.owners_rate)),
        ),
        "Investment ±10%": replace(case, investment_millions=case.investment_millions * (1 + 0.1 * side)),
        **{name: replace(case, economics=changed) for name, changed in economics.items()},
    }


def summary(study: Study, question: str) -> Summary:
    """For the fleet or layout that a question gives."""
    plan = plan_of(study, question)
    if plan.faults:
        raise NoSolutionError(f"{verdict_on(study, plan).sentence} So it has no value to test.")
    outlook = Outlook(study, plan)
    case, found = outlook.appraisal, swings(outlook)
    subject = (
        f"the layout of {counted(plan.turbines, 'turbine')}"
        if plan.layout
        else text.describe(fleet_of(study, question))
    )
    npvs = [(name, low.accounts.npv_millions, high.accounts.npv_millions) for name, low, high in found]
    gwh = {name: (low.energy_mwh / 1000, high.energy_mwh / 1000) for name, low, high in found}
    energies = [(name, *gwh[name]) for name in _energy_changes(outlook)]
    npv_label = in_millions(study, "Net present value")
    charts = [
        Chart(
            "What moves the net present value", lambda: tornado(npvs, case.accounts.npv_millions, npv_label)
        )
    ]
    if energies:
        centre = case.energy_mwh / 1000
        charts.append(Chart("What moves the energy", lambda: tornado(energies, centre, "Annual energy, GWh")))
    rows = [
        {
            "Assumption": name,
            "Energy if lower, GWh": gwh[name][0],
            "Energy if higher, GWh": gwh[name][1],
            in_millions(study, "Value if lower"): low,
            in_millions(study, "Value if higher"): high,
        }
        for name, low, high in npvs
    ]
    name, *ends = npvs[0]
    return Summary(
        title=f"What moves the {question} answer",
        sentence=f"{name.split(' ±')[0]} matters most for {subject}. At ±{name.split(' ±')[1]}, the net present "
        f"value runs from {money(study, min(ends), 2)} to {money(study, max(ends), 2)}.",
        figures=(
            Figure.rounded("Annual energy, GWh", case.energy_mwh / 1000, "With every assumption as it is."),
            wording.value_figure(study, case),
        ),
        charts=tuple(charts),
        tables=(Table("One assumption at a time", pd.DataFrame(rows)),),
        assumptions=(
            "The turbines stay as they are; only one assumption moves at a time. The wind speed moves by its "
            "standard deviation in the budget of uncertainties; the other steps are typical ones.",
            f"Values are the owners', {wording.after(case)}. Price: {wording.selling(study, case.economics)}.",
        ),
    )
