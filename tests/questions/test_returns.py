"""Returns for a study's plan, and that every page tells the same story."""

import numpy as np
import pytest

import engine
from engine.finance.criteria import Criterion
from engine.questions.headline import headline
from engine.questions.layout.inputs import is_current
from engine.questions.layout.solution import score_start
from engine.questions.outlook import Outlook
from engine.questions.plan import plan_of
from engine.questions.verdict import verdict_on
from engine.study.link import make_link, open_link
from engine.views import compare, sensitivity
from tests.finance.test_uncertainty import measured

MONEY = {"price_per_mwh": 60, "grid_millions_per_mw": 0.1, "development_millions_per_mw": 0.05}
FINANCING = {"loan": "share", "loan_years": 15, "tax_percent": 25, "owners_rate_percent": 8}
FLEET = engine.example("starter").changed(
    layout={"economics": MONEY, "scenarios": {"source": "study"}}, financing=FINANCING, plan="budget"
)


def placed(study=FLEET):
    start = [{"x_m": 300 + 600 * n, "y_m": 500, "type": "V126/3450"} for n in range(3)]
    study = study.changed_at("layout.start", start).changed(plan="layout")
    return study.changed_at("layout.result", score_start(study))


def returns(study):
    return engine.solve(study, "returns").data


def values(summary):
    return {figure.label: figure.value for figure in summary.figures}


@pytest.fixture(params=["fleet", "layout"])
def study(request):
    return FLEET if request.param == "fleet" else placed()


def test_the_cost_lines_add_up_to_the_investment(study):
    data, rating_mw = returns(study), plan_of(study).rating_mw
    assert sum(data["costs_millions"].values()) == pytest.approx(data["investment_millions"])
    assert data["costs_millions"]["grid"] == pytest.approx(0.1 * rating_mw)
    assert data["investment_millions"] <= study.budget.budget_millions


def test_the_overview_the_tornado_and_pins_agree_with_returns(study):
    data, glance = returns(study), values(headline(verdict_on(study)))
    assert glance["Value (NPV), € million"] == data["equity_npv_millions"]
    assert glance["Rate of return (IRR), %"] == data["equity_irr_percent"]
    assert sensitivity.summary(study, study.plan).figures[1].value == data["equity_npv_millions"]
    pinned = values(compare.pin(study, study.plan, engine.solve(study, study.plan).summaries[0]).pins[0])
    assert pinned["Rate of return (IRR), %"] == data["equity_irr_percent"]
    assert pinned["Payback, years"] == data["payback_years"]
    assert pinned["P90 energy, GWh a year"] == data["p90_mwh"] / 1000


def test_the_break_even_wind_and_price_break_even_when_entered():
    study = placed()
    data = returns(study)
    scale_ms = study.wind.scale_ms * data["break_even_speed_ms"] / study.wind.weibull().mean_speed_ms
    assert abs(data["equity_npv_millions"]) > 0.5
    assert returns(study.changed_at("wind.scale_ms", scale_ms))["equity_npv_millions"] == pytest.approx(
        0, abs=0.02
    )
    even = study.changed_at("layout.economics.price_per_mwh", data["break_even_price_per_mwh"])
    assert returns(even)["equity_npv_millions"] == pytest.approx(0, abs=1e-6)
    assert returns(even)["chance_of_loss"] == pytest.approx(0.5, abs=1e-4)


def test_the_chance_of_loss_is_that_of_a_simulation():
    outlook, data = Outlook(FLEET, plan_of(FLEET)), returns(FLEET)
    random, slope = np.random.default_rng(0), data["energy_percent_per_speed_percent"]
    errors = np.zeros(4000)
    for doubt in data["uncertainties"]:
        years = 20 if doubt["of"] == "yearly speed" else 1
        drawn = random.normal(0, doubt["percent"] / 100, (years, len(errors))).mean(axis=0)
        errors += drawn * (1 if doubt["of"] == "energy" else slope)
    energies = data["p50_mwh"] * (1 + errors)
    lost = np.mean([outlook.appraisal.with_energy(energy).npv_millions < 0 for energy in energies])
    assert data["chance_of_loss"] == pytest.approx(lost, abs=0.02)
    assert data["p90_mwh"] == pytest.approx(np.quantile(energies, 0.1), rel=0.025)
    assert data["p90_one_year_mwh"] < data["p90_mwh"] < data["p75_mwh"] < data["p50_mwh"]


@pytest.mark.parametrize("basis", ["guess", "atlas", "measurement"])
def test_a_layouts_scenarios_have_the_spread_that_returns_gives(basis):
    study = placed(FLEET.changed_at("wind.basis", basis))
    data, layout = returns(study), engine.solve(study, "layout").data
    energies, chances = np.array([(s["energy_mwh"], s["probability"]) for s in layout["scenarios"]]).T
    spread = data["p50_mwh"] * data["uncertainty_percent"] / 100
    assert np.sqrt((energies - data["p50_mwh"]) ** 2 @ chances) == pytest.approx(spread, rel=0.08)
    worst_fifth = Criterion("cvar", tail_share=0.2).value(energies, chances)
    assert data["p50_mwh"] - worst_fifth == pytest.approx(1.4 * spread, rel=0.08)
    assert layout["p90_energy_mwh"] == data["p90_mwh"]
    assert layout["expected_npv_millions"] == pytest.approx(data["pre_tax_npv_millions"])
    assert layout["equity_npv_millions"] == data["equity_npv_millions"]


def test_a_layout_is_out_of_date_when_its_scenarios_or_its_loan_change():
    study = placed()
    assert is_current(study)
    assert not is_current(study.changed_at("financing.debt_percent", 50))
    assert not is_current(study.changed_at("uncertainty.terrain_percent", 10))


def test_a_link_keeps_the_length_of_the_record_that_it_leaves_behind():
    study = measured(90)
    assert returns(open_link(make_link(study).code)[0])["p90_mwh"] == pytest.approx(
        returns(study)["p90_mwh"], rel=0.01
    )


@pytest.mark.parametrize("question", ["budget", "target", "dichotomy"])
def test_each_mix_answer_says_whether_its_fleet_pays(question):
    def worded(path, value):
        study = FLEET.changed_at(path, value).changed(plan=question)
        return study, engine.solve(study, question).summaries[0]

    study, poor = worded("layout.economics.price_per_mwh", 35)
    assert poor.sentence.startswith("Does not pay.")
    assert f"loses €{-returns(study)['equity_npv_millions']:.2g} million" in poor.sentence
    assert worded("layout.economics.price_per_mwh", 120)[1].verdict == "pays"
    assert "The loan runs for 40 years" in worded("financing.loan_years", 40)[1].warnings[0]


def test_the_gain_from_mixing_is_also_given_for_the_money_spent():
    starter = engine.example("starter")
    mixed, single = (
        engine.solve(starter.changed_at("limits.most_types", most), "budget").data for most in (None, 1)
    )
    gain = mixed["energy_mwh"] / mixed["cost_millions"] / (single["energy_mwh"] / single["cost_millions"]) - 1
    assert mixed["gain_per_unit_spent"] == pytest.approx(gain)
    assert gain < mixed["gain_over_single_type"]


def test_the_command_answers_any_plan_and_run_gains_no_key(windplan, tmp_path):
    (tmp_path / "study.json").write_bytes(engine.save_study(engine.example("starter")))
    assert "returns" not in windplan("run", tmp_path / "study.json", "--json").json
    plain = windplan("returns", "--study", tmp_path / "study.json", "--json").json
    taxed = windplan("returns", "--example", "starter", "--tax", 25, "--price", 70, "--json").json
    assert taxed["pre_tax_npv_millions"] == pytest.approx(plain["equity_npv_millions"])
    assert taxed["equity_npv_millions"] < plain["equity_npv_millions"]
    fixed_powers = windplan("returns", "--example", "romanuke-2018", "--json").json
    assert fixed_powers["uncertainty_percent"] > 20
    assert fixed_powers["break_even_speed_ms"] is None
    assert "no plan" in windplan("returns", "--example", "peterson-1980").err
