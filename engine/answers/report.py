"""A study's answers and background, gathered into a report."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from engine.answers import compare, sensitivity, turbines, wind
from engine.answers.methods import (
    MIX_MODULES,
    Answer,
    ShouldStop,
    questions_set_up,
    reads,
    solve,
    with_layout,
)
from engine.errors import InputError, WindplanError
from engine.report.document import Report
from engine.report.summary import Summary
from engine.study.describe import describe_inputs
from engine.study.model import Study

Outcomes = Mapping[str, Answer | WindplanError]


def answer_all(study: Study, should_stop: ShouldStop = lambda: False) -> tuple[Study, Outcomes]:
    """Every question's answer or the reason for none, and the study with any layout that was searched for."""
    if not questions_set_up(study):
        raise InputError("The study sets up no question.")
    outcomes: dict[str, Answer | WindplanError] = {}
    for question in questions_set_up(study):
        try:
            if question == "layout":
                study = with_layout(study, should_stop)
            outcomes[question] = solve(study, question, should_stop=should_stop)
        except WindplanError as error:
            outcomes[question] = error
    return study, outcomes


def build_report(study: Study, outcomes: Outcomes) -> Report:
    answers: list[Summary] = []
    background: list[Summary] = []
    for question, outcome in outcomes.items():
        if isinstance(outcome, Answer):
            answers += outcome.summaries
            name = question.capitalize()
            background += (replace(view, title=f"{name}: {view.title}") for view in outcome.further_views())
        else:
            answers.append(Summary(question.capitalize(), f"No answer. {outcome}"))
    answered = [question for question, outcome in outcomes.items() if isinstance(outcome, Answer)]
    mixes = [question for question in answered if question in MIX_MODULES]
    own_layout = "layout" in answered and study.at("layout.turbines.source") == "catalogue"
    if study.pins:
        background.append(compare.summary(study))
    if "layout" in answered:
        background.append(sensitivity.of_layout(study))
    if mixes and not own_layout:
        background.append(
            sensitivity.of_fleet(study, MIX_MODULES[mixes[0]].solve(study).solution.fleet, mixes[0])
        )
    if mixes or own_layout:
        if any(entry.kind != "expected" for entry in study.catalogue.chosen()):
            background.append(wind.summary(study))
        background.append(turbines.summary(study))
    parts = dict.fromkeys(part for question in outcomes for part in reads(study, question))
    inputs = tuple(describe_inputs(study, parts).items())
    return Report(study.name, study.about, date.today(), tuple(answers), tuple(background), inputs)
