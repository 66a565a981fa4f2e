"""What is the cheapest way to the energy I need?"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.answers import fleet_text as text
from engine.answers.offer import fleet_problem
from engine.charts import mix as charts
from engine.mix.problem import FleetProblem, Solution, Window
from engine.mix.target import TargetFleets, target_fleets, window_outline, window_points
from engine.report.summary import Chart, Figure, Summary
from engine.study.mix import EnergyWindow, TargetSettings
from engine.study.model import Study

PICKS = {
    "balanced": "The best compromise between low cost and reaching the target.",
    "cheapest": "The least cost that still gives the minimum energy.",
    "closest": "As near to the target as whole turbines get, whatever it costs.",
}


@dataclass(frozen=True)
class TargetAnswer:
    problem: FleetProblem
    window: Window
    fleets: TargetFleets
    pick: str

    @property
    def solutions(self) -> dict[str, Solution]:
        return {pick: getattr(self.fleets, pick) for pick in PICKS}

    @property
    def solution(self) -> Solution:
        return self.solutions[self.pick]


def window_of(settings: EnergyWindow) -> Window:
    return Window(settings.least_mwh, settings.energy_mwh)


def solve(study: Study) -> TargetAnswer:
    settings = study.target or TargetSettings()
    problem, window = fleet_problem(study), window_of(settings)
    return TargetAnswer(problem, window, target_fleets(problem, window), settings.pick)


def as_json(answer: TargetAnswer) -> dict[str, Any]:
    picks = {pick: text.solution_json(solution) for pick, solution in answer.solutions.items()}
    return {**picks[answer.pick], "pick": answer.pick, "picks": picks}


def summary(study: Study, answer: TargetAnswer) -> Summary:
    fleet, window = answer.solution.fleet, answer.window
    share = fleet.energy_mwh / window.target_mwh
    fleets = {pick.capitalize(): solution.fleet for pick, solution in answer.solutions.items()}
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
        return charts.window_plot(dots, fleets, window, text.in_millions(study, "Cost"))

    return Summary(
        title="Target",
        sentence=f"The {answer.pick} fleet, {text.describe(fleet)}, gives {text.energy(fleet.energy_mwh)} a "
        f"year for {text.money(study, fleet.cost_millions)}. {text.proof(answer.solution.gap)}",
        figures=(
            *text.fleet_figures(study, fleet),
            Figure("Share of target, %", 100 * share, 1, "Fleets above the target are never chosen."),
        ),
        charts=(Chart("Cost against energy", draw, caption),),
        tables=(
            text.fleet_table(study, fleet, f"The {answer.pick} fleet"),
            text.fleets_table(study, "The three fleets", fleets),
        ),
        warnings=text.warnings(study, fleet),
        assumptions=(window_text(window), *text.assumptions(study, fleet)),
        sources=("Romanuke 2018, for the method.",),
    )


def window_text(window: Window) -> str:
    return f"Only fleets that give from {text.energy(window.least_mwh)} to {text.energy(window.target_mwh)} count."
