"""The Weibull distribution of wind speed."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.errors import require_between, require_positive
from engine.units import Floats

SHAPE_RANGE = (0.5, 12.0)
MOST_SCALE_MS = 50.0


@dataclass(frozen=True)
class Weibull:
    """Speeds with P(V > v) = (1 − calm_share)·exp(−(v/scale)^shape); the rest of the time is calm."""

    scale_ms: float
    shape: float
    calm_share: float = 0.0

    def __post_init__(self) -> None:
        require_positive(self.scale_ms, "The Weibull scale")
        require_between(self.scale_ms, 0, MOST_SCALE_MS, "The Weibull scale in m/s")
        require_between(self.shape, *SHAPE_RANGE, "The Weibull shape")
        require_between(self.calm_share, 0, 0.999, "The share of calms")

    @classmethod
    def from_mean(cls, mean_speed_ms: float, shape: float = 2.0, calm_share: float = 0.0) -> Weibull:
        require_positive(mean_speed_ms, "The mean wind speed")
        return cls(mean_speed_ms / cls(1.0, shape, calm_share).mean_speed_ms, shape, calm_share)

    def moment(self, order: float) -> float:
        """Mean of speed^order over all time, calms included."""
        return (1 - self.calm_share) * self.scale_ms**order * math.gamma(1 + order / self.shape)

    @property
    def mean_speed_ms(self) -> float:
        return self.moment(1)

    def share_above(self, speeds_ms: ArrayLike) -> Floats:
        ratio = np.maximum(np.asarray(speeds_ms, dtype=float), 0) / self.scale_ms
        return (1 - self.calm_share) * np.exp(-(ratio**self.shape))

    def density(self, speeds_ms: ArrayLike) -> Floats:
        """Probability per m/s, for speeds above zero."""
        speeds = np.maximum(np.asarray(speeds_ms, dtype=float), 1e-9)
        return self.share_above(speeds) * self.shape / speeds * (speeds / self.scale_ms) ** self.shape
