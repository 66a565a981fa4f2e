"""The share of the market's mean price that wind captures: Σ power·price / (Σ power × mean price), hour by hour."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.turbines.energy import net_power_mw
from engine.turbines.turbine import Turbine
from engine.units import Floats
from engine.wind.climate import Air, Readings
from engine.wind.series import WindSeries

# Germany's metered onshore fleet captured 0.82 in 2024, and modelled turbines there 0.78 to 0.83 in 2024 and 2025.
ASSUMED_SHARE = 0.8
LEAST_SHARED_HOURS = 28 * 24
_LONGEST_STEP_HOURS = 3
_HOUR = np.timedelta64(1, "h")


@dataclass(frozen=True, eq=False)
class PricedWind:
    """Speeds with the prices of their hours. A row is one reading, or the mean of several at like speeds.

    `paid_per_mwh` counts a price below zero as zero, and `below_zero` is the share of the row's hours that have one.
    """

    speeds_ms: Floats
    hours: Floats
    price_per_mwh: Floats
    paid_per_mwh: Floats
    below_zero: Floats

    @cached_property
    def mean_price_per_mwh(self) -> float:
        return float(np.average(self.price_per_mwh, weights=self.hours))

    def binned(self, step_ms: float) -> PricedWind:
        row = np.unique(np.floor(self.speeds_ms / step_ms), return_inverse=True)[1]
        hours = np.bincount(row, self.hours).astype(float)
        speeds_ms, *prices = (
            np.bincount(row, self.hours * column) / hours
            for column in (self.speeds_ms, self.price_per_mwh, self.paid_per_mwh, self.below_zero)
        )
        return PricedWind(speeds_ms, hours, *prices)


def priced_wind(wind: WindSeries | None, starts: NDArray[np.datetime64], prices: Floats) -> PricedWind:
    """Pairs each reading with the price of its hour. `starts` are rising whole hours in UTC.

    The wind of another year knows nothing of these prices and would capture all of their mean, so it is refused.
    """
    if wind is None or wind.times is None or len(wind.times) < 2:
        raise InputError(
            f"Hourly prices need the wind of the same hours, {_dates(starts)}, and the study's wind has no dates. "
            "Fetch your place's wind or upload a record of those dates, or type a captured share."
        )
    step_hours = float(np.median(np.diff(wind.times) / _HOUR))
    if step_hours > _LONGEST_STEP_HOURS:
        raise InputError(
            f"The wind has one reading in {step_hours:.0f} hours, which hides how it meets the prices. Use an hourly "
            f"record of {_dates(starts)}, or type a captured share."
        )
    valid = np.isfinite(wind.speeds_ms)
    hours = (wind.times[valid] - np.timedelta64(wind.utc_offset_minutes or 0, "m")).astype("datetime64[h]")
    row = np.minimum(np.searchsorted(starts, hours), len(starts) - 1)
    shared = starts[row] == hours
    common_hours = shared.sum() * step_hours
    if common_hours < min(LEAST_SHARED_HOURS, len(hours) * step_hours / 2) or not shared.any():
        common = f"only {common_hours:,.0f} h, where four weeks are the least" if shared.any() else "no hour"
        raise InputError(
            f"The prices cover {_dates(starts)} and the wind {_dates(hours)}. They share {common}. Prices and wind of "
            f"different dates would give a false captured share of about 1. Use prices for a year within "
            f"{_dates(hours)}, or a wind record of the prices' dates."
        )
    price = prices[row[shared]]
    if price.mean() <= 0:
        raise InputError(
            "In the hours that prices and wind share, the mean price is not above zero. Check the column."
        )
    return PricedWind(
        wind.speeds_ms[valid][shared],
        np.full(len(price), step_hours),
        price,
        np.maximum(price, 0),
        1.0 * (price < 0),
    )


def _dates(hours: NDArray[np.datetime64]) -> str:
    """To the nearest whole days, since a local year starts an hour or two before UTC's."""
    first, last = hours.min() + 3 * _HOUR, hours.max() - 3 * _HOUR
    return " to ".join(str(end.astype("datetime64[D]")) for end in sorted((first, last)))


@dataclass(frozen=True)
class Capture:
    """`share` is of the mean price, for the energy that is sold. `stopped` is the energy given up below zero."""

    share: float
    stopped: float


@dataclass(frozen=True, eq=False)
class Market:
    """What turbines in the free wind get for their energy. It is one factor a type, so the searches stay linear."""

    wind: PricedWind
    air: Air
    stops_below_zero: bool = False
    export_mw: float = math.inf
    _sums: dict[Turbine, Floats] = field(default_factory=dict, init=False, repr=False)

    def with_stops(self, below_zero: bool) -> Market:
        return self if below_zero == self.stops_below_zero else self._other_way

    @cached_property
    def _other_way(self) -> Market:
        return replace(self, stops_below_zero=not self.stops_below_zero)

    def power_mw(self, turbine: Turbine) -> Floats:
        """In each of the wind's rows, before losses."""
        return net_power_mw(turbine, Readings.one_by_one(self.wind.speeds_ms), self.air)

    def capture(self, fleet: Iterable[tuple[Turbine, int]]) -> Capture:
        """For so many of each type, at its hub height."""
        fleet = list(fleet)
        made, sold, sales = sum((count * self._sums_of(turbine) for turbine, count in fleet), np.zeros(3))
        if sum(count * turbine.rated_power_mw for turbine, count in fleet) > self.export_mw:
            # What the limit takes is lost in the windiest hours, which are the cheapest.
            power_mw = sum(count * self.power_mw(turbine) for turbine, count in fleet)
            made, sold, sales = self._sums_for(np.minimum(power_mw, self.export_mw))
        if sold <= 0:
            return Capture(ASSUMED_SHARE, 0.0)
        return Capture(max(float(sales / sold / self.wind.mean_price_per_mwh), 0.0), float(1 - sold / made))

    def _sums_of(self, turbine: Turbine) -> Floats:
        """The energy made, the energy sold, and the sales."""
        if turbine not in self._sums:
            sums = self._sums[turbine] = self._sums_for(self.power_mw(turbine))
            if turbine.curve is None:
                # An expected power has no hours, and would seem to capture the whole mean.
                sums[1:] = sums[0], sums[0] * ASSUMED_SHARE * self.wind.mean_price_per_mwh
        return self._sums[turbine]

    def _sums_for(self, power_mw: Floats) -> Floats:
        wind, made = self.wind, power_mw * self.wind.hours
        if self.stops_below_zero:
            return np.array([made.sum(), made @ (1 - wind.below_zero), made @ wind.paid_per_mwh])
        return np.array([made.sum(), made.sum(), made @ wind.price_per_mwh])
