"""The three mix questions alike."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from engine.errors import WindplanError
from engine.project.model import Project
from engine.questions.answer import Answer, ShouldStop
from engine.questions.mix import budget, dichotomy, solutions, target, uncertain_wind
from engine.questions.mix.problem import gross_energy_mwh, turbines_in
from engine.questions.registry import planned_question
from engine.questions.returns import capture
from engine.questions.verdict import verdict_on
from engine.study.model import Study

SOLVERS: dict[str, Callable[[Study], Any]] = {
    "budget": solutions.solve_budget,
    "target": solutions.solve_target,
    "dichotomy": solutions.solve_dichotomy,
}
WORDS: dict[str, Any] = {"budget": budget, "target": target, "dichotomy": dichotomy}


def answer(study: Study, question: str, should_stop: ShouldStop) -> Answer:
    """The fleet has a verdict where it is the plan."""
    found = SOLVERS[question](study)
    data, summaries = WORDS[question].as_json(found), [WORDS[question].summary(study, found)]
    project, fleet = Project(study), found.solution.fleet
    data["gross_energy_mwh"] = gross_energy_mwh(project, fleet)
    data["capture_share"] = project.selling.share_for(turbines_in(project, fleet))
    data["capture_shares"] = capture.by_type(project)
    if planned_question(study) == question:
        with suppress(WindplanError):
            verdict, own = verdict_on(study), summaries[0]
            data["verdict"] = verdict.kind
            sentence = f"{verdict.sentence} {own.sentence.removesuffix(verdict.obstacle)}".strip()
            summaries[0] = replace(own, sentence=sentence, verdict=verdict.kind)
    if study.wind.interval.used and question != "dichotomy":
        ranged: uncertain_wind.Question = "budget" if question == "budget" else "target"
        uncertain = uncertain_wind.solve(study, ranged, lambda _: should_stop())
        data["uncertain_wind"] = uncertain_wind.as_json(uncertain)
        summaries.append(uncertain_wind.summary(study, uncertain))
    data["warnings"] = [warning for summary in summaries for warning in summary.warnings]
    data["notes"] = [
        line for each in summaries for line in (each.advice, *each.remarks, *each.assumptions) if line
    ]
    return Answer(data, tuple(summaries))
