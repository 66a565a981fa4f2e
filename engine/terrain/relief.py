"""The shape of the ground: how rugged it is, where it is steep, and hills made from a formula."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.site.elevation import Box, Elevation
from engine.units import Floats

CRITICAL_SLOPE = 0.3
# By judgement: the linear model begins to overstate at the first RIX, and is unreliable past the second.
RUGGED, VERY_RUGGED = 0.05, 0.15
_RAYS, _RAY_M = 72, 3500.0
_POINTS_AT_ONCE = 50


def ruggedness(elevation: Elevation, x_m: Floats, y_m: Floats) -> Floats:
    """RIX: the share of 72 rays from each point, 3.5 km long, along which the ground is steeper than 0.3.

    Where a ray leaves the elevation, only the part inside counts.
    """
    step_m, (west, south, east, north) = elevation.lattice.cell_m, elevation.lattice.box_m
    out_m, angles = np.arange(0, _RAY_M + step_m / 2, step_m), np.arange(_RAYS)[:, None] * 2 * np.pi / _RAYS
    shares = []
    for first in range(0, len(x_m), _POINTS_AT_ONCE):
        some = slice(first, first + _POINTS_AT_ONCE)
        x, y = x_m[some, None, None] + out_m * np.sin(angles), y_m[some, None, None] + out_m * np.cos(angles)
        known = ((x >= west) & (x <= east) & (y >= south) & (y <= north))[..., 1:]
        steep = known & (np.abs(np.diff(elevation.at(x, y))) > CRITICAL_SLOPE * step_m)
        shares.append(steep.sum(axis=(1, 2)) / np.maximum(known.sum(axis=(1, 2)), 1))
    return np.concatenate(shares)


def lowest_felt_m(elevation: Elevation, land: Box) -> float:
    """Elevations hold the seabed, whose slopes the wind does not feel. But land can lie below the sea too."""
    heights_m = elevation.heights_m[elevation.lattice.window(land)[1:]]
    return float(heights_m.min()) if np.percentile(heights_m, 90) < 0 else 0.0


def levelled(elevation: Elevation, lowest_m: float) -> Elevation:
    if elevation.heights_m.min() >= lowest_m:
        return elevation
    return Elevation(elevation.lattice, np.maximum(elevation.heights_m, lowest_m))


def steeper_than(elevation: Elevation, slope: float, within: Box) -> BaseGeometry:
    """The cells whose rise over run is above `slope`, as one area."""
    lattice, rows, columns = elevation.lattice.window(within)
    changes = np.diff((elevation.slopes[rows, columns] > slope).astype(np.int8), prepend=0, append=0)
    (row, first), (_, after) = np.nonzero(changes > 0), np.nonzero(changes < 0)
    x_m, y_m = (
        start_m + lattice.cell_m * (np.arange(count + 1) - 0.5)
        for start_m, count in ((lattice.west_m, lattice.columns), (lattice.south_m, lattice.rows))
    )
    return shapely.union_all(shapely.box(x_m[first], y_m[row], x_m[after], y_m[row + 1]))


def bell_m(east_m: Floats, north_m: Floats, height_m: float, half_widths_m: tuple[float, float]) -> Floats:
    """A hill at distances from its summit. It has half its height at the half widths, to the east and north."""
    return np.asarray(
        height_m * 0.5 ** ((east_m / half_widths_m[0]) ** 2 + (north_m / half_widths_m[1]) ** 2)
    )
