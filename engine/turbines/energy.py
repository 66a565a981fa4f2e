"""A turbine's mean power, from wind, height, density and losses."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma, gammainc, gammaincc

from engine.turbines.curve import PowerCurve
from engine.turbines.turbine import Turbine
from engine.units import Floats
from engine.wind.climate import Air, Readings, Speeds
from engine.wind.weibull import Weibull


def net_power_mw(turbine: Turbine, speeds: Speeds, air: Air, share_after_losses: float = 1.0) -> Floats:
    """One figure for each case in `speeds`. Every question gets its energy from here.

    A turbine that has only an expected power gives that, whatever the wind and the losses.
    """
    curve = turbine.in_air(air.density_kg_m3).curve
    at_hub = speeds.scaled(air.speed_ratio(turbine.hub_height_m))
    if curve is None:
        return np.full(np.broadcast(*at_hub).shape[:-1], turbine.expected_power_mw)
    if isinstance(at_hub, Readings):
        power_mw = curve.power_at(at_hub.speeds_ms)
    else:
        power_mw = expected_power_grid_mw(curve.linear, at_hub.scales_ms, at_hub.shapes)
    return share_after_losses * (power_mw @ at_hub.shares)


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
    tail = scale * gamma(1 + 1 / shape) * _upper_gamma(1 / shape, reduced)
    ends = power[0] * np.exp(-reduced[..., 0]) - power[-1] * np.exp(-reduced[..., -1])
    return np.maximum(ends - np.diff(tail) @ (np.diff(power) / np.diff(speeds)), 0)


def _upper_gamma(order: Floats, at: Floats) -> Floats:
    """Up to 1, scipy takes over ten times as long for this as for its complement, which loses no digits there."""
    order, at = np.broadcast_arrays(order, at)
    found, is_low = np.empty(at.shape), at <= 1
    found[is_low] = 1 - gammainc(order[is_low], at[is_low])
    found[~is_low] = gammaincc(order[~is_low], at[~is_low])
    return found


def share_after_losses(losses_percent: ArrayLike) -> float:
    """What is left after losses that each take their share of the remainder."""
    return math.prod(1 - loss / 100 for loss in np.asarray(losses_percent, dtype=float).tolist())
