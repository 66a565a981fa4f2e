"""A loan and tax, and the cash that they leave the owners. Money is in millions, for years 0 to the last.

The conventions are those of the single-owner model in NREL's System Advisor Model (SAM), except that a tax loss
is carried forward unless it is to be refunded.
"""

from dataclasses import dataclass

import numpy as np

from engine.errors import require_between
from engine.finance.economics import Flows, internal_rate, payback_years
from engine.units import Floats


@dataclass(frozen=True)
class Loan:
    """A `share` of the investment, repaid in level payments; or as much as each year's earnings repay with
    `cover` to spare, up to the whole investment.
    """

    interest_rate: float
    years: int
    share: float | None = None
    cover: float | None = None

    def __post_init__(self) -> None:
        require_between(100 * self.interest_rate, 0, 50, "The loan's interest in percent")
        require_between(self.years, 1, 60, "The loan's length in years")
        if self.share is not None:
            require_between(100 * self.share, 0, 100, "The loan in percent of the investment")
        if self.cover is not None:
            require_between(self.cover, 1, 100, "The loan's cover (earnings over payments)")

    def repayment(self, flows: Flows) -> Repayment:
        year, investment = np.arange(len(flows.sales)), flows.investment[0]
        due, factors = (year > 0) & (year <= self.years), (1 + self.interest_rate) ** -year.astype(float)
        if self.cover is None:
            payments = due * (self.share or 0.0) * investment / (due @ factors)
        else:
            payments = due * np.maximum(flows.earnings, 0) / self.cover
            if (carried := payments @ factors) > investment:
                payments *= investment / carried
        # What is owed as a year opens is what the payments from then on are worth.
        worth = np.cumsum((payments * factors)[::-1])[::-1]
        interest = (year > 0) * self.interest_rate * worth / factors / (1 + self.interest_rate)
        return Repayment((year == 0) * worth[0], interest, payments - interest)


@dataclass(frozen=True, eq=False)
class Repayment:
    borrowed: Floats
    interest: Floats
    principal: Floats

    @property
    def payments(self) -> Floats:
        return self.interest + self.principal


@dataclass(frozen=True)
class Tax:
    """Straight-line depreciation of the whole investment. With `half_year`, the first year takes half a share and
    one more year the other half. What is left when the farm closes is written off then.
    """

    rate: float = 0.0
    depreciation_years: int = 1
    half_year: bool = False
    refund_losses: bool = False

    def __post_init__(self) -> None:
        require_between(100 * self.rate, 0, 90, "The tax in percent")
        require_between(self.depreciation_years, 1, 60, "The number of years of depreciation")

    def depreciation(self, flows: Flows) -> Floats:
        written_off = np.clip(
            (np.arange(len(flows.sales)) - self.half_year / 2) / self.depreciation_years, 0, 1
        )
        written_off[-1] = 1
        return flows.investment[0] * np.diff(written_off, prepend=0)

    def due(self, profit: Floats) -> Floats:
        if self.refund_losses:
            return self.rate * profit
        # With losses carried forward, tax falls only on new highs of the profit so far.
        taxed_so_far = np.maximum.accumulate(np.maximum(np.cumsum(profit), 0))
        return self.rate * np.diff(taxed_so_far, prepend=0)


@dataclass(frozen=True)
class Financing:
    """`owners_rate` is the nominal return that the owners ask, at which their cash is discounted."""

    owners_rate: float
    tax: Tax = Tax()
    loan: Loan | None = None

    def __post_init__(self) -> None:
        require_between(100 * self.owners_rate, -10, 50, "The return that the owners ask, in percent,")

    def accounts(self, flows: Flows, signed: Repayment | None = None) -> Accounts:
        """A loan that is already `signed` stays as it is, whatever the flows turn out to be."""
        loan = signed or (
            self.loan.repayment(flows) if self.loan else Repayment(*np.zeros((3, len(flows.sales))))
        )
        depreciation = self.tax.depreciation(flows)
        profit = flows.net + flows.investment - loan.interest - depreciation
        return Accounts(flows, loan, depreciation, self.tax.due(profit), self.owners_rate)


@dataclass(frozen=True, eq=False)
class Accounts:
    """The figures are the owners', after tax and loan."""

    flows: Flows
    loan: Repayment
    depreciation: Floats
    tax: Floats
    owners_rate: float

    @property
    def owners_cash(self) -> Floats:
        return self.flows.net + self.loan.borrowed - self.loan.payments - self.tax

    @property
    def discounted_cash(self) -> Floats:
        return self.owners_cash / (1 + self.owners_rate) ** np.arange(len(self.tax))

    @property
    def npv_millions(self) -> float:
        return float(self.discounted_cash.sum())

    @property
    def debt_millions(self) -> float:
        return float(self.loan.borrowed[0])

    @property
    def is_all_borrowed(self) -> bool:
        return bool(self.debt_millions >= self.flows.investment[0] * (1 - 1e-9))

    @property
    def irr(self) -> float | None:
        return None if self.is_all_borrowed else internal_rate(self.owners_cash)

    @property
    def payback_years(self) -> float | None:
        return payback_years(self.owners_cash)

    @property
    def min_dscr(self) -> float | None:
        """The lowest DSCR of any year: earnings before tax, over interest and repayment."""
        due = self.loan.payments > 0
        return float((self.flows.earnings[due] / self.loan.payments[due]).min()) if due.any() else None
