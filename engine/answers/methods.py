"""The five questions behind one interface, for everything that treats them alike.

The layout and portfolio modules are imported when first used: they are slow to load.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from engine.answers import budget, dichotomy, layout, target, uncertain_wind
from engine.errors import InputError
from engine.report.summary import Summary
from engine.study.model import Study

ShouldStop = Callable[[], bool]
_MIX = ("wind", "catalogue", "losses", "limits")
# The parts of a study that each answer may depend on.
READS = {
    "budget": (*_MIX, "budget"),
    "target": (*_MIX, "target"),
    "dichotomy": (*_MIX, "dichotomy"),
    "layout": ("wind", "catalogue", "losses", "layout"),
    "portfolio": ("portfolio",),
}


@dataclass(frozen=True)
class Answer:
    """`data` is what the command line prints with --json; `summaries` words it, the main one first."""

    data: dict[str, Any]
    summaries: tuple[Summary, ...]
    further_views: Callable[[], Iterable[Summary]] = tuple

    @property
    def sentence(self) -> str:
        return self.summaries[0].sentence


def reads(study: Study, question: str) -> tuple[str, ...]:
    if question == "portfolio" and study.portfolio and study.portfolio.source == "records":
        return ("wind", "catalogue", "losses", "portfolio")
    return READS[question]


def inputs_of(study: Study, question: str) -> Hashable:
    """Equal for two studies whose answers to this question are worded alike."""
    return study.currency, *(getattr(study, part) for part in reads(study, question))


def questions_set_up(study: Study) -> list[str]:
    return [question for question in READS if getattr(study, question) is not None]


def solve(study: Study, question: str, *, should_stop: ShouldStop = lambda: False) -> Answer:
    """Answers "budget", "target", "dichotomy", "layout" or "portfolio" for a study that sets it up.

    A layout that the study already holds is scored, not searched for again.
    """
    if question not in questions_set_up(study):
        set_up = ", ".join(questions_set_up(study)) or "none"
        raise InputError(f"The study does not set up the question “{question}”. It sets up: {set_up}.")
    if question == "layout":
        return _layout(study, should_stop)
    if question == "portfolio":
        return _portfolio(study, should_stop)
    return _mix(study, question, should_stop)


MIX_MODULES: dict[str, Any] = {"budget": budget, "target": target, "dichotomy": dichotomy}


def _mix(study: Study, question: str, should_stop: ShouldStop) -> Answer:
    module = MIX_MODULES[question]
    found = module.solve(study)
    data, summaries = module.as_json(found), [module.summary(study, found)]
    if study.wind.interval.used and question != "dichotomy":
        ranged: uncertain_wind.Question = "budget" if question == "budget" else "target"
        uncertain = uncertain_wind.solve(study, ranged, lambda _: should_stop())
        data["uncertain_wind"] = uncertain_wind.as_json(uncertain)
        summaries.append(uncertain_wind.summary(study, uncertain))
    data["warnings"] = [warning for summary in summaries for warning in summary.warnings]
    data["notes"] = [line for summary in summaries for line in summary.assumptions]
    return Answer(data, tuple(summaries))


def with_layout(study: Study, should_stop: ShouldStop = lambda: False) -> Study:
    """The study, with a layout searched for if it asks for one and holds none."""
    if study.layout is None or study.layout.result:
        return study
    return study.changed_at("layout.result", layout.solve(study, should_stop=should_stop))


def _layout(study: Study, should_stop: ShouldStop) -> Answer:
    from engine.answers.layout.reporting import json_of

    found = layout.answer(with_layout(study, should_stop))
    return Answer(json_of(found), (layout.summary_of(found),))


def _portfolio(study: Study, should_stop: ShouldStop) -> Answer:
    from engine.answers import portfolio
    from engine.portfolio.deadline import Deadline

    deadline = Deadline.after(study.at("portfolio.seconds"), should_stop)
    found = portfolio.solve(study, deadline=deadline)
    return Answer(
        portfolio.as_json(found), (portfolio.summary(study, found),), lambda: portfolio.views(found)
    )
