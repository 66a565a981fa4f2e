"""The price of electricity, the costs, the loan and the tax. Money is in millions unless a name gives a unit."""

from typing import Literal

from pydantic import Field

from engine.study.base import Settings


class EconomicsSettings(Settings):
    """Amounts are those of year 1; rates and growth are nominal, so they include inflation."""

    life_years: int = Field(default=20, description="How many years the farm runs.")
    discount_rate_percent: float = Field(
        default=6.0,
        description="The yearly return asked of all the money, before tax and loan (WACC), in percent. The "
        "owners ask it too, unless their own return is entered with the loan.",
    )
    price_per_mwh: float = Field(
        default=70.0, description="The price of a MWh in year 1, without a contract. 5 cents a kWh is 50."
    )
    price_growth_percent: float = Field(
        default=2.0,
        description="The price's yearly growth from year 2, in percent, inflation included. It grows "
        "during a contract too.",
    )
    running_cost_per_kw_year: float = Field(
        default=40.0,
        description="Service, repairs, insurance and management, per kW in year 1; rent too, if it has no "
        "line.",
    )
    running_cost_per_mwh: float = Field(
        default=0.0, description="The running cost of each MWh sold, in year 1."
    )
    running_cost_growth_percent: float = Field(
        default=2.0,
        description="The running costs' yearly growth from year 2, in percent, inflation included.",
    )
    decommissioning_percent: float = Field(
        default=3.0,
        description="Taking the farm down, as a present value in percent of the investment. It is the "
        "older way, and adds to the cost per kW.",
    )
    residual_value_percent: float = Field(
        default=3.0,
        description="What the farm is worth at its end, as a present value in percent of the investment.",
    )
    road_cost_per_m: float = Field(
        default=100.0,
        description="The price of a metre of new road. New roads join each turbine to the existing road.",
    )
    weak_soil_surcharge_percent: float = Field(
        default=25.0, description="What weak soil adds to the cost of a foundation, in percent."
    )
    electrical: Literal["as_civil", "cables"] = Field(
        default="cables",
        description="Whether electrical works are priced by the length of cable, or cost as much as the "
        "civil works: roads and foundations together.",
    )
    cable_cost_per_m: float = Field(
        default=120.0, description="The price of a metre of cable, laid and connected."
    )
    least_npv_millions: float = Field(
        default=0.0,
        description="The least value that you would accept, in millions. Layout's Risk tab gives the "
        "chance of falling below it.",
    )
    grid_millions_per_mw: float = Field(
        default=0.0,
        description="The substation, any line beyond it, and the operator's charge, in millions per MW.",
    )
    development_millions_per_mw: float = Field(
        default=0.0, description="Planning, surveys, permits, advice and fees, in millions per MW."
    )
    land_rent_percent: float = Field(
        default=0.0,
        description="What the landowners are paid, in percent of the sales. Add a fixed rent to the fixed "
        "running cost.",
    )
    decommissioning_per_kw: float = Field(
        default=0.0,
        description="Taking the farm down and restoring the land, less any scrap value, per kW. It is in "
        "today's money, and rises with inflation.",
    )
    inflation_percent: float = Field(
        default=2.0,
        description="Inflation in percent a year. It raises decommissioning and gives the real return; "
        "price and running costs have their own growth.",
    )
    degradation_percent: float = Field(
        default=0.0, description="The energy lost to ageing each year from year 2, in percent."
    )
    contract_years: int = Field(
        default=0,
        description="The years at a fixed price, under a power purchase agreement (PPA) or an auction's "
        "award; 0 for none. The market price holds after them.",
    )
    contract_price_per_mwh: float = Field(
        default=70.0,
        description="The contract's price of a MWh; 5 cents a kWh is 50. It is the same in each of its "
        "years, so inflation wears it down.",
    )


class FinancingSettings(Settings):
    """Loan and tax."""

    loan: Literal["none", "share", "cover"] = Field(
        default="none",
        description="How the loan is sized, if there is one. By share it has level payments. By cover it "
        "is as large as each year's earnings allow.",
    )
    debt_percent: float = Field(
        default=70.0,
        description="The loan by share, in percent of the investment. The owners put in the rest.",
    )
    cover_ratio: float = Field(
        default=1.35,
        description="For a loan by cover, each year's earnings before tax over its payment (DSCR), at the "
        "P50 energy.",
    )
    interest_percent: float = Field(
        default=5.0, description="The loan's nominal interest in percent, on what is owed as each year opens."
    )
    loan_years: int | None = Field(
        default=None,
        description="The years in which the loan is repaid, at most the farm's life. Left empty, it is the "
        "whole life.",
    )
    owners_rate_percent: float | None = Field(
        default=None,
        description="The yearly return that the owners ask (cost of equity), in percent, which discounts "
        "their cash. With a loan it is above the discount rate; left empty, it equals it.",
    )
    tax_percent: float = Field(
        default=0.0,
        description="The tax in percent of the earnings less interest and depreciation; 0 for none.",
    )
    depreciation_years: int | None = Field(
        default=None,
        description="The years over which the investment is written off, in equal parts. Left empty, it is "
        "the whole life.",
    )
    half_year: bool = Field(
        default=False,
        description="Whether year 1 takes only half a year's depreciation. The other half comes last.",
    )
    refund_losses: bool = Field(
        default=False,
        description="Whether a tax loss is refunded at once, as for an owner with other profits. Otherwise "
        "it is carried forward.",
    )


class ReturnsSettings(Settings):
    """Says that the question is asked. All that it reads belongs to the project."""
