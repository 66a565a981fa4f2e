"""The wind speed over the whole site, for one direction and speed."""

from dataclasses import dataclass, replace

import numpy as np

from engine.errors import require_between
from engine.layout.evaluation import farm_of
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.units import Floats
from engine.wakes.arrays import deficit, is_felt
from engine.wakes.farm import waked_speeds_ms
from engine.wakes.flow import wind_axes_m

_MARGIN = 0.08
# Top-hat wakes are averaged over a disc; one this small gives the value at a point.
_PROBE_DIAMETER_M = 1.0


@dataclass(frozen=True, eq=False)
class WakeField:
    """`speed_ms` is [y, x], at the farm's mean hub height."""

    x_m: Floats
    y_m: Floats
    speed_ms: Floats
    free_speed_ms: float
    height_m: float


def wake_field(
    problem: Problem, layout: Layout, direction_deg: float, speed_ms: float = 8.0, points: int = 200
) -> WakeField:
    """`speed_ms` is the free speed at the mean hub height, and `points` the count along the longer side.

    Hills are left out, so that only wakes show.
    """
    problem = replace(problem, wind_map=None)
    require_between(direction_deg, 0, 360, "The wind direction in degrees")
    require_between(speed_ms, 0, 50, "The wind speed in m/s")
    west, south, east, north = problem.land.boundary.bounds
    low = np.minimum((west, south), (layout.x_m.min(), layout.y_m.min()))
    high = np.maximum((east, north), (layout.x_m.max(), layout.y_m.max()))
    margin = _MARGIN * (high - low).max()
    step = ((high - low).max() + 2 * margin) / points
    x_m, y_m = (np.arange(a - margin, b + margin, step) for a, b in zip(low, high, strict=True))

    farm, height_m = farm_of(problem, layout), float(layout.hub_height_m.mean())
    case_ms = speed_ms / problem.speed_ratio(height_m)
    at_hubs = waked_speeds_ms(farm, problem.wake, direction_deg, case_ms)
    direction = np.array([direction_deg], dtype=float)
    grid_x, grid_y = np.meshgrid(x_m, y_m)
    squares = np.zeros(grid_x.size)
    for i, index in enumerate(farm.rotor_index):
        rotor = farm.rotors[index]
        thrust = float(problem.wake.thrust_at(rotor, at_hubs[i]))
        along, across = wind_axes_m(grid_x.ravel() - farm.x_m[i], grid_y.ravel() - farm.y_m[i], direction)
        radial = np.hypot(across[0], farm.hub_height_m[i] - height_m)
        sizes_m = rotor.diameter_m, _PROBE_DIAMETER_M
        felt = is_felt(problem.wake, *sizes_m, along[0], radial)
        share = deficit(problem.wake, thrust, *sizes_m, along[0, felt], radial[felt])
        squares[felt] += (case_ms * farm.speed_ratio[i] * share) ** 2
    return WakeField(
        x_m, y_m, np.maximum(speed_ms - np.sqrt(squares), 0).reshape(grid_x.shape), speed_ms, height_m
    )
