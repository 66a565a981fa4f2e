"""A whole layout's shadow at each home, and the stops that would keep it within the limits."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.homes.flicker import Sky, in_order, shadows
from engine.homes.sources import Sources
from engine.homes.sun import DAYS, MINUTES_PER_DAY
from engine.site.elevation import Elevation
from engine.units import Floats, Ints

_MIDNIGHTS = np.arange(DAYS + 1, dtype=np.int32) * MINUTES_PER_DAY

Minutes = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Shading:
    """Before any stop, and with the standing turbines. A minute counts once, however many turbines shade it.

    `over` marks the homes that the layout takes past a limit, or further past it. `stop_hours` is by turbine.
    """

    hours: Floats
    worst_day_minutes: Floats
    over: NDArray[np.bool_]
    stop_hours: Floats


def shading(
    sky: Sky,
    own: Sources,
    standing: Sources,
    homes_m: Floats,
    limits_minutes: Floats,
    reach_m: float,
    elevation: Elevation | None = None,
) -> Shading:
    """The rows of `homes_m` are x and y; those of `limits_minutes` are for a year and for a day.

    Standing turbines never stop, so their shadow comes off a home's allowance first. The rest is used up in
    the order of the calendar, as a turbine's shadow controller does.
    """
    minutes, worst = np.zeros((2, homes_m.shape[1]))
    over = np.zeros(len(minutes), dtype=bool)
    stopped = np.zeros((len(own), len(sky.day)), dtype=bool)
    for home, turbines, entries, hit in shadows(
        sky, own.joined(standing), homes_m[0], homes_m[1], reach_m, elevation
    ):
        when = sky.minute_of_year.take(entries)
        shaded = in_order(when[hit])
        minutes[home], worst[home] = len(shaded), _by_day(shaded).max()
        year_left, day_left = limits_minutes[:, home]
        if minutes[home] <= year_left and worst[home] <= day_left:
            continue
        if turbines[-1] >= len(own):
            theirs = in_order(when[hit & (turbines >= len(own))])
            shaded, hit = shaded[~np.isin(shaded, theirs)], hit & ~np.isin(when, theirs)
            year_left, day_left = year_left - len(theirs), day_left - _by_day(theirs)
        stops = hit & (when >= _first_barred(shaded, year_left, day_left).take(sky.day.take(entries)))
        over[home] = stops.any()
        stopped.ravel()[(turbines * len(sky.day) + entries)[stops]] = True
    return Shading(minutes / 60, worst, over, np.array([np.count_nonzero(each) for each in stopped]) / 60)


def _by_day(shaded: Minutes) -> Ints:
    return np.diff(shaded.searchsorted(_MIDNIGHTS))


def _first_barred(shaded: Minutes, year_left: float, day_left: Floats | float) -> Minutes:
    """For each day, the minute of the year at which the allowance runs out: on a later day if it lasts."""
    by_day = _by_day(shaded)
    allowed = np.minimum(by_day, np.maximum(day_left, 0)).astype(int)
    allowed = np.minimum(np.maximum(int(year_left) - (allowed.cumsum() - allowed), 0), allowed)
    return np.concatenate([shaded, _MIDNIGHTS[-1:]])[by_day.cumsum() - by_day + allowed]
