"""The captured share, from raw files to the value. The right shares were computed without Windplan's code."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import engine
from engine.files.prices import read_prices
from engine.finance.capture import Market, priced_wind
from engine.project.market import with_hourly_prices
from engine.questions.layout.inputs import is_current
from engine.questions.layout.problem import build_problem
from engine.questions.layout.solution import solve
from engine.study.catalogue import TurbineEntry
from engine.study.link import make_link, open_link
from engine.views.wind import wind_from_file
from engine.wind.climate import Air
from engine.wind.series import WindSeries
from tests.files.test_prices import SMARD
from tests.questions.test_returns import FLEET, placed, returns

HOURS = pd.date_range("2024-01-01", periods=8784, freq="h")
# Synthetic: the price falls as the wind rises, and is below zero above 12 m/s.
SPEEDS_MS = (8 * np.random.default_rng(1).weibull(2.2, len(HOURS))).round(2)
PRICES = 120 - 10 * SPEEDS_MS


def csv(heading, values, hours=HOURS):
    return pd.Series(values, hours.rename("time (UTC)"), name=heading).to_csv().encode()


WINDY = FLEET.changed(
    wind=wind_from_file(csv("wind speed 100 m (m/s)", SPEEDS_MS), "wind.csv", FLEET.wind)[0]
)
PRICED = with_hourly_prices(WINDY, read_prices(csv("price", PRICES), "prices.csv").prices)


def hourly_mw(study, fleet):
    entries, ratio = (
        {entry.name: entry for entry in study.catalogue.turbines},
        study.wind.scale_ms / WINDY.wind.scale_ms,
    )
    hubs_m = {name: entries[name].hub_m() for name in fleet}
    if study.plan == "layout":
        hubs_m = {each.type: each.hub_height_m for each in study.layout.result.turbines}
    return sum(
        count * entries[name].turbine().curve.power_at(ratio * SPEEDS_MS * (hubs_m[name] / 100) ** 0.14)
        for name, count in fleet.items()
    )


def test_six_hours_by_hand():
    curve = TurbineEntry(name="T", kind="table", speeds_ms=(3, 13, 25), power_mw=(0, 5, 5)).turbine()
    hours = HOURS[:6].to_numpy().astype("datetime64[h]")
    # The wind's clock is two hours ahead of UTC.
    wind = WindSeries(
        np.array([2, 8, 13, 20, 26, 11.0]), times=hours + np.timedelta64(2, "h"), utc_offset_minutes=120
    )
    market = Market(priced_wind(wind, hours, np.array([120, 80, -10, 0, 60, 40.0])), Air())
    assert market.capture([(curve, 3)]).share == pytest.approx(310 / 16.5 / (290 / 6))
    stopped = market.with_stops(True).capture([(curve, 3)])
    assert (stopped.share, stopped.stopped) == pytest.approx((360 / 11.5 / (290 / 6), 5 / 16.5))


@pytest.mark.parametrize("kind", ["low", "high"])
@pytest.mark.parametrize(
    ("case", "prices"), [("germany_2024", SMARD), ("germany_2024_2025", "DE-spot-price.csv")]
)
def test_real_files_give_the_reference_shares(shared, windplan, tmp_path, case, prices, kind):
    folder = shared / "operation"
    reference = json.loads((folder / "reference.json").read_text())["hourly_value"]
    turbine, right = reference["turbines"][kind], reference[case][kind]
    pd.DataFrame({"speed (m/s)": turbine["speeds_ms"], "power (MW)": turbine["power_mw"]}).to_csv(
        tmp_path / "curve.csv", index=False
    )
    words = ["budget", "--budget", 30, "--turbines", tmp_path / "curve.csv", "--hub-height", 140, "--json"]
    words += ["--wind", next((folder / "data/wind").iterdir()), "--shear", 0.2, "--air-density", 1.225]
    words += ["--prices", folder / "data/prices" / prices]
    running, stopping = windplan(*words).json, windplan(*words, "--stop-below-zero").json
    assert running["capture_share"] == pytest.approx(right["capture_share"], abs=2e-6)
    sold = stopping["energy_mwh"] / running["energy_mwh"]
    assert sold == pytest.approx(right["stop_below_zero"]["energy_mwh"] / right["energy_mwh"], abs=2e-6)
    assert sold * stopping["capture_share"] / running["capture_share"] == pytest.approx(
        right["stop_below_zero"]["sales_eur"] / right["sales_eur"], abs=2e-6
    )


@pytest.mark.parametrize("stops", [False, True])
@pytest.mark.parametrize("windier", [1, 1.1])
@pytest.mark.parametrize("is_placed", [False, True])
def test_a_plans_sales_are_those_of_its_hours(is_placed, windier, stops):
    study = PRICED.changed(wind=PRICED.wind.scaled(windier))
    study = placed(study) if is_placed else study
    running, data = returns(study), returns(study.changed_at("market.stop_below_zero", stops))
    power_mw = hourly_mw(study, data["fleet"])
    sold_mw = power_mw * (PRICES >= 0) if stops else power_mw
    assert data["p50_mwh"] / running["p50_mwh"] == pytest.approx(sold_mw.sum() / power_mw.sum(), rel=2e-4)
    share = sold_mw @ PRICES / sold_mw.sum() / PRICES.mean()
    assert data["capture_share"] == pytest.approx(share)
    assert data["cash_flow"][1]["sales_millions"] == pytest.approx(
        data["p50_mwh"] * 60 * data["capture_share"] / 1e6
    )
    gross_mwh = engine.solve(study, study.plan).data["gross_energy_mwh"]
    assert data["p50_mwh"] + sum(data["losses_mwh"].values()) == pytest.approx(gross_mwh)
    if is_placed:
        layout = engine.solve(study.changed_at("market.stop_below_zero", stops), "layout").data
        assert layout["expected_npv_millions"] == pytest.approx(data["pre_tax_npv_millions"])
        assert layout["criterion_value"] == pytest.approx(data["equity_npv_millions"])


def test_the_share_multiplies_the_markets_price_and_not_a_contracts(windplan):
    words = (
        "returns --energy 1000 --rating 1 --investment 1 --price 100 --contract-price 70 --contract-years 2"
    )
    years = windplan(*words.split(), "--capture-share", 0.75, "--json").json["cash_flow"]
    assert [year["price_per_mwh"] for year in years[1:4]] == [70, 70, 75]
    assert "from 0.05 to 1.5" in windplan(*words.split(), "--capture-share", 75).err


def test_a_mean_price_takes_an_assumed_share_and_says_so():
    data = returns(FLEET.changed_at("market.price_is", "mean"))
    plain = returns(FLEET.changed_at("layout.economics.price_per_mwh", 48))
    assert data["equity_npv_millions"] == pytest.approx(plain["equity_npv_millions"])
    assert data["break_even_price_per_mwh"] == pytest.approx(plain["break_even_price_per_mwh"] / 0.8)
    assert any("an assumed 80%" in note for note in data["notes"])


@pytest.mark.parametrize(
    ("study", "hours", "words"),
    [
        (WINDY, HOURS - pd.Timedelta(hours=8783), "a year within 2024-01-01 to 2024-12-31"),
        (WINDY, HOURS + pd.Timedelta(days=800), "They share no hour"),
        (FLEET, HOURS, "the same hours, 2024-01-01 to 2024-12-31"),
    ],
)
def test_prices_of_other_dates_are_refused_with_the_dates_needed(windplan, tmp_path, study, hours, words):
    (tmp_path / "study.json").write_bytes(engine.save_study(study))
    (tmp_path / "prices.csv").write_bytes(csv("price", PRICES, hours))
    finished = windplan("returns", "--study", tmp_path / "study.json", "--prices", tmp_path / "prices.csv")
    assert (finished.status, words in finished.err) == (2, True)


def test_a_new_wind_without_those_hours_falls_back_to_the_assumed_share_with_a_warning():
    for study in (PRICED, open_link(make_link(PRICED).code)[0]):
        data = returns(study.changed(wind=FLEET.wind))
        assert data["capture_share"] == 0.8
        assert any("hourly prices are not used" in warning for warning in data["warnings"])


def test_prices_that_take_no_notice_of_the_wind_are_warned_of():
    unrelated = with_hourly_prices(WINDY, read_prices(csv("price", 100 + PRICES[::-1]), "p.csv").prices)
    said = [
        any("no notice" in warning for warning in returns(study)["warnings"]) for study in (PRICED, unrelated)
    ]
    assert said == [False, True]
    dear = (study.changed_at("layout.economics.price_per_mwh", 400) for study in (PRICED, unrelated))
    assert [returns(study)["verdict"] for study in dear] == ["pays", "may_pay"]


def test_a_part_of_the_year_is_warned_of():
    study = with_hourly_prices(WINDY, read_prices(csv("price", PRICES[:2000], HOURS[:2000]), "p.csv").prices)
    assert any("share only 2,000 hours" in warning for warning in returns(study)["warnings"])


def test_a_file_keeps_the_share_and_a_link_nearly():
    study = placed(PRICED.changed_at("market.stop_below_zero", True))
    assert engine.open_study(engine.save_study(study)) == study
    linked = open_link(make_link(study).code)[0]
    assert returns(linked)["capture_share"] == pytest.approx(returns(study)["capture_share"], abs=0.004)
    assert returns(linked)["p50_mwh"] == pytest.approx(returns(study)["p50_mwh"], rel=0.01)
    assert not is_current(study.changed_at("market.stop_below_zero", False))


def rivals():
    """At one price, "storm" gives a tenth more energy than "breeze", but in the hours when it sells for least."""
    common = {"kind": "table", "rotor_diameter_m": 120, "hub_height_m": 100, "purchase_cost_millions": 2}
    common["rated_power_mw"] = 4
    types = [
        {"name": "breeze", "speeds_ms": (2, 6, 25), "power_mw": (0, 1.7, 1.7), **common},
        {"name": "storm", "speeds_ms": (4, 12, 25), "power_mw": (0, 4, 4), **common},
    ]
    return PRICED.changed_at("catalogue.turbines", types).changed_at("layout.economics.price_per_mwh", 150)


@pytest.mark.parametrize("placement", ["grid", "free"])
def test_both_searches_choose_the_type_that_sells_for_more(placement):
    study = rivals().changed_at("layout.most_turbines", 2).changed_at("layout.search.placement", placement)
    study = study.changed_at("layout.search.generations", 1)
    for price_is, best in (("captured", "storm"), ("mean", "breeze")):
        found = solve(study.changed_at("market.price_is", price_is))
        assert [each.type for each in found.turbines] == [best, best]


def test_the_searches_linear_value_is_the_value_of_each_type():
    problem = replace(build_problem(rivals().changed_at("market.stop_below_zero", True)), financing=None)
    for option, worth in zip(problem.options, problem.option_worth, strict=True):
        capture = problem.capture([option])
        own = replace(problem.economics, capture_share=capture.share)
        assert worth * problem.linear_value.per_mwh == pytest.approx((1 - capture.stopped) * own.npv_per_mwh)


def test_budget_names_a_fleet_that_sells_for_more_than_its_own():
    answer = engine.solve(rivals(), "budget")
    assert set(answer.data["fleet"]) == {"storm"}
    assert "× breeze would sell for" in answer.summaries[0].advice
