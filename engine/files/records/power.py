"""Columns of power, capacity factors or load."""

import numpy as np

from engine.errors import InputError
from engine.files.records.columns import LOAD_WORDS, MEGAWATTS, number_columns, power_unit
from engine.files.source import quoted
from engine.files.table.columns import Column
from engine.files.table.reader import FileTable, column_names, read_table
from engine.files.table.times import Times, read_times
from engine.study.arrays import PackedArray
from engine.study.portfolio import Load
from engine.units import Floats, Ints
from engine.wind.patterns import HOUR_S, step_s

_CODES = (999, 999.9, 9999, 9999.9, 99999, 999999)


def without_codes(values: Floats) -> Floats:
    """NaN for −999, 9999 and the like. A turbine at rest draws a little, so small negatives stay."""
    is_code = np.isin(values, _CODES)
    peak = np.max(values, where=np.isfinite(values) & ~is_code, initial=0)
    missing = (values < -0.1 * peak) | np.isin(-values, (99, *_CODES)) | (is_code & (values > 1.3 * peak))
    return np.where(missing | np.isinf(values), np.nan, values)


def megawatts_in(column: Column, unit: str | None, times: Times | None) -> tuple[float, str]:
    """What one of the column's units is in MW, and a note. Energy is spread over the step between rows."""
    used = power_unit(Column(0, "", (unit,))) if unit else power_unit(column)
    if unit and not used:
        raise InputError(f"The power unit {quoted(unit)} is not known. Use one of: {', '.join(MEGAWATTS)}.")
    if used is None:
        return 1.0, "The file states no unit of power; MW was assumed."
    hours = step_s(times.values[dated_rows(times)]) / HOUR_S if times and used.endswith("h") else 1.0
    return MEGAWATTS[used.removesuffix("h")] / hours, f"The values were read as {used}."


def dated_rows(times: Times) -> Ints:
    """In time order, without the rows whose time cannot be read."""
    rows = np.flatnonzero(~np.isnat(times.values))
    return rows[np.argsort(times.values[rows], kind="stable")]


def read_load(data: bytes, name: str, column: str | None = None) -> Load:
    """The named column; else a total; else the sum of the columns named as load, or of all of them."""
    table = read_table(data, name)
    times = read_times(table)
    columns = [table.column(column)] if column else _load_columns(table, times)
    notes = [*table.notes, *(times.notes if times else ())]
    notes.append(f"The load is {'the sum of ' if len(columns) > 1 else ''}{column_names(columns)}.")
    power_mw = np.zeros(table.row_count)
    for each in columns:
        scale, note = megawatts_in(each, None, times)
        power_mw += scale * without_codes(table.numbers(each))
        notes.append(note)
    if not (power_mw > 0).any():
        raise InputError(f"{name} holds no load above zero in {column_names(columns)}.")
    rows = dated_rows(times) if times else np.arange(table.row_count)
    return Load(
        name=name[:200],
        power_mw=PackedArray.pack(power_mw[rows]),
        times=PackedArray.pack(times.values[rows]) if times else None,
        utc_offset_minutes=times.utc_offset_minutes if times else None,
        notes=tuple(dict.fromkeys(notes)),
    )


def _load_columns(table: FileTable, times: Times | None) -> list[Column]:
    numbers = number_columns(table, times)
    totals = [
        column for column in table.columns if column.is_numeric and {"total", "sum"} & set(column.words)
    ]
    named = [column for column in numbers if LOAD_WORDS & set(column.words)]
    columns = totals[:1] or [column for column in named if "forecast" not in column.words] or named or numbers
    if not columns:
        raise InputError(
            f"{table.name} has no column of load. Its columns are {column_names(table.columns)}."
        )
    return columns
