"""The layout answer as a summary and as JSON."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.layout.evaluation import mean_speeds_ms
from engine.layout.feasibility import tip_heights_m
from engine.project.model import Project
from engine.project.site import elevation_of
from engine.questions.headline import headline
from engine.questions.layout import at_homes, notes, positions, surroundings
from engine.questions.layout.appraisal import Compared, LayoutAnswer, answer
from engine.questions.layout.charts import layout_charts
from engine.questions.layout.inputs import settings_of
from engine.questions.layout.problem import to_turbines
from engine.questions.layout.tables import layout_tables
from engine.questions.outlook import Outlook
from engine.questions.plan import plan_of_layout
from engine.questions.verdict import Verdict, verdict_on
from engine.report.summary import Figure, Summary
from engine.site.elevation import ground_m
from engine.study.model import Study


def summary(study: Study) -> Summary:
    return summary_of(answer(study))


def as_json(study: Study) -> dict[str, Any]:
    return json_of(answer(study))


def summary_of(found: LayoutAnswer) -> Summary:
    head = headline_of(found)
    return replace(
        head,
        charts=layout_charts(found),
        tables=layout_tables(found),
        warnings=(*head.warnings, *notes.doubtful_gains(found)),
        remarks=tuple(surroundings.remarks(found)),
        assumptions=tuple(notes.assumptions(found)),
        sources=tuple(notes.sources(found)),
    )


def headline_of(found: LayoutAnswer) -> Summary:
    """No charts, tables or small print, for which other layouts would be scored."""
    return headline_for(verdict_on(found.study, plan_of_layout(found)))


def headline_for(verdict: Verdict) -> Summary:
    head = headline(verdict, "Layout")
    if verdict.outlook is None or verdict.outlook.plan.layout is None:
        return head
    help = "The energy that turbines take from one another."
    wakes = Figure("Wake loss, %", 100 * verdict.outlook.plan.wake_loss, 1, help)
    return replace(head, figures=(*head.figures[:3], wakes))


def json_of(found: LayoutAnswer) -> dict[str, Any]:
    scored, problem, result = found.evaluation, found.problem, found.result
    invested, near = scored.investment, at_homes.of_answer(found)
    plan = plan_of_layout(found)
    verdict, is_smooth = verdict_on(found.study, plan), Project(found.study).winds.smooth
    outlook = verdict.outlook or Outlook(found.study, plan)
    pays = problem.criterion.kind == "energy" or min(scored.value, scored.appraisal.value_millions) >= 0
    turbines = zip(
        to_turbines(problem, scored.layout),
        positions.by_turbine(found),
        tip_heights_m(problem, scored.layout).tolist(),
        ground_m(elevation_of(settings_of(found.study).site), scored.layout.x_m, scored.layout.y_m).tolist(),
        mean_speeds_ms(problem, scored.layout).tolist(),
        scored.turbine_energy_mwh,
        scored.turbine_wake_loss,
        strict=True,
    )
    scenarios = zip(problem.scenarios, scored.scenario_energy_mwh, scored.scenario_npv_millions, strict=True)
    return {
        "verdict": verdict.kind,
        "equity_npv_millions": scored.appraisal.value_millions,
        "chance_of_loss": outlook.chance_of_loss,
        "turbines": [
            {
                **turbine.model_dump(),
                **position,
                "tip_height_m": tip_m,
                "ground_m": foot_m,
                "mean_speed_ms": speed_ms,
                "energy_mwh": float(mwh),
                "wake_loss_percent": 100 * float(loss),
            }
            for turbine, position, tip_m, foot_m, speed_ms, mwh, loss in turbines
        ],
        "user_crs": positions.system(found),
        "energy_mwh": scored.energy_mwh,
        "curtailed_mwh": scored.curtailed_mwh,
        "investment_millions": invested.total_millions,
        "budget_millions": found.budget_millions,
        "over_budget_millions": found.over_budget_millions,
        "expected_npv_millions": scored.expected_npv_millions,
        "worth_building": pays and not found.faults,
        "feasible": not found.faults,
        "up_to_date": found.is_current,
        "criterion": problem.criterion.kind,
        "criterion_value": scored.value,
        "gross_energy_mwh": scored.gross_energy_mwh,
        "wake_loss_percent": 100 * scored.wake_loss,
        "p50_energy_mwh": scored.energy_mwh if is_smooth else scored.p50_mwh,
        "p90_energy_mwh": outlook.exceedance_energy_mwh(0.9) if is_smooth else scored.p90_mwh,
        "irr_percent": None if scored.irr is None else 100 * scored.irr,
        "payback_years": scored.payback_years,
        "levelised_cost_per_mwh": scored.levelised_cost_per_mwh,
        "chance_below_least_npv": outlook.chance_below_before_financing(found.least_npv_millions),
        "costs_millions": {
            item: getattr(invested, f"{item}_millions")
            for item in ("turbines", "towers", "foundations", "roads", "electrical", "grid", "development")
        },
        "road_length_m": invested.road_length_m,
        "scenarios": [
            {
                "name": s.name,
                "probability": s.probability,
                "energy_mwh": float(mwh),
                "npv_millions": float(npv),
            }
            for s, mwh, npv in scenarios
        ],
        **({"homes": near.as_json(), **near.night_json()} if near else {}),
        **surroundings.as_json(found),
        "comparison": _rows(found.key_table),
        "risk_sweep": _rows(found.sweep),
        "seed": result.seed,
        "generations": result.generations,
        "stopped_because": result.stopped_because,
        "warnings": [*notes.warnings(found), *notes.doubtful_gains(found)],
        "notes": [
            verdict.sentence,
            *surroundings.remarks(found),
            *notes.assumptions(found),
            positions.explained(found),
        ],
    }


def _rows(compared: Sequence[Compared]) -> list[dict[str, Any]]:
    return [
        {
            "label": row.label,
            "role": row.role,
            **({"risk_tolerance_millions": row.risk_tolerance_millions} if row.role == "tolerance" else {}),
            "turbine_count": len(row.evaluation.layout),
            "energy_mwh": row.evaluation.energy_mwh,
            "equity_npv_millions": row.evaluation.appraisal.value_millions,
            "expected_npv_millions": row.evaluation.expected_npv_millions,
            "scenario_npv_millions": row.evaluation.scenario_npv_millions.tolist(),
        }
        for row in compared
    ]
