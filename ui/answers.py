"""This visitor's answers, each computed once for the inputs that it reads."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import streamlit as st

from ui import state

from engine.questions.registry import inputs_of
from engine.report.summary import Summary

if TYPE_CHECKING:
    from engine.questions.outlook import Outlook
    from engine.questions.plan import Plan


def mix(question: str) -> tuple[Any, Summary]:
    from engine.questions.mix.answering import MODULES

    study, module = state.study(), MODULES[question]

    def solve() -> tuple[Any, Summary]:
        found = module.solve(study)
        return found, module.summary(study, found)

    return state.remember(f"answer:{question}", inputs_of(study, question), solve)


def note_shown(question: str, summary: Summary) -> None:
    """Lets the overview repeat a slow answer without solving it."""
    brief = replace(summary, charts=(), tables=())
    st.session_state[f"_shown:{question}"] = (inputs_of(state.study(), question), brief)


def last_shown(question: str) -> tuple[Summary, bool] | None:
    """The answer that its page last gave, and whether that is up to date."""
    key, summary = st.session_state.get(f"_shown:{question}", (None, None))
    return (summary, key == inputs_of(state.study(), question)) if summary else None


def plan(question: str | None = None) -> "Plan":
    """The project's plan, or a question's answer as one."""
    from engine.questions.plan import plan_of
    from engine.questions.registry import planned_question

    study = state.study()
    asked = question or planned_question(study)
    return state.remember(f"plan:{asked}", study, lambda: plan_of(study, asked))


def outlook() -> "Outlook":
    from engine.questions.outlook import Outlook

    study = state.study()
    return state.remember("outlook", study, lambda: Outlook(study, plan()))
