"""Firm power: what can be counted on, and the allocation with the best mean over its worst hours."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from engine.portfolio.deadline import Deadline
from engine.portfolio.goals import Goal, Relaxed, SiteBounds, Steadiest, unless_short
from engine.portfolio.moments import Mask
from engine.units import Floats

_HOURS_AT_ONCE = 300
_VALUES_AT_ONCE = 1_000_000


def available_mw(power_mw: Floats, share_of_time: float) -> float:
    """The most power that is reached or exceeded for this share of the time."""
    return float(np.sort(power_mw)[int(len(power_mw) * (1 - share_of_time) + 1e-9)])


def worst_hours_mean(power_mw: Floats, worst_share: float) -> Floats:
    """The mean of the lowest readings along the last axis (conditional value at risk)."""
    count = _worst_count(power_mw.shape[-1], worst_share)
    return np.partition(power_mw, count - 1, axis=-1)[..., :count].mean(axis=-1)


def _worst_count(rows: int, worst_share: float) -> int:
    return max(round(rows * worst_share), 1)


@dataclass(frozen=True, eq=False)
class Firmest(Goal):
    """The most mean power in the worst hours from `total` turbines that give `least_mean_mw` or more.

    `power_mw` has shape (rows, sites). An adversary picks the worst hours; by duality its best pick is a
    linear programme with one row for each site. Only hours near the cut are in doubt, so each round frees
    a few hundred and holds the others. Every round gives a plan and a bound.
    """

    power_mw: Floats
    worst_share: float
    total: float
    least_mean_mw: float
    deadline: Deadline
    fixes_total: ClassVar[bool] = True

    def scores(self, plans: Floats) -> Floats:
        batches = np.array_split(plans, len(plans) * len(self.power_mw) // _VALUES_AT_ONCE + 1)
        worst = [worst_hours_mean(batch @ self.power_mw.T, self.worst_share) for batch in batches]
        return unless_short(-np.concatenate(worst), plans @ self.moments.means_mw, self.least_mean_mw)

    def relax(self, limits: SiteBounds) -> Relaxed | None:
        start = Steadiest(self.moments, self.total, self.least_mean_mw).relax(limits)
        if start is None:
            return None
        count = _worst_count(len(self.power_mw), self.worst_share)
        best = start.weights
        power = best_power = self.power_mw @ best
        most = float(worst_hours_mean(power, self.worst_share))
        cut = np.partition(power, count - 1)[count - 1]
        picked = np.zeros(len(power))
        picked[np.argpartition(power, count - 1)[:count]] = 1.0
        in_picked = picked @ self.power_mw / count
        ceiling = float(in_picked @ limits.filled(self.total, in_picked))
        while ceiling - most > 1e-8 * ceiling and not self.deadline.passed:
            regret = np.where(power > cut, picked, 1 - picked) * np.abs(power - cut)
            best_cut = np.partition(best_power, count - 1)[count - 1]
            free = (picked > 0) & (picked < 1)
            free[np.argsort(-regret)[: min(_HOURS_AT_ONCE, np.count_nonzero(regret))]] = True
            free[np.argsort(np.abs(best_power - best_cut))[: _HOURS_AT_ONCE + 2 * len(best)]] = True
            step = self._repick(limits, picked, free, count)
            if step is None:
                break
            weights, ceiling, cut = step
            power = self.power_mw @ weights
            if (worst := float(worst_hours_mean(power, self.worst_share))) > most:
                best, best_power, most = weights, power, worst
        return Relaxed(limits.snapped(best, self.total), -most, -max(ceiling, most))

    def _repick(
        self, limits: SiteBounds, picked: Floats, free: Mask, count: int
    ) -> tuple[Floats, float, float] | None:
        """Changes `picked` on the free hours. Gives the plan, the bound and the power at the cut."""
        from scipy.optimize import linprog

        scale = self.moments.means_mw.max()
        sites = limits.most > 0
        each, ones = np.eye(sites.sum()), np.ones((sites.sum(), 1))
        means = self.moments.means_mw[sites, None] / scale
        hours = self.power_mw[free][:, sites].T / scale
        held = (picked * ~free) @ self.power_mw / scale
        # After the hours come the prices of the total, the energy floor, and the upper and lower limits.
        site_rows = np.hstack([hours, -ones, means, -each, each])
        hour_row = np.arange(site_rows.shape[1]) < free.sum()
        costs: list[Floats] = [
            np.zeros(free.sum()),
            np.array([self.total, -self.least_mean_mw * (1 - 1e-9) / scale]),
            np.minimum(limits.most[sites], self.total),
            -limits.least[sites],
        ]
        solved = linprog(
            np.concatenate(costs) / self.total,
            A_eq=np.vstack([site_rows, hour_row]),
            b_eq=np.append(-held[sites], picked[free].sum()),
            bounds=[(0, 1)] * free.sum() + [(None, None)] + [(0, None)] * (1 + 2 * sites.sum()),
            method="highs-ds",
            options={"time_limit": self.deadline.seconds_left + 0.01, "presolve": False},
        )
        if solved.status != 0:
            return None
        picked[free] = np.clip(solved.x[: free.sum()], 0, 1)
        weights = np.zeros(len(sites))
        weights[sites] = -solved.eqlin.marginals[:-1] * self.total
        in_mw = scale * self.total
        return weights, solved.fun * in_mw / count, solved.eqlin.marginals[-1] * in_mw
