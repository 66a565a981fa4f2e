"""Each method's answer for this visitor's study, computed once for the inputs it reads."""

from typing import Any

from engine.answers.methods import METHODS
from ui import state


def set_up(method: str) -> None:
    """A study opened from a file may not have asked this question yet."""
    if getattr(state.study(), method) is None:
        state.set_study(state.study().changed(**{method: {}}))


def current(method: str) -> Any:
    study, how = state.study(), METHODS[method]
    return state.remember(f"answer:{method}", how.inputs(study), lambda: how.solve(study))
