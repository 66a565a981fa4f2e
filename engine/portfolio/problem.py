"""The settings, turned into a goal and limits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError, NoSolutionError, require_between
from engine.portfolio.align import Record
from engine.portfolio.deadline import Deadline
from engine.portfolio.demand import Periods, Tracking, load_by_row, tracking
from engine.portfolio.firm import Firmest
from engine.portfolio.frontier import most_mean_mw
from engine.portfolio.goals import Goal, LeastVariance, MostPower, SiteBounds, Steadiest
from engine.portfolio.hours import MONTHS
from engine.portfolio.moments import Mask, Moments
from engine.portfolio.network import Network
from engine.study.portfolio import PortfolioSettings, Site
from engine.units import Floats

MOST_TURBINES = 100_000
MOST_SECONDS = 300


@dataclass(frozen=True, eq=False)
class AllocationProblem:
    """`demand` is the wanted level in each row of the network's hours, where the aim has one."""

    settings: PortfolioSettings
    network: Network
    limits: SiteBounds
    moments: Moments
    demand: Floats | None
    tracking: Tracking | None

    @classmethod
    def on(
        cls, settings: PortfolioSettings, network: Network, limits: SiteBounds, demand: Floats | None
    ) -> AllocationProblem:
        importances = np.array(settings.month_importances)
        moments = network.moments(importances, between_months=settings.covariance == "whole_year")
        followed = (
            None if demand is None else tracking(network.hours(), demand, _periods(settings), importances)
        )
        return cls(settings, network, limits, moments, demand, followed)

    def on_rows(self, rows: Mask) -> AllocationProblem:
        network = Network.from_hours(self.network.hours().rows(rows))
        return AllocationProblem.on(
            self.settings, network, self.limits, None if self.demand is None else self.demand[rows]
        )

    @property
    def measure(self) -> Moments:
        """What plans are judged by: the swing round the mean, or round the demand."""
        return self.tracking.moments if self.tracking else self.moments

    def solvable(self) -> tuple[Moments, SiteBounds]:
        return without_idle_sites(self.measure, self.limits)

    def goal(self, deadline: Deadline, balances: Floats | None = None) -> Goal:
        settings, (moments, limits) = self.settings, self.solvable()
        if settings.size == "mean_power":
            return LeastVariance(moments, settings.mean_power_mw, balances=balances)
        if settings.size == "swing":
            return MostPower(moments, settings.swing_mw, balances=balances)
        floor_mw = settings.least_energy_percent / 100 * most_mean_mw(moments, limits, settings.turbines)
        if settings.aim == "firm":
            worst_share = settings.worst_hours_percent / 100
            return Firmest(
                moments, self.network.hours().power_mw, worst_share, settings.turbines, floor_mw, deadline
            )
        return Steadiest(moments, settings.turbines, floor_mw, balances=balances)

    def check_reach(self) -> None:
        """Names the limit that binds, where arithmetic alone shows that there is no plan."""
        settings, (moments, limits) = self.settings, self.solvable()
        forced = limits.least > 0
        size = settings.most_sites or len(forced)
        if forced.sum() > size:
            raise NoSolutionError(
                f"{forced.sum()} sites must have turbines, but only {size} may be used. Allow {forced.sum()} "
                "sites, or lower a site's least to 0."
            )
        where = f"On {size} site{'s' if size > 1 else ''}, the" if size < len(forced) else "The"

        def most(amounts: Floats) -> float:
            return amounts[forced].sum() + np.sort(amounts[~forced])[::-1][: size - forced.sum()].sum()

        if settings.size == "turbines" and limits.least.sum() > settings.turbines:
            raise NoSolutionError(
                f"The sites' least numbers add up to {limits.least.sum():,.0f} turbines, more than the "
                f"{settings.turbines:,} to place. Place that many, or lower a limit."
            )
        if settings.size == "turbines" and most(limits.most) < settings.turbines:
            raise NoSolutionError(
                f"{where} limits leave room for {most(limits.most):,.0f} turbines, not "
                f"{settings.turbines:,}. Place that many, or raise a limit."
            )
        reach_mw = most(limits.most * moments.means_mw)
        if settings.size == "mean_power" and reach_mw < settings.mean_power_mw * (1 - 1e-9):
            raise NoSolutionError(
                f"{where} limits allow a mean power of {np.floor(reach_mw * 1000) / 1000:,.10g} MW at most, "
                f"not {settings.mean_power_mw:,.10g} MW. Ask for that much, or raise a limit."
            )


def without_idle_sites(moments: Moments, limits: SiteBounds) -> tuple[Moments, SiteBounds]:
    """Closes sites that give nothing in the period in hand; the solvers divide by each mean."""
    working = moments.means_mw > 1e-12 * moments.means_mw.max()
    if working.all():
        return moments, limits
    if not working.any():
        raise InputError("No site gives any power in the hours that count.")
    means = np.where(working, moments.means_mw, moments.means_mw.max())
    covariance = np.where(np.outer(working, working), moments.covariance, np.diag(1e6 * means**2))
    return Moments(means, covariance), SiteBounds(limits.least * working, np.where(working, limits.most, 0.0))


def build_problem(
    settings: PortfolioSettings, network: Network, sites: Sequence[Site]
) -> tuple[AllocationProblem, tuple[str, ...]]:
    """Also gives notes on how an uploaded load was read and matched."""
    _check(settings)
    limits = _limits(sites)
    if settings.aim == "profile":
        demand = _periods(settings).profile(settings.demand.levels, network.hours())
        return AllocationProblem.on(settings, network, limits, demand), ()
    if settings.aim != "load":
        return AllocationProblem.on(settings, network, limits, None), ()
    load = settings.demand.load
    if load is None:
        raise InputError("There is no load to follow yet. Upload one, or choose another aim.")
    record = Record(
        load.name,
        load.power_mw.unpack(),
        load.times.unpack() if load.times else None,
        load.utc_offset_minutes,
    )
    demand, how = load_by_row(record, network.hours())
    known = np.isfinite(demand)
    if not known.any():
        raise InputError(f"The load in {load.name} has no valid reading.")
    if not known.all():
        network = Network.from_hours(network.hours().rows(known))
    note = (
        f"The load in {load.name} (mean {demand[known].mean():,.6g} MW) is matched {how} in {known.sum():,} "
        f"of {len(known):,} rows. Only its shape counts: it is scaled to the plan's mean power."
    )
    return AllocationProblem.on(settings, network, limits, demand[known]), (note, *load.notes)


def _periods(settings: PortfolioSettings) -> Periods:
    return Periods(settings.demand.first_months, settings.demand.first_hours)


def _limits(sites: Sequence[Site]) -> SiteBounds:
    for site in sites:
        require_between(site.least, 0, MOST_TURBINES, f"The least number of turbines at {site.name}")
        if site.most is not None:
            require_between(site.most, site.least, MOST_TURBINES, f"The most turbines at {site.name}")
    most = [np.inf if site.most is None else site.most for site in sites]
    if not any(most):
        raise NoSolutionError("Every site is limited to 0 turbines. Raise a limit.")
    return SiteBounds(np.array([site.least for site in sites], float), np.array(most, float))


def _check(settings: PortfolioSettings) -> None:
    if settings.size == "turbines":
        require_between(settings.turbines, 1, MOST_TURBINES, "The number of turbines")
        require_between(settings.least_energy_percent, 0, 100, "The least energy in percent")
    elif settings.aim == "firm":
        raise InputError("Firm power is maximised for a number of turbines; give the size that way.")
    elif settings.size == "mean_power":
        require_between(settings.mean_power_mw, 1e-6, 1e9, "The mean power in MW")
    else:
        require_between(settings.swing_mw, 1e-6, 1e9, "The allowed swing in MW")
    if settings.most_sites is not None and settings.most_sites < 1:
        raise InputError(f"The number of sites to use is {settings.most_sites}; enter 1 or more.")
    require_between(settings.worst_hours_percent, 0.1, 50, "The share of worst hours in percent")
    require_between(settings.seconds, 0.1, MOST_SECONDS, "The time limit in seconds")
    if len(settings.month_importances) != 12:
        raise InputError("Give twelve month importances, from January.")
    for month, importance in zip(MONTHS, settings.month_importances, strict=True):
        require_between(importance, 0, 1e6, f"The importance of {month}")
