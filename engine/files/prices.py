"""Hourly electricity prices: the exports of SMARD, ENTSO-E and Energy-Charts, or a plain table of times and prices."""

import json
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.errors import InputError
from engine.files.options import WindOptions
from engine.files.source import decode_text, quoted, require_size
from engine.files.table.columns import Column
from engine.files.table.json_tables import MOST_BYTES
from engine.files.table.reader import FileTable, column_names, read_table
from engine.files.table.times import Times, read_times
from engine.files.wind.series_rows import rows_of_one_site
from engine.study.arrays import PackedArray
from engine.study.market import HourlyPrices
from engine.units import Floats, Ints

Stamps = NDArray[np.datetime64]
_HOUR = np.timedelta64(1, "h")
_PRICE = re.compile(r"pri[cjs]|preis|prix|precio|prezzo|spot|day.?ahead|lmp|rrp|(/|per.?)\s*[mk]wh|eur|[€£$]")
_NO_PRICE = re.compile(r"wind|speed|m/s|km/h|temp|load|demand|generation|erzeugung|\bmwh?\b")
_CENTS = re.compile(r"(?<![a-z])(ct?|cents?|p|[oø]re)\s*/\s*kwh")
# Europe's clocks, by their hours ahead of UTC in winter. All change at the same moment.
_ZONES = {1: r"\b(ces?t|mes?z)\b", 2: r"\bees?t\b", 0: r"\b(wes?t|bst)\b"}
_ZONE_NAMES = {0: "Western", 1: "Central", 2: "Eastern"}
# SMARD's first column, in German and in English. Its files are in German time, and do not say so.
_SMARD_STAMPS = ("datumvon", "startdate")
# ENTSO-E writes a period's start and end in one cell, with the zone on the days when the clocks change.
_ENTSOE_PERIOD = re.compile(rb"(:\d\d)(?: \(\w{3,4}\))? - [\d./-]{10} [\d:]{5,8}(?: \(\w{3,4}\))?")


@dataclass(frozen=True)
class PriceReading:
    """`columns` names those that hold prices, of which one was read."""

    prices: HourlyPrices
    columns: tuple[str, ...]


def read_prices(data: bytes, name: str, column: str | None = None) -> PriceReading:
    """Shorter steps are averaged to hours. Hours without a price are left out."""
    table = read_table(_as_plain_table(data, name), name)
    times, notes = read_times(table), list[str]()
    if times is None:
        raise InputError(
            f"{name} has no dates. Hourly prices need a column of times, such as 2024-01-31 13:00."
        )
    offered = _price_columns(table, times)
    chosen = _chosen(table, offered, column, notes)
    rows = rows_of_one_site(table, times, WindOptions(), notes)[0]
    rows = rows[~np.isnat(times.values[rows])]
    if times.values[rows[0]] > times.values[rows[-1]]:
        rows = rows[::-1]
    prices = _per_mwh(chosen) * table.numbers(chosen)[rows]
    if not np.isfinite(prices).any():
        raise InputError(f"{name} has no price under {quoted(chosen.name)}. Choose another column.")
    starts, hourly = _by_hour(_in_utc(times, rows, prices, notes), prices, name)
    first, last = (str(end).replace("T", " at ") for end in starts[[0, -1]].astype("datetime64[m]"))
    found = (
        f"{name} has prices for {len(starts):,} hours, from {first} to {last} UTC. Their mean is "
        f"{hourly.mean():,.2f} per MWh, and {(hourly < 0).sum():,} are below zero."
    )
    read = HourlyPrices(
        source=name[:200],
        column=chosen.name[:200],
        notes=tuple(note[:2000] for note in (found, *notes, *times.notes, *table.warnings)[:20]),
        starts=PackedArray.pack(starts),
        per_mwh=PackedArray.pack(hourly),
    )
    return PriceReading(read, tuple(each.name for each in offered))


def _as_plain_table(data: bytes, name: str) -> bytes:
    if b"MTU" in data[:200]:
        return _ENTSOE_PERIOD.sub(rb"\1", data)
    return _energy_charts_as_csv(data, name) if b'"unix_seconds"' in data[:2000] else data


def _energy_charts_as_csv(data: bytes, name: str) -> bytes:
    require_size(len(data), name, MOST_BYTES)
    try:
        reply = json.loads(decode_text(data, name))
        rows = zip(reply["unix_seconds"], reply["price"], strict=True)
        lines = [f"{int(start)},{'' if price is None else float(price)}" for start, price in rows]
    except ValueError, LookupError, TypeError, OverflowError, RecursionError:
        raise InputError(f"{name} is JSON, but does not hold one price for each of its times.") from None
    return "\n".join(["unix time,price", *lines]).encode()


def _price_columns(table: FileTable, times: Times) -> list[Column]:
    """Those named as prices; else all numbers that are not named as something else."""
    numeric = [column for column in table.columns if column.is_numeric and column not in times.columns]
    named = [column for column in numeric if _PRICE.search(column.label)]
    if named or any(_NO_PRICE.search(column.label) for column in numeric):
        return named
    return numeric


def _chosen(table: FileTable, offered: list[Column], wanted: str | None, notes: list[str]) -> Column:
    if wanted is not None:
        # SMARD's headings are long, so the name of a zone will do.
        by_start = [
            column for column in table.columns if column.name.casefold().startswith(wanted.casefold())
        ]
        return by_start[0] if len(by_start) == 1 else table.column(wanted)
    if not offered:
        raise InputError(
            f"{table.name} has no column that is named as a price. Its columns are {column_names(table.columns)}. "
            "Head the prices “Price”, or name their column."
        )
    if len(offered) > 1:
        notes.append(f"Of {len(offered)} columns of prices, the first was read: {quoted(offered[0].name)}.")
    return offered[0]


def _per_mwh(column: Column) -> float:
    if _CENTS.search(column.label):
        return 10.0
    return 1000.0 if "kwh" in column.label else 1.0


def _in_utc(times: Times, rows: Ints, prices: Floats, notes: list[str]) -> Stamps:
    local, heading = times.values[rows], " ".join(column.label for column in times.columns)
    ahead = next((hours for hours, names in _ZONES.items() if re.search(names, heading)), None)
    # "GMT/BST" names a clock that changes, though it begins as a fixed one does.
    if times.utc_offset_minutes is not None and "bst" not in heading:
        return local - np.timedelta64(times.utc_offset_minutes, "m")
    if ahead is None and times.columns[0].key in _SMARD_STAMPS:
        ahead = 1
    if ahead is None:
        ahead = next((hours for hours in _ZONES if _changes_as(local[np.isfinite(prices)], hours)), None)
    if ahead is None:
        notes.append(
            "The file states no time zone and shows no change of the clock, so its times are taken as UTC."
        )
        return local
    winter = local - ahead * _HOUR
    spring, autumn = _clock_changes(local)
    if np.isfinite(prices[(winter >= spring) & (winter < spring + _HOUR)]).any():
        notes.append(f"Its times are taken as {_ZONE_NAMES[ahead]} European winter time all year.")
        return winter
    notes.append(f"Its times are taken as {_ZONE_NAMES[ahead]} European time, with summer time.")
    # The hour that autumn repeats is summer's the first time.
    is_summer = (winter >= spring) & (winter < autumn + _HOUR * ~pd.Index(local).duplicated())
    return np.asarray(winter - _HOUR * is_summer)


def _clock_changes(stamps: Stamps) -> tuple[Stamps, Stamps]:
    """In each stamp's year: 01:00 UTC on the last Sundays of March and October."""
    years = stamps.astype("datetime64[Y]")
    last_days = (
        (years + np.timedelta64(months, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
        for months in (3, 10)
    )
    spring, autumn = (
        np.busday_offset(days, 0, roll="backward", weekmask="Sun") + _HOUR for days in last_days
    )
    return spring, autumn


def _changes_as(local: Stamps, ahead: int) -> bool:
    """Whether the stamps skip the hour that this zone's clock skips, or repeat the one that it repeats."""
    winter, (spring, autumn) = local - ahead * _HOUR, _clock_changes(local)
    skips = np.isin(spring - _HOUR, winter) & np.isin(spring + _HOUR, winter) & ~np.isin(spring, winter)
    return bool(skips.any() or (winter == autumn)[pd.Index(local).duplicated()].any())


def _by_hour(stamps: Stamps, prices: Floats, name: str) -> tuple[Stamps, Floats]:
    known = np.isfinite(prices)
    starts, hour = np.unique(stamps[known].astype("datetime64[h]"), return_inverse=True)
    if len(starts) < 2 or np.median(np.diff(starts) / _HOUR) > 1:
        raise InputError(
            f"{name} does not have a price for each hour. Means over days or months hide the hours in which wind "
            "sells cheaply. Export hours or quarter-hours."
        )
    return starts, np.bincount(hour, prices[known]) / np.bincount(hour)
