"""The chance of loss with the price and the costs in it, what would settle it, and the signed loan."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import qmc, weibull_min

import engine
from engine.finance.appraisal import Appraisal, least_that_pays
from engine.finance.economics import Economics, internal_rate
from engine.finance.financing import Financing, Loan, Tax
from engine.finance.risk import Risk
from engine.finance.uncertainty import Uncertainty, UncertaintyComponent
from engine.questions.verdict import verdict_on
from tests.questions.test_returns import FLEET, placed, returns

TERMS = Economics(price_per_mwh=75, running_cost_per_kw_year=35, running_cost_per_mwh=9, land_rent_share=0.05)
BY_COVER = Appraisal(90_000, 30, 50, TERMS, Financing(0.08, Tax(0.25, 16), Loan(0.05, 15, cover=1.35)))
COUNTED = FLEET.changed_at("uncertainty.covers_money", True).changed_at("market.price_is", "mean")


def test_a_signed_loan_does_not_shrink_with_the_energy():
    # Earnings are 62.25 a MWh less 1.05 million, and the payment is those at P50 over 1.35.
    lean = BY_COVER.with_energy(60_000)
    assert lean.min_dscr == pytest.approx(1.35 * (3.735 - 1.05) / (5.6025 - 1.05))
    assert (
        lean.debt_millions == BY_COVER.accounts.debt_millions == BY_COVER.with_energy(9e4, 1.2).debt_millions
    )
    data = returns(FLEET.changed_at("financing.loan", "cover"))
    assert data["min_dscr_p90"] < 1 < data["min_dscr"] == pytest.approx(1.35)


@pytest.mark.parametrize(("energy", "price", "costs"), [(12, 17, 10), (0, 15, 0), (0, 0, 12), (25, 3, 5)])
def test_the_chance_and_the_spread_are_those_of_a_simulation(energy, price, costs):
    parts = {"energy": energy, "price": price, "costs": costs}
    risk = Risk(
        BY_COVER,
        Uncertainty(tuple(UncertaintyComponent(of, of, percent, of) for of, percent in parts.items())),
    )
    values = []
    for e, p, c in (
        qmc.MultivariateNormalQMC(np.zeros(3), seed=0).random(1024) * [energy, price, costs] / 100 + 1
    ):
        terms = replace(
            TERMS, price_per_mwh=75 * p, running_cost_per_kw_year=35 * c, running_cost_per_mwh=9 * c
        )
        values.append(
            BY_COVER.financing.accounts(terms.flows(9e4 * e, 30, 50 * c), BY_COVER.accounts.loan).npv_millions
        )
    for least in (0, -5):
        assert risk.chance_below(least) == pytest.approx(np.mean(np.array(values) < least), abs=0.01)
    chances = np.array([0.1, 0.5, 0.9])
    assert risk.values_reached(chances) == pytest.approx(np.quantile(values, 1 - chances), abs=0.8)


def in_a_guessed_wind(mean_ms):
    """Three turbines of one type, without wakes."""
    only = [entry for entry in COUNTED.catalogue.turbines if entry.name == "V126/3450"]
    study = COUNTED.changed_at("catalogue.turbines", only).changed_at("limits.most_turbines", 3)
    wind = study.wind.changed(height_m=None, shape=2, scale_ms=mean_ms / math.gamma(1.5))
    return study.changed(wind=wind, uncertainty=study.uncertainty.in_full())


def simulated_outcomes(study):
    """Energy, price and costs over the expected ones. Each draw of the wind goes through the power curve."""
    of = dict.fromkeys(("speed", "energy", "price", "costs"), 0.0)
    for line in returns(study)["uncertainties"]:
        kind, years = ("speed", 20) if line["of"] == "yearly speed" else (line["of"], 1)
        of[kind] += (line["percent"] / 100) ** 2 / years
    draws = qmc.MultivariateNormalQMC(np.zeros(4), seed=0).random(2048)
    speed, energy, price, costs = (1 + draws * np.sqrt([*of.values()])).T
    curve, speeds_ms = study.catalogue.turbines[0].turbine().curve, np.arange(0.05, 40, 0.1)
    density = weibull_min.pdf(speeds_ms, 2, scale=study.wind.scale_ms * np.r_[1, speed][:, None])
    mean_mw = density @ np.interp(speeds_ms, curve.speeds_ms, curve.power_mw, right=0)
    return energy * mean_mw[1:] / mean_mw[0], price, costs


@pytest.mark.parametrize("mean_ms", [5.5, 7, 8.5, 10])
def test_p90_is_that_of_winds_drawn_through_the_power_curve(mean_ms):
    data = returns(study := in_a_guessed_wind(mean_ms))
    simulated = np.quantile(simulated_outcomes(study)[0], 0.1)
    assert data["p90_mwh"] / data["p50_mwh"] == pytest.approx(simulated, abs=0.01)


def test_a_windy_site_is_not_said_to_pay_on_the_slope_at_its_mean_wind():
    study = in_a_guessed_wind(9).changed_at("layout.economics.price_per_mwh", 76)
    older = study.changed_at("uncertainty.follows_power_curve", False)
    case, losses = verdict_on(study).outlook.appraisal, []
    for energy, price, costs in zip(*simulated_outcomes(study), strict=True):
        terms = replace(case.economics.scaled(running_costs=costs), price_per_mwh=76 * price)
        flows = terms.flows(energy * case.energy_mwh, case.rating_mw, costs * case.investment_millions)
        losses.append(case.financing.accounts(flows, case.accounts.loan).npv_millions < 0)
    assert returns(study)["chance_of_loss"] == pytest.approx(np.mean(losses), abs=0.01)
    assert (returns(older)["verdict"], returns(study)["verdict"]) == ("pays", "may_pay")


def lines(study):
    return {each["name"]: each["percent"] for each in returns(study)["uncertainties"]}


def with_quotes(study):
    """At the prices that were assumed."""
    model = study.catalogue.cost_model
    quoted = [
        entry.changed(
            purchase_cost_millions=model.prices(entry)[0], installation_cost_millions=model.prices(entry)[1]
        )
        for entry in study.catalogue.turbines
    ]
    return study.changed_at("catalogue.turbines", quoted)


def with_contract(study, years, price):
    return study.changed_at(
        "layout.economics", study.layout.economics.changed(contract_years=years, contract_price_per_mwh=price)
    )


def test_the_lines_shrink_with_a_contract_a_known_share_and_quotes():
    assert "price" not in lines(FLEET)
    assert (lines(COUNTED)["price"], lines(COUNTED)["costs"]) == (17, 10)
    assert lines(COUNTED.changed_at("market.capture_share", 0.8))["price"] == pytest.approx(np.hypot(15, 4))
    assert lines(with_quotes(COUNTED))["costs"] == 5
    assert lines(with_contract(COUNTED, 20, 60))["price"] == 0
    worth = np.array([(60 if year <= 12 else 48 * 1.02 ** (year - 1)) / 1.06**year for year in range(1, 21)])
    assert lines(with_contract(COUNTED, 12, 60))["price"] == pytest.approx(
        17 * worth[12:].sum() / worth.sum()
    )
    assert lines(COUNTED.changed_at("uncertainty.price_percent", 3))["price"] == 3


def test_a_measured_wind_does_not_pay_for_sure_on_an_assumed_price_and_costs():
    study = COUNTED.changed(wind=COUNTED.wind.changed(basis="measurement")).changed_at(
        "market.price_is", "captured"
    )
    study = study.changed_at(
        "layout.economics.price_per_mwh", 1.25 * returns(study)["break_even_price_per_mwh"]
    )
    before, counted = returns(study.changed_at("uncertainty.covers_money", False)), returns(study)
    assert (before["verdict"], counted["verdict"]) == ("pays", "may_pay")
    assert counted["p90_mwh"] == before["p90_mwh"]


@pytest.mark.parametrize("margin", [1.02, 1.15, 1.25, 1.35, 1.5])
@pytest.mark.parametrize("has_contract", [False, True])
def test_doing_what_the_verdict_says_settles_it(margin, has_contract):
    study = COUNTED.changed(uncertainty=COUNTED.uncertainty.in_full())
    study = with_contract(study, 10, 70) if has_contract else study
    path = f"layout.economics.{'contract_' if has_contract else ''}price_per_mwh"
    study = study.changed_at(path, margin * returns(study)["break_even_price_per_mwh"])
    advice = verdict_on(study).advice.partition("would settle it")[0].lower()
    assert verdict_on(study).kind == "may_pay"
    if "measurement" in advice:
        measured = {
            "source_percent": 2,
            "long_term_percent": 5 * (0.8 / 20 + 0.2) ** 0.5,
            "height_percent": 0,
        }
        study = study.changed(uncertainty=study.uncertainty.changed(**measured))
    study = with_quotes(study) if "quotes" in advice else study
    if named := re.search(r"€(\d+)", advice):
        study = (
            study.changed_at(path, int(named[1])) if has_contract else with_contract(study, 20, int(named[1]))
        )
    assert verdict_on(study).kind == "pays"
    if margin == 1.02:
        assert verdict_on(study).outlook.chance_of_loss > 0.075


@pytest.mark.parametrize("shape", [lambda x: x - 3, lambda x: min(x - 3, (x - 3) / 9), lambda x: x**3 - 27])
def test_the_root_finder_ends_on_the_side_that_pays(shape):
    assert 3 <= least_that_pays(shape, 1e4) < 3 + 1e-8
    assert least_that_pays(shape, 2) is None


def test_rates_that_look_like_fractions_are_questioned(windplan):
    words = "returns --energy 90000 --rating 30 --investment 46 --running-cost 45 --json "
    [warning, *_] = windplan(
        *f"{words}--debt 0.7 --interest 0.05 --discount-rate 0.08 --tax 0.25".split()
    ).json["warnings"]
    assert all(part in warning for part in ("look like fractions", "0.7%", "0.05%", "0.08%", "0.25%"))
    usual = "--debt 70 --interest 0.9 --discount-rate 8 --tax 0 --degradation 0.2 --price-growth 0.5"
    assert windplan(*(words + usual).split()).json["warnings"] == []


def test_nothing_is_said_to_pay_on_such_a_rate():
    study = FLEET.changed_at("layout.economics.price_per_mwh", 150)
    odd = study.changed_at("financing.owners_rate_percent", 0.08)
    assert (verdict_on(study).kind, verdict_on(odd).kind) == ("pays", "may_pay")
    for question in ("returns", "budget"):
        assert any("For 8%, enter 8." in warning for warning in engine.solve(odd, question).data["warnings"])


@pytest.mark.parametrize(
    "study", [FLEET, placed(), engine.example("invented-project"), engine.example("romanuke-2018")]
)
def test_the_losses_lead_from_the_gross_energy_to_what_is_sold(study):
    data = returns(study.changed_at("losses.bats_and_ice_percent", 2))
    gross_mwh = engine.solve(study, data["plan"]).data["gross_energy_mwh"]
    assert data["p50_mwh"] + sum(data["losses_mwh"].values()) == pytest.approx(gross_mwh)
    has_curves = data["break_even_speed_ms"] is not None
    assert data["p50_mwh"] == pytest.approx((0.98 if has_curves else 1) * returns(study)["p50_mwh"])


def test_the_rent_is_told_a_year_for_each_turbine_and_over_the_life():
    study = placed(FLEET.changed_at("layout.economics.land_rent_percent", 5))
    data = returns(study)
    first = 0.05 * 60 * data["p50_mwh"] / 1e6
    assert data["land_rent_millions"] == pytest.approx(
        {"first_year": first, "first_year_per_turbine": first / 3, "life": first * (1.02**20 - 1) / 0.02}
    )
    assert any(f"€{round(1e6 * first / 3, -3):,.0f} for each turbine" in note for note in data["notes"])


def test_what_is_left_to_write_off_goes_in_the_last_year():
    written_off = Tax(0.25, 25).depreciation(TERMS.flows(1, 1, 50))
    assert written_off[1:] == pytest.approx([2] * 19 + [12])


def test_the_p90_cover_is_that_of_one_poor_year():
    data = returns(FLEET)
    share = data["p90_one_year_mwh"] / data["p50_mwh"]
    covers = [
        (share * year["sales_millions"] - year["running_costs_millions"])
        / (year["interest_millions"] + year["principal_millions"])
        for year in data["cash_flow"][1:16]
    ]
    assert data["min_dscr_p90"] == pytest.approx(min(covers))


def test_only_quotes_for_the_plans_own_turbines_narrow_the_costs():
    fleet, quoted = returns(COUNTED)["fleet"], with_quotes(COUNTED).catalogue.turbines
    for entry in quoted:
        entries = [entry if each.name == entry.name else each for each in COUNTED.catalogue.turbines]
        share = fleet.get(entry.name, 0) / sum(fleet.values())
        assert lines(COUNTED.changed_at("catalogue.turbines", entries))["costs"] == pytest.approx(
            10 - 5 * share
        )


def test_the_contract_that_is_proposed_is_worth_what_the_market_gives():
    market = replace(TERMS, life_years=25, capture_share=0.8, price_growth=0.02, degradation=0.005)
    fixed = market.with_contract(20)
    assert (fixed.contract_years, fixed.npv_per_mwh) == (20, pytest.approx(market.npv_per_mwh))


def test_the_real_return_is_that_of_the_cash_in_todays_money():
    data = returns(FLEET)
    real = internal_rate(
        np.array([year["equity_cash_millions"] / 1.02 ** year["year"] for year in data["cash_flow"]])
    )
    assert any(f"the real return is {real:.1%}" in note for note in data["notes"])
