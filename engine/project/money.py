"""The study's money as the terms that value a farm."""

from collections.abc import Iterator

from engine.errors import InputError
from engine.finance.economics import Economics
from engine.finance.financing import Financing, Loan, Tax
from engine.study.model import Study
from engine.study.money import EconomicsSettings, FinancingSettings
from engine.wording import Caution, Severity, listed

_ECONOMICS = "layout.economics."
# What is asked for in percent: its path, its name, and the size up to which it is more likely a share of 1.
_RATES = (
    (_ECONOMICS + "discount_rate_percent", "the discount rate", 0.3),
    ("financing.owners_rate_percent", "the owners' return", 0.3),
    ("financing.tax_percent", "the tax", 0.9),
    (_ECONOMICS + "land_rent_percent", "the land rent", 0.15),
    (_ECONOMICS + "running_cost_growth_percent", "the growth of running costs", 0.09),
)
_LOAN = ("financing.interest_percent", "the interest", 0.2)
_DEBT = ("financing.debt_percent", "the loan's share", 1.0)
_LESSER_RATES = (
    (_ECONOMICS + "price_growth_percent", "the price's growth", 0.09),
    (_ECONOMICS + "inflation_percent", "inflation", 0.09),
    (_ECONOMICS + "degradation_percent", "ageing", 0.01),
    ("losses.wakes_percent", "the wake loss", 0.19),
    ("losses.availability_percent", "the loss to availability", 0.09),
    ("losses.electrical_percent", "the electrical loss", 0.09),
    ("losses.bats_and_ice_percent", "the loss to bats and ice", 0.05),
    ("losses.other_percent", "the other losses", 0.19),
    ("uncertainty.price_percent", "the price's uncertainty", 0.4),
    ("uncertainty.costs_percent", "the costs' uncertainty", 0.4),
    ("uncertainty.source_percent", "the uncertainty of the wind's source", 0.4),
)


def economics_of(entered: EconomicsSettings, capture_share: float = 1.0) -> Economics:
    return Economics(
        life_years=entered.life_years,
        discount_rate=entered.discount_rate_percent / 100,
        price_per_mwh=entered.price_per_mwh,
        price_growth=entered.price_growth_percent / 100,
        running_cost_per_kw_year=entered.running_cost_per_kw_year,
        running_cost_per_mwh=entered.running_cost_per_mwh,
        running_cost_growth=entered.running_cost_growth_percent / 100,
        decommissioning_share=entered.decommissioning_percent / 100,
        residual_share=entered.residual_value_percent / 100,
        road_cost_per_m=entered.road_cost_per_m,
        weak_soil_surcharge=entered.weak_soil_surcharge_percent / 100,
        electrical=entered.electrical,
        cable_cost_per_m=entered.cable_cost_per_m,
        grid_millions_per_mw=entered.grid_millions_per_mw,
        development_millions_per_mw=entered.development_millions_per_mw,
        land_rent_share=entered.land_rent_percent / 100,
        decommissioning_per_kw=entered.decommissioning_per_kw,
        inflation=entered.inflation_percent / 100,
        degradation=entered.degradation_percent / 100,
        contract_years=entered.contract_years,
        contract_price_per_mwh=entered.contract_price_per_mwh,
        capture_share=capture_share,
    )


def financing_of(entered: FinancingSettings, economics: Economics) -> Financing:
    life, owners = economics.life_years, entered.owners_rate_percent
    loan = None
    if entered.loan != "none":
        years = life if entered.loan_years is None else entered.loan_years
        if years > life:
            raise InputError(
                f"The loan runs for {years} years, but the farm for only {life}. Shorten the loan to {life} years "
                "or fewer, or lengthen the life."
            )
        loan = Loan(
            entered.interest_percent / 100,
            years,
            share=entered.debt_percent / 100 if entered.loan == "share" else None,
            cover=entered.cover_ratio if entered.loan == "cover" else None,
        )
    tax = Tax(
        entered.tax_percent / 100,
        life if entered.depreciation_years is None else entered.depreciation_years,
        entered.half_year,
        entered.refund_losses,
    )
    return Financing(economics.discount_rate if owners is None else owners / 100, tax, loan)


def fraction_warnings(study: Study) -> Iterator[Caution]:
    """Questions a rate such as 0.08 where percent is asked for. A major one can make any project seem to pay."""
    of_loan = {"none": (), "cover": (_LOAN,), "share": (_DEBT, _LOAN)}[study.financing.loan]
    groups: dict[Severity, tuple[tuple[str, str, float], ...]] = {
        "major": (*_RATES, *of_loan),
        "minor": _LESSER_RATES,
    }
    for severity, rates in groups.items():
        odd = {name: rate for path, name, most in rates if 0 < abs(rate := study.part(path) or 0) <= most}
        if odd:
            example = next(iter(odd.values()))
            yield Caution(
                f"{'These look like fractions' if len(odd) > 1 else 'This looks like a fraction'}, where percent is "
                f"asked for: {listed((f'{name} is {rate:g}%' for name, rate in odd.items()), len(odd))}. "
                f"For {100 * example:g}%, enter {100 * example:g}.",
                "fraction",
                severity,
            )
