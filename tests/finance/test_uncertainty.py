"""The worked P90, and the defaults that follow from the wind."""

import numpy as np
import pytest

import engine
from engine.finance.uncertainty import Uncertainty, UncertaintyComponent
from engine.project.uncertainty import usual_components
from engine.study.wind import LongTerm, WindRecord
from engine.wind.series import WindSeries
from tests.reference import figures

STARTER = engine.example("starter")


def test_the_worked_p90():
    worked = figures("finance")["p90_example"]
    doubts = [
        *(
            UncertaintyComponent(key, key, size, of)
            for of in ("speed", "energy")
            for key, size in worked[f"{of}_percent"].items()
        ),
        UncertaintyComponent("years", "years", worked["year_to_year_speed_percent"], "yearly speed"),
    ]
    known = Uncertainty(tuple(doubts), worked["energy_percent_per_speed_percent"])
    for row in worked["results"]:
        assert known.percent(row["years"]) == pytest.approx(row["sigma_percent"], abs=1e-4)
        for level in (75, 90, 99):
            share = known.exceedance_share(level / 100, row["years"])
            assert worked["p50_mwh"] * share == pytest.approx(row[f"p{level}_mwh"], abs=0.1)
            assert known.chance_below(share, row["years"]) == pytest.approx(1 - level / 100)


def measured(days):
    hours = np.arange(24 * days)
    speeds = 7.5 * np.random.default_rng(0).weibull(2, len(hours))
    series = WindSeries(speeds, 100, times=np.datetime64("2015-01-01T00") + hours)
    return STARTER.changed_at("wind.record", WindRecord.of(series))


def doubt(study, key, hub_m=100):
    return next(each.percent for each in usual_components(study, hub_m, 0.06) if each.key == key)


def test_better_knowledge_of_the_wind_narrows_the_spread():
    fit = LongTerm(
        source="A synthetic reference",
        mean_speed_ms=7,
        ratio=1,
        r2=0.9,
        slope=1,
        offset_ms=0,
        period="day",
        overlap_years=1,
        reference_years=20,
    )
    corrected = measured(366).changed_at("wind.long_term", fit)
    studies = [STARTER, STARTER.changed_at("wind.basis", "atlas"), measured(120), measured(366), corrected]
    spreads = [Uncertainty(usual_components(study, 100, 0.06)).percent(20) for study in studies]
    assert (np.diff(spreads) < -0.3).all()
    assert doubt(corrected, "long_term") == pytest.approx(5 * (0.9 / 20 + 0.1) ** 0.5)
    assert doubt(measured(4 * 365 + 1), "long_term") == pytest.approx(2.5)


def test_the_height_raised_counts_as_a_wrong_shear_would():
    low = STARTER.changed_at("wind.height_m", 10)
    assert doubt(low, "height") == pytest.approx(100 * (10**0.05 - 10**-0.05) / 2, rel=0.01)
    assert doubt(STARTER, "height") == 0


@pytest.mark.parametrize(("ratio", "percent"), [(1.03, 10), (0.8, 20)])
def test_a_second_opinion_can_only_widen_an_atlas(ratio, percent):
    other = {"source": "ERA5", "mean_speed_ms": ratio * STARTER.wind.weibull().mean_speed_ms}
    study = STARTER.changed(wind=STARTER.wind.changed(basis="atlas", second_opinion=other))
    assert doubt(study, "source") == pytest.approx(percent)
    assert doubt(study, "terrain") > 0
