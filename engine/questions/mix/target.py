"""What is the cheapest way to the energy I need?"""

from typing import Any

import numpy as np

from engine.charts import mix as charts
from engine.mix.problem import Window
from engine.mix.target import (
    window_outline,
    window_points,
)
from engine.questions.mix import fleet_text as text
from engine.questions.mix.solutions import AT_LEAST, TargetAnswer
from engine.report.summary import Chart, Figure, Summary
from engine.study.model import Study
from engine.units import HOURS_PER_YEAR
from engine.wording import counted, energy, in_millions, money

# With so few fleets in the window, the published three say little.
FEW_FLEETS = 2
PICKS = {
    AT_LEAST: "The least cost that gives the whole target, or a little more.",
    "balanced": "The best compromise between low cost and reaching the target.",
    "cheapest": "The least cost that still gives the minimum energy.",
    "closest": "As near to the target as whole turbines get, whatever it costs.",
}


def pick_title(pick: str) -> str:
    return "At least the target" if pick == AT_LEAST else pick.capitalize()


def as_json(answer: TargetAnswer) -> dict[str, Any]:
    """`picks` has the published three, and the fourth only where it was asked for."""
    picks = {pick: text.solution_json(solution) for pick, solution in answer.solutions.items()}
    at_least = picks.get(AT_LEAST) if answer.pick == AT_LEAST else picks.pop(AT_LEAST, None)
    return {**picks[answer.pick], "pick": answer.pick, "picks": picks, "at_least": at_least}


def summary(study: Study, answer: TargetAnswer) -> Summary:
    fleet, window = answer.solution.fleet, answer.window
    fleets = {pick_title(pick): solution.fleet for pick, solution in answer.solutions.items()}
    points = window_points(answer.problem, window)
    if points is None:
        caption = (
            "The fleets that qualify are too many to draw; the dots mark the cheapest and dearest of them."
        )
    else:
        caption = f"Fleets between the minimum and the target: {len(points):,}. Lower right is better."
        if len(points) > charts.MOST_DOTS:
            caption += " A sample of them is drawn."

    def draw() -> Any:
        dots = np.array(window_outline(answer.problem, window)) if points is None else points
        return charts.window_plot(dots, fleets, window, in_millions(study, "Cost"))

    narrow = (
        (_wider_window(answer, len(points)),) if points is not None and 0 < len(points) <= FEW_FLEETS else ()
    )
    is_at_least = answer.pick == AT_LEAST
    which = "The cheapest fleet that reaches the target" if is_at_least else f"The {answer.pick} fleet"
    share_help = "Only “At least the target” reaches it; the published three stay at or below it."
    return Summary(
        title="Target",
        sentence=f"{which}, {text.describe(fleet)}, gives {energy(fleet.energy_mwh)} a "
        f"year for {money(study, fleet.cost_millions)}. {text.verdict(study, fleet, text.proof(answer.solution.gap))}",
        figures=(
            *text.fleet_figures(study, fleet),
            Figure("Share of target, %", 100 * fleet.energy_mwh / window.target_mwh, 0, share_help),
        ),
        charts=(Chart("Cost against energy", draw, caption),),
        tables=(
            text.fleet_table(study, fleet, which),
            text.fleets_table(study, "The fleets side by side", fleets),
        ),
        remarks=(*filter(None, [answer.obstacle]), *(narrow if is_at_least else ())),
        warnings=(*(() if is_at_least else narrow), *text.warnings(study, fleet)),
        assumptions=(*(() if is_at_least else (window_text(window),)), *text.assumptions(study, fleet)),
        sources=("Romanuke 2018, for the method.",),
    )


def _wider_window(answer: TargetAnswer, fleets: int) -> str:
    """Down by one of the strongest turbines, which takes in every mix of one turbine fewer."""
    window = answer.window
    strongest_mwh = max(option.power_mw for option in answer.problem.options) * HOURS_PER_YEAR
    wider_mwh = max(window.least_mwh - strongest_mwh, window.least_mwh / 2)
    return (
        f"Only {counted(fleets, 'fleet')} {'lies' if fleets == 1 else 'lie'} between the minimum and the target, "
        "so balanced, cheapest and closest have little to choose from. "
        f"A minimum of {energy(wider_mwh)} widens the window."
    )


def window_text(window: Window) -> str:
    return f"Only fleets that give from {energy(window.least_mwh)} to {energy(window.target_mwh)} count."
