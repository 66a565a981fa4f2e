"""One turbine's wake, as a share of the free speed at its own hub.

A model is a branch in each of `first_width`, `reach_m` and `deficit`; `model` is a `WakeModel.code`.
Distances are in metres: `downwind_m` along the wind, `radial_m` from the wake's axis to the other hub.
"""

import math

from engine.wakes.compiled import compiled
from engine.wakes.models import FRANDSEN, GAUSSIAN, IEA37, JENSEN

GAUSSIAN_THRUST_CAP = 0.899
FRANDSEN_THRUST_CAP = 0.96
# Beyond this many standard deviations a Gaussian wake is below 2e-8 of its centre.
EXACT_SIGMAS = 6.0


@compiled
def first_width(model: int, thrust: float) -> float:
    """The part of a wake's width that thrust alone sets: Frandsen's β, or the Gaussian σ/D at the rotor."""
    if model == IEA37:
        return math.sqrt(0.125)
    root = math.sqrt(1.0 - min(thrust, GAUSSIAN_THRUST_CAP if model == GAUSSIAN else FRANDSEN_THRUST_CAP))
    beta = (1.0 + root) / (2.0 * root)
    return 0.2 * math.sqrt(beta) if model == GAUSSIAN else beta


@compiled
def reach_m(
    model: int,
    growth: float,
    width: float,
    source_m: float,
    target_m: float,
    downwind_m: float,
    sigmas: float,
) -> float:
    """How far from the axis a hub can be and still feel the wake of a rotor of diameter `source_m`."""
    if model == JENSEN:
        return 0.5 * (source_m + target_m) + growth * downwind_m
    if model == FRANDSEN:
        return 0.5 * (source_m * math.sqrt(width + growth * downwind_m / source_m) + target_m)
    return sigmas * (growth * downwind_m + width * source_m)


@compiled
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


@compiled
def jensen_strength(thrust: float) -> float:
    return 1.0 - math.sqrt(1.0 - min(thrust, 1.0))


@compiled
def jensen_spread(
    growth: float, source_m: float, target_m: float, downwind_m: float, radial_m: float
) -> float:
    wake_radius_m = 0.5 * source_m + growth * downwind_m
    narrowing = 0.5 * source_m / wake_radius_m
    return narrowing * narrowing * overlap(wake_radius_m, 0.5 * target_m, radial_m)


@compiled(forceinline=True, fastmath={"contract"})
def gaussian_deficit(
    growth: float, thrust: float, width: float, source_m: float, downwind_m: float, radial_m: float
) -> float:
    sigma_m = growth * downwind_m + width * source_m
    sharpness = 0.5 / (sigma_m * sigma_m)
    slowed = 1.0 - 0.25 * thrust * source_m * source_m * sharpness
    # exp(x) as a series in x/64, squared six times: within 1e-13, and unlike a call it runs in SIMD lanes.
    x = radial_m * radial_m * sharpness / -64
    x = x if x > -1.0 else -1.0
    bell = 1 + x * (
        1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720 + x * (1 / 5040))))))
    )
    for _ in range(6):
        bell *= bell
    return (1.0 - math.sqrt(slowed if slowed > 0.0 else 0.0)) * bell


@compiled
def deficit(
    model: int,
    growth: float,
    thrust: float,
    width: float,
    source_m: float,
    target_m: float,
    downwind_m: float,
    radial_m: float,
) -> float:
    """`width` is `first_width(model, thrust)`, and `downwind_m` is above zero.

    Jensen: (1 − √(1 − Ct))·(D/D_w)² with D_w = D + 2ks, times the rotor's overlap.
    Frandsen: ½ − ½·√(1 − 2·Ct·(D/D_w)²) with D_w = D·√(β + αs/D), times the overlap.
    Gaussian: (1 − √(1 − Ct·D²/8σ²))·exp(−r²/2σ²) at the hub, with σ = ks + 0.2·√β·D.
    """
    if model == JENSEN:
        return jensen_strength(thrust) * jensen_spread(growth, source_m, target_m, downwind_m, radial_m)
    if model == FRANDSEN:
        area_ratio = width + growth * downwind_m / source_m
        slowed = 0.5 - 0.5 * math.sqrt(max(0.0, 1.0 - 2.0 * min(thrust, FRANDSEN_THRUST_CAP) / area_ratio))
        return slowed * overlap(0.5 * source_m * math.sqrt(area_ratio), 0.5 * target_m, radial_m)
    return gaussian_deficit(growth, thrust, width, source_m, downwind_m, radial_m)
