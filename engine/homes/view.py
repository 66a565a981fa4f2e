"""What is seen from a point: turbines and the terrain's skyline, as bearings and angles above the horizontal.

The earth is a sphere and light runs straight. Refraction would lift what is 10 km away by 0.006°.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.homes.sources import Sources
from engine.site.elevation import Elevation, ground_m
from engine.units import Floats

EARTH_RADIUS_M = 6_371_000.0
EYE_HEIGHT_M = 1.7
# Closer than this, a grid of heights says nothing of the ground's shape.
_NEAREST_M, _FARTHEST_M, _STEP_M = 25.0, 30_000.0, 25.0


def angle_deg(distance_m: ArrayLike, height_m: ArrayLike, eye_m: float) -> Floats:
    """Above the eye's horizontal. The distance is along the ground, and both heights are above sea level."""
    turn, radius_m = np.divide(distance_m, EARTH_RADIUS_M), np.add(height_m, EARTH_RADIUS_M)
    return np.degrees(np.arctan2(radius_m * np.cos(turn) - EARTH_RADIUS_M - eye_m, radius_m * np.sin(turn)))


@dataclass(frozen=True, eq=False)
class View:
    """From (x, y), with one entry per turbine. Bearings are true: the y axis points to `y_bearing_deg`.

    Without an `elevation` the ground is level.
    """

    x_m: float
    y_m: float
    turbines: Sources
    elevation: Elevation | None = None
    y_bearing_deg: float = 0.0

    @cached_property
    def distances_m(self) -> Floats:
        return np.asarray(np.hypot(self.turbines.x_m - self.x_m, self.turbines.y_m - self.y_m))

    @cached_property
    def bearings_deg(self) -> Floats:
        on_grid = np.degrees(np.arctan2(self.turbines.x_m - self.x_m, self.turbines.y_m - self.y_m))
        return np.asarray((on_grid + self.y_bearing_deg) % 360)

    @property
    def hubs_deg(self) -> Floats:
        return self.seen(0.0, self.turbines.hub_height_m)[1]

    @property
    def tips_deg(self) -> Floats:
        return self.seen(0.0, self.turbines.hub_height_m + self.turbines.rotor_diameter_m / 2)[1]

    @cached_property
    def hidden_below_deg(self) -> Floats:
        """The highest that the ground reaches on the way to each turbine, its own foot included."""
        foot_deg = self.seen(0.0, 0.0)[1]
        between = self._ground_deg(self.bearings_deg)
        in_front = np.where(self._steps_m < self.distances_m[:, None], between, -90.0)
        return np.asarray(np.maximum(foot_deg, in_front.max(axis=1)))

    def seen(self, aside_m: ArrayLike, up_m: ArrayLike) -> tuple[Floats, Floats]:
        """The bearing and angle of points to the right of each tower and above its foot, by [..., turbine]."""
        foot_m = ground_m(self.elevation, self.turbines.x_m, self.turbines.y_m)
        bearings = self.bearings_deg + np.degrees(np.arctan2(aside_m, self.distances_m))
        return bearings, angle_deg(np.hypot(self.distances_m, aside_m), np.add(foot_m, up_m), self._eye_m)

    def skylines_deg(self, bearings_deg: Floats, within_m: ArrayLike = (np.inf,)) -> Floats:
        """By [distance, bearing], the highest that the ground reaches within each distance."""
        highest = np.maximum.accumulate(self._ground_deg(bearings_deg), axis=1)
        last = np.searchsorted(self._steps_m, within_m, side="right") - 1
        return np.asarray(highest[:, np.maximum(last, 0)].T)

    @property
    def span_deg(self) -> tuple[float, float]:
        """The first bearing and the width of the narrowest arc that holds every tower."""
        ordered = np.sort(self.bearings_deg)
        gaps = np.diff(ordered, append=ordered[0] + 360)
        return float(ordered[(gaps.argmax() + 1) % len(ordered)]), float(360 - gaps.max())

    @cached_property
    def _eye_m(self) -> float:
        return float(ground_m(self.elevation, np.array([self.x_m]), np.array([self.y_m]))[0]) + EYE_HEIGHT_M

    @cached_property
    def _steps_m(self) -> Floats:
        """Far away, steps of 1% of the distance are fine enough."""
        near = np.arange(_NEAREST_M, 200 * _STEP_M, _STEP_M)
        return np.concatenate([near, np.geomspace(200 * _STEP_M, _FARTHEST_M, 180)])

    def _ground_deg(self, bearings_deg: Floats) -> Floats:
        """By [bearing, step]. What lies beyond the elevation's edge is not known, and hides nothing."""
        on_grid = np.radians(bearings_deg - self.y_bearing_deg)[:, None]
        x_m, y_m = self.x_m + self._steps_m * np.sin(on_grid), self.y_m + self._steps_m * np.cos(on_grid)
        angles = angle_deg(self._steps_m, ground_m(self.elevation, x_m, y_m), self._eye_m)
        if self.elevation is None:
            return angles
        is_known = self.elevation.lattice.covers(x_m, y_m) | (self._steps_m == _NEAREST_M)
        return np.where(is_known, angles, -90.0)
