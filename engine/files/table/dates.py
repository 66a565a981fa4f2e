"""Dates and times of day as people and loggers spell them."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from engine.files.options import DATE_ORDERS, DateOrder
from engine.files.table.columns import key_of
from engine.files.table.preamble import parse_offset_minutes
from engine.units import Floats

# English, German, Dutch, French and Spanish, by how the name starts.
_MONTHS = (
    "jan|ene", "feb|fev", "mar|mrz|mrt|maa|mae", "apr|avr|abr", "may|mai|mei", "jun|juin",
    "jul|juil", "aug|aou|ago", "sep", "oct|okt", "nov", "dec|dez|dic",
)  # fmt: skip
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?m\.?)?\s*(?:h|uhr)?\s*(.*)"
)
# Only the abbreviations that mean one thing: CST, IST and BST do not.
_ZONE_HOURS = {
    **{"wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3},
    **{"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}
_EPOCH = date(1970, 1, 1).toordinal()


def full_year(year: Any) -> Any:
    """For one year or an array. Two-digit years run from 1950 to 2049."""
    return year + (year < 100) * 1900 + (year < 50) * 100


def month_number(word: str) -> float:
    key = key_of(word)
    return next((number for number, start in enumerate(_MONTHS, 1) if re.match(start, key)), np.nan)


def parse_days(spellings: Sequence[str], order: DateOrder | None) -> tuple[Floats, DateOrder | None]:
    """Days since 1970 (NaN where unreadable) and, if the dates leave it open, the order that was assumed.

    That is the order which reads most dates and then leaves the smallest gaps between them.
    """
    parts = [re.findall(r"\d+|[^\W\d_]{3,}", spelling[:60]) for spelling in spellings]
    readings = {
        each: np.array([_day(p, each) for p in parts], dtype=float)
        for each in ((order,) if order else DATE_ORDERS)
    }
    most = max(np.isfinite(days).sum() for days in readings.values())
    valid = {each: days for each, days in readings.items() if np.isfinite(days).sum() == most}

    def gaps(each: DateOrder) -> float:
        days = valid[each]
        return float(np.sum(np.diff(np.unique(days[np.isfinite(days)])) ** 2))

    best = min(valid, key=gaps)
    in_doubt = any(not np.array_equal(days, valid[best], equal_nan=True) for days in valid.values())
    return valid[best], best if in_doubt else None


def _day(parts: list[str], order: DateOrder) -> float:
    numbers = [part for part in parts if part.isdecimal()]
    months = [number for part in parts if part.isalpha() and (number := month_number(part)) > 0]
    if months and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        month = str(months[-1])
    elif len(numbers) == 1 and len(numbers[0]) == 8:
        year, month, day = numbers[0][:4], numbers[0][4:6], numbers[0][6:]
    elif len(numbers) == 2 and len(numbers[0]) == 4:
        (year, month), day = numbers, "1"
    elif len(numbers) != 3 or len(parts) > 4:
        return np.nan
    elif len(numbers[0]) == 4 or (order == "year-first" and len(numbers[2]) <= 2):
        year, month, day = numbers
    elif order == "year-first":
        return np.nan
    else:
        day, month, year = numbers if order == "day-first" else (numbers[1], numbers[0], numbers[2])
    try:
        whole_year = full_year(int(year))
        return (
            date(whole_year, int(month), int(day)).toordinal() - _EPOCH
            if 1800 <= whole_year <= 2200
            else np.nan
        )
    except ValueError, OverflowError:
        return np.nan


def parse_clock(spelling: str) -> tuple[float, float]:
    """Seconds since midnight and the UTC offset in minutes; NaN for what is unreadable or not stated."""
    if not spelling:
        return 0.0, np.nan
    clock = _CLOCK.fullmatch(spelling[:60].lower())
    if not clock:
        return np.nan, np.nan
    hour, minute, second = int(clock[1]), int(clock[2] or 0), float((clock[3] or "0").replace(",", "."))
    if clock[4]:
        hour = hour % 12 + 12 * (clock[4] == "p")
    if hour > 24 or minute > 59 or second > 60:
        return np.nan, np.nan
    offset = parse_offset_minutes(clock[5]) if clock[5][:1] in ("+", "-", "z", "u", "g") else None
    if clock[5] in _ZONE_HOURS:
        offset = 60 * _ZONE_HOURS[clock[5]]
    return 3600 * hour + 60 * minute + round(second), np.nan if offset is None else offset
