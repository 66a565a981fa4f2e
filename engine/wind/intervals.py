"""How sure the fitted scale and shape are."""

from dataclasses import dataclass

import numpy as np

from engine.units import Floats
from engine.wind.distribution import SpeedDistribution
from engine.wind.fits import fit_weibull
from engine.wind.patterns import DAY_S, coverage, month_numbers
from engine.wind.series import WindSeries
from engine.wind.weibull import Weibull

LEAST_YEARS = 3
RESAMPLES = 400
# Weather systems last days, so a week holds nearly all that links one hour to the next.
_BLOCK_S = 7 * DAY_S
_LEAST_BLOCKS = 12
_MOST_BLOCKS = 600


@dataclass(frozen=True)
class WeibullInterval:
    """`basis` is a sentence that says how the ranges were found."""

    scale_ms: tuple[float, float]
    shape: tuple[float, float]
    basis: str


def yearly_fits(series: WindSeries) -> dict[str, Weibull]:
    """One fit for each run of twelve months from the start that has every month, and 80% of all readings."""
    if series.times is None:
        return {}
    covered = coverage(series.speeds_ms, series.times)
    months = month_numbers(series.times)
    fits = {}
    for first in range(int(np.argmax(covered.shares >= 0.5)), len(covered.shares) - 11, 12):
        shares = covered.shares[first : first + 12]
        if shares.mean() < 0.8 or shares.min() < 0.25:
            continue
        start, end = np.searchsorted(months, [months[0] + first, months[0] + first + 12])
        measured = SpeedDistribution.of_readings(series.speeds_ms[start:end])
        if measured.calm_share < 0.9:
            name = str(covered.months[first])
            fits[name[:4] if name.endswith("-01") else f"{name} to {covered.months[first + 11]}"] = (
                fit_weibull(measured)
            )
    return fits


def estimate_interval(series: WindSeries, seed: int = 0) -> WeibullInterval | None:
    """The range between years where there are several, else a block bootstrap; None for too few readings."""
    years = list(yearly_fits(series).values())
    overall = fit_weibull(SpeedDistribution.of_readings(series.speeds_ms))
    points = np.array([(fit.scale_ms, fit.shape) for fit in (overall, *years)])
    if len(years) >= LEAST_YEARS:
        basis = f"The lowest and highest of the fits to {len(years)} separate years."
    else:
        resampled = _bootstrap(series, seed)
        if resampled is None:
            return None
        # Centred on the fit itself, from which the coarser speeds of the bootstrap differ a little.
        spread = np.quantile(resampled[1:], [0.025, 0.975], axis=0) - resampled[0]
        points = np.vstack([points, points[0] + spread])
        basis = (
            "A 95% range from drawing whole blocks of the record again at random (a block bootstrap). It cannot "
            f"show how one year differs from the next, which takes {LEAST_YEARS} years of data."
        )
    low, high = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return WeibullInterval((low[0], high[0]), (low[1], high[1]), basis)


def _bootstrap(series: WindSeries, seed: int) -> Floats | None:
    """Rows of scale and shape: first the record's own, then each resample's. Untimed rows count as hours."""
    valid = np.isfinite(series.speeds_ms)
    if valid.sum() < 4 * _LEAST_BLOCKS:
        return None
    rows = np.flatnonzero(valid)
    seconds = 3600 * rows if series.times is None else (series.times[rows] - series.times[0]).astype(np.int64)
    weeks = len(np.unique(seconds // _BLOCK_S))
    count = int(np.clip(weeks, _LEAST_BLOCKS, _MOST_BLOCKS))
    blocks = np.arange(len(rows)) * count // len(rows)
    rounded = np.round(series.speeds_ms[rows] / 0.05) * 0.05
    speeds, bins = np.unique(
        np.where(series.speeds_ms[rows] > 0, np.maximum(rounded, 0.05), 0), return_inverse=True
    )
    tallies = np.bincount(blocks * len(speeds) + bins, None, count * len(speeds)).reshape(count, -1)
    draws = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), RESAMPLES)
    resamples = np.vstack([np.ones(count), draws]) @ tallies
    measured = [SpeedDistribution(speeds, weights / weights.sum()) for weights in resamples]
    fits = [fit_weibull(each) for each in measured if each.calm_share <= 0.999]
    return np.array([(fit.scale_ms, fit.shape) for fit in fits]) if len(fits) > RESAMPLES / 2 else None
