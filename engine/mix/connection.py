"""A limit on what a fleet may export. It makes a fleet's power and cost less than the sums of its turbines'."""

from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from engine.units import Floats, Ints

# A fleet's rating may be this many times the limit. By then some two fifths of its energy are lost.
MOST_OVERBUILD = 2.0
_FLEETS_AT_ONCE = 10_000


@dataclass(frozen=True, eq=False)
class Connection:
    """`power_kw` is each type's before losses, by [speed, type]. Rounded, so that CP-SAT sums the same figures.

    `time` is the share of the time at each speed, less the losses, by [wind, speed]. A wind is known by the types'
    mean powers in it, `winds_mw`; any other powers are taken for the first wind's.
    """

    limit_mw: float
    millions_per_mw: float
    ratings_mw: Floats
    power_kw: Ints
    winds_mw: Floats
    time: Floats

    @classmethod
    def of(
        cls,
        limit_mw: float,
        millions_per_mw: float,
        ratings_mw: Floats,
        power_mw: Floats,
        winds_mw: Floats,
        time: Floats,
    ) -> Connection:
        """Speeds at which all types give the same are joined, and those too calm to reach the limit left out."""
        is_strong = (power_mw / ratings_mw).max(axis=1) > min(1 / MOST_OVERBUILD, limit_mw / ratings_mw.max())
        power_kw, row = np.unique(
            np.rint(1000 * power_mw[is_strong]).astype(np.int64), axis=0, return_inverse=True
        )
        joined = time[:, is_strong] @ (row.reshape(-1, 1) == np.arange(len(power_kw)))
        return cls(limit_mw, millions_per_mw, ratings_mw, power_kw, winds_mw, joined)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Connection) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @cached_property
    def _key(self) -> tuple[float | bytes, ...]:
        return tuple(each.tobytes() if isinstance(each, np.ndarray) else each for each in astuple(self))

    @property
    def limit_kw(self) -> int:
        return round(1000 * self.limit_mw)

    @property
    def most_rating_mw(self) -> float:
        """One turbine of any type may always be built."""
        return max(MOST_OVERBUILD * self.limit_mw, float(self.ratings_mw.max()))

    def time_in(self, winds_mw: Floats) -> Floats:
        return self.time[(winds_mw[:, None] == self.winds_mw).all(axis=2).argmax(axis=1)]

    def curtailed_mw(self, fleets: Floats, winds_mw: Floats) -> Floats:
        """By [fleet, wind], for rows of counts."""
        time, found = self.time_in(winds_mw).T / 1000, np.empty((len(fleets), len(winds_mw)))
        for first in range(0, len(fleets), _FLEETS_AT_ONCE):
            some = slice(first, first + _FLEETS_AT_ONCE)
            found[some] = np.maximum(fleets[some] @ self.power_kw.T - self.limit_kw, 0) @ time
        return found

    def saved_millions(self, fleets: Floats) -> Floats:
        """A type's cost holds a connection for its whole rating, of which only the limit is built."""
        return self.millions_per_mw * np.maximum(fleets @ self.ratings_mw - self.limit_mw, 0)
