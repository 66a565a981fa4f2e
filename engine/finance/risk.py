"""The chance that the owners' value falls short, from the errors of the energy, the price and the costs together.

With e, p and c their outcomes over the expected ones, the value is that of an energy of x times P50, where

    x = e · (1 + a·(p − 1)) − k·(c − 1)

a is the sales over what variable costs leave of them, and k the energy that makes up for dearer costs, found from
the accounts at the value in question. For a given p, x is normal, which leaves one integral over p.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from engine.finance.appraisal import Appraisal
from engine.finance.uncertainty import Uncertainty
from engine.units import Floats

_OVERRUN = 0.1
_DEVIATIONS = np.linspace(-5, 5, 1001)
_WEIGHTS = np.exp(-(_DEVIATIONS**2) / 2) / np.exp(-(_DEVIATIONS**2) / 2).sum()


@dataclass(frozen=True)
class Risk:
    appraisal: Appraisal
    uncertainty: Uncertainty

    def chance_below(self, value_millions: float = 0.0) -> float:
        """For a value of zero, the chance of loss."""
        needed_mwh = self.appraisal.energy_for(value_millions)
        if needed_mwh is None or not self.appraisal.energy_mwh:
            return 1.0
        share = needed_mwh / self.appraisal.energy_mwh
        if not any(self._money_spreads):
            return self.uncertainty.chance_below(share, self._years)
        return float(self._chances_below(np.array([share]), value_millions)[0])

    def values_reached(self, chances: Floats) -> Floats:
        """The value that is reached or passed with each chance."""
        if any(self._money_spreads) and self.appraisal.energy_mwh:
            reach = 3 * math.hypot(self.uncertainty.percent(self._years) / 100, *self._money_spreads)
            tried = np.linspace(max(1 - 1.5 * reach, 0), 1 + 1.5 * reach, 61)
            shares = np.interp(1 - chances, self._chances_below(tried, 0.0), tried)
        else:
            shares = np.array([self.uncertainty.exceedance_share(chance, self._years) for chance in chances])
        return self.appraisal.values_with(shares * self.appraisal.energy_mwh)

    def _chances_below(self, shares: Floats, near_millions: float) -> Floats:
        """That x falls short of each of these."""
        price, costs = self._money_spreads
        margin = 1 + self._price_leverage * price * _DEVIATIONS
        of_energy = margin * self.uncertainty.percent(self._years) / 100
        spread = np.maximum(np.hypot(of_energy, costs * self._cost_leverage(near_millions)), 1e-12)
        return np.asarray(ndtr((shares[:, None] - margin) / spread) @ _WEIGHTS)

    @property
    def _years(self) -> int:
        return self.appraisal.economics.life_years

    @property
    def _money_spreads(self) -> tuple[float, float]:
        return self.uncertainty.money_percent("price") / 100, self.uncertainty.money_percent("costs") / 100

    @property
    def _price_leverage(self) -> float:
        terms = self.appraisal.economics
        flows = terms.flows(1.0, 0.0, 0.0)
        return (
            terms.present(flows.sales - flows.land_rent) / terms.npv_per_mwh if terms.npv_per_mwh > 0 else 1.0
        )

    def _cost_leverage(self, near_millions: float) -> float:
        case = self.appraisal
        usual_mwh, dearer_mwh = (case.energy_for(near_millions, ratio) for ratio in (1.0, 1 + _OVERRUN))
        if usual_mwh is None or dearer_mwh is None:
            return 1.0
        return (dearer_mwh - usual_mwh) / (_OVERRUN * case.energy_mwh)
