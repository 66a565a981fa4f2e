"""The atlas's climate and ERA5's hours as one wind for the study."""

import math
from dataclasses import replace

import numpy as np

from engine.files.wind.settings import wind_of
from engine.services.archive import Hours
from engine.services.atlas import HEIGHT_M, AtlasWind, Landscape
from engine.services.facts import CREDIT, wind_credit
from engine.services.search import Place
from engine.study.wind import SecondOpinion, WindFetch, WindRecord, WindSettings, speeds_of
from engine.units import Floats
from engine.wind.distribution import SpeedDistribution
from engine.wind.rose import Sector, WindRose
from engine.wind.weibull import Weibull

ERA5_ALONE = (
    "The wind is ERA5's alone, a mean over about 30 km that takes no account of your landscape. Against "
    "European masts it has read 1.5 m/s too low on average, and in hills it can be far off either way."
)


def fetched_wind(
    atlas: AtlasWind | None, hours: Hours | None, place: Place, landscape: Landscape, base: WindSettings
) -> WindSettings:
    """Either source may be missing, but not both."""
    fetch = WindFetch(
        source="atlas" if atlas else "era5",
        latitude_deg=place.latitude_deg,
        longitude_deg=place.longitude_deg,
        roughness_m=landscape.roughness_m,
        level=atlas.level if atlas else 1.0,
        last_year=hours.last_year if hours else None,
    )
    facts = [("Fetched for", f"{place.latitude_deg:.4f}, {place.longitude_deg:.4f}")]
    if atlas:
        wind = wind_of(atlas.reading, "the Global Wind Atlas", base).changed(basis="atlas")
        facts += [("Landscape", landscape.words), (CREDIT, atlas.credit)]
    else:
        assert hours
        series = replace(hours.reading, warnings=(ERA5_ALONE,))
        wind = wind_of(series, "ERA5 through Open-Meteo", base).changed(basis="reanalysis")
        facts.append((CREDIT, hours.credit))
    wind = wind.changed_at("upload.fetch", fetch).changed_at(
        "upload.facts", (*wind.at("upload.facts"), *facts)
    )
    return with_hours(wind, hours) if atlas and hours else wind


def with_hours(wind: WindSettings, hours: Hours) -> WindSettings:
    """A fetched wind with the hours that it never had, or that a link left behind."""
    assert wind.fetch
    era5 = hours.reading.series
    if wind.fetch.source == "era5":
        return wind.with_record(WindRecord.of(era5, seasons_weighted=hours.reading.weights is not None))
    ranked = replace(era5, speeds_ms=ranked_onto(era5.speeds_ms, _atlas_speeds(wind)), height_m=wind.height_m)
    wind = wind.with_record(WindRecord.of(ranked))
    return wind if wind.second_opinion else _with_what_era5_adds(wind, hours)


def _atlas_speeds(wind: WindSettings) -> SpeedDistribution:
    """The rose holds them exactly, where a link's histogram only sums them up."""
    summary = speeds_of(wind.histogram) if wind.histogram else None
    if wind.rose and (total := sum(each.frequency for each in wind.rose.sectors)) > 0:
        sectors = tuple(
            Sector(each.direction_deg, each.frequency / total, Weibull(each.scale_ms, each.shape))
            for each in wind.rose.sectors
        )
        speeds = SpeedDistribution.of_rose(WindRose(sectors, wind.rose.sector_width_deg))
        if summary is None or math.isclose(speeds.mean_speed_ms, summary.mean_speed_ms, rel_tol=2e-3):
            return speeds
    return summary or SpeedDistribution.of_rose(wind.wind_rose())


def _with_what_era5_adds(wind: WindSettings, hours: Hours) -> WindSettings:
    """Its own mean, its air and its credit."""
    assert wind.upload
    assert wind.fetch
    mean_ms, air = hours.reading.series.mean_speed_ms, hours.reading.air
    note = (
        f"The speeds and the rose are the atlas's. The hours are ERA5's, whose own mean at {HEIGHT_M:g} m is "
        f"{mean_ms:.2f} m/s: each was given the atlas's speed of the same rank. They are no measurement."
    )
    facts = dict(wind.upload.facts) | {CREDIT: f"{wind_credit(wind)}; {hours.credit}"}
    upload = wind.upload.changed(
        notes=(note, *wind.upload.notes),
        facts=tuple(facts.items()),
        fetch=wind.fetch.changed(last_year=hours.last_year),
    )
    if air:
        air = air.at_hub()
        upload = upload.changed(
            air_density_kg_m3=air.density_kg_m3,
            air_origin=air.origin[:200],
            air_is_at_sea_level=air.is_at_sea_level,
        )
    entered = wind.air_density_kg_m3 if wind.has_entered_density else None
    other = SecondOpinion(source="ERA5", mean_speed_ms=mean_ms)
    return wind.changed(upload=upload, second_opinion=other).with_density(entered)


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
