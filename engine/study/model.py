"""The study as a whole."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StringConstraints

from engine.study.base import Name, Settings, Text
from engine.study.catalogue import Catalogue, Losses
from engine.study.layout import LayoutSettings
from engine.study.market import MarketSettings
from engine.study.mix import BudgetSettings, DichotomySettings, FleetLimits, TargetSettings
from engine.study.money import FinancingSettings, ReturnsSettings
from engine.study.pins import MOST_PINS, Pin
from engine.study.portfolio import PortfolioSettings
from engine.study.proposal import Proposal
from engine.study.uncertainty import UncertaintySettings
from engine.study.wind import WindSettings

Assumable = Literal["site", "wind", "price"]
# A part is the visitor's own once any of these has been changed.
_DEFINING: dict[Assumable, tuple[str, ...]] = {
    "site": tuple(f"layout.site.{name}" for name in ("kind", "parcels", "width_m", "height_m", "radius_m")),
    "wind": tuple(f"wind.{name}" for name in ("scale_ms", "shape", "height_m", "upload")),
    "price": tuple(
        f"layout.economics.{name}" for name in ("price_per_mwh", "contract_years", "contract_price_per_mwh")
    ),
}


class Study(Settings):
    """Wind, turbines and each method's settings. A method that is None is not set up.

    `plan` names the question whose answer the visitor chose. `missing` names what a link could not carry.
    `assumed` names the parts that are still an example's; it is None in a study that never recorded that.
    """

    name: Name = "Example study"
    about: Text = ""
    currency: Annotated[str, StringConstraints(max_length=8)] = "€"
    wind: WindSettings = WindSettings()
    catalogue: Catalogue = Catalogue()
    losses: Losses = Losses()
    market: MarketSettings = MarketSettings()
    financing: FinancingSettings = FinancingSettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    limits: FleetLimits = FleetLimits()
    budget: BudgetSettings | None = None
    target: TargetSettings | None = None
    dichotomy: DichotomySettings | None = None
    layout: LayoutSettings | None = None
    returns: ReturnsSettings | None = None
    portfolio: PortfolioSettings | None = None
    proposal: Proposal | None = None
    plan: Name | None = None
    missing: Annotated[tuple[Name, ...], Field(max_length=20)] = ()
    pins: Annotated[tuple[Pin, ...], Field(max_length=MOST_PINS)] = ()
    assumed: Annotated[tuple[Assumable, ...], Field(max_length=3)] | None = None

    def changed(self, **changes: Any) -> Self:
        new = super().changed(**changes)
        if not self.assumed or "assumed" in changes:
            return new
        still = tuple(
            part
            for part in self.assumed
            if all(self.part(path) == new.part(path) for path in _DEFINING[part])
        )
        return new if still == self.assumed else new.changed(assumed=still)

    def part(self, path: str) -> Any:
        """Like `at`, but None within a question that is not set up."""
        return self.at(path) if self.at(path.partition(".")[0]) is not None else None
