"""Polygons as a grid of cells that each know their few edges: an exact inside test in constant time."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from engine.jit.inner_loops import inlined
from engine.units import Floats, Ints

CELLS = 4096
OUTLINE_MARKS = 512


class Region(NamedTuple):
    west_m: float
    south_m: float
    cell_m: float
    columns: int
    rows: int
    edges: Floats  # [edge, (x, y, step x, step y, length of all edges up to and with this one)]
    cells: Ints  # [cell, (centre is inside, first and end place in `nearby`)]
    nearby: (
        Ints  # each cell's edges: those that cross it, and that of the mark on the outline nearest its centre
    )


def segments(geometry: shapely.Geometry) -> Floats:
    """[segment, (x, y, step x, step y)] of outlines and lines; a point is a segment of no length."""
    found = [np.empty((0, 4))]
    for part in shapely.get_parts(geometry):
        for line in shapely.get_rings(part) if part.geom_type == "Polygon" else [part]:
            corners = shapely.get_coordinates(line)
            if len(corners) == 1:
                corners = corners.repeat(2, axis=0)
            found.append(np.hstack([corners[:-1], np.diff(corners, axis=0)]))
    return np.vstack(found)


def region_of(area: shapely.Geometry) -> Region:
    if area.is_empty:
        return Region(
            0.0, 0.0, 1.0, 0, 0, np.empty((0, 5)), np.empty((0, 3), np.int64), np.empty(0, np.int64)
        )
    edges = segments(area)
    west, south, east, north = area.bounds
    width, height = east - west, north - south
    cell_m = max(math.sqrt(width * height / CELLS), max(width, height) / CELLS)
    # Odd offsets keep cell centres off the edges and diagonals of hand-drawn sites.
    west, south = west - 0.31830989 * cell_m, south - 0.27182818 * cell_m
    columns, rows = int((east - west) / cell_m) + 1, int((north - south) / cell_m) + 1
    row, column = np.divmod(np.arange(columns * rows), columns)
    x, y, half = west + (column + 0.5) * cell_m, south + (row + 0.5) * cell_m, 0.500001 * cell_m

    lines = shapely.linestrings(np.stack([edges[:, :2], edges[:, :2] + edges[:, 2:]], axis=1))
    tree = shapely.STRtree(lines)
    crossing = tree.query(shapely.box(x - half, y - half, x + half, y + half), predicate="intersects")
    reached_m = np.hypot(edges[:, 2], edges[:, 3]).cumsum()
    marks_m = (np.arange(OUTLINE_MARKS) + 0.5) * reached_m[-1] / OUTLINE_MARKS
    marked = np.searchsorted(reached_m, marks_m)
    left = (reached_m[marked] - marks_m) / np.hypot(*edges[marked, 2:].T)
    marks = KDTree(edges[marked, :2] + edges[marked, 2:] * (1 - left[:, None]))
    nearest = np.array([np.arange(len(x)), marked[marks.query(np.column_stack([x, y]))[1]]])
    pairs = np.hstack([crossing, nearest]).astype(np.int64)
    cell, nearby = np.divmod(np.unique(pairs[0] * len(edges) + pairs[1]), len(edges))
    first = np.searchsorted(cell, np.arange(len(x) + 1))
    return Region(
        west,
        south,
        cell_m,
        columns,
        rows,
        np.column_stack([edges, reached_m]),
        np.column_stack([shapely.contains_xy(area, x, y), first[:-1], first[1:]]).astype(np.int64),
        nearby,
    )


@inlined
def nearest_on_segment(
    start_x: float, start_y: float, step_x: float, step_y: float, x: float, y: float
) -> tuple[float, float, float]:
    """The nearest point and its squared distance."""
    along = ((x - start_x) * step_x + (y - start_y) * step_y) / (step_x * step_x + step_y * step_y + 1e-30)
    along = 0.0 if along < 0 else 1.0 if along > 1 else along
    near_x, near_y = start_x + along * step_x, start_y + along * step_y
    return near_x, near_y, (x - near_x) * (x - near_x) + (y - near_y) * (y - near_y)


@inlined
def locate(region: Region, x: float, y: float) -> tuple[float, float, float]:
    """The point, moved onto a near edge if it is outside, and about how deep it was (below 0 outside)."""
    across, up = (x - region.west_m) / region.cell_m, (y - region.south_m) / region.cell_m
    column = 0 if across < 0 else region.columns - 1 if across >= region.columns else int(across)
    row = 0 if up < 0 else region.rows - 1 if up >= region.rows else int(up)
    cell = row * region.columns + column
    ray_x, ray_y = (column + 0.5 - across) * region.cell_m, (row + 0.5 - up) * region.cell_m
    inside = region.cells[cell, 0] == 1
    edge_x, edge_y, least = x, y, math.inf
    for place in range(region.cells[cell, 1], region.cells[cell, 2]):
        edge = region.nearby[place]
        start_x, start_y = region.edges[edge, 0], region.edges[edge, 1]
        step_x, step_y = region.edges[edge, 2], region.edges[edge, 3]
        near_x, near_y, squared = nearest_on_segment(start_x, start_y, step_x, step_y, x, y)
        if squared < least:
            edge_x, edge_y, least = near_x, near_y, squared
        # Each edge between the point and its cell's centre swaps inside and outside.
        turn = ray_x * step_y - ray_y * step_x
        start_side = ray_x * (start_y - y) - ray_y * (start_x - x)
        point_side = step_x * (y - start_y) - step_y * (x - start_x)
        if (start_side > 0) != (start_side + turn > 0) and (point_side > 0) != (point_side - turn > 0):
            inside = not inside
    if inside and 0 <= across < region.columns and 0 <= up < region.rows:
        return x, y, math.sqrt(least)
    return edge_x, edge_y, -math.sqrt(least)


@inlined
def outline_edge(region: Region, share: float) -> int:
    """The edge that lies a share of the way round all outlines, holes included."""
    low, high = 0, len(region.edges) - 1
    wanted_m = share * region.edges[high, 4]
    while low < high:
        middle = (low + high) >> 1
        if region.edges[middle, 4] <= wanted_m:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def along_outline(region: Region, share: float) -> tuple[float, float]:
    edges, edge = region.edges, outline_edge(region, share)
    before_m = edges[edge - 1, 4] if edge else 0.0
    along = (share * edges[-1, 4] - before_m) / (edges[edge, 4] - before_m + 1e-30)
    return edges[edge, 0] + along * edges[edge, 2], edges[edge, 1] + along * edges[edge, 3]
