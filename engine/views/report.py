"""A study's answers and background, gathered into a report."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from engine.errors import InputError, NoSolutionError, WindplanError
from engine.project.model import Project
from engine.project.sources import is_assumed
from engine.questions.answer import Answer, ShouldStop
from engine.questions.layout.solution import with_layout
from engine.questions.registry import (
    MIX_QUESTIONS,
    QUESTIONS,
    planned_question,
    possible_plans,
    questions_set_up,
    reads,
    solve,
)
from engine.questions.returns.formulas import cash_flow_sheet
from engine.questions.verdict import Verdict, verdict_on
from engine.report.document import Report
from engine.report.summary import Summary
from engine.study.describe import describe_inputs
from engine.study.examples import starting_study
from engine.study.model import Study
from engine.views import compare, first_page, sensitivity, turbines, wind

Outcomes = Mapping[str, Answer | WindplanError]


def reportable(study: Study) -> list[str]:
    """Returns needs only a plan."""
    can_pay = bool(study.layout or possible_plans(study))
    asked = {name: study.at(name) for name in QUESTIONS} | {"returns": can_pay}
    return [name for name in QUESTIONS if asked[name] and (name != "layout" or study.limits.land != "none")]


def worked_on(study: Study) -> list[str]:
    """The plan with its returns, what was pinned, and each question that is not as it came.

    A study that has neither a chosen plan nor any such change is reported whole. Who worked only on a portfolio
    has no use for a plan on invented land in an invented wind.
    """
    opening, asked = starting_study(), reportable(study)

    def is_changed(name: str) -> bool:
        if name == "layout":
            return study.at("layout.result") not in (None, opening.at("layout.result"))
        return name != "returns" and study.at(name) not in (opening.at(name), type(study.at(name))())

    changed = set(filter(is_changed, asked))
    if not changed and study.plan is None:
        return asked
    kept: set[str | None] = {*changed, *(pin.method for pin in study.pins)}
    if kept == {"portfolio"} and is_assumed(study, "site") and is_assumed(study, "wind"):
        return ["portfolio"]
    # Not a layout that is yet to be found: the report would describe a plan that no page has shown.
    kept |= {planned_question(study) or study.plan, "returns"}
    return [name for name in asked if name in kept]


def answer_all(
    study: Study, should_stop: ShouldStop = lambda: False, questions: Sequence[str] | None = None
) -> tuple[Study, Outcomes]:
    """Every question's answer or the reason for none, and the study with any layout that was searched for."""
    questions = questions_set_up(study) if questions is None else questions
    if not questions:
        raise InputError("The study sets up no question.")
    outcomes: dict[str, Answer | WindplanError] = {}
    for question in questions:
        try:
            if question == "layout":
                study = with_layout(study, should_stop)
            elif question == "returns" and planned_question(study) in ("layout", None):
                # Returns words a failure itself.
                with suppress(WindplanError):
                    study = with_layout(study, should_stop)
            outcomes[question] = solve(study, question, should_stop=should_stop)
        except WindplanError as error:
            outcomes[question] = error
    return study, outcomes


def _verdict(study: Study, outcomes: Outcomes) -> Verdict | None:
    """Also where nothing can be built, so that Returns has no answer."""
    if "returns" not in outcomes:
        return None
    failed = outcomes.get("layout")
    is_planned = study.plan == "layout" or planned_question(study) == "layout"
    try:
        return verdict_on(
            study, failure=str(failed) if is_planned and isinstance(failed, NoSolutionError) else ""
        )
    except WindplanError:
        return None


def build_report(study: Study, outcomes: Outcomes) -> Report:
    answers: list[Summary] = []
    background: list[Summary] = []
    for question, outcome in sorted(outcomes.items(), key=lambda each: each[0] != "returns"):
        if isinstance(outcome, Answer):
            answers += outcome.summaries
            name = question.capitalize()
            background += (replace(view, title=f"{name}: {view.title}") for view in outcome.further_views())
        else:
            answers.append(Summary(question.capitalize(), f"No answer. {outcome}"))
    answered = [question for question, outcome in outcomes.items() if isinstance(outcome, Answer)]
    mixes = [question for question in answered if question in MIX_QUESTIONS]
    own_layout = "layout" in answered and "turbines" not in Project(study).own_parts
    if study.pins:
        background.append(compare.summary(study))
    verdict = _verdict(study, outcomes)
    outlook = verdict.outlook if verdict and not verdict.obstacle else None
    if outlook:
        background.append(sensitivity.summary(study, outlook.plan.question))
    if mixes or own_layout:
        if any(entry.kind != "expected" for entry in study.catalogue.chosen()):
            background.append(wind.summary(study))
        background.append(turbines.summary(study))
    parts = dict.fromkeys(part for question in outcomes for part in reads(study, question))
    inputs = tuple(describe_inputs(study, parts).items())
    return Report(
        study.name,
        study.about,
        date.today(),
        tuple(answers),
        tuple(background),
        inputs,
        first_page.summary(verdict) if verdict else None,
        cash_flow_sheet(study, outlook.appraisal) if outlook else None,
    )
