"""What is the most energy my money can buy?"""

from typing import Any

from engine.charts import mix as charts
from engine.mix.budget import energy_against_budget, most_energy
from engine.project.model import Project
from engine.questions.mix import fleet_text as text
from engine.questions.mix.solutions import BudgetAnswer
from engine.questions.returns import capture
from engine.report.summary import Chart, Figure, Summary
from engine.rounding import round_ceiling
from engine.study.model import Study
from engine.wording import amount, energy, in_millions, money

_LEAST_GAIN_TOLD = 0.001


def as_json(answer: BudgetAnswer) -> dict[str, Any]:
    return {
        **text.solution_json(answer.solution),
        "land_binds": answer.land_binds,
        "money_left_millions": answer.money_left_millions,
        "gain_over_single_type": answer.gain_over_single_type,
        "gain_per_unit_spent": answer.gain_per_unit_spent,
    }


def summary(study: Study, answer: BudgetAnswer) -> Summary:
    fleet, gain = answer.solution.fleet, answer.gain_over_single_type
    names = [entry.name for entry in study.catalogue.turbines]
    mixes = {"Best fleet": fleet}
    comparison = "The least numbers you set call for a mix, so no single type can be compared."
    if answer.single_type:
        single = text.describe(answer.single_type.fleet)
        comparison = "One type alone is the best buy here."
        if gain:
            mixes["Best single type"] = answer.single_type.fleet
            dearer = fleet.cost_millions / answer.single_type.fleet.cost_millions - 1
            comparison = (
                f"Mixing gives {gain:.1%} more energy than the best single type, {single}, and spends "
                f"{abs(dearer):.1%} {'less' if dearer < 0 else 'more'}. For each {amount(study, '1')} spent, the "
                f"energy changes by {answer.gain_per_unit_spent:+z.1%}."
            )
    return Summary(
        title="Budget",
        sentence=f"{money(study, answer.budget_millions)} buys {energy(fleet.energy_mwh)} a year "
        f"with {text.describe(fleet)}. {text.verdict(study, fleet, text.proof(answer.solution.gap))}",
        advice=" ".join(filter(None, [_what_binds(study, answer), _better_seller(study, answer)])),
        figures=(
            *text.fleet_figures(study, fleet),
            Figure(in_millions(study, "Money left"), answer.money_left_millions, 1, "Budget less cost."),
        ),
        charts=(
            Chart(
                "Energy against budget",
                lambda: charts.budget_curve(
                    energy_against_budget(answer.problem, round_ceiling(1.5 * answer.budget_millions)),
                    (answer.budget_millions, fleet.energy_mwh),
                    in_millions(study, "Budget"),
                ),
            ),
            Chart("Where the energy comes from", lambda: charts.fleet_bars(mixes, names), comparison),
        ),
        tables=(text.fleet_table(study, fleet),),
        warnings=text.warnings(study, fleet),
        assumptions=text.assumptions(study, fleet),
        sources=("Romanuke 2018, for the method.",),
    )


def _what_binds(study: Study, answer: BudgetAnswer) -> str:
    lines, room = [], Project(study).room if answer.land_binds else None
    if room:
        lines.append(f"The land binds, not the money: room was found for {room.words}.")
    fleet = answer.solution.fleet
    if fleet.connection and fleet.curtailed_mw:
        share = fleet.curtailed_mw / (fleet.power_mw + fleet.curtailed_mw)
        lines.append(f"The export limit of {fleet.connection.limit_mw:g} MW takes {share:.1%} of its energy.")
    if answer.kept_back_millions:
        kept = money(study, answer.kept_back_millions, 2)
        lines.append(
            f"Roads and cables on this land take about {kept} more than their allowance, which is kept back."
        )
    return " ".join(lines)


def _better_seller(study: Study, answer: BudgetAnswer) -> str:
    """Types capture different shares of the price, so the fleet with the most energy need not sell for most."""
    shares, problem, fleet = capture.by_type(Project(study)), answer.problem, answer.solution.fleet
    if not any(shares.values()) or problem.connection:
        return ""
    by_sales = problem.with_powers(option.power_mw * shares[option.name] for option in problem.options)
    spendable = max(answer.budget_millions - answer.kept_back_millions, fleet.cost_millions)
    best, ours = most_energy(by_sales, spendable).fleet, by_sales.fleet(fleet.counts)
    if best.power_mw <= ours.power_mw * (1 + _LEAST_GAIN_TOLD) or not ours.power_mw:
        return ""
    return (
        f"On the market, {text.describe(best)} would sell for {best.power_mw / ours.power_mw - 1:.1%} more, with "
        "less energy in dearer hours."
    )
