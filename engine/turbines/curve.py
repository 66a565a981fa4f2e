"""Power and thrust against wind speed."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.errors import InputError, require_between
from engine.units import STANDARD_AIR_DENSITY_KG_M3, Floats

AIR_DENSITY_RANGE_KG_M3 = (0.6, 1.6)


@dataclass(frozen=True)
class PowerCurve:
    """A table, interpolated linearly. Outside it the turbine stands still: no power, no thrust.

    With `cubic`, the cube root of power is what runs straight between rows. So the rows (cut-in, 0),
    (rated speed, rating), (cut-out, rating) give the IEA Task 37 curve exactly.
    """

    speeds_ms: tuple[float, ...]
    power_mw: tuple[float, ...]
    thrust_coefficients: tuple[float, ...] | None = None
    air_density_kg_m3: float = STANDARD_AIR_DENSITY_KG_M3
    cubic: bool = False

    def __post_init__(self) -> None:
        columns = [self.speeds_ms, self.power_mw]
        if self.thrust_coefficients is not None:
            columns.append(self.thrust_coefficients)
        if len(self.speeds_ms) < 2 or len({len(column) for column in columns}) > 1:
            raise InputError("A power curve needs two speeds or more, and one value for each speed.")
        if not np.isfinite(columns).all() or np.min(columns) < 0:
            raise InputError("A power curve holds a missing or negative value.")
        if (np.diff(self.speeds_ms) <= 0).any():
            raise InputError("A power curve's speeds must rise from row to row.")
        if max(self.power_mw) == 0:
            raise InputError("A power curve gives no power at any speed.")
        require_between(self.air_density_kg_m3, *AIR_DENSITY_RANGE_KG_M3, "A curve's air density in kg/m³")

    def power_at(self, speeds_ms: ArrayLike) -> Floats:
        rows = np.cbrt(self.power_mw) if self.cubic else self.power_mw
        found = np.interp(np.asarray(speeds_ms, dtype=float), self.speeds_ms, rows, left=0, right=0)
        return found**3 if self.cubic else found

    @cached_property
    def linear(self) -> PowerCurve:
        """The curve itself or, for a cubic one, a fine table of it."""
        if not self.cubic:
            return self
        rows, given = self.speeds_ms, self.thrust_coefficients
        speeds = np.union1d(np.arange(rows[0], rows[-1], 0.05), rows)
        thrust = tuple(np.interp(speeds, rows, given).tolist()) if given else None
        power = tuple(self.power_at(speeds).tolist())
        return PowerCurve(tuple(speeds.tolist()), power, thrust, self.air_density_kg_m3)

    @property
    def cut_out_ms(self) -> float:
        return self.speeds_ms[int(np.flatnonzero(self.power_mw)[-1])]

    def at_density(self, air_density_kg_m3: float) -> PowerCurve:
        """The curve in other air: speeds scale by (ρ_curve/ρ)^⅓ (IEC 61400-12-1).

        Rated power stays. So does the storm end of the curve, which is set by speed, not by power.
        """
        require_between(air_density_kg_m3, *AIR_DENSITY_RANGE_KG_M3, "The air density in kg/m³")
        if air_density_kg_m3 == self.air_density_kg_m3:
            return self
        if self.cubic:
            return self.linear.at_density(air_density_kg_m3)
        speeds, power = np.array(self.speeds_ms), np.array(self.power_mw)
        last_full = int(np.flatnonzero(power >= 0.98 * power.max())[-1])
        stretched = speeds[: last_full + 1] * (self.air_density_kg_m3 / air_density_kg_m3) ** (1 / 3)
        new_speeds = np.concatenate([stretched[stretched < speeds[last_full] - 1e-9], speeds[last_full:]])
        storm_rows = len(speeds) - last_full

        def moved(values: tuple[float, ...]) -> tuple[float, ...]:
            column = np.interp(new_speeds, stretched, values[: last_full + 1])
            column[len(column) - storm_rows + 1 :] = values[last_full + 1 :]
            return tuple(column.tolist())

        return replace(
            self,
            speeds_ms=tuple(new_speeds.tolist()),
            power_mw=moved(self.power_mw),
            thrust_coefficients=moved(self.thrust_coefficients) if self.thrust_coefficients else None,
            air_density_kg_m3=air_density_kg_m3,
        )

    def power_coefficients(self, rotor_diameter_m: float) -> Floats:
        """The share of the wind's power that is taken, at each speed of the table."""
        wind_mw = wind_power_mw(np.array(self.speeds_ms), rotor_diameter_m, self.air_density_kg_m3)
        return np.array(self.power_mw) / np.maximum(wind_mw, 1e-12)


def wind_power_mw(
    speeds_ms: Floats, rotor_diameter_m: float, air_density_kg_m3: float = STANDARD_AIR_DENSITY_KG_M3
) -> Floats:
    """½·ρ·A·v³: the power in the wind that passes through a rotor."""
    return 0.5 * air_density_kg_m3 * math.pi * rotor_diameter_m**2 / 4 * speeds_ms**3 / 1e6
