"""Each public function against a value from elsewhere, and against input that it must refuse."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from tests.reference import figures
from windplan import InputError, NoSolutionError, finance, flicker, noise, terrain, turbines, wakes, wind

CURVE = {"speed_ms": [3, 13, 25], "power_mw": [0, 2, 2]}
PAIR = {"x_m": [0, 500], "y_m": 0, "hub_height_m": 100, "rotor_diameter_m": 80, "sound_power_dba": 105}
HOME = {"x_m": 300, "y_m": 600}
ROSE = {"direction_deg": [0, 90, 180, 270], "frequency": 25, "scale_ms": 8, "shape": 2}
SPEEDS = 8 * np.random.default_rng(0).weibull(2.2, 20_000)
DAYS = pd.date_range("2012", "2023-12-31", freq="D")
REFERENCE = pd.Series(SPEEDS[: len(DAYS)], DAYS)


def test_the_likeliest_weibull_is_scipys_and_the_other_keeps_the_energy():
    shape, _, scale = stats.weibull_min.fit(SPEEDS, floc=0)
    record = np.concatenate([SPEEDS, np.zeros(5000), [np.nan] * 70])
    assert wind.fit_weibull(record, method="likelihood") == pytest.approx((scale, shape, 0.2), rel=1e-4)
    fit = wind.fit_weibull(SPEEDS**1.3 / 2)
    fitted = stats.weibull_min(fit.shape, scale=fit.scale_ms)
    assert fitted.moment(3) == pytest.approx(((SPEEDS**1.3 / 2) ** 3).mean(), rel=1e-4)


def test_shear_by_hand():
    found = wind.speed_at_height_ms(pd.Series([5, None], dtype="Float64"), 10, 160, shear_exponent=0.25)
    assert found == pytest.approx([10, np.nan], nan_ok=True)


def test_air_density_is_the_standard_atmospheres():
    assert [wind.air_density_kg_m3(m) for m in (0, 1000, 2000)] == pytest.approx(
        [1.225, 1.1116, 1.0065], abs=2e-4
    )
    assert wind.air_density_kg_m3(0, temperature_c=0) == pytest.approx(1.2922, abs=2e-4)


def test_the_long_term_mean_is_the_fitted_lines_in_any_order_and_zone():
    hours = pd.date_range("2012", "2023-12-31 23:00", freq="h", tz="UTC")
    reference = pd.Series(np.resize(SPEEDS, len(hours)), hours)
    site = (1.2 * reference.loc["2022"] + 0.5).tz_convert("Asia/Tokyo").iloc[::-1]
    found = wind.long_term_mean(site, reference)
    assert found == pytest.approx((1.2 * reference.mean() + 0.5, 1.2, 0.5, 1), rel=1e-4)


def test_a_short_record_and_a_reference_that_jumps_are_warned_of():
    with pytest.warns(UserWarning, match="only 3 of 12 months"):
        wind.long_term_mean(REFERENCE[-90:], REFERENCE)
    with pytest.warns(UserWarning, match="from 2018-01 on"):
        wind.long_term_mean(REFERENCE[-365:], REFERENCE * np.where(DAYS.year < 2018, 0.75, 1))


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_a_library_curve_is_windpowerlibs_and_moves_with_the_air():
    from windpowerlib import WindTurbine

    theirs = WindTurbine(hub_height=100, turbine_type="V112/3300").power_curve
    curve = turbines.power_curve("V112/3300")
    assert turbines.power_mw(curve, theirs["wind_speed"]) == pytest.approx(theirs["value"] / 1e6)
    thin = turbines.power_curve("V112/3300", air_density_kg_m3=1.225 / 1.05**3)
    assert turbines.power_mw(thin, 8.4) == pytest.approx(turbines.power_mw(curve, 8))
    assert turbines.library().loc["V112/3300", ["rated_power_mw", "rotor_diameter_m"]].tolist() == [3.3, 112]
    with pytest.warns(UserWarning, match="Betz"):
        turbines.power_curve("V164/8000")


def test_power_by_hand_and_energy_by_quadrature():
    assert turbines.power_mw(CURVE, [[2, 8], [20, 26]]).tolist() == [[0, 1], [2, 0]]
    density = stats.weibull_min(2.3, scale=9).pdf
    mean_mw = integrate.quad(lambda v: min((v - 3) / 5, 2) * density(v), 3, 25, points=[13])[0]
    assert turbines.annual_energy_mwh(CURVE, 9, 2.3, 0.1) == pytest.approx(8766 * 0.9 * mean_mw)


@pytest.mark.parametrize("model", ["jensen", "gaussian"])
def test_wakes_at_lillgrund_are_pywakes(model):
    right = figures("wakes")
    case, kind = right["cases"]["lillgrund"], right["turbines"]["SWT23"]
    farm = {"x_m": case["x_m"], "y_m": case["y_m"], "rotor_diameter_m": kind["diameter_m"]}
    curve = {
        "speed_ms": kind["speed_ms"],
        "power_mw": np.divide(kind["power_kw"], 1000),
        "thrust_coefficient": kind["ct"],
    }
    chosen, results = {"model": model, "growth": right["models"][model]["k"]}, case["results"][model]
    for flow in results["flow_cases"]:
        found = wakes.waked_speeds_ms(farm, curve, flow["direction_deg"], flow["speed_ms"], **chosen)
        assert found.tolist() == pytest.approx(flow["waked_speed_ms"], rel=1e-7)
    theirs = ("sector_centre_deg", "sector_frequency", "weibull_A_ms", "weibull_k")
    energy = wakes.farm_energy(farm, curve, dict(zip(ROSE, map(case.get, theirs), strict=True)), **chosen)
    # PyWake's steps are 1 m/s, and its year 8,760 hours.
    assert energy["gross_mwh"].sum() == pytest.approx(case["gross_aep_mwh"], rel=0.002)
    assert energy["waked_mwh"].tolist() == pytest.approx(results["net_aep_per_turbine_mwh"], rel=0.005)


def test_the_usual_wake_is_jensens_on_land():
    found = wakes.waked_speeds_ms(
        pd.DataFrame(PAIR, ["a", "b"]), CURVE | {"thrust_coefficient": 0.75}, 90, 10
    )
    assert found.to_dict() == pytest.approx({"a": 10 - 5 * (80 / 155) ** 2, "b": 10})


def test_a_ridge_speeds_the_wind_up_as_quadrature_says():
    across_m = np.arange(-12_800, 12_801, 50)
    ground_m = np.tile(100 / (1 + (across_m / 500) ** 2), (401, 1))
    for case in figures("terrain")["full_model_at_summit"]:
        found = terrain.speed_factors(
            ground_m, 50, {"x_m": 0, "y_m": 9000}, case["z"], origin_m=(-12_800, -1000)
        )
        assert found.loc[0, 270] - 1 == pytest.approx(case["ridge_speed_up"], abs=0.005)
        assert found.loc[0, 0] == pytest.approx(1, abs=0.005)


def test_the_ruggedness_of_a_slope_by_geometry():
    ground_m = np.tile(0.6 * 50 * np.arange(161), (161, 1))
    # Rays within 60° of the fall line are steeper than 0.3.
    found = terrain.ruggedness(ground_m, 50, {"x_m": 4000, "y_m": 4000})
    assert found.item() == pytest.approx(2 / 3, abs=0.03)


def test_noise_is_pywakes():
    right = figures("noise")
    farm, homes = (
        pd.DataFrame(right["turbines"]),
        pd.DataFrame(right["receivers_xy_m"], columns=["x_m", "y_m"]),
    )
    totals = farm.assign(sound_power_dba=right["interim"]["lwa_total_dba"])
    expected = right["interim"]["own_laeq_with_formula_alpha_dba"]
    assert noise.level_dba(totals, homes).tolist() == pytest.approx(expected, abs=0.002)
    farm[[f"sound_{hz:.0f}_hz_dba" for hz in right["bands_hz"]]] = farm["lwa_bands_dba"].tolist()
    for case in right["cases"][:3]:
        air = {
            name: case[name]
            for name in ("ground_factor", "receiver_height_m", "temperature_c", "humidity_percent")
        }
        assert noise.level_dba(farm, homes, **air).tolist() == pytest.approx(
            case["pywake_laeq_dba"], abs=0.002
        )


def test_flicker_is_that_under_pvlibs_sun():
    case = figures("flicker")["cases"][0]
    found = flicker.worst_case(
        pd.DataFrame(case["turbines"]),
        pd.DataFrame(each["receptor"] for each in case["results"]),
        latitude_deg=case["latitude"],
        longitude_deg=case["longitude"],
        reach_m=case["max_distance_m"],
    )
    right = pd.DataFrame(each["vertical_disc"] for each in case["results"])
    assert found["shadow_hours_per_year"].tolist() == pytest.approx(
        right["hours_per_year"].tolist(), rel=0.002
    )
    assert found["shadow_minutes_worst_day"].tolist() == pytest.approx(
        right["max_minutes_per_day"].tolist(), abs=1
    )


def cash_flow(**changes):
    terms = {"energy_mwh": 90_000, "rating_mw": 30, "investment_millions": 48, "price_per_mwh": 66}
    return finance.cash_flow(**terms | {"running_cost_per_kw_year": 45} | changes)


LOAN = {"interest_percent": 5, "loan_years": 15}


@pytest.mark.parametrize(
    ("case", "loan"), list(enumerate([{}, LOAN | {"debt_percent": 70}, LOAN | {"cover_ratio": 1.35}]))
)
def test_the_cash_flow_is_sams(case, loan):
    right = figures("finance")["cases"][case]
    found = cash_flow(
        life_years=25,
        price_growth_percent=1,
        running_cost_growth_percent=2,
        tax_percent=25,
        depreciation_years=15,
        half_year=True,
        **loan,
    )
    sam, cash = right["pysam_yearly"], 1e6 * found["owners_cash_millions"]
    for ours, theirs in {
        "sales": "revenue",
        "running_costs": "opex",
        "interest": "interest",
        "principal": "principal",
    }.items():
        assert (1e6 * found[f"{ours}_millions"]).tolist() == pytest.approx(sam[theirs], abs=0.01)
    assert cash.tolist() == pytest.approx(
        right["own_only_losses_carried_forward"]["equity_cash_flow"], abs=0.01
    )
    assert finance.npv(sam["equity_cash_flow"], 7.1) == pytest.approx(right["pysam"]["npv"], abs=0.1)
    assert finance.irr_percent(sam["equity_cash_flow"]) == pytest.approx(
        100 * right["pysam"]["irr"], abs=1e-3
    )


def test_ageing_and_costs_per_mwh_by_hand():
    year = cash_flow(degradation_percent=10, running_cost_per_mwh=10).loc[3]
    assert year["owners_cash_millions"] == pytest.approx(72_900 * 56 / 1e6 - 1.35)


def test_exceedance_energies_are_the_worked_examples():
    right = figures("finance")["p90_example"]
    for case in right["results"]:
        of_speed = [
            *right["speed_percent"].values(),
            right["year_to_year_speed_percent"] / math.sqrt(case["years"]),
        ]
        parts = [*(1.7 * each for each in of_speed), *right["energy_percent"].values()]
        assert finance.exceedance_energy_mwh(90_000, parts) == pytest.approx(case["p90_mwh"], abs=0.1)
        p99_mwh = finance.exceedance_energy_mwh(90_000, parts, chance_percent=99)
        assert p99_mwh == pytest.approx(case["p99_mwh"], abs=0.1)


@pytest.mark.parametrize(
    "call",
    [
        lambda: finance.npv([-1, 2], 0.07),
        lambda: cash_flow(tax_percent=0.25),
        lambda: cash_flow(debt_percent=70, interest_percent=0.05),
        lambda: finance.exceedance_energy_mwh(100, [0.1, 0.05]),
    ],
)
def test_a_share_passed_as_a_percentage_is_questioned_at_the_callers_line(call):
    with pytest.warns(UserWarning, match="which means 0") as caught:
        call()
    assert caught[0].filename == __file__


def test_what_has_no_answer_says_why():
    with pytest.raises(NoSolutionError, match="at every rate"):
        finance.irr_percent([-1, -1])
    with pytest.raises(NoSolutionError, match="cannot carry a loan"):
        cash_flow(price_per_mwh=1, cover_ratio=1.3, interest_percent=5)


REFUSED = {
    "speeds_ms at position 1 is -999": lambda: wind.fit_weibull([5, -999]),
    "two different speeds": lambda: wind.fit_weibull([5, 5, 0]),
    "holds no number": lambda: wind.fit_weibull([]),
    "only numbers": lambda: wind.fit_weibull(["calm"]),
    "must hold only": lambda: wind.fit_weibull(DAYS.to_series()),
    "one column": lambda: wind.fit_weibull([[1, 2], [3, 4]]),
    "choose from: energy": lambda: wind.fit_weibull(SPEEDS, method="mle"),
    "one number, not str": lambda: wind.air_density_kg_m3("300"),
    "altitude_m is nan": lambda: wind.air_density_kg_m3(math.nan),
    "temperature_c is 288": lambda: wind.air_density_kg_m3(0, temperature_c=288),
    "DatetimeIndex": lambda: wind.long_term_mean(SPEEDS, REFERENCE),
    "has a time zone": lambda: wind.long_term_mean(REFERENCE.tz_localize("UTC"), REFERENCE),
    "repeated time": lambda: wind.long_term_mean(REFERENCE.repeat(2), REFERENCE),
    "Similar names: V112/3300": lambda: turbines.power_curve("v112-3300"),
    "not in kW": lambda: turbines.power_mw(CURVE | {"power_mw": [0, 2000, 2000]}, 8),
    "same length": lambda: turbines.power_mw(CURVE | {"power_mw": [0, 2]}, 8),
    "not str": lambda: turbines.power_mw("V112/3300", 8),
    "less than a rotor": lambda: wakes.farm_energy(PAIR | {"x_m": [0, 50]}, CURVE, ROSE),
    "differ in hub_height_m": lambda: wakes.farm_energy(PAIR | {"hub_height_m": [80, 120]}, CURVE, ROSE),
    "90° apart": lambda: wakes.farm_energy(PAIR, CURVE, ROSE | {"direction_deg": [0, 30, 60, 90]}),
    "no wind": lambda: wakes.farm_energy(PAIR, CURVE, ROSE | {"frequency": 0}),
    "choose from: gaussian": lambda: wakes.waked_speeds_ms(PAIR, CURVE, 0, 8, model="park"),
    "outside ground_m": lambda: terrain.ruggedness(np.zeros((5, 5)), 50, HOME),
    "rows and columns": lambda: terrain.speed_factors([1, 2, 3], 50, HOME, 100),
    "ground_m at position 3 is -9999": lambda: terrain.ruggedness([[0, 0], [0, -9999]], 50, HOME),
    "needs a column “x_m”. It has: x, y": lambda: noise.level_dba(PAIR, {"x": 1, "y": 2}),
    "missing value at position 1": lambda: noise.level_dba(PAIR | {"sound_power_dba": [105, None]}, HOME),
    "is 45; enter a value from 70": lambda: noise.level_dba(PAIR | {"sound_power_dba": 45}, HOME),
    "sound_125_hz_dba": lambda: noise.level_dba(PAIR | {"sound_63_hz_dba": 85}, HOME),
    "not in degrees": lambda: noise.level_dba(
        PAIR | {"x_m": [9.5, 9.51], "y_m": 52}, {"x_m": 9.49, "y_m": 52}
    ),
    "same system": lambda: flicker.worst_case(PAIR | {"y_m": 5.8e6}, HOME, latitude_deg=52, longitude_deg=9),
    "at most 262,980 MWh": lambda: cash_flow(energy_mwh=9e7),
    "whole number": lambda: cash_flow(life_years=20.5),
    "not both": lambda: cash_flow(debt_percent=70, cover_ratio=1.3),
    "needs interest_percent": lambda: cash_flow(debt_percent=70),
    "needs its size": lambda: cash_flow(interest_percent=5),
    "loan_years is 25": lambda: cash_flow(debt_percent=70, interest_percent=5, loan_years=25),
    "chance_percent is 0.9": lambda: finance.exceedance_energy_mwh(100, 10, chance_percent=0.9),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_input_is_refused_with_its_cause(message):
    with pytest.raises(InputError, match=message):
        REFUSED[message]()
