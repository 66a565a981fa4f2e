"""How well the energy, the price and the costs are known."""

from typing import Self

import numpy as np
from pydantic import Field

from engine.study.base import Settings, once_per_part
from engine.study.wind import WindRecord
from engine.units import HOURS_PER_YEAR


class UncertaintySettings(Settings):
    """Each is one standard deviation. None takes the default for the study's wind."""

    source_percent: float | None = Field(
        default=None,
        description="How far the wind's source may be off: one standard deviation, in percent of the "
        "speed. Left empty, it follows the kind of source.",
    )
    long_term_percent: float | None = Field(
        default=None,
        description="How far the record's mean may be from the long-term mean: one standard deviation, in "
        "percent of the speed. Left empty, it follows the record's length.",
    )
    height_percent: float | None = Field(
        default=None,
        description="The error in raising the wind to the hub: one standard deviation, in percent of the "
        "speed. Left empty, it follows the two heights.",
    )
    terrain_percent: float | None = Field(
        default=None,
        description="The error in carrying the wind across the site: one standard deviation, in percent of "
        "the speed. Left empty, it follows the ground.",
    )
    year_to_year_percent: float | None = Field(
        default=None,
        description="How much one year's wind differs from the usual: one standard deviation, in percent "
        "of the speed. Left empty, it is assumed.",
    )
    wakes_percent: float | None = Field(
        default=None,
        description="The error in the wake loss: one standard deviation, in percent of the energy. Left "
        "empty, it follows that loss.",
    )
    performance_percent: float | None = Field(
        default=None,
        description="How far turbines may stray from their power curve: one standard deviation, in percent "
        "of the energy. Left empty, it is assumed.",
    )
    losses_percent: float | None = Field(
        default=None,
        description="The error in the other losses: one standard deviation, in percent of the energy. Left "
        "empty, it is assumed.",
    )
    record_years: float | None = Field(
        default=None,
        description="The years of data behind a wind whose dated record the study does not hold; 0.5 for "
        "six months. A short record may have caught a good or a bad spell.",
    )
    follows_power_curve: bool = Field(
        default=False,
        description="Whether P90 and the chance of loss use the energy that the plan gives in a poor wind. "
        "Otherwise they extend the slope at the study's wind, which flatters a windy site.",
    )
    covers_money: bool = Field(
        default=False,
        description="Whether the chance of loss counts errors in the price and the costs too. Entering "
        "either switches both on.",
    )
    price_percent: float | None = Field(
        default=None,
        description="The error in the sales over the whole life: one standard deviation, in percent. Left "
        "empty, it follows the contract and the captured share.",
    )
    costs_percent: float | None = Field(
        default=None,
        description="The error in the investment and running costs: one standard deviation, in percent. "
        "Left empty, it follows whether the turbines have quotes.",
    )

    @property
    def counts_money(self) -> bool:
        """Entering either line switches both on."""
        return self.covers_money or self.price_percent is not None or self.costs_percent is not None

    def in_full(self) -> Self:
        """With the risks that a new study counts, and an older one leaves out."""
        return self.changed(follows_power_curve=True, covers_money=True)


@once_per_part
def years_of(record: WindRecord) -> float:
    """The time that its valid readings cover, without the gaps; zero for a record without dates."""
    if record.times is None or record.times.length < 2:
        return 0.0
    step_hours = np.median(np.diff(record.times.unpack()) / np.timedelta64(1, "h"))
    return float(np.isfinite(record.speeds_ms.unpack()).sum() * step_hours / HOURS_PER_YEAR)
