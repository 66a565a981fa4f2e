"""The trade between energy and steadiness for a fixed number of turbines."""

import numpy as np

from engine.portfolio.deadline import Deadline
from engine.portfolio.goals import SiteBounds, Steadiest
from engine.portfolio.moments import Moments
from engine.units import Floats


def most_mean_mw(moments: Moments, limits: SiteBounds, total: float) -> float:
    return moments.mean_mw(limits.filled(total, moments.means_mw))


def frontier(moments: Moments, limits: SiteBounds, total: float, points: int, deadline: Deadline) -> Floats:
    """Plans of shape (points, sites) at even steps of energy, from the steadiest to the most productive.

    There are none if the limits do not admit the total, and fewer if the deadline passes.
    """
    plans = []
    if steadiest := Steadiest(moments, total).relax(limits):
        plans.append(steadiest.weights)
        ends = moments.mean_mw(steadiest.weights), most_mean_mw(moments, limits, total)
        for mean_mw in np.linspace(*ends, points)[1:]:
            if not deadline.passed and (found := Steadiest(moments, total, mean_mw).relax(limits)):
                plans.append(found.weights)
    return np.array(plans).reshape(-1, len(limits.most))
