"""Worst-case shadow flicker: no cloud, no calm, and an upright rotor that always faces the sun.

A point is shaded while the line from it to the sun passes through the rotor. Instead of trying every minute
of the year, the minutes are filed by where the sun stands, and only those near the rotor are tried.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from engine.homes.sources import Sources
from engine.homes.sun import DAYS, MINUTES_PER_DAY, Place, Singles, sun_directions
from engine.site.elevation import Elevation, ground_m
from engine.units import Floats, Ints

LOWEST_SUN_DEG = 3.0
WINDOW_HEIGHT_M = 2.0
_COLUMNS, _ROWS = 360, 900
_COLUMN_RAD, _ROW_RAD = 2 * np.pi / _COLUMNS, np.pi / 2 / _ROWS
_PAIRS_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Sky:
    """The minutes with the sun high enough, in cells by its bearing from the y axis and then its elevation.

    (`x`, `y`) is the unit vector towards it along the ground, and `first` each cell's first entry.
    """

    day: NDArray[np.int16]
    minute_of_year: NDArray[np.int32]
    x: Singles
    y: Singles
    slope: Singles
    first: NDArray[np.int32]


@lru_cache(maxsize=3)
def sky_at(place: Place, every_days: int = 1, every_minutes: int = 1) -> Sky:
    """Every minute, or a sample of them."""
    days = np.arange(every_days // 2, DAYS, every_days)
    east, north, up = sun_directions(place, days)
    minutes = days[:, None] * MINUTES_PER_DAY + np.arange(MINUTES_PER_DAY)
    high = (up > math.sin(math.radians(LOWEST_SUN_DEG))) & (minutes % every_minutes == 0)
    bearing = np.arctan2(east[high], north[high]) - math.radians(place.y_bearing_deg)
    elevation = np.arcsin(np.minimum(up[high], 1 - 1e-7))
    cell = np.floor(bearing / _COLUMN_RAD).astype(int) % _COLUMNS * _ROWS + (elevation / _ROW_RAD).astype(int)
    order = np.argsort(cell)
    minutes, bearing = minutes[high][order], bearing[order]
    return Sky(
        day=(minutes // MINUTES_PER_DAY).astype(np.int16),
        minute_of_year=minutes.astype(np.int32),
        x=np.sin(bearing),
        y=np.cos(bearing),
        slope=np.tan(elevation[order]),
        first=np.concatenate([[0], np.bincount(cell, minlength=_COLUMNS * _ROWS).cumsum()]).astype(np.int32),
    )


def shadows(
    sky: Sky, sources: Sources, x_m: Floats, y_m: Floats, reach_m: float, elevation: Elevation | None = None
) -> Iterator[tuple[int, Ints, Ints, NDArray[np.bool_]]]:
    """For each point that may be shaded: its index, and pairs of a turbine and an entry of `sky` to try.

    The pairs come in the turbines' order, with whether that turbine shades the point then.
    """
    for offset, point, turbine, rotors, starts, counts in _batches(
        sky, sources, x_m, y_m, reach_m, elevation
    ):
        points, firsts = np.unique(point, return_index=True)
        edges = [*firsts.tolist(), len(point)]
        for index, first, last in zip(points.tolist(), edges, edges[1:], strict=False):
            lengths = counts[first:last]
            entries, hit = _tried(sky, rotors[:, first:last], starts[first:last], lengths)
            yield offset + index, np.repeat(turbine[first:last], lengths), entries, hit


def lone_shadows(sky: Sky, rotors: Floats) -> Ints:
    """Minutes by [rotor, day]. The rows of `rotors` are metres east, north and up from a point, and radius."""
    rotor, starts, lengths = _near_rotors(sky, *rotors)
    entries, hit = _tried(sky, rotors[:, rotor], starts, lengths)
    cells = (np.repeat(rotor * DAYS, lengths) + sky.day.take(entries))[hit]
    return np.bincount(cells, minlength=rotors.shape[1] * DAYS).reshape(-1, DAYS)


def sampled_hours(
    place: Place,
    sources: Sources,
    x_m: Floats,
    y_m: Floats,
    reach_m: float,
    elevation: Elevation | None = None,
) -> Floats:
    """Hours a year at very many points, from one minute in 35."""
    sky, hours = sky_at(place, 5, 7), np.zeros(len(x_m))
    for offset, point, _, rotors, starts, lengths in _batches(sky, sources, x_m, y_m, reach_m, elevation):
        entries, hit = _tried(sky, rotors, starts, lengths)
        shaded = in_order((np.repeat(point * len(sky.day), lengths) + entries)[hit])
        counts = np.bincount(shaded // len(sky.day))
        hours[offset : offset + len(counts)] = counts * 35 / 60
    return hours


def in_order[Whole: np.integer](values: NDArray[Whole]) -> NDArray[Whole]:
    """Without repeats; several times as quick as `np.unique`."""
    values = np.sort(values)
    return np.concatenate([values[:1], values[1:][values[1:] != values[:-1]]])


def _batches(
    sky: Sky, sources: Sources, x_m: Floats, y_m: Floats, reach_m: float, elevation: Elevation | None
) -> Iterator[tuple[int, Ints, Ints, Floats, Ints, Ints]]:
    """A batch's first point and, for each run to try, its point in the batch, turbine, rotor, start and length."""
    step = max(1, _PAIRS_AT_ONCE // max(1, len(sources)))
    hubs_m = sources.hub_height_m + ground_m(elevation, sources.x_m, sources.y_m)
    windows_m, radius_m = WINDOW_HEIGHT_M + ground_m(elevation, x_m, y_m), sources.rotor_diameter_m / 2
    for offset in range(0, len(x_m), step):
        east_m = sources.x_m - x_m[offset : offset + step, None]
        north_m = sources.y_m - y_m[offset : offset + step, None]
        point, turbine = pairs = np.nonzero(np.hypot(east_m, north_m) <= reach_m)
        up_m = hubs_m[turbine] - windows_m[offset + point]
        rotors = np.array([east_m[pairs], north_m[pairs], up_m, radius_m[turbine]])
        pair, starts, lengths = _near_rotors(sky, *rotors)
        yield offset, point[pair], turbine[pair], rotors[:, pair], starts, lengths


def _tried(sky: Sky, rotors: Floats, starts: Ints, lengths: Ints) -> tuple[Ints, NDArray[np.bool_]]:
    """The entries of each run, and whether the sun is then behind the run's rotor."""
    entries = _runs(starts, lengths)
    east, north, up, radius = np.repeat(rotors.astype(np.float32), lengths, axis=1)
    x, y = sky.x.take(entries), sky.y.take(entries)
    along, across = east * x + north * y, east * y - north * x
    above = along * sky.slope.take(entries) - up
    return entries, (across * across + above * above <= radius * radius) & (along > 0)


def _runs(starts: Ints, lengths: Ints) -> Ints:
    """The ranges from each start, one after another."""
    return np.repeat(starts - (lengths.cumsum() - lengths), lengths) + np.arange(lengths.sum())


def _near_rotors(
    sky: Sky, east_m: Floats, north_m: Floats, up_m: Floats, radius_m: Floats
) -> tuple[Ints, Ints, Ints]:
    """Runs of the sky's entries that cover each rotor, one for a column: (rotor, first entry, length)."""
    distance_m, bearing = np.maximum(np.hypot(east_m, north_m), 1e-6), np.arctan2(east_m, north_m)
    half_width = np.arcsin(np.minimum(radius_m / distance_m, 1))
    left, right = (np.floor((bearing + side * half_width) / _COLUMN_RAD).astype(int) for side in (-1, 1))
    rotor, column = np.repeat(np.arange(len(left)), right - left + 1), _runs(left, right - left + 1)
    aside = np.abs((column + 0.5) * _COLUMN_RAD - bearing[rotor])
    least_aside = np.maximum(aside - _COLUMN_RAD / 2, 0)
    distance_m, up_m = distance_m[rotor], up_m[rotor]
    half_chord_m = np.sqrt(np.maximum(radius_m[rotor] ** 2 - (distance_m * np.sin(least_aside)) ** 2, 0))
    lowest = np.arctan2(up_m - half_chord_m, distance_m * np.cos(least_aside))
    highest = np.arctan2(up_m + half_chord_m, distance_m * np.cos(aside + _COLUMN_RAD / 2))
    starts, ends = (
        sky.first[column % _COLUMNS * _ROWS + np.clip(row, 0, _ROWS).astype(int)]
        for row in (lowest / _ROW_RAD, highest / _ROW_RAD + 1)
    )
    sunny = ends > starts
    return rotor[sunny], starts[sunny].astype(np.int64), (ends - starts)[sunny].astype(np.int64)
