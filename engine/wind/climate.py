"""The wind at a site, in the forms that a turbine's energy is computed from."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma

from engine.units import Floats
from engine.wind.distribution import SpeedDistribution
from engine.wind.rose import WindRose
from engine.wind.shear import NO_SHEAR, Shear
from engine.wind.weibull import Weibull

# Thousands of winds at once take coarser bins, which cost about a tenth of a percent.
_GRID_STEP_MS = 0.1


class Weibulls(NamedTuple):
    """Winds that each blow for a share of the time, along the last axis. Other axes hold separate cases."""

    scales_ms: Floats
    shapes: Floats
    shares: Floats

    @classmethod
    def of_rose(cls, rose: WindRose) -> Weibulls:
        shares: dict[tuple[float, float], float] = {}
        for sector in rose.sectors:
            wind = sector.weibull
            key = (wind.scale_ms, wind.shape)
            shares[key] = shares.get(key, 0.0) + sector.probability * (1 - wind.calm_share)
        scales, shapes = np.array(list(shares)).T
        return cls(scales, shapes, np.array(list(shares.values())))

    def scaled(self, speed_ratio: float) -> Weibulls:
        return self._replace(scales_ms=speed_ratio * self.scales_ms)

    @property
    def mean_ms(self) -> Floats:
        return np.asarray((self.scales_ms * gamma(1 + 1 / self.shapes)) @ self.shares)

    def time_in_bins(self, step_ms: float, count: int) -> Floats:
        """Shares of the time by [case, bin], for bins from zero up."""
        above = np.exp(
            -(
                (step_ms * np.arange(count + 1)[:, None] / self.scales_ms[..., None, :])
                ** self.shapes[..., None, :]
            )
        )
        return np.asarray(-np.diff(above @ self.shares)).reshape(-1, count)


class Readings(NamedTuple):
    """Speeds that each blow for a share of the time, along the last axis. Other axes hold separate cases."""

    speeds_ms: Floats
    shares: Floats

    @classmethod
    def one_by_one(cls, speeds_ms: Floats) -> Readings:
        return cls(speeds_ms[:, None], np.ones(1))

    def scaled(self, speed_ratio: float) -> Readings:
        return self._replace(speeds_ms=speed_ratio * self.speeds_ms)

    @property
    def mean_ms(self) -> Floats:
        return np.asarray(self.speeds_ms @ self.shares)

    def time_in_bins(self, step_ms: float, count: int) -> Floats:
        """As for `Weibulls`. A reading is shared by the two nearest bins, so that round speeds keep their mean."""
        places = np.clip(self.speeds_ms / step_ms - 0.5, 0, count).reshape(-1, self.speeds_ms.shape[-1])
        time, (lower, part) = np.zeros((len(places), count + 2)), np.divmod(places, 1)
        for offset, share in ((0, 1 - part), (1, part)):
            np.add.at(
                time, (np.arange(len(places))[:, None], lower.astype(int) + offset), share * self.shares
            )
        return time[:, :count]


Speeds = Weibulls | Readings


@dataclass(frozen=True)
class Air:
    """Speeds hold at `height_m`, or at every hub without one. Without a density, curves are taken as they are."""

    height_m: float | None = None
    shear: Shear = NO_SHEAR
    density_kg_m3: float | None = None
    density_origin: str = field(default="", compare=False)

    @property
    def density_words(self) -> str:
        """Such as "1.112 kg/m³, from the site's altitude of 900 m"."""
        return f"{self.density_kg_m3:.4g} kg/m³, {self.density_origin}".removesuffix(", ")

    def speed_ratio(self, hub_height_m: float | None) -> float:
        """Speed at a hub over speed as given; 1 where either height is unknown."""
        if self.height_m is None or hub_height_m is None:
            return 1.0
        return self.shear.speed_ratio(self.height_m, hub_height_m)


@dataclass(frozen=True, eq=False)
class Measured:
    """A file's own speeds, the Weibull that was fitted to them, and the long term's speeds over theirs."""

    distribution: SpeedDistribution
    fit: Weibull
    long_term_ratio: float = 1.0

    @property
    def mean_speed_ms(self) -> float:
        return self.long_term_ratio * self.distribution.mean_speed_ms


@dataclass(frozen=True, eq=False)
class Climate:
    """A file's own speeds are used where there are any: one Weibull can miss their energy by 5%.

    Where `weibull` is not their fit, each speed moves as the same quantile of the Weibull does.
    """

    weibull: Weibull
    air: Air
    measured: Measured | None = None

    def speeds(self, scales_ms: ArrayLike | None = None, shapes: ArrayLike | None = None) -> Speeds:
        """This wind or, as separate cases, its like at other scales and shapes, which broadcast together."""
        scale = np.asarray(self.weibull.scale_ms if scales_ms is None else scales_ms, dtype=float)[..., None]
        shape = np.asarray(self.weibull.shape if shapes is None else shapes, dtype=float)[..., None]
        blowing = 1 - self.weibull.calm_share
        if self.measured is None:
            return Weibulls(scale, shape, np.array([blowing]))
        own, fit = self.measured.distribution, self.measured.fit
        if np.broadcast(scale, shape).size > 1:
            own = own.coarsened(_GRID_STEP_MS)
        moved = scale * (own.speeds_ms / fit.scale_ms) ** (fit.shape / shape)
        return Readings(moved, own.shares * blowing / (1 - fit.calm_share))

    def moved(self, own_ms: Floats) -> Floats:
        """Some of the file's speeds, as the long-term correction and any adjustment by hand leave them."""
        fit = self.measured.fit if self.measured else self.weibull
        return self.weibull.scale_ms * (own_ms / fit.scale_ms) ** (fit.shape / self.weibull.shape)

    def moment(self, order: float) -> float:
        speeds = self.speeds()
        if isinstance(speeds, Readings):
            return float(speeds.speeds_ms**order @ speeds.shares)
        return self.weibull.moment(order)

    @property
    def mean_speed_ms(self) -> float:
        return self.moment(1)

    @property
    def adjusted(self) -> Literal["mean", "shape"] | None:
        """What of a file's speeds was changed by hand, beyond the rounding of the page's boxes."""
        if self.measured is None:
            return None
        if abs(self.mean_speed_ms - self.measured.mean_speed_ms) > 0.01:
            return "mean"
        return "shape" if abs(self.weibull.shape - self.measured.fit.shape) > 0.05 else None
