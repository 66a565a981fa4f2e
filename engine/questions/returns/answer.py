"""The Returns question from start to finish."""

from dataclasses import replace

from engine.errors import NoSolutionError, WindplanError
from engine.questions.answer import Answer, ShouldStop
from engine.questions.layout.solution import with_layout
from engine.questions.outlook import Outlook
from engine.questions.plan import plan_of
from engine.questions.registry import planned_question
from engine.questions.returns import report
from engine.questions.verdict import Verdict, dead_end, verdict_on
from engine.study.model import Study


def answer(study: Study, question: str, should_stop: ShouldStop) -> Answer:
    """What cannot be built still has its figures in the JSON: the layout's, or those of a fleet without land."""
    verdict = _verdict(study, should_stop)
    outlook = verdict.outlook or _regardless(verdict)
    outlook.appraisal.checked()
    worded = report.summary(verdict)
    warnings = (verdict.obstacle, *worded.warnings) if verdict.obstacle else worded.warnings
    return Answer(report.as_json(outlook, replace(worded, warnings=warnings)), (worded,))


def _verdict(study: Study, should_stop: ShouldStop) -> Verdict:
    if study.layout is None or study.layout.result or planned_question(study) not in ("layout", None):
        return verdict_on(study)
    try:
        return dead_end(study) or verdict_on(with_layout(study, should_stop))
    except NoSolutionError as error:
        return verdict_on(study, failure=str(error))


def _regardless(verdict: Verdict) -> Outlook:
    study = verdict.study
    unplaced = study if study.part("layout.result") else study.changed_at("limits.land", "judges")
    try:
        return Outlook(unplaced, plan_of(unplaced))
    except WindplanError:
        raise NoSolutionError(f"{verdict.sentence} {verdict.advice}".strip()) from None
