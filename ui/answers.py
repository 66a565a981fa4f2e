"""This visitor's answers, each computed once for the inputs that it reads."""

from typing import Any

from ui import planner, state

from engine.errors import NoSolutionError
from engine.questions.layout.appraisal import LayoutAnswer
from engine.questions.mix.answer import SOLVERS, WORDS
from engine.questions.registry import inputs_of, planned_question
from engine.questions.verdict import Verdict, dead_end, verdict_on
from engine.report.summary import Summary


def mix(question: str) -> tuple[Any, Summary]:
    study = state.study()

    def solve() -> tuple[Any, Summary]:
        found = SOLVERS[question](study)
        return found, WORDS[question].summary(study, found)

    return state.remember(f"answer:{question}", inputs_of(study, question), solve)


def verdict() -> Verdict | None:
    """None while there is no plan to judge. A layout that keeps every rule outlasts a search that fails."""
    study, failure = state.study(), planner.failure()

    def judge() -> Verdict | None:
        question = planned_question(study)
        if question != "layout":
            return verdict_on(study) if question else None
        found = verdict_on(study) if study.at("layout.result") else dead_end(study)
        if isinstance(failure, NoSolutionError) and (found is None or _is_an_unfit_search(found)):
            return verdict_on(study, failure=str(failure))
        return found

    return state.remember("verdict", (study, failure), judge)


def _is_an_unfit_search(found: Verdict) -> bool:
    return bool(found.obstacle) and not found.study.at("layout.result").is_the_visitors


def layout() -> LayoutAnswer | None:
    """The plan's layout, where the verdict is about one."""
    found = verdict()
    return found.outlook.plan.layout if found and found.outlook else None
