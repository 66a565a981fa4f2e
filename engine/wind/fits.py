"""Four ways to fit a Weibull to measured speeds. Each keeps the calms as a separate share."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

from engine.errors import InputError
from engine.wind.distribution import SpeedDistribution
from engine.wind.weibull import MOST_SCALE_MS, SHAPE_RANGE, Weibull

FitMethod = Literal["energy", "likelihood", "least-squares", "mean"]
FIT_NAMES: dict[FitMethod, str] = {
    "energy": "Keeps the energy (Wind Atlas)",
    "likelihood": "Maximum likelihood",
    "least-squares": "Least squares on the histogram",
    "mean": "Mean speed only",
}


def fit_weibull(
    measured: SpeedDistribution, method: FitMethod = "energy", *, fixed_shape: float = 2.0
) -> Weibull:
    """`fixed_shape` is for the method "mean": Romanuke (2018) takes 2 or 1.667."""
    if measured.calm_share > 0.999:
        raise InputError(
            "The wind speed is zero all the time, or nearly so; check the column and the sensor."
        )
    if method == "mean":
        return Weibull.from_mean(measured.mean_speed_ms, fixed_shape, measured.calm_share)
    return {"energy": _keep_energy, "likelihood": _most_likely, "least-squares": _least_squares}[method](
        measured
    )


def with_mean_cube(measured: SpeedDistribution, shape: float) -> Weibull:
    """The Weibull of a given shape whose wind carries the measured power."""
    unit = Weibull(1.0, shape, measured.calm_share)
    return Weibull((measured.moment(3) / unit.moment(3)) ** (1 / 3), shape, measured.calm_share)


def _solve_shape(excess: Callable[[float], float]) -> float:
    """Bisects a rising function of the shape; data that no Weibull fits end at a bound."""
    low, high = SHAPE_RANGE
    for _ in range(36):
        middle = (low + high) / 2
        low, high = (low, middle) if excess(middle) > 0 else (middle, high)
    return round(high, 8)


def _keep_energy(measured: SpeedDistribution) -> Weibull:
    """Keeps the mean cube and the share of time above the mean (European Wind Atlas, 1989)."""
    blowing, mean = 1 - measured.calm_share, measured.mean_speed_ms
    cube, above = measured.moment(3) / blowing, float(measured.share_above(mean)) / blowing
    if np.count_nonzero(measured.shares[measured.speeds_ms > 0]) == 1:
        return with_mean_cube(measured, SHAPE_RANGE[1])

    def excess(shape: float) -> float:
        scale = (cube / math.gamma(1 + 3 / shape)) ** (1 / 3)
        return math.exp(-((mean / scale) ** shape)) - above

    return with_mean_cube(measured, _solve_shape(excess))


def _most_likely(measured: SpeedDistribution) -> Weibull:
    """Solves Σw·vᵏ·ln v / Σw·vᵏ − 1/k = Σw·ln v for the shape k; then scale = (Σw·vᵏ)^(1/k)."""
    blowing = measured.speeds_ms > 0
    logs, weights = np.log(measured.speeds_ms[blowing]), measured.shares[blowing] / (1 - measured.calm_share)

    def excess(shape: float) -> float:
        powers = weights * np.exp(shape * logs)
        return float(np.sum(powers * logs) / powers.sum() - 1 / shape - np.sum(weights * logs))

    shape = _solve_shape(excess)
    return Weibull(float(weights @ np.exp(shape * logs)) ** (1 / shape), shape, measured.calm_share)


def _least_squares(measured: SpeedDistribution) -> Weibull:
    """The least squared difference between the fitted and the measured share of each 1 m/s bin."""
    from scipy.optimize import least_squares

    edges, shares = measured.histogram()
    start = _keep_energy(measured)
    low, high = (1e-3, SHAPE_RANGE[0]), (MOST_SCALE_MS, SHAPE_RANGE[1])
    scale, shape = least_squares(
        lambda guess: -np.diff(Weibull(guess[0], guess[1], start.calm_share).share_above(edges)) - shares,
        np.clip((start.scale_ms, start.shape), low, high),
        bounds=(low, high),
        gtol=1e-12,
    ).x
    return Weibull(float(scale), float(shape), start.calm_share)
