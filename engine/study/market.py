"""How the market's price becomes the farm's: the captured share, and the hourly prices that it may come from."""

from dataclasses import astuple
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from engine.errors import InputError, WindplanError
from engine.finance.capture import PricedWind, priced_wind
from engine.study.arrays import PackedArray
from engine.study.base import Name, Settings, Text
from engine.study.wind import WindSettings

# Bins this wide keep a captured share within a few thousandths.
_LINK_STEP_MS = 1.0


class PricesBySpeed(Settings):
    """Stands in for the hours in a link."""

    fit: tuple[float, float] = Field(
        description="The Weibull scale in m/s and the shape of the wind record that the summary belongs to."
    )
    rows: Annotated[
        tuple[tuple[float, float, float, float, float], ...], Field(min_length=1, max_length=200)
    ] = Field(
        description="For each step of wind: its speed in m/s, its hours, their mean price, that mean with "
        "prices below zero as zero, and the share of such hours."
    )


class HourlyPrices(Settings):
    source: Name = Field(description="The file that the prices came from.")
    column: Name = Field(default="", description="The column of it that was read.")
    notes: Annotated[tuple[Text, ...], Field(max_length=20)] = Field(
        default=(), description="What was assumed in reading it."
    )
    starts: PackedArray | None = Field(default=None, description="The start of each hour, in UTC.")
    per_mwh: PackedArray | None = Field(default=None, description="The price of a MWh in each hour.")
    by_speed: PricesBySpeed | None = Field(
        default=None, description="A summary that takes the hours' place in a link."
    )

    @model_validator(mode="after")
    def _has_a_price_for_each_hour(self) -> Self:
        forms = [array and (array.kind, array.length) for array in (self.starts, self.per_mwh)]
        length = self.starts.length if self.starts else 0
        if any(forms) and (not length or forms != [("times", length), ("numbers", length)]):
            raise ValueError("The hours and their prices do not match")
        return self

    def with_wind(self, wind: WindSettings) -> PricedWind:
        """The speeds are the record's own, before any correction."""
        if self.starts and self.per_mwh:
            starts = self.starts.unpack().astype("datetime64[h]")
            return priced_wind(wind.record.series() if wind.record else None, starts, self.per_mwh.unpack())
        if self.by_speed and self.by_speed.fit == _fit_of(wind):
            summary = PricedWind(*np.array(self.by_speed.rows).T)
            if summary.speeds_ms.min() >= 0 and summary.hours.min() > 0 and summary.mean_price_per_mwh > 0:
                return summary
        raise InputError(
            "The link brought only a summary of the prices, for another wind. Upload them again."
        )

    def summed_up(self, wind: WindSettings) -> HourlyPrices | None:
        """Short enough for a link. None where they do not go with this wind."""
        try:
            rows = np.column_stack(astuple(self.with_wind(wind).binned(_LINK_STEP_MS)))
            short = [[float(f"{value:.4g}") for value in row] for row in rows]
            return self.changed(starts=None, per_mwh=None, by_speed={"fit": _fit_of(wind), "rows": short})
        except WindplanError:
            return None


def _fit_of(wind: WindSettings) -> tuple[float, float] | None:
    measured = wind.climate().measured
    return (measured.fit.scale_ms, measured.fit.shape) if measured else None


class MarketSettings(Settings):
    """The captured share matters only where the price is the market's mean."""

    price_is: Literal["captured", "mean"] = Field(
        default="captured",
        description="Whether the price is what the farm gets, or the market's mean over all hours. Wind "
        "sells when it is cheap, so a farm gets less than the mean: in Germany in 2024 about 80% of it. A "
        "contract's price is paid in full.",
    )
    capture_share: float | None = Field(
        default=None,
        description="The farm's sales over its energy times the mean price (capture rate). Hourly prices "
        "compute it, and without either it is assumed. A study stores 80% as 0.8.",
    )
    hourly: HourlyPrices | None = Field(
        default=None, description="Hourly prices, from which the captured share is computed."
    )
    stop_below_zero: bool = Field(
        default=False,
        description="Whether no energy is sold in hours with a price below zero. That holds under a "
        "contract too.",
    )
