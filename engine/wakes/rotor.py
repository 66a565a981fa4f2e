"""A turbine type as the wind sees it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.errors import require_between
from engine.turbines.curve import PowerCurve
from engine.units import Floats

# A modelled thrust coefficient is this at a turbine's best efficiency and below, as on most large machines.
PEAK_THRUST = 0.8
# Electrical power over that of an ideal disc with the same thrust, at most.
BEST_DISC_EFFICIENCY = 0.8


@dataclass(frozen=True)
class Rotor:
    """With `cubic`, the cube root of power is what runs straight between the curve's rows.

    So the rows (cut-in, 0), (rated speed, rating), (cut-out, rating) give the IEA Task 37 curve exactly.
    """

    diameter_m: float
    curve: PowerCurve
    cubic: bool = False

    def __post_init__(self) -> None:
        require_between(self.diameter_m, 1, 500, "The rotor diameter in metres")

    def power_at(self, speeds_ms: ArrayLike) -> Floats:
        if not self.cubic:
            return self.curve.power_at(speeds_ms)
        speeds = np.asarray(speeds_ms, dtype=float)
        return np.interp(speeds, self.curve.speeds_ms, np.cbrt(self.curve.power_mw), left=0, right=0) ** 3

    def thrust_at(self, speeds_ms: ArrayLike) -> Floats:
        table = self.linear_curve
        return np.interp(np.asarray(speeds_ms, dtype=float), table.speeds_ms, self.thrust, left=0, right=0)

    @property
    def thrust_is_modelled(self) -> bool:
        return self.curve.thrust_coefficients is None

    @cached_property
    def linear_curve(self) -> PowerCurve:
        """The curve itself or, for a cubic one, a fine table of it."""
        if not self.cubic:
            return self.curve
        rows = self.curve.speeds_ms
        speeds = np.union1d(np.arange(rows[0], rows[-1], 0.05), rows)
        given = self.curve.thrust_coefficients
        thrust = tuple(np.interp(speeds, rows, given).tolist()) if given else None
        power = tuple(self.power_at(speeds).tolist())
        return PowerCurve(tuple(speeds.tolist()), power, thrust, self.curve.air_density_kg_m3)

    @cached_property
    def thrust(self) -> Floats:
        """Thrust coefficients at the rows of `linear_curve`."""
        given = self.linear_curve.thrust_coefficients
        return np.array(given) if given else modelled_thrust(self.linear_curve, self.diameter_m)

    @cached_property
    def rows(self) -> Floats:
        """Speed, power (its cube root if `cubic`) and thrust, all straight between rows: the kernels' form."""
        speeds = np.array(self.linear_curve.speeds_ms, dtype=float)
        power = self.power_at(speeds)
        return np.column_stack([speeds, np.cbrt(power) if self.cubic else power, self.thrust])


def modelled_thrust(curve: PowerCurve, diameter_m: float) -> Floats:
    """Momentum theory: Cp = η·4a(1 − a)² gives the induction a, and Ct = 4a(1 − a).

    η puts the best Cp at PEAK_THRUST. Below that speed a rotor keeps its tip-speed ratio, and so its Ct.
    """
    thrusts = np.linspace(0, PEAK_THRUST, 200)
    disc_shares = thrusts * (1 + np.sqrt(1 - thrusts)) / 2
    running = np.array(curve.power_mw) > 0
    shares = np.where(np.array(curve.speeds_ms) > 0, curve.power_coefficients(diameter_m), 0)
    efficiency = min(shares.max() / disc_shares[-1], BEST_DISC_EFFICIENCY)
    best_from_here_up = np.maximum.accumulate(shares[::-1])[::-1]
    return running * np.interp(best_from_here_up / efficiency, disc_shares, thrusts)
