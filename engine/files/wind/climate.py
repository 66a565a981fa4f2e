"""A wind climate: frequencies of speed and direction, with no times."""

from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.files.wind.speeds import MOST_SPEED_MS
from engine.study.ground import StoredResource
from engine.study.wind import Basis
from engine.units import Floats
from engine.wind.density import KnownAir
from engine.wind.distribution import SpeedDistribution
from engine.wind.rose import WindRose
from engine.wind.sectors import rose_of_frequencies, rose_of_sectors
from engine.wind.weibull import Weibull


@dataclass(frozen=True, eq=False)
class ClimateReading:
    """`heights_m` and `roughnesses_m` are the choices that an atlas file offers; `weibull` is set by a file
    that states just one."""

    source: str
    distribution: SpeedDistribution
    mean_speed_ms: float
    rose: WindRose | None
    height_m: float | None = None
    weibull: Weibull | None = None
    profile: tuple[tuple[float, float], ...] = ()
    heights_m: tuple[float, ...] = ()
    roughnesses_m: tuple[float, ...] = ()
    roughness_m: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    air: KnownAir | None = None
    shear_exponent: float | None = None
    basis: Basis | None = None
    unit_is_assumed: bool = False
    resource: StoredResource | None = None


def climate_of_frequencies(
    source: str, speeds_ms: Floats, weights: Floats, directions_deg: Floats | None
) -> ClimateReading:
    """From one row per speed, or per speed and direction."""
    require_frequencies(weights)
    if not ((speeds_ms >= 0) & ((speeds_ms <= MOST_SPEED_MS) | (weights == 0))).all():
        raise InputError(f"A wind speed is missing, negative or above {MOST_SPEED_MS:g} m/s; check the unit.")
    distribution = SpeedDistribution.weighted(speeds_ms, weights)
    if distribution.calm_share > 0.999:
        raise InputError("The wind speed is zero all the time.")
    rose = (
        None if directions_deg is None else rose_of_frequencies(_checked(directions_deg), speeds_ms, weights)
    )
    return ClimateReading(source, distribution, distribution.mean_speed_ms, rose)


def climate_of_weibulls(
    source: str, directions_deg: Floats, weights: Floats, scales_ms: Floats, shapes: Floats
) -> ClimateReading:
    require_frequencies(weights)
    # A sector with next to no wind is often given a speed of zero.
    weights = np.where((scales_ms == 0) & (weights < 0.002 * weights.sum()), 0, weights)
    weibulls = []
    for direction, weight, scale, shape in zip(
        _checked(directions_deg), weights, scales_ms, shapes, strict=True
    ):
        try:
            weibulls.append(Weibull(float(scale), float(shape)) if weight else None)
        except InputError as error:
            raise InputError(f"In the sector at {direction:g}°: {error}") from None
    rose = rose_of_sectors(directions_deg, weights, weibulls)
    distinct = {sector.weibull for sector in rose.sectors}
    only = distinct.pop() if len(distinct) == 1 else None
    return ClimateReading(source, SpeedDistribution.of_rose(rose), rose.moment(1), rose, weibull=only)


def require_frequencies(weights: Floats) -> None:
    if not (np.isfinite(weights).all() and (weights >= 0).all() and 0 < weights.sum() < 1e15):
        raise InputError("The frequencies must be numbers that are not negative, and not all zero.")


def total_warnings(weights: Floats) -> tuple[str, ...]:
    """Frequencies that add up to no usual total may have lost rows."""
    total = float(weights.sum())
    if any(abs(total / usual - 1) < 0.015 for usual in (1, 100, 1000, 8766)) or (
        total > 110 and not (weights % 1).any()
    ):
        return ()
    return (
        f"The frequencies add up to {total:,.4g}, not to 1 or 100; they were scaled to 100%. Check for missing rows.",
    )


def _checked(directions_deg: Floats) -> Floats:
    if not (abs(directions_deg) <= 720).all():
        raise InputError("A direction is missing, or is neither in degrees nor a compass point.")
    return directions_deg
