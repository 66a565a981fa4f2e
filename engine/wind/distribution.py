"""Wind speeds as a file gives them, before any curve is fitted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.errors import InputError
from engine.units import Floats
from engine.wind.rose import WindRose

_STEPS_PER_MS = 1000
_FINE_EDGES_MS = np.arange(0, 80.01, 0.05)


@dataclass(frozen=True, eq=False)
class SpeedDistribution:
    """Rising speeds and the share of time at each. A speed of exactly 0 is a calm."""

    speeds_ms: Floats
    shares: Floats

    def __post_init__(self) -> None:
        if len(self.speeds_ms) != len(self.shares) or (np.diff(self.speeds_ms) <= 0).any():
            raise InputError("A speed distribution needs rising speeds and one share for each.")
        if not (
            (self.speeds_ms >= 0).all() and (self.shares >= 0).all() and abs(self.shares.sum() - 1) < 1e-6
        ):
            raise InputError("A speed distribution needs shares that are not negative and add up to 100%.")

    @classmethod
    def weighted(cls, speeds_ms: Floats, weights: Floats) -> SpeedDistribution:
        speeds, positions = np.unique(speeds_ms, return_inverse=True)
        return cls(speeds, np.bincount(positions, weights) / weights.sum())

    @classmethod
    def of_readings(cls, speeds_ms: Floats, weights: Floats | None = None) -> SpeedDistribution:
        """Counted to 1 mm/s, which bounds its size and makes the order of rows irrelevant."""
        valid = np.isfinite(speeds_ms)
        steps = np.rint(speeds_ms[valid] * _STEPS_PER_MS)
        if weights is not None:
            return cls.weighted(steps / _STEPS_PER_MS, weights[valid])
        speeds, counts = np.unique(steps, return_counts=True)
        return cls(speeds / _STEPS_PER_MS, counts / counts.sum())

    @classmethod
    def of_rose(cls, rose: WindRose) -> SpeedDistribution:
        above = np.sum([s.probability * s.weibull.share_above(_FINE_EDGES_MS) for s in rose.sectors], axis=0)
        middles = (_FINE_EDGES_MS[1:] + _FINE_EDGES_MS[:-1]) / 2
        calm = sum(s.probability * s.weibull.calm_share for s in rose.sectors)
        return cls.weighted(np.append(0, middles), np.append(calm, np.maximum(-np.diff(above), 0)))

    def coarsened(self, step_ms: float) -> SpeedDistribution:
        """Each bin stands at the mean of its speeds, so the mean is kept. Calms stay apart."""
        used = self.shares > 0
        speeds, shares = self.speeds_ms[used], self.shares[used]
        bins = np.unique(np.ceil(speeds / step_ms - 1e-9), return_inverse=True)[1]
        totals = np.bincount(bins, shares)
        return SpeedDistribution(np.bincount(bins, shares * speeds) / totals, totals.astype(float))

    @property
    def calm_share(self) -> float:
        return float(self.shares[0]) if self.speeds_ms[0] == 0 else 0.0

    def moment(self, order: float) -> float:
        return float(self.shares @ self.speeds_ms**order)

    @property
    def mean_speed_ms(self) -> float:
        return self.moment(1)

    def share_above(self, speeds_ms: ArrayLike) -> Floats:
        """Each speed stands for a bin that reaches halfway to its neighbours, so rounded data leave no steps."""
        blowing = self.speeds_ms > 0
        speeds, shares = self.speeds_ms[blowing], self.shares[blowing]
        if len(speeds) < 2:
            return shares.sum() * (np.asarray(speeds_ms) < speeds.sum())
        first, last = 1.5 * speeds[0] - 0.5 * speeds[1], 1.5 * speeds[-1] - 0.5 * speeds[-2]
        edges = np.concatenate([[max(first, 0)], (speeds[1:] + speeds[:-1]) / 2, [last]])
        return np.interp(np.asarray(speeds_ms, dtype=float), edges, np.append(shares[::-1].cumsum()[::-1], 0))

    def histogram(self) -> tuple[Floats, Floats]:
        """Edges 1 m/s apart, and the share of time between them without calms."""
        edges = np.arange(np.ceil(self.speeds_ms[self.shares > 1e-6][-1]) + 2)
        return edges, -np.diff(self.share_above(edges))
