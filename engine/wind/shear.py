"""How wind speed grows with height."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import linear_regression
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


def fit_shear(heights_m: Sequence[float], mean_speeds_ms: Sequence[float]) -> tuple[float, float | None]:
    """The exponent and the roughness length that fit mean speeds at two heights or more, by least squares.

    The roughness is None where the wind does not grow with height as the logarithmic law needs.
    """
    if len(set(heights_m)) < 2 or min(*heights_m, *mean_speeds_ms) <= 0:
        raise InputError("Shear needs mean speeds above zero at two heights or more.")
    logs = [math.log(height) for height in heights_m]
    exponent = linear_regression(logs, [math.log(speed) for speed in mean_speeds_ms]).slope
    line = linear_regression(logs, mean_speeds_ms)
    fits_log_law = line.slope > 0 and -14 < -line.intercept / line.slope < min(logs)
    return exponent, math.exp(-line.intercept / line.slope) if fits_log_law else None
