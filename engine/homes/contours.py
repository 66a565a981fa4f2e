"""Lines of equal noise and of equal shadow around a layout."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.homes.flicker import sampled_hours
from engine.homes.noise import Propagation, energy_of, level_of
from engine.homes.sources import Sources
from engine.homes.sun import Place
from engine.site.elevation import Elevation
from engine.units import Floats

_POINTS_A_SIDE = 140
_FARTHEST_M = 20_000.0


def noise_contours(
    propagation: Propagation, own: Sources, standing: Sources, levels_dba: Sequence[float]
) -> dict[float, BaseGeometry]:
    # Even if every turbine stood at the layout's edge, the lowest level would not be heard further off.
    distances_m = np.geomspace(50, _FARTHEST_M, 60)
    loudest = sum(
        map(propagation.energy, own.octaves_dba, own.hub_height_m, [distances_m] * len(own), strict=True)
    )
    heard_m = 1.2 * distances_m[loudest >= energy_of(min(levels_dba))].max(initial=200)
    x_m, y_m = _grid(own, heard_m)
    field = level_of(propagation.energy_at(own.joined(standing), x_m, y_m))
    return {level: contour(x_m, y_m, field, level) for level in levels_dba}


def shadow_contours(
    place: Place,
    own: Sources,
    standing: Sources,
    reach_m: float,
    levels_hours: Sequence[float],
    elevation: Elevation | None = None,
) -> dict[float, BaseGeometry]:
    x_m, y_m = _grid(own, 1.05 * reach_m)
    hours = sampled_hours(place, own.joined(standing), x_m.ravel(), y_m.ravel(), reach_m, elevation)
    return {level: contour(x_m, y_m, hours.reshape(x_m.shape), level) for level in levels_hours}


def contour(x_m: Floats, y_m: Floats, field: Floats, level: float) -> BaseGeometry:
    """Each cell is cut into two triangles, and the line crosses two sides of a triangle or none."""
    node = np.arange(field.size).reshape(field.shape)
    halves = [(node[:-1, :-1], corner, node[1:, 1:]) for corner in (node[1:, :-1], node[:-1, 1:])]
    triangles = np.concatenate([np.stack(half, axis=-1).reshape(-1, 3) for half in halves])
    # A side's ends are always in the same order, so that both its triangles find the very same point on it.
    start, end = triangles[:, [0, 1, 0]].ravel(), triangles[:, [1, 2, 2]].ravel()
    above, points_m = field.ravel() - level, np.column_stack([x_m.ravel(), y_m.ravel()])
    crossed = (above[start] > 0) != (above[end] > 0)
    start, end = start[crossed], end[crossed]
    share = (above[start] / (above[start] - above[end]))[:, None]
    pieces = ((1 - share) * points_m[start] + share * points_m[end]).reshape(-1, 2, 2)
    return shapely.line_merge(shapely.MultiLineString(list(pieces))).simplify(2)


def _grid(sources: Sources, margin_m: float) -> tuple[Floats, Floats]:
    ends_m = [(each.min() - margin_m, each.max() + margin_m) for each in (sources.x_m, sources.y_m)]
    cell_m = math.sqrt(math.prod(high - low for low, high in ends_m)) / _POINTS_A_SIDE
    x_m, y_m = np.meshgrid(*(np.arange(low, high + cell_m, cell_m) for low, high in ends_m), indexing="ij")
    return x_m, y_m
