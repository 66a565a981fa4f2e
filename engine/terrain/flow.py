"""Linearised neutral flow over hills: Jackson and Hunt's model, with Troen's scaling of the inner layer.

It knows no flow separation, so it overstates the wind on steep ground. docs/terrain.md has the equations.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from engine.errors import require_between
from engine.site.elevation import Box, Elevation, Lattice
from engine.units import Floats

USUAL_ROUGHNESS_M = 0.1
# In mountains the linear model reverses the wind, or multiplies it without bound.
ALONG_RANGE = (0.3, 2.0)
_LONGEST_SCALE_M = 1000.0
# Between heights this many times apart, interpolation errs by 0.0002.
_HEIGHT_STEP = 1.12
_CUBIC_B_SPLINE = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
_RIM = 2

Singles = NDArray[np.float32]


def transfer(wavenumbers: Floats, height_m: float, roughness_m: float) -> Floats:
    """How much of a wave in the ground, in radians per metre, the wind feels at a height above it."""
    scale_m = np.maximum(1 / wavenumbers, math.e * roughness_m)
    inner_m = 0.3 * roughness_m * (scale_m / roughness_m) ** 0.67
    outer = np.log(np.minimum(scale_m, _LONGEST_SCALE_M) / roughness_m)
    shear = outer / np.log(np.maximum(height_m, inner_m) / roughness_m)
    return np.asarray(np.exp(-wavenumbers * height_m) * shear**2)


def speed_up_tensor(elevation: Elevation, response: Callable[[Floats], Floats]) -> Singles:
    """Sxx, Sxy and Syy by [component, row, column], for a `transfer` function of the wavenumber."""
    from scipy import fft

    skirted, inside = _skirted(elevation.heights_m)
    shape = [fft.next_fast_len(side, real=True) for side in skirted.shape]
    step_m = elevation.lattice.cell_m
    north = (2 * np.pi * fft.fftfreq(shape[0], step_m)).astype(np.float32)[:, None]
    east = (2 * np.pi * fft.rfftfreq(shape[1], step_m)).astype(np.float32)
    length = np.sqrt(east**2 + north**2)
    length[0, 0] = length[0, 1]
    spectrum = fft.rfft2(skirted, shape) * (response(length) / length)
    return np.array(
        [fft.irfft2(spectrum * pair, shape)[inside] for pair in (east**2, east * north, north**2)]
    )


def _skirted(heights_m: Floats) -> tuple[Singles, tuple[slice, slice]]:
    """The edges carried outwards and faded to their mean. Cut off or padded with zeros, they would be cliffs."""
    border_m = np.concatenate([heights_m[0], heights_m[-1], heights_m[:, 0], heights_m[:, -1]]).mean()
    widths = [max(side // 4, 1) for side in heights_m.shape]
    skirted = np.pad((heights_m - border_m).astype(np.float32), [(w, w) for w in widths], mode="edge")
    for view, width in zip((skirted, skirted.T), widths, strict=True):
        fade = np.sin(np.pi / 2 * np.arange(width) / width)[:, None] ** 2
        view[:width] *= fade
        view[-width:] *= fade[::-1]
    return skirted, (slice(widths[0], -widths[0]), slice(widths[1], -widths[1]))


def speed_factors(tensor: Floats, directions_deg: Floats) -> Floats:
    """By [direction, point], from a tensor by [component, point]."""
    angles = np.radians(directions_deg)
    east, north = -np.sin(angles), -np.cos(angles)
    along = 1 + np.column_stack([east**2, 2 * east * north, north**2]) @ tensor
    right = np.column_stack([east * north, north**2 - east**2, -east * north]) @ tensor
    return np.asarray(np.sqrt(np.clip(along, *ALONG_RANGE) ** 2 + right**2))


@dataclass(frozen=True, eq=False)
class LinearFlow:
    """All of the elevation moves the wind. The result is kept only `within` a box, whose edge holds beyond it."""

    elevation: Elevation
    roughness_m: float
    within: Box

    def __post_init__(self) -> None:
        require_between(self.roughness_m, 0.0001, 3, "The ground's roughness in metres")

    def factors(self, x_m: Floats, y_m: Floats, height_m: float, directions_deg: Floats) -> Floats:
        """The speed at a height above the ground, over that above level ground, by [direction, point]."""
        lattice = self._window[0]
        column, east = _spline_weights((x_m - lattice.west_m) / lattice.cell_m, lattice.columns)
        row, north = _spline_weights((y_m - lattice.south_m) / lattice.cell_m, lattice.rows)
        step, part = divmod(math.log(max(height_m, 2, 4 * self.roughness_m), _HEIGHT_STEP), 1)
        lower, upper = (
            self._at_step(int(step) + up)[:, row[:, :, None], column[:, None, :]] for up in (0, 1)
        )
        near = (1 - part) * lower + part * upper
        return speed_factors((near * (north[:, :, None] * east[:, None, :])).sum(axis=(2, 3)), directions_deg)

    @cached_property
    def _window(self) -> tuple[Lattice, slice, slice]:
        return self.elevation.lattice.window(self.within)

    @cached_property
    def _at_step(self) -> Callable[[int], Singles]:
        """The tensor as the coefficients of a cubic spline, since a straight line would shave off the summits."""
        from scipy.ndimage import spline_filter

        elevation, roughness_m, (_, rows, columns) = self.elevation, self.roughness_m, self._window

        @lru_cache(maxsize=24)
        def at_step(step: int) -> Singles:
            tensor = speed_up_tensor(elevation, lambda k: transfer(k, _HEIGHT_STEP**step, roughness_m))
            padded = (np.pad(part[rows, columns], _RIM, mode="edge") for part in tensor)
            return np.array([spline_filter(part, output=np.float32) for part in padded])

        return at_step


def _spline_weights(place: Floats, count: int) -> tuple[NDArray[np.int64], Floats]:
    """For places counted in cells, the four nearest coefficients and their weights."""
    whole, part = np.divmod(np.clip(place, 0, count - 1), 1)
    return whole.astype(np.int64)[:, None] + np.arange(4) + _RIM - 1, part[:, None] ** np.arange(
        4
    ) @ _CUBIC_B_SPLINE
