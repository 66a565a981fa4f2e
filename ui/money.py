"""The Money page."""

import streamlit as st

from ui import answers, frame, inputs, market, show, state, verdict

from engine.project.model import Project
from engine.questions.outlook import Outlook
from engine.questions.returns import tables
from engine.study.model import Study
from engine.study.money import EconomicsSettings
from engine.wording import Caution

_SOURCES = (
    "The figures that a study starts with are assumptions; enter your own. For comparison, a farm in Germany cost "
    "about €1,750 per kW to build and €53 per kW a year to run, rent included (Deutsche WindGuard, 2024, taken at "
    "second hand). The price of €78.5 per MWh is Germany's day-ahead mean of 2024 (Bundesnetzagentur | SMARD.de), "
    "and is no forecast. The split of the costs, the loan and the tax are judgement."
)


def _entry(label: str, field: str, step: float, *, disabled: bool = False) -> None:
    inputs.number(label, f"layout.economics.{field}", step=step, disabled=disabled)


def _term(label: str, field: str, step: float, empty: str | None = None) -> None:
    inputs.number(label, f"financing.{field}", step=step, empty=empty)


def draw() -> None:
    study = state.study()
    summary = verdict.in_full()
    with st.container():
        show.warnings([line for line in summary.warnings if _is_about_money(line)] if summary else ())
    unit = show.text(study.currency)
    found = answers.verdict() if summary else None
    outlook = found.outlook if found else None
    selling, building, running = st.columns(3, gap="medium")
    with selling:
        _selling(unit, outlook)
    with building:
        _building(unit)
    with running:
        _running(unit)
    st.caption(
        "Amounts are in today's money, which is year 1's. Rates and growth are nominal: they include inflation."
    )
    with st.expander("Contract, captured share and hourly prices"):
        with st.container(width=460):
            _contract(unit)
        st.divider()
        market.captured_share(outlook)
    for title, part in (
        ("Loan", _loan),
        ("Tax", _tax),
        ("Ageing, inflation, the end and the currency", _over_the_years),
        ("Roads and cables of a layout", _site_works),
    ):
        with st.expander(title), st.container(width=460):
            part(unit)
    if found and outlook and not found.obstacle:
        show.table(tables.costs(outlook))
    st.expander("Where the first figures come from").markdown(_SOURCES)


def _is_about_money(warning: str) -> bool:
    return isinstance(warning, Caution) and warning.code in ("money", "loan", "costs", "fraction", "capture")


def _market_price(unit: str, name: str) -> None:
    _entry(f"{name}, {unit} per MWh", "price_per_mwh", 1)


def _contract_price(unit: str, *, disabled: bool = False) -> None:
    _entry(f"Contract price, {unit} per MWh", "contract_price_per_mwh", 1, disabled=disabled)


def _selling(unit: str, outlook: Outlook | None) -> None:
    st.markdown("**Selling**")
    years = state.study().at("layout.economics.contract_years")
    _market_price(unit, "Market price" if years else "Electricity price")
    market.which_price(outlook)
    if years:
        st.caption(f"The contract's price holds until year {years}; see below.")
    _entry("Price growth, % a year", "price_growth_percent", 0.5)
    _entry("Discount rate, %", "discount_rate_percent", 0.5)


def _building(unit: str) -> None:
    st.markdown("**Building**")
    inputs.number(
        f"Roads and cables, {unit} million a turbine", "catalogue.site_cost_per_turbine_millions", step=0.01
    )
    _entry(f"Grid connection, {unit} million per MW", "grid_millions_per_mw", 0.01)
    _entry(f"Development, {unit} million per MW", "development_millions_per_mw", 0.01)
    frame.link("turbines", "Prices of turbines and installation")


def _running(unit: str) -> None:
    st.markdown("**Running**")
    inputs.whole_number("Life, years", "layout.economics.life_years")
    _entry(f"Fixed running cost, {unit} per kW a year", "running_cost_per_kw_year", 1)
    _entry(f"Variable running cost, {unit} per MWh", "running_cost_per_mwh", 1)
    _entry("Running cost growth, % a year", "running_cost_growth_percent", 0.5)
    _entry("Land rent, % of sales", "land_rent_percent", 0.5)


def _with_contract_years(study: Study, years: int) -> Study:
    """A first contract starts at what the farm gets today, and not at a default that may be higher."""
    entered, usual = study.at("layout.economics"), EconomicsSettings()
    if not entered.contract_years and entered.contract_price_per_mwh == usual.contract_price_per_mwh:
        today = round(Project(study).selling.share * entered.price_per_mwh, 2)
        entered = entered.changed(contract_price_per_mwh=today)
    return study.changed_at("layout.economics", entered.changed(contract_years=years))


def _contract(unit: str) -> None:
    inputs.derived(
        "Contract, years",
        state.study().at("layout.economics.contract_years"),
        _with_contract_years,
        inputs.help_for("layout.economics.contract_years"),
        step=1,
    )
    _contract_price(unit, disabled=not state.study().at("layout.economics.contract_years"))


def _loan(unit: str) -> None:
    inputs.choice("Loan", "financing.loan", {"none": "None", "share": "By share", "cover": "By cover (DSCR)"})
    kind = state.study().financing.loan
    if kind == "share":
        _term("Borrowed, % of the investment", "debt_percent", 5)
    if kind == "cover":
        _term("Cover (DSCR)", "cover_ratio", 0.05)
    if kind != "none":
        _term("Interest, %", "interest_percent", 0.25)
        inputs.whole_number("Loan, years", "financing.loan_years", empty="The whole life")
    _term("Return that the owners ask, %", "owners_rate_percent", 0.5, "The discount rate")


def _tax(unit: str) -> None:
    _term("Tax, % of profit", "tax_percent", 1)
    inputs.whole_number("Depreciation, years", "financing.depreciation_years", empty="The whole life")
    inputs.toggle("Half a year's depreciation in year 1", "financing.half_year")
    inputs.toggle("Refund tax losses at once", "financing.refund_losses")


def _over_the_years(unit: str) -> None:
    _entry("Ageing (degradation), % a year", "degradation_percent", 0.1)
    _entry(f"Decommissioning, {unit} per kW", "decommissioning_per_kw", 5)
    _entry("Inflation, % a year", "inflation_percent", 0.5)
    inputs.text("Currency symbol", "currency", most_characters=8)
    entered = state.study().at("layout.economics")
    if entered.decommissioning_percent or entered.residual_value_percent:
        st.caption(
            "This study also has these two as present values, which are far larger amounts in the last year. "
            "Set both to 0 to use only the cost above."
        )
        _entry("Decommissioning, %", "decommissioning_percent", 1)
        _entry("Residual value, %", "residual_value_percent", 1)


def _site_works(unit: str) -> None:
    _entry(f"Road, {unit} per m", "road_cost_per_m", 10)
    _entry("Weak soil surcharge, %", "weak_soil_surcharge_percent", 5)
    inputs.choice(
        "Electrical works",
        "layout.economics.electrical",
        {"cables": "By the metre of cable", "as_civil": "As much as civil works"},
        menu=True,
    )
    by_cable = state.study().at("layout.economics.electrical") == "cables"
    _entry(f"Cable, {unit} per m", "cable_cost_per_m", 10, disabled=not by_cable)
