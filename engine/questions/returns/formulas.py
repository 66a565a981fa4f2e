"""The cash flow as spreadsheet formulas. They restate `finance.economics` and `finance.financing`."""

import numpy as np

from engine.finance.appraisal import Appraisal
from engine.questions.returns.tables import HEADINGS, yearly
from engine.report.document import Cell, LiveSheet
from engine.wording import HasCurrency

_AMOUNT, _SHARE, _WHOLE = "#,##0.000", "0.00%", "#,##0"
_WRITTEN_OFF = "MAX(0,MIN(1,({year}-half_year/2-%d)/depreciation_years))"
_WORKINGS = {
    "carried": "Payment that the cover allows",
    "payment": "Loan payment",
    "owed": "Owed at the year's end",
    "profit": "Profit so far",
    "taxed": "Taxed so far",
    "cover": "Cover (DSCR)",
}
_FORMULAS = {
    "energy_mwh": "IF({year}=0,0,first_energy*(1-degradation)^({year}-1))",
    "price_per_mwh": "IF({year}=0,0,IF({year}<=contract_years,contract_price,"
    "capture_share*price*(1+price_growth)^({year}-1)))",
    "sales": "{energy_mwh}*{price_per_mwh}/1000000",
    "land_rent": "land_rent*{sales}",
    "running_costs": "IF({year}=0,0,(1000*rating*fixed_cost+{energy_mwh}*variable_cost)/1000000"
    "*(1+cost_growth)^({year}-1))",
    "ebitda": "{sales}-{land_rent}-{running_costs}",
    "investment": "IF({year}=0,investment,0)",
    "decommissioning": "IF({year}=MAX({year:all}),rating*decommissioning/1000*(1+inflation)^({year}-1)"
    "+decommissioning_share*investment*(1+discount_rate)^{year},0)",
    "residual_value": "IF({year}=MAX({year:all}),residual_share*investment*(1+discount_rate)^{year},0)",
    "borrowed": "IF({year}=0,NPV(interest_rate,{payment:later}),0)",
    "interest": "interest_rate*N({owed:above})",
    "principal": "{payment}-{interest}",
    "depreciation": f"investment*(IF({{year}}=MAX({{year:all}}),1,{_WRITTEN_OFF % 0})-{_WRITTEN_OFF % 1})",
    "tax": "tax_rate*({taxed}-N({taxed:above}))",
    "equity_cash": "{ebitda}-{investment}-{decommissioning}+{residual_value}+{borrowed}-{payment}-{tax}",
    "carried": "IF(AND(loan_cover>0,{year}<=loan_years),MAX({ebitda},0)/loan_cover,0)",
    "payment": "IF(OR({year}=0,{year}>loan_years),0,IF(loan_cover>0,"
    "{carried}*investment/MAX(investment,NPV(interest_rate,{carried:later})),"
    "PMT(interest_rate,MIN(loan_years,MAX({year:all})),-loan_share*investment)))",
    "owed": "N({owed:above})+{borrowed}-{principal}",
    "profit": "N({profit:above})+{ebitda}-{decommissioning}+{residual_value}-{interest}-{depreciation}",
    "taxed": "IF(refund_losses=1,{profit},MAX(N({taxed:above}),{profit}))",
    "cover": 'IF({payment}>0,{ebitda}/{payment},"")',
}


def cash_flow_sheet(study: HasCurrency, appraisal: Appraisal) -> LiveSheet:
    terms, tax, loan = appraisal.economics, appraisal.financing.tax, appraisal.financing.loan
    unit, guess = study.currency, appraisal.accounts.irr or 0.1
    inputs = (
        ("price", f"Market price in year 1, {unit} per MWh", terms.price_per_mwh, _AMOUNT),
        ("capture_share", "Share of it that the farm captures", terms.capture_share, _SHARE),
        ("price_growth", "Price growth a year", terms.price_growth, _SHARE),
        ("contract_price", f"Contract price, {unit} per MWh", terms.contract_price_per_mwh, _AMOUNT),
        ("contract_years", "Contract, years", terms.contract_years, _WHOLE),
        ("first_energy", "Net energy in year 1, MWh", appraisal.energy_mwh, _WHOLE),
        ("degradation", "Ageing a year", terms.degradation, _SHARE),
        ("rating", "Rated power, MW", appraisal.rating_mw, _AMOUNT),
        ("investment", f"Investment, {unit} million", appraisal.investment_millions, _AMOUNT),
        ("fixed_cost", f"Running cost, {unit} per kW a year", terms.running_cost_per_kw_year, _AMOUNT),
        ("variable_cost", f"Running cost, {unit} per MWh", terms.running_cost_per_mwh, _AMOUNT),
        ("cost_growth", "Running cost growth a year", terms.running_cost_growth, _SHARE),
        ("land_rent", "Land rent, of sales", terms.land_rent_share, _SHARE),
        ("decommissioning", f"Decommissioning today, {unit} per kW", terms.decommissioning_per_kw, _AMOUNT),
        ("inflation", "Inflation, for decommissioning", terms.inflation, _SHARE),
        ("decommissioning_share", "Decommissioning as a present value", terms.decommissioning_share, _SHARE),
        ("residual_share", "Residual value as a present value", terms.residual_share, _SHARE),
        ("discount_rate", "Discount rate of those two", terms.discount_rate, _SHARE),
        ("loan_share", "Loan, of the investment", (loan and loan.share) or 0, _SHARE),
        ("loan_cover", "Or by cover (0: by share)", (loan and loan.cover) or 0, _AMOUNT),
        ("interest_rate", "Interest", loan.interest_rate if loan else 0, _SHARE),
        ("loan_years", "Loan, years", loan.years if loan else terms.life_years, _WHOLE),
        ("tax_rate", "Tax", tax.rate, _SHARE),
        ("depreciation_years", "Depreciation, years", tax.depreciation_years, _WHOLE),
        ("half_year", "Half a year's depreciation first (1 or 0)", int(tax.half_year), _WHOLE),
        ("refund_losses", "Tax losses refunded (1) or carried (0)", int(tax.refund_losses), _WHOLE),
        ("owners_rate", "Return that the owners ask", appraisal.financing.owners_rate, _SHARE),
    )
    accounts, computed = appraisal.accounts, _computed(appraisal)
    results = (
        (
            "npv",
            f"Value (NPV), {unit} million",
            "{equity_cash:first}+NPV(owners_rate,{equity_cash:later})",
            _AMOUNT,
            accounts.npv_millions,
        ),
        (
            "irr",
            "Rate of return (IRR)",
            f'IFERROR(IRR({{equity_cash:all}},{guess:.3f}),"none")',
            _SHARE,
            accounts.irr,
        ),
        ("debt", f"Loan, {unit} million", "{borrowed:first}", _AMOUNT, accounts.debt_millions),
        (
            "least_cover",
            "Lowest cover (DSCR)",
            'IF(COUNT({cover:all}),MIN({cover:all}),"none")',
            _AMOUNT,
            accounts.min_dscr,
        ),
        (
            "rent",
            f"Land rent over the life, {unit} million",
            "SUM({land_rent:all})",
            _AMOUNT,
            float(accounts.flows.land_rent.sum()),
        ),
    )
    headings = HEADINGS | _WORKINGS
    return LiveSheet(
        title="Cash flow",
        note=f"Change a blue input and this sheet follows; the other sheets do not. Amounts are in {unit} million "
        "of each year. The life is fixed by the number of rows.",
        results=tuple(
            Cell(name, label, formula, look, ("none" if value is None else value,))
            for name, label, formula, look, value in results
        ),
        inputs=tuple(Cell(*each) for each in inputs),
        columns=tuple(
            Cell(key, headings[key], formula, _WHOLE if key == "energy_mwh" else _AMOUNT, computed[key])
            for key, formula in _FORMULAS.items()
        ),
        last_year=terms.life_years,
    )


def _computed(appraisal: Appraisal) -> dict[str, tuple[float | str, ...]]:
    accounts, loan, tax = appraisal.accounts, appraisal.financing.loan, appraisal.financing.tax
    columns, earnings, payments = yearly(accounts), accounts.flows.earnings, accounts.loan.payments
    carried = np.zeros(len(earnings))
    if loan and loan.cover:
        carried[: loan.years + 1] = np.maximum(earnings[: loan.years + 1], 0) / loan.cover
    profit = np.cumsum(
        accounts.flows.net + accounts.flows.investment - accounts.loan.interest - accounts.depreciation
    )
    columns |= {
        "carried": carried,
        "payment": payments,
        "owed": np.cumsum(accounts.loan.borrowed - accounts.loan.principal),
        "profit": profit,
        "taxed": profit if tax.refund_losses else np.maximum.accumulate(profit),
    }
    cover = tuple(
        float(earned / due) if due > 0 else "" for earned, due in zip(earnings, payments, strict=True)
    )
    return {key: tuple(values.tolist()) for key, values in columns.items()} | {"cover": cover}
