"""The atlas's climate and ERA5's hours as one wind for the study."""

from dataclasses import replace

import numpy as np

from engine.files.wind.settings import wind_of
from engine.services.archive import Hours
from engine.services.atlas import HEIGHT_M, ROUGHNESS_M, AtlasWind
from engine.services.facts import COVER, CREDIT, FETCHED_FOR
from engine.services.search import Place
from engine.study.wind import SecondOpinion, WindFetch, WindRecord, WindSettings
from engine.units import Floats
from engine.wind.distribution import SpeedDistribution
from engine.wind.fits import fit_weibull

NO_HILLS = (
    "Hills are not in the fetched wind: it holds for flat ground. A ridge can have much more wind and a valley "
    "much less, so measure before you invest."
)
ERA5_ALONE = (
    "The wind is ERA5's alone, a mean over about 30 km that takes no account of your ground cover. Against "
    "European masts it has read 1.5 m/s too low on average."
)


def fetched_wind(
    atlas: AtlasWind | None, hours: Hours | None, place: Place, cover: str, base: WindSettings
) -> WindSettings:
    """Either source may be missing, but not both."""
    if atlas:
        reading = replace(atlas.reading, warnings=(NO_HILLS,), air=hours.reading.air if hours else None)
        wind = wind_of(reading, "the Global Wind Atlas", base).changed(basis="atlas")
        wind = _with_hours(wind, atlas.reading.distribution, hours) if hours else wind
    else:
        assert hours
        series = replace(hours.reading, warnings=(NO_HILLS, ERA5_ALONE))
        wind = wind_of(series, "ERA5 through Open-Meteo", base).changed(basis="reanalysis")
    facts = [(FETCHED_FOR, f"{place.latitude_deg:.4f}, {place.longitude_deg:.4f}")]
    facts += [(COVER, f"{cover} (roughness {ROUGHNESS_M[cover]:g} m)")] * bool(atlas)
    facts.append((CREDIT, "; ".join(source.credit for source in (atlas, hours) if source)))
    fetch = WindFetch(
        source="atlas" if atlas else "era5",
        latitude_deg=place.latitude_deg,
        longitude_deg=place.longitude_deg,
        roughness_m=ROUGHNESS_M[cover] if atlas else None,
    )
    return wind.changed_at("upload.fetch", fetch).changed_at(
        "upload.facts", (*wind.at("upload.facts"), *facts)
    )


def _with_hours(wind: WindSettings, speeds: SpeedDistribution, hours: Hours) -> WindSettings:
    era5 = hours.reading.series
    series = replace(era5, speeds_ms=ranked_onto(era5.speeds_ms, speeds))
    fit = fit_weibull(SpeedDistribution.of_readings(series.speeds_ms))
    note = (
        f"The speeds and the rose are the atlas's. The hours are ERA5's, whose own mean at {HEIGHT_M:g} m is "
        f"{era5.mean_speed_ms:.2f} m/s: each was given the atlas's speed of the same rank. They are no measurement."
    )
    return wind.changed(
        record=WindRecord.of(series),
        histogram=None,
        scale_ms=fit.scale_ms,
        shape=fit.shape,
        calm_share=fit.calm_share,
        rose=wind.rose and wind.rose.changed(overall_shape=fit.shape),
        second_opinion=SecondOpinion(source="ERA5", mean_speed_ms=era5.mean_speed_ms),
    ).changed_at("upload.notes", (note, *wind.at("upload.notes")))


def ranked_onto(speeds_ms: Floats, wanted: SpeedDistribution) -> Floats:
    """The wanted speeds in the order of the given ones. Scaling alone would keep ERA5's spread, and its energy."""
    valid = np.flatnonzero(np.isfinite(speeds_ms))
    steps_ms = np.arange(0, 80, 0.01)
    quantiles = np.interp(
        (np.arange(len(valid)) + 0.5) / len(valid), 1 - wanted.share_above(steps_ms), steps_ms
    )
    ranked = np.full(len(speeds_ms), np.nan)
    ranked[valid[speeds_ms[valid].argsort(kind="stable")]] = quantiles.round(2)
    return ranked
