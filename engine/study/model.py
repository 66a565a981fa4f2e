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
    """Everything entered about one wind project. A question that is not set up is None."""

    name: Name = Field(
        default="Example study", description="The title of the report, and the name of its files."
    )
    about: Text = Field(default="", description="A note for the study's readers, printed under the title.")
    currency: Annotated[str, StringConstraints(max_length=8)] = Field(
        default="€",
        description="The symbol printed beside money. Only the label changes: no amount is converted.",
    )
    wind: WindSettings = Field(default=WindSettings(), description="The wind at the site.")
    catalogue: Catalogue = Field(
        default=Catalogue(), description="The turbine types on offer, and their prices."
    )
    losses: Losses = Field(
        default=Losses(), description="The shares of the energy that never reach the meter."
    )
    market: MarketSettings = Field(
        default=MarketSettings(), description="How the market's price becomes the price that the farm gets."
    )
    financing: FinancingSettings = Field(default=FinancingSettings(), description="The loan and the tax.")
    uncertainty: UncertaintySettings = Field(
        default=UncertaintySettings(), description="How well the energy, the price and the costs are known."
    )
    limits: FleetLimits = Field(default=FleetLimits(), description="The limits that bind every question.")
    budget: BudgetSettings | None = Field(
        default=None, description="The question of the most energy for a budget; empty if it is not asked."
    )
    target: TargetSettings | None = Field(
        default=None,
        description="The question of the cheapest way to an energy target; empty if it is not asked.",
    )
    dichotomy: DichotomySettings | None = Field(
        default=None, description="The question of squeezing the cost step by step; empty if it is not asked."
    )
    layout: LayoutSettings | None = Field(
        default=None,
        description="The site, the price and costs, and the question of where the turbines go; empty for "
        "none of these.",
    )
    returns: ReturnsSettings | None = Field(
        default=None, description="The question of whether it pays. It has no settings of its own."
    )
    portfolio: PortfolioSettings | None = Field(
        default=None,
        description="The question of how to spread turbines over several sites; empty if it is not asked.",
    )
    proposal: Proposal | None = Field(
        default=None,
        description="Someone else's turbines, to be checked for noise and shadow apart from the plan.",
    )
    plan: Name | None = Field(
        default=None,
        description="Layout, or the question whose fleet is the plan while it is not placed, such as "
        "budget. Left empty, Windplan picks it.",
    )
    missing: Annotated[tuple[Name, ...], Field(max_length=20)] = Field(
        default=(),
        description="The parts that a link could not carry, until they are fetched or entered again.",
    )
    pins: Annotated[tuple[Pin, ...], Field(max_length=MOST_PINS)] = Field(
        default=(), description="Answers that were pinned for comparison."
    )
    assumed: Annotated[tuple[Assumable, ...], Field(max_length=3)] | None = Field(
        default=None,
        description="The parts that are still an example's; changing one takes it off the list. It is "
        "empty in a study that never recorded that.",
    )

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
