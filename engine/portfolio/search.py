"""The best few sites and the best whole numbers of turbines, by branch and bound."""

import heapq
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from engine.portfolio.deadline import Deadline
from engine.portfolio.goals import BROKEN, Goal, Limits, VarianceGoal
from engine.portfolio.guesses import good_counts, good_subset, on_sites, rounded
from engine.portfolio.moments import Mask, Moments
from engine.portfolio.subsets import few_sites_covariance, promising_subsets
from engine.units import Floats

PROVEN_GAP = 1e-6
# Whole turbines: after this many branches, a gap this small is not worth the wait. It is still reported.
PATIENCE_BRANCHES, PATIENCE_GAP = 2000, 1e-3


@dataclass(frozen=True, eq=False)
class Allocation:
    """No plan scores below `bound`. `weights` is None if none was found; `proven` then says none exists."""

    weights: Floats | None
    score: float
    bound: float

    @property
    def gap(self) -> float:
        """The most by which the score could improve, as a share of the larger of score and bound."""
        if self.bound >= self.score:
            return 0.0
        if self.weights is None:
            return 1.0
        return (self.score - self.bound) / max(abs(self.score), abs(self.bound))

    @property
    def proven(self) -> bool:
        return bool(self.gap <= PROVEN_GAP)


_IMPOSSIBLE = Allocation(None, math.inf, math.inf)


def best_shares(goal: Goal, limits: Limits, most_sites: int | None, deadline: Deadline) -> Allocation:
    """The best plan in fractions of turbines, on at most `most_sites` sites."""
    ideal = goal.relax(limits)
    if ideal is None or (most_sites is not None and np.count_nonzero(limits.least) > most_sites):
        return _IMPOSSIBLE
    if most_sites is None or np.count_nonzero(ideal.weights) <= most_sites:
        return Allocation(ideal.weights, ideal.score, ideal.bound)
    bound = ideal.bound
    if isinstance(goal, VarianceGoal):
        stiffer = Moments(goal.moments.means_mw, few_sites_covariance(goal.moments.covariance, most_sites))
        if found := replace(goal, moments=stiffer).relax(limits):
            bound = max(bound, found.bound)
    start = Allocation(None, math.inf, bound)
    if guess := good_subset(goal, limits, most_sites, ideal.weights, deadline.part(0.6)):
        start = Allocation(guess.weights, guess.score, bound)
    return _Tree(goal, most_sites, start, whole=False).search(limits, deadline)


def best_counts(
    goal: Goal, limits: Limits, most_sites: int | None, shares: Allocation, deadline: Deadline
) -> Allocation:
    """The best plan in whole turbines, given what `best_shares` found for the same question."""
    if shares.weights is None:
        return shares
    size = most_sites or len(limits.most)
    counts = good_counts(goal, limits, size, shares.weights, deadline)
    score = goal.score(counts)
    start = (
        Allocation(counts, score, shares.bound)
        if score < BROKEN
        else replace(_IMPOSSIBLE, bound=shares.bound)
    )
    return _Tree(goal, size, start, whole=True).search(limits, deadline)


class _Tree:
    """Best bound first. A branch is a set of limits and the sites that already count as used."""

    def __init__(self, goal: Goal, most_sites: int, start: Allocation, *, whole: bool) -> None:
        self.goal, self.most_sites, self.best, self.whole = goal, most_sites, start, whole
        self.branches: list[tuple[float, int, Limits, Mask]] = []
        self.newest_first = itertools.count(0, -1)
        self.least_leaf_bound = math.inf

    @property
    def cutoff(self) -> float:
        return self.best.score - 1e-8 * abs(self.best.score) if self.best.weights is not None else math.inf

    def standing(self) -> Allocation:
        open_bound = self.branches[0][0] if self.branches else math.inf
        bound = max(self.best.bound, min(open_bound, self.least_leaf_bound))
        return replace(self.best, bound=min(bound, self.best.score))

    def search(self, limits: Limits, deadline: Deadline) -> Allocation:
        if self.best.bound >= self.cutoff or deadline.passed:
            return self.best
        self._plant(limits)
        for visited in itertools.count():
            if not self.branches or self.branches[0][0] >= self.cutoff or deadline.passed:
                break
            if self.whole and visited >= PATIENCE_BRANCHES and self.standing().gap <= PATIENCE_GAP:
                break
            self._visit(*heapq.heappop(self.branches)[2:])
        return self.standing()

    def _add(self, bound: float, limits: Limits, used: Mask) -> None:
        used = used | (limits.least > 0)
        if used.sum() == self.most_sites:
            limits = on_sites(limits, used)
        if used.sum() <= self.most_sites:
            heapq.heappush(self.branches, (bound, next(self.newest_first), limits, used))

    def _plant(self, limits: Limits) -> None:
        """One branch for each subset that survives sifting, where that is affordable; else one for all."""
        goal, sites = self.goal, np.arange(len(limits.most))
        if self.most_sites < len(sites) and isinstance(goal, VarianceGoal):
            sifted = promising_subsets(
                goal.moments.relative, self.most_sites, lambda bounds: goal.best_score(bounds) < self.cutoff
            )
            if sifted is not None:
                for members, bound in zip(sifted[0], goal.best_score(sifted[1]), strict=True):
                    self._add(bound, limits, np.bincount(members, minlength=len(sites)) > 0)
                return
        self._add(self.best.bound, limits, np.zeros(len(sites), bool))

    def _offer(self, weights: Floats, score: float) -> None:
        if score < min(self.cutoff, BROKEN):
            self.best = replace(self.best, weights=weights, score=score)

    def _visit(self, limits: Limits, used: Mask) -> None:
        found = self.goal.relax(limits)
        if found is None or found.bound >= self.cutoff:
            return
        weights = found.weights
        if np.count_nonzero(weights) > self.most_sites:
            site = np.arange(len(used)) == np.argmax(weights * ~used)
            self._add(found.bound, on_sites(limits, ~site), used)
            self._add(found.bound, limits, used | site)
            return
        if self.whole:
            counts = rounded(weights)
            self._offer(counts, self.goal.score(counts))
            fractions = np.abs(weights - np.round(weights))
            if fractions.max() > 1e-7:
                site = np.arange(len(used)) == np.argmax(
                    fractions * self.goal.moments.deviations_mw + fractions * 1e-12
                )
                self._add(
                    found.bound, replace(limits, most=np.where(site, np.floor(weights), limits.most)), used
                )
                self._add(
                    found.bound, replace(limits, least=np.where(site, np.ceil(weights), limits.least)), used
                )
                return
        else:
            self._offer(weights, found.score)
        self.least_leaf_bound = min(self.least_leaf_bound, found.bound)
