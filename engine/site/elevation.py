"""The height of the ground, on a square grid in the site's metres."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.units import Floats

CELL_M = 50.0
# Hills this far away still move the wind by half a percent.
MARGIN_M = 8000.0
MOST_CELLS_A_SIDE = 640
Box = tuple[float, float, float, float]


def widened(box: Box, by_m: float) -> Box:
    return box[0] - by_m, box[1] - by_m, box[2] + by_m, box[3] + by_m


@dataclass(frozen=True)
class Lattice:
    """The centres of square cells. Row 0 is the southernmost, and (west, south) the first centre."""

    west_m: float
    south_m: float
    cell_m: float
    columns: int
    rows: int

    @classmethod
    def round(cls, land: Box, margin_m: float = MARGIN_M) -> Lattice:
        """Over the land's (west, south, east, north) and the margin. Very large land gets coarser cells."""
        west, south, east, north = widened(land, margin_m)
        cell_m = max(CELL_M, math.ceil(max(east - west, north - south) / (MOST_CELLS_A_SIDE - 3)))
        west, south = (cell_m * math.floor(each / cell_m) for each in (west, south))
        return cls(
            west,
            south,
            cell_m,
            math.ceil((east - west) / cell_m) + 1,
            math.ceil((north - south) / cell_m) + 1,
        )

    @property
    def x_m(self) -> Floats:
        return self.west_m + self.cell_m * np.arange(self.columns, dtype=float)

    @property
    def y_m(self) -> Floats:
        return self.south_m + self.cell_m * np.arange(self.rows, dtype=float)

    @property
    def points_m(self) -> Floats:
        """By [row, column, xy]."""
        return np.stack(np.meshgrid(self.x_m, self.y_m), axis=-1)

    @property
    def box_m(self) -> Box:
        return self.west_m, self.south_m, float(self.x_m[-1]), float(self.y_m[-1])

    def covers(self, x_m: Floats, y_m: Floats) -> NDArray[np.bool_]:
        """Whether each point lies in a cell."""
        west, south, east, north = widened(self.box_m, self.cell_m / 2)
        return np.asarray((x_m >= west) & (x_m <= east) & (y_m >= south) & (y_m <= north))

    def window(self, box: Box) -> tuple[Lattice, slice, slice]:
        """The part that spans the box, or comes nearest to it, and its rows and columns in the whole."""

        def span(low_m: float, high_m: float, first_m: float, count: int) -> slice:
            start = min(max(math.floor((low_m - first_m) / self.cell_m), 0), count - 2)
            return slice(start, min(max(math.ceil((high_m - first_m) / self.cell_m) + 1, start + 2), count))

        columns, rows = span(*box[::2], self.west_m, self.columns), span(*box[1::2], self.south_m, self.rows)
        corner = float(self.x_m[columns.start]), float(self.y_m[rows.start])
        return (
            Lattice(*corner, self.cell_m, columns.stop - columns.start, rows.stop - rows.start),
            rows,
            columns,
        )

    def sampled(self, values: np.ndarray, x_m: ArrayLike, y_m: ArrayLike) -> Floats:
        """Bilinear in the last two axes of `values`, [row, column]. Beyond the lattice its edge holds."""
        across = np.clip((np.asarray(x_m, dtype=float) - self.west_m) / self.cell_m, 0, self.columns - 1)
        up = np.clip((np.asarray(y_m, dtype=float) - self.south_m) / self.cell_m, 0, self.rows - 1)
        column, row = (
            np.minimum(across.astype(int), self.columns - 2),
            np.minimum(up.astype(int), self.rows - 2),
        )
        across, up = across - column, up - row
        south = values[..., row, column] * (1 - across) + values[..., row, column + 1] * across
        north = values[..., row + 1, column] * (1 - across) + values[..., row + 1, column + 1] * across
        return np.asarray(south * (1 - up) + north * up)


@dataclass(frozen=True, eq=False)
class Elevation:
    """`heights_m` is by [row, column], above sea level and without holes. At sea it may be the seabed's."""

    lattice: Lattice
    heights_m: Floats

    def at(self, x_m: ArrayLike, y_m: ArrayLike) -> Floats:
        return self.lattice.sampled(self.heights_m, x_m, y_m)

    @cached_property
    def slopes(self) -> Floats:
        """Rise over run in the steepest direction, by [row, column]."""
        return np.asarray(np.hypot(*np.gradient(self.heights_m, self.lattice.cell_m)))


def ground_m(elevation: Elevation | None, x_m: Floats, y_m: Floats) -> Floats:
    """Zero where the ground is taken as flat."""
    return elevation.at(x_m, y_m) if elevation else np.zeros(np.shape(x_m))
