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
    """Stands in for the hours in a link: `PricedWind`'s rows, for the wind whose record had this Weibull `fit`."""

    fit: tuple[float, float]
    rows: Annotated[tuple[tuple[float, float, float, float, float], ...], Field(min_length=1, max_length=200)]


class HourlyPrices(Settings):
    """A price for each hour that `starts` in UTC, or their summary `by_speed`."""

    source: Name
    column: Name = ""
    notes: Annotated[tuple[Text, ...], Field(max_length=20)] = ()
    starts: PackedArray | None = None
    per_mwh: PackedArray | None = None
    by_speed: PricesBySpeed | None = None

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

    def summed_up(self, wind: WindSettings) -> "HourlyPrices | None":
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
    """`price_is` says which price was typed: what the farm gets for a MWh, or the market's mean over all hours.

    The other fields hold only for a mean. Its share comes from the `hourly` prices, else is `capture_share`, else
    is assumed.
    """

    price_is: Literal["captured", "mean"] = "captured"
    capture_share: float | None = None
    hourly: HourlyPrices | None = None
    stop_below_zero: bool = False
