"""The layout question from start to finish."""

from engine.questions.answer import Answer, ShouldStop
from engine.questions.layout import appraisal, at_homes, at_homes_summary
from engine.questions.layout.report import json_of, summary_of
from engine.questions.layout.solution import with_layout
from engine.study.model import Study


def answer(study: Study, question: str, should_stop: ShouldStop) -> Answer:
    found = appraisal.answer(with_layout(study, should_stop))
    near = at_homes.of_answer(found)
    return Answer(json_of(found), (summary_of(found), *([at_homes_summary.summary_of(near)] if near else [])))
