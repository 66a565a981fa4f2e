"""Curves for turbines of which only the data sheet's headline figures are known."""

import numpy as np

from engine.errors import InputError, require_between, require_positive
from engine.turbines.curve import PowerCurve, wind_power_mw

# Typical of the library's curves: the best share of the wind's power, and how round the knee is.
POWER_COEFFICIENT = 0.46
KNEE_SHARPNESS = 6.0
SPEED_STEP_MS = 0.25


def modelled_curve(
    rated_power_mw: float, rotor_diameter_m: float, cut_in_ms: float = 3.0, cut_out_ms: float = 25.0
) -> PowerCurve:
    """P = Cp·½ρA·v³·(1 − (0.95·cut-in/v)⁴), blended into the rating as (P⁻⁶ + rated⁻⁶)^(−1/6)."""
    require_positive(rated_power_mw, "The rated power")
    require_positive(rotor_diameter_m, "The rotor diameter")
    require_between(cut_in_ms, 0.5, 10, "The cut-in speed in m/s")
    require_between(cut_out_ms, cut_in_ms + 1, 50, "The cut-out speed in m/s")
    speeds = np.append(np.arange(cut_in_ms, cut_out_ms - 1e-6, SPEED_STEP_MS), cut_out_ms)
    captured = POWER_COEFFICIENT * wind_power_mw(speeds, rotor_diameter_m)
    captured *= 1 - (0.95 * cut_in_ms / speeds) ** 4
    if captured[-1] < rated_power_mw:
        raise InputError(
            f"A rotor of {rotor_diameter_m:g} m gives only {captured[-1]:.3g} MW at cut-out, not the "
            f"rated {rated_power_mw:g} MW. Give the rating in MW and the diameter in metres."
        )
    power = captured / (1 + (captured / rated_power_mw) ** KNEE_SHARPNESS) ** (1 / KNEE_SHARPNESS)
    return PowerCurve(tuple(speeds.tolist()), tuple(power.tolist()))
