"""Other plans for the same turbines, to set beside the one that was chosen."""

import numpy as np

from engine.portfolio.allocation import Split
from engine.portfolio.deadline import Deadline
from engine.portfolio.firm import Firmest
from engine.portfolio.frontier import frontier, most_mean_mw
from engine.portfolio.goals import SiteBounds, Steadiest
from engine.portfolio.guesses import on_sites
from engine.portfolio.moments import Moments
from engine.portfolio.problem import without_idle_sites
from engine.portfolio.search import Allocation, best_shares
from engine.units import Floats


def frontier_plans(split: Split, points: int, deadline: Deadline) -> Floats:
    moments, limits = without_idle_sites(split.problem.measure, _own_limits(split))
    return frontier(moments, limits, split.total, points, deadline)


def steadiest_energy_percent(split: Split) -> float:
    """Where the frontier starts, as a percentage of where it ends."""
    moments, limits = split.problem.solvable()
    steadiest = _steadiest(moments, limits, split.total)
    return 100 * moments.mean_mw(steadiest) / most_mean_mw(moments, limits, split.total)


def monthly_plans(split: Split) -> Floats:
    """Each month's own steadiest plan, (months, sites); NaN for a month without power."""
    months = split.problem.network.months.values()
    return np.array([_steadiest(month, _own_limits(split), split.total) for month in months])


def firmest_plan(split: Split, deadline: Deadline) -> Allocation:
    problem, (moments, limits) = split.problem, split.problem.solvable()
    worst_share = problem.settings.worst_hours_percent / 100
    goal = Firmest(moments, problem.network.hours().power_mw, worst_share, split.total, 0.0, deadline)
    return best_shares(goal, limits, problem.settings.most_sites, deadline)


def _own_limits(split: Split) -> SiteBounds:
    """With a most number of sites, only the plan's own are open."""
    limits = split.problem.limits
    return on_sites(limits, split.weights > 0) if split.problem.settings.most_sites else limits


def _steadiest(moments: Moments, limits: SiteBounds, total: float) -> Floats:
    found = None
    if moments.means_mw.max() > 0:
        moments, limits = without_idle_sites(moments, limits)
        found = Steadiest(moments, total).relax(limits)
    return found.weights if found else np.full(len(limits.most), np.nan)
