"""Sound on its way from a hub to a home, by ISO 9613-2:1996: downwind, and past no barrier or hill.

"Energy" is 10^(level / 10), which adds up over octaves and turbines.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from engine.errors import require_between
from engine.homes.sources import Sources
from engine.site.elevation import Elevation, ground_m
from engine.units import Floats

OCTAVES_HZ = np.array([63.0, 125, 250, 500, 1000, 2000, 4000, 8000])
INTERIM_GROUND_DB = -3.0
INTERIM_HEIGHT_M = 5.0
_LN_PER_DB = np.log(10) / 10

Method = Literal["interim", "iso"]


def energy_of(level_dba: Floats | float) -> Floats:
    return np.asarray(np.exp(_LN_PER_DB * level_dba))


def level_of(energy: Floats) -> Floats:
    """Nothing is put below 0 dB(A), the threshold of hearing."""
    return 10 * np.log10(np.maximum(energy, 1.0))


@dataclass(frozen=True)
class Propagation:
    """Germany's interim method fixes the ground's term, and so ignores `ground_factor` (0 hard, 1 porous).

    An `elevation` enters the distance from hub to home. The ground's term keeps the heights above each end's ground.
    """

    method: Method = "interim"
    margin_db: float = 0.0
    receiver_height_m: float = INTERIM_HEIGHT_M
    ground_factor: float = 0.5
    temperature_c: float = 10.0
    humidity_percent: float = 70.0
    pressure_pa: float = 101_325.0
    elevation: Elevation | None = None

    def __post_init__(self) -> None:
        require_between(self.margin_db, 0, 10, "The margin on noise in dB")
        require_between(self.receiver_height_m, 1, 30, "The height at which noise is heard in metres")
        require_between(self.ground_factor, 0, 1, "The ground factor")
        require_between(self.temperature_c, -20, 50, "The air's temperature for noise in °C")
        require_between(self.humidity_percent, 10, 100, "The air's humidity for noise in percent")

    @cached_property
    def absorption_db_per_m(self) -> Floats:
        """ISO 9613-1, at each octave's nominal frequency."""
        kelvin, atmospheres = self.temperature_c + 273.15, self.pressure_pa / 101_325
        warmth, squared_hz = kelvin / 293.15, OCTAVES_HZ**2
        vapour = self.humidity_percent * 10 ** (4.6151 - 6.8346 * (273.16 / kelvin) ** 1.261) / atmospheres
        oxygen_hz = atmospheres * (24 + 40_400 * vapour * (0.02 + vapour) / (0.391 + vapour))
        nitrogen_hz = (
            atmospheres * warmth**-0.5 * (9 + 280 * vapour * np.exp(-4.17 * (warmth ** (-1 / 3) - 1)))
        )
        oxygen = 0.01275 * np.exp(-2239.1 / kelvin) / (oxygen_hz + squared_hz / oxygen_hz)
        nitrogen = 0.1068 * np.exp(-3352 / kelvin) / (nitrogen_hz + squared_hz / nitrogen_hz)
        classical = 1.84e-11 * warmth**0.5 / atmospheres
        return np.asarray(8.686 * squared_hz * (classical + warmth**-2.5 * (oxygen + nitrogen)))

    def energy(
        self,
        octaves_dba: Floats,
        hub_height_m: float,
        ground_distance_m: Floats,
        rise_m: Floats | float = 0.0,
    ) -> Floats:
        """What one turbine puts at each distance, margin included. Its foot is `rise_m` above the ground there."""
        above_m = hub_height_m + rise_m - self.receiver_height_m
        slant_m = np.sqrt(np.maximum(ground_distance_m**2 + above_m**2, 1))
        by_octave = zip(
            octaves_dba,
            self.absorption_db_per_m,
            self._ground_db(hub_height_m, ground_distance_m),
            strict=True,
        )
        arriving = sum(energy_of(power - ground - air * slant_m) for power, air, ground in by_octave)
        return np.asarray(arriving * energy_of(self.margin_db - 11) / slant_m**2)

    def energy_at(self, sources: Sources, x_m: Floats, y_m: Floats) -> Floats:
        """What all the turbines together put at each point."""
        total, below_m = np.zeros(np.shape(x_m)), ground_m(self.elevation, x_m, y_m)
        feet_m = ground_m(self.elevation, sources.x_m, sources.y_m)
        for east_m, north_m, hub_m, _, octaves_dba, foot_m in zip(*sources.columns, feet_m, strict=True):
            total += self.energy(octaves_dba, hub_m, np.hypot(x_m - east_m, y_m - north_m), foot_m - below_m)
        return total

    def _ground_db(self, hub_height_m: float, distance_m: Floats) -> list[Floats | float]:
        if self.method == "interim":
            return [INTERIM_GROUND_DB] * len(OCTAVES_HZ)
        porous, ends_m = self.ground_factor, 30 * (hub_height_m + self.receiver_height_m)
        middle = 1 - ends_m / np.maximum(distance_m, ends_m)
        near, far = 1 - np.exp(-distance_m / 50), 1 - np.exp(-2.8e-6 * distance_m**2)
        heights_m = np.array([hub_height_m, self.receiver_height_m])

        def at_both_ends(rate: float, peak_m: float = 0.0) -> float:
            return float(np.exp(-rate * (heights_m - peak_m) ** 2).sum())

        dips = (
            3 * near * at_both_ends(0.12, 5) + 5.7 * far * at_both_ends(0.09),
            8.6 * near * at_both_ends(0.09),
            14 * near * at_both_ends(0.46),
            5 * near * at_both_ends(0.9),
        )
        hard = -3 * (1 + middle)
        high = hard * (1 - porous)
        return [hard, *(high + porous * dip for dip in dips), high, high, high]
