"""Finds a table's time stamps, in one column or spread over several."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from engine.errors import InputError
from engine.files.options import DateOrder
from engine.files.source import quoted
from engine.files.table.columns import Column
from engine.files.table.dates import full_year, month_number, parse_clock, parse_days
from engine.files.table.preamble import parse_offset_minutes, utc_offset_minutes
from engine.files.table.reader import FileTable
from engine.units import Floats

_DAY_S = 86400
# The years 1800 and 2200, in seconds since 1970.
_EARLIEST_S, _LATEST_S = -5.365e9, 7.29e9
_ZONE = "(utc|gmt|lst|local)?"
_YEAR, _MONTH = "year|yr|yyyy|year.*inyyyy|yy|jahr|jaar|annee|ano", "month|mo|mon|mm|monat|maand|mois|mes"
_DAY, _DAY_OF_YEAR = "day|dy|dd|tag|dag|jour|dia", "doy|dayofyear|julianday|jday"
_HOUR = f"(hour|hr|hh|hh24|h|hourending|he|stunde|uur|heure|hora|period|hhmm|hrmn|hhmmss|time|uhrzeit|zeit){_ZONE}"
_STAMP = r".*(date|time|datum|zeit|fecha|epoch|unix).*|yyyymmdd.*|aaaammjj.*|ts|dt"
_SPLIT = (
    r"^(?P<date>.*?)(?:[\sT_,]+|-|$)(?P<clock>\d{1,2}:\d\d.*|\d{1,2}[.h]\d\d(?:\.\d\d)?|\d{4}(?:\d\d)?Z|)$"
)


@dataclass(frozen=True, eq=False)
class Times:
    """One stamp a row, in the file's order and zone, NaT where unreadable. `columns` are the ones used."""

    values: NDArray[np.datetime64]
    utc_offset_minutes: int | None
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()
    assumed_order: DateOrder | None = None


@dataclass
class _Found:
    seconds: Floats
    columns: list[Column]
    has_clock: bool = False
    offsets: Floats | None = None
    assumed_order: DateOrder | None = None
    is_utc: bool = False
    notes: list[str] = field(default_factory=list)


def read_times(table: FileTable, *, date_order: DateOrder | None = None) -> Times | None:
    """None where the table has no dates. Where day and month could be swapped, a note says what was assumed."""
    found = _from_dates(table, date_order) or _from_parts(table) or _from_numbers(table)
    if found is None:
        return None
    if not found.has_clock:
        _add_time_of_day(found, table)
    readable = np.isfinite(found.seconds)
    if readable.mean() < 0.9:
        row, column = int(readable.argmin()), found.columns[0]
        shown = " ".join(table.cells(each)[row].as_py() for each in found.columns)
        if not readable.any() or readable.sum() < len(readable) - 2:
            raise InputError(
                f"{table.name}: {np.sum(~readable):,} time stamps under {quoted(column.name)} cannot be read"
                f"{f' as {date_order}' if date_order else ''}, such as {quoted(shown)} in data row {row + 1:,}. "
                "Spell them all one way, such as 2024-01-31 13:50."
            )
    offset = _one_zone(found, table)
    values = np.where(readable, found.seconds, 0).astype(np.int64).astype("datetime64[s]")
    values[~readable] = np.datetime64("NaT", "s")
    if found.assumed_order:
        first = np.datetime_as_string(values[readable].min(), "D")
        found.notes.append(
            f"The dates could be day first or month first. They were read {found.assumed_order.replace('-', ' ')}, "
            f"so the record starts on {first}."
        )
    return Times(values, offset, tuple(found.columns), tuple(found.notes), found.assumed_order)


def stamp_column(table: FileTable) -> Column | None:
    """A column that is named as dates or times, whether or not it can be read."""
    return table.find("date|time|datetime|(date)?timestamp|datum|zeit")


def has_times(table: FileTable) -> bool:
    """A quick look, for telling a record from other tables."""
    if any(column.is_dated for column in table.columns) or table.find(f"({_YEAR}){_ZONE}"):
        return True
    return bool((not table.has_header and _from_parts(table)) or _from_numbers(table))


def _one_zone(found: _Found, table: FileTable) -> int | None:
    """Stamps with summer and winter offsets are all moved to the winter one, and Unix times to the file's zone."""
    if found.is_utc:
        offset = utc_offset_minutes(table.facts) or 0
        found.seconds = found.seconds + 60 * offset
        return offset
    if found.offsets is not None and np.isfinite(found.offsets).any():
        standard = np.nanmin(found.offsets)
        found.seconds = found.seconds - 60 * np.nan_to_num(found.offsets - standard)
        return int(standard)
    for column in found.columns:
        if zone := re.search(r"(?<![a-z])(utc|gmt)(?![a-z])\s*([-+][\d:]+)?", column.label):
            return parse_offset_minutes(zone[0])
    return utc_offset_minutes(table.facts)


def _sample(table: FileTable, column: Column) -> list[str]:
    return [cell for cell in table.cells(column)[:50].to_pylist() if cell]


def _is_clock(cell: str) -> bool:
    return bool(re.match(r"\d\d?:\d\d", cell))


def _from_dates(table: FileTable, order: DateOrder | None) -> _Found | None:
    dated = []
    for column in (column for column in table.columns if column.is_dated):
        sample = _sample(table, column)
        if sample and 2 * sum(map(_is_clock, sample)) < len(sample):
            dated.append(
                (len(set(sample)) == 1, not re.fullmatch(_STAMP, column.key), "local" in column.key, column)
            )
    if not dated:
        return None
    column = min(dated, key=lambda ranked: ranked[:3])[3]
    cells = table.cells(column)
    try:
        # A cast that fails is slow, so try a few cells first.
        pc.cast(cells[:50], pa.timestamp("s"))
        seconds = pc.cast(cells, pa.timestamp("s")).cast(pa.int64()).to_numpy().astype(float)
        seconds[(seconds < _EARLIEST_S) | (seconds > _LATEST_S)] = np.nan
        return _Found(seconds, [column], has_clock=bool(np.nansum(seconds % _DAY_S)))
    except pa.ArrowInvalid:
        pass
    if re.fullmatch(r"\d{8}(\d\d:\d\d|[ T:_]\d{4,6}Z?)", _sample(table, column)[0]):
        cells = pc.replace_substring_regex(cells, r"^(\d{8})[ T:_]?(\d\d):?(\d\d)", r"\1 \2:\3")
    parts = pc.extract_regex(cells, _SPLIT)
    dates = pc.dictionary_encode(parts.field("date").fill_null(""))
    if len(dates.dictionary) > 150_000:
        raise InputError(
            f"{table.name}: the time stamps under {quoted(column.name)} are spelled in an unknown way."
        )
    days, assumed = parse_days(dates.dictionary.to_pylist(), order)
    clock, offsets = _clocks(parts.field("clock").fill_null(""))
    seconds = days[dates.indices.to_numpy()] * _DAY_S + clock
    return _Found(seconds, [column], bool(np.nansum(clock)), offsets, assumed)


def _clocks(cells: pa.Array) -> tuple[Floats, Floats]:
    spellings = pc.dictionary_encode(cells)
    parsed = np.array([parse_clock(spelling) for spelling in spellings.dictionary.to_pylist()])
    rows = spellings.indices.to_numpy()
    return parsed[rows, 0], parsed[rows, 1]


def _days(year: Floats, month: Floats, day: Floats) -> Floats:
    year = full_year(year)
    valid = (year >= 1800) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    first, following = (
        (months + np.timedelta64(step, "M")).astype("datetime64[D]").astype(float) for step in (0, 1)
    )
    return np.where(valid & (day <= following - first), first + day - 1, np.nan)


def _from_parts(table: FileTable) -> _Found | None:
    parts = [table.find(names + _ZONE) for names in (f"({_YEAR})", f"({_MONTH})", f"({_DAY})")]
    if not table.has_header and len(table.columns) > 3:
        parts = list(table.columns[:3])
    year, month, day = parts
    if year is None:
        return None
    table.load(column for column in parts if column)
    years, ones = table.numbers(year), np.ones(table.row_count)
    if month is None:
        if (day := table.find(_DAY_OF_YEAR) or day) is None:
            return None
        counted = table.numbers(day)
        counted[(counted < 1) | (counted >= 367)] = np.nan
        return _Found((_days(years, ones, ones) + counted - 1) * _DAY_S, [year, day])
    months = table.numbers(month) if month.is_numeric else _month_numbers(table.cells(month))
    notes = []
    if table.has_header and _is_typical_year(years, months):
        years = ones * (2000 if day and ((months == 2) & (table.numbers(day) == 29)).any() else 2001)
        notes.append(f"This typical year joins months of different years; all were dated {years[0]:.0f}.")
    numbered = table.numbers(day) if day else ones
    days = _days(years, months, numbered)
    if not table.has_header and not (np.isfinite(days).all() and (days % 1 == 0).all() and np.ptp(days)):
        return None
    return _Found(days * _DAY_S, [column for column in parts if column], notes=notes)


def _is_typical_year(years: Floats, months: Floats) -> bool:
    """Each month comes once and in order, but from a year of its own."""
    changes = np.diff(years) != 0
    return bool(changes.any() and (np.diff(months) >= 0).all() and (np.diff(months)[changes] == 1).all())


def _month_numbers(cells: pa.Array) -> Floats:
    names = pc.dictionary_encode(cells)
    return np.array([month_number(name) for name in names.dictionary.to_pylist()], dtype=float)[
        names.indices.to_numpy()
    ]


def _from_numbers(table: FileTable) -> _Found | None:
    """YYYYMMDD[HH[MM[SS]]], seconds or their fractions since 1970, or a spreadsheet's count of days."""
    named = [column for column in table.columns if re.fullmatch(_STAMP, column.key)]
    for column in named if table.has_header else table.columns[:1]:
        values = table.numbers(column) if column.is_numeric else np.array([])
        if not np.isfinite(values).any():
            continue
        typical = float(np.nanmedian(values[:1000] if np.isfinite(values[:1000]).any() else values))
        digits = len(str(int(typical)))
        if digits in (8, 10, 12, 14) and 1850 <= typical // 10 ** (digits - 4) <= 2150:
            date, clock = np.divmod(values, 10.0 ** (digits - 8))
            seconds = _days(date // 10000, date // 100 % 100, date % 100) * _DAY_S
            if np.isfinite(seconds).mean() > 0.5:
                return _Found(seconds + _packed_clock(clock * 10.0 ** (14 - digits)), [column], digits > 8)
        if not table.has_header:
            return None
        if digits in (9, 10, 12, 13, 15, 16, 18, 19):
            seconds = np.round(values / 1000 ** ((digits - 9) // 3))
            note = f"{quoted(column.name)} was read as time since 1970 (Unix time)."
            return _Found(
                np.where((seconds > 0) & (seconds < _LATEST_S), seconds, np.nan),
                [column],
                True,
                is_utc="local" not in column.label,
                notes=[note],
            )
        if np.nanmin(values) > 15_000 and np.nanmax(values) < 75_000:
            note = f"{quoted(column.name)} was read as a spreadsheet's count of days."
            seconds = np.round((values - 25569) * 1440) * 60
            return _Found(seconds, [column], bool(np.nansum(values % 1)), notes=[note])
    return None


def _packed_clock(hhmmss: Floats) -> Floats:
    return np.where(
        hhmmss <= 240000, hhmmss // 10000 * 3600 + hhmmss // 100 % 100 * 60 + hhmmss % 100, np.nan
    )


def _add_time_of_day(found: _Found, table: FileTable) -> None:
    unused = [column for column in table.columns if column not in found.columns]
    for column in (column for column in unused if column.is_dated or re.fullmatch(_HOUR, column.key)):
        if any(_is_clock(cell) or re.fullmatch(r"\d{4} ?(UTC|Z)", cell) for cell in _sample(table, column)):
            clock, found.offsets = _clocks(table.cells(column))
            found.seconds = found.seconds + clock
            found.columns.append(column)
            return
    hour = next((column for column in unused if column.is_numeric and re.fullmatch(_HOUR, column.key)), None)
    if (
        hour is None
        and not table.has_header
        and len(unused) > 1
        and len(np.unique(found.seconds)) < table.row_count / 2
    ):
        hour = unused[0]
    if hour is None or not np.isfinite(hours := table.numbers(hour)).any():
        return
    found.columns.append(hour)
    least, most = np.nanmin(hours), np.nanmax(hours)
    if hour.key == "period" and least == 1 and most > 25:
        clock = (hours - 1) * round(_DAY_S / most / 300) * 300
    elif most > 25 or hour.key.startswith(("hhmm", "hrmn")):
        clock = _packed_clock(hours * (1 if most > 2400 else 100))
    elif most < 1 and hour.key.startswith("time"):
        clock = np.round(hours * 1440) * 60
    else:
        hour_ends = least >= 1 and (most >= 24 or "hourends" in table.facts or hour.key == "period")
        clock = np.round((hours - hour_ends) * 3600)
        if hour_ends:
            found.notes.append("Hours run from 1 to 24; each row was dated at the start of its hour.")
        minutes = "minutes?|min|mi|mn|mm|miformat.*"
        if minute := next(
            (
                c
                for c in unused
                if c.is_numeric and re.fullmatch(minutes, c.key) and abs(c.index - hour.index) == 1
            ),
            None,
        ):
            clock = clock + 60 * _minutes(table, minute)
            found.columns.append(minute)
    found.seconds = found.seconds + np.where((clock >= 0) & (clock <= 2 * _DAY_S), clock, np.nan)


def _minutes(table: FileTable, column: Column) -> Floats:
    """EnergyPlus names the end of each step, and writes 0 or 60 in an hourly file."""
    minutes = table.numbers(column)
    if not table.source.startswith("EnergyPlus"):
        return minutes
    ends = np.where((minutes == 0) & (minutes[0] > 0), 60, minutes)
    return ends - np.nanmin(ends) if len(np.unique(ends[:4])) > 1 else np.zeros(len(ends))
