"""The best few sites and the best whole numbers of turbines, by branch and bound."""

import heapq
import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.portfolio.deadline import Deadline
from engine.portfolio.goals import BROKEN, Goal, MostPower, SiteBounds, VarianceGoal
from engine.portfolio.guesses import good_counts, good_subset, on_sites, rounded
from engine.portfolio.moments import Mask
from engine.portfolio.perspective import Perspective
from engine.portfolio.subsets import promising_subsets
from engine.units import Floats

PROVEN_GAP = 1e-6
# Whole turbines: after this many branches, a gap this small is not worth the wait. It is still reported.
PATIENCE_BRANCHES, PATIENCE_GAP = 2000, 1e-3
# Waiting branches times sites. This many take some 50 MB.
MOST_WAITING_VALUES = 4_000_000
_BEHIND = 1e-3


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


def best_shares(goal: Goal, limits: SiteBounds, most_sites: int | None, deadline: Deadline) -> Allocation:
    """The best plan in fractions of turbines, on at most `most_sites` sites."""
    ideal = goal.relax(limits)
    if ideal is None or (most_sites is not None and np.count_nonzero(limits.least) > most_sites):
        return _IMPOSSIBLE
    if most_sites is None or np.count_nonzero(ideal.weights) <= most_sites:
        return Allocation(ideal.weights, ideal.score, ideal.bound)
    bound = ideal.bound
    if isinstance(goal, MostPower):
        # Where the sites fill up before the swing is reached, only this bound is tight.
        bound = max(bound, -np.sort(limits.most * goal.moments.means_mw)[-most_sites:].sum())
    start = Allocation(None, math.inf, bound)
    if guess := good_subset(goal, limits, most_sites, ideal.weights, deadline.part(0.6)):
        start = Allocation(guess.weights, guess.score, bound)
    return _Tree(goal, most_sites, start, whole=False).search(limits, deadline)


def best_counts(
    goal: Goal, limits: SiteBounds, most_sites: int | None, shares: Allocation, deadline: Deadline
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


class _Branch(NamedTuple):
    """Plans within `limits`, with the sites that already count as `used`. `point` is its parent's tangent's."""

    bound: float
    order: int
    limits: SiteBounds
    used: Mask
    point: Floats


class _Tree:
    """Best bound first, and depth first while too many branches wait."""

    def __init__(self, goal: Goal, most_sites: int, start: Allocation, *, whole: bool) -> None:
        self.goal, self.most_sites, self.best, self.whole = goal, most_sites, start, whole
        self.branches: list[_Branch] = []
        self.overflow: list[_Branch] = []
        self.newest_first = itertools.count(0, -1)
        self.least_leaf_bound = math.inf
        self.perspective: Perspective | None = None

    @property
    def cutoff(self) -> float:
        return self.best.score - 1e-8 * abs(self.best.score) if self.best.weights is not None else math.inf

    def standing(self) -> Allocation:
        open_bound = min((each.bound for each in self.branches[:1] + self.overflow), default=math.inf)
        bound = max(self.best.bound, min(open_bound, self.least_leaf_bound))
        return replace(self.best, bound=min(bound, self.best.score))

    def search(self, limits: SiteBounds, deadline: Deadline) -> Allocation:
        if self.best.bound >= self.cutoff or deadline.passed:
            return self.best
        self._plant(limits, deadline)
        for visited in itertools.count():
            if not (self.overflow or (self.branches and self.branches[0].bound < self.cutoff)):
                break
            if self.best.bound >= self.cutoff or deadline.passed:
                break
            if self.whole and visited >= PATIENCE_BRANCHES and self.standing().gap <= PATIENCE_GAP:
                break
            branch = self.overflow.pop() if self.overflow else heapq.heappop(self.branches)
            if not self._settle_by_tangent(branch):
                self._visit(branch)
        return self.standing()

    def _add(self, bound: float, limits: SiteBounds, used: Mask, point: Floats) -> None:
        used = used | (limits.least > 0)
        count = np.count_nonzero(used)
        if count > self.most_sites:
            return
        limits = on_sites(limits, used) if count == self.most_sites else limits
        branch = _Branch(bound, next(self.newest_first), limits, used, point)
        if len(self.branches) * len(used) < MOST_WAITING_VALUES:
            heapq.heappush(self.branches, branch)
        else:
            self.overflow.append(branch)

    def _add_without_and_with(
        self, merits: Floats, bound: float, limits: SiteBounds, used: Mask, point: Floats
    ) -> None:
        site = np.arange(len(used)) == merits.argmax()
        self._add(bound, on_sites(limits, ~site), used, point)
        self._add(bound, limits, used | site, point)

    def _plant(self, limits: SiteBounds, deadline: Deadline) -> None:
        """One branch for each subset that survives sifting, where that is affordable; else one for all."""
        goal, count = self.goal, len(limits.most)
        bound, origin = self.best.bound, np.zeros(count)
        if self.most_sites < count and isinstance(goal, VarianceGoal):
            sifted = promising_subsets(
                goal.moments.relative, self.most_sites, lambda bounds: goal.best_score(bounds) < self.cutoff
            )
            if sifted is not None:
                for members, bound in zip(sifted[0], goal.best_score(sifted[1]), strict=True):
                    self._add(bound, limits, np.bincount(members, minlength=count) > 0, origin)
                return
            cone = goal.cone(limits, self.best.score)
            self.perspective = Perspective(goal.moments.relative, cone, self.most_sites, deadline.part(0.3))
            # Tangents are judged against this bound, so it must not be an earlier search's.
            if ideal := goal.relax(limits):
                bound = ideal.bound
        self._add(bound, limits, np.zeros(count, bool), origin)

    def _offer(self, weights: Floats, score: float) -> None:
        if score < min(self.cutoff, BROKEN):
            self.best = replace(self.best, weights=weights, score=score)

    def _settle_by_tangent(self, branch: _Branch) -> bool:
        """Drops or splits the branch by the perspective bound; False where the goal's own programme must."""
        goal, allowed, used = self.goal, branch.limits.most > 0, branch.used
        if not (self.perspective and isinstance(goal, VarianceGoal)):
            return False
        if np.count_nonzero(allowed | used) <= self.most_sites:
            return False
        tangent = self.perspective.tangent(allowed, used, branch.point)
        bound = float(goal.best_score(np.asarray(tangent.bound)))
        if bound >= self.cutoff:
            return True
        # A bound that falls behind has missed a limit that binds.
        if not tangent.claims.any() or bound < branch.bound - _BEHIND * abs(branch.bound):
            return False
        limits = on_sites(branch.limits, goal.best_score(tangent.bounds_with) < self.cutoff)
        self._add_without_and_with(tangent.claims, max(bound, branch.bound), limits, used, tangent.point)
        return True

    def _visit(self, branch: _Branch) -> None:
        limits, used, point = branch.limits, branch.used, branch.point
        found = self.goal.relax(limits)
        if found is None or found.bound >= self.cutoff:
            return
        weights, bound = found.weights, max(found.bound, branch.bound)
        if np.count_nonzero(weights) > self.most_sites:
            self._add_without_and_with(weights * ~used, bound, limits, used, point)
            return
        if self.whole:
            counts = rounded(weights)
            self._offer(counts, self.goal.score(counts))
            fractions = np.abs(weights - np.round(weights))
            if fractions.max() > 1e-7:
                site = np.arange(len(used)) == np.argmax(
                    fractions * self.goal.moments.deviations_mw + fractions * 1e-12
                )
                fewer = replace(limits, most=np.where(site, np.floor(weights), limits.most))
                more = replace(limits, least=np.where(site, np.ceil(weights), limits.least))
                self._add(bound, fewer, used, point)
                self._add(bound, more, used, point)
                return
        else:
            self._offer(weights, found.score)
        self.least_leaf_bound = min(self.least_leaf_bound, bound)
