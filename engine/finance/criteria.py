"""How an investor ranks outcomes that differ by scenario."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.errors import InputError, require_between
from engine.units import Floats

CriterionKind = Literal["expected", "utility", "worst", "cvar", "scenario", "energy"]
MEAN, UTILITY, TAIL = range(3)


@dataclass(frozen=True)
class Criterion:
    """Expected NPV, its certainty equivalent, its worst case, its mean over the worst `tail_share`, the NPV
    of the scenario at an index, or expected energy in MWh. Higher is better.

    A risk tolerance above zero is averse, below zero seeking, and infinite neutral.
    """

    kind: CriterionKind = "expected"
    risk_tolerance_millions: float = math.inf
    tail_share: float = 0.2
    scenario: int = 0

    def __post_init__(self) -> None:
        if self.kind == "utility" and not abs(self.risk_tolerance_millions) >= 1e-9:
            raise InputError(
                "The risk tolerance cannot be zero. Enter a number above zero to avoid risk, or below zero "
                "to seek it; the nearer to zero, the stronger the attitude."
            )
        if self.kind == "cvar":
            require_between(100 * self.tail_share, 0.01, 100, "The share of worst outcomes in percent")

    @property
    def is_neutral(self) -> bool:
        return self.kind == "expected" or (
            self.kind == "utility" and math.isinf(self.risk_tolerance_millions)
        )

    def terms(self, probabilities: Floats) -> tuple[int, float, Floats]:
        """The form, parameter and weights that `weigh` takes. With MEAN the criterion is linear."""
        if self.kind == "scenario":
            return MEAN, 0.0, np.eye(len(probabilities))[self.scenario]
        if self.kind == "utility" and math.isfinite(self.risk_tolerance_millions):
            return UTILITY, float(self.risk_tolerance_millions), probabilities
        if self.kind == "worst":
            return TAIL, float(probabilities[probabilities > 0].min()), probabilities
        if self.kind == "cvar":
            return TAIL, float(self.tail_share), probabilities
        return MEAN, 0.0, probabilities

    def value(self, outcomes: Floats, probabilities: Floats) -> float:
        return float(weigh(*self.terms(probabilities), outcomes))


def weigh(form: int, parameter: float, weights: Floats, outcomes: Floats) -> float:
    """One figure for the outcomes by scenario. Plain loops, so that kernels can use `compiled(weigh)`.

    UTILITY is the certainty equivalent −ρ·ln Σ p·exp(−x/ρ), measured from the outcome with the largest
    exponent so that nothing overflows. TAIL is the mean over the worst `parameter` of the probability.
    """
    total = 0.0
    if form == MEAN:
        for i in range(len(outcomes)):
            total += weights[i] * outcomes[i]
        return total
    if form == UTILITY:
        anchor = math.inf * parameter
        for i in range(len(outcomes)):
            if weights[i] > 0 and outcomes[i] * parameter < anchor * parameter:
                anchor = outcomes[i]
        shortfall = 0.0
        for i in range(len(outcomes)):
            if weights[i] > 0:
                total += weights[i] * math.exp((anchor - outcomes[i]) / parameter)
                shortfall += weights[i] * math.expm1((anchor - outcomes[i]) / parameter)
        # Near neutrality the sum is close to 1, and only its distance from 1 keeps the digits.
        return anchor - parameter * (math.log1p(shortfall) if total > 0.5 else math.log(total))
    for i in range(len(outcomes)):
        below = 0.0
        for j in range(len(outcomes)):
            if outcomes[j] < outcomes[i] or (outcomes[j] == outcomes[i] and j < i):
                below += weights[j]
        total += outcomes[i] * max(0.0, min(weights[i], parameter - below))
    return total / parameter


def reached_with(chance: float, outcomes: Floats, probabilities: Floats) -> float:
    """The highest outcome that is reached or passed with at least this chance: P90 for 0.9."""
    best_first = np.argsort(-outcomes)
    return float(outcomes[best_first][np.argmax(np.cumsum(probabilities[best_first]) >= chance - 1e-9)])
