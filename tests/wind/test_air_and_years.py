"""From a record to a year's energy: the air, the seasons, the height and the long term."""

import json

import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.files.records.sites import SiteOptions, read_sites
from engine.files.wind.long_term import corrected
from engine.project.model import Project
from engine.project.wind_notes import wind_warnings
from engine.study.model import Study
from engine.study.portfolio import RecordedSite
from engine.study.wind import WindSettings
from engine.views.wind import wind_from_file


def csv(times, speeds, height_m=100, **more):
    columns = {"time": times, f"speed {height_m} m (m/s)": np.round(speeds, 3), **more}
    return pd.DataFrame(columns).to_csv(index=False).encode()


def upload(data, base=WindSettings()):  # noqa: B008
    return wind_from_file(data, "a.csv", base)[0]


def weather(years, seed=0):
    """Synthetic hours with windy winters, and calm and windy days and years."""
    random = np.random.default_rng(seed)
    times = pd.date_range("2005-01-01", f"{2005 + years}-01-01", freq="3h", inclusive="left")
    days = np.repeat(random.weibull(3, len(times) // 8), 8) * random.normal(1, 0.06, years)[times.year - 2005]
    seasons = 1 + 0.3 * np.cos(2 * np.pi * times.day_of_year.to_numpy() / 365)
    return times, 8 * days * seasons * random.uniform(0.6, 1.4, len(times))


def test_the_density_is_the_entered_one_else_the_files_else_the_sites():
    thin, plain = csv(*weather(1), **{"air density": 1.0}), csv(*weather(1))
    high = Study().changed(layout={"site": {"altitude_m": 1500}})

    def air(wind):
        found = Project(high.changed(wind=wind)).climate.air
        return found.density_kg_m3, found.density_origin

    assert air(upload(plain)) == (1.058, "from the site's altitude of 1,500 m")
    assert air(upload(thin)) == (1.0, "from “air density”")
    assert air(upload(plain, upload(thin))) == air(upload(plain))
    assert air(upload(thin).with_density(1.1).with_density(None)) == air(upload(thin))
    for entered in (WindSettings(air_density_kg_m3=1.1), WindSettings().with_density(1.225)):
        assert air(entered) == air(upload(thin, entered)) == (entered.air_density_kg_m3, "as entered")
    assert air(upload(thin).changed(air_density_kg_m3=1.225)) == (1.225, "as entered")
    assert read_sites([("a.csv", thin)], SiteOptions())[0].air_density_kg_m3 == 1.0


def test_a_pressure_that_may_be_sea_levels_gives_way_to_the_sites_altitude():
    wind = upload(csv(*weather(1), temperature=15, pressure=1013.25))
    assert wind.air().density_kg_m3 == pytest.approx(1.225, rel=0.011)
    assert wind.air(1500).density_kg_m3 == pytest.approx(1.058, rel=0.011)
    assert any("sea level" in note for note in wind.upload.notes)


def test_one_files_shear_does_not_outlive_it():
    times, speeds = weather(1)
    mast = upload(csv(times, speeds, **{"speed 50 m (m/s)": (speeds * 0.5**0.3).round(3)}))
    assert (mast.shear_exponent, upload(csv(times, speeds), mast).shear_exponent) == (0.3, 0.14)


def test_the_sample_sites_give_the_hourly_sum_in_their_own_air(shared):
    paths = sorted((shared / "samples/network/wind_toolkit_2012").glob("*.srw"))
    assert len(paths) == 24
    for path in paths:
        celsius, atmospheres, speeds, _ = np.loadtxt(path, delimiter=",", skiprows=5).T
        density = 101_325 * atmospheres / (287.05 * (celsius + 273.15))
        project = Project(
            Study().changed(wind=wind_from_file(path.read_bytes(), path.name, WindSettings())[0])
        )
        for turbine in project.turbines[:2]:
            at_hub, curve = speeds * (turbine.hub_height_m / 80) ** 0.14, turbine.curve
            felt = np.minimum(at_hub * (density / 1.225) ** (1 / 3), curve.speeds_ms[-1])
            hourly_mw = np.interp(felt, curve.speeds_ms, curve.power_mw, left=0) * (
                at_hub <= curve.speeds_ms[-1]
            )
            assert project.gross_energy_mwh(turbine) == pytest.approx(8766 * hourly_mw.mean(), rel=0.015)


@pytest.mark.parametrize("extra_days", [59, 120, 181])
def test_months_held_twice_count_once(extra_days):
    times, speeds = weather(1)
    again = 8 * extra_days
    longer = csv(times.append(times[:again] + pd.Timedelta(days=365)), np.append(speeds, speeds[:again]))
    year, more = (Project(Study().changed(wind=upload(data))) for data in (csv(times, speeds), longer))
    assert more.climate.mean_speed_ms == pytest.approx(year.climate.mean_speed_ms, rel=0.005)
    assert more.gross_energy_mwh(more.best_buy) == pytest.approx(
        year.gross_energy_mwh(more.best_buy), rel=0.008
    )
    assert not more.climate.adjusted


def test_a_wind_raised_far_shows_the_energy_that_other_shears_give():
    times, speeds = weather(1)
    low = upload(csv(times, speeds / 1.6, height_m=10))
    turbine = Project(Study()).turbines[0]

    def energy_mwh(exponent):
        return 3 * Project(Study().changed(wind=low.changed(shear_exponent=exponent))).gross_energy_mwh(
            turbine
        )

    (warning,) = wind_warnings(low, [(turbine, 3)], energy_mwh(0.14))
    assert f"{energy_mwh(0.10) / 1000:.1f} GWh to {energy_mwh(0.25) / 1000:.1f} GWh" in warning
    measured = upload(csv(times, speeds, **{"speed 10 m (m/s)": (speeds / 1.6).round(3)}))
    assert wind_warnings(measured) == ()


@pytest.mark.parametrize("seed", range(4))
def test_a_short_record_finds_its_long_term_mean_and_keeps_its_spread(seed):
    times, speeds = weather(12, seed)
    reference = 0.7 * speeds * np.random.default_rng(seed).normal(1, 0.15, len(speeds)) + 1
    measured = slice(8 * 365 * seed, 8 * (365 * seed + 200))
    short = upload(csv(times[measured], speeds[measured]))
    wind = corrected(short, csv(times, reference), "reference.csv")
    before, after = short.climate(), wind.climate()
    assert after.mean_speed_ms == pytest.approx(speeds.mean(), rel=0.012)
    assert after.moment(3) / after.mean_speed_ms**3 == pytest.approx(
        before.moment(3) / before.mean_speed_ms**3
    )
    assert (wind.long_term.reference_years, wind.long_term.overlap_years) == (12, pytest.approx(200 / 365.25))
    assert ["rests on 7" in warning for warning in wind_warnings(wind)] == [True]
    assert RecordedSite.from_wind(wind).readings.unpack().mean() == pytest.approx(
        after.mean_speed_ms, rel=1e-4
    )
    assert wind.with_long_term(None).weibull() == short.weibull()


def test_a_reference_that_cannot_correct_says_why():
    times, speeds = weather(3)
    site = upload(csv(times[-2920:], speeds[-2920:]))
    for reference, cause in (
        (csv(times[:-2880], speeds[:-2880]), "overlap by only 5 complete days"),
        (csv(times, np.random.default_rng(0).permutation(speeds)), "does not rise and fall"),
        (csv(times[-800:], speeds[-800:]), "whole year"),
        (b"speed (m/s)\n3\n4\n5\n", "no dates"),
    ):
        with pytest.raises(InputError, match=cause):
            corrected(site, reference, "reference.csv")


def test_the_long_term_mean_is_brightwinds(shared, windplan, tmp_path):
    right = json.loads((shared / "reference/long_term.json").read_text())
    pairs, fit = right["daily_pairs"], right["fits"]["daily"]
    days = pd.date_range("2000-01-01", "2016-12-31")
    paired = pd.date_range(pairs["first_day"], right["site"]["last_day"]).drop(
        pd.to_datetime(pairs["days_dropped"])
    )
    monthly = np.array(right["reference"]["monthly_means_m_s"])
    reference = pd.Series(monthly[(days.year - 2000) * 12 + days.month - 1], days)
    reference = pd.Series(pairs["reference_m_s"], paired).combine_first(reference)
    site, long = tmp_path / "site.csv", tmp_path / "long.csv"
    site.write_bytes(csv(paired, pairs["site_m_s"]))
    long.write_bytes(csv(reference.index, reference.to_numpy()))
    found = windplan("inspect", site, "--long-term", long, "--json").json["long_term"]
    assert found["mean_speed_ms"] == pytest.approx(fit["long_term_mean_m_s"], abs=0.005)
    assert found["r2"] == pytest.approx(fit["r2"], abs=1e-4)
    plain, long_term = (
        windplan("budget", "--budget", "20", "--wind", site, *flags, "--json").json
        for flags in ((), ("--long-term", long))
    )
    assert long_term["energy_mwh"] > plain["energy_mwh"]
    assert any("long-term mean of 7.5" in note for note in long_term["notes"])
