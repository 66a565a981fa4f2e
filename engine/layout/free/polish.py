"""The last metres: gradient steps (SLSQP) on the full evaluation, free of the tables' small errors."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from engine.layout.evaluation import evaluate
from engine.layout.free.regions import segments
from engine.layout.free.surrogate import INSET_M, usable_area
from engine.layout.investment import investment_of
from engine.layout.problem import Problem
from engine.layout.rules import Layout, Rule, shares_of
from engine.units import Floats, Ints

MOST_STEPS = 100
REACH_DIAMETERS = 0.25
PROBE_M = 2e-5
MOST_EDGES_EACH = 6
# Receptors with more of their limit used than this may come to bind.
NEAR_LIMIT = 0.85
MOST_RECEPTORS = 200


class _InterruptedError(Exception):
    pass


def polish(
    problem: Problem, layout: Layout, offer: Callable[[Layout], object], interrupted: Callable[[], bool]
) -> bool:
    """Offer the layout after each step, and return whether the steps came to their end.

    A step may break a rule slightly, so the caller checks what is offered.
    """
    from scipy.optimize import minimize

    diameters_m = np.array([problem.types[index].rotor.diameter_m for index in layout.type_index])
    reach_m = REACH_DIAMETERS * diameters_m.min()
    start_m = np.column_stack([layout.x_m, layout.y_m])
    radius_m = problem.open_radius_m

    # The unknowns are each turbine's shift, east and north, in reaches.
    def points_m(shifts: Floats) -> Floats:
        return start_m + reach_m * shifts.reshape(-1, 2)

    def moved(points: Floats) -> Layout:
        if interrupted():
            raise _InterruptedError
        return replace(layout, x_m=points[:, 0].copy(), y_m=points[:, 1].copy())

    def value(shifts: Floats) -> float:
        return evaluate(problem, moved(points_m(shifts)), threaded=False, rough=True).value

    def invested_millions(shifts: Floats) -> float:
        return investment_of(problem, moved(points_m(shifts)), straight=True).total_millions

    def room_left(rule: Rule, receptors: Ints, shifts: Floats) -> Floats:
        shares = shares_of(rule, problem.types, moved(points_m(shifts)), receptors)
        return np.asarray(1 - 1e-5 - shares.sum(axis=0))

    def slope(shifts: Floats) -> Floats:
        here, probe = value(shifts), PROBE_M / reach_m
        return np.array([value(shifts + nudge) - here for nudge in probe * np.eye(len(shifts))]) / probe

    def step_taken(shifts: Floats) -> None:
        points = points_m(shifts)
        if radius_m is not None:
            points /= np.maximum(np.hypot(*points.T) / (radius_m - 1e-9), 1)[:, None]
        offer(moved(points))

    walls = _spacing_walls(start_m, problem.spacing_diameters * diameters_m, reach_m)
    constraints = []
    if radius_m is None:
        walls += _edge_walls(start_m, usable_area(problem), reach_m)
    else:
        constraints.append({"type": "ineq", "fun": lambda s: (radius_m - np.hypot(*points_m(s).T)) / reach_m})
    if math.isfinite(limit_millions := problem.investment_limit_millions):
        detours = investment_of(problem, layout), investment_of(problem, layout, straight=True)
        limit_millions -= detours[0].total_millions - detours[1].total_millions
        constraints.append(
            {"type": "ineq", "fun": lambda s: (1 - 1e-8) * limit_millions - invested_millions(s)}
        )
    for rule in problem.rules:
        if len(near := np.flatnonzero(rule.used(problem.types, layout) > NEAR_LIMIT)[:MOST_RECEPTORS]):
            constraints.append({"type": "ineq", "fun": partial(room_left, rule, near)})
    if walls:
        normals, room = np.array([normal.ravel() for normal, _ in walls]), np.array([m for _, m in walls])
        constraints.append(
            {"type": "ineq", "fun": lambda s: normals @ s + room / reach_m, "jac": lambda _: normals}
        )

    still = np.zeros(start_m.size)
    with suppress(_InterruptedError):
        first = value(still)
        # Wakes curve the value by about this much over one reach, which suits SLSQP's first guess.
        scale = 0.005 * abs(first) / len(layout) or 1.0
        minimize(
            lambda shifts: (first - value(shifts)) / scale,
            still,
            jac=lambda shifts: -slope(shifts) / scale,
            method="SLSQP",
            bounds=[(-1, 1)] * len(still),
            constraints=constraints,
            callback=step_taken,
            options={"maxiter": MOST_STEPS, "ftol": 1e-9},
        )
        return True
    return False


# A straight limit: the shifts [turbine, (east, north)], times the normal, may fall short of zero by the room.
Wall = tuple[Floats, float]


def _spacing_walls(points_m: Floats, clearance_m: Floats, reach_m: float) -> list[Wall]:
    offsets_m = points_m[:, None] - points_m
    apart_m = np.linalg.norm(offsets_m, axis=2)
    room_m = apart_m - np.maximum.outer(clearance_m, clearance_m) - INSET_M
    walls = []
    for i, j in np.argwhere(np.triu(room_m < 3 * reach_m, 1)):
        normal = np.zeros_like(points_m)
        normal[i], normal[j] = offsets_m[i, j] / apart_m[i, j], offsets_m[j, i] / apart_m[i, j]
        walls.append((normal, max(float(room_m[i, j]), 0.0)))
    return walls


def _edge_walls(points_m: Floats, area: shapely.Geometry, reach_m: float) -> list[Wall]:
    """The lines of each turbine's nearest edges. The land lies to the left of every edge."""
    edges = segments(shapely.orient_polygons(area))
    edges = edges[edges[:, 2:].any(axis=1)]
    length_m = np.hypot(edges[:, 2], edges[:, 3])
    along = edges[:, 2:] / length_m[:, None]
    inward = along[:, ::-1] * (-1, 1)
    walls = []
    for turbine, point_m in enumerate(points_m):
        ahead_m, room_m = (((point_m - edges[:, :2]) * axis).sum(axis=1) for axis in (along, inward))
        distance_m = np.hypot(ahead_m - ahead_m.clip(0, length_m), room_m)
        for edge in np.argsort(distance_m)[:MOST_EDGES_EACH]:
            if distance_m[edge] < 1.5 * reach_m and room_m[edge] > -2 * INSET_M:
                normal = np.zeros_like(points_m)
                normal[turbine] = inward[edge]
                walls.append((normal, max(float(room_m[edge]), 0.0)))
    return walls
