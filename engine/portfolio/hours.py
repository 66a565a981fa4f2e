"""The sites' power on one clock, and the calendar of that clock."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.portfolio.moments import Mask
from engine.units import Floats, Ints
from engine.wind.patterns import DAY_S, HOUR_S, step_s

Times = NDArray[np.datetime64]

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_WEEK_ROWS = 168


@dataclass(frozen=True, eq=False)
class Hours:
    """`power_mw`, per turbine, has shape (rows, sites) and no gaps. A row need not be an hour long.

    `clock` says where the times come from: only a "stamped" record has a real year.
    """

    power_mw: Floats
    times: Times | None
    clock: Literal["stamped", "assumed", "synthetic", "none"]
    utc_offset_minutes: int | None = None

    def rows(self, kept: Mask) -> Hours:
        return replace(
            self, power_mw=self.power_mw[kept], times=None if self.times is None else self.times[kept]
        )


def seconds(times: Times) -> Ints:
    return times.astype("datetime64[s]").astype(np.int64)


def month_of(times: Times) -> Ints:
    """0 for January."""
    return times.astype("datetime64[M]").astype(np.int64) % 12


def hour_of(times: Times) -> Ints:
    return seconds(times) // HOUR_S % 24


def step_words(step: int) -> str:
    for length, unit in ((DAY_S, "day"), (HOUR_S, "hour"), (60, "minute"), (1, "second")):
        if step % length == 0:
            return f"{step // length} {unit}{'s' if step != length else ''}"
    raise AssertionError(step)


def assumed_year(rows: int) -> Times | None:
    """Times from 1 January for a record that is as long as one year of usual steps; else None."""
    for start, days in (("2001", 365), ("2004", 366)):
        for step in (DAY_S, HOUR_S, 1800, 900, 600, 300):
            if rows * step == days * DAY_S:
                return np.datetime64(start, "s") + np.arange(rows) * np.timedelta64(step, "s")
    return None


def weeks(hours: Hours) -> Ints:
    """The week of each row, from 0; without a clock 168 rows count as one."""
    if hours.times is None:
        return np.arange(len(hours.power_mw)) // _WEEK_ROWS
    length_s = 7 * max(DAY_S, 4 * step_s(hours.times))
    return np.unique((seconds(hours.times) - seconds(hours.times[:1])) // length_s, return_inverse=True)[1]
