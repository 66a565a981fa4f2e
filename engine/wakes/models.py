"""The wake models. Each is one entry of `MODELS`, with its formulas as plain functions beside it.

A deficit is a share of the free speed at the wake's own hub. Distances are in metres: `downwind_m` (above
zero) along the wind, `radial_m` from the wake's axis to the other hub; `source_m` and `target_m` are the two
rotors' diameters. `deficits` compiles every function here, and `arrays` runs them on arrays, so they
use only `math` and one another, and branch only through `min`, `max`, `larger` and `overlap`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.errors import require_between
from engine.turbines.rotor import Rotor
from engine.units import Floats

GAUSSIAN_THRUST_CAP = 0.899
FRANDSEN_THRUST_CAP = 0.96
IEA37_THRUST = 8 / 9
# Beyond this many standard deviations a Gaussian wake is below 2e-8 of its centre.
EXACT_SIGMAS = 6.0


def larger(value: float, floor: float) -> float:
    """Unlike `max`, it lets a compiled loop run in SIMD lanes."""
    return value if value > floor else floor


def overlap(wake_radius_m: float, rotor_radius_m: float, radial_m: float) -> float:
    """The share of a rotor's disc that lies inside a wake's circle."""
    if radial_m >= wake_radius_m + rotor_radius_m:
        return 0.0
    wake, rotor, apart = wake_radius_m * wake_radius_m, rotor_radius_m * rotor_radius_m, radial_m * radial_m
    if radial_m <= abs(wake_radius_m - rotor_radius_m):
        return min(1.0, wake / rotor)
    cos_wake = max(-1.0, min(1.0, (apart + wake - rotor) / (2.0 * radial_m * wake_radius_m)))
    cos_rotor = max(-1.0, min(1.0, (apart + rotor - wake) / (2.0 * radial_m * rotor_radius_m)))
    kite = radial_m * wake_radius_m * math.sqrt(1.0 - cos_wake * cos_wake)
    return (wake * math.acos(cos_wake) + rotor * math.acos(cos_rotor) - kite) / (math.pi * rotor)


def _beta(thrust: float) -> float:
    root = math.sqrt(1.0 - thrust)
    return (1.0 + root) / (2.0 * root)


def frandsen_width(thrust: float) -> float:
    return _beta(min(thrust, FRANDSEN_THRUST_CAP))


def frandsen_reach_m(
    growth: float, width: float, source_m: float, target_m: float, downwind_m: float, sigmas: float
) -> float:
    return 0.5 * (source_m * math.sqrt(width + growth * downwind_m / source_m) + target_m)


def frandsen_deficit(
    growth: float,
    thrust: float,
    width: float,
    source_m: float,
    target_m: float,
    downwind_m: float,
    radial_m: float,
) -> float:
    """½ − ½·√(1 − 2·Ct·(D/D_w)²) with D_w = D·√(β + αs/D), times the rotor's overlap."""
    area_ratio = width + growth * downwind_m / source_m
    slowed = 0.5 - 0.5 * math.sqrt(max(0.0, 1.0 - 2.0 * min(thrust, FRANDSEN_THRUST_CAP) / area_ratio))
    return slowed * overlap(0.5 * source_m * math.sqrt(area_ratio), 0.5 * target_m, radial_m)


def jensen_width(thrust: float) -> float:
    return 1.0


def jensen_reach_m(
    growth: float, width: float, source_m: float, target_m: float, downwind_m: float, sigmas: float
) -> float:
    return 0.5 * (source_m + target_m) + growth * downwind_m


def jensen_strength(thrust: float) -> float:
    return 1.0 - math.sqrt(1.0 - min(thrust, 1.0))


def jensen_spread(
    growth: float, source_m: float, target_m: float, downwind_m: float, radial_m: float
) -> float:
    wake_radius_m = 0.5 * source_m + growth * downwind_m
    narrowing = 0.5 * source_m / wake_radius_m
    return narrowing * narrowing * overlap(wake_radius_m, 0.5 * target_m, radial_m)


def jensen_deficit(
    growth: float,
    thrust: float,
    width: float,
    source_m: float,
    target_m: float,
    downwind_m: float,
    radial_m: float,
) -> float:
    """(1 − √(1 − Ct))·(D/D_w)² with D_w = D + 2ks, times the rotor's overlap."""
    return jensen_strength(thrust) * jensen_spread(growth, source_m, target_m, downwind_m, radial_m)


def gaussian_width(thrust: float) -> float:
    return 0.2 * math.sqrt(_beta(min(thrust, GAUSSIAN_THRUST_CAP)))


def iea37_width(thrust: float) -> float:
    return math.sqrt(0.125)


def gaussian_reach_m(
    growth: float, width: float, source_m: float, target_m: float, downwind_m: float, sigmas: float
) -> float:
    return sigmas * (growth * downwind_m + width * source_m)


def gaussian_deficit(
    growth: float,
    thrust: float,
    width: float,
    source_m: float,
    target_m: float,
    downwind_m: float,
    radial_m: float,
) -> float:
    """(1 − √(1 − Ct·D²/8σ²))·exp(−r²/2σ²) at the hub, with σ = ks + width·D."""
    sigma_m = growth * downwind_m + width * source_m
    sharpness = 0.5 / (sigma_m * sigma_m)
    slowed = 1.0 - 0.25 * thrust * source_m * source_m * sharpness
    bell = math.exp(-radial_m * radial_m * sharpness)
    return (1.0 - math.sqrt(larger(slowed, 0.0))) * bell


@dataclass(frozen=True)
class Definition:
    """`first_width` is the part of a wake's width that thrust alone sets. Beyond `reach_m` from its axis a hub
    does not feel it; a bell is cut off at `sigmas`. With `fixed_thrust`, the turbines' own is not read.

    `plain_words` tell a newcomer what the model is. `site_growths` are the customary ones on land and at sea.
    """

    title: str
    plain_words: str
    source: str
    usual_growth: float
    growth_range: tuple[float, float]
    first_width: Callable[[float], float]
    reach_m: Callable[..., float]
    deficit: Callable[..., float]
    fixed_thrust: float | None = None
    site_growths: tuple[float, float] | None = None


MODELS = {
    "gaussian": Definition(
        "Gaussian",
        "a bell-shaped wake, slowest in its middle",
        "Bastankhah and Porté-Agel 2014",
        0.0324555,
        (0.01, 0.2),
        gaussian_width,
        gaussian_reach_m,
        gaussian_deficit,
    ),
    "jensen": Definition(
        "Jensen",
        "an evenly slowed cone of air behind each turbine",
        "Katic, Højstrup and Jensen 1986",
        0.04,
        (0.01, 0.2),
        jensen_width,
        jensen_reach_m,
        jensen_deficit,
        site_growths=(0.075, 0.05),
    ),
    "frandsen": Definition(
        "Frandsen",
        "an evenly slowed wake that widens fast at first",
        "Frandsen et al. 2006, Wind Energy 9",
        0.7,
        (0.05, 5),
        frandsen_width,
        frandsen_reach_m,
        frandsen_deficit,
    ),
    "iea37": Definition(
        "IEA Task 37 Gaussian",
        "a benchmark's simplified bell-shaped wake",
        "IEA Wind Task 37 case studies",
        0.0324555,
        (0.01, 0.2),
        iea37_width,
        gaussian_reach_m,
        gaussian_deficit,
        IEA37_THRUST,
    ),
}


@dataclass(frozen=True)
class WakeModel:
    """`growth` is Frandsen's α or the others' k; None takes the usual value."""

    name: str = "gaussian"
    growth: float | None = None

    def __post_init__(self) -> None:
        require_between(
            self.growth_rate, *self.definition.growth_range, f"The wake growth of the {self.title} model"
        )

    @classmethod
    def at_site(cls, name: str, *, offshore: bool) -> WakeModel:
        growths = MODELS[name].site_growths
        return cls(name, growths[offshore] if growths else None)

    @property
    def definition(self) -> Definition:
        return MODELS[self.name]

    @property
    def code(self) -> int:
        """How a kernel names the model."""
        return list(MODELS).index(self.name)

    @property
    def growth_rate(self) -> float:
        return float(self.definition.usual_growth if self.growth is None else self.growth)

    @property
    def title(self) -> str:
        return self.definition.title

    @property
    def explained(self) -> str:
        return f"the {self.title} wake model ({self.definition.plain_words})"

    def thrust_at(self, rotor: Rotor, speeds_ms: Floats) -> Floats:
        fixed = self.definition.fixed_thrust
        return rotor.thrust_at(speeds_ms) if fixed is None else np.full_like(speeds_ms, fixed)

    def second_opinion(self) -> WakeModel:
        """A model of the other family, top hat against bell, to check a gain with."""
        return WakeModel("jensen" if self.definition.deficit is gaussian_deficit else "gaussian")
