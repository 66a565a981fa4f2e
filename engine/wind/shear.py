"""How wind speed grows with height."""

import math
from dataclasses import dataclass
from typing import Literal

from engine.errors import InputError, require_between, require_positive


@dataclass(frozen=True)
class Shear:
    """The power law v ∝ h^exponent, or the logarithmic law v ∝ ln(h/roughness)."""

    law: Literal["power", "log"] = "power"
    exponent: float = 1 / 7
    roughness_m: float = 0.03

    def __post_init__(self) -> None:
        if self.law == "power":
            require_between(self.exponent, -0.5, 1, "The shear exponent")
        else:
            require_positive(self.roughness_m, "The roughness length")

    def speed_ratio(self, from_height_m: float, to_height_m: float) -> float:
        require_positive(min(from_height_m, to_height_m), "A height")
        if self.law == "power":
            return float((to_height_m / from_height_m) ** self.exponent)
        if min(from_height_m, to_height_m) <= self.roughness_m:
            raise InputError(
                f"The roughness length of {self.roughness_m:g} m is not below the height of "
                f"{min(from_height_m, to_height_m):g} m. Open farmland is about 0.03 m, forest about 1 m."
            )
        return math.log(to_height_m / self.roughness_m) / math.log(from_height_m / self.roughness_m)


NO_SHEAR = Shear(exponent=0.0)
