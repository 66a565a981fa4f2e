"""A table as a record of wind speed, with an account of what was understood."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.errors import InputError
from engine.files.doubts import CLOCK, HEIGHT, SOUND, looks_like, unused_warnings
from engine.files.options import NO_DIRECTION, NO_HEIGHT, WindOptions
from engine.files.source import quoted
from engine.files.table.preamble import position_deg
from engine.files.table.reader import FileTable, column_names
from engine.files.table.times import Times, read_times, stamp_column
from engine.files.wind.air import air_columns, air_of
from engine.files.wind.choosing import choose_sensor, plainest_first
from engine.files.wind.columns import Sensor, is_direction, sensors, speed_columns
from engine.files.wind.directions import direction_column, directions_in_deg, vanes_near
from engine.files.wind.known_sources import MODELS
from engine.files.wind.profile import MOST_LEVELS, profile_of
from engine.files.wind.series_rows import UNDATED, in_time_order, rows_of_one_site
from engine.files.wind.speed_units import unit_doubt
from engine.files.wind.speeds import HIGH_MEAN_MS, Speeds, speeds_in_ms
from engine.study.wind import Basis
from engine.units import Floats
from engine.wind.density import USUAL_HUB_M, KnownAir
from engine.wind.distribution import SpeedDistribution
from engine.wind.patterns import record_warnings, season_weights
from engine.wind.rose import WindRose
from engine.wind.sectors import rose_of_series
from engine.wind.series import WindSeries
from engine.wording import Caution, counted

_MODEL_WORDS = re.compile(
    r"(?<![a-z])(era-?5|era.interim|merra|cfsr|cerra|newa|nora3|wrf|wtk|wind.?toolkit|reanalys[ie]s|open.?meteo|pvgis)(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class SeriesReading:
    """`rows` counts the file's rows, those left out too. `profile` is (height in m, mean speed in m/s).

    `weights` even out the seasons, where they need it.
    """

    series: WindSeries
    rows: int
    column: str
    unit: str
    direction_column: str | None
    left_out: dict[str, int]
    profile: tuple[tuple[float, float], ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    sites: tuple[str, ...] = ()
    source: str = ""
    air: KnownAir | None = None
    basis: Basis = "measurement"
    weights: Floats | None = None
    unit_is_assumed: bool = False

    @cached_property
    def distribution(self) -> SpeedDistribution:
        return SpeedDistribution.of_readings(self.series.speeds_ms, self.weights)

    @property
    def mean_speed_ms(self) -> float:
        return self.series.mean_speed_ms if self.weights is None else self.distribution.mean_speed_ms

    @cached_property
    def rose(self) -> WindRose | None:
        return rose_of_series(self.series, self.weights)

    @property
    def height_m(self) -> float | None:
        return self.series.height_m

    @property
    def missing(self) -> int:
        return sum(self.left_out.values())


def read_series(table: FileTable, options: WindOptions = WindOptions()) -> SeriesReading:  # noqa: B008
    found = sensors(table)
    _load_likely_columns(table, found, options)
    times = read_times(table, date_order=options.date_order)
    notes = [
        *table.notes,
        *(times.notes if times else ["No time stamps were found, so months and hours are not analysed."]),
    ]
    warnings = list(table.warnings)
    if times is None and (stamps := stamp_column(table)):
        first = quoted(table.cells(stamps)[0].as_py())
        warnings.append(f"{quoted(stamps.name)} holds values such as {first}, which cannot be read as dates.")
    if times is None and options.column is None:
        _refuse_table_by_speed(table, found)
    are_means = times is not None and _spans_days(times)
    if are_means and options.column is None:
        found = [sensor for sensor in found if not sensor.northward] or found
    sensor = choose_sensor(table, found, times, options, notes, warnings)
    if are_means and sensor.northward:
        warnings.append(
            f"{quoted(sensor.name)} are components averaged over a day or more. Winds from opposite sides cancel "
            "in them, so they give a speed that is too low and does not follow the true mean. Use hourly values, "
            "or a mean of the speed itself."
        )
    rows, sites, level_m = rows_of_one_site(table, times, options, warnings)
    if level_m:
        sensor = replace(sensor, height_m=level_m, height_note="")
    speeds = speeds_in_ms(table, sensor.column, options.unit, sensor.northward)
    notes += speeds.notes
    vane, directions = _directions(table, sensor, speeds, options, notes, warnings)

    table.unload([sensor.column, *(times.columns if times else ())])
    left_out = dict(speeds.left_out)
    if sites:
        left_out = {"without a valid speed": int(np.isnan(speeds.values_ms[rows]).sum())}
    row_count = len(rows)
    if times:
        rows = in_time_order(rows, times, speeds.values_ms, directions, left_out, warnings)
    latitude, longitude = _position_deg(table, int(rows[0]))
    series = WindSeries(
        speeds_ms=speeds.values_ms[rows],
        height_m=_height_m(sensor, options, notes, warnings),
        directions_deg=None if directions is None else directions[rows],
        times=times.values[rows] if times else None,
        utc_offset_minutes=times.utc_offset_minutes if times else None,
        latitude_deg=latitude,
        longitude_deg=longitude,
    )
    if place := table.place_of(int(rows[0])):
        series = replace(series, **place)
    left_out = {cause: count for cause, count in left_out.items() if count}
    notes += [f"{count:,} of {row_count:,} rows left out: {cause}." for cause, count in left_out.items()]
    if undated := left_out.get(UNDATED):
        warnings.append(
            f"{counted(undated, 'row')} with a speed had no readable time, and could not be used."
        )
    if sum(left_out.values()) > 0.1 * row_count:
        warnings.append(f"{sum(left_out.values()) / row_count:.0%} of the rows have no usable speed.")
    if series.mean_speed_ms > HIGH_MEAN_MS:
        warnings.append(
            f"A mean of {series.mean_speed_ms:.1f} m/s is windier than almost any site; check the unit."
        )
    weights = season_weights(series)
    if weights is not None:
        notes.append(
            "The record holds more of some seasons than of others, so each calendar month was weighted by its "
            f"length. The plain mean of the readings is {series.mean_speed_ms:.2f} m/s."
        )
    if speeds.unit_is_assumed:
        warnings.append(unit_doubt(series.mean_speed_ms))
    warnings += _unused_columns(table, series, times)
    air = air_of(table, rows, weights, notes, warnings)
    profile = profile_of(table, plainest_first(found), sensor, series, rows, options.unit, warnings)
    return SeriesReading(
        series=series,
        rows=row_count,
        column=sensor.name,
        unit=speeds.unit,
        direction_column=vane,
        left_out=left_out,
        profile=profile,
        notes=tuple(notes),
        warnings=(*warnings, *record_warnings(series)),
        sites=sites,
        source=table.source,
        air=air,
        weights=weights,
        unit_is_assumed=speeds.unit_is_assumed,
        basis="reanalysis" if is_modelled(table) or sensor.northward else "measurement",
    )


def _spans_days(times: Times) -> bool:
    """Whether each reading stands for a day or more."""
    stamps = np.unique(times.values[:2000])
    stamps = stamps[~np.isnat(stamps)]
    is_one_a_stamp = len(stamps) > 1 and (len(stamps) > len(times.values[:2000]) / 2)
    return is_one_a_stamp and bool(np.median(np.diff(stamps)) >= np.timedelta64(20, "h"))


def _refuse_table_by_speed(table: FileTable, found: list[Sensor]) -> None:
    """Speeds that climb in even steps are the axis of some other quantity."""
    if not found or len(table.columns) < 2 or not 4 <= table.row_count <= 2000:
        return
    steps = np.diff(table.numbers(found[0].column))
    others = [
        c for c in table.columns if c != found[0].column and c.is_numeric and not is_direction(table, c)
    ]
    if not others or np.mean(np.isin(steps, (0.25, 0.5, 1, 2))) < 0.8:
        return
    advice = "Choose its column if it is a record all the same."
    if levels := [table.numbers(column) for column in others if looks_like(column.label, [SOUND])]:
        advice = f"Its highest level is {np.nanmax(levels):g} dB; enter a turbine's sound power on the Turbines page."
    raise InputError(
        f"{table.name} is no record of the wind: it lists {column_names(others, 4)} by wind speed. {advice}"
    )


def _unused_columns(table: FileTable, series: WindSeries, times: Times | None) -> list[Caution]:
    """A height matters where none was found, and a clock where rows share their day."""
    kinds = [] if series.height_m else [HEIGHT]
    stamps = series.times
    if (
        stamps is not None
        and (stamps == stamps.astype("datetime64[D]")).all()
        and (stamps[1:] == stamps[:-1]).any()
    ):
        kinds.append(CLOCK)
    used = (*(times.columns if times else ()), *speed_columns(table)) if kinds else table.columns
    return unused_warnings((c.name for c in table.columns if c not in used), kinds, table.name)


def _load_likely_columns(table: FileTable, found: list[Sensor], options: WindOptions) -> None:
    """Each further column of a large file would take a pass of its own."""
    columns = [c for sensor in found[:MOST_LEVELS] for c in (sensor.column, sensor.northward) if c]
    if found:
        nearest = min(
            found, key=lambda sensor: abs((sensor.height_m or 0) - (options.height_m or USUAL_HUB_M))
        )
        columns += vanes_near(table, nearest)[:1]
    table.load([*columns, *(named[0] for named in air_columns(table) if named)])


def is_modelled(table: FileTable) -> bool:
    return table.source in MODELS or bool(_MODEL_WORDS.search(" ".join((table.name, *table.preamble[:60]))))


def _position_deg(table: FileTable, row: int) -> tuple[float | None, float | None]:
    latitude, longitude = table.find("lat(itude)?"), table.find("lon(gitude)?")
    if not (latitude and longitude):
        return table.position_deg
    return position_deg(
        {"lat": table.cells(latitude)[row].as_py(), "lon": table.cells(longitude)[row].as_py()}, ()
    )


def _height_m(sensor: Sensor, options: WindOptions, notes: list[str], warnings: list[str]) -> float | None:
    if options.height_m is None:
        if sensor.height_note:
            notes.append(sensor.height_note)
    elif sensor.height_m and not sensor.height_note and sensor.height_m != options.height_m:
        warnings.append(
            f"The height was set to {options.height_m:g} m, though the file has {quoted(sensor.name)} at "
            f"{sensor.height_m:.4g} m. The speeds were not changed."
        )
    height = options.height_m or sensor.height_m
    if height is None:
        warnings.append(NO_HEIGHT)
    return height


def _directions(
    table: FileTable,
    sensor: Sensor,
    speeds: Speeds,
    options: WindOptions,
    notes: list[str],
    warnings: list[str],
) -> tuple[str | None, Floats | None]:
    if options.direction_column == NO_DIRECTION:
        return None, None
    if speeds.directions_deg is not None and options.direction_column is None:
        notes.append(
            f"Speed and direction were computed from the eastward and northward components {quoted(sensor.name)}."
        )
        return sensor.name, speeds.directions_deg
    vane = (
        table.column(options.direction_column)
        if options.direction_column
        else direction_column(table, sensor)
    )
    if vane is None:
        return None, None
    directions = directions_in_deg(table, vane, warnings)
    blowing = speeds.values_ms > 0
    unknown = int(np.sum(np.isnan(directions) & blowing))
    if unknown and unknown == blowing.sum():
        notes.append(f"{quoted(vane.name)} holds no valid direction and was not used.")
        return None, None
    if unknown:
        notes.append(f"{unknown:,} speeds have a missing or variable direction; the rose leaves them out.")
    return vane.name, directions
