"""Whether a farm pays its owners, and where it would just break even."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from engine.errors import NoSolutionError
from engine.finance.economics import Economics
from engine.finance.financing import Accounts, Financing
from engine.units import Floats

MOST_PRICE_PER_MWH = 1e9
MOST_ENERGY_RATIO = 1000.0
_NUDGE = 0.02


@dataclass(frozen=True)
class LinearValue:
    """What the compiled searches steer by: per_mwh·energy − per_mw·rating − per_invested·investment."""

    per_mwh: float
    per_mw: float
    per_invested: float


@dataclass(frozen=True)
class Appraisal:
    """`energy_mwh` is the net energy of year 1."""

    energy_mwh: float
    rating_mw: float
    investment_millions: float
    economics: Economics
    financing: Financing

    @cached_property
    def accounts(self) -> Accounts:
        return self.financing.accounts(
            self.economics.flows(self.energy_mwh, self.rating_mw, self.investment_millions)
        )

    def checked(self) -> Appraisal:
        """Refuses a loan by cover that the earnings cannot carry."""
        loan = self.financing.loan
        if loan and loan.cover:
            lean = np.flatnonzero(self.accounts.flows.earnings[1 : loan.years + 1] <= 0)
            if len(lean):
                shorter = f"Shorten the loan to end in year {lean[0]}, raise" if lean[0] else "Raise"
                raise NoSolutionError(
                    f"The project cannot carry a loan with a cover of {loan.cover:g}: in year {lean[0] + 1} its "
                    f"sales do not even meet its running costs. {shorter} the price, or do without the loan."
                )
        return self

    def with_energy(self, energy_mwh: float, cost_ratio: float = 1.0) -> Accounts:
        """If the energy turns out otherwise once the loan is signed, and perhaps the investment and running costs."""
        terms = self.economics if cost_ratio == 1 else self.economics.scaled(running_costs=cost_ratio)
        flows = terms.flows(energy_mwh, self.rating_mw, cost_ratio * self.investment_millions)
        return self.financing.accounts(flows, self.accounts.loan)

    @cached_property
    def value_millions(self) -> float:
        """The owners' NPV: after tax and loan, at the return that they ask."""
        return self.accounts.npv_millions if self.is_financed else self.npv_before_financing_millions

    def values_with(self, energies_mwh: Floats) -> Floats:
        """The owners' NPV for each energy that the farm may turn out to give."""
        if not self.is_financed:
            return self.economics.npv_millions(energies_mwh, self.rating_mw, self.investment_millions)
        return np.array([self.with_energy(mwh).npv_millions for mwh in energies_mwh.tolist()])

    def linearised(self) -> LinearValue:
        """The value's slopes here. It doubles with the farm, so no constant is needed beside them."""
        terms = self.economics
        if not (self.is_financed and self.energy_mwh and self.investment_millions):
            return LinearValue(terms.npv_per_mwh, terms.npv_cost_per_mw, terms.npv_cost_per_invested)

        def slope(name: str) -> float:
            at = getattr(self, name)
            low, high = (replace(self, **{name: at * (1 + side * _NUDGE)}).value_millions for side in (-1, 1))
            return float((high - low) / (2 * _NUDGE * at))

        return LinearValue(slope("energy_mwh"), -slope("rating_mw"), -slope("investment_millions"))

    @property
    def without_loan(self) -> Accounts:
        return replace(self.financing, loan=None).accounts(self.accounts.flows)

    @property
    def npv_before_financing_millions(self) -> float:
        """Before tax and loan, at the project's discount rate."""
        energy_mwh = np.array(self.energy_mwh)
        return float(self.economics.npv_millions(energy_mwh, self.rating_mw, self.investment_millions))

    @property
    def is_financed(self) -> bool:
        """Whether the owners' figures differ from those before tax and loan."""
        terms = self.financing
        return bool(terms.loan or terms.tax.rate or terms.owners_rate != self.economics.discount_rate)

    @cached_property
    def break_even_price_per_mwh(self) -> float | None:
        """Year 1's price at which the owners' NPV is zero. A loan by cover is sized anew for it."""
        return least_that_pays(
            lambda price: (
                replace(self, economics=self.economics.with_first_price(price)).accounts.npv_millions
            ),
            MOST_PRICE_PER_MWH,
        )

    @cached_property
    def break_even_energy_mwh(self) -> float | None:
        return self.energy_for(0.0)

    def energy_for(self, value_millions: float, cost_ratio: float = 1.0) -> float | None:
        """The least energy that gives the owners this value, once the loan is signed."""
        return _energy_for(self, value_millions, cost_ratio)


# Every page asks for the plan's chance of loss, and most changes leave it as it is.
@lru_cache(maxsize=64)
def _energy_for(case: Appraisal, value_millions: float, cost_ratio: float) -> float | None:
    return least_that_pays(
        lambda energy: case.with_energy(energy, cost_ratio).npv_millions - value_millions,
        MOST_ENERGY_RATIO * case.energy_mwh,
    )


def least_that_pays(
    surplus_at: Callable[[float], float], most: float, least: float = 0.0, tolerance: float = 1e-10
) -> float | None:
    """Where a rising function reaches zero, by the Illinois method. It spares a page the import of scipy.optimize."""
    low, high, short, spare, last_paid = least, most, surplus_at(least), surplus_at(most), None
    if short >= 0:
        return low
    if spare < 0:
        return None
    while high - low > tolerance * high:
        guess = low + (high - low) * short / (short - spare)
        margin = tolerance * guess / 4
        guess = min(max(guess, low + margin), high - margin)
        surplus = surplus_at(guess)
        # An end that stays twice running counts half, so that both ends close in.
        fading = 0.5 if last_paid == (surplus >= 0) else 1.0
        if last_paid := surplus >= 0:
            high, spare, short = guess, surplus, fading * short
        else:
            low, short, spare = guess, surplus, fading * spare
    return high
