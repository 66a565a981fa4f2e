"""Real numbers as the whole numbers that CP-SAT needs."""

import math
from dataclasses import dataclass

import numpy as np

from engine.units import Floats, Ints

DIGITS = 10


@dataclass(frozen=True, eq=False)
class Lattice:
    """Values in a decimal unit that keeps ten digits of the largest, so typed prices stay exact.

    `slack` is the most that rounding can move a fleet's total. Limits and ties are widened by it, so a
    fleet that lies exactly on a limit is never lost.
    """

    values: Ints
    per_unit: float
    slack: float

    @classmethod
    def of(cls, values: Floats, most_turbines: int) -> Lattice:
        per_unit = 10.0 ** (DIGITS - math.ceil(math.log10(max(values.max(), 1e-30))))
        scaled = values * per_unit
        rounded = np.round(scaled)
        return cls(rounded.astype(np.int64), per_unit, float(np.abs(scaled - rounded).max()) * most_turbines)

    def at_most(self, limit: float) -> int:
        return math.floor(min(limit * self.per_unit * (1 + 1e-14) + self.slack, 2.0**60))

    def at_least(self, limit: float) -> int:
        """Above zero for any limit above zero, so that the empty fleet never meets one."""
        return max(math.ceil(min(limit * self.per_unit * (1 - 1e-14) - self.slack, 2.0**60)), int(limit > 0))

    @property
    def tie(self) -> int:
        """Totals no further apart than this may be equal."""
        return math.floor(2 * self.slack)
