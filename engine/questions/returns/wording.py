"""Money and its risks in words: the same on Returns, the mix pages, the overview and the report."""

import math
from collections.abc import Iterator

from engine.finance.appraisal import Appraisal
from engine.finance.economics import Economics
from engine.report.summary import Figure
from engine.wording import HasCurrency, amount, counted, in_millions, money

# Past these, a figure was probably entered in another unit.
LEAST_PRICE_PER_MWH = 1.0
MOST_RETURN = 1.0


def chance(share: float) -> str:
    """Rounded up, and never 0% or 100%: no model of errors deserves that."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{math.ceil(100 * share - 1e-9)}%"


def percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def per_mwh(study: HasCurrency, price: float) -> str:
    return f"{amount(study, f'{price:,.{_price_decimals(price)}f}'.rstrip('0').rstrip('.'))} per MWh"


def _price_decimals(price: float) -> int:
    return 1 if price >= 10 else 3


def after(appraisal: Appraisal) -> str:
    """Which of tax and loan the owners' figures count."""
    terms = appraisal.financing
    if terms.loan:
        return "after tax and loan" if terms.tax.rate else "after the loan, without tax"
    return "after tax, without a loan" if terms.tax.rate else "without tax or loan"


def outcome(study: HasCurrency, appraisal: Appraisal) -> str:
    """For bare figures. Without their uncertainty they get no verdict, unless they lose."""
    accounts, asked = appraisal.accounts, f"{100 * appraisal.financing.owners_rate:.3g}%"
    npv, rate = accounts.npv_millions, accounts.irr
    opening = (
        f"If the energy is as given, it is worth {money(study, npv)} {after(appraisal)}"
        if npv >= 0
        else f"Does not pay. It loses {money(study, -npv)} {after(appraisal)}"
    )
    if rate is not None:
        return f"{opening}, and returns {rate:z.1%} a year where {asked} is asked."
    cause = "put in no money" if accounts.is_all_borrowed else "never get their money back"
    return f"{opening}. There is no rate of return, since the owners {cause}."


def investment_figure(study: HasCurrency, millions: float) -> Figure:
    help = "All that is paid before the first year."
    return Figure.rounded(in_millions(study, "Investment (CAPEX)"), millions, help)


def return_figure(appraisal: Appraisal) -> Figure:
    help = (
        f"On the owners' money, {after(appraisal)}; they ask {100 * appraisal.financing.owners_rate:.3g}%. "
        "Nominal: it includes inflation."
    )
    return Figure.rounded("Rate of return (IRR), %", percent(appraisal.accounts.irr), help, 2)


def value_figure(study: HasCurrency, appraisal: Appraisal) -> Figure:
    help = f"Net present value: what the owners get beyond the return that they ask, {after(appraisal)}."
    return Figure.rounded(in_millions(study, "Value (NPV)"), appraisal.value_millions, help, 2)


def payback_figure(appraisal: Appraisal) -> Figure:
    help = "Until the owners have their money back, undiscounted. A dash means never."
    return Figure.rounded("Payback, years", appraisal.accounts.payback_years, help, 2)


def break_even_figure(study: HasCurrency, appraisal: Appraisal) -> Figure:
    terms = appraisal.economics
    growing = f"growing {100 * terms.price_growth:.3g}% a year" if terms.price_growth else "unchanged"
    which = "" if terms.capture_share == 1 else "the market's mean "
    how = (
        f"fixed for the contract's {counted(terms.contract_years, 'year')}, with the market price as entered"
        if terms.contract_years
        else f"{which}in year 1, then {growing}"
    )
    help = (
        f"The break-even price just gives the owners the return that they ask: {how}. It compares with your "
        f"{per_mwh(study, terms.first_price_per_mwh)}."
    )
    price = appraisal.break_even_price_per_mwh
    return Figure(f"Break-even price, {study.currency} per MWh", price, _price_decimals(price or 0), help)


def warnings(study: HasCurrency, appraisal: Appraisal) -> Iterator[str]:
    accounts, terms, loan = appraisal.accounts, appraisal.economics, appraisal.financing.loan
    flows, price = accounts.flows, terms.first_price_per_mwh
    if 0 < price < LEAST_PRICE_PER_MWH:
        yield f"The price is {per_mwh(study, price)}. If that is per kWh, enter {1000 * price:,g}."
    elif flows.earnings[1] < 0:
        yield "The running costs are more than the sales from year 1. Check the price, the costs and their units."
    if (accounts.irr or 0) > MOST_RETURN:
        yield "No wind farm doubles its owners' money every year. Check the price, the costs and their units."
    by_rating = (
        terms.grid_millions(appraisal.rating_mw) + appraisal.rating_mw * terms.development_millions_per_mw
    )
    if by_rating > appraisal.investment_millions / 2:
        yield "The grid connection and development are over half of the investment. They are in millions per MW."
    if flows.decommissioning[-1] > appraisal.investment_millions and terms.decommissioning_per_kw:
        yield "Decommissioning costs more than the whole investment. It is entered per kW."
    if loan and accounts.min_dscr is not None and accounts.min_dscr < 1 - 1e-9:
        earned = f"{accounts.min_dscr:.2f} times" if accounts.min_dscr > 0 else "nothing towards"
        yield (
            f"The project cannot carry this loan: in its leanest year it earns {earned} the "
            "payment, and the owners must add the rest. Borrow less or for longer, or size the loan by cover."
        )
    if loan and loan.cover and accounts.is_all_borrowed:
        yield "The earnings would carry more than the investment, so the loan stops there. No bank lends it all."
    if (
        loan
        and accounts.debt_millions
        and appraisal.financing.owners_rate == terms.discount_rate <= loan.interest_rate
    ):
        yield "The owners ask no more than the bank does, though they are paid last. Raise the return that they ask."


def selling(study: HasCurrency, terms: Economics) -> str:
    growth = (
        f" in year 1, changing {100 * terms.price_growth:+.3g}% a year"
        if terms.price_growth
        else " without growth"
    )
    market = f"{per_mwh(study, terms.price_per_mwh)}{growth}"
    if terms.capture_share != 1:
        market = f"{terms.capture_share:.0%} of the market's {market}"
    elif terms.contract_years:
        market = f"the market's {market}"
    if not terms.contract_years:
        return market
    fixed = f"{per_mwh(study, terms.contract_price_per_mwh)}, fixed for "
    if terms.contract_years >= terms.life_years:
        return f"{fixed}the whole life"
    return f"{fixed}{counted(terms.contract_years, 'year')}; then {market}"


def borrowing(study: HasCurrency, appraisal: Appraisal) -> str:
    loan, debt = appraisal.financing.loan, appraisal.accounts.debt_millions
    if loan is None:
        return "none"
    return (
        f"{money(study, debt)} ({debt / appraisal.investment_millions:.0%} of the investment) at "
        f"{100 * loan.interest_rate:.3g}% over {counted(loan.years, 'year')}"
    )


def assumptions(study: HasCurrency, appraisal: Appraisal) -> Iterator[str]:
    terms, tax, loan = appraisal.economics, appraisal.financing.tax, appraisal.financing.loan
    yield f"Price: {selling(study, terms)}."
    yield break_even_figure(study, appraisal).help
    ageing = (
        f", and loses {100 * terms.degradation:.3g}% of its energy each year" if terms.degradation else ""
    )
    yield (
        f"The farm runs for {counted(terms.life_years, 'year')}{ageing}. The investment and the loan fall in year "
        "0, and all else at the end of each year."
    )
    if loan:
        sized = (
            f"each payment is that year's earnings over {loan.cover:g}" if loan.cover else "level payments"
        )
        yield f"Loan: {borrowing(study, appraisal)}; {sized}. Cover is earnings before tax (EBITDA) over the payment."
    if tax.rate:
        yield (
            f"Tax: {100 * tax.rate:.3g}% of the profit after interest and straight-line depreciation over "
            f"{counted(tax.depreciation_years, 'year')}{', starting with half a year' if tax.half_year else ''}. "
            "A loss is "
            f"{'refunded at once' if tax.refund_losses else 'carried forward'}."
        )
    rate, real = appraisal.accounts.irr, ""
    if rate is not None and terms.inflation:
        deflated = (1 + rate) / (1 + terms.inflation) - 1
        real = f" With inflation of {100 * terms.inflation:.3g}%, the real return is {deflated:z.1%}."
    yield f"Amounts are in the money of their year, and rates are nominal: they include inflation.{real}"
    if (unborrowed := appraisal.without_loan.irr) is not None and loan:
        yield f"Without the loan the return would be {unborrowed:z.1%} (the project's IRR)."
    levelised = terms.levelised_cost_per_mwh(
        appraisal.energy_mwh, appraisal.rating_mw, appraisal.investment_millions
    )
    if levelised is not None:
        yield (
            f"The levelised cost (LCOE) is {per_mwh(study, levelised)}. It is a price that never changes, before tax "
            "and loan, so compare your price with the break-even price instead."
        )
