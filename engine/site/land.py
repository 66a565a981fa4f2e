"""The land: where turbines may stand, where the soil is weak and where the road runs.

Coordinates are metres east (x) and north (y).
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from engine.errors import InputError, require_between
from engine.units import Floats

MOST_TURBINES = 400
MOST_CELLS = 10_000
MOST_EXTENT_M = 200_000
_ARC_STEPS = 32
_MERGING_M = 30.0
_MERGING_ARC_STEPS = 4
_USEFUL_CELLS = 300
_LEAST_CELL_M = 20.0

Cell = tuple[int, int]


@dataclass(frozen=True)
class Exclusion:
    """An area, line or point from which turbines keep `setback_m` away.

    One that gathers the many shapes under one of the site's distances names that distance in `rule`.
    """

    shape: BaseGeometry
    setback_m: float = 0.0
    name: str = ""
    blocks_routes: bool = False
    rule: str = ""

    def __post_init__(self) -> None:
        require_between(self.setback_m, 0, 50_000, f"The setback from “{self.name}” in metres")

    @cached_property
    def zone(self) -> BaseGeometry:
        """Where no turbine may stand. Arcs are drawn on the safe side."""
        if not self.setback_m:
            return self.shape
        if not self.rule:
            return _widened(self.shape, self.setback_m, _ARC_STEPS)
        return _zone_of_many(shapely.get_parts(self.shape), self.setback_m)

    def taken_from(self, area: BaseGeometry) -> BaseGeometry:
        """What is left of the area. Where few of the shapes come near it, only their zones are drawn."""
        parts = shapely.get_parts(self.shape)
        near = shapes_near(parts, area, self.setback_m)
        is_few = self.setback_m and 2 * len(near) < len(parts)
        return area.difference(_zone_of_many(near, self.setback_m) if is_few else self.zone)


def shapes_near(shapes: NDArray[Any], area: BaseGeometry, within_m: float) -> NDArray[Any]:
    """Through an index, since a prepared `area` could not be shared between threads."""
    return shapes[np.sort(shapely.STRtree(shapes).query(area, "dwithin", within_m))]


def _zone_of_many(shapes: NDArray[Any], setback_m: float) -> BaseGeometry:
    """A first small step merges neighbours, which leaves far fewer wide zones to join."""
    first_m = min(setback_m, _MERGING_M)
    merged = shapely.union_all(_widened(shapes, first_m, _MERGING_ARC_STEPS))
    if first_m == setback_m:
        return merged
    return shapely.union_all(_widened(shapely.get_parts(merged), setback_m - first_m, _ARC_STEPS // 2))


def _widened(shapes: Any, by_m: float, arc_steps: int) -> Any:
    """The polygon that stands for an arc cuts inside it, so it is drawn that much wider."""
    return shapely.buffer(shapes, by_m * (1 / math.cos(0.75 * math.pi / 2 / arc_steps)), quad_segs=arc_steps)


def square_cells(boundary: BaseGeometry, area_m2: float) -> tuple[int, int]:
    """Columns and rows that put a few hundred cells on an area of this size, as far as a grid can."""
    west, south, east, north = boundary.bounds
    width_m, height_m = east - west, north - south
    cell_m = max(
        math.sqrt(area_m2 / _USEFUL_CELLS), max(width_m, height_m) / math.isqrt(MOST_CELLS), _LEAST_CELL_M
    )
    return max(1, round(width_m / cell_m)), max(1, round(height_m / cell_m))


@dataclass(frozen=True)
class Grid:
    """Cells of the boundary's bounding box, (column, row) from the south-west. Road cells are forbidden."""

    columns: int = 10
    rows: int = 10
    forbidden: frozenset[Cell] = frozenset()
    weak_soil: frozenset[Cell] = frozenset()
    road: frozenset[Cell] = frozenset()

    def __post_init__(self) -> None:
        if min(self.columns, self.rows) < 1 or self.columns * self.rows > MOST_CELLS:
            raise InputError(
                f"The grid has {self.columns:,} × {self.rows:,} cells; it can have from 1 to {MOST_CELLS:,}."
            )

    def existing(self, cells: frozenset[Cell]) -> list[Cell]:
        return sorted((c, r) for c, r in cells if 0 <= c < self.columns and 0 <= r < self.rows)


@dataclass(frozen=True, eq=False)
class Land:
    """`boundary` is a polygon or several, with holes. With `radius_m` it only draws a circle about (0, 0)."""

    boundary: BaseGeometry
    grid: Grid = field(default_factory=Grid)
    radius_m: float | None = None
    boundary_setback_m: float = 0.0
    exclusions: tuple[Exclusion, ...] = ()
    weak_areas: tuple[BaseGeometry, ...] = ()
    roads: tuple[BaseGeometry, ...] = ()
    substation_m: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        west, south, east, north = self.boundary.bounds
        require_between(
            min(east - west, north - south), 1, MOST_EXTENT_M, "The site's shorter side in metres"
        )
        require_between(max(east - west, north - south), 1, MOST_EXTENT_M, "The site's longer side in metres")
        require_between(self.boundary_setback_m, 0, 50_000, "The setback from the boundary in metres")

    @staticmethod
    def disc(radius_m: float) -> BaseGeometry:
        return shapely.Point(0, 0).buffer(radius_m, quad_segs=4 * _ARC_STEPS)

    @property
    def free_radius_m(self) -> float | None:
        """Where the allowed land is exactly a disc about (0, 0), its radius."""
        if self.radius_m is None or self.exclusions or not self.forbidden_cells.is_empty:
            return None
        return self.radius_m - self.boundary_setback_m

    @cached_property
    def inside(self) -> BaseGeometry:
        """The land less the setback from its boundary."""
        return (
            _widened(self.boundary, -self.boundary_setback_m, _ARC_STEPS)
            if self.boundary_setback_m
            else self.boundary
        )

    @cached_property
    def allowed(self) -> BaseGeometry:
        """Where a turbine may stand, edge included. Arcs are drawn on the safe side."""
        barred = [exclusion.zone for exclusion in self.exclusions if not exclusion.rule]
        areas = [shape for shape in (*barred, self.forbidden_cells) if shape.area > 0]
        left = self.inside.difference(shapely.union_all(areas)) if areas else self.inside
        for exclusion in sorted(self.exclusions, key=lambda each: -each.setback_m):
            left = exclusion.taken_from(left) if exclusion.rule else left
        return left

    @cached_property
    def forbidden_cells(self) -> BaseGeometry:
        return self._cell_area(self.grid.forbidden | self.grid.road)

    @cached_property
    def weak_soil(self) -> BaseGeometry:
        return shapely.union_all([*self.weak_areas, self._cell_area(self.grid.weak_soil)])

    @cached_property
    def road(self) -> BaseGeometry:
        """The existing road: the lines given, and lines through the centres of touching road cells."""
        cells = set(self.grid.existing(self.grid.road))
        parts = [*self.roads, *(shapely.Point(self._centre_m(*cell)) for cell in sorted(cells))]
        for column, row in sorted(cells):
            for east, north in ((1, 0), (0, 1), (1, 1), (1, -1)):
                cuts_a_corner = east and north and cells & {(column + east, row), (column, row + north)}
                if (column + east, row + north) in cells and not cuts_a_corner:
                    ends = [self._centre_m(column, row), self._centre_m(column + east, row + north)]
                    parts.append(shapely.LineString(ends))
        return shapely.union_all(parts)

    @property
    def cell_size_m(self) -> tuple[float, float]:
        west, south, east, north = self.boundary.bounds
        return (east - west) / self.grid.columns, (north - south) / self.grid.rows

    @cached_property
    def cell_centres_m(self) -> Floats:
        """[column, row, (x, y)] for every cell, free or not."""
        west, south, _, _ = self.boundary.bounds
        indices = np.moveaxis(np.indices((self.grid.columns, self.grid.rows)), 0, -1)
        return np.array([west, south]) + (indices + 0.5) * self.cell_size_m

    @cached_property
    def free_cells(self) -> NDArray[np.bool_]:
        """[column, row]: whether a turbine may stand at the cell's centre."""
        return np.asarray(shapely.intersects(self.allowed, shapely.points(self.cell_centres_m)))

    def on_weak_soil(self, x_m: Floats, y_m: Floats) -> NDArray[np.bool_]:
        return np.asarray(shapely.intersects(self.weak_soil, shapely.points(x_m, y_m)))

    def road_distance_m(self, x_m: Floats, y_m: Floats) -> Floats:
        """To the nearest point of the existing road; infinite where there is none."""
        if self.road.is_empty:
            return np.full(len(x_m), np.inf)
        points = shapely.points(x_m, y_m)
        (found, _), nearest_m = self._road_index.query_nearest(
            points, return_distance=True, all_matches=False
        )
        distance_m = np.full(len(points), np.nan)
        distance_m[found] = nearest_m
        return distance_m

    @cached_property
    def _road_index(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.get_parts(self.road))

    def cable_distance_m(self, x_m: Floats, y_m: Floats) -> Floats:
        """To the substation or, without one, to the existing road."""
        if self.substation_m is None:
            return self.road_distance_m(x_m, y_m)
        return np.hypot(x_m - self.substation_m[0], y_m - self.substation_m[1])

    def _centre_m(self, column: int, row: int) -> Floats:
        return np.asarray(self.cell_centres_m[column, row])

    def _cell_area(self, cells: frozenset[Cell]) -> BaseGeometry:
        west, south, east, north = self.boundary.bounds
        xs, ys = np.linspace(west, east, self.grid.columns + 1), np.linspace(south, north, self.grid.rows + 1)
        return shapely.union_all(
            [shapely.box(xs[c], ys[r], xs[c + 1], ys[r + 1]) for c, r in self.grid.existing(cells)]
        )
