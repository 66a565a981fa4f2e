"""The quieter modes in which a turbine can run at night, at a cost in power."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine.turbines.curve import PowerCurve

# From 22:00 to 06:00. Three hourly records had 32 to 34% of their energy then.
NIGHT_SHARE = 1 / 3
STOPPED_DB = math.inf
_GENERIC_STEPS_DB, _RATING_LOST_PER_DB = range(1, 8), 0.06


@dataclass(frozen=True)
class Mode:
    """A turbine that is stopped has no curve."""

    quieter_db: float
    curve: PowerCurve | None


@lru_cache(maxsize=64)
def night_modes(curve: PowerCurve, rated_power_mw: float, stated: tuple[Mode, ...]) -> tuple[Mode, ...]:
    """From full power to a stop. Without `stated` modes a generic rule gives them, which is fitted to one turbine."""
    quieter = stated or [Mode(db, _generic(curve.linear, rated_power_mw, db)) for db in _GENERIC_STEPS_DB]
    return Mode(0.0, curve), *sorted(quieter, key=lambda mode: mode.quieter_db), Mode(STOPPED_DB, None)


def _generic(curve: PowerCurve, rated_power_mw: float, quieter_db: float) -> PowerCurve:
    """Light winds lose next to nothing, and the power bends smoothly into a lower rating."""
    speeds_ms = np.union1d(
        curve.speeds_ms, np.arange(curve.speeds_ms[0], min(curve.speeds_ms[-1], 16), 0.1).round(6)
    )
    power_mw, kept = curve.power_at(speeds_ms), 1 - _RATING_LOST_PER_DB * quieter_db
    lowered_mw = power_mw / (1 + (power_mw / rated_power_mw) ** 4 * (kept**-4 - 1)) ** 0.25
    return PowerCurve(tuple(speeds_ms.tolist()), tuple(lowered_mw.tolist()), None, curve.air_density_kg_m3)


def day_and_night(curve: PowerCurve, mode: Mode) -> PowerCurve:
    """The mean power of a turbine that runs in this mode at night only. It keeps the day's thrust."""
    day = curve.linear
    at_night_mw = mode.curve.power_at(day.speeds_ms) if mode.curve else 0.0
    return replace(
        day, power_mw=tuple(((1 - NIGHT_SHARE) * np.array(day.power_mw) + NIGHT_SHARE * at_night_mw).tolist())
    )
