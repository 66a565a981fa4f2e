"""The worst network of a given size: the sites on which even the best shares score worst."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.portfolio.deadline import Deadline
from engine.portfolio.goals import Goal, Relaxed, SiteBounds, Steadiest, VarianceGoal
from engine.portfolio.guesses import on_sites
from engine.units import Floats

# New networks solved for one size. Past this the worst found is given, and marked as not proven.
MOST_TRIALS = 3000
# Under limits each network takes a full quadratic programme, which is about this many times dearer.
_COST_UNDER_LIMITS = 8

Members = frozenset[int]


@dataclass(frozen=True, eq=False)
class WorstNetwork:
    """`weights` are the best on those sites, and may leave one of them empty."""

    sites: tuple[int, ...]
    weights: Floats
    proven: bool


class WorstSearch:
    """Another site never makes a network's best plan worse, so a network's score caps that of all that hold it.

    Solved networks are kept, since every size passes through the smaller ones.
    """

    def __init__(self, goal: Goal, limits: SiteBounds) -> None:
        self._goal, self._limits = goal, limits
        self._scores: dict[Members, float] = {}
        self._quick_score = _without_limits(goal, limits)
        self._most_trials = MOST_TRIALS // (1 if self._quick_score else _COST_UNDER_LIMITS)

    def worst(self, size: int, deadline: Deadline) -> WorstNetwork | None:
        """None if no network of that size was found that keeps the limits."""
        found: Members | None = None
        floor, last_trial, proven = -math.inf, len(self._scores) + self._most_trials, True

        def grow(members: Members, candidates: list[int]) -> None:
            nonlocal found, floor, proven
            lacking = size - len(members)
            if lacking == 0:
                if floor < (score := self._score(members)) < math.inf:
                    found, floor = members, score
                return
            scored = []
            for site in candidates:
                if deadline.passed or len(self._scores) >= last_trial:
                    proven = False
                    return
                scored.append((self._score(members | {site}), site))
            scored.sort(reverse=True)
            for place, (_, site) in enumerate(scored):
                later = [other for score, other in scored[place + 1 :] if score > floor]
                if not proven or scored[place][0] <= floor or len(later) < lacking - 1:
                    return
                grow(members | {site}, later)

        forced = self._limits.least > 0
        if forced.sum() <= size:
            free = np.flatnonzero(~forced & (self._limits.most > 0))
            grow(frozenset(np.flatnonzero(forced).tolist()), free.tolist())
        if found is None or (plan := self._plan(found)) is None:
            return None
        return WorstNetwork(tuple(sorted(found)), plan.weights, proven)

    def _score(self, members: Members) -> float:
        """Infinite where the sites cannot keep the limits, since more of them still might."""
        if members not in self._scores:
            if self._quick_score:
                self._scores[members] = self._quick_score(members)
            else:
                self._scores[members] = plan.score if (plan := self._plan(members)) else math.inf
        return self._scores[members]

    def _plan(self, members: Members) -> Relaxed | None:
        sites = np.zeros(len(self._limits.most), bool)
        sites[list(members)] = True
        return self._goal.relax(on_sites(self._limits, sites))


def _without_limits(goal: Goal, limits: SiteBounds) -> Callable[[Members], float] | None:
    """A network's score by one small least-squares problem, where only the shares' signs are limited.

    The x ≥ 0 with the least xᵀRx − 2·Σx has the least unit variance, which is 1/Σx.
    """
    from scipy.optimize import nnls

    if not isinstance(goal, VarianceGoal) or goal.balances is not None:
        return None
    has_floor = isinstance(goal, Steadiest) and goal.least_mean_mw > 0
    if has_floor or limits.least.any() or np.isfinite(limits.most[limits.most > 0]).any():
        return None
    lower = np.linalg.cholesky(goal.moments.relative)
    target = np.linalg.solve(lower, np.ones(len(lower)))

    def score(members: Members) -> float:
        shares = nnls(lower[list(members)].T, target, maxiter=30 * len(lower))[0]
        return float(goal.best_score(1 / shares.sum()))

    return score
