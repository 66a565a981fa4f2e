"""How far can I squeeze the cost, step by step?"""

import math
from typing import Any

import pandas as pd

from engine.charts import mix as charts
from engine.mix.dichotomy import Dichotomy
from engine.questions.mix import fleet_text as text
from engine.questions.mix.solutions import window_of
from engine.questions.mix.target import window_text
from engine.report.summary import Chart, Figure, Summary, Table
from engine.study.mix import DichotomySettings
from engine.study.model import Study
from engine.wording import counted, energy, in_millions, money


def as_json(answer: Dichotomy) -> dict[str, Any]:
    empty = dict.fromkeys(("fleet", "energy_mwh", "cost_millions"))
    return {
        **text.solution_json(answer.solution),
        "proven_optimal": answer.gap == 0,
        "gap": answer.gap,
        "steps": [
            {
                "cost_cap_millions": step.cost_cap_millions,
                **(text.fleet_json(step.solution.fleet) if step.solution else empty),
            }
            for step in answer.steps
        ],
        "cheapest": text.solution_json(answer.cheapest),
        "above_cheapest_millions": answer.above_cheapest_millions,
    }


def summary(study: Study, answer: Dichotomy) -> Summary:
    fleet, cheapest, steps = answer.solution.fleet, answer.cheapest.fleet, len(answer.steps)
    saving = answer.first.fleet.cost_millions - fleet.cost_millions
    verdict = "No fleet is cheaper." if answer.cheapest.proven_optimal else text.proof(answer.cheapest.gap)
    if answer.above_cheapest_millions:
        verdict = (
            f"The true minimum is {money(study, answer.above_cheapest_millions)} lower still; "
            "more steps reach it."
        )
    cost_label = in_millions(study, "Cost")
    fleets = {"Step 1": answer.first.fleet, "The answer": fleet, "The true minimum": cheapest}
    return Summary(
        title="Dichotomy",
        sentence=f"After {counted(steps, 'step')}, {text.describe(fleet)} give "
        f"{energy(fleet.energy_mwh)} a year for {money(study, fleet.cost_millions)}. "
        + text.verdict(study, fleet, verdict),
        figures=(
            *text.fleet_figures(study, fleet)[:2],
            Figure(
                in_millions(study, "Saved"),
                saving,
                1,
                "Against step 1, the fleet closest to the target.",
            ),
            Figure.rounded(
                in_millions(study, "True minimum"),
                cheapest.cost_millions,
                "The cheapest fleet that gives the minimum energy, found directly.",
            ),
        ),
        charts=(
            Chart(
                "Cost, step by step",
                lambda: charts.dichotomy_costs(answer, cost_label),
                "The cap moves down after a step that finds a fleet, and up after an empty one.",
            ),
            Chart(
                "Energy, step by step",
                lambda: charts.dichotomy_energies(answer, window_of(study.dichotomy or DichotomySettings())),
                "Each step takes the most energy under its cap, so the saving is paid for in energy.",
            ),
        ),
        tables=(
            _steps_table(study, answer),
            text.fleets_table(study, "The answer and the true minimum", fleets),
        ),
        warnings=text.warnings(study, fleet),
        assumptions=(
            window_text(window_of(study.dichotomy or DichotomySettings())),
            f"Each step's fleet under its own cap: {text.proof(answer.gap).lower()}",
            *text.assumptions(study, fleet),
        ),
        sources=("Romanuke 2019, for the method.",),
    )


def _steps_table(study: Study, answer: Dichotomy) -> Table:
    rows = []
    for number, step in enumerate(answer.steps, start=1):
        fleet = step.solution.fleet if step.solution else None
        rows.append(
            {
                "Step": number,
                in_millions(study, "Cost cap"): step.cost_cap_millions,
                "Fleet": text.spelled_out(fleet) if fleet else "Empty: no fleet under this cap",
                in_millions(study, "Cost"): fleet.cost_millions if fleet else math.nan,
                "Annual energy, GWh": fleet.energy_mwh / 1000 if fleet else math.nan,
            }
        )
    return Table("The steps", pd.DataFrame(rows))
