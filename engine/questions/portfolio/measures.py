"""The figures and phrases that the summary and the views share."""

import math

import numpy as np

from engine.portfolio.firm import worst_hours_mean
from engine.portfolio.moments import Moments
from engine.portfolio.synthetic import HOUR_TO_HOUR_CORRELATION
from engine.questions.portfolio.solution import Portfolio
from engine.units import HOURS_PER_YEAR, Floats
from engine.wording import Caution

SWING = "Swing, % of mean"
TIME_RAN_OUT = "time_ran_out"


def time_ran_out(rest_of_sentence: str) -> Caution:
    return Caution(f"Time ran out{rest_of_sentence}", TIME_RAN_OUT, "minor")


def swing_percent(moments: Moments, weights: Floats) -> float:
    return 100 * math.sqrt(moments.unit_variance(weights))


def annual_energy_gwh(result: Portfolio, weights: Floats) -> float:
    """From the record as it is, whatever the months' importances."""
    return result.problem.network.overall.mean_mw(weights) * HOURS_PER_YEAR / 1000


def unconstrained_weights(result: Portfolio) -> Floats:
    return result.problem.solvable()[0].unconstrained_weights()


def worst_hours_mw(result: Portfolio, weights: Floats) -> float:
    power = result.problem.network.hours().power_mw @ weights
    return float(worst_hours_mean(power, result.problem.settings.worst_hours_percent / 100))


def synthetic_warnings(result: Portfolio) -> tuple[str, ...]:
    """For every view that uses hours."""
    network = result.problem.network
    if network.hours().clock != "synthetic":
        return ()
    warning = (
        f"These hours are synthetic (seed {result.problem.settings.seed}): made to match the "
        "means, deviations "
        f"and correlations, with an assumed persistence ({HOUR_TO_HOUR_CORRELATION} from hour to "
        "hour) and no "
        "daily pattern. Real calms may be longer and deeper."
    )
    made, wanted = Moments.of(network.hours().power_mw), network.overall
    misses = (made.means_mw - wanted.means_mw, made.deviations_mw - wanted.deviations_mw)
    if (miss := float(np.abs(np.array(misses) / wanted.means_mw).max())) > 0.02:
        warning += (
            f" Power between zero and the rating misses these statistics by up to {miss:.0%} of a mean."
        )
    return (warning,)
