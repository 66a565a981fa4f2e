"""The long-term mean speed at a site, from a short record and a long reference that overlap.

Measure-correlate-predict: means over the same days are fitted by least squares, and the line is applied to the
reference's mean over whole years. A fitted line narrows the spread of speeds, so it gives only that mean.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.units import Floats, Ints
from engine.wind.patterns import DAY_S, Stamps, step_s, stuck_readings
from engine.wind.series import WindSeries
from engine.wording import counted

# The share of a day or month that must have readings; the second serves where the first leaves too few.
_COMPLETE = (0.9, 0.7)
# In standard errors, and as a share. Windy and calm decades differ by a few percent.
_SURE_SHIFT, _LEAST_SHIFT = 4.0, 0.06
_LEAST_YEARLY_SCATTER = 0.04
_LEAST_PAIRS = {"day": 28, "month": 6}
_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


class Shift(NamedTuple):
    """From this month on, the reference's mean is higher by this share."""

    month: str
    share: float


@dataclass(frozen=True, eq=False)
class Correlation:
    """site = slope × reference + offset, over the means of each `period` that both records have.

    `dead_share` of the reference's readings were left out.
    """

    mean_speed_ms: float
    r2: float
    slope: float
    offset_ms: float
    period: str
    overlap_years: float
    reference_years: int
    reference_ms: Floats
    site_ms: Floats
    dead_share: float = 0.0
    shift: Shift | None = None


def measure_correlate_predict(site: WindSeries, reference: WindSeries) -> Correlation:
    """Stuck readings are left out. Where both state their time zone, the reference is moved to the site's."""
    if site.times is None or reference.times is None:
        which = "The wind record" if site.times is None else "The reference"
        raise InputError(f"{which} has no dates, and a long-term correction compares the two day by day.")
    times = reference.times
    is_dead = _dead_readings(reference.speeds_ms, times)
    speeds_ms = np.where(is_dead, np.nan, reference.speeds_ms)
    longest_step = max(step_s(site.times), step_s(times))
    zones = (site.utc_offset_minutes, reference.utc_offset_minutes)
    if zones[0] is not None and zones[1] is not None and longest_step < DAY_S:
        times = times + np.timedelta64(zones[0] - zones[1], "m")
    unit: Literal["D", "M"] = "D" if longest_step <= DAY_S else "M"
    period = "day" if unit == "D" else "month"
    least = _LEAST_PAIRS[period]
    for complete in _COMPLETE:
        own_periods, own = _means(site.speeds_ms, site.times, unit, complete)
        other_periods, other = _means(speeds_ms, times, unit, complete)
        _, own_rows, other_rows = np.intersect1d(own_periods, other_periods, return_indices=True)
        if len(own_rows) >= least:
            break
    else:
        shared = np.intersect1d(site.times.astype(own_periods.dtype), times.astype(own_periods.dtype))
        gappy = "record" if np.isin(shared, own_periods).sum() < least else "reference"
        advice = (
            "Use a reference that covers the record's dates."
            if len(shared) < least
            else f"They share {counted(len(shared), period)}, but the {gappy} has too many gaps or stuck readings."
        )
        raise InputError(
            f"The record ({_span(site.times)}) and the reference ({_span(times)}) overlap by only "
            f"{counted(len(own_rows), f'complete {period}')}. A correction needs {least} at the very "
            f"least, and a year to be sound. {advice}"
        )
    y, x = own[own_rows], other[other_rows]
    if not (np.ptp(x) and np.ptp(y)) or (r := float(np.corrcoef(x, y)[0, 1])) < 0.3:
        raise InputError(
            "The reference does not rise and fall with the record, so it cannot correct it. Check the dates of "
            "both, or use a reference nearer the site."
        )
    slope = r * float(y.std() / x.std())
    offset = float(y.mean() - slope * x.mean())
    reference_mean, years = _mean_of_whole_years(speeds_ms, reference.times)
    if (mean := slope * reference_mean + offset) <= 0:
        raise InputError(
            "The fit gives no wind in the long term. Check that the reference keeps one unit throughout."
        )
    overlap_years = len(x) / (365.25 if unit == "D" else 12)
    shift = _shift(speeds_ms, reference.times)
    return Correlation(
        mean, r * r, slope, offset, period, overlap_years, years, x, y, float(is_dead.mean()), shift
    )


def _by_month(speeds_ms: Floats, times: Stamps) -> tuple[Ints, Floats, Ints]:
    """The months since 1970 that have readings, their means, and how many each has."""
    valid = np.isfinite(speeds_ms)
    months, groups, counts = np.unique(
        times[valid].astype("datetime64[M]").astype(np.int64), return_inverse=True, return_counts=True
    )
    return months, np.bincount(groups, speeds_ms[valid]) / counts, counts


def _over_the_usual(months: Ints, means: Floats) -> Floats:
    """Each month's mean over the median of that month of the year."""
    usual = np.array([np.median(means[months % 12 == month % 12]) for month in months])
    return np.asarray(means / np.maximum(usual, 0.1))


def _dead_readings(speeds_ms: Floats, times: Stamps) -> NDArray[np.bool_]:
    """Long runs of one value, and months with under 40% of their usual wind."""
    step = step_s(times)
    is_stuck = stuck_readings(speeds_ms, step)
    if step >= DAY_S:
        # A month's mean may stand in for each of its days.
        runs = np.cumsum(np.diff(speeds_ms, prepend=np.nan) != 0)
        is_stuck &= (np.bincount(runs)[runs] * step > 62 * DAY_S) | (speeds_ms == 0)
    months, means, _ = _by_month(np.where(is_stuck, np.nan, speeds_ms), times)
    dead = months[_over_the_usual(months, means) < 0.4]
    return is_stuck | (np.isin(times.astype("datetime64[M]").astype(np.int64), dead) & np.isfinite(speeds_ms))


def _shift(speeds_ms: Floats, times: Stamps) -> Shift | None:
    """The split into two periods of a year or more whose means differ most surely, if weather cannot explain it."""
    months, means, _ = _by_month(speeds_ms, times)
    if len(months) < 36:
        return None
    of_year = months % 12
    shares = means / (np.bincount(of_year, means)[of_year] / np.bincount(of_year)[of_year])
    before = np.arange(12, len(shares) - 11)
    early = np.cumsum(shares)[before - 1] / before
    late = (shares.sum() - early * before) / (len(shares) - before)
    explained = (late - early) ** 2 * before * (len(shares) - before) / len(shares)
    best = int(explained.argmax())
    # Windy months come in windy years, so the scatter is that of whole years.
    left = shares - np.where(np.arange(len(shares)) < before[best], early[best], late[best])
    years = left[: len(left) // 12 * 12].reshape(-1, 12).mean(axis=1)
    scatter = 12 * max(years @ years / (len(years) - 2), _LEAST_YEARLY_SCATTER**2)
    share = float(late[best] / early[best] - 1)
    if explained[best] < _SURE_SHIFT**2 * scatter or abs(share) < _LEAST_SHIFT:
        return None
    return Shift(str(months[before[best]].astype("datetime64[M]")), share)


def _span(times: Stamps) -> str:
    return " to ".join(np.datetime_as_string(times[[0, -1]], "D"))


def _means(
    speeds_ms: Floats, times: Stamps, unit: Literal["D", "M"], complete: float
) -> tuple[Stamps, Floats]:
    """The days or months that are complete enough, and their mean speeds."""
    step = step_s(times)
    valid = (
        np.isfinite(speeds_ms) & ~stuck_readings(speeds_ms, step) if step < DAY_S else np.isfinite(speeds_ms)
    )
    periods, groups, counts = np.unique(
        times[valid].astype(f"datetime64[{unit}]"), return_inverse=True, return_counts=True
    )
    seconds = ((periods + np.timedelta64(1, unit)).astype("datetime64[s]") - periods).astype(np.int64)
    kept = counts * step >= complete * seconds
    return periods[kept], (np.bincount(groups, speeds_ms[valid], len(periods)) / counts)[kept]


def _mean_of_whole_years(speeds_ms: Floats, times: Stamps) -> tuple[float, int]:
    """By calendar month, so that a gap does not shift the seasons' weight."""
    months, means, counts = _by_month(speeds_ms, times)
    full = counts >= np.quantile(counts, 0.5, method="lower") / 2
    months, means = months[full], means[full]
    kept = months < months[0] + (months[-1] + 1 - months[0]) // 12 * 12
    seen = np.bincount(months[kept] % 12, minlength=12)
    if not seen.all():
        raise InputError(
            f"The reference ({_span(times)}) does not cover a whole year. Use one of ten years or more."
        )
    by_month = np.bincount(months[kept] % 12, means[kept]) / seen
    return float(np.average(by_month, weights=_MONTH_DAYS)), max(1, round(kept.sum() / 12))
