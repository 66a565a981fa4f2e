"""This visitor's answers, each computed once for the inputs that it reads."""

from dataclasses import replace
from typing import Any

import streamlit as st

from ui import state

from engine.answers import layout
from engine.answers.methods import MIX_MODULES, inputs_of
from engine.report.summary import Summary


def mix(question: str) -> tuple[Any, Summary]:
    study, module = state.study(), MIX_MODULES[question]

    def solve() -> tuple[Any, Summary]:
        found = module.solve(study)
        return found, module.summary(study, found)

    return state.remember(f"answer:{question}", inputs_of(study, question), solve)


def note_shown(question: str, summary: Summary) -> None:
    """Lets the overview repeat a slow answer without solving it."""
    brief = replace(summary, charts=(), tables=())
    st.session_state[f"_shown:{question}"] = (inputs_of(state.study(), question), brief)


def latest(question: str) -> tuple[Summary, bool] | None:
    """The answer and whether it is up to date; None if that would take a search."""
    study = state.study()
    if getattr(study, question) is None:
        return None
    if question in MIX_MODULES:
        return mix(question)[1], True
    key, summary = st.session_state.get(f"_shown:{question}", (None, None))
    is_same = key == inputs_of(study, question)
    if question == "portfolio":
        return (summary, is_same) if summary else None
    if study.at("layout.result") is None:
        return None
    if not is_same:
        summary = layout.summary(study)
        note_shown(question, summary)
    return summary, layout.is_current(study)
