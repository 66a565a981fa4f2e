"""Where turbines may stand, whatever the wind and the money."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from engine.errors import require_between
from engine.layout.existing import ExistingTurbines
from engine.layout.rows import Rows
from engine.layout.rules import Rule
from engine.site.land import MOST_TURBINES, Land
from engine.turbines.turbine import Turbine
from engine.units import Floats


def most_of(kind: Turbine) -> int:
    return MOST_TURBINES if kind.most is None else kind.most


@dataclass(frozen=True, eq=False)
class Siting:
    land: Land
    types: tuple[Turbine, ...]
    _: KW_ONLY
    spacing_diameters: float = 3.0
    most_tip_m: float = math.inf
    rules: tuple[Rule, ...] = ()
    standing: ExistingTurbines | None = None
    rows: Rows | None = None

    def __post_init__(self) -> None:
        require_between(self.spacing_diameters, 1, 50, "The least spacing in rotor diameters")

    @cached_property
    def open_area(self) -> BaseGeometry:
        """Where a search may put a turbine: it keeps every type as far from standing ones as the largest."""
        if self.standing is None:
            return self.land.allowed
        largest_m = max(kind.rotor.diameter_m for kind in self.types)
        return self.land.allowed.difference(self.standing.taken(self.spacing_diameters, largest_m))

    @property
    def open_radius_m(self) -> float | None:
        """Where that area is exactly a disc about (0, 0), its radius."""
        return None if self.standing else self.land.free_radius_m

    @cached_property
    def cells(self) -> tuple[Floats, NDArray[np.bool_]]:
        """The grid search's places by [column, row, xy], and which of them are open."""
        if self.rows is None and self.standing is None:
            return self.land.cell_centres_m, self.land.free_cells
        places_m = self.land.cell_centres_m
        if self.rows and not self.open_area.is_empty:
            places_m = self.rows.places_m(self.open_area, self.least_spacing_m)
        # A prepared copy answers many points quickly, and is not shared between threads.
        area = shapely.from_wkb(self.open_area.wkb)
        shapely.prepare(area)
        return places_m, np.asarray(shapely.intersects_xy(area, places_m[..., 0], places_m[..., 1]))

    @property
    def least_spacing_m(self) -> float:
        return self.spacing_diameters * min(kind.rotor.diameter_m for kind in self.types)

    @property
    def most_that_could_fit(self) -> int:
        """Circles of half the spacing cannot fit more often, even in the densest pattern (Oler's bound, by part)."""
        hulls, step_m = shapely.convex_hull(shapely.get_parts(self.open_area)), self.least_spacing_m
        each = 2 / math.sqrt(3) * shapely.area(hulls) / step_m**2 + shapely.length(hulls) / (2 * step_m) + 1
        return int(np.floor(each + 1e-6).sum())
