"""Whether a layout keeps every rule.

The check measures distances to the shapes as they were given. It uses neither the allowed area nor the free
cells, on which the searches rely.
"""

import math
from collections.abc import Iterator
from itertools import compress

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from engine.layout.existing import ExistingTurbines
from engine.layout.investment import investment_of
from engine.layout.problem import Problem
from engine.layout.rules import Layout, shares_of
from engine.layout.siting import Siting, most_of
from engine.rounding import rounded_up
from engine.units import Floats
from engine.wording import Caution, cautions, listed

TOLERANCE_M = 1e-6


def faults(problem: Problem, layout: Layout, *, rough: bool = False) -> list[Caution]:
    """One sentence for each rule that is broken, with the rule as its code. Turbines are numbered from 1.

    A `rough` check leaves out what is slow: the sums at receptors, and the detours of roads and cables.
    """
    if not (len(layout) and np.isfinite([layout.x_m, layout.y_m, layout.hub_height_m]).all()):
        return [_fault("position", "The layout has no turbines, or one without a position.")]
    found = [*siting_faults(problem, layout, rough=rough), *fleet_faults(problem, layout)]
    if math.isfinite(limit := problem.investment_limit_millions):
        found += budget_faults(investment_of(problem, layout, straight=rough).total_millions, limit)
    return found


def siting_faults(siting: Siting, layout: Layout, *, rough: bool = False) -> list[Caution]:
    found = [
        _fault("position", f"{_numbered(wrong)} {where}.")
        for wrong, where in _misplaced(siting, layout)
        if wrong.any()
    ]
    tips_m = tip_heights_m(siting, layout)
    if (too_tall := tips_m > siting.most_tip_m + TOLERANCE_M).any():
        words = f"up to {tips_m.max():.4g} m tall at the tip, where {siting.most_tip_m:g} m are allowed"
        found.append(_fault("tip_height", f"{_numbered(too_tall)} {words}."))
    found += cautions(_spacing_faults(siting, layout), "spacing", "fault")
    if (rows := siting.rows) and (count := rows.count(layout.x_m, layout.y_m)) > rows.most:
        words = f"{count} rows at a bearing of {rows.bearing_deg:g}°, not in {rows.most} or fewer"
        found.append(_fault("rows", f"The turbines stand in {words}."))
    for rule in () if rough else siting.rules:
        found += cautions(rule.faults(siting.types, layout), rule.title, "fault")
    return found


def budget_faults(invested_millions: float, limit_millions: float) -> list[Caution]:
    if invested_millions <= limit_millions + 1e-9:
        return []
    words = f"{rounded_up(invested_millions)} million is over the budget of {limit_millions:,.6g} million"
    return [_fault("budget", f"The investment of {words}.")]


def tip_heights_m(siting: Siting, layout: Layout) -> Floats:
    return layout.hub_height_m + [siting.types[index].rotor.diameter_m / 2 for index in layout.type_index]


def _fault(code: str, text: str) -> Caution:
    return Caution(text, code, "fault")


def at_fault(siting: Siting, layout: Layout) -> NDArray[np.bool_]:
    """By turbine: misplaced, too tall, too close to another, or adding most to a sum that is over its limit."""
    wrong = np.any([each for each, _ in _misplaced(siting, layout)], axis=0)
    wrong |= tip_heights_m(siting, layout) > siting.most_tip_m + TOLERANCE_M
    too_close = np.triu(np.subtract(*_spacings_m(siting, layout)), 1) > TOLERANCE_M
    for rule in siting.rules:
        broken = np.flatnonzero(rule.used(siting.types, layout) > 1 + 1e-9)
        wrong[shares_of(rule, siting.types, layout, broken).argmax(axis=0)] = True
    return np.asarray(wrong | too_close.any(axis=0) | too_close.any(axis=1))


def _numbered(wrong: NDArray[np.bool_]) -> str:
    numbers = listed((str(index + 1) for index in np.flatnonzero(wrong)), 8)
    return f"Turbine {numbers} is" if wrong.sum() == 1 else f"Turbines {numbers} are"


def _clearance_m(shape: BaseGeometry, points: NDArray[np.object_]) -> Floats:
    """The distance to a shape, negative inside an area."""
    if shape.area == 0:
        return np.asarray(shapely.distance(shape, points))
    return np.where(shapely.intersects(shape, points), -1, 1) * shapely.distance(shape.boundary, points)


def _misplaced(siting: Siting, layout: Layout) -> Iterator[tuple[NDArray[np.bool_], str]]:
    land, points = siting.land, shapely.points(layout.x_m, layout.y_m)
    if land.radius_m is None:
        depth_m = -_clearance_m(land.boundary, points)
    else:
        depth_m = land.radius_m - np.hypot(layout.x_m, layout.y_m)
    outside = depth_m < -TOLERANCE_M
    yield outside, "outside the boundary"
    too_near = ~outside & (depth_m < land.boundary_setback_m - TOLERANCE_M)
    yield too_near, f"within {land.boundary_setback_m:g} m of the boundary"
    # Of thousands of exclusions, few have a turbine in the box around their setback.
    boxes_m = shapely.bounds([each.shape for each in land.exclusions]).reshape(-1, 1, 2, 2)
    setbacks_m = np.array([each.setback_m for each in land.exclusions]).reshape(-1, 1, 1)
    places_m = np.column_stack([layout.x_m, layout.y_m])
    near = (places_m >= boxes_m[:, :, 0] - setbacks_m) & (places_m <= boxes_m[:, :, 1] + setbacks_m)
    for exclusion in compress(land.exclusions, near.all(axis=2).any(axis=1)):
        name = f"“{exclusion.name}”" if exclusion.name else "an exclusion"
        where = f"within {exclusion.setback_m:g} m of {name}" if exclusion.setback_m else f"inside {name}"
        yield _clearance_m(exclusion.shape, points) < exclusion.setback_m - TOLERANCE_M, where
    if not land.forbidden_cells.is_empty:
        yield _clearance_m(land.forbidden_cells, points) < -TOLERANCE_M, "in a forbidden cell or a road cell"
    if siting.standing:
        short_m = np.subtract(*_spacings_m(siting, layout, siting.standing))
        yield (
            short_m.max(axis=1) > TOLERANCE_M,
            f"within {siting.spacing_diameters:g} rotor diameters of a standing turbine",
        )


def _spacings_m(
    siting: Siting, layout: Layout, standing: ExistingTurbines | None = None
) -> tuple[Floats, Floats]:
    """The distances needed and found by [turbine, other turbine]: the standing ones, or else the layout's own."""
    diameters = np.array([siting.types[index].rotor.diameter_m for index in layout.type_index])
    others, theirs = (standing, standing.diameter_m) if standing else (layout, diameters)
    apart_m = np.hypot(layout.x_m[:, None] - others.x_m, layout.y_m[:, None] - others.y_m)
    return siting.spacing_diameters * np.maximum.outer(diameters, theirs), apart_m


def _spacing_faults(siting: Siting, layout: Layout) -> Iterator[str]:
    needed_m, apart_m = _spacings_m(siting, layout)
    short_m = np.triu(needed_m - apart_m, 1)
    if short_m.max() > TOLERANCE_M:
        i, j = np.unravel_index(short_m.argmax(), short_m.shape)
        others = int((short_m > TOLERANCE_M).sum()) - 1
        yield (
            f"Turbines {i + 1} and {j + 1} are {apart_m[i, j]:,.1f} m apart, where {needed_m[i, j]:,.1f} m "
            f"are needed{f'; other pairs too close: {others}' if others else ''}."
        )


def fleet_faults(problem: Problem, layout: Layout) -> Iterator[Caution]:
    if not problem.least_turbines <= len(layout) <= problem.most_turbines:
        span = _span(problem.least_turbines, problem.most_turbines)
        yield _fault("count", f"The number of turbines is {len(layout)}, not {span}.")
    counted_as = problem.counted_as[layout.type_index]
    if (types := len(set(counted_as.tolist()))) > (problem.most_types or types):
        yield _fault("types", f"The turbines are of {types} types, and the limit is {problem.most_types}.")
    is_low_enough = tip_heights_m(problem, layout) <= problem.most_tip_m + TOLERANCE_M
    for index, kind in enumerate(problem.types):
        chosen = layout.type_index == index
        if not kind.least <= (count := (counted_as == index).sum()) <= most_of(kind):
            span = _span(kind.least, most_of(kind))
            yield _fault("type_count", f"The number of {kind.name} is {count}, not {span}.")
        low, high = min(kind.hub_heights_m), max(kind.hub_heights_m)
        wrong = chosen & (np.abs(np.clip(layout.hub_height_m, low, high) - layout.hub_height_m) > TOLERANCE_M)
        if (wrong := wrong & is_low_enough).any():
            words = f"on a tower that {kind.name} does not have: its hub is {_span(low, high)} m high"
            yield _fault("tower", f"{_numbered(wrong)} {words}.")


def _span(low: float, high: float) -> str:
    return f"{low:g}" if low == high else f"from {low:g} to {high:g}"
