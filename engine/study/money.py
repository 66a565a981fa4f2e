"""The price of electricity, the costs, the loan and the tax. Money is in millions unless a name gives a unit."""

from typing import Literal

from engine.study.base import Settings


class EconomicsSettings(Settings):
    """Amounts are those of year 1; rates and growth are nominal, so they include inflation.

    `decommissioning_per_kw` is in today's money and rises with inflation. `decommissioning_percent` and
    `residual_value_percent` are the older way: present values, in percent of the investment. A contract's price
    is fixed for its years; the market price grows from year 1 meanwhile. Land rent is a share of the sales.
    """

    life_years: int = 20
    discount_rate_percent: float = 6.0
    price_per_mwh: float = 70.0
    price_growth_percent: float = 2.0
    running_cost_per_kw_year: float = 40.0
    running_cost_per_mwh: float = 0.0
    running_cost_growth_percent: float = 2.0
    decommissioning_percent: float = 3.0
    residual_value_percent: float = 3.0
    road_cost_per_m: float = 100.0
    weak_soil_surcharge_percent: float = 25.0
    electrical: Literal["as_civil", "cables"] = "cables"
    cable_cost_per_m: float = 120.0
    least_npv_millions: float = 0.0
    grid_millions_per_mw: float = 0.0
    development_millions_per_mw: float = 0.0
    land_rent_percent: float = 0.0
    decommissioning_per_kw: float = 0.0
    inflation_percent: float = 2.0
    degradation_percent: float = 0.0
    contract_years: int = 0
    contract_price_per_mwh: float = 70.0


class FinancingSettings(Settings):
    """Loan and tax. Years left as None are the farm's life.

    `owners_rate_percent` discounts the owners' cash; None takes the project's discount rate.
    """

    loan: Literal["none", "share", "cover"] = "none"
    debt_percent: float = 70.0
    cover_ratio: float = 1.35
    interest_percent: float = 5.0
    loan_years: int | None = None
    owners_rate_percent: float | None = None
    tax_percent: float = 0.0
    depreciation_years: int | None = None
    half_year: bool = False
    refund_losses: bool = False


class ReturnsSettings(Settings):
    """Says that the question is asked. All that it reads belongs to the project."""
