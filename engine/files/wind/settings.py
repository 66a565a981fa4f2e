"""An uploaded record or climate as the study's wind."""

import math
from collections.abc import Sequence
from typing import Any

from engine.files.options import DATE_ORDERS, NO_DIRECTION, NO_HEIGHT
from engine.files.recognise import Recognised, WindReading
from engine.files.wind.climate import ClimateReading
from engine.files.wind.columns import speed_columns
from engine.files.wind.profile import LEAST_DAYS_FOR_SHEAR
from engine.files.wind.series import SeriesReading
from engine.files.wind.speed_units import SPEED_UNITS
from engine.study.arrays import PackedArray
from engine.study.wind import RoseSettings, WindHistogram, WindRecord, WindSettings, WindUpload
from engine.wind.fits import fit_weibull
from engine.wind.patterns import DAY_S, spelled_time, step_seconds, zone_name
from engine.wind.shear import fit_shear
from engine.wind.weibull import Weibull

_PLAUSIBLE_SHEAR = (-0.1, 0.6)
_LOWEST_HUB_M = 50.0


def wind_of(reading: WindReading, name: str, base: WindSettings) -> WindSettings:
    """Replaces all that described the old wind. An entered density stays, and so does shear unless the file has it."""
    record = histogram = None
    measured, rose, height = reading.distribution, reading.rose, reading.height_m
    if isinstance(reading, SeriesReading):
        record = WindRecord.of(reading.series, seasons_weighted=reading.weights is not None)
    else:
        histogram = WindHistogram(
            speeds_ms=PackedArray.pack(measured.speeds_ms), shares=PackedArray.pack(measured.shares)
        )
    weibull = weibull_of(reading)
    shear, shear_notes = shear_of(reading)
    if base.upload and base.upload.shear_exponent == base.shear_exponent:
        # That shear belonged to the last file's site.
        base = base.changed(
            shear_exponent=WindSettings().shear_exponent, roughness_m=WindSettings().roughness_m
        )
    notes = [*reading.notes, *shear_notes]
    if rose is None:
        notes.append("The file gives no directions, so layouts take every direction as equally likely.")
    air = reading.air and reading.air.at_hub()
    upload = WindUpload(
        air_density_kg_m3=air.density_kg_m3 if air else None,
        air_origin=air.origin[:200] if air else "",
        air_is_at_sea_level=bool(air and air.is_at_sea_level),
        shear_exponent=shear.get("shear_exponent"),
        height_m=height,
        facts=tuple((label, value[:2000]) for label, value in understood(reading)),
        notes=tuple(note[:2000] for note in notes[:60]),
        # The summary says this for as long as it is true.
        warnings=tuple(warning[:2000] for warning in reading.warnings if warning != NO_HEIGHT),
        profile=reading.profile,
        unit_is_assumed=reading.unit_is_assumed,
    )
    wind = base.changed(
        source=name[:200],
        scale_ms=weibull.scale_ms,
        shape=weibull.shape,
        calm_share=weibull.calm_share,
        height_m=height,
        rose=rose and RoseSettings.of(rose, weibull.shape),
        record=record,
        histogram=histogram,
        upload=upload,
        basis=reading.basis or "atlas",
        second_opinion=None,
        long_term=None,
        # An atlas's climate for a roughness is for level ground.
        holds_for="level"
        if isinstance(reading, ClimateReading) and reading.roughness_m is not None
        else None,
        resource=reading.resource if isinstance(reading, ClimateReading) else None,
        **shear,
    ).with_density(base.air_density_kg_m3 if base.has_entered_density else None)
    return wind.changed(interval=wind.interval_around().changed(used=False))


def weibull_of(reading: WindReading) -> Weibull:
    stated = reading.weibull if isinstance(reading, ClimateReading) else None
    return stated or fit_weibull(reading.distribution)


def shear_of(reading: WindReading) -> tuple[dict[str, Any], list[str]]:
    """Fields of the study's wind, and notes.

    From the heights between the measurement and the hubs: the wind near the ground grows differently.
    """
    if isinstance(reading, ClimateReading) and reading.shear_exponent is not None:
        stated = reading.shear_exponent
        return {"shear_law": "power", "shear_exponent": stated}, [
            f"The file's shear exponent of {stated:g} was taken."
        ]
    height_m = reading.height_m
    if not (reading.profile and height_m):
        return {}, []
    upper = [level for level in reading.profile if level[0] >= min(height_m, _LOWEST_HUB_M)]
    heights, means = zip(*(upper if len(upper) > 1 else reading.profile[-2:]), strict=True)
    exponent, roughness = fit_shear(heights, means)
    found = f"The mean speeds from {heights[0]:.4g} to {heights[-1]:.4g} m give a shear exponent of {exponent:.3f}"
    if isinstance(reading, SeriesReading):
        times = reading.series.times
        step = (None if times is None else step_seconds(times)) or 3600
        if (reading.rows - reading.missing) * step < LEAST_DAYS_FOR_SHEAR * DAY_S:
            return {}, [f"{found}; it was not used, because the record is shorter than four weeks."]
    if not _PLAUSIBLE_SHEAR[0] <= exponent <= _PLAUSIBLE_SHEAR[1] or heights[-1] < 1.1 * heights[0]:
        return {}, [f"{found}; it was not used, because it is implausible or the heights are too close."]
    values = {"shear_exponent": round(exponent, 3)}
    if roughness:
        values["roughness_m"] = float(f"{roughness:.3g}")
    return values, [f"{found}, which was taken for the study."]


def understood(reading: WindReading) -> list[tuple[str, str]]:
    """Labels and values for a user to check against what they know of the file."""
    if isinstance(reading, ClimateReading):
        return [
            ("Kind", reading.source),
            ("Height in the file", _height(reading.height_m)),
            ("Sectors with wind", str(len(reading.rose.sectors)) if reading.rose else "no directions"),
            ("Mean speed", f"{reading.mean_speed_ms:.2f} m/s"),
            *_air(reading),
        ]
    series = reading.series
    facts = [
        ("Kind", f"Wind record ({reading.source})" if reading.source else "Wind record"),
        ("Speed column", reading.column),
        ("Unit", reading.unit + (" (assumed)" if reading.unit_is_assumed else "")),
        ("Height in the file", _height(series.height_m)),
        ("Direction column", reading.direction_column or "none"),
    ]
    if series.times is not None:
        period = f"{spelled_time(series.times[0])} to {spelled_time(series.times[-1])}"
        facts.append(("Period", f"{period} ({zone_name(series.utc_offset_minutes)})"))
        if step := step_seconds(series.times):
            facts.append(("Time step", _duration(step)))
    return [
        *facts,
        ("Rows", f"{reading.rows:,}, of which {reading.missing:,} left out"),
        (
            "Mean speed",
            f"{reading.mean_speed_ms:.2f} m/s"
            + (", with the seasons weighted" if reading.weights is not None else ""),
        ),
        *_air(reading),
    ]


def offered_choices(file: Recognised, reading: WindReading | None) -> dict[str, Sequence[Any]]:
    """By field of `WindOptions`, what a user could choose instead. Without a `reading`, as far as is known."""
    table = file.table
    choices: dict[str, Sequence[Any]] = {"sheet": table.sheets} if table and len(table.sheets) > 1 else {}
    if table and file.kind in ("series", "climate"):
        choices["unit"] = list(SPEED_UNITS)
    if table and file.kind == "series":
        likely = [column.name for column in speed_columns(table)]
        others = [column.name for column in table.columns if not column.is_dated]
        choices["column"] = list(dict.fromkeys([*likely, *others]))
        choices["direction_column"] = [NO_DIRECTION, *others]
        if any(column.is_dated for column in table.columns):
            choices["date_order"] = DATE_ORDERS
    if isinstance(reading, SeriesReading) and reading.sites:
        choices["site"] = reading.sites
    if isinstance(reading, ClimateReading) and reading.heights_m:
        choices |= {"height_m": reading.heights_m, "roughness_m": reading.roughnesses_m}
    return choices


def _air(reading: WindReading) -> list[tuple[str, str]]:
    air = reading.air
    return [("Air density", f"{air.density_kg_m3:.3f} kg/m³, {air.origin}")] if air else []


def _height(height_m: float | None) -> str:
    return "not stated" if height_m is None else f"{height_m:.4g} m"


def _duration(seconds: int) -> str:
    size, unit = next(
        pair for pair in ((DAY_S, "day"), (3600, "hour"), (60, "minute"), (1, "second")) if seconds >= pair[0]
    )
    return f"{seconds / size:.3g} {unit}{'' if math.isclose(seconds, size) else 's'}"
