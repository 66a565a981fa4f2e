"""How hills change the wind, and whether the ground is too rugged to tell."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.errors import InputError
from engine.site.elevation import Elevation, Lattice
from engine.terrain import relief
from engine.terrain.flow import LinearFlow
from engine.units import Floats
from windplan import _checks

__all__ = ["ruggedness", "speed_factors"]

_MOST_CELLS_A_SIDE = 2000


def speed_factors(
    ground_m: ArrayLike,
    cell_m: float,
    points: _checks.Table,
    height_m: float,
    *,
    origin_m: tuple[float, float] = (0.0, 0.0),
    directions_deg: ArrayLike = tuple(range(0, 360, 30)),
    roughness_m: float = 0.1,
) -> pd.DataFrame:
    """The wind speed over hills, as a multiple of that over level ground.

    The model knows no flow separation, so it overstates the wind where `ruggedness` is above about 0.05.

    Parameters
    ----------
    ground_m
        Elevations in metres by [row, column], to about 8 km beyond the points. Row 0 is the southernmost, so flip a
        raster that has north on top. At sea, give the water's level.
    cell_m
        The side of the square cells in metres.
    points
        A table of `x_m` and `y_m`.
    height_m
        The height z above the ground in metres.
    origin_m
        The x and y of the middle of the south-west cell, in metres.
    directions_deg
        Where the wind comes from, in degrees.
    roughness_m
        The roughness length z₀ in metres.

    Returns
    -------
    A table with the index of `points` and a column for each direction. 1.1 means 10% faster.

    Notes
    -----
    Equation: a wave in the ground, of wavenumber k and amplitude a, speeds up a wind that crosses it by
    k·a·exp(−kz)·(ln(L/z₀) / ln(max(z, l)/z₀))², with L = min(1/k, 1,000 m) and l = 0.3·z₀·(k·z₀)^−0.67.

    Source: Jackson and Hunt's linearised neutral flow, with Troen's scaling of the inner layer.
    """
    table = _checks.Columns(points, "points", _checks.MOST_POINTS)
    elevation, x_m, y_m = _placed(ground_m, cell_m, origin_m, table)
    directions = _checks.row(directions_deg, "directions_deg", 0, 360)
    flow = LinearFlow(
        elevation, _checks.number(roughness_m, "roughness_m", 0.0001, 3), elevation.lattice.box_m
    )
    factors = flow.factors(x_m, y_m, _checks.number(height_m, "height_m", 2, 500), directions)
    return pd.DataFrame(factors.T, table.index, pd.Index(directions, name="direction_deg"))


def ruggedness(
    ground_m: ArrayLike, cell_m: float, points: _checks.Table, *, origin_m: tuple[float, float] = (0.0, 0.0)
) -> pd.Series:
    """The ruggedness index (RIX) of the ground about each point.

    Parameters
    ----------
    ground_m, cell_m, points, origin_m
        As for `speed_factors`, all in metres.

    Returns
    -------
    A share from 0 to 1, with the index of `points`.

    Notes
    -----
    Equation: RIX = length steeper than 0.3 / whole length, along 72 rays of 3.5 km, as far as the ground is given.

    Source: the index that WAsP uses.
    """
    table = _checks.Columns(points, "points", _checks.MOST_POINTS)
    return pd.Series(relief.ruggedness(*_placed(ground_m, cell_m, origin_m, table)), table.index, name="rix")


def _placed(
    ground_m: ArrayLike, cell_m: float, origin_m: tuple[float, float], points: _checks.Columns
) -> tuple[Elevation, Floats, Floats]:
    heights_m = _checks.numbers(ground_m, "ground_m", -500, 9000)
    if heights_m.ndim != 2 or min(heights_m.shape) < 2 or max(heights_m.shape) > _MOST_CELLS_A_SIDE:
        raise InputError(
            f"ground_m has the shape {heights_m.shape}; it needs 2 to {_MOST_CELLS_A_SIDE:,} rows and columns."
        )
    origin = _checks.row(origin_m, "origin_m", -_checks.FARTHEST_M, _checks.FARTHEST_M)
    if len(origin) != 2:
        raise InputError("origin_m must be a pair of x and y.")
    rows, columns = heights_m.shape
    lattice = Lattice(origin[0], origin[1], _checks.number(cell_m, "cell_m", 1, 5000), columns, rows)
    x_m, y_m = points.positions_m()
    if not (covered := lattice.covers(x_m, y_m)).all():
        west, south, east, north = lattice.box_m
        raise InputError(
            f"The point at position {np.argmin(covered)} lies outside ground_m, which spans x from {west:,.0f} to "
            f"{east:,.0f} m and y from {south:,.0f} to {north:,.0f} m. Check origin_m and cell_m."
        )
    return Elevation(lattice, heights_m), x_m, y_m
