"""The density of dry air, from its state or from the ISO 2533 standard atmosphere."""

from dataclasses import dataclass, replace
from typing import Any

SEA_LEVEL_PA, SEA_LEVEL_K, ZERO_C_K = 101_325.0, 288.15, 273.15
ALTITUDE_RANGE_M = (-450.0, 5500.0)
USUAL_HUB_M = 100.0
_GAS_CONSTANT_J_KG_K = 287.05
_LAPSE_K_M = 0.0065


def density_kg_m3(pressure_pa: Any, temperature_k: Any) -> Any:
    return pressure_pa / (_GAS_CONSTANT_J_KG_K * temperature_k)


def standard_temperature_k(altitude_m: float) -> float:
    return SEA_LEVEL_K - _LAPSE_K_M * altitude_m


def standard_pressure_pa(altitude_m: float) -> float:
    return float(SEA_LEVEL_PA * (standard_temperature_k(altitude_m) / SEA_LEVEL_K) ** 5.2559)


def standard_density_kg_m3(altitude_m: float) -> float:
    return float(density_kg_m3(standard_pressure_pa(altitude_m), standard_temperature_k(altitude_m)))


@dataclass(frozen=True)
class KnownAir:
    """`origin` reads on from the figure: "from the file's altitude of 320 m". `height_m` is above the ground."""

    density_kg_m3: float
    origin: str
    height_m: float | None = None
    is_at_sea_level: bool = False

    @classmethod
    def at_altitude(cls, altitude_m: float, whose: str) -> KnownAir:
        """Not raised to a hub: the standard atmosphere is already warmer, so thinner, than most windy sites' air."""
        origin = f"from the {whose}'s altitude of {altitude_m:,.0f} m"
        return cls(standard_density_kg_m3(altitude_m), origin)

    def at_hub(self) -> KnownAir:
        """Air at a hub is about 1% thinner than on the ground."""
        if self.height_m is None or self.height_m >= USUAL_HUB_M / 2:
            return replace(self, density_kg_m3=round(self.density_kg_m3, 3))
        thinning = standard_density_kg_m3(USUAL_HUB_M) / standard_density_kg_m3(self.height_m)
        origin = f"{self.origin}, raised to {USUAL_HUB_M:g} m above the ground"
        return replace(
            self, density_kg_m3=round(self.density_kg_m3 * thinning, 3), origin=origin, height_m=USUAL_HUB_M
        )
