"""What a farm's energy is worth over its life. Money is in millions unless a name says otherwise."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from engine.errors import require_between
from engine.units import Floats


@dataclass(frozen=True, eq=False)
class Flows:
    """Years 0 to the last, before tax and loan, in the money of each year. Costs are above zero."""

    energy_mwh: Floats
    price_per_mwh: Floats
    sales: Floats
    land_rent: Floats
    running_costs: Floats
    investment: Floats
    decommissioning: Floats
    residual_value: Floats

    @property
    def earnings(self) -> Floats:
        """EBITDA."""
        return self.sales - self.land_rent - self.running_costs

    @property
    def net(self) -> Floats:
        return self.earnings - self.investment - self.decommissioning + self.residual_value


@dataclass(frozen=True)
class Economics:
    """The terms before tax and loan. Their NPV is linear in energy, rating and investment.

    Year 1 uses the prices entered, and rates are nominal. The shares for decommissioning and residual value are
    present values, of the investment; `decommissioning_per_kw` is in year 1's money. Electrical works cost as
    much as the civil works, or follow a tree of cables. The farm gets `capture_share` of the market's price, and
    all of a contract's.
    """

    life_years: int = 20
    discount_rate: float = 0.06
    price_per_mwh: float = 70.0
    price_growth: float = 0.0
    running_cost_per_kw_year: float = 0.0
    running_cost_per_mwh: float = 0.0
    running_cost_growth: float = 0.0
    decommissioning_share: float = 0.0
    residual_share: float = 0.0
    road_cost_per_m: float = 100.0
    weak_soil_surcharge: float = 0.25
    electrical: Literal["as_civil", "cables"] = "as_civil"
    cable_cost_per_m: float = 0.0
    grid_millions_per_mw: float = 0.0
    export_mw: float = math.inf
    development_millions_per_mw: float = 0.0
    land_rent_share: float = 0.0
    decommissioning_per_kw: float = 0.0
    inflation: float = 0.0
    degradation: float = 0.0
    contract_years: int = 0
    contract_price_per_mwh: float = 0.0
    capture_share: float = 1.0

    def __post_init__(self) -> None:
        require_between(self.life_years, 1, 60, "The life in years")
        require_between(100 * self.discount_rate, -10, 50, "The discount rate in percent")
        require_between(100 * self.price_growth, -50, 50, "The yearly growth of the price in percent")
        require_between(100 * self.running_cost_growth, -50, 50, "The growth of running costs in percent")
        require_between(100 * self.decommissioning_share, 0, 100, "The decommissioning cost in percent")
        require_between(100 * self.residual_share, 0, 99, "The residual value in percent")
        require_between(100 * self.weak_soil_surcharge, 0, 1000, "The weak-soil surcharge in percent")
        require_between(self.price_per_mwh, 0, 1e9, "The price of a MWh")
        require_between(self.running_cost_per_kw_year, 0, 1e9, "The running cost per kW and year")
        require_between(self.running_cost_per_mwh, 0, 1e9, "The running cost per MWh")
        require_between(self.road_cost_per_m, 0, 1e9, "The price of a metre of road")
        require_between(self.cable_cost_per_m, 0, 1e9, "The price of a metre of cable")
        cost_per_mw(self.grid_millions_per_mw, self.development_millions_per_mw)
        require_between(100 * self.land_rent_share, 0, 90, "The land rent in percent of the sales")
        require_between(self.decommissioning_per_kw, 0, 1e9, "The decommissioning cost per kW")
        require_between(100 * self.inflation, -10, 50, "Inflation in percent")
        require_between(100 * self.degradation, 0, 20, "The yearly loss of energy to ageing in percent")
        require_between(self.contract_years, 0, 60, "The contract's length in years")
        require_between(self.contract_price_per_mwh, 0, 1e9, "The contract's price of a MWh")

    # NPV = npv_per_mwh·energy − npv_cost_per_mw·rating − npv_cost_per_invested·investment.

    @cached_property
    def npv_per_mwh(self) -> float:
        return self.present(self.flows(1.0, 0.0, 0.0).net)

    @cached_property
    def npv_cost_per_mw(self) -> float:
        return -self.present(self.flows(0.0, 1.0, 0.0).net)

    @property
    def npv_cost_per_invested(self) -> float:
        return 1 + self.decommissioning_share - self.residual_share

    @property
    def civil_factor(self) -> float:
        """What is invested for each million of foundations and roads."""
        return 2.0 if self.electrical == "as_civil" else 1.0

    @property
    def cable_millions_per_m(self) -> float:
        return self.cable_cost_per_m / 1e6 if self.electrical == "cables" else 0.0

    def grid_millions(self, rating_mw: float) -> float:
        """The connection is built for no more than it may carry."""
        return self.grid_millions_per_mw * min(rating_mw, self.export_mw)

    def npv_millions(self, energy_mwh: Floats, rating_mw: float, investment_millions: float) -> Floats:
        costs = self.npv_cost_per_mw * rating_mw + self.npv_cost_per_invested * investment_millions
        return self.npv_per_mwh * energy_mwh - costs

    def flows(self, energy_mwh: float, rating_mw: float, investment_millions: float) -> Flows:
        """`energy_mwh` is that of year 1."""
        year = np.arange(self.life_years + 1)
        age, runs, is_last = year - 1.0, year > 0, year == self.life_years
        energy = runs * energy_mwh * (1 - self.degradation) ** age
        market = self.capture_share * self.price_per_mwh * (1 + self.price_growth) ** age
        price = np.where(
            runs, np.where(year <= self.contract_years, self.contract_price_per_mwh, market), 0.0
        )
        sales = energy * price / 1e6
        running = energy * self.running_cost_per_mwh + runs * 1000 * rating_mw * self.running_cost_per_kw_year
        dismantling = rating_mw * self.decommissioning_per_kw / 1000 * (1 + self.inflation) ** age
        invested_by_then = investment_millions / self.discount_factors
        return Flows(
            energy_mwh=energy,
            price_per_mwh=price,
            sales=sales,
            land_rent=self.land_rent_share * sales,
            running_costs=running / 1e6 * (1 + self.running_cost_growth) ** age,
            investment=(year == 0) * float(investment_millions),
            decommissioning=is_last * (dismantling + self.decommissioning_share * invested_by_then),
            residual_value=is_last * self.residual_share * invested_by_then,
        )

    def cash_flow_millions(self, energy_mwh: float, rating_mw: float, investment_millions: float) -> Floats:
        return self.flows(energy_mwh, rating_mw, investment_millions).net

    def levelised_cost_per_mwh(
        self, energy_mwh: float, rating_mw: float, investment_millions: float
    ) -> float | None:
        """The price at which the NPV is zero, were it the same in every year."""
        if energy_mwh <= 0:
            return None
        flows = self.flows(energy_mwh, rating_mw, investment_millions)
        costs = self.present(flows.sales - flows.land_rent - flows.net)
        return 1e6 * costs / self.present(flows.energy_mwh) / (1 - self.land_rent_share)

    @property
    def first_price_per_mwh(self) -> float:
        return self.contract_price_per_mwh if self.contract_years else self.price_per_mwh

    def with_first_price(self, per_mwh: float) -> Economics:
        """The contract's price where there is a contract, else the market's."""
        if self.contract_years:
            return replace(self, contract_price_per_mwh=per_mwh)
        return replace(self, price_per_mwh=per_mwh)

    def scaled(self, *, prices: float = 1.0, running_costs: float = 1.0) -> Economics:
        return replace(
            self,
            price_per_mwh=prices * self.price_per_mwh,
            contract_price_per_mwh=prices * self.contract_price_per_mwh,
            running_cost_per_kw_year=running_costs * self.running_cost_per_kw_year,
            running_cost_per_mwh=running_costs * self.running_cost_per_mwh,
        )

    @property
    def merchant_share(self) -> float:
        """The part of the discounted sales that no contract covers."""
        sales = self.flows(1.0, 0.0, 0.0).sales * self.discount_factors
        return float(sales[self.contract_years + 1 :].sum() / sales.sum()) if sales.any() else 1.0

    def with_contract(self, years: int) -> Economics:
        """Its first years sold at the one fixed price that is worth as much as theirs are now."""
        flows, counted = self.flows(1.0, 0.0, 0.0), np.arange(self.life_years + 1) <= years
        level = 1e6 * self.present(counted * flows.sales) / self.present(counted * flows.energy_mwh)
        return replace(self, contract_years=years, contract_price_per_mwh=level)

    @property
    def discount_factors(self) -> Floats:
        """For years 0 to the last."""
        return (1 + self.discount_rate) ** -np.arange(self.life_years + 1.0)

    def present(self, yearly: Floats) -> float:
        return float(yearly @ self.discount_factors)


def cost_per_mw(grid_millions: float, development_millions: float) -> float:
    require_between(grid_millions, 0, 1e6, "The grid connection's cost in millions per MW")
    require_between(development_millions, 0, 1e6, "The cost of development in millions per MW")
    return grid_millions + development_millions


def internal_rate(cash_flow: Floats) -> float | None:
    """The highest yearly rate at which the flows are worth nothing; None if none is, or nothing is put in."""
    if cash_flow[0] >= 0:
        return None
    roots = np.roots(cash_flow)
    real = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 0)]
    return float(real.max() - 1) if len(real) else None


def payback_years(cash_flow: Floats) -> float | None:
    """From when on the undiscounted flows add up to zero or more; None if they end below it."""
    balance = np.cumsum(cash_flow)
    if balance[-1] < 0:
        return None
    if balance.min() >= 0:
        return 0.0
    year = int(np.flatnonzero(balance < 0)[-1]) + 1
    return float(year - balance[year] / cash_flow[year])
