"""What wind captures of the market's price: in words, by type, and as a chart."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from engine.charts import returns as charts
from engine.finance.capture import Market
from engine.project.model import Project
from engine.report.summary import Chart, Table
from engine.turbines.turbine import Turbine
from engine.wording import Caution

if TYPE_CHECKING:
    import plotly.graph_objects as go

Fleet = Sequence[tuple[Turbine, int]]
# A speed with fewer of the hours has a mean price that is mostly chance.
_LEAST_SHARE_DRAWN = 0.002
# Unrelated prices and wind give a share of about 1.
_MOST_USUAL_SHARE = 0.97


def unusual_share(project: Project, fleet: Fleet) -> float | None:
    """The share from hourly prices, where it is so high that they may not go with this wind."""
    market = project.selling.market
    share = market.with_stops(False).capture(fleet).share if market else 0.0
    return share if share > _MOST_USUAL_SHARE else None


def warnings(project: Project, fleet: Fleet) -> Iterator[Caution]:
    selling = project.selling
    if selling.obstacle:
        yield Caution(f"The hourly prices are not used: {selling.words}. {selling.obstacle}", "capture")
    if share := unusual_share(project, fleet):
        yield Caution(
            f"The turbines capture {share:.0%} of the mean price, as if the prices took no notice of this wind. Check "
            "that they are your own market's, and that the wind's dates are real ones.",
            "capture",
        )
    if selling.market and not selling.is_known:
        yield Caution(
            f"Prices and wind share only {selling.hours:,.0f} hours, which miss some seasons. Over a year the "
            "captured share may be several points lower. Use a whole year of prices.",
            "capture",
        )


def assumptions(project: Project, fleet: Fleet) -> Iterator[str]:
    selling, prices = project.selling, project.study.market.hourly
    if selling.origin == "none":
        return
    if not (selling.market and prices):
        yield f"The price is the market's mean. Wind sells when it is cheap, so {selling.words} of it."
        return
    yield (
        f"The price is the market's mean. These turbines capture {selling.market.capture(fleet).share:.1%} of it in "
        f"the {selling.hours:,.0f} hours that the wind shares with {prices.source}, and are taken to keep that share "
        "for life. It falls as more wind is built."
    )
    yield stopping(selling.market, fleet)
    yield from prices.notes
    if (record := project.study.wind.record) and record.utc_offset_minutes is None:
        yield "The wind's file states no time zone, so its hours are taken as UTC."


def stopping(market: Market, fleet: Fleet) -> str:
    running, stopped = (market.with_stops(stops).capture(fleet) for stops in (False, True))
    if not stopped.stopped:
        return "No price is below zero while the turbines run."
    gain = (
        f", and raises the market's sales by {(1 - stopped.stopped) * stopped.share / running.share - 1:.1%}"
    )
    state = "on, in a contract's years too" if market.stops_below_zero else "off"
    return (
        f"Stopping at negative prices is {state}. It gives up {stopped.stopped:.1%} of the energy"
        f"{gain if running.share else ''}."
    )


def by_type(project: Project) -> dict[str, float]:
    """Empty without hourly prices."""
    market = project.selling.market
    return {each.name: market.capture([(each, 1)]).share for each in project.turbines} if market else {}


def table(project: Project) -> Table:
    shares = {name: 100 * share for name, share in by_type(project).items()}
    return Table(
        "What each type captures",
        pd.DataFrame(shares.items(), columns=["Turbine", "Share of the mean price, %"]),
        "A large rotor for its rating runs more in light winds, when prices are higher.",
    )


def chart(project: Project, market: Market, fleet: Fleet) -> Chart:
    height_m = project.study.wind.height_m

    def draw() -> go.Figure:
        bins = replace(market, wind=market.wind.binned(1.0))
        made = sum((n * bins.power_mw(each) for each, n in fleet), np.zeros(1)) * bins.wind.hours
        drawn = bins.wind.hours >= _LEAST_SHARE_DRAWN * bins.wind.hours.sum()
        return charts.price_by_wind(
            np.floor(bins.wind.speeds_ms[drawn]) + 0.5,
            bins.wind.price_per_mwh[drawn] / market.wind.mean_price_per_mwh,
            made[drawn] / (made.sum() or 1),
            f"Wind speed at {f'{height_m:.4g} m' if height_m else 'the hub'}, m/s",
        )

    return Chart(
        "When the wind blows, and what it then sells for",
        draw,
        f"Each bar is the mean price of the hours with that wind. Running in all of them, the turbines get "
        f"{market.with_stops(False).capture(fleet).share:.0%} of the mean over all hours.",
    )
