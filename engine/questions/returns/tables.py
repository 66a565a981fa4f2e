"""The Returns answer's tables."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from engine.finance.appraisal import Appraisal
from engine.finance.financing import Accounts
from engine.project.costs import INVESTED, LATER
from engine.questions.outlook import Outlook
from engine.questions.returns.wording import percent
from engine.report.summary import Table
from engine.units import Floats
from engine.wording import HasCurrency, amount, counted, in_millions, money

CHANCES = {"P10": 0.1, "P50": 0.5, "P75": 0.75, "P90": 0.9}
HEADINGS = {
    "year": "Year",
    "energy_mwh": "Energy, MWh",
    "price_per_mwh": "Price per MWh",
    "sales": "Sales",
    "land_rent": "Land rent",
    "running_costs": "Running costs",
    "ebitda": "Earnings (EBITDA)",
    "investment": "Investment",
    "decommissioning": "Decommissioning",
    "residual_value": "Residual value",
    "borrowed": "Borrowed",
    "interest": "Interest",
    "principal": "Repayment",
    "depreciation": "Depreciation",
    "tax": "Tax",
    "equity_cash": "Owners' cash",
}
NOT_MILLIONS = ("year", "energy_mwh", "price_per_mwh")


def yearly(accounts: Accounts) -> dict[str, Floats]:
    """By the keys of `HEADINGS`, in their order."""
    columns = {
        "year": np.arange(len(accounts.tax)),
        **asdict(accounts.flows),
        **asdict(accounts.loan),
        "ebitda": accounts.flows.earnings,
        "depreciation": accounts.depreciation,
        "tax": accounts.tax,
        "equity_cash": accounts.owners_cash,
    }
    return {key: columns[key] for key in HEADINGS}


def cash_flow(study: HasCurrency, appraisal: Appraisal) -> Table:
    accounts, before = appraisal.accounts, ""
    if appraisal.is_financed:
        before = (
            f" Before tax and loan, discounted at {100 * appraisal.economics.discount_rate:.3g}%, the flows come to "
            f"{money(study, appraisal.npv_before_financing_millions)}."
        )
    columns = {HEADINGS[key]: values for key, values in yearly(accounts).items() if values.any()}
    return Table(
        "Cash flow",
        pd.DataFrame(columns),
        f"In {study.currency} million of each year, for the P50 energy. Depreciation is not paid; it lowers the tax."
        + before,
    )


def spread(outlook: Outlook) -> Table:
    life, rows = counted(outlook.life_years, "year"), []
    for name, chance in CHANCES.items():
        accounts = outlook.accounts_at(chance)
        row = {
            "Case": name,
            "Energy in one year, GWh": outlook.exceedance_energy_mwh(chance, 1) / 1000,
            f"Mean over {life}, GWh": outlook.exceedance_energy_mwh(chance) / 1000,
            in_millions(outlook.study, "Value"): accounts.npv_millions,
            "Return, %": percent(accounts.irr),
            "Payback, years": accounts.payback_years,
        }
        if accounts.debt_millions:
            row["Loan cover (DSCR)"] = outlook.accounts_at(chance, 1).min_dscr
        rows.append(row)
    frame = pd.DataFrame(rows)
    return Table(
        "How sure it is",
        frame.astype(dict.fromkeys(frame.columns[1:], float)),
        "P90 is reached or passed with a chance of 90%. Energies are before ageing. Value, return and payback are "
        "for the mean over the life, at the expected price and costs; a dash means none. "
        + ("The cover is the lowest in any year with the one-year energy." if accounts.debt_millions else ""),
    )


def budget(outlook: Outlook) -> Table:
    known, life = outlook.uncertainty, outlook.life_years
    rows: list[tuple[object, ...]] = [
        (
            f"{component.name} (of {component.subject})",
            component.percent,
            known.energy_percent(component, 1),
            known.energy_percent(component, life),
            component.reason,
        )
        for component in known.components
        if not component.is_of_money
    ]
    rows.append(
        ("The energy in all", None, known.percent(1), known.percent(life), "The root of the sum of squares.")
    )
    rows += [
        (component.name, component.percent, None, None, component.reason)
        for component in known.components
        if component.is_of_money
    ]
    headings = ["Uncertainty", "Size, %", "Of one year's energy, %", "Of the life's energy, %", "Why"]
    return Table(
        "The budget of uncertainties",
        pd.DataFrame(rows, columns=headings),
        f"Standard deviations, taken as independent and normal. Each 1% of wind speed moves this plan's energy by "
        f"{known.sensitivity:.2f}%. The defaults are assumptions.",
    )


def costs(outlook: Outlook) -> Table:
    study, plan, flows = outlook.study, outlook.plan, outlook.appraisal.accounts.flows
    rows = [(name, "At the start", plan.costs[key], covers) for key, (name, covers) in INVESTED.items()]
    rows.append(("Investment (CAPEX)", "At the start", plan.investment_millions, "All of the above."))
    for key, (name, covers) in LATER.items():
        is_last = key == "decommissioning"
        year = outlook.life_years if is_last else 1
        rows.append((name, f"Year {year}" if is_last else "Year 1 and on", getattr(flows, key)[year], covers))
    if flows.residual_value[-1]:
        rows.append(
            ("Residual value", f"Year {outlook.life_years}", -flows.residual_value[-1], "What is left.")
        )
    per_kw = amount(study, f"{1000 * plan.investment_millions / plan.rating_mw:,.0f}")
    return Table(
        "The costs",
        pd.DataFrame(rows, columns=["Cost", "When", in_millions(study, "Amount"), "What it covers"]),
        f"The investment is {per_kw} per kW. Each amount is in the money of its year.",
    )
