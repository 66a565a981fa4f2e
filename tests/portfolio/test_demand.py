import numpy as np
import pytest
from scipy.optimize import minimize

from engine.errors import InputError
from engine.portfolio.align import Record
from engine.portfolio.demand import Periods, load_by_row, tracking
from engine.portfolio.goals import LeastVariance, SiteBounds
from engine.portfolio.hours import Hours, assumed_year, hour_of

YEAR = assumed_year(8760)
DAY_AND_NIGHT = Periods((1,), (7, 22))
IS_DAY = (hour_of(YEAR) >= 7) & (hour_of(YEAR) < 22)
POWER = np.random.default_rng(0).random((8760, 4)) * np.where(IS_DAY[:, None], [1.6, 1.2, 1.0, 0.6], 1)
HOURS = Hours(POWER, YEAR, "stamped", 0)


def followed(day_level):
    return tracking(HOURS, DAY_AND_NIGHT.profile([(day_level, 1)], HOURS), DAY_AND_NIGHT, np.ones(12))


def test_periods_wrap_round_midnight_and_new_year():
    periods = Periods((4, 10), (7, 22))
    times = np.array(["2020-01-05T03", "2020-04-01T07", "2020-09-30T22", "2020-10-01T21"], "datetime64[s]")
    assert [periods.names[i] for i in periods.of(times)] == [
        "Oct–Mar, 22–07 h",
        "Apr–Sep, 07–22 h",
        "Apr–Sep, 22–07 h",
        "Oct–Mar, 07–22 h",
    ]
    with pytest.raises(InputError, match="rising order"):
        Periods((10, 4), (0,))


def test_a_profile_gives_the_thesis_optimum():
    wanted = followed(1.3)
    weights = LeastVariance(wanted.moments, 1.0, balances=wanted.balances).relax(SiteBounds.none(4)).weights
    day, night = POWER[IS_DAY], POWER[~IS_DAY]
    night_mean = 24 / (15 * 1.3 + 9)
    peer = minimize(
        lambda w: (15 * (day @ w).var() + 9 * (night @ w).var()) / 24,
        np.ones(4),
        bounds=[(0, None)] * 4,
        constraints={
            "type": "eq",
            "fun": lambda w: [(day @ w).mean() - 1.3 * night_mean, (night @ w).mean() - night_mean],
        },
        tol=1e-14,
    )
    assert weights == pytest.approx(peer.x, abs=1e-5)
    assert wanted.moments.variance(weights) == pytest.approx(peer.fun)


def test_means_out_of_reach_have_no_solution_and_tracking_is_the_mean_square_gap():
    wanted = followed(3.0)
    assert LeastVariance(wanted.moments, 1.0, balances=wanted.balances).relax(SiteBounds.none(4)) is None
    weights = LeastVariance(wanted.moments, 1.0).relax(SiteBounds.none(4)).weights
    assert wanted.moments.variance(weights) == pytest.approx(np.mean((POWER @ weights - wanted.demand) ** 2))


def test_a_load_is_matched_by_stamp_else_by_calendar_else_by_row():
    load = np.arange(8760.0)
    matched, how = load_by_row(Record("load", load, YEAR + np.timedelta64(2, "h"), 120), HOURS)
    assert (how, matched.tolist()) == ("by time stamp", load.tolist())

    leap_year = np.insert(load, 59 * 24, [-1] * 24)
    matched, how = load_by_row(Record("load", leap_year, assumed_year(8784)), HOURS)
    assert (how, matched.tolist()) == ("by day of the year and hour", load.tolist())

    bare = Hours(POWER[:100], None, "none")
    assert load_by_row(Record("load", load[:100]), bare)[1] == "by row"
    with pytest.raises(InputError, match="90 rows and the sites share 100"):
        load_by_row(Record("load", load[:90]), bare)
