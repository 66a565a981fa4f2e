"""Good plans found quickly, for the exact search to start from and to fall back on."""

import numpy as np

from engine.portfolio.deadline import Deadline
from engine.portfolio.goals import Goal, MostPower, Relaxed, SiteBounds, VarianceGoal
from engine.portfolio.moments import Mask
from engine.portfolio.subsets import bounds_with_one_more
from engine.units import Floats

_SITES_TRIED = 24


def on_sites(limits: SiteBounds, sites: Mask) -> SiteBounds:
    return SiteBounds(limits.least, np.where(sites, limits.most, 0.0))


def good_subset(
    goal: Goal, limits: SiteBounds, size: int, ideal: Floats, deadline: Deadline
) -> Relaxed | None:
    """Starts from the largest sites of the plan on all sites, then swaps one site at a time."""
    forced, means = limits.least > 0, goal.moments.means_mw
    room = np.minimum(limits.most, ideal.sum())
    starts = []
    for merit in (ideal, room * means, room):
        chosen = np.zeros(len(ideal), bool)
        chosen[np.argsort(-np.where(forced, np.inf, merit), kind="stable")[:size]] = True
        if found := goal.relax(on_sites(limits, chosen)):
            starts.append((found, chosen))
            # Only the most power can lie simply on the sites that hold the most.
            if not isinstance(goal, MostPower):
                break
    if not starts:
        return None
    best, chosen = min(starts, key=lambda start: start[0].score)
    improved = True
    while improved:
        improved = False
        for leaving in np.flatnonzero(chosen & ~forced):
            rest = chosen.copy()
            rest[leaving] = False
            hopes = bounds_with_one_more(goal.moments.relative, rest)
            for joining in np.argsort(hopes, kind="stable")[: min(_SITES_TRIED, (~rest).sum())]:
                if deadline.passed:
                    return best
                if isinstance(goal, VarianceGoal) and goal.best_score(hopes[joining]) >= best.score:
                    break
                trial = rest.copy()
                trial[joining] = True
                found = goal.relax(on_sites(limits, trial))
                if found and found.score < best.score - 1e-7 * abs(best.score):
                    best, chosen, improved = found, trial, True
    return best


def rounded(weights: Floats) -> Floats:
    """Largest remainders: the total is kept, and so are limits that are whole numbers."""
    counts = np.floor(weights)
    counts[np.argsort(counts - weights, kind="stable")[: round(weights.sum() - counts.sum())]] += 1
    return counts


def good_counts(goal: Goal, limits: SiteBounds, size: int, ideal: Floats, deadline: Deadline) -> Floats:
    """Rounds, then moves one turbine at a time (or adds or removes one, where the total is free)."""
    counts, each = rounded(ideal), np.eye(len(ideal))
    score = goal.score(counts)
    while True:
        order = np.argsort(counts - ideal, kind="stable")
        more = each[order[(counts < limits.most)[order]][:_SITES_TRIED]]
        fewer = each[order[(counts > limits.least)[order]][-_SITES_TRIED:]]
        moves = (more[:, None] - fewer[None]).reshape(-1, len(ideal))
        plans = counts + (moves if goal.fixes_total else np.vstack([moves, more, -fewer]))
        plans = plans[np.count_nonzero(plans, axis=1) <= size]
        scores = goal.scores(plans)
        if not len(plans) or scores.min() >= score - 1e-12 * abs(score):
            return counts
        counts, score = plans[scores.argmin()], scores.min()
        if deadline.passed:
            return counts
