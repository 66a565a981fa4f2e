"""The errors a user can cause. A message says what is wrong, where, and what to do."""

import math


class WindplanError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(WindplanError, ValueError):
    """The input is wrong, unreadable or past a stated limit."""


class PathError(InputError, AttributeError):
    """A dotted path leads to no field of the study."""


class LeftOutError(InputError):
    """The answer needs a part of the study that a link left behind."""


class NoRoomError(WindplanError):
    """A shared server lacks the memory for this work now. The input is not at fault."""


class NoSolutionError(WindplanError):
    """The input is sound but nothing satisfies it; names what binds and the nearest value that works."""


def require_positive(value: float, what: str) -> None:
    if not (math.isfinite(value) and value > 0):
        raise InputError(f"{what} is {value:g}; enter a number above zero.")


def require_between(value: float, low: float, high: float, what: str) -> None:
    if not low <= value <= high:
        raise InputError(f"{what} is {value:g}; enter a value from {low:,.10g} to {high:,.10g}.")
