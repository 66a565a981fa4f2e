"""A lower bound on the unit variance of any plan on a few sites: the perspective relaxation.

The least unit variance is 1 over the most precision, 2·Σx − xᵀRx, of any energies x ≥ 0 that keep the limits,
Ax ≥ 0. Split the relative covariance R into a shared part Q, positive definite, and each site's own variance d.
A tangent to xᵀQx at a point y, with prices λ ≥ 0 on the limits, then parts the sites from each other:

    precision ≤ yᵀQy + Σ max(1 + Aᵀλ − Qy, 0)²/d, summed over the sites in use.

The largest terms cap every choice of sites. That holds for any y and λ, so rough ones only make the bound weaker.
"""

from dataclasses import dataclass

import numpy as np

from engine.portfolio.deadline import Deadline
from engine.portfolio.moments import Mask
from engine.units import Floats

_BARRIERS = (1.0, 0.3, 0.1, 0.03, 0.01)
_MOST_STEPS = 12
_JOINING_AT_ONCE = 8
_CLOSE_ENOUGH = 1e-4
# Limits that no plan can keep leave no precision at all.
_LEAST_PRECISION = 1e-100


@dataclass(frozen=True, eq=False)
class Tangent:
    """No plan has a unit variance below `bound`, and none that uses a site is below that site's `bounds_with`.

    `claims` rise with how much of a place the relaxation gives each undecided site.
    """

    point: Floats
    bound: float
    bounds_with: Floats
    claims: Floats


class Perspective:
    """For plans on at most `size` sites whose energies x keep rows·x ≥ 0."""

    def __init__(self, relative: Floats, rows: Floats, size: int, deadline: Deadline) -> None:
        self._rows, self._size = rows, size
        self._own = own_variances(relative, deadline)
        self._shared, self._roots = relative - np.diag(self._own), np.sqrt(self._own)

    def tangent(self, allowed: Mask, used: Mask, start: Floats) -> Tangent:
        """On the `allowed` sites. The `used` ones take a place each, and must leave at least one.

        Each step solves on the sites of the last point and those that pull hardest, so a near `start` saves steps.
        """
        undecided, places = allowed & ~used, self._size - int(np.count_nonzero(used))
        point = start * allowed
        pull = 1 - self._shared @ point
        best = np.inf, np.zeros(len(point)), point
        for _ in range(_MOST_STEPS):
            working = (point > 0) | used
            waiting = np.where(allowed & ~working, pull / self._roots, -np.inf)
            working[np.argsort(waiting)[-_JOINING_AT_ONCE:]] = True
            point, gains = self._best_point(working & allowed, used | self._full(point * undecided, places))
            slopes = self._shared @ point
            pull = gains - slopes
            terms = np.maximum(pull, 0) ** 2 / self._own * allowed
            largest = np.sort(terms * undecided)[-places:]
            precision = point @ slopes + terms @ used + largest.sum()
            if precision < best[0]:
                best = precision, np.maximum(largest[0] - terms, 0) * undecided, point
            # At the relaxation's optimum the precision equals Σx.
            if abs(precision - point.sum()) <= _CLOSE_ENOUGH * precision:
                break
        precision, forgone, point = best
        return Tangent(
            point,
            1 / max(precision, _LEAST_PRECISION),
            1 / np.maximum(precision - forgone, _LEAST_PRECISION),
            point * self._roots * undecided,
        )

    def _full(self, point: Floats, places: int) -> Mask:
        """The sites that take a whole place each, when the places are shared in proportion to √d·x."""
        claims = point * self._roots
        falling = np.sort(claims)[::-1]
        first = falling[: places - 1]
        after = claims.sum() - np.cumsum(first)
        count = np.count_nonzero(first * np.arange(places - 1, 0, -1) > after + 1e-12 * falling[0])
        return claims > falling[count]

    def _best_point(self, working: Mask, full: Mask) -> tuple[Floats, Floats]:
        """y and 1 + Aᵀλ. Own variance counts whole at `full` sites, and at the others as (Σ √d·x)² over their places.

        The prices of the signs and limits solve the dual, a non-negative least-squares problem.
        """
        from scipy.linalg import lapack
        from scipy.optimize import nnls

        sites, point = np.flatnonzero(working), np.zeros(len(working))
        sharing = (self._roots * ~full)[sites]
        places = self._size - np.count_nonzero(full)
        matrix = self._shared[sites][:, sites] + sharing[:, None] * (sharing / places)
        matrix.flat[:: len(sites) + 1] += (self._own * full)[sites]
        lower, failed = lapack.dpotrf(matrix, lower=True)
        if failed:
            return point, np.ones(len(point))
        inverse = lapack.dtrtri(lower, lower=True)[0]
        rows = self._rows[(self._rows[:, sites] < 0).any(axis=1)]
        system, ones = np.hstack([inverse, inverse @ rows[:, sites].T]), inverse.sum(axis=1)
        prices = nnls(system, -ones, maxiter=30 * system.shape[1])[0]
        point[sites] = np.maximum((ones + system @ prices) @ inverse, 0) * (prices[: len(sites)] == 0)
        return point, 1 + prices[len(sites) :] @ rows


def own_variances(relative: Floats, deadline: Deadline) -> Floats:
    """Large d > 0 that leave R − diag(d) positive definite, by Newton steps behind a logarithmic barrier.

    Each is weighed as a share of the most that it could be: the variance that the other sites do not explain.
    """
    inverse = np.linalg.inv(relative)
    most = 1 / inverse.diagonal()
    scales = np.sqrt(np.outer(most, most))
    matrix = relative / scales
    shares = np.full(len(most), 0.5 / np.linalg.eigvalsh(inverse * scales)[-1])
    for barrier in _BARRIERS:
        for _ in range(_MOST_STEPS):
            if deadline.passed:
                return shares * most
            inverse = np.linalg.inv(matrix - np.diag(shares))
            slope = 1 / barrier - inverse.diagonal() + 1 / shares
            step = np.linalg.solve(inverse * inverse.T + np.diag(shares**-2.0), slope)
            # A longer step must fit too, which keeps clear of the edge.
            fitting = (part for part in 0.5 ** np.arange(12) if _fits(matrix, shares + 1.3 * part * step))
            shares = shares + next(fitting, 0.0) * step
            if slope @ step < 1:
                break
    return shares * most


def _fits(matrix: Floats, diagonal: Floats) -> bool:
    from scipy.linalg import lapack

    return bool(diagonal.min() > 0 and lapack.dpotrf(matrix - np.diag(diagonal))[1] == 0)
