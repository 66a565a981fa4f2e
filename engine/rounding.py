"""Rounding to one side, so that a value advised in a message still works."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal


def _rounded(value: float, rounding: str) -> str:
    exact = Decimal(f"{value:.13g}")
    step = Decimal(1).scaleb(min(0, exact.adjusted() - 3))
    return f"{exact.quantize(step, rounding).normalize():,f}"


def rounded_up(value: float) -> str:
    return _rounded(value, ROUND_CEILING)


def rounded_down(value: float) -> str:
    return _rounded(value, ROUND_FLOOR)


def round_ceiling(value: float) -> float:
    """The next of 1, 2, 5, 10, 20, 50…, for the ends of axes and sliders."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= value)
