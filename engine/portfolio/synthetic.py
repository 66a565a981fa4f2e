"""A made-up year of hours for sites known only by their statistics."""

from collections.abc import Sequence

import numpy as np

from engine.portfolio.hours import MONTH_DAYS, Hours, assumed_year
from engine.portfolio.moments import Moments
from engine.units import Floats

# Assumed: the statistics say nothing of how long weather lasts.
HOUR_TO_HOUR_CORRELATION = 0.93
_ROUNDS, _CLOSE_ENOUGH = 300, 1e-4


def synthetic_year(months: Sequence[Moments], rated_mw: float, seed: int) -> Hours:
    """8,760 hours with twelve months' moments, between zero and the rating. It has no daily pattern.

    Persistent noise is given the wanted moments and clipped to the range, in turn, until both hold. That
    leaves hours piled up at zero and at the rating, as a turbine does.
    """
    noise = np.random.default_rng(seed).standard_normal((8760, len(months[0].means_mw)))
    # An autoregression by doubling: after each pass a row holds twice as much of its past.
    for lag in 2 ** np.arange(8):
        noise[lag:] += HOUR_TO_HOUR_CORRELATION**lag * noise[:-lag]
    blocks = np.split(noise, 24 * np.cumsum(MONTH_DAYS)[:-1])
    power = [_matched(block, month, rated_mw) for block, month in zip(blocks, months, strict=True)]
    return Hours(np.vstack(power), assumed_year(8760), "synthetic")


def _matched(block: Floats, wanted: Moments, rated_mw: float) -> Floats:
    deviations = wanted.deviations_mw
    colour = _matrix_power(wanted.correlations, 0.5) * deviations
    for _ in range(_ROUNDS):
        centred = block - block.mean(axis=0)
        centred /= np.maximum(centred.std(axis=0), 1e-300)
        exact = centred @ (_matrix_power(centred.T @ centred / len(block), -0.5) @ colour) + wanted.means_mw
        clipped = np.clip(exact, 0, rated_mw)
        if (np.abs(clipped - exact).mean(axis=0) <= _CLOSE_ENOUGH * wanted.means_mw).all():
            break
        block = clipped
    return clipped


def _matrix_power(symmetric: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(symmetric)
    kept = values > 1e-10
    return (vectors[:, kept] * values[kept] ** exponent) @ vectors[:, kept].T
