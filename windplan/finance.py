"""A farm's cash flow, what it is worth, and the energy that a lender can count on.

Rates are in percent, so 7 means 7%, and include inflation. Money is in any one currency.
"""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.errors import InputError, NoSolutionError
from engine.finance.appraisal import Appraisal
from engine.finance.economics import Economics, internal_rate
from engine.finance.financing import Financing, Loan, Tax
from engine.units import HOURS_PER_YEAR, Floats
from windplan import _checks

__all__ = ["cash_flow", "exceedance_energy_mwh", "irr_percent", "npv"]


def cash_flow(
    energy_mwh: float,
    rating_mw: float,
    investment_millions: float,
    *,
    price_per_mwh: float,
    running_cost_per_kw_year: float,
    life_years: int = 20,
    price_growth_percent: float = 0.0,
    running_cost_per_mwh: float = 0.0,
    running_cost_growth_percent: float = 0.0,
    degradation_percent: float = 0.0,
    tax_percent: float = 0.0,
    depreciation_years: int | None = None,
    half_year: bool = False,
    debt_percent: float | None = None,
    cover_ratio: float | None = None,
    interest_percent: float | None = None,
    loan_years: int | None = None,
) -> pd.DataFrame:
    """A farm's accounts, year by year. It counts only the costs that are passed: no land rent and no dismantling.

    Parameters
    ----------
    energy_mwh, rating_mw, investment_millions
        The net energy of year 1 in MWh, the farm's rated power in MW, and all that is spent in year 0.
    price_per_mwh, running_cost_per_kw_year, running_cost_per_mwh
        What the farm gets for a MWh and pays to run in year 1, in whole units of money.
    life_years
        How long it runs.
    price_growth_percent, running_cost_growth_percent, degradation_percent
        The yearly rise of the price and of the running costs, and the yearly fall of the energy.
    tax_percent, depreciation_years, half_year
        The tax on profit, with losses carried forward. The investment is written off in equal parts, over the life
        unless given; with `half_year`, year 1 takes half a part.
    debt_percent, cover_ratio
        At most one of them. The loan is that share of the investment, with level payments; or as large as leaves each
        year's earnings at `cover_ratio` times its payment (the DSCR).
    interest_percent, loan_years
        The loan's interest, which a loan needs, and its length, which is the life unless given.

    Returns
    -------
    A row for each year from 0, with `energy_mwh` and, in millions, `sales`, `running_costs`, `investment`, `borrowed`,
    `interest`, `principal`, `tax` and `owners_cash`, each followed by `_millions`. Costs are above zero.

    Notes
    -----
    Equation: owners' cash = sales − running costs − investment + borrowed − interest − principal − tax

    Source: the single-owner model of NREL's System Advisor Model (SAM), except that SAM refunds a tax loss at once.
    """
    life = _checks.whole_number(life_years, "life_years", 1, 60)
    energy, rating = (
        _checks.number(energy_mwh, "energy_mwh", 0, 1e10),
        _checks.number(rating_mw, "rating_mw", 1e-4, 1e6),
    )
    if energy > HOURS_PER_YEAR * rating:
        raise InputError(
            f"energy_mwh is {energy:,.0f}, but {rating:g} MW gives at most {HOURS_PER_YEAR * rating:,.0f} MWh a year."
        )
    economics = Economics(
        life_years=life,
        price_per_mwh=_checks.number(price_per_mwh, "price_per_mwh", 0, 1e9),
        price_growth=_checks.share(price_growth_percent, "price_growth_percent", -50, 50),
        running_cost_per_kw_year=_checks.number(running_cost_per_kw_year, "running_cost_per_kw_year", 0, 1e9),
        running_cost_per_mwh=_checks.number(running_cost_per_mwh, "running_cost_per_mwh", 0, 1e9),
        running_cost_growth=_checks.share(
            running_cost_growth_percent, "running_cost_growth_percent", -50, 50, seldom_below=0.1
        ),
        degradation=_checks.share(degradation_percent, "degradation_percent", 0, 20, seldom_below=0.02),
    )
    tax = Tax(
        _checks.share(tax_percent, "tax_percent", 0, 90, seldom_below=1),
        life
        if depreciation_years is None
        else _checks.whole_number(depreciation_years, "depreciation_years", 1, 60),
        bool(half_year),
    )
    loan = None
    if debt_percent is not None and cover_ratio is not None:
        raise InputError("Give debt_percent or cover_ratio, not both.")
    if debt_percent is not None or cover_ratio is not None:
        if interest_percent is None:
            raise InputError("A loan needs interest_percent.")
        loan = Loan(
            _checks.share(interest_percent, "interest_percent", 0, 50, seldom_below=0.3),
            life if loan_years is None else _checks.whole_number(loan_years, "loan_years", 1, life),
            None
            if debt_percent is None
            else _checks.share(debt_percent, "debt_percent", 0, 100, seldom_below=1),
            None if cover_ratio is None else _checks.number(cover_ratio, "cover_ratio", 1, 100),
        )
    elif interest_percent is not None or loan_years is not None:
        raise InputError("A loan needs its size: give debt_percent or cover_ratio.")
    investment = _checks.number(investment_millions, "investment_millions", 0, 1e9)
    accounts = Appraisal(energy, rating, investment, economics, Financing(0.0, tax, loan)).checked().accounts
    columns = {
        "energy_mwh": accounts.flows.energy_mwh,
        "sales_millions": accounts.flows.sales,
        "running_costs_millions": accounts.flows.running_costs,
        "investment_millions": accounts.flows.investment,
        "borrowed_millions": accounts.loan.borrowed,
        "interest_millions": accounts.loan.interest,
        "principal_millions": accounts.loan.principal,
        "tax_millions": accounts.tax,
        "owners_cash_millions": accounts.owners_cash,
    }
    return pd.DataFrame(columns).rename_axis("year")


def npv(yearly_cash: ArrayLike, rate_percent: float) -> float:
    """The net present value of a cash flow.

    Parameters
    ----------
    yearly_cash
        The cash cₜ at the end of each year t, from year 0, in any unit of money.
    rate_percent
        The yearly return r that is asked, in percent.

    Returns
    -------
    The value in year 0, in the unit of `yearly_cash`.

    Notes
    -----
    Equation: NPV = Σ cₜ / (1 + r)^t

    Source: the convention of SAM. A spreadsheet's NPV differs, since it discounts its first value too.
    """
    cash, rate = _cash(yearly_cash), _checks.share(rate_percent, "rate_percent", -10, 100, seldom_below=0.3)
    return float(cash @ (1 + rate) ** -np.arange(len(cash), dtype=float))


def irr_percent(yearly_cash: ArrayLike) -> float:
    """The internal rate of return of a cash flow. Where it has none, raises NoSolutionError.

    Parameters
    ----------
    yearly_cash
        As for `npv`, in any unit of money. Year 0 is the outlay, and so below zero.

    Returns
    -------
    The rate r in percent a year; the highest, if there are several.

    Notes
    -----
    Equation: Σ cₜ / (1 + r)^t = 0

    Source: the convention of SAM.
    """
    cash = _cash(yearly_cash)
    if (rate := internal_rate(cash)) is None:
        why = "nothing is put in in year 0" if cash[0] >= 0 else "it is worth less than zero at every rate"
        raise NoSolutionError(f"The cash flow has no rate of return: {why}.")
    return 100 * rate


def exceedance_energy_mwh(
    p50_mwh: float, uncertainties_percent: ArrayLike, *, chance_percent: float = 90.0
) -> float:
    """The energy that is reached or passed with a given chance: P90 unless told otherwise.

    Parameters
    ----------
    p50_mwh
        The best estimate of the net energy, in MWh a year.
    uncertainties_percent
        One or more independent standard deviations σᵢ, in percent of the energy. Multiply one of the wind speed by
        the energy's sensitivity to it, about 1.7. For the mean of N years, divide the year-to-year one by √N.
    chance_percent
        90 for P90, 75 for P75.

    Returns
    -------
    MWh a year, and never below zero.

    Notes
    -----
    Equation: P = P50·(1 − z·√Σσᵢ²), with z the normal distribution's quantile: 1.282 for P90.

    Source: the root sum of squares of independent normal errors, as is customary in yield assessments.
    """
    p50 = _checks.number(p50_mwh, "p50_mwh", 0, 1e10)
    percent = math.hypot(*_checks.row(uncertainties_percent, "uncertainties_percent", 0, 100))
    spread = _checks.share(percent, "The total of uncertainties_percent", 0, math.inf, seldom_below=0.5)
    quantile = NormalDist().inv_cdf(_checks.share(chance_percent, "chance_percent", 1, 99.99))
    return p50 * max(1 - quantile * spread, 0.0)


def _cash(yearly_cash: ArrayLike) -> Floats:
    cash = _checks.row(yearly_cash, "yearly_cash", -1e18, 1e18)
    _checks.number(len(cash), "The number of years in yearly_cash", 1, 200)
    return cash
