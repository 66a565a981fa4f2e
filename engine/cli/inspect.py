"""`windplan inspect`: what is understood of a file."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from engine.cli.file_flags import add_file_flags, given_options
from engine.cli.output import Output
from engine.errors import InputError
from engine.files.doubts import warnings_in, without_warnings
from engine.files.options import POWER_UNITS, TurbineOptions, WindOptions
from engine.files.recognise import WindReading, recognise
from engine.files.source import read_path
from engine.files.turbines.curves import TurbineReading
from engine.files.wind.climate import ClimateReading
from engine.files.wind.long_term import corrected
from engine.files.wind.series import SeriesReading
from engine.files.wind.settings import shear_of, understood, weibull_of, wind_of
from engine.homes.sources import total_dba
from engine.project.wind_notes import file_warnings, long_term_words
from engine.study.wind import WindSettings
from engine.wind.patterns import coverage
from engine.wind.sectors import commonest_sector_deg, commonest_sector_of_rose_deg
from engine.wording import listed

Facts = list[tuple[str, str]]


def add_arguments(parser: argparse.ArgumentParser, command: str) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--close-gaps", action="store_true", help="join the ends of a boundary drawn as an open line"
    )
    add_file_flags(parser)


def run(arguments: argparse.Namespace) -> Output:
    path: Path = arguments.file
    data = read_path(path)
    file = recognise(data, path.name, arguments.sheet)
    for_wind, for_turbines = given_options(arguments, WindOptions), given_options(arguments, TurbineOptions)
    if file.kind in ("series", "climate") or (file.table and arguments.column and file.kind == "site"):
        unused = _unused(for_turbines, "a wind file")
        return _wind(file.wind(WindOptions(**for_wind)), path.name, arguments.long_term, unused)
    if arguments.long_term:
        raise InputError(f"--long-term corrects a wind record, which {path.name} is not.")
    if file.kind == "turbines":
        if arguments.unit in POWER_UNITS:
            for_turbines.setdefault("power_unit", for_wind.pop("unit"))
        return _turbines(file.turbines(TurbineOptions(**for_turbines)), _unused(for_wind, "turbine data"))
    from engine.files.sites import files_at, read_site

    site = read_site(data, path.name, files_at(path), arguments.close_gaps)
    unused = _unused(for_wind | for_turbines, "a site")
    notes = (*without_warnings(site.notes), *file.doubts("site"))
    found = {"kind": "site", "counts": site.counts, **({"area_km2": site.area_km2} if site.area_km2 else {})}
    return _output(found, [("Kind", "Site")], (*unused, *warnings_in(site.notes)), notes)


def _unused(given: dict[str, Any], kind: str) -> list[str]:
    flags = [f"--{re.sub('_(m|mw|kg_m3)$', '', name).replace('_', '-')}" for name in given if name != "sheet"]
    return [f"{listed(flags)} cannot apply to {kind}, and had no effect."] if flags else []


def _output(data: dict[str, Any], facts: Facts, warnings: Sequence[str], notes: Sequence[str]) -> Output:
    """`notes` in the JSON holds the warnings too, first."""
    width = max(len(label) for label, _ in facts)
    blocks = (
        "\n".join(f"{label:<{width}}  {value}" for label, value in facts),
        "\n".join(f"Warning: {warning}" for warning in warnings),
        "\n".join(f"- {note}" for note in notes),
    )
    return Output(
        {**data, "warnings": list(warnings), "notes": [*warnings, *notes]}, "\n\n".join(filter(None, blocks))
    )


def _wind(reading: WindReading, name: str, reference: str | None, unused: list[str]) -> Output:
    data: dict[str, Any] = {
        "kind": "climate",
        "mean_speed_ms": reading.mean_speed_ms,
        "height_m": reading.height_m,
    }
    if isinstance(reading, SeriesReading):
        data |= _series_json(reading)
    shear, shear_notes = shear_of(reading)
    data |= {
        "prevailing_direction_deg": _prevailing_deg(reading),
        "air_density_kg_m3": reading.air and reading.air.density_kg_m3,
        "shear_exponent": shear.get("shear_exponent"),
        "weibull": None,
    }
    facts, warnings, notes = understood(reading), [*unused, *reading.warnings], [*reading.notes, *shear_notes]
    if data["prevailing_direction_deg"] is not None:
        facts.append(("Most often from", f"{data['prevailing_direction_deg']:g}°"))
    try:
        fit = weibull_of(reading)
    except InputError as error:
        if reference:
            raise
        return _output(data, facts, (*warnings, str(error)), notes)
    data["weibull"] = {"scale_ms": fit.scale_ms, "shape": fit.shape, "calm_share": fit.calm_share}
    facts.append(
        ("Weibull", f"scale {fit.scale_ms:.2f} m/s, shape {fit.shape:.2f}, calms {fit.calm_share:.1%}")
    )
    if reference:
        wind = corrected(wind_of(reading, name, WindSettings()), read_path(reference), Path(reference).name)
        assert wind.long_term is not None
        data["long_term"] = wind.long_term.model_dump(exclude={"pairs", "warnings"})
        facts.append(
            ("Long-term mean", f"{wind.long_term.mean_speed_ms:.2f} m/s (r² {wind.long_term.r2:.2f})")
        )
        warnings, notes = [*unused, *file_warnings(wind)], [*long_term_words(wind), *notes]
    return _output(data, facts, warnings, notes)


def _prevailing_deg(reading: WindReading) -> float | None:
    if isinstance(reading, ClimateReading):
        return commonest_sector_of_rose_deg(reading.rose) if reading.rose else None
    series = reading.series
    if series.directions_deg is None:
        return None
    weights = np.where(series.speeds_ms > 0, 1.0 if reading.weights is None else reading.weights, 0.0)
    return commonest_sector_deg(series.directions_deg, weights)


def _series_json(reading: SeriesReading) -> dict[str, Any]:
    series, times = reading.series, reading.series.times
    covered = None if times is None else coverage(series.speeds_ms, times)
    return {
        "kind": "series",
        "rows": reading.rows,
        "missing": reading.missing,
        "plain_mean_speed_ms": series.mean_speed_ms,
        "start": None if times is None else str(times[0]),
        "end": None if times is None else str(times[-1]),
        "utc_offset_minutes": series.utc_offset_minutes,
        "column": reading.column,
        "unit": reading.unit,
        "direction_column": reading.direction_column,
        "coverage_by_month": covered
        and dict(zip(map(str, covered.months), covered.shares.round(4).tolist(), strict=True)),
    }


def _turbines(reading: TurbineReading, unused: list[str]) -> Output:
    rows, facts = [], [("Kind", reading.source)]
    for entry in reading.entries:
        turbine = entry.turbine()
        rating = None if reading.needs_rating else turbine.rated_power_mw
        sound_dba = entry.sound_power_dba
        if sound_dba is None and entry.sound_octaves_dba:
            sound_dba = round(total_dba(np.array(entry.sound_octaves_dba)), 2)
        rows.append(
            {
                "name": entry.name,
                "rated_power_mw": rating,
                "rotor_diameter_m": turbine.rotor_diameter_m or None,
                "hub_height_m": entry.hub_m(),
                "expected_power_mw": entry.expected_power_mw,
                "purchase_cost_millions": entry.purchase_cost_millions,
                "installation_cost_millions": entry.installation_cost_millions,
                "sound_power_dba": sound_dba,
                "wind_class": entry.wind_class,
            }
        )
        parts = (
            (rating, "{:.4g} MW"),
            (turbine.rotor_diameter_m, "rotor {:g} m"),
            (entry.hub_m(), "hub {:g} m"),
            (entry.expected_power_mw, "expected {:.4g} MW"),
            (entry.purchase_cost_millions, "price {:.4g} million"),
            (sound_dba, "sound power {:.1f} dB(A)"),
        )
        facts.append(
            (entry.name, ", ".join(form.format(value) for value, form in parts if value) or "normalised")
        )
    notes = without_warnings(reading.notes)
    return _output({"kind": "turbines", "turbines": rows}, facts, (*unused, *reading.warnings), notes)
