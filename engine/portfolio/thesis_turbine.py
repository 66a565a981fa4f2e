"""The generic machine of Peterson (1980). Its curve has steps, so it is no table."""

import numpy as np

from engine.units import Floats

MPH_MS = 0.44704
CUT_IN_MPH, RATED_MPH, CUT_OUT_MPH = 8.0, 25.0, 40.0
# The thesis works per unit of rating; 1 MW makes its figures read as megawatts.
RATED_POWER_MW = 1.0


def thesis_power_mw(speeds_ms: Floats) -> Floats:
    """Proportional to speed cubed from 8 to 25 mph, constant to 40 mph, zero outside. NaN stays NaN."""
    mph = speeds_ms / MPH_MS
    share = np.minimum(mph / RATED_MPH, 1.0)
    # A reading of exactly 8 or 40 mph must survive its conversion to m/s and back.
    running = (mph >= CUT_IN_MPH - 1e-9) & (mph <= CUT_OUT_MPH + 1e-9)
    return RATED_POWER_MW * share * share * share * running
