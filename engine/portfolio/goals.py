"""What an allocation can aim at. Each goal scores plans, lower being better, and solves for fractions."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from engine.portfolio.moments import Moments
from engine.portfolio.quadratic import least_quadratic
from engine.units import Floats

# A plan that breaks its goal's condition scores this or more, the more the further off it is.
BROKEN = 1e30
_HAIR = 1e-9


@dataclass(frozen=True, eq=False)
class SiteBounds:
    """The fewest and the most turbines at each site; infinity where there is no most."""

    least: Floats
    most: Floats

    @classmethod
    def none(cls, sites: int) -> SiteBounds:
        return cls(np.zeros(sites), np.full(sites, np.inf))

    def admit(self, total: float) -> bool:
        return bool(self.least.sum() <= total * (1 + _HAIR) and self.most.sum() >= total * (1 - _HAIR))

    def filled(self, total: float, merit: Floats) -> Floats:
        """`total` turbines, on the sites of most merit first."""
        order = np.argsort(-merit, kind="stable")
        room = np.minimum(self.most - self.least, total)[order]
        weights = self.least.copy()
        weights[order] += np.clip(total - self.least.sum() - (np.cumsum(room) - room), 0, room)
        return weights

    def snapped(self, weights: Floats, total: float | None = None) -> Floats:
        """Without the solver's rounding noise, so that an unused site has exactly none and a total is kept."""
        noise = min(3e-7 * weights.sum(), 1e-3)
        weights = np.where(weights < self.least + noise, self.least, weights)
        weights = np.where(weights > self.most - noise, self.most, weights)
        if total is None:
            return weights
        lacking = total - weights.sum()
        leeway = np.minimum(weights - self.least, self.most - weights)
        if leeway.sum() < abs(lacking):
            leeway = np.minimum(self.most - weights, weights) if lacking > 0 else weights - self.least
        return np.clip(weights + lacking * leeway / max(leeway.sum(), 1e-300), self.least, self.most)


@dataclass(frozen=True, eq=False)
class Relaxed:
    """The best fractional plan within some limits; no plan within them scores below `bound`."""

    weights: Floats
    score: float
    bound: float


@dataclass(frozen=True, eq=False)
class Goal(ABC):
    moments: Moments
    fixes_total: ClassVar[bool] = False

    @abstractmethod
    def relax(self, limits: SiteBounds) -> Relaxed | None:
        """None if no plan within the limits meets the goal's condition."""

    @abstractmethod
    def scores(self, plans: Floats) -> Floats:
        """For plans of shape (plans, sites)."""

    def score(self, weights: Floats) -> float:
        return float(self.scores(weights[None])[0])


@dataclass(frozen=True, eq=False)
class VarianceGoal(Goal):
    """A goal judged by mean and variance. Rows of `balances`, (rows, sites), must give 0 with the weights."""

    balances: Floats | None = field(default=None, kw_only=True)

    @abstractmethod
    def best_score(self, unit_variance: Floats) -> Floats:
        """The best score that plans of these unit variances could have; it rises with them."""

    @abstractmethod
    def _limits_on_shares(self, limits: SiteBounds, score: float) -> Floats:
        """Rows with rows·weights ≥ 0 for every plan within the limits that scores below `score`."""

    def cone(self, limits: SiteBounds, score: float) -> Floats:
        """Those rows and the balances, for the sites' energies. A limit that depends on a plan's scale is left out."""
        rows = self._limits_on_shares(limits, score)
        if self.balances is not None:
            rows = np.vstack([rows, self.balances, -self.balances])
        rows = rows[(rows < 0).any(axis=1)] / self.moments.means_mw
        # Eased by a hair, as in the quadratic programme, so that rounding shuts no plan out.
        return rows / np.maximum(np.abs(rows).max(axis=1, keepdims=True), 1e-12) + _HAIR

    def _caps_at(self, limits: SiteBounds, mean_mw: float) -> Floats:
        """The sites' most turbines, as rows that hold for plans of this mean power or more."""
        capped = (limits.most > 0) & (limits.most * self.moments.means_mw < mean_mw)
        return limits.most[capped, None] * self.moments.means_mw / mean_mw - np.eye(len(capped))[capped]

    def _mean_and_variance(self, plans: Floats) -> tuple[Floats, Floats]:
        energy = plans * self.moments.means_mw
        return energy.sum(axis=1), ((energy @ self.moments.relative) * energy).sum(axis=1)

    def _least_variance(self, limits: SiteBounds, rows: Floats, floors: Floats) -> Floats | None:
        """Weights with a mean of 1 MW or more and rows·weights ≥ floors, on the sites that may be used."""
        sites = np.flatnonzero(limits.most > 0)
        if not len(sites):
            return None
        means = self.moments.means_mw
        if self.balances is not None:
            rows = np.vstack([rows, self.balances, -self.balances])
        rows = np.vstack([rows, means])[:, sites] / means[sites]
        floors = np.concatenate([floors, np.zeros(len(rows) - len(floors) - 1), [1.0]])
        energy = least_quadratic(self.moments.relative[sites][:, sites], rows, floors)
        if energy is None:
            return None
        weights = np.zeros(len(means))
        weights[sites] = energy / means[sites]
        return weights


@dataclass(frozen=True, eq=False)
class Steadiest(VarianceGoal):
    """The least unit variance from `total` turbines that give `least_mean_mw` or more."""

    total: float
    least_mean_mw: float = 0.0
    fixes_total: ClassVar[bool] = True

    def relax(self, limits: SiteBounds) -> Relaxed | None:
        # The ratio ignores scale, so limits become limits on shares and the mean is set to 1.
        if not limits.admit(self.total):
            return None
        windiest = limits.filled(self.total, self.moments.means_mw)
        if self.moments.mean_mw(windiest) < self.least_mean_mw * (1 - _HAIR):
            return None
        rows = self._limits_on_shares(limits, math.inf)
        weights = self._least_variance(limits, rows, np.zeros(len(rows)))
        if weights is None and self.balances is None:
            # The limits leave a single point, which rounding has hidden from the solver.
            weights = windiest
        if weights is None:
            return None
        mean, variance = self._mean_and_variance(weights[None])
        score = float(variance[0] / mean[0] ** 2)
        return Relaxed(limits.snapped(weights * self.total / weights.sum(), self.total), score, score)

    def scores(self, plans: Floats) -> Floats:
        mean, variance = self._mean_and_variance(plans)
        return unless_short(variance / mean**2, mean, self.least_mean_mw)

    def best_score(self, unit_variance: Floats) -> Floats:
        return unit_variance

    def _limits_on_shares(self, limits: SiteBounds, score: float) -> Floats:
        usable, each = limits.most > 0, np.eye(len(limits.most))
        capped = usable & (limits.most < self.total)
        rows = [
            each[usable] - limits.least[usable, None] / self.total,
            limits.most[capped, None] / self.total - each[capped],
        ]
        if self.least_mean_mw > 0:
            rows.append(self.moments.means_mw[None] - self.least_mean_mw / self.total)
        return np.vstack(rows)


@dataclass(frozen=True, eq=False)
class LeastVariance(VarianceGoal):
    """The least variance with a mean power of `mean_mw` or more."""

    mean_mw: float

    def relax(self, limits: SiteBounds) -> Relaxed | None:
        if self.moments.mean_mw(limits.most) < self.mean_mw * (1 - _HAIR):
            return None
        usable, each = limits.most > 0, np.eye(len(limits.most))
        capped = usable & np.isfinite(limits.most)
        scale = max(self.mean_mw, self.moments.mean_mw(limits.least))
        weights = self._least_variance(
            limits,
            np.vstack([each[usable], -each[capped]]),
            np.concatenate([limits.least[usable], -limits.most[capped]]) / scale,
        )
        if weights is None:
            return None
        score = float(self._mean_and_variance(weights[None] * scale)[1][0])
        return Relaxed(limits.snapped(weights * scale), score, score)

    def scores(self, plans: Floats) -> Floats:
        mean, variance = self._mean_and_variance(plans)
        return unless_short(variance, mean, self.mean_mw)

    def best_score(self, unit_variance: Floats) -> Floats:
        return unit_variance * self.mean_mw**2

    def _limits_on_shares(self, limits: SiteBounds, score: float) -> Floats:
        return self._caps_at(limits, self.mean_mw)


@dataclass(frozen=True, eq=False)
class MostPower(VarianceGoal):
    """The most mean power with a standard deviation of `swing_mw` or less."""

    swing_mw: float

    def relax(self, limits: SiteBounds) -> Relaxed | None:
        from scipy.optimize import brentq

        def at(mean_mw: float) -> Relaxed | None:
            return LeastVariance(self.moments, mean_mw, balances=self.balances).relax(limits)

        def excess(mean_mw: float) -> float:
            found = at(mean_mw)
            return math.sqrt(found.bound) / self.swing_mw - 1 if found else 1.0

        # Without limits the swing is proportional to the mean, which caps the mean with them.
        sites_only = SiteBounds(np.zeros(len(limits.most)), np.where(limits.most > 0, np.inf, 0.0))
        free = Steadiest(self.moments, 1.0, balances=self.balances).relax(sites_only)
        if free is None:
            return None
        mean = min(self.swing_mw / math.sqrt(free.bound), self.moments.mean_mw(limits.most))
        if excess(mean) > _HAIR:
            lowest = max(self.moments.mean_mw(limits.least), _HAIR * mean)
            if excess(lowest) > _HAIR:
                return None
            mean = brentq(lambda m: excess(m) - _HAIR, lowest, mean, xtol=1e-11 * mean)
        found = at(mean)
        return Relaxed(found.weights, -mean, -mean) if found else None

    def scores(self, plans: Floats) -> Floats:
        mean, variance = self._mean_and_variance(plans)
        over = np.sqrt(variance) / self.swing_mw
        return np.where(over > 1 + _HAIR, BROKEN * over, -mean)

    def best_score(self, unit_variance: Floats) -> Floats:
        return -self.swing_mw / np.sqrt(unit_variance)

    def _limits_on_shares(self, limits: SiteBounds, score: float) -> Floats:
        return self._caps_at(limits, -score)


def unless_short(scores: Floats, means_mw: Floats, wanted_mw: float) -> Floats:
    if wanted_mw <= 0:
        return scores
    return np.where(means_mw < wanted_mw * (1 - _HAIR), BROKEN * (2 - means_mw / wanted_mw), scores)
