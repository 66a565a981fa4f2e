"""P50 and P90 from independent, normal errors: σ² = S²·(Σ speed² + year-to-year²/N) + Σ energy².

S is the percent change of energy for each percent of wind speed, and N the number of years.
"""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Literal

# S of a modern turbine in a moderate wind, for where no power curve can tell.
TYPICAL_SENSITIVITY = 1.7


@dataclass(frozen=True)
class UncertaintyComponent:
    """One standard deviation, in percent: of the speed, of one year's speed, of the energy, the price or the costs."""

    key: str
    name: str
    percent: float
    of: Literal["speed", "yearly speed", "energy", "price", "costs"]
    reason: str = ""

    @property
    def is_of_money(self) -> bool:
        return self.of in ("price", "costs")

    @property
    def subject(self) -> str:
        return "speed" if self.of == "yearly speed" else self.of


@dataclass(frozen=True)
class Uncertainty:
    components: tuple[UncertaintyComponent, ...]
    sensitivity: float = TYPICAL_SENSITIVITY

    def energy_percent(self, component: UncertaintyComponent, years: int) -> float:
        """What one component does to the mean energy of so many years."""
        if component.subject != "speed":
            return component.percent if component.of == "energy" else 0.0
        return (
            abs(self.sensitivity)
            * component.percent
            / math.sqrt(years if component.of == "yearly speed" else 1)
        )

    def percent(self, years: int) -> float:
        return math.hypot(*(self.energy_percent(component, years) for component in self.components))

    def speed_percent(self, years: int) -> float:
        """The components of the wind alone, in percent of its mean speed over so many years."""
        return Uncertainty(
            tuple(component for component in self.components if component.subject == "speed"), 1
        ).percent(years)

    @property
    def covers_money(self) -> bool:
        return any(component.is_of_money for component in self.components)

    def money_percent(self, of: Literal["price", "costs"]) -> float:
        return math.hypot(*(component.percent for component in self.components if component.of == of))

    def with_components(self, others: tuple[UncertaintyComponent, ...]) -> Uncertainty:
        """These take the place of those with the same keys."""
        by_key = {component.key: component for component in others}
        return replace(
            self, components=tuple(by_key.get(component.key, component) for component in self.components)
        )

    def exceedance_share(self, chance: float, years: int) -> float:
        """The share of P50 that is reached or passed with this chance: P90 for 0.9."""
        return max(1 - NormalDist().inv_cdf(chance) * self.percent(years) / 100, 0.0)

    def chance_below(self, share: float, years: int) -> float:
        """That the mean energy of so many years falls short of this share of P50."""
        spread = self.percent(years) / 100
        return NormalDist(1, spread).cdf(share) if spread and share > 0 else float(share > 1)
