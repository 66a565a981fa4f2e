"""A reference file as the long-term correction of the study's wind."""

from collections.abc import Iterator

import numpy as np

from engine.errors import InputError
from engine.files.options import NO_HEIGHT, WindOptions
from engine.files.recognise import recognise
from engine.files.wind.series import SeriesReading
from engine.files.wind.speed_units import unit_doubt
from engine.study.wind import LongTerm, WindSettings, speeds_of
from engine.wind.long_term import Correlation, measure_correlate_predict
from engine.wind.patterns import record_warnings
from engine.wording import counted

_PAIRS_KEPT = 200


def corrected(wind: WindSettings, data: bytes, name: str, column: str | None = None) -> WindSettings:
    """Scales the record's own speeds to the long-term mean, which keeps their spread and their rose."""
    if wind.record is None:
        raise InputError(
            "A long-term correction needs a dated record of the wind at the site. Give that first."
        )
    file, record = recognise(data, name), wind.record
    has_place = file.is_grid and record.latitude_deg is not None
    place = f"{record.latitude_deg}, {record.longitude_deg}" if has_place else None
    reference = file.wind(WindOptions(column=column, site=place))
    if not isinstance(reference, SeriesReading):
        raise InputError(
            f"{name} is a wind climate, without dates. A reference must be a record of many years."
        )
    fit = measure_correlate_predict(wind.record.series(), reference.series)
    ratio = fit.mean_speed_ms / speeds_of(wind.record).mean_speed_ms
    shown = np.column_stack([fit.reference_ms, fit.site_ms])[:: -(-len(fit.site_ms) // _PAIRS_KEPT)]
    return wind.with_long_term(
        LongTerm(
            source=f"{name} ({reference.column})"[:200],
            mean_speed_ms=fit.mean_speed_ms,
            ratio=ratio,
            r2=fit.r2,
            slope=fit.slope,
            offset_ms=fit.offset_ms,
            period=fit.period,
            overlap_years=fit.overlap_years,
            reference_years=fit.reference_years,
            pairs=tuple(map(tuple, shown.round(1).tolist())),
            warnings=(*_of_reference(reference, fit), *_doubts(fit, ratio)),
        )
    )


def _of_reference(reference: SeriesReading, fit: Correlation) -> Iterator[str]:
    """Its unit, height and spread do not matter to the fit, but all else that is doubted of a record does."""
    harmless = {NO_HEIGHT, unit_doubt(reference.series.mean_speed_ms), *record_warnings(reference.series)}
    yield from (f"The reference: {each}"[:2000] for each in reference.warnings[:10] if each not in harmless)
    if fit.dead_share > 0.01:
        yield (
            f"{fit.dead_share:.0%} of the reference's readings are stuck at one value or near zero for months, as from "
            "a dead sensor. They were left out of the long-term mean."
        )
    if fit.shift:
        yield (
            f"The reference has a break: from about {fit.shift.month} its mean differs by {fit.shift.share:+.0%}, as "
            "when a mast is moved or its unit changes. The long-term mean is then wrong; keep only the years on "
            "the record's side of the break."
        )


def _doubts(fit: Correlation, ratio: float) -> Iterator[str]:
    if fit.overlap_years < 0.85:
        yield (
            f"The long-term correction rests on {12 * fit.overlap_years:.0f} of a year's 12 months. The two records "
            "may agree differently in the other seasons, and the spread of speeds is that of the months measured."
        )
    if fit.r2 < 0.6:
        yield f"The reference explains only {fit.r2:.0%} of the record's variation (r²), so the correction is weak."
    if fit.reference_years < 10:
        yield f"The reference covers only {counted(fit.reference_years, 'year')}; ten or more are usual."
    if abs(ratio - 1) > 0.15:
        yield f"The long-term correction changes the mean speed by {ratio - 1:+.0%}. Check the reference for a break."
