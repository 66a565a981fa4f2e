"""Wind climates in tables: sector Weibulls, long-form roses, speed by sector, and histograms."""

import re
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.files.options import WindOptions
from engine.files.source import quoted
from engine.files.table.cells import parse_number
from engine.files.table.columns import Column
from engine.files.table.reader import FileTable
from engine.files.wind.climate import (
    ClimateReading,
    climate_of_frequencies,
    climate_of_weibulls,
    total_warnings,
)
from engine.files.wind.columns import is_direction, sensor_at, speed_columns
from engine.files.wind.directions import compass_deg, degrees_per_unit
from engine.files.wind.speed_units import SPEED_UNITS, speed_unit, unit_doubt
from engine.files.wind.speeds import IMPLAUSIBLE_MEAN_MS, stated_unit
from engine.units import Floats
from engine.wind.sectors import equal_sectors_deg
from engine.wind.weibull import Weibull

_FREQUENCY = (
    r".*(freq|probab|occurr|haufigkeit).*|(sector)?(prob|weights?|share|percent(age)?|fraction|f|p|pdf)(oftime)?"
    r"|counts?|n|hours(peryear|year|yr|a)?|hrs|time(share|percent)"
)
_SCALE = r"(weibull|weib|wb)?(a|c|scale|lambda)(parameter|param|factor)?(weibull|a|c)?(ms)?"
_SHAPE = r"(weibull|weib|wb)?(k|shape)(parameter|param|factor)?(weibull|k)?"
_LOWER = r"(wind)?(speed|ws|bin|v)*(from|low|lower|min|start)(edge|bound|limit|end|point|speed)*(ms)?"
_UPPER = r"(wind)?(speed|ws|bin|v)*(to|high|upper|max|end)(edge|bound|limit|end|point|speed)*(ms)?"
_RANGE = re.compile(r"[\[(]?([\d.,]+?) ?(?:-|–|to|, |;|\.\.) ?<? ?([\d.,]+)[\])]? ?[a-z/]*")
_MOST_ROWS = 200_000


def _frequency_column(table: FileTable) -> Column | None:
    if _is_bare_histogram(table):
        return table.columns[1]
    named = [
        c for c in table.columns if (re.fullmatch(_FREQUENCY, c.key) or c.name == "%") and "cum" not in c.key
    ]
    named = [column for column in named if "w" not in column.unit.lower()]
    return min(named, key=lambda column: not re.search("freq|prob|^f$", column.key), default=None)


def _is_bare_histogram(table: FileTable) -> bool:
    """No header: rising speeds, and shares that add up to a whole."""
    if table.has_header or len(table.columns) != 2 or not 5 <= table.row_count <= 200:
        return False
    speeds, shares = (table.numbers(column) for column in table.columns)
    return bool(
        (np.diff(speeds) > 0).all() and any(abs(shares.sum() / whole - 1) < 0.015 for whole in (1, 100))
    )


def _speed_column(table: FileTable) -> Column | None:
    if _is_bare_histogram(table):
        return table.columns[0]
    return next(iter(speed_columns(table)), None) or table.find(r"(bin|class)(cent(er|re)|mid\w*)?(ms)?|u")


def _sector_columns(table: FileTable) -> dict[Column, float]:
    """Columns named by direction, where they go evenly round the compass."""
    named = {}
    for column in table.columns:
        number = parse_number(re.sub(r"°|deg\w*", "", column.bare_name))
        if 0 <= (direction := number if number >= 0 else compass_deg(column.name)) <= 360:
            named[column] = direction
    steps = np.diff(np.sort(np.array(list(named.values())) % 360))
    return named if len(named) >= 4 and np.allclose(steps, 360 / len(named), atol=1) else {}


def is_climate_table(table: FileTable) -> bool:
    if table.find(_SCALE) and table.find(_SHAPE):
        return True
    has_speed = _speed_column(table) or table.find(_UPPER) or table.find(_LOWER)
    has_direction = any(is_direction(table, column) for column in table.columns) or table.find("sector")
    frequency = _frequency_column(table)
    # In a long record, "p" or "n" is more likely a pressure or a row number.
    is_doubtful = (
        frequency
        and len(frequency.key) == 1
        and table.row_count > 100
        and bool(total_warnings(np.nan_to_num(table.numbers(frequency)) + 1e-12))
    )
    return bool((frequency and not is_doubtful and (has_speed or has_direction)) or _sector_columns(table))


def read_climate_table(table: FileTable, options: WindOptions) -> ClimateReading:
    if table.row_count > _MOST_ROWS:
        raise InputError(
            f"{table.name} has more than the limit of {_MOST_ROWS:,} rows for a table of frequencies."
        )
    notes = list(table.notes)
    scale, shape = table.find(_SCALE), table.find(_SHAPE)
    speed = (
        scale if scale and shape else table.column(options.column) if options.column else _speed_column(table)
    )
    sectors = _sector_columns(table)
    speed = speed or table.find(_UPPER) or table.find(_LOWER) or (table.columns[0] if sectors else None)
    if speed is None:
        raise InputError(
            f"{table.name} gives how often the wind comes from each direction, but no speeds. Add a column of "
            "mean speeds, or of Weibull A and k."
        )
    unit = speed_unit(options.unit) if options.unit else stated_unit(table, speed)
    warnings = list(table.warnings)
    to_ms = SPEED_UNITS[unit or "m/s"]

    if sectors:
        grid = np.array([np.nan_to_num(table.numbers(column, strict=True)) for column in sectors])
        if np.ptp(totals := grid.sum(axis=1)) < 0.02 * totals.max() and round(totals.max(), -1) in (
            100,
            1000,
        ):
            raise InputError(
                f"{table.name}: each sector adds up to 100% by itself, so how often each occurs is missing."
            )
        speeds, directions = np.meshgrid(to_ms * _bin_middles(table, speed, notes), list(sectors.values()))
        weights = grid.ravel()
        climate = climate_of_frequencies(
            "Table of speed by direction", speeds.ravel(), weights, directions.ravel()
        )
    else:
        weights = _weights(table)
        climate = _from_rows(table, speed, shape if speed == scale else None, to_ms, weights, notes, warnings)
    if unit is None and climate.mean_speed_ms > IMPLAUSIBLE_MEAN_MS:
        raise InputError(
            f"{table.name} states no unit, and a mean of {climate.mean_speed_ms:.1f} m/s is not plausible. "
            "Choose the unit."
        )
    if unit is None:
        warnings.append(unit_doubt(climate.mean_speed_ms))
    height = sensor_at(table, speed).height_m
    if (level := table.find("(hub)?heightm?")) and len(heights := np.unique(table.numbers(level))) == 1:
        height = float(heights[0]) if heights[0] > 0 else None
    return replace(
        climate,
        height_m=height,
        notes=tuple(notes),
        warnings=(*warnings, *total_warnings(weights)),
        unit_is_assumed=unit is None,
    )


def _from_rows(
    table: FileTable,
    speed: Column,
    shape: Column | None,
    to_ms: float,
    weights: Floats,
    notes: list[str],
    warnings: list[str],
) -> ClimateReading:
    directions = _directions(table, notes, warnings)
    if shape:
        scales, shapes = to_ms * table.numbers(speed, strict=True), table.numbers(shape, strict=True)
        if directions is None and table.row_count == 1:
            return replace(
                climate_of_weibulls("Weibull parameters", np.zeros(1), weights, scales, shapes), rose=None
            )
        if directions is None:
            directions = equal_sectors_deg(table.row_count)
            notes.append(
                "The file names no directions; its rows were taken as equal sectors, clockwise from north."
            )
        return climate_of_weibulls("Table of sector Weibulls", directions, weights, scales, shapes)
    speeds = to_ms * _bin_middles(table, speed, notes)
    if directions is None:
        return climate_of_frequencies("Speed histogram", speeds, weights, None)
    if len(np.unique(directions)) == table.row_count:
        notes.append(
            "Each direction has one speed, which was taken as its mean, with an assumed Weibull shape of 2."
        )
        scales = speeds / Weibull(1, 2).mean_speed_ms
        return climate_of_weibulls(
            "Table of sector means", directions, weights, scales, np.full(len(scales), 2.0)
        )
    return climate_of_frequencies("Wind rose in long form", speeds, weights, directions)


def _weights(table: FileTable) -> Floats:
    column = _frequency_column(table)
    if column is None:
        if table.row_count > 1:
            raise InputError(
                f"{table.name} has no column that says how often each row occurs; add one named “frequency”."
            )
        return np.ones(1)
    weights = np.array([parse_number(cell.removesuffix("%"), table.decimal) for cell in table.texts(column)])
    if np.isnan(weights).any():
        row = int(np.isnan(weights).argmax())
        raise InputError(
            f"{table.name}: {quoted(table.texts(column)[row])} under {quoted(column.name)}, data row "
            f"{row + 1}, is not a frequency."
        )
    return weights


def _directions(table: FileTable, notes: list[str], warnings: list[str]) -> Floats | None:
    named = [
        column
        for column in table.columns
        if is_direction(table, column) and column != _frequency_column(table)
    ]
    column = (
        named[0] if named else table.find(r"sector(cent(er|re)|angle|no|number|id)?|sektor|angle|azimuth")
    )
    if column is None:
        return None
    if len(named) == 2 and re.search("from|start|low", named[0].key + named[1].key):
        start, end = sorted(named, key=lambda each: not re.search("from|start|low", each.key))
        return _middle_deg(table.numbers(start, strict=True), table.numbers(end, strict=True))
    directions = np.array([_direction_deg(cell) for cell in table.texts(column)])
    count = len(distinct := np.unique(directions))
    if 4 <= count <= 72 and distinct[0] in (0, 1) and (np.diff(distinct) == 1).all():
        notes.append(
            f"{quoted(column.name)} was read as the numbers of {count} equal sectors, the first centred on north."
        )
        return (directions - distinct[0]) * 360 / count
    return directions * degrees_per_unit(directions, column.name, warnings, least_count=4)


def _middle_deg(start: Floats, end: Floats) -> Floats:
    return (start + (end - start) % 360 / 2) % 360


def _direction_deg(cell: str) -> float:
    cell = cell.replace("°", "").strip()
    if span := _RANGE.fullmatch(cell):
        return float(_middle_deg(*(np.array(parse_number(end)) for end in span.groups())))
    return compass_deg(cell) if cell[:1].isalpha() else parse_number(cell)


def _bin_middles(table: FileTable, speed: Column, notes: list[str]) -> Floats:
    lower, upper = table.find(_LOWER), table.find(_UPPER)
    if lower and upper:
        return (table.numbers(lower, strict=True) + table.numbers(upper, strict=True)) / 2
    if not speed.is_numeric:
        return np.array([_range_middle(cell, table, speed) for cell in table.texts(speed)])
    values = table.numbers(speed, strict=True)
    edges = np.unique(values)
    if speed == upper or "upper" in speed.label:
        notes.append("The speeds were read as each bin's upper edge.")
        return (values + np.append(0, edges)[np.searchsorted(edges, values)]) / 2
    if (speed == lower or "lower" in speed.label) and len(edges) > 1:
        notes.append("The speeds were read as each bin's lower edge.")
        return (values + np.append(edges[1:], 2 * edges[-1] - edges[-2])[np.searchsorted(edges, values)]) / 2
    notes.append("Each speed was read as the middle of its bin.")
    return values


def _range_middle(cell: str, table: FileTable, column: Column) -> float:
    """Of "3-4". An open top bin counts at its edge."""
    text = cell.lower()[:60]
    if span := _RANGE.fullmatch(text):
        return (parse_number(span[1]) + parse_number(span[2])) / 2
    edge = 0.0 if text == "calm" else parse_number(text.strip("<>=≤≥+ "))
    if np.isnan(edge):
        raise InputError(
            f"{table.name}: {quoted(cell)} under {quoted(column.name)} is neither a speed nor a range such as 3-4."
        )
    return edge / 2 if text.startswith(("<", "≤")) else edge
