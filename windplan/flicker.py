"""The moving shadow of rotors at homes."""

import numpy as np
import pandas as pd

from engine.homes.flicker import sky_at
from engine.homes.shading import shading
from engine.homes.sources import NO_SOURCES, Sources
from engine.homes.sun import DAYS, MINUTES_PER_DAY, Place
from windplan import _checks

__all__ = ["worst_case"]


def worst_case(
    turbines: _checks.Table,
    homes: _checks.Table,
    *,
    latitude_deg: float,
    longitude_deg: float,
    reach_m: float = 2000.0,
) -> pd.DataFrame:
    """Shadow flicker at each home, over flat ground, if the sun always shone and each rotor always faced it.

    Parameters
    ----------
    turbines
        A table of `x_m`, `y_m`, `hub_height_m` and `rotor_diameter_m`, in metres. y is true north.
    homes
        A table of `x_m` and `y_m`. Each is a point 2 m above the ground.
    latitude_deg, longitude_deg
        The site's place in degrees, negative in the south and the west.
    reach_m
        Beyond this distance in metres a shadow is too faint to count.

    Returns
    -------
    A table of `shadow_hours_per_year` and `shadow_minutes_worst_day`, with the index of `homes`.

    Notes
    -----
    Equation: a minute is shaded if c² + (s·tan e − h)² ≤ (D/2)² for any rotor of diameter D, whose hub is s towards
    the sun, c to the side and h above the home, while the sun's elevation e is over 3°. Each minute of 2025 is tried.

    Source: the astronomical worst case, for which German permits allow 30 hours a year and 30 minutes a day. The sun
    follows the almanac's short series, without refraction.
    """
    farm = _checks.Columns(turbines, "turbines", _checks.MOST_TURBINES)
    points = _checks.Columns(homes, "homes", _checks.MOST_POINTS)
    towers_m, homes_m = farm.positions_m(), points.positions_m()
    _checks.require_metres(towers_m, homes_m)
    sizes_m = farm.read("hub_height_m", 1, 400), farm.read("rotor_diameter_m", 1, 500)
    sources = Sources(*towers_m, *sizes_m, np.zeros((len(farm.index), 8)))
    place = Place(
        _checks.number(latitude_deg, "latitude_deg", -90, 90),
        _checks.number(longitude_deg, "longitude_deg", -180, 180),
    )
    reach = _checks.number(reach_m, "reach_m", 100, 10_000)
    no_limits = np.full((2, len(points.index)), float(DAYS * MINUTES_PER_DAY))
    found = shading(sky_at(place), sources, NO_SOURCES, np.array(homes_m), no_limits, reach)
    columns = {"shadow_hours_per_year": found.hours, "shadow_minutes_worst_day": found.worst_day_minutes}
    return pd.DataFrame(columns, points.index)
