"""The portfolio question from start to finish."""

from engine.portfolio.deadline import Deadline
from engine.questions.answer import Answer, ShouldStop
from engine.questions.portfolio import as_json, solve, summary, views
from engine.study.model import Study


def answer(study: Study, question: str, should_stop: ShouldStop) -> Answer:
    found = solve(study, deadline=Deadline.after(study.at("portfolio.seconds"), should_stop))
    return Answer(as_json(found), (summary(study, found),), lambda: views(found))
