"""The study's wind: from a file, and in words, figures, charts and tables."""

import math
from functools import partial
from typing import Any

import pandas as pd

from engine.charts import wind as charts
from engine.errors import InputError, require_between
from engine.files.options import WindOptions
from engine.project.model import Project
from engine.project.sources import is_assumed
from engine.project.wind_notes import long_term_words, wind_warnings
from engine.report.summary import Chart, Figure, Summary, Table
from engine.study.model import Study
from engine.study.wind import WindSettings
from engine.turbines.curve import AIR_DENSITY_RANGE_KG_M3
from engine.views.wind_analysis import REFERENCE_TURBINE, WindAnalysis, analyse, energy_error
from engine.wind.climate import Air
from engine.wind.patterns import zone_name
from engine.wind.rose import WindRose
from engine.wind.sectors import compass_words

UNDERSTOOD = "What was understood"
_SHOWN_HEIGHT_M = 120.0


def wind_from_file(
    data: bytes, name: str, base: WindSettings, **options: Any
) -> tuple[WindSettings, tuple[str, ...]]:
    """The wind, and its warnings and notes. `options` are the fields of `engine.files.options.WindOptions`."""
    from engine.files.recognise import recognise
    from engine.files.wind.settings import wind_of

    chosen = WindOptions(**options)
    wind = wind_of(recognise(data, name, chosen.sheet).wind(chosen), name, base)
    return wind, (*wind_warnings(wind), *(wind.upload.notes if wind.upload else ()))


def summary(study: Study, analysis: WindAnalysis | None = None) -> Summary:
    """A page passes the `analysis` that it has kept."""
    wind = study.wind
    climate, rose = Project(study).climate, wind.wind_rose()
    air_density = climate.air.density_kg_m3 or wind.air_density_kg_m3
    require_between(air_density, *AIR_DENSITY_RANGE_KG_M3, "The air density in kg/m³")
    _require_ordered(wind)
    analysis = analysis or analyse(wind)
    where = f"at {wind.height_m:.4g} m" if wind.height_m else "at the hub"
    mean, meaning = (
        climate.mean_speed_ms,
        f"Over {'the long term' if wind.long_term else 'the whole year'}, {where}.",
    )
    figures = [Figure("Mean speed, m/s", mean, 2, meaning)]
    if wind.height_m is not None and wind.height_m != _SHOWN_HEIGHT_M:
        higher = mean * climate.air.speed_ratio(_SHOWN_HEIGHT_M)
        figures.append(
            Figure(f"At {_SHOWN_HEIGHT_M:g} m, m/s", higher, 2, "The mean at a typical hub, after shear.")
        )
    density = 0.5 * air_density * climate.moment(3)
    figures.append(
        Figure(
            "Wind power, W/m²",
            density,
            0,
            f"The mean power in the wind {where}. Good sites have 300 or more.",
        )
    )
    span = " in the long term" if wind.long_term else ""
    is_invented = is_assumed(study, "wind")
    whose = "invented wind" if is_invented else "wind"
    return Summary(
        title="Wind",
        sentence=f"The {whose} averages {mean:.1f} m/s {where}{span}{_prevailing(wind, rose, is_invented)}.",
        figures=tuple(figures),
        charts=_charts(wind, rose, analysis),
        tables=_tables(wind, rose, analysis),
        warnings=wind_warnings(wind),
        assumptions=_assumptions(wind, climate.air),
        sources=(wind.source,),
    )


def _require_ordered(wind: WindSettings) -> None:
    ranges = wind.interval
    if ranges.used and (ranges.scale_low_ms > ranges.scale_high_ms or ranges.shape_low > ranges.shape_high):
        raise InputError("In the range of winds, a lowest value is above its highest; swap them.")


def _prevailing(wind: WindSettings, rose: WindRose, is_invented: bool) -> str:
    # Beside a wind that was typed, the invented directions would read as a finding.
    if wind.rose is None or (wind.rose.is_example and not is_invented):
        return ""
    directions, time, _ = charts.rose_shares(rose)
    if len(time) > 1 and time.max() < 1.2 * time.min():
        return ", about equally from all sides"
    return f", most often from the {compass_words(directions[time.argmax()])}"


def _charts(wind: WindSettings, rose: WindRose, analysis: WindAnalysis | None) -> tuple[Chart, ...]:
    measured, fits = (analysis.measured, analysis.fits) if analysis else (None, {})
    calms = f"Calms, {wind.calm_share:.1%} of the time, are not drawn." if wind.calm_share >= 0.0005 else ""
    shown = [Chart("How often each speed blows", partial(charts.distribution, wind, measured, fits), calms)]
    if wind.rose:
        caption = (
            "An example rose, not a measurement. " if wind.rose.is_example else ""
        ) + "Only layouts use directions."
        shown.append(Chart("Where the wind comes from", partial(charts.rose, rose), caption))
    if fit := wind.long_term:
        caption = f"Site = {fit.slope:.3f} × reference {fit.offset_ms:+.2f} m/s, with r² {fit.r2:.2f}."
        shown.append(Chart("The long-term fit", partial(charts.long_term, fit), caption))
    if analysis and analysis.monthly_means_ms is not None:
        shown.append(Chart("Through the year", partial(charts.monthly, analysis.monthly_means_ms)))
    if analysis and analysis.hourly_means_ms is not None:
        offset = wind.record.utc_offset_minutes if wind.record else None
        shown.append(
            Chart(
                "Through the day",
                partial(charts.hourly, analysis.hourly_means_ms),
                f"Hours as in the file ({zone_name(offset)}).",
            )
        )
    if analysis and analysis.coverage:
        shown.append(Chart("Coverage by month", partial(charts.coverage, analysis.coverage)))
    if wind.height_m is not None:
        shown.append(Chart("Mean speed by height", partial(charts.profile, wind, wind.height_m)))
    return tuple(shown)


def fits_table(wind: WindSettings, analysis: WindAnalysis) -> Table:
    rows = []
    for name, fit in analysis.fits.items():
        error = energy_error(wind, analysis.measured, fit)
        rows.append(
            {
                "Fit": name,
                "Scale, m/s": fit.scale_ms,
                "Shape": fit.shape,
                "Mean speed, m/s": fit.mean_speed_ms,
                "Energy error, %": math.nan if error is None else 100 * error,
            }
        )
    caption = (
        f"The error is against the file's own speeds (mean {analysis.measured.mean_speed_ms:.2f} m/s), for "
        f"{REFERENCE_TURBINE}. The answers use those speeds themselves, so they do not carry it."
    )
    return Table("Weibull fits", pd.DataFrame(rows), caption)


def _tables(wind: WindSettings, rose: WindRose, analysis: WindAnalysis | None) -> tuple[Table, ...]:
    tables = []
    if wind.upload:
        tables.append(Table(UNDERSTOOD, pd.DataFrame(wind.upload.facts, columns=["Item", "As read"])))
    if analysis:
        tables.append(fits_table(wind, analysis))
    if analysis and len(analysis.years) > 1:
        years = [(year, fit.mean_speed_ms, fit.scale_ms, fit.shape) for year, fit in analysis.years.items()]
        tables.append(
            Table(
                "Year by year",
                pd.DataFrame(years, columns=["Year", "Mean speed, m/s", "Scale, m/s", "Shape"]),
            )
        )
    if wind.rose and not wind.rose.is_example:
        sectors = [
            (s.direction_deg, 100 * s.probability, s.weibull.scale_ms, s.weibull.shape) for s in rose.sectors
        ]
        columns = ["Direction (deg)", "Frequency (%)", "Weibull scale (m/s)", "Weibull shape"]
        tables.append(Table("Wind by direction", pd.DataFrame(sectors, columns=columns)))
    return tuple(tables)


def _assumptions(wind: WindSettings, air: Air) -> tuple[str, ...]:
    calms = f", calm {wind.calm_share:.1%} of the time" if wind.calm_share else ""
    lines = [
        f"Weibull scale {wind.scale_ms:.2f} m/s and shape {wind.shape:.2f}{calms}; air density "
        f"{air.density_words}."
    ]
    if wind.height_m is None:
        lines.append("The wind is taken to hold at every hub, without shear.")
    elif wind.shear_law == "power":
        lines.append(f"Speed grows with height by the power law, exponent {wind.shear_exponent:g}.")
    else:
        lines.append(f"Speed grows with height by the logarithmic law, roughness {wind.roughness_m:g} m.")
    if (ranges := wind.interval).used:
        lines.append(
            f"The wind is uncertain: scale {ranges.scale_low_ms:g} to {ranges.scale_high_ms:g} m/s, shape "
            f"{ranges.shape_low:g} to {ranges.shape_high:g}."
        )
    if wind.rose is None and not wind.upload:
        lines.append("Every direction is taken as equally likely.")
    elif wind.rose and wind.rose.is_example:
        lines.append("The directions are an invented westerly example.")
    return (*lines, *long_term_words(wind), *(wind.upload.notes if wind.upload else ()))
