"""How the wind at each place on a site stands to the study's wind."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from engine.site.elevation import Lattice
from engine.units import Floats

DIRECTIONS_DEG = np.arange(0.0, 360, 10)
# The good positions are chosen once, at a usual hub, so that every hub is compared at the same ones.
_RANKED_AT_M = 130.0


class SpeedField(Protocol):
    def factors(self, x_m: Floats, y_m: Floats, height_m: float, directions_deg: Floats) -> Floats:
        """By [direction, point], at a height above the ground."""


@dataclass(frozen=True, eq=False)
class ResourceField:
    """Another program's grid, `by_sector` as [sector, row, column]. Its one height stands for every hub.

    A point's (x, y, 1) times `to_grid` is its place in the grid's coordinates. Beyond the grid, the least holds.
    """

    lattice: Lattice
    by_sector: Floats
    to_grid: Floats

    def factors(self, x_m: Floats, y_m: Floats, height_m: float, directions_deg: Floats) -> Floats:
        x_m, y_m = self._on_grid(np.column_stack([x_m, y_m]))
        found = np.where(
            self.lattice.covers(x_m, y_m), self.lattice.sampled(self.by_sector, x_m, y_m), self._least
        )
        count = len(self.by_sector)
        return np.asarray(found[np.floor(directions_deg * count / 360 + 0.5).astype(int) % count])

    def share_outside(self, points_m: Floats) -> float:
        return float(1 - self.lattice.covers(*self._on_grid(points_m)).mean())

    def _on_grid(self, points_m: Floats) -> Floats:
        return np.asarray((np.insert(points_m, 2, 1, axis=1) @ self.to_grid).T)

    @cached_property
    def _least(self) -> Floats:
        by_point = self.by_sector.reshape(len(self.by_sector), -1)
        return np.asarray(by_point[:, [by_point.mean(axis=0).argmin()]])


@dataclass(frozen=True, eq=False)
class WindMap:
    """The field's speeds: as they are, over those at the `mast` (x, y, height), or over the `whole_land_m`'s best.

    `places_m` samples the land on which turbines may stand, by [place, xy]. `weights` are the shares of the
    wind's mean speed that come from each of `DIRECTIONS_DEG`.
    """

    speeds: SpeedField
    places_m: Floats
    weights: Floats
    mast: tuple[float, float, float] | None = None
    whole_land_m: Floats | None = None
    _good_means: dict[float, float] = field(default_factory=dict, init=False)

    def factors(self, x_m: Floats, y_m: Floats, height_m: float, directions_deg: Floats) -> Floats:
        """The speed there over the study's wind at that height, by [direction, point]."""
        found = self.speeds.factors(x_m, y_m, height_m, directions_deg)
        if self.whole_land_m is not None:
            return found / self._on_the_whole_land.typical(height_m)
        if self.mast is None:
            return found
        east_m, north_m, mast_m = self.mast
        return found / self.speeds.factors(np.array([east_m]), np.array([north_m]), mast_m, directions_deg)

    def mean_factors(self, x_m: Floats, y_m: Floats, height_m: float) -> Floats:
        """The same for the mean speed."""
        return np.asarray(self.weights @ self.factors(x_m, y_m, height_m, DIRECTIONS_DEG))

    def on_land(self, height_m: float) -> Floats:
        return self.mean_factors(self.places_m[:, 0], self.places_m[:, 1], height_m)

    def typical(self, height_m: float) -> float:
        """The mean over the good positions: the windier half of the land."""
        if height_m not in self._good_means:
            mean = float(self.on_land(height_m)[self._good].mean())
            # A wind that was given for good positions is never raised, however good the free land is.
            self._good_means[height_m] = mean if self.whole_land_m is None else min(mean, 1.0)
        return self._good_means[height_m]

    @cached_property
    def _on_the_whole_land(self) -> WindMap:
        """Against the free land alone, barring a hill would make the valley windier."""
        assert self.whole_land_m is not None
        return WindMap(self.speeds, self.whole_land_m, self.weights)

    @cached_property
    def _good(self) -> np.ndarray:
        factors = self.on_land(_RANKED_AT_M)
        return np.asarray(factors >= np.median(factors))
