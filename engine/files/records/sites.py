"""Sites' records: one file for each, a table with a column for each, or a long table with a site column."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow.compute as pc

from engine.errors import InputError
from engine.files.options import NO_DIRECTION, NO_HEIGHT, DateOrder, WindOptions
from engine.files.records import columns
from engine.files.records.power import dated_rows, megawatts_in, without_codes
from engine.files.source import quoted
from engine.files.table.columns import Column
from engine.files.table.reader import FileTable, column_names, read_table
from engine.files.table.reshaping import one_column_a_quantity
from engine.files.table.times import Times, read_times
from engine.files.wind.air import air_of
from engine.files.wind.columns import Sensor, sensor_at
from engine.files.wind.known_sources import WEATHER_SERVICES
from engine.files.wind.series import read_series
from engine.files.wind.speed_units import units_named
from engine.files.wind.speeds import speeds_in_ms, stated_unit
from engine.study.arrays import MOST_VALUES, PackedArray
from engine.study.portfolio import MOST_SITES, RecordedSite, Values
from engine.units import Floats, Ints
from engine.wind.density import USUAL_HUB_M
from engine.wind.patterns import HOUR_S, record_warnings, step_s, stuck_readings

_UNIT_DOUBT = "The file states no speed unit; m/s was assumed."


@dataclass(frozen=True)
class SiteOptions:
    """Overrides of the reader's guesses, for every file. `unit` is one of speed or of power, or %."""

    values: Values | None = None
    column: str | None = None
    unit: str | None = None
    height_m: float | None = None
    date_order: DateOrder | None = None

    def for_speeds(self) -> WindOptions:
        return WindOptions(self.column, self.unit, self.height_m, NO_DIRECTION, self.date_order)


@dataclass(eq=False)
class _Sheet:
    """A table, what has been understood of it, and what must be said about that."""

    table: FileTable
    times: Times | None
    options: SiteOptions
    values: Values = "speed"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def step_s(self) -> int:
        return step_s(self.times.values[dated_rows(self.times)]) if self.times else HOUR_S


def read_sites(
    files: Iterable[tuple[str, bytes]], options: SiteOptions = SiteOptions()
) -> tuple[RecordedSite, ...]:
    """From (name, content) pairs. A file with one site gives it its own name."""
    options.for_speeds()
    found: list[tuple[str, RecordedSite]] = []
    readings = 0
    for name, data in files:
        for site in _read_file(read_table(data, name), options):
            found.append((name, site))
            readings += site.readings.length
            _require_within_limits(len(found), readings, name)
    counts = Counter(site.name for _, site in found)
    return tuple(
        site.changed(name=f"{name}: {site.name}"[-200:])
        if counts[site.name] > 1 and site.name != name
        else site
        for name, site in found
    )


def _require_within_limits(sites: int, readings: int, name: str) -> None:
    if sites > MOST_SITES:
        raise InputError(f"With {name} there are more sites than the limit of {MOST_SITES}.")
    if readings > MOST_VALUES:
        raise InputError(
            f"With {name} there are more readings than the limit of {MOST_VALUES:,}. Use fewer sites or "
            "years, or hourly means."
        )


def _read_file(table: FileTable, options: SiteOptions) -> Iterator[RecordedSite]:
    table = one_column_a_quantity(table)
    times = read_times(table, date_order=options.date_order)
    sheet = _Sheet(table, times, options, notes=[*table.notes, *(times.notes if times else ())])
    labels = columns.site_columns(table, times)
    numbers = [column for column in columns.number_columns(table, times) if column not in labels]
    speeds = columns.named_speeds(table, numbers)
    sensors = _choose(sheet, numbers, speeds)
    _require_within_limits(len(sensors), len(sensors) * table.row_count, table.name)
    rows = dated_rows(times) if times else np.arange(table.row_count)
    if labels:
        yield from _long_table(sheet, sensors, labels, rows)
    elif len(sensors) == 1 and sheet.values == "speed" and speeds:
        yield _mast(sheet)
    else:
        clock = _clock(sheet, rows)
        for sensor in sensors:
            readings, notes = _readings(sheet, sensor)
            latitude, longitude = table.position_deg if len(sensors) == 1 else (None, None)
            name = table.name if len(sensors) == 1 else _site_name(sensor.column, sensors)
            facts = {"height_m": sensor.height_m, "latitude_deg": latitude, "longitude_deg": longitude}
            yield _site(sheet, name, readings[rows], notes, **clock, **facts)


def _choose(sheet: _Sheet, numbers: list[Column], speeds: list[Sensor]) -> list[Sensor]:
    """Settles what the values are, and gives one column for each site."""
    table, options = sheet.table, sheet.options
    values = options.values or _values_of_unit(options.unit)
    if options.column:
        try:
            numbers = [table.column(options.column)]
        except InputError:
            # The Wind page's reader also takes a name without its height.
            if not speeds or values not in (None, "speed"):
                raise
            return [Sensor(table.column(read_series(table, options.for_speeds()).column))]
        speeds = [sensor for sensor in speeds if numbers[0] in (sensor.column, sensor.northward)]
    if not speeds and (not numbers or (table.source in WEATHER_SERVICES and not options.column)):
        raise InputError(
            f"{table.name} has no column of wind speed or power. Its columns are {column_names(table.columns)}."
        )
    if values is None and (speeds or stated_unit(table, numbers[0])) and not _are_outputs(numbers, speeds):
        values = "speed"
    if values is None:
        values, doubt = columns.guess_values(table, numbers)
        if doubt:
            sheet.warnings.append(doubt)
    if values == "speed" and speeds:
        chosen = columns.one_sensor_a_site(table, speeds, options.height_m)
    else:
        plain = numbers if options.column else columns.holding(values, numbers, speeds)
        if not plain:
            wanted = values.replace("_", " ")
            raise InputError(
                f"{table.name} has no column of {wanted}. Its columns are {column_names(table.columns)}."
            )
        chosen = [_station(table, column) for column in plain]
        sheet.values = _power_or_factor(sheet, plain) if values == "power" else values
    taken = {column for sensor in chosen for column in (sensor.column, sensor.northward)}
    skipped = [c for c in table.columns if c not in taken and not (sheet.times and c in sheet.times.columns)]
    if len(chosen) > 1 and skipped:
        sheet.notes.append(f"Not read as sites: {column_names(skipped)}.")
    return chosen


def _are_outputs(numbers: list[Column], speeds: list[Sensor]) -> bool:
    return not speeds and any(columns.is_power(c) or columns.is_capacity_factor(c) for c in numbers)


def _station(table: FileTable, column: Column) -> Sensor:
    """A bare number in a station's name is no height."""
    sensor = sensor_at(table, column)
    return Sensor(column) if sensor.height_note and f"{sensor.height_m:g}" in column.key else sensor


def _values_of_unit(unit: str | None) -> Values | None:
    if not unit:
        return None
    return (
        "capacity_factor"
        if unit == "%"
        else "power"
        if columns.power_unit(Column(0, "", (unit,)))
        else "speed"
    )


def _power_or_factor(sheet: _Sheet, found: list[Column]) -> Values:
    """Power without a unit that stays within 0 to 1 is a capacity factor."""
    if sheet.options.unit == "%":
        return "capacity_factor"
    if sheet.options.unit or any(map(columns.power_unit, found)):
        return "power"
    return (
        "power"
        if any((without_codes(sheet.table.numbers(c)) > 1.05).any() for c in found)
        else "capacity_factor"
    )


def _site_name(column: Column, sensors: list[Sensor]) -> str:
    """Without a unit in brackets, unless that is needed to tell sites apart."""
    is_unit = (
        units_named(column.unit) or columns.power_unit(Column(0, "", (column.unit,))) or column.unit == "%"
    )
    is_alone = sum(sensor.column.bare_name == column.bare_name for sensor in sensors) == 1
    return column.bare_name if is_unit and is_alone else column.name


def _readings(sheet: _Sheet, sensor: Sensor) -> tuple[Floats, list[str]]:
    """In m/s, MW or shares of the rating, in the file's order."""
    table, column, unit = sheet.table, sensor.column, sheet.options.unit
    if sheet.values == "speed":
        try:
            speeds = speeds_in_ms(table, column, unit, sensor.northward)
            if speeds.unit_is_assumed and _UNIT_DOUBT not in sheet.warnings:
                sheet.warnings.append(_UNIT_DOUBT)
            return speeds.values_ms, list(speeds.notes)
        except InputError:
            # One empty column must not cost the other sites; the portfolio says that it is left out.
            if np.isfinite(without_codes(table.numbers(column))).any():
                raise
    raw = without_codes(table.numbers(column))
    if sheet.values == "power":
        scale, note = megawatts_in(column, unit, sheet.times)
        return raw * scale, [note]
    if "%" in (unit, column.unit) or (raw > 1.5).any():
        return raw / 100, ["The capacity factors were read as percent."]
    return raw, []


def _clock(sheet: _Sheet, rows: Ints) -> dict[str, Any]:
    if sheet.times is None:
        return {}
    stamps = sheet.times.values[rows]
    if np.mean(stamps[1:] == stamps[:-1]) > 0.01:
        sheet.warnings.append(
            "Many rows share a time stamp and are averaged. If the file holds several sites, name their column “site”."
        )
    return {"times": PackedArray.pack(stamps), "utc_offset_minutes": sheet.times.utc_offset_minutes}


def _mast(sheet: _Sheet) -> RecordedSite:
    """One site's speeds, read just as the Wind page reads them."""
    reading = read_series(sheet.table, sheet.options.for_speeds())
    series = reading.series
    # The portfolio judges heights and coverage itself, on the rows that all sites share.
    own = {NO_HEIGHT, *record_warnings(series)}
    sheet.notes = list(reading.notes)
    sheet.warnings += [warning for warning in reading.warnings if warning not in own]
    return _site(
        sheet,
        sheet.table.name,
        series.speeds_ms,
        [f"The speeds are those of the column {quoted(reading.column)}."],
        times=None if series.times is None else PackedArray.pack(series.times),
        air_density_kg_m3=reading.air and reading.air.at_hub().density_kg_m3,
        **{
            fact: getattr(series, fact)
            for fact in ("utc_offset_minutes", "height_m", "latitude_deg", "longitude_deg")
        },
    )


def _long_table(
    sheet: _Sheet, sensors: list[Sensor], labels: list[Column], rows: Ints
) -> Iterator[RecordedSite]:
    table, sensor = sheet.table, sensors[0]
    sheet.notes.append(
        f"Sites are told apart by {column_names(labels)}; the values are in {quoted(sensor.name)}."
    )
    if len(sensors) > 1:
        sheet.warnings.append(
            f"Of the columns {column_names(s.column for s in sensors)}, the first was read; choose "
            f"another if it is wrong."
        )
    encoded = pc.dictionary_encode(pc.binary_join_element_wise(*map(table.cells, labels), ", "))
    _require_within_limits(len(encoded.dictionary), 0, table.name)
    site_of_row = encoded.indices.to_numpy()[rows]
    readings, notes = _readings(sheet, sensor)
    patterns = {
        "latitude_deg": columns.LATITUDE,
        "longitude_deg": columns.LONGITUDE,
        "height_m": columns.HEIGHT,
    }
    stated = {fact: table.numbers(c) for fact, pattern in patterns.items() if (c := table.find(pattern))}
    if sheet.values == "power" and (capacity := table.find(columns.CAPACITY)):
        unit = (
            None if columns.power_unit(capacity) else sheet.options.unit or columns.power_unit(sensor.column)
        )
        stated["capacity_mw"] = table.numbers(capacity) * megawatts_in(capacity, unit, None)[0]
    for number, name in enumerate(encoded.dictionary.to_pylist()):
        own = rows[site_of_row == number]
        if "height_m" in stated and len(levels := np.unique(stated["height_m"][own])) > 1:
            level = levels[np.nanargmin(np.abs(levels - (sheet.options.height_m or USUAL_HUB_M)))]
            own = own[stated["height_m"][own] == level]
        if not name or not len(own):
            continue
        facts = {
            fact: float(values[own[0]]) for fact, values in stated.items() if np.isfinite(values[own[0]])
        }
        known = {"height_m": sensor.height_m, **_clock(sheet, own), **facts, **table.place_of(int(own[0]))}
        air_notes: list[str] = []
        if sheet.values == "speed" and (air := air_of(table, own, None, air_notes, air_notes)):
            known["air_density_kg_m3"] = air.at_hub().density_kg_m3
        yield _site(sheet, name, readings[own], [*notes, *air_notes], **known)


def _site(sheet: _Sheet, name: str, readings: Floats, notes: list[str], **facts: Any) -> RecordedSite:
    notes, warnings = [*sheet.notes, *notes], list(sheet.warnings)
    if sheet.values == "speed":
        facts["height_m"] = facts["height_m"] or sheet.options.height_m
        if (stuck := stuck_readings(readings, sheet.step_s).mean()) > 0.01:
            warnings.append(
                f"The sensor may be stuck: {stuck:.0%} of the speeds lie in long runs of one value."
            )
    else:
        facts["height_m"] = None
    return RecordedSite(
        name=name[:200],
        values=sheet.values,
        readings=PackedArray.pack(readings),
        notes=tuple(dict.fromkeys(note[:2000] for note in notes if note not in warnings))[:40],
        warnings=tuple(dict.fromkeys(warning[:2000] for warning in warnings))[:40],
        **facts,
    )
