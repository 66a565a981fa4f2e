"""Expected power: a power curve averaged over a Weibull wind."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma, gammaincc

from engine.turbines.curve import PowerCurve
from engine.units import Floats
from engine.wind.weibull import Weibull


def expected_power_mw(curve: PowerCurve, wind: Weibull) -> float:
    """∫ curve(v)·density(v) dv for the wind at the hub, before losses."""
    return (1 - wind.calm_share) * float(expected_power_grid_mw(curve, wind.scale_ms, wind.shape))


def expected_power_grid_mw(curve: PowerCurve, scales_ms: ArrayLike, shapes: ArrayLike) -> Floats:
    """The same integral for many winds without calms; scales and shapes broadcast together.

    It is exact for a piecewise-linear curve. By parts it is [−P·S] + Σ slope·∫S dv with S the share of time
    above v, and ∫S dv is an incomplete gamma function.
    """
    scale = np.asarray(scales_ms, dtype=float)[..., None]
    shape = np.asarray(shapes, dtype=float)[..., None]
    speeds, power = np.array(curve.speeds_ms), np.array(curve.power_mw)
    reduced = (speeds / scale) ** shape
    tail = scale * gamma(1 + 1 / shape) * gammaincc(1 / shape, reduced)
    ends = power[0] * np.exp(-reduced[..., 0]) - power[-1] * np.exp(-reduced[..., -1])
    return np.maximum(ends - np.diff(tail) @ (np.diff(power) / np.diff(speeds)), 0)


def kept_share(losses_percent: ArrayLike) -> float:
    """What is left after losses that each take their share of the remainder."""
    return math.prod(1 - loss / 100 for loss in np.asarray(losses_percent, dtype=float).tolist())
