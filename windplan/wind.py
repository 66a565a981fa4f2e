"""The wind: its distribution, its growth with height, its long-term mean, and the air's density."""

import warnings
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from engine.errors import InputError
from engine.wind import density, fits, long_term
from engine.wind.distribution import SpeedDistribution
from engine.wind.series import WindSeries
from engine.wind.shear import Shear
from windplan import _checks

__all__ = [
    "LongTermMean",
    "WeibullFit",
    "air_density_kg_m3",
    "fit_weibull",
    "long_term_mean",
    "speed_at_height_ms",
]


class WeibullFit(NamedTuple):
    """`calm_share` is the share of the time, from 0 to 1, with no wind at all."""

    scale_ms: float
    shape: float
    calm_share: float


class LongTermMean(NamedTuple):
    """The site's mean, and the line that gave it. `r2` is the share of the site's variance that the line explains."""

    mean_speed_ms: float
    slope: float
    offset_ms: float
    r2: float


def fit_weibull(speeds_ms: ArrayLike, *, method: Literal["energy", "likelihood"] = "energy") -> WeibullFit:
    """The Weibull distribution that fits measured speeds.

    Parameters
    ----------
    speeds_ms
        Readings in m/s, at equal steps over whole years. NaN is left out, and 0 is a calm.
    method
        "energy" keeps the mean cube of the speeds and the share of time above their mean. "likelihood" is the
        maximum-likelihood fit.

    Returns
    -------
    The scale A in m/s, the shape k and the share of calms.

    Notes
    -----
    Equation: P(speed > v) = (1 − calm_share)·exp(−(v/A)^k)

    Source: the "energy" fit is that of the European Wind Atlas (1989).
    """
    _checks.one_of(method, "method", ("energy", "likelihood"))
    speeds = _checks.row(speeds_ms, "speeds_ms", 0, _checks.FASTEST_MS, gaps=True)
    if len(np.unique(speeds[speeds > 0])) < 2:
        raise InputError("speeds_ms needs at least two different speeds above zero for a fit.")
    fit = fits.fit_weibull(SpeedDistribution.of_readings(speeds), method)
    return WeibullFit(fit.scale_ms, fit.shape, fit.calm_share)


def speed_at_height_ms(
    speeds_ms: ArrayLike, from_height_m: float, to_height_m: float, *, shear_exponent: float
) -> NDArray[np.float64]:
    """Wind speeds carried to another height.

    Parameters
    ----------
    speeds_ms
        Speeds, or Weibull scales, in m/s. NaN stays NaN.
    from_height_m, to_height_m
        Heights above the ground in metres.
    shear_exponent
        α, without a unit: about 0.1 at sea, 0.14 over open land and 0.3 over forest.

    Returns
    -------
    Speeds in m/s, in the shape of `speeds_ms`.

    Notes
    -----
    Equation: v₂ = v₁·(h₂/h₁)^α

    Source: the power law, which IEC 61400-1 takes as the normal wind profile.
    """
    shear = Shear(exponent=_checks.number(shear_exponent, "shear_exponent", -0.5, 1))
    ratio = shear.speed_ratio(
        _checks.number(from_height_m, "from_height_m", 1, 500),
        _checks.number(to_height_m, "to_height_m", 1, 500),
    )
    return ratio * _checks.numbers(speeds_ms, "speeds_ms", 0, _checks.FASTEST_MS, gaps=True)


def air_density_kg_m3(altitude_m: float, *, temperature_c: float | None = None) -> float:
    """The density of dry air.

    Parameters
    ----------
    altitude_m
        The height above sea level in metres, which sets the pressure p.
    temperature_c
        The air's temperature T in °C. Unless given, it is 15 °C less 6.5 °C for each 1,000 m.

    Returns
    -------
    The density in kg/m³.

    Notes
    -----
    Equation: ρ = p / (287.05·T), with T in kelvin and p = 101,325 Pa·(1 − 0.0065·altitude/288.15)^5.2559

    Source: the standard atmosphere of ISO 2533.
    """
    altitude = _checks.number(altitude_m, "altitude_m", *density.ALTITUDE_RANGE_M)
    if temperature_c is None:
        return density.standard_density_kg_m3(altitude)
    kelvin = density.ZERO_C_K + _checks.number(temperature_c, "temperature_c", -60, 60)
    return float(density.density_kg_m3(density.standard_pressure_pa(altitude), kelvin))


def long_term_mean(site_ms: pd.Series, reference_ms: pd.Series) -> LongTermMean:
    """A site's long-term mean speed, from a short record and a long one that overlaps it.

    Parameters
    ----------
    site_ms
        The site's speeds in m/s, indexed by time. It needs 28 complete days, and a year to be sound.
    reference_ms
        A station's or reanalysis's speeds in m/s, indexed by time, over ten years or more. Give both indexes a time
        zone, or neither.

    Returns
    -------
    The mean in m/s at the height of `site_ms`, and the fitted line. A short record or a reference that jumps is
    warned of.

    Notes
    -----
    Equation: site = slope·reference + offset, by least squares on the means of the days (or months) that both have.
    The line is applied to the reference's mean over whole years.

    Source: measure, correlate, predict (MCP) by ordinary least squares, as in brightwind.
    """
    site, reference = _record(site_ms, "site_ms"), _record(reference_ms, "reference_ms")
    if (site.utc_offset_minutes is None) != (reference.utc_offset_minutes is None):
        raise InputError(
            "Only one of site_ms and reference_ms has a time zone. Give one to both, or to neither."
        )
    found = long_term.measure_correlate_predict(site, reference)
    if found.shift:
        jump = f"The reference's mean changes by {found.shift.share:+.0%} from {found.shift.month} on"
        warnings.warn(f"{jump}, so its sensor or surroundings may have changed.", stacklevel=2)
    if found.overlap_years < 0.75:
        months = f"{12 * found.overlap_years:.0f} of 12 months"
        warnings.warn(f"The records share only {months}, so the season may bias the mean.", stacklevel=2)
    return LongTermMean(found.mean_speed_ms, found.slope, found.offset_ms, found.r2)


def _record(speeds_ms: pd.Series, name: str) -> WindSeries:
    if not (isinstance(speeds_ms, pd.Series) and isinstance(speeds_ms.index, pd.DatetimeIndex)):
        raise InputError(f"{name} must be a pandas Series with a DatetimeIndex.")
    if speeds_ms.index.hasnans or speeds_ms.index.has_duplicates:
        raise InputError(f"{name} has a missing or repeated time in its index.")
    speeds = _checks.row(speeds_ms, name, 0, _checks.FASTEST_MS, gaps=True)
    is_zoned = speeds_ms.index.tz is not None
    times = (speeds_ms.index.tz_convert(None) if is_zoned else speeds_ms.index).to_numpy("datetime64[s]")
    order = times.argsort()
    return WindSeries(speeds[order], times=times[order], utc_offset_minutes=0 if is_zoned else None)
