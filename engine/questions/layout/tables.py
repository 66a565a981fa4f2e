"""The layout answer's tables."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.layout.evaluation import Evaluation, mean_speeds_ms
from engine.layout.feasibility import tip_heights_m
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.project.site import elevation_of, site_of
from engine.questions.layout import positions
from engine.questions.layout.appraisal import LayoutAnswer
from engine.questions.outlook import Outlook
from engine.questions.plan import plan_of_layout
from engine.report.summary import Table

KEY_TABLE = "What planning for risk is worth"
SWEEP_TABLE = "Other attitudes to risk"


def fleet_text(problem: Problem, layout: Layout) -> str:
    counts = Counter(zip(layout.type_index.tolist(), layout.hub_height_m.tolist(), strict=True))
    parts = [f"{count} × {problem.types[i].name} at {hub:g} m" for (i, hub), count in counts.most_common()]
    return ", ".join(parts[:3]) + (" and others" if len(parts) > 3 else "")


def layout_tables(answer: LayoutAnswer) -> tuple[Table, ...]:
    makers = (_turbines, _key_table, _sweep, _scenarios, _costs, _gain_checks)
    return tuple(table for make in makers if not (table := make(answer)).frame.empty)


def _turbines(answer: LayoutAnswer) -> Table:
    scored, layout = answer.evaluation, answer.evaluation.layout
    elevation = elevation_of(site_of(answer.study))
    columns = {
        "Turbine": np.arange(1, len(layout) + 1),
        "East, m": layout.x_m,
        "North, m": layout.y_m,
        "Type": [answer.problem.types[index].name for index in layout.type_index],
        "Hub height, m": layout.hub_height_m,
        "Tip height, m": tip_heights_m(answer.problem, layout),
        **({"Ground, m": elevation.at(layout.x_m, layout.y_m)} if elevation else {}),
        "Mean wind, m/s": mean_speeds_ms(answer.problem, layout),
        "Annual energy, GWh": scored.turbine_energy_mwh / 1000,
        "Wake loss, %": 100 * scored.turbine_wake_loss,
        **positions.table_columns(answer),
    }
    return Table(
        "Turbines",
        pd.DataFrame(columns),
        f"{positions.explained(answer)} Energy is net, averaged over the scenarios.",
    )


def _key_table(answer: LayoutAnswer) -> Table:
    problem = answer.problem
    for_energy = problem.criterion.kind == "energy"

    def expected(scored: Evaluation) -> float:
        return scored.energy_mwh / 1000 if for_energy else scored.appraisal.value_millions

    rows = [
        (row.label, len(row.evaluation.layout), expected(row.evaluation), outcomes.min(), *outcomes)
        for row in answer.key_table
        for outcomes in [row.evaluation.outcomes / answer.criterion_scale]
    ]
    headings = ["Layout", "Turbines", "Expected", "Lowest", *(f"If {s.name}" for s in problem.scenarios)]
    figure = "Annual energy in GWh" if for_energy else f"The owners' value in {answer.currency} million"
    caption = f"{figure} of each layout (a row) if each scenario comes true (a column)."
    if not any(row.role == "regular" for row in answer.key_table):
        caption += " No regular grid of these turbines was found that keeps the rules."
    return Table(KEY_TABLE, pd.DataFrame(rows, columns=headings), caption)


def _sweep(answer: LayoutAnswer) -> Table:
    money = f"{answer.currency} million"
    rows = [
        {
            "Attitude (risk tolerance)": row.label,
            "Turbines": fleet_text(answer.problem, row.evaluation.layout),
            f"Investment, {money}": row.evaluation.investment.total_millions,
            f"Expected NPV, {money}": row.evaluation.appraisal.value_millions,
            f"Lowest NPV, {money}": row.evaluation.scenario_value_millions.min(),
            f"Highest NPV, {money}": row.evaluation.scenario_value_millions.max(),
            "Chance of missing the least NPV, %": 100
            * Outlook(
                answer.study, plan_of_layout(replace(answer, evaluation=row.evaluation, known={}))
            ).chance_below(answer.least_npv_millions),
        }
        for row in answer.sweep
    ]
    caption = "The best layout found for each investor. The nearer a tolerance is to zero, the stronger the attitude."
    return Table(SWEEP_TABLE, pd.DataFrame(rows), caption)


def _scenarios(answer: LayoutAnswer) -> Table:
    scored = answer.evaluation
    gross = scored.gross_mwh.sum(axis=0)
    columns = {
        "Scenario": [scenario.name for scenario in answer.problem.scenarios],
        "Probability, %": 100 * scored.probabilities,
        "Annual energy, GWh": scored.scenario_energy_mwh / 1000,
        "Wake loss, %": 100 * (gross - scored.waked_mwh.sum(axis=0)) / np.where(gross > 0, gross, 1),
        f"Net present value, {answer.currency} million": scored.scenario_value_millions,
    }
    return Table("Scenarios", pd.DataFrame(columns))


def _costs(answer: LayoutAnswer) -> Table:
    invested = answer.evaluation.investment
    rows = {
        "Turbines": invested.turbines_millions,
        "Towers": invested.towers_millions,
        "Foundations": invested.foundations_millions,
        "Roads": invested.roads_millions,
        "Electrical": invested.electrical_millions,
        "Grid connection": invested.grid_millions,
        "Development": invested.development_millions,
        "Total": invested.total_millions,
    }
    included = any(kind.price.foundation_included for kind in answer.problem.types)
    caption = "The turbines' prices hold their usual towers and foundations; only extras are shown apart."
    frame = pd.DataFrame(rows.items(), columns=["Item", f"Cost, {answer.currency} million"])
    return Table("Investment", frame, caption if included else "")


def _gain_checks(answer: LayoutAnswer) -> Table:
    rows = [
        {
            "Gain over": check.baseline.label,
            f"With {answer.problem.wake.title} wakes": check.gain / answer.criterion_scale,
            f"With {check.other_model.title} wakes": check.other_gain / answer.criterion_scale,
        }
        for check in answer.gain_checks
    ]
    wake = answer.problem.wake
    caption = (
        f"{answer.criterion_label}, with {wake.explained} and with {wake.second_opinion().explained}. "
        "A gain that holds under both is the more to be trusted."
    )
    return Table("The gain under another wake model", pd.DataFrame(rows), caption)
