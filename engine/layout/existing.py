"""Turbines that already stand near the site, and the land that they take."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.turbines.turbine import Turbine
from engine.units import Floats, Ints

_ARC_STEPS = 16


@dataclass(frozen=True, eq=False)
class ExistingTurbines:
    """One entry per turbine; `type_index` points into its own `types`."""

    x_m: Floats
    y_m: Floats
    hub_height_m: Floats
    type_index: Ints
    types: tuple[Turbine, ...]

    def __len__(self) -> int:
        return len(self.x_m)

    @property
    def diameter_m(self) -> Floats:
        return np.array([kind.rotor.diameter_m for kind in self.types], dtype=float)[self.type_index]

    def taken(self, spacing_diameters: float, rotor_m: float) -> BaseGeometry:
        """Where a rotor of this size would be too close. Circles are drawn on the safe side."""
        radii_m = spacing_diameters * np.maximum(self.diameter_m, rotor_m) / np.cos(np.pi / 4 / _ARC_STEPS)
        discs = shapely.buffer(shapely.points(self.x_m, self.y_m), radii_m, quad_segs=_ARC_STEPS)
        return shapely.union_all(discs)
