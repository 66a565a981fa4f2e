"""The share of the market's price that the project captures, and how well it is known."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from engine.errors import InputError, WindplanError
from engine.finance.capture import ASSUMED_SHARE, Market
from engine.finance.economics import Economics
from engine.project.limits import export_limit_mw
from engine.project.published import own_parts
from engine.study.base import once_per_part
from engine.study.market import HourlyPrices
from engine.study.model import Study
from engine.study.wind import WindSettings
from engine.turbines.turbine import Turbine

_SHARE_RANGE = (0.05, 1.5)
# A year's hours, less a usual record's gaps.
_YEAR_HOURS = 7800


@dataclass(frozen=True)
class Selling:
    """With `origin` "hours", each fleet has its own share in the `market`; otherwise all have `share`.

    "none" is a price that the farm gets in full. `obstacle` says why the study's hourly prices are not used.
    """

    origin: Literal["none", "assumed", "entered", "hours"]
    share: float
    market: Market | None = None
    obstacle: str = ""

    @property
    def hours(self) -> float:
        return float(self.market.wind.hours.sum()) if self.market else 0.0

    @property
    def is_known(self) -> bool:
        return self.origin == "entered" or self.hours >= _YEAR_HOURS

    @property
    def words(self) -> str:
        if self.origin == "hours":
            return "the hourly prices give the share that wind captures"
        return f"wind captures {'an assumed ' if self.origin == 'assumed' else ''}{100 * self.share:.3g}%"

    def share_for(self, fleet: Iterable[tuple[Turbine, int]]) -> float:
        return self.market.capture(fleet).share if self.market else self.share

    def terms_for(self, economics: Economics, fleet: Iterable[tuple[Turbine, int]]) -> Economics:
        return replace(economics, capture_share=self.share_for(fleet))

    def stopped(self, fleet: Iterable[tuple[Turbine, int]]) -> float:
        """The share of the energy that is given up at prices below zero."""
        return self.market.capture(fleet).stopped if self.market and self.market.stops_below_zero else 0.0


def selling_of(study: Study) -> Selling:
    entered, obstacle = study.market, ""
    if entered.price_is == "captured":
        return Selling("none", 1.0)
    if entered.hourly:
        try:
            return Selling("hours", ASSUMED_SHARE, _market(study, entered.hourly))
        except WindplanError as error:
            obstacle = str(error)
    if entered.capture_share is None:
        return Selling("assumed", ASSUMED_SHARE, obstacle=obstacle)
    return Selling("entered", entered.capture_share, obstacle=obstacle)


def checked_share(share: float) -> float:
    low, high = _SHARE_RANGE
    if not low <= share <= high:
        raise InputError(
            f"The captured share is {share:g} times the mean price ({100 * share:g}%). It must be from {low:g} to "
            f"{high:g} ({low:.0%} to {high:.0%}); about {ASSUMED_SHARE:g} ({ASSUMED_SHARE:.0%}) is usual."
        )
    return share


def with_hourly_prices(study: Study, prices: HourlyPrices) -> Study:
    """Refuses prices that do not go with the study's wind. The typed price is then the market's mean."""
    _market(study, prices)
    return study.changed(market=study.market.changed(price_is="mean", capture_share=None, hourly=prices))


def _market(study: Study, prices: HourlyPrices) -> Market:
    if "wind" in (own_parts(study.layout) if study.layout else ()):
        raise InputError(
            "This layout has wind scenarios of its own, which have no hours. Type a captured share."
        )
    known = _markets_in(study.wind)(
        prices, study.part("layout.site.altitude_m"), study.market.stop_below_zero, study.limits.export_mw
    )
    if not known:
        climate, wind = study.wind.climate(study.part("layout.site.altitude_m")), prices.with_wind(study.wind)
        moved = replace(wind, speeds_ms=climate.moved(wind.speeds_ms))
        known.append(Market(moved, climate.air, study.market.stop_below_zero, export_limit_mw(study)))
    return known[0]


@once_per_part
def _markets_in(wind: WindSettings) -> Callable[..., list[Market]]:
    """Pairing ten years of hours is too slow for every what-if."""
    return lru_cache(maxsize=2)(lambda *key: [])
