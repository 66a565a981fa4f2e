"""Marks on the grid's cells."""

import math
import operator
from collections.abc import Iterable, Sequence
from itertools import product

from engine.project.site import boundary_of
from engine.study.layout_site import Point, SiteSettings

Cell = tuple[int, int]
Span = tuple[float, float]
MARKS = {"forbidden_cells": "No turbines", "weak_soil_cells": "Weak soil", "road_cells": "Road"}


def marked(site: SiteSettings, cells: Iterable[Cell], mark: str | None) -> SiteSettings:
    """A cell has one mark, or none. Marking cells that all have that mark already takes it off."""
    chosen = set(cells)
    if mark and chosen <= set(getattr(site, mark)):
        mark = None
    marks = {
        field: set(getattr(site, field)) - chosen | (chosen if field == mark else set()) for field in MARKS
    }
    return site.changed(**{field: tuple(sorted(members)) for field, members in marks.items()})


def cells_in_box(site: SiteSettings, corners: Sequence[Point]) -> list[Cell]:
    """Every cell that the box touches."""
    spans = []
    for axis, (low, high), count in zip(range(2), _spans(site), (site.columns, site.rows), strict=True):
        first, last = sorted(math.floor((corner[axis] - low) / (high - low) * count) for corner in corners)
        spans.append(range(max(first, 0), min(last + 1, count)))
    return list(product(spans[0], spans[1]))


def regridded(site: SiteSettings, columns: int, rows: int) -> SiteSettings:
    return with_marks_of(site, site.changed(columns=columns, rows=rows))


def with_marks_of(site: SiteSettings, new: SiteSettings) -> SiteSettings:
    """On other cells or a changed outline, marks stay where they are on the land, as nearly as they can."""
    if not any(site.at(field) for field in MARKS):
        return new
    columns, rows = new.columns, new.rows
    old_grid = list(zip(_spans(site), (site.columns, site.rows), strict=True))
    new_grid = list(zip(_spans(new), (columns, rows), strict=True))

    def old_cell(column: int, row: int) -> Cell:
        return _across(column, new_grid[0], old_grid[0]), _across(row, new_grid[1], old_grid[1])

    def new_cell(column: float, row: float) -> Cell:
        return _across(column, old_grid[0], new_grid[0]), _across(row, old_grid[1], new_grid[1])

    def area(cells: Iterable[Cell]) -> tuple[Cell, ...]:
        old = set(cells)
        return tuple(cell for cell in product(range(columns), range(rows)) if old_cell(*cell) in old)

    # A road is a line: it must neither widen on finer cells nor vanish on coarser ones.
    road = {(column, row) for column, row in site.road_cells if column < site.columns and row < site.rows}
    steps = (
        2 * min(max(map(operator.sub, new_cell(1, 1), new_cell(0, 0), strict=True)), max(columns, rows)) + 2
    )
    followed = {
        new_cell(column + east * step / steps, row + north * step / steps)
        for column, row in road
        for east, north in ((0, 0), (1, 0), (0, 1), (1, 1), (1, -1))
        if (column + east, row + north) in road
        and not (east and north and road & {(column + east, row), (column, row + north)})
        for step in range(steps)
    }
    return new.changed(
        forbidden_cells=area(site.forbidden_cells),
        weak_soil_cells=area(site.weak_soil_cells),
        road_cells=tuple(sorted(followed & set(product(range(columns), range(rows))))),
    )


def _spans(site: SiteSettings) -> tuple[Span, Span]:
    west, south, east, north = boundary_of(site).bounds
    return (west, east), (south, north)


def _across(index: float, source: tuple[Span, int], target: tuple[Span, int]) -> int:
    """The target's column or row that holds the middle of the source's."""
    ((low, high), count), ((other_low, other_high), other_count) = source, target
    position = low + (index + 0.5) * (high - low) / count
    return math.floor((position - other_low) * other_count / (other_high - other_low))
