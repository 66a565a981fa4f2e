"""Who gets what: the way from gross energy to what is sold, and the landowners' rent."""

import math
from dataclasses import dataclass

from engine.charts import returns as charts
from engine.project.model import Project
from engine.questions.mix.problem import turbines_in
from engine.questions.outlook import Outlook
from engine.report.summary import Chart
from engine.units import HOURS_PER_YEAR
from engine.wording import amount, energy, money


@dataclass(frozen=True)
class Loss:
    """`share` is of what the losses before it leave. A gain is below zero."""

    name: str
    share: float


def losses_of(outlook: Outlook) -> list[Loss]:
    """All that lies between gross energy and what is sold, in the order in which it is taken."""
    plan, entered = outlook.plan, outlook.study.losses
    found = [Loss("Wakes", plan.wake_loss)]
    if plan.layout and (shadow := plan.layout.evaluation.stop_share):
        found.append(Loss("Stops for shadow", shadow))
    if plan.layout and (quiet := plan.layout.evaluation.night_share):
        found.append(Loss("Quiet modes at night", quiet))
    if curtailed_mwh := plan.curtailed_mwh:
        found.append(Loss("The export limit", curtailed_mwh / (plan.energy_mwh + curtailed_mwh)))
    if has_own_losses(outlook):
        found.append(Loss("Other losses", 1 - Project(outlook.study).share_after_losses_but_wakes))
    else:
        found += [
            Loss("Stops for bats and ice", entered.bats_and_ice_percent / 100),
            Loss("Downtime", entered.availability_percent / 100),
            Loss("Electrical", entered.electrical_percent / 100),
            Loss("Other losses", entered.other_percent / 100),
        ]
    if below_zero := _stopped_below_zero(outlook):
        found.append(Loss("Stops at negative prices", below_zero))
    return found


def has_own_losses(outlook: Outlook) -> bool:
    return bool(outlook.plan.layout) and "losses" in Project(outlook.study).own_parts


def _stopped_below_zero(outlook: Outlook) -> float:
    plan = outlook.plan
    if plan.layout:
        return plan.layout.evaluation.capture.stopped
    if not (plan.bought and outlook.selling.market):
        return 0.0
    project = Project(outlook.study)
    gross = [
        (each, n * project.gross_energy_mwh(each))
        for each, n in turbines_in(project, plan.bought)
        if each.curve
    ]
    stopped_mwh = sum(mwh * outlook.selling.stopped([(each, 1)]) for each, mwh in gross)
    return stopped_mwh / (sum(mwh for _, mwh in gross) or 1)


def losses_mwh(outlook: Outlook) -> dict[str, float]:
    """A year's, by name. With the plan's energy they add up to the gross."""
    plan, losses = outlook.plan, losses_of(outlook)
    # A type with only an expected power is net already.
    bought = turbines_in(Project(outlook.study), plan.bought) if plan.bought else []
    exempt_mwh = HOURS_PER_YEAR * sum(
        n * (each.expected_power_mw or 0) for each, n in bought if each.curve is None
    )
    left_mwh, lost = (plan.energy_mwh - exempt_mwh) / (math.prod(1 - loss.share for loss in losses) or 1), {}
    for loss in losses:
        lost[loss.name] = left_mwh * loss.share
        left_mwh -= lost[loss.name]
    return lost


def energy_chart(outlook: Outlook) -> Chart:
    lost, sold_mwh = losses_mwh(outlook), outlook.plan.energy_mwh
    return Chart(
        "From gross energy to what is sold",
        lambda: charts.energy_cascade(lost, sold_mwh),
        f"In an average year the wind would give {energy(sold_mwh + sum(lost.values()))}, and {energy(sold_mwh)} "
        "is sold. Each loss is taken from what those above it leave.",
    )


def rent_millions(outlook: Outlook) -> dict[str, float]:
    rent = outlook.appraisal.accounts.flows.land_rent
    return {
        "first_year": float(rent[1]),
        "first_year_per_turbine": float(rent[1]) / outlook.plan.turbines,
        "life": float(rent.sum()),
    }


def rent_words(outlook: Outlook) -> str:
    """To two digits, with year 1 standing for a year. Empty where no rent is entered."""
    rent = rent_millions(outlook)
    if not rent["life"]:
        return ""

    def about(millions: float) -> str:
        if millions >= 1:
            return money(outlook.study, millions, 2)
        return amount(outlook.study, f"{float(f'{1e6 * millions:.2g}'):,.0f}")

    each = f", {about(rent['first_year_per_turbine'])} for each turbine," if outlook.plan.turbines > 1 else ""
    return (
        f"The landowners get {100 * outlook.plan.economics.land_rent_share:.3g}% of the sales: "
        f"{about(rent['first_year'])} a year{each} and {about(rent['life'])} over the life."
    )
