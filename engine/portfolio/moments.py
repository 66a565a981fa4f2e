"""Means and covariances of the sites' power per turbine."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.units import Floats

Mask = NDArray[np.bool_]

# Identical or opposite sites make a covariance singular. No blend is taken to be steadier than this.
LEAST_UNIT_VARIANCE = 1e-8
# Correlations typed to two decimals can miss being possible by about this much.
ROUNDING_EIGENVALUE = 0.01
_ROWS_AT_ONCE = 8192


@dataclass(frozen=True, eq=False)
class Moments:
    """`means_mw` has shape (sites,) and `covariance`, in MW², has shape (sites, sites)."""

    means_mw: Floats
    covariance: Floats

    @classmethod
    def of(cls, power_mw: Floats) -> Moments:
        """From readings of shape (rows, sites) without gaps; divided by the row count."""
        means = power_mw.mean(axis=0)
        products = np.zeros((len(means), len(means)))
        for start in range(0, len(power_mw), _ROWS_AT_ONCE):
            centred = power_mw[start : start + _ROWS_AT_ONCE] - means
            products += centred.T @ centred
        return cls(means, products / len(power_mw))

    def only(self, sites: Mask) -> Moments:
        return Moments(self.means_mw[sites], self.covariance[np.ix_(sites, sites)])

    def mean_mw(self, weights: Floats) -> float:
        return float(self.means_mw @ weights)

    def variance(self, weights: Floats) -> float:
        return max(float(weights @ self.covariance @ weights), 0.0)

    def unit_variance(self, weights: Floats) -> float:
        """NaN for a plan that gives no power."""
        mean = self.mean_mw(weights)
        return self.variance(weights) / mean**2 if mean > 0 else np.nan

    @property
    def deviations_mw(self) -> Floats:
        return np.sqrt(np.maximum(np.diag(self.covariance), 0))

    @property
    def correlations(self) -> Floats:
        scale = np.where(self.deviations_mw > 0, self.deviations_mw, np.inf)
        return np.clip(self.covariance / np.outer(scale, scale), -1, 1)

    @cached_property
    def relative(self) -> Floats:
        """The covariance of power over its mean, made positive definite. It has no unit; solvers use it."""
        matrix = self.covariance / np.outer(self.means_mw, self.means_mw)
        values, vectors = np.linalg.eigh(matrix)
        least = max(LEAST_UNIT_VARIANCE, 1e-13 * values[-1])
        return matrix + (vectors * np.maximum(least - values, 0)) @ vectors.T

    def unconstrained_weights(self) -> Floats:
        """w ∝ P⁻¹m at a mean power of 1 MW: the optimum if a site could take fewer than no turbines."""
        energy = np.linalg.solve(self.relative, np.ones(len(self.means_mw)))
        return energy / energy.sum() / self.means_mw


def pooled(parts: Sequence[Moments], weights: Floats, *, between: bool) -> Moments:
    """The weighted mean of periods' moments; `between` adds the swing of their means (total covariance)."""
    shares = weights / weights.sum()
    part_means = np.array([part.means_mw for part in parts])
    means = shares @ part_means
    covariance = np.tensordot(shares, [part.covariance for part in parts], axes=1)
    if between:
        covariance += (part_means - means).T * shares @ (part_means - means)
    return Moments(means, covariance)


def possible_correlations(matrix: Floats, names: Sequence[str]) -> Floats:
    """The matrix, mended if it is impossible only by rounding; else an error that names the sites."""
    for wrong, reason in (
        (np.abs(matrix) > 1, "it must lie from −1 to 1"),
        (np.diag(np.diag(matrix) != 1), "a site's correlation with itself is 1"),
        (np.abs(matrix - matrix.T) > 1e-9, "it must be the same both ways round"),
    ):
        for i, j in np.argwhere(wrong)[:1]:
            raise InputError(f"The correlation of {names[i]} with {names[j]} is {matrix[i, j]:g}; {reason}.")
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -ROUNDING_EIGENVALUE:
        involved = ", ".join(names[i] for i in sorted(np.argsort(-np.abs(vectors[:, 0]))[:3]))
        raise InputError(
            f"These correlations are impossible together, above all those among {involved}: two sites "
            "that both follow a third must also follow each other. Correct them, or multiply every "
            f"correlation by {np.floor(100 / (1 - values[0])) / 100:.2f}."
        )
    if values[0] >= 0:
        return matrix
    return (matrix - values[0] * np.eye(len(matrix))) / (1 - values[0])
