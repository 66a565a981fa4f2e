"""The regular grid that a planner would draw without a search."""

import math
from dataclasses import replace

import numpy as np
import shapely

from engine.layout.evaluation import evaluate
from engine.layout.feasibility import faults
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.units import Floats

# The widest lattices are scored until they hold this many turbines between them.
_TURBINES_SCORED = 200
_MOST_POINTS_PER_TURBINE = 12


def regular_layout(problem: Problem, like: Layout, *, on_cells: bool = True) -> Layout | None:
    """The turbines of `like` in rows and columns that span the land: the best of the widest few lattices.

    None where no lattice keeps every rule.
    """
    lattices = sorted(_lattices(problem, like, on_cells), key=lambda lattice: -lattice[0])
    layouts = (
        replace(like, x_m=xy[:, 0].copy(), y_m=xy[:, 1].copy())
        for _, xy in lattices[: max(1, _TURBINES_SCORED // len(like))]
    )
    likely = [layout for layout in layouts if not faults(problem, layout, rough=True)]
    if len(likely) > 1:
        likely.sort(key=lambda layout: -evaluate(problem, layout, problem.search_cases, rough=True).value)
    return next((layout for layout in likely if not faults(problem, layout)), None)


def _lattices(problem: Problem, like: Layout, on_cells: bool) -> list[tuple[float, Floats]]:
    """For each number of columns, the spacing and points of the fewest rows that hold all the turbines."""
    land, count = problem.land, len(like)
    if land.allowed.is_empty or (on_cells and not land.free_cells.any()):
        return []
    least_m = problem.spacing_diameters * max(problem.types[i].rotor.diameter_m for i in like.type_index)
    if on_cells:
        free = np.argwhere(land.free_cells)
        low, high, unit_m = free.min(axis=0), free.max(axis=0), land.cell_size_m
    else:
        low, high = np.reshape(land.allowed.bounds, (2, 2))
        unit_m = (1.0, 1.0)
        # A prepared copy answers many points quickly, and is not shared between threads.
        area = shapely.from_wkb(land.allowed.wkb)
        shapely.prepare(area)

    def lines(axis: int, number: int) -> tuple[Floats, float]:
        ends = (low[axis], high[axis]) if number > 1 else ((low[axis] + high[axis]) / 2,) * 2
        places = np.linspace(ends[0], ends[1], number)
        places = np.floor(places + 0.5) if on_cells else places
        return places, unit_m[axis] * np.diff(places).min(initial=math.inf)

    found = []
    for columns in range(1, 4 * math.isqrt(count) + 5):
        xs, x_gap_m = lines(0, columns)
        for rows in range(math.ceil(count / columns), _MOST_POINTS_PER_TURBINE * count // columns + 1):
            ys, y_gap_m = lines(1, rows)
            if min(x_gap_m, y_gap_m) < least_m:
                break
            points = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
            if on_cells:
                cells = tuple(points.astype(int).T)
                points = land.cell_centres_m[cells][land.free_cells[cells]]
            else:
                points = points[shapely.intersects_xy(area, *points.T)]
            if len(points) >= count:
                found.append((min(x_gap_m, y_gap_m), points[:count]))
                break
    return found
